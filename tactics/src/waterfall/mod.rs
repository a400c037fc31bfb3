//! The waterfall: a goal falls past the steps in turn until one of them proves it or gives up.

mod closure;
mod conjecture;
mod digits;
mod discover;
mod eliminate;
mod fertilize;
mod generalize;
mod induct;
mod quantifiers;
mod rounds;
mod simplify;
mod split;

use crate::proof::{Proof, Reduction};
use crate::prover::Prover;
use crate::sequent::Sequent;
use std::rc::Rc;

pub(crate) use crate::effort::Effort;
pub(crate) use certes_schemes::Scheme;
pub(crate) use conjecture::Conjectures;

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

/// What follows simplification.
const WATERFALL: &[&dyn Step] = &[
    &closure::Decide,
    &digits::Digits,
    &quantifiers::Instantiate,
    &split::Propositions,
    &fertilize::UseHypotheses,
    &eliminate::EliminateDestructors,
    &split::Unroll,
    &discover::Discover,
    &generalize::Generalize,
    &split::Constructors,
];

impl Prover<'_> {
    pub fn solve(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        self.simplified(goal, effort, |prover, simple| prover.solve_simple(simple, effort))
    }

    fn solve_simple(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        for step in WATERFALL {
            self.budget.spend(20).ok()?;
            match step.apply(self, goal, effort) {
                Verdict::Pass => {}
                Verdict::Proved(proof) => {
                    self.forget_checkpoint(goal);
                    return Some(proof);
                }
                Verdict::Failed => return None,
            }
        }
        if effort.depth == 0 && !goal.hypotheses.is_empty() {
            self.note_checkpoint(goal);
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
}
