//! Testing on random values.

use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_kernel::Theory;

pub(super) enum Test {
    /// What a goal gets before any other method.
    Quick,
    /// What a `test` phrase gets.
    Thorough,
}

impl Method for Test {
    fn name(&self) -> &'static str {
        "testing"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Counterexamples
    }

    /// A solver's workload is too large to test, and its models are not for reading.
    fn applies(&self, _: &Theory, problem: &Problem) -> bool {
        let is_workload = problem.is_open_question() && !problem.is_recursive;
        matches!(self, Self::Thorough) || !(problem.is_constrained || is_workload)
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let (Prover { theory, budget, caches, .. }, claim) = (prover, problem.claim);
        let tests = if matches!(self, Self::Quick) { 100 } else { 10_000 };
        let tester = &mut caches.testing.tester;
        let witness = tester.falsify(theory, claim, tests, budget);
        let model =
            witness.and_then(|it| tester.model(theory, claim, &it, &budget.fork_unmetered()));
        match (model, self) {
            (Some(model), _) => Finding::RoughModel(model).into(),
            (None, Self::Quick) => Attempt::default(),
            (None, Self::Thorough) if budget.is_exhausted() => Finding::Bounded(
                "no counterexample in the random tests that the time allowed".into(),
            )
            .into(),
            (None, Self::Thorough) => {
                Finding::Bounded(format!("no counterexample in {tests} random tests")).into()
            }
        }
    }
}
