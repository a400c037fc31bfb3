//! The waterfall: a goal falls past the steps in turn until one of them proves it or gives up.

mod closure;
mod conjecture;
mod eliminate;
mod fertilize;
mod generalize;
mod induct;
mod schemes;
mod simplify;
mod split;

use crate::proof::{Proof, Reduction};
use crate::prover::Prover;
use crate::sequent::Sequent;
use std::rc::Rc;

pub(crate) use conjecture::Attempt;
pub(crate) use schemes::Scheme;

/// What a goal may still try.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// How many inductions may nest below here.
    pub inductions: u32,
    /// How many more times a blocked call may be given its cases.
    pub splits: u32,
    /// How many more times the goal may be reshaped by hypotheses, eliminations and new lemmas.
    pub retries: u32,
    pub discover: bool,
}

impl Effort {
    /// Simplification and decision procedures alone.
    pub const SHALLOW: Self = Self { inductions: 0, splits: 0, retries: 0, discover: false };

    const RETRIES: u32 = 4;

    pub fn new(inductions: u32, discover: bool) -> Self {
        Self { inductions, splits: 2, retries: Self::RETRIES, discover }
    }

    fn retry(self) -> Option<Self> {
        Some(Self { retries: self.retries.checked_sub(1)?, ..self })
    }
}

pub(crate) enum Verdict {
    /// The step does not apply, or did not help; the next may.
    Pass,
    Proved(Rc<Proof>),
    /// The goal stands or falls with subgoals, and one of them fell.
    Failed,
}

impl Verdict {
    fn or_pass(proof: Option<Rc<Proof>>) -> Self {
        proof.map_or(Self::Pass, Self::Proved)
    }
}

pub(crate) trait Step {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict;
}

const WATERFALL: &[&dyn Step] = &[
    &simplify::Simplify,
    &closure::Decide,
    &split::Propositions,
    &fertilize::UseHypotheses,
    &eliminate::EliminateDestructors,
    &split::Unroll,
    &crate::discovery::Discover,
    &generalize::Generalize,
    &split::Constructors,
];

impl Prover<'_> {
    pub fn solve(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        for step in WATERFALL {
            self.budget.spend(20).ok()?;
            match step.apply(self, goal, effort) {
                Verdict::Pass => {}
                Verdict::Proved(proof) => return Some(proof),
                Verdict::Failed => return None,
            }
        }
        self.debug(|prover| format!("left open: {}", prover.show(&goal.literals)));
        None
    }

    /// Sends the subgoals of a step down the waterfall.
    pub fn solve_all(
        &mut self,
        goal: &Sequent,
        reduction: Reduction,
        effort: Effort,
    ) -> Option<Rc<Proof>> {
        reduction.complete(goal, |subgoal| self.solve(&subgoal, effort))
    }

    /// For a step that loses nothing.
    fn commit(&mut self, goal: &Sequent, reduction: Reduction, effort: Effort) -> Verdict {
        self.solve_all(goal, reduction, effort).map_or(Verdict::Failed, Verdict::Proved)
    }

    fn is_allowed(&self, step: &str) -> bool {
        !self.settings.do_not.iter().any(|name| name == step)
    }
}
