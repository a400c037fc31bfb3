//! The search for a counterexample without Z3: testing, narrowing and symbolic evaluation.

use crate::limits;
use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_kernel::Theory;

pub(super) enum Search {
    All,
    /// Without testing, for `[@@blast]`.
    Symbolic,
}

impl Method for Search {
    fn name(&self) -> &'static str {
        "search"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Counterexamples
    }

    fn applies(&self, _: &Theory, problem: &Problem) -> bool {
        matches!(self, Self::Symbolic)
            || !(problem.is_constrained || problem.goal.hints.upto.is_some())
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let (Prover { theory, budget, .. }, claim) = (prover, problem.claim);
        let model = match self {
            Self::Symbolic => certes_refute::narrow(theory, claim, budget),
            Self::All if problem.is_open_question() => certes_refute::refute(theory, claim, budget),
            Self::All => budget.limited(limits::search(problem.is_recursive), || {
                certes_refute::refute(theory, claim, budget)
            }),
        };
        match model {
            Some(model) => Finding::Model(model).into(),
            None => Attempt::gave_up("no counterexample among the inputs that it tried"),
        }
    }
}
