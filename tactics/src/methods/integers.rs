//! Words read as integers, for order and arithmetic on words too wide for their bits to settle.

use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_kernel::Theory;
use certes_unroll::{by_integers, may_suit_integers};

pub(super) struct Integers;

impl Method for Integers {
    fn name(&self) -> &'static str {
        "words as integers"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        may_suit_integers(theory, problem.claim)
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let disabled: Vec<_> = prover.context.disabled.iter().copied().collect();
        let theorem = by_integers(prover.theory, problem.claim, &disabled, prover.budget);
        theorem.map_or_else(Attempt::default, |theorem| Finding::Proved(theorem).into())
    }
}
