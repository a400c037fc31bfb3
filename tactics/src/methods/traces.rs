//! The searches for a deep bug in a state machine that runs over a list of events.

use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_base::GoalKind;
use certes_kernel::Theory;
use certes_traces::Searched;

pub(super) enum Traces {
    Exploration,
    BoundedModelChecking,
}

impl Method for Traces {
    fn name(&self) -> &'static str {
        match self {
            Self::Exploration => "exploration",
            Self::BoundedModelChecking => "bounded model checking",
        }
    }

    fn seeks(&self) -> Seeks {
        Seeks::Counterexamples
    }

    fn applies(&self, _: &Theory, problem: &Problem) -> bool {
        problem.is_recursive && !problem.is_constrained
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let search = match self {
            Self::Exploration => certes_traces::explore,
            Self::BoundedModelChecking => certes_traces::check_bounded,
        };
        let coverage = match search(prover.theory, problem.claim, prover.budget) {
            Searched::Found(model) => return Finding::Model(model).into(),
            Searched::GaveUp(coverage) => coverage,
            _ => return Attempt::default(),
        };
        // These two may end `bounded`, whose message says nothing of other methods.
        let sought = match problem.goal.kind {
            GoalKind::Verify => "counterexample",
            GoalKind::Instance => "instance",
            _ => return Attempt::gave_up(format!("no counterexample {coverage}")),
        };
        let notes = vec![format!("{} found no {sought} {coverage}", self.name())];
        Attempt { notes, ..Attempt::default() }
    }
}
