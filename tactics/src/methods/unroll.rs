//! Unrolling: a solver asks for calls to be expanded until it has a proof or a model.

use crate::prove::SolverChoice;
use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Form, Method, Problem, Seeks};
use certes_base::{Inspect, words};
use certes_kernel::Theory;
use certes_unroll::{Means, Route, Unrolled, unroll_with};

/// The bound on unrolling where the user gives none.
const DEFAULT_STEPS: u32 = 100;
/// Enough for a loop over each bit of the widest word of IML.
const WORD_STEPS: u32 = 70;

pub(super) enum Unroll {
    /// Up to the user's bound. Reaching that is the verdict `bounded`.
    AsHinted,
    Steps(u32),
    /// For a claim about words, whose loops tend to end within their width.
    OfWords,
}

impl Method for Unroll {
    fn name(&self) -> &'static str {
        "unrolling"
    }

    fn form(&self) -> Form {
        Form::Both
    }

    fn seeks(&self) -> Seeks {
        Seeks::Both
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        let is_operation = |function| words::of_function(theory, function).is_some();
        !matches!(self, Self::OfWords)
            || (words::are_declared(theory)
                && theory.reachable_functions(&[problem.claim]).into_iter().any(is_operation))
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let hints = &problem.goal.hints;
        let steps = match *self {
            Self::Steps(steps) => steps,
            Self::OfWords => WORD_STEPS,
            Self::AsHinted if hints.upto_bound.is_some() => hints.upto.unwrap_or(u32::MAX),
            Self::AsHinted => hints.upto.unwrap_or(DEFAULT_STEPS),
        };
        let mut options = prover.unrolling_options(problem.claim, &hints.apply, steps, false);
        options.finite_sorts = problem.is_open_question();
        if problem.solver == SolverChoice::Z3 {
            options.route = Route::Hints;
        }
        let mut means = Means::default();
        means.has_free_core = problem.has_free_core;
        let (unrolled, decider) =
            unroll_with(prover.theory, problem.claim, &options, means, prover.budget);
        let attempt = match unrolled {
            Unrolled::Proved(theorem) => Finding::Proved(theorem).into(),
            Unrolled::Model(model) if options.finite_sorts && !problem.is_recursive => {
                Finding::Model(model).into()
            }
            Unrolled::Model(model) => Finding::RoughModel(model).into(),
            Unrolled::Bounded(steps) => {
                let bound = format!("no counterexample within {steps} steps");
                match self {
                    Self::AsHinted => Finding::Bounded(bound + " of unrolling").into(),
                    Self::Steps(_) | Self::OfWords => Attempt::gave_up(bound),
                }
            }
            Unrolled::Unknown(_) if prover.budget.is_exhausted() => {
                Attempt::gave_up(format!("stopped short of its bound of {steps} steps"))
            }
            Unrolled::Unknown(cause) => Attempt::gave_up(cause),
        };
        Attempt { route: vec![decider.name()], ..attempt }
    }
}
