//! Masks, shifts and wraparound on bounded integers, decided on their binary digits.

use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_kernel::Theory;
use certes_unroll::{Unrolled, by_digits, may_have_digits};

pub(super) struct Digits;

impl Method for Digits {
    fn name(&self) -> &'static str {
        "binary digits"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Both
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        may_have_digits(theory, problem.claim)
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let disabled: Vec<_> = prover.context.disabled.iter().copied().collect();
        match by_digits(prover.theory, problem.claim, &disabled, prover.budget) {
            Some(Unrolled::Proved(theorem)) => Finding::Proved(theorem).into(),
            Some(Unrolled::Model(model)) => Finding::RoughModel(model).into(),
            _ if prover.budget.is_exhausted() => Attempt::gave_up("stopped short of an answer"),
            _ => Attempt::default(),
        }
    }
}
