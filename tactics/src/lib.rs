//! Proof search. Nothing here is trusted: every answer is a theorem of the kernel.
//!
//! [`prove`] runs the plan of methods that a goal gets. Proofs by induction come from the waterfall,
//! which searches without proof objects; only the winning search is turned into kernel steps.
#![forbid(unsafe_code)]

mod axioms;
mod certify;
mod conjecture;
mod effort;
mod failure;
mod feedback;
mod knowledge;
mod limits;
mod methods;
mod opening;
mod proof;
mod prove;
mod prover;
mod recursion;
mod schedule;
mod schemas;
mod script;
mod sequent;
mod simplify;
mod termination;
mod testing;
#[cfg(test)]
#[path = "../tests/unit/mod.rs"]
mod tests;
mod unrolling;
mod vacuity;
mod waterfall;

use certes_rewriting::rules;

pub use feedback::TraceLine;
pub use knowledge::Knowledge;
pub use prove::{Options, Report, SolverChoice, objection, prove, prove_by};
pub use script::goals_at_marker;
pub use termination::{Admission, terminate};
pub use vacuity::{VACUOUS, is_vacuous};
