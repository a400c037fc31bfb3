//! Proof search. Nothing here is trusted: every answer is a theorem of the kernel.
//!
//! [`prove`] picks the engines for a goal. Proofs by induction come from the waterfall, which
//! searches without proof objects; only the winning search is turned into kernel steps.
#![forbid(unsafe_code)]

mod auto;
mod certify;
mod discovery;
mod feedback;
mod knowledge;
mod order;
mod proof;
mod prover;
mod recursion;
mod refutation;
mod rules;
mod script;
mod sequent;
mod simplify;
mod strategy;
mod termination;
mod testing;
mod unrolling;
mod waterfall;

pub use feedback::TraceLine;
pub use knowledge::Knowledge;
pub use strategy::{Options, Report, prove};
pub use termination::{Admission, terminate};
