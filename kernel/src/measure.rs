//! The one well-founded order, shared by definitions and by induction.

use crate::error::ensure;
use crate::{Error, Function, Op, Result, Term, Theory, Type};

impl Theory {
    /// The claim that `new` is lexicographically below `old`.
    ///
    /// An integer falls only from a value that is not negative, and may otherwise stay or shrink.
    /// An ordinal falls only to a valid one, and may otherwise stay. So each component falls
    /// finitely often once those before it have stopped, and there is no endless descent.
    pub fn falls(&mut self, new: &[Term], old: &[Term]) -> Result<Term> {
        ensure(new.len() == old.len(), Error::BadMeasure)?;
        new.iter().zip(old).rev().try_fold(Term::FALSE, |rest, (&new, &old)| {
            let (strictly, weakly) = match (self.checked_type(new)?, self.checked_type(old)?) {
                (Type::INT, Type::INT) => {
                    let zero = self.integer(0)?;
                    let floor = self.formula(Op::LessEqual, &[zero, old])?;
                    ([self.formula(Op::Less, &[new, old])?, floor], Op::LessEqual)
                }
                (Type::ORDINAL, Type::ORDINAL) => {
                    let valid = self.formula(Op::Call(Function::ORDINAL_IS_VALID), &[new])?;
                    (
                        [self.formula(Op::Call(Function::ORDINAL_LESS), &[new, old])?, valid],
                        Op::Equal,
                    )
                }
                _ => return Err(Error::BadMeasure),
            };
            let strictly = self.formula(Op::And, &strictly)?;
            if rest == Term::FALSE {
                return Ok(strictly);
            }
            let weakly = self.formula(weakly, &[new, old])?;
            let later = self.formula(Op::And, &[weakly, rest])?;
            self.formula(Op::Or, &[strictly, later])
        })
    }
}
