//! A claim about a wide record, proved for each outcome of the step that makes it.

use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_kernel::Theory;
use certes_unroll::{by_outcomes, has_outcomes};

pub(super) struct Outcomes;

impl Method for Outcomes {
    fn name(&self) -> &'static str {
        "outcomes"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        !problem.is_recursive && has_outcomes(theory, problem.claim)
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let proof = by_outcomes(prover.theory, problem.claim, prover.budget);
        proof.map_or_else(Attempt::default, |theorem| Finding::Proved(theorem).into())
    }
}
