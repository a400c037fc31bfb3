//! From a goal to its report.

use crate::failure::unsettled;
use crate::opening::Opened;
use crate::schedule::{Attempt, Finding, Problem};
use crate::{Knowledge, TraceLine, VACUOUS, is_vacuous, methods};
use certes_base::{Budget, Build, Goal, GoalKind, Outcome};
use certes_kernel::{Term, Theory};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How many cores one goal may use. The result does not depend on it.
    pub threads: usize,
    /// Whether to tell the story of the proof.
    pub trace: bool,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub outcome: Outcome,
    pub notes: Vec<String>,
    /// The lemmas that the proof discovered and needs, as IML. With no proof, conjectures that
    /// passed a few tests and may help.
    pub lemmas: Vec<String>,
    pub trace: Vec<TraceLine>,
}

impl From<Outcome> for Report {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, notes: Vec::new(), lemmas: Vec::new(), trace: Vec::new() }
    }
}

/// Which solver decides the formulas that a goal comes to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolverChoice {
    /// Whichever answers with the least work.
    #[default]
    Auto,
    /// Z3, whose proof is replayed. A goal without recursion gets no other method.
    Z3,
}

/// Proves or refutes a goal. For an `instance` the outcome is about the negated claim. It needs a
/// stack of [`certes_base::STACK_BYTES`], and may leave a clone of the theory in its place.
pub fn prove(
    theory: &mut Theory,
    knowledge: &Knowledge,
    goal: &Goal,
    options: &Options,
    budget: &Budget,
) -> Report {
    prove_by(theory, knowledge, goal, options, SolverChoice::Auto, budget).0
}

/// As [`prove`], with the route that settled the goal, in words.
pub fn prove_by(
    theory: &mut Theory,
    knowledge: &Knowledge,
    goal: &Goal,
    options: &Options,
    solver: SolverChoice,
    budget: &Budget,
) -> (Report, Option<String>) {
    let claim = if goal.kind == GoalKind::Instance { theory.not(goal.claim) } else { goal.claim };
    let opened = Opened::of(theory, goal, claim);
    let mut problem = Problem::new(theory, knowledge, goal, claim);
    (problem.trace, problem.solver, problem.opened) = (options.trace, solver, opened.as_ref());
    problem.has_free_core = options.threads > 1;
    let (plan, added) =
        (methods::plan(theory, &problem), methods::for_quantifiers(theory, &problem));
    let attempt = match plan.run(added, theory, &problem, options.threads, budget) {
        Ok(attempt) => attempt,
        Err(attempts) => return (unsettled(goal, attempts, budget), None),
    };
    let Attempt { finding, mut notes, lemmas, trace, route, .. } = attempt;
    let outcome = match finding {
        Finding::Refuted(counterexample) => Outcome::Refuted(counterexample),
        Finding::Proved(theorem) => {
            notes.extend(is_vacuous(theory, knowledge, goal, budget).then(|| VACUOUS.into()));
            Outcome::Proved(theorem)
        }
        _ => unreachable!("only a proof or a counterexample wins"),
    };
    (Report { outcome, notes, lemmas, trace }, Some(route.join(", ")))
}

/// What may rule out a counterexample that comes from elsewhere with these picks. [`prove`] holds
/// its own to the same rule.
pub fn objection(
    theory: &mut Theory,
    knowledge: &Knowledge,
    goal: &Goal,
    picks: &[Term],
    budget: &Budget,
) -> Option<String> {
    let problem = Problem::new(theory, knowledge, goal, goal.claim);
    crate::schedule::objection(theory, &problem, picks, budget)
}
