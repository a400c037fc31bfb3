//! The records that describe the kernel's types, terms and symbols. The statement hash and the
//! writers of certificates differ only in how they number the parts.

use crate::record::{self, DatatypeId, FunctionId, Operator, Record, TermId, TypeId};
use certes_kernel::*;
use dashu_int::ops::UnsignedAbs;

/// Parts are asked for in the order in which they stand in the record.
pub trait Numbering {
    fn datatype(&mut self, datatype: Datatype) -> DatatypeId;
    fn function(&mut self, function: Function) -> FunctionId;
    fn ty(&mut self, ty: Type) -> TypeId;
    fn term(&mut self, term: Term) -> TermId;

    fn terms(&mut self, terms: &[Term]) -> Vec<TermId> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn constructor(&mut self, constructor: Constructor) -> record::Constructor {
        record::Constructor(self.datatype(constructor.datatype), constructor.index)
    }
}

pub fn ty(theory: &Theory, ty: Type, ids: &mut impl Numbering) -> Record {
    Record::Type(match theory.shape(ty) {
        Shape::Bool => record::Shape::Bool,
        Shape::Int => record::Shape::Int,
        Shape::Real => record::Shape::Real,
        Shape::Variable(variable) => record::Shape::Variable(*variable),
        Shape::Arrow([from, to]) => record::Shape::Arrow(ids.ty(*from), ids.ty(*to)),
        Shape::Data(datatype, arguments) => {
            let datatype = ids.datatype(*datatype);
            record::Shape::Data(datatype, arguments.iter().map(|&ty| ids.ty(ty)).collect())
        }
    })
}

pub fn term(theory: &Theory, term: Term, ids: &mut impl Numbering) -> Record {
    let Node { op, args, ty } = theory.node(term);
    let operator = match *op {
        Op::Variable(name) => Operator::Variable(theory.name(name).into()),
        Op::Bool(value) => Operator::Bool(value),
        Op::Number(_) => Operator::Number(number(theory.number(term).unwrap_or(&Number::ZERO))),
        Op::Not => Operator::Not,
        Op::And => Operator::And,
        Op::Or => Operator::Or,
        Op::Equal => Operator::Equal,
        Op::If => Operator::If,
        Op::Add => Operator::Add,
        Op::Multiply => Operator::Multiply,
        Op::Subtract => Operator::Subtract,
        Op::Negate => Operator::Negate,
        Op::Divide => Operator::Divide,
        Op::Modulo => Operator::Modulo,
        Op::LessEqual => Operator::LessEqual,
        Op::Less => Operator::Less,
        Op::ToReal => Operator::ToReal,
        Op::Floor => Operator::Floor,
        Op::Construct(constructor) => Operator::Construct(ids.constructor(constructor)),
        Op::Test(constructor) => Operator::Test(ids.constructor(constructor)),
        Op::Select(constructor, field) => Operator::Select(ids.constructor(constructor), field),
        Op::Size => Operator::Size,
        Op::Call(function) => Operator::Call(ids.function(function)),
        Op::Apply => Operator::Apply,
        Op::Diff => Operator::Diff,
    };
    Record::Term { operator, args: ids.terms(args), ty: ids.ty(*ty) }
}

/// In lowest terms, with no leading zero byte.
pub fn number(value: &Number) -> record::Number {
    record::Number {
        negative: *value < Number::ZERO,
        numerator: value.numerator().unsigned_abs().to_le_bytes().into(),
        denominator: value.denominator().to_le_bytes().into(),
    }
}

pub fn datatype(theory: &Theory, datatype: Datatype) -> Record {
    let DatatypeDeclaration { name, arity } = theory.datatype(datatype).clone();
    Record::DeclareDatatype { name, arity }
}

pub fn variants(variants: &[Variant], ids: &mut impl Numbering) -> Vec<record::Variant> {
    let describe = |Variant { name, fields }: &Variant| record::Variant {
        name: name.clone(),
        fields: fields.iter().map(|field| (field.name.clone(), ids.ty(field.ty))).collect(),
    };
    variants.iter().map(describe).collect()
}

pub fn function(theory: &Theory, function: Function, ids: &mut impl Numbering) -> Record {
    let Declaration { name, parameters, result } = theory.function(function);
    let (parameters, result) = (ids.terms(parameters), ids.ty(*result));
    Record::DeclareFunction { name: name.clone(), parameters, result }
}
