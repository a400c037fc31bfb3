//! The waterfall without induction.

use super::certified;
use crate::effort::Effort;
use crate::prover::Prover;
use crate::schedule::{Attempt, Method, Problem, Seeks};
use crate::sequent::Sequent;

pub(super) struct Simplify;

impl Method for Simplify {
    fn name(&self) -> &'static str {
        "simplification"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let goal = Sequent::of(prover.theory, problem.claim);
        let proof = prover
            .with_instances(&goal, &problem.goal.hints.apply)
            .complete(&goal, |goal| prover.solve(&goal, Effort::SHALLOW.nested(0, false)));
        certified(prover, problem, proof, "does not close the goal without induction".into())
    }
}
