//! Why the kernel refuses a type, a term, a definition or an inference.

use crate::{Datatype, Function, Term, Type};
use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    Foreign,
    OutOfFuel,
    TooLarge,
    IllTyped,
    NotVariable(Term),
    RepeatedParameter(Term),
    UnboundVariable(Term),
    UnboundTypeVariable(Type),
    AlreadyDefined,
    NotAGroup,
    ForwardReference,
    NotUniform(Type),
    NotPositive(Type),
    Uninhabited(Datatype),
    PartialRecursion(Term),
    PolymorphicRecursion(Term),
    BadMeasure,
    NoDescent(Function),
    NotApplicable(Term),
    NotAnEquation,
    NoConflict,
    NotCongruent(Term, Term),
    UnknownSign,
    NoContradiction,
    WrongPremise,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Foreign => "it refers to something that this theory does not hold",
            Self::OutOfFuel => "it takes more work than the limit allows",
            Self::TooLarge => "a type, a number or a polynomial is too large",
            Self::IllTyped => "it is ill-typed",
            Self::NotVariable(_) => "a term stands where a variable is needed",
            Self::RepeatedParameter(_) => "a parameter is repeated",
            Self::UnboundVariable(_) => "it uses a variable that is not a parameter",
            Self::UnboundTypeVariable(_) => "it uses a type variable that its signature lacks",
            Self::AlreadyDefined => "the symbol is already defined",
            Self::NotAGroup => "symbols defined together must be declared one after another",
            Self::ForwardReference => "it mentions a symbol that is declared after it",
            Self::NotUniform(_) => "a type recurs at other arguments than its parameters",
            Self::NotPositive(_) => "a type recurs under an arrow or an abstract type",
            Self::Uninhabited(_) => "a type has no finite value",
            Self::PartialRecursion(_) => "a recursive call lacks arguments",
            Self::PolymorphicRecursion(_) => "a recursive call is at another type",
            Self::BadMeasure => {
                "measures must be like lists of integers and ordinals, with no recursion"
            }
            Self::NoDescent(_) => "the measure is not proved to fall at every recursive call",
            Self::NotApplicable(_) => "the rule does not apply to this term",
            Self::NotAnEquation => "a premise is not a single equation",
            Self::NoConflict => "denying the clause leads to no conflict",
            Self::NotCongruent(..) => "two terms are not congruent",
            Self::UnknownSign => "the sum has no known sign",
            Self::NoContradiction => "the sum is not a contradiction",
            Self::WrongPremise => "the premise is not the theorem that is needed",
        })
    }
}

impl std::error::Error for Error {}

pub(crate) fn ensure(condition: bool, error: Error) -> Result<()> {
    if condition { Ok(()) } else { Err(error) }
}
