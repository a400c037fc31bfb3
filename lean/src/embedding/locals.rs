//! What a declaration can quantify over: types, instances, opaque symbols, assumptions, variables.

use super::{Embedding, Memo, type_variables};
use crate::Result;
use crate::expression::Expression;
use certes_kernel::*;
use std::cell::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    Inhabited,
    DecidableEq,
    SizeOf,
}

/// A value that the logic leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Open {
    /// Of this numeric type, by zero.
    Quotient(Type),
    Remainder,
    /// The field of a value that another constructor built.
    Field(Constructor, u32),
    Difference,
}

/// A function of which nothing is known but what the assumptions say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Parameter {
    Open(Open),
    Opaque(Function),
}

/// Each kind depends only on those before it, so sorting gives the order of binders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Local {
    OpaqueType(Datatype),
    OpaqueInstance(Datatype, Class),
    Parameter(Parameter),
    Hypothesis(Assumption),
    TypeVariable(u32),
    Instance(u32, Class),
    Variable(Term),
}

pub struct Locals {
    expressions: Memo<Local, Expression>,
    kinds: Memo<Expression, Local>,
    /// What the variables that the export makes are called.
    hints: Memo<Term, String>,
    unused: String,
    made: Cell<usize>,
}

impl Locals {
    pub fn new(unused: &str) -> Self {
        let (expressions, kinds, hints) = Default::default();
        Self { expressions, kinds, hints, unused: unused.into(), made: Cell::new(0) }
    }
}

impl Embedding {
    pub fn fresh_variable(&self, hint: &str, ty: Type) -> Result<Term> {
        let number = self.locals.made.replace(self.locals.made.get() + 1);
        let name = format!("{}{number}", self.locals.unused);
        let variable = self.theory_mut().variable(&name, ty)?;
        self.locals.hints.set(variable, hint.into());
        Ok(variable)
    }

    pub fn variable_name(&self, variable: Term) -> String {
        match (self.locals.hints.get(&variable), self.op(variable)) {
            (None, Op::Variable(name)) => self.theory().name(name).into(),
            (hint, _) => hint.unwrap_or_default(),
        }
    }

    /// Makes the local of an assumption, which must come before any use of it.
    pub fn suppose(&self, assumption: Assumption, statement: Expression) -> Expression {
        self.introduce(Local::Hypothesis(assumption), statement)
    }

    fn introduce(&self, local: Local, ty: Expression) -> Expression {
        let expression = self.locals.expressions.set(local, self.lean.local(ty));
        self.locals.kinds.set(expression, local);
        expression
    }

    pub fn local(&self, local: Local) -> Expression {
        if let Some(expression) = self.locals.expressions.get(&local) {
            return expression;
        }
        let universe = self.lean.sort(1);
        let ty = match local {
            Local::OpaqueType(datatype) => {
                self.lean.arrows(&vec![universe; self.arity(datatype) as usize], universe)
            }
            Local::OpaqueInstance(datatype, class) => {
                let (binders, ty) = self.family(datatype);
                self.lean.forall(&binders, self.class(class, ty))
            }
            Local::Parameter(parameter) => {
                let (domains, range) = self.signature(parameter);
                let domains: Vec<_> = domains.iter().map(|&ty| self.ty(ty)).collect();
                let binders = self.locals(&self.generality(parameter));
                self.lean.forall(&binders, self.lean.arrows(&domains, self.ty(range)))
            }
            Local::Hypothesis(_) => unreachable!("assumptions are supposed before they are used"),
            Local::TypeVariable(_) => universe,
            Local::Instance(number, class) => {
                self.class(class, self.local(Local::TypeVariable(number)))
            }
            Local::Variable(variable) => self.ty(self.type_of(variable)),
        };
        self.introduce(local, ty)
    }

    pub fn locals(&self, locals: &[Local]) -> Vec<Expression> {
        locals.iter().map(|&local| self.local(local)).collect()
    }

    /// What `roots` depend on, in order.
    pub fn locals_in(&self, roots: &[Expression]) -> Vec<Local> {
        let found = self.lean.locals(roots);
        let mut locals: Vec<_> = found.iter().filter_map(|it| self.locals.kinds.get(it)).collect();
        locals.sort_unstable();
        locals
    }

    pub fn arity(&self, datatype: Datatype) -> u32 {
        self.theory().datatype(datatype).arity
    }

    fn class(&self, class: Class, ty: Expression) -> Expression {
        self.core(&format!("{class:?}"), &[1], &[ty])
    }

    /// What an instance for an opaque type takes. It can ask for no instances of these: Lean's
    /// search would then fail to pass it on.
    pub fn family_binders(&self, datatype: Datatype) -> Vec<Local> {
        (0..self.arity(datatype)).map(Local::TypeVariable).collect()
    }

    /// Those binders, and the opaque type at them.
    fn family(&self, datatype: Datatype) -> (Vec<Expression>, Expression) {
        let binders = self.locals(&self.family_binders(datatype));
        let ty = self.lean.apply(self.local(Local::OpaqueType(datatype)), &binders);
        (binders, ty)
    }

    /// The types of a parameter's arguments and of its result.
    pub fn signature(&self, parameter: Parameter) -> (Vec<Type>, Type) {
        // These types are flat, so they are within the logic's limits.
        let make = |shape| self.theory_mut().make_type(shape).unwrap_or(Type::INT);
        match parameter {
            Parameter::Opaque(function) => {
                let Declaration { parameters, result, .. } =
                    self.theory().function(function).clone();
                (parameters.iter().map(|&parameter| self.type_of(parameter)).collect(), result)
            }
            Parameter::Open(Open::Quotient(ty)) => (vec![ty], ty),
            Parameter::Open(Open::Remainder) => (vec![Type::INT], Type::INT),
            Parameter::Open(Open::Field(constructor, field)) => {
                (vec![self.generic(constructor.datatype)], self.fields(constructor)[field as usize])
            }
            Parameter::Open(Open::Difference) => {
                let parts = [0, 1].map(|number| make(Shape::Variable(number)));
                (vec![make(Shape::Arrow(parts)); 2], parts[0])
            }
        }
    }

    /// The types and instances that a polymorphic parameter takes.
    pub fn generality(&self, parameter: Parameter) -> Vec<Local> {
        let (mut types, range) = self.signature(parameter);
        types.push(range);
        let mut locals = Vec::new();
        for number in type_variables(&self.theory(), &types).into_keys() {
            locals.extend([Local::TypeVariable(number), Local::Instance(number, Class::Inhabited)]);
            locals.extend(self.freedom.sized.then_some(Local::Instance(number, Class::SizeOf)));
        }
        locals.sort_unstable();
        locals
    }

    pub fn parameter(&self, parameter: Parameter, types: &TypeBindings) -> Expression {
        self.at_types(self.local(Local::Parameter(parameter)), &self.generality(parameter), types)
    }

    pub fn is_open(&self, value: Open) -> bool {
        self.freedom.open.as_ref().is_none_or(|open| open.contains(&value))
    }

    pub fn default(&self, ty: Type) -> Expression {
        self.core("Inhabited.default", &[1], &[self.ty(ty), self.instance(Class::Inhabited, ty)])
    }

    /// Something for a local to be where any will do. A type is then `Int`, and only then may its
    /// `Inhabited` be asked for. No assumption has such a value.
    pub(super) fn arbitrary(&self, local: Local) -> Option<Expression> {
        let instance = |class, ty| match class {
            Class::Inhabited => self.instance(class, Type::INT),
            Class::DecidableEq => self.support("classical", &[ty]),
            Class::SizeOf => self.support("flat", &[ty]),
        };
        Some(match local {
            Local::OpaqueType(datatype) => {
                self.lean.lambda(&self.family(datatype).0, self.ty(Type::INT))
            }
            Local::OpaqueInstance(datatype, class) => {
                let (binders, ty) = self.family(datatype);
                self.lean.lambda(&binders, instance(class, ty))
            }
            Local::Parameter(parameter) => {
                let (domains, range) = self.signature(parameter);
                let mut binders = self.locals(&self.generality(parameter));
                binders.extend(domains.iter().map(|&ty| self.lean.local(self.ty(ty))));
                self.lean.lambda(&binders, self.default(range))
            }
            Local::Hypothesis(_) => return None,
            Local::TypeVariable(_) => self.ty(Type::INT),
            Local::Instance(number, class) => {
                instance(class, self.local(Local::TypeVariable(number)))
            }
            Local::Variable(variable) => self.default(self.type_of(variable)),
        })
    }
}
