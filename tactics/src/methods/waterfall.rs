//! The waterfall with induction, in rounds of growing effort.

use super::certified;
use crate::prover::Prover;
use crate::schedule::{Attempt, Form, Method, Problem, Seeks};

pub(super) struct Waterfall;

impl Method for Waterfall {
    fn name(&self) -> &'static str {
        "induction"
    }

    fn form(&self) -> Form {
        Form::Both
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let proof = prover.prove_by_waterfall(problem.claim, &problem.goal.hints);
        let (rounds, lemmas) = (prover.feedback.rounds, prover.learned.found.len());
        let progress = format!("came to round {rounds}, and proved {lemmas} of its conjectures");
        certified(prover, problem, proof, progress)
    }
}
