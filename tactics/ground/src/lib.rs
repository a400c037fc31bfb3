//! The certifying ground solver: CDCL(T) over equality, datatypes, functions, arithmetic and words.
//! Variables are constants and calls are uninterpreted. Search logs why each clause holds, and only
//! the part of the log that a refutation needs becomes kernel steps.

/// Declares an index into one of the solver's tables.
macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

mod analysis;
mod arithmetic;
mod assignment;
mod bitwise;
mod clauses;
mod combination;
mod conditionals;
mod connectives;
mod datatypes;
mod digits;
mod disequations;
mod encoding;
mod extrema;
mod follow;
mod functions;
mod graph;
mod probing;
mod proof;
mod propositional;
mod rational;
mod sat;
mod search;
mod solver;
mod walk;
mod words;

pub use assignment::Assignment;
pub use bitwise::BitLaws;
pub use clauses::{Clauses, Logic};
pub use digits::{Decided, Unfold, decide_by_digits};
pub use follow::{ClauseLog, Lemmas, Role};
pub use solver::{Refutation, Solver};

use certes_base::{Budget, Exhausted};
use certes_kernel::{Literal, Theorem, Theory};

/// Why there is no proof.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The facts hold and the clause fails, if calls may mean anything.
    Satisfiable(Assignment),
    /// The solver gave up on integer or nonlinear arithmetic.
    Incomplete,
    Exhausted,
}

impl From<Exhausted> for Failure {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

/// Proves the part of `clause` that is needed, from `facts` as they stand.
pub fn prove(
    theory: &mut Theory,
    clause: &[Literal],
    facts: &[Theorem],
    budget: &Budget,
) -> Result<Theorem, Failure> {
    let mut solver = Solver::new();
    for &literal in clause {
        solver.deny(theory, literal);
    }
    for &fact in facts {
        solver.add_fact(theory, fact);
    }
    let refutation = solver.solve(theory, &[], budget)?;
    solver.certify(theory, &refutation, budget)
}

/// The search of [`prove`] without kernel steps: the positions of the facts that are needed.
pub fn core(
    theory: &mut Theory,
    clause: &[Literal],
    facts: &[Vec<Literal>],
    budget: &Budget,
) -> Result<Vec<usize>, Failure> {
    let mut solver = Solver::new();
    for &literal in clause {
        solver.deny(theory, literal);
    }
    for fact in facts {
        solver.add_clause(theory, fact);
    }
    Ok(solver.solve(theory, &[], budget)?.facts)
}
