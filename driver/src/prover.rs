//! The seam between the driver and whatever finds proofs.

use certes_base::{Budget, Goal, Recursion};
use certes_kernel::Theory;
use certes_tactics::{Admission, Knowledge, Options, Report};

/// Finds proofs, here or on another machine. It is not trusted: it works on a fork of the theory,
/// and the driver replays its proof, checks what was proved, and refuses any new assumption. It may
/// panic or overrun its budget, which costs one goal.
pub trait Prover: Send + Sync {
    /// For an `instance`, the outcome is about the negated claim.
    fn prove(
        &self,
        theory: &mut Theory,
        knowledge: &Knowledge,
        goal: &Goal,
        options: &Options,
        budget: &Budget,
    ) -> Report;

    /// Finds measures for functions that are declared, and proves that they fall.
    fn terminate(
        &self,
        theory: &mut Theory,
        knowledge: &Knowledge,
        recursion: &Recursion,
        budget: &Budget,
    ) -> Result<Admission, String> {
        certes_tactics::terminate(theory, knowledge, recursion, budget)
    }
}

/// The tactics of this process.
pub struct LocalProver;

impl Prover for LocalProver {
    fn prove(
        &self,
        theory: &mut Theory,
        knowledge: &Knowledge,
        goal: &Goal,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        certes_tactics::prove(theory, knowledge, goal, options, budget)
    }
}
