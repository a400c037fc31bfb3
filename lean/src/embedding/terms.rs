//! Terms as proofs speak of them: each operator is one function of Lean's.

use super::{Class, Constant, Embedding, Local, Open, Parameter, numbers};
use crate::expression::Expression;
use certes_kernel::*;

#[derive(Clone, Copy)]
pub enum Operator {
    /// Takes the arguments one after another.
    Head(Expression),
    /// Takes two, and joins any number from the left.
    Fold(Expression),
    /// The first argument takes the second.
    Apply,
}

/// What a defined function stands for. Any other is a parameter.
#[derive(Clone)]
pub enum Head {
    /// A local, while its own group is being defined.
    Member(Expression),
    Defined(Constant),
}

impl Embedding {
    pub fn head(&self, function: Function) -> Option<Head> {
        self.heads.get(&function)
    }

    /// Terms that were translated with the function's old head are forgotten.
    pub fn set_head(&self, function: Function, head: Head) {
        self.heads.set(function, head);
        self.terms.clear();
    }

    pub fn term(&self, root: Term) -> Expression {
        if let Some(known) = self.terms.get(&root) {
            return known;
        }
        // Rules can build terms of any depth.
        let mut pending = vec![(root, false)];
        while let Some((term, is_ready)) = pending.pop() {
            if is_ready {
                self.terms
                    .set(term, self.operate(self.operator(term), &self.terms(&self.args(term))));
            } else if self.terms.get(&term).is_none() {
                pending.push((term, true));
                pending.extend(self.args(term).into_iter().map(|argument| (argument, false)));
            }
        }
        self.term(root)
    }

    pub fn terms(&self, terms: &[Term]) -> Vec<Expression> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub fn operate(&self, operator: Operator, arguments: &[Expression]) -> Expression {
        match operator {
            Operator::Head(head) => self.lean.apply(head, arguments),
            Operator::Apply => self.lean.apply(arguments[0], &arguments[1..]),
            Operator::Fold(head) => {
                let join = |so_far, &next| self.lean.apply(head, &[so_far, next]);
                arguments[1..].iter().fold(arguments[0], join)
            }
        }
    }

    pub fn operator(&self, term: Term) -> Operator {
        let Node { op, args, ty } = self.node(term);
        let first = args.first().map_or(ty, |&first| self.type_of(first));
        let core = |name: &str| self.core(name, &[], &[]);
        let numeric =
            |name| core(&format!("{}.{name}", if ty == Type::INT { "Int" } else { "Rat" }));
        Operator::Head(match op {
            Op::And => return Operator::Fold(core("Bool.and")),
            Op::Or => return Operator::Fold(core("Bool.or")),
            Op::Add => return Operator::Fold(numeric("add")),
            Op::Multiply => return Operator::Fold(numeric("mul")),
            Op::Apply => return Operator::Apply,
            Op::Variable(_) => self.local(Local::Variable(term)),
            Op::Bool(value) => core(&format!("Bool.{value}")),
            Op::Number(_) => self.number(self.theory().number(term).unwrap_or(&Number::ZERO), ty),
            Op::Not => core("Bool.not"),
            Op::Equal => self.support("equal", &[self.ty(first)]),
            Op::If => self.core("cond", &[1], &[self.ty(ty)]),
            Op::Subtract => numeric("sub"),
            Op::Negate => numeric("neg"),
            Op::Divide => self.division(Open::Quotient(ty)).0,
            Op::Modulo => self.division(Open::Remainder).0,
            Op::LessEqual => self.support(&format!("{}.le", numbers(first)), &[]),
            Op::Less => self.support(&format!("{}.lt", numbers(first)), &[]),
            Op::ToReal => core("Rat.ofInt"),
            Op::Floor => core("Rat.floor"),
            Op::Construct(constructor) => self.constructor(constructor, ty),
            Op::Test(constructor) => self.tester(constructor, first),
            Op::Select(constructor, field) => self.selector(constructor, field, first),
            Op::Size => {
                self.support("size", &[self.ty(first), self.instance(Class::SizeOf, first)])
            }
            Op::Diff => self.difference(first, ""),
            Op::Call(function) => match self.head(function) {
                Some(Head::Member(local)) => local,
                Some(Head::Defined(Constant { head, locals })) => {
                    self.at_types(head, &locals, &self.call_types(function, term))
                }
                None => {
                    self.parameter(Parameter::Opaque(function), &self.call_types(function, term))
                }
            },
        })
    }

    /// The instance of a call, full or not.
    fn call_types(&self, function: Function, call: Term) -> TypeBindings {
        let theory = self.theory();
        let Declaration { parameters, result, .. } = theory.function(function);
        let (mut types, mut rest) = (TypeBindings::new(), theory.type_of(call));
        for (position, &parameter) in parameters.iter().enumerate() {
            let mut actual = rest;
            if let Some(&argument) = theory.args(call).get(position) {
                actual = theory.type_of(argument);
            } else if let Shape::Arrow(parts) = *theory.shape(rest) {
                [actual, rest] = parts;
            }
            theory.match_type(theory.type_of(parameter), actual, &mut types);
        }
        theory.match_type(*result, rest, &mut types);
        types
    }

    /// A whole number as an `Int`.
    pub fn integer(&self, value: &Number) -> Expression {
        if *value < Number::ZERO {
            self.core("Int.negSucc", &[], &[self.lean.natural(-value - Number::ONE)])
        } else {
            self.core("Int.ofNat", &[], &[self.lean.natural(value)])
        }
    }

    pub fn fraction(&self, value: &Number) -> [Expression; 2] {
        let parts = [value.numerator().clone().into(), value.denominator().clone().into()];
        parts.map(|part: Number| self.integer(&part))
    }

    fn number(&self, value: &Number, ty: Type) -> Expression {
        if ty == Type::INT {
            return self.integer(value);
        }
        let parts = self.fraction(value).map(|part| self.core("Rat.ofInt", &[], &[part]));
        if value.denominator().is_one() { parts[0] } else { self.core("Rat.div", &[], &parts) }
    }

    /// Lean's own quotient or remainder.
    pub fn plain_division(&self, operation: Open) -> Expression {
        let name = match operation {
            Open::Quotient(Type::REAL) => "Rat.div",
            Open::Remainder => "Int.emod",
            _ => "Int.ediv",
        };
        self.core(name, &[], &[])
    }

    /// The operation, and a proof that it is Lean's own wherever the divisor is not zero.
    pub fn division(&self, operation: Open) -> (Expression, Expression) {
        let plain = self.plain_division(operation);
        let space = if operation == Open::Quotient(Type::REAL) { "real" } else { "int" };
        let support = |name, arguments: &[_]| self.support(&format!("{space}.{name}"), arguments);
        if !self.is_open(operation) {
            return (plain, support("agrees", &[plain]));
        }
        let arguments = [self.local(Local::Parameter(Parameter::Open(operation))), plain];
        (support("orAtZero", &arguments), support("orAtZero_agrees", &arguments))
    }

    /// `Diff` on functions of type `ty`, or with the suffix `_spec` its meaning.
    pub fn difference(&self, ty: Type, suffix: &str) -> Expression {
        let types = self.type_arguments(ty);
        let (domain, range) = (types[&0], types[&1]);
        let mut arguments =
            vec![self.ty(domain), self.ty(range), self.instance(Class::Inhabited, domain)];
        if !self.is_open(Open::Difference) {
            return self.support(&format!("diff{suffix}"), &arguments);
        }
        arguments.push(self.parameter(Parameter::Open(Open::Difference), &types));
        self.support(&format!("diffBy{suffix}"), &arguments)
    }
}
