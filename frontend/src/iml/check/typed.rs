//! The typed tree: names are resolved, labels are gone, and records are constructors.

use std::sync::Arc;

use certes_kernel::Constructor;

use crate::iml::error::Span;
use crate::iml::scope::Value;
use crate::iml::syntax::ast::{Literal, Name};
use crate::iml::types::Type;

/// A variable bound within the phrase. No two bindings share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(pub u32);

pub struct Typed {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
}

pub enum Kind {
    Literal(Literal),
    Local(Local),
    Global(Arc<Value>),
    Apply(Box<Typed>, Vec<Typed>),
    Function(Vec<Pattern>, Box<Typed>),
    Let(Vec<Definition>, Box<Typed>),
    If(Box<[Typed; 3]>),
    Match(Box<Typed>, Vec<Arm>),
    Construct(Constructor, Vec<Typed>),
    Tuple(Vec<Typed>),
    /// The first elements, and the rest.
    List(Vec<Typed>, Box<Typed>),
    Select(Constructor, u32, Box<Typed>),
    Trigger(Trigger, Box<Typed>),
    /// In a script, a term to be found in the goal.
    Hole,
}

impl Typed {
    /// The parameters of nested functions, and what is left inside them.
    pub fn parameters(&self) -> (Vec<&Pattern>, &Typed) {
        let (mut parameters, mut body) = (Vec::new(), self);
        while let Kind::Function(more, inner) = &body.kind {
            parameters.extend(more);
            body = inner;
        }
        (parameters, body)
    }

    /// The expressions just inside it that OCaml may evaluate.
    pub fn children(&self) -> Vec<&Typed> {
        match &self.kind {
            Kind::Literal(_) | Kind::Local(_) | Kind::Global(_) | Kind::Hole => Vec::new(),
            Kind::Apply(other, parts) | Kind::List(parts, other) => {
                parts.iter().chain([&**other]).collect()
            }
            Kind::Function(parameters, body) => {
                parameters.iter().filter_map(Pattern::default).chain([&**body]).collect()
            }
            Kind::Let(definitions, body) => {
                definitions.iter().flat_map(Definition::values).chain([&**body]).collect()
            }
            Kind::If(parts) => parts.iter().collect(),
            Kind::Match(scrutinee, arms) => {
                let arms = arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body]));
                [&**scrutinee].into_iter().chain(arms).collect()
            }
            Kind::Construct(_, parts) | Kind::Tuple(parts) => parts.iter().collect(),
            Kind::Select(_, _, inner) | Kind::Trigger(_, inner) => vec![inner],
        }
    }
}

pub enum Definition {
    Value(Pattern, Typed),
    /// It may be used at several types.
    Function(Local, Typed),
    Recursive(Vec<Recursive>),
}

impl Definition {
    fn values(&self) -> Vec<&Typed> {
        match self {
            Definition::Value(_, value) | Definition::Function(_, value) => vec![value],
            Definition::Recursive(group) => group.iter().map(|member| &member.function).collect(),
        }
    }
}

pub struct Recursive {
    pub local: Local,
    pub function: Typed,
    pub measure: Measure,
}

pub enum Measure {
    Infer,
    Parameters(Vec<usize>),
    Term(Typed),
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Typed>,
    pub body: Typed,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Trigger {
    Alone,
    /// It must match together with the others of this number.
    Numbered(Literal),
    /// `[@trigger rw]`
    Binder,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Type,
    pub span: Span,
}

pub enum PatternKind {
    Any,
    Bind(Local, Box<Pattern>),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    /// Fields by position, of a value that is known to have this constructor.
    Fields(Constructor, Vec<(u32, Pattern)>),
    /// Tests the constructor, then matches the same value again.
    Test(Constructor, Box<Pattern>),
    Or(Vec<Pattern>),
    /// An optional parameter's value, or else this default.
    Default(Box<Pattern>, Box<Typed>),
}

impl Pattern {
    /// The variable that stands for the whole value.
    pub fn local(&self) -> Option<Local> {
        match &self.kind {
            PatternKind::Bind(local, _) => Some(*local),
            PatternKind::Default(inner, _) => inner.local(),
            _ => None,
        }
    }

    /// The variable, if the pattern is nothing more.
    pub fn name(&self) -> Option<Local> {
        match &self.kind {
            PatternKind::Bind(local, inner) if matches!(inner.kind, PatternKind::Any) => {
                Some(*local)
            }
            _ => None,
        }
    }

    pub fn default(&self) -> Option<&Typed> {
        if let PatternKind::Default(_, default) = &self.kind { Some(default) } else { None }
    }

    pub fn locals(&self) -> Vec<Local> {
        let (mut locals, mut pending) = (Vec::new(), vec![self]);
        while let Some(pattern) = pending.pop() {
            match &pattern.kind {
                PatternKind::Any | PatternKind::Literal(_) => {}
                PatternKind::Bind(local, inner) => {
                    locals.push(*local);
                    pending.push(inner);
                }
                PatternKind::Tuple(parts) => pending.extend(parts.iter().rev()),
                PatternKind::Fields(_, fields) => {
                    pending.extend(fields.iter().rev().map(|(_, field)| field));
                }
                PatternKind::Test(_, inner) | PatternKind::Default(inner, _) => pending.push(inner),
                PatternKind::Or(choices) => pending.push(&choices[0]),
            }
        }
        locals
    }
}

pub struct LocalInfo {
    pub name: Name,
    pub ty: Type,
    pub span: Span,
}
