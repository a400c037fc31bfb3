//! IML types. Unlike the kernel's they have labels, tuples, inline records and unknowns.

use std::convert::Infallible;
use std::sync::Arc;

use certes_kernel::{Constructor, Datatype};

use super::limits;
use super::syntax::ast::Label;

/// A type still to be inferred, within one phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(pub u32);

#[derive(Clone, Debug)]
pub enum Type {
    Unknown(Unknown),
    /// Quantified, in the type of a top-level name. Elsewhere it equals only itself.
    Parameter(u32),
    Bool,
    Int,
    Real,
    Data(Datatype, Arc<[Type]>),
    /// The record that a constructor holds. In the kernel it is the constructed value itself.
    Inline(Constructor, Arc<[Type]>),
    /// With no components, `unit`.
    Tuple(Arc<[Type]>),
    /// Domain, then range. The domain of an optional parameter is an `option`.
    Arrow(Label, Arc<[Type]>),
}

/// A type is past [`limits::TYPE_SIZE`].
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

/// Counts the nodes of one walk over a type, which sharing can make exponentially many.
#[derive(Default)]
pub struct Walk(usize);

impl Walk {
    pub fn step(&mut self) -> Result<(), TooLarge> {
        self.0 += 1;
        if self.0 > limits::TYPE_SIZE { Err(TooLarge) } else { Ok(()) }
    }
}

impl Type {
    pub fn arrow(label: Label, domain: Type, range: Type) -> Type {
        Type::Arrow(label, Arc::new([domain, range]))
    }

    /// A datatype at its own parameters.
    pub fn generic(datatype: Datatype, arity: usize) -> Type {
        Type::Data(datatype, (0..arity as u32).map(Type::Parameter).collect())
    }

    pub fn children(&self) -> &[Type] {
        match self {
            Type::Data(_, children)
            | Type::Inline(_, children)
            | Type::Tuple(children)
            | Type::Arrow(_, children) => children,
            _ => &[],
        }
    }

    /// The same head over what `replace` makes of each child.
    pub fn map<E>(&self, replace: impl FnMut(&Type) -> Result<Type, E>) -> Result<Type, E> {
        if self.children().is_empty() {
            return Ok(self.clone());
        }
        let children = self.children().iter().map(replace).collect::<Result<_, _>>()?;
        Ok(match self {
            Type::Data(datatype, _) => Type::Data(*datatype, children),
            Type::Inline(constructor, _) => Type::Inline(*constructor, children),
            Type::Arrow(label, _) => Type::Arrow(label.clone(), children),
            _ => Type::Tuple(children),
        })
    }

    /// Replaces each parameter by the argument at its position.
    pub fn substitute(&self, arguments: &[Type]) -> Type {
        match self {
            Type::Parameter(position) => arguments.get(*position as usize).unwrap_or(self).clone(),
            _ if arguments.is_empty() => self.clone(),
            _ => {
                let Ok(ty) = self.map(|child| Ok::<_, Infallible>(child.substitute(arguments)));
                ty
            }
        }
    }
}

/// A type with the parameters `0..arity`, of bounded size and free of unknowns.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub arity: usize,
    pub body: Type,
}

impl From<Type> for Scheme {
    fn from(body: Type) -> Scheme {
        Scheme { arity: 0, body }
    }
}
