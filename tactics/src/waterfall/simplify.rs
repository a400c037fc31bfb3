//! Simplification, repeated until the goal stops changing.

use super::{Effort, Step, Verdict};
use crate::proof::Proof;
use crate::prover::Prover;
use crate::sequent::Sequent;
use std::rc::Rc;

/// Assumed equations can rewrite each other in a circle; passes that only do that end here.
const MAX_PASSES: usize = 200;

pub(super) struct Simplify;

impl Step for Simplify {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        if prover.is_simple(goal) {
            return Verdict::Pass;
        }
        prover
            .simplified(goal, |prover, simple| prover.solve(simple, effort))
            .map_or(Verdict::Failed, Verdict::Proved)
    }
}

impl Prover<'_> {
    /// Whether this is the goal that simplification has just left.
    fn is_simple(&mut self, goal: &Sequent) -> bool {
        self.simple.take().is_some_and(|simple| simple == goal.literals)
    }

    /// Simplifies a goal, and has `finish` prove what is left of it.
    pub fn simplified(
        &mut self,
        goal: &Sequent,
        finish: impl FnOnce(&mut Self, &Sequent) -> Option<Rc<Proof>>,
    ) -> Option<Rc<Proof>> {
        let (mut passes, mut current) = (Vec::new(), goal.clone());
        let mut proof = loop {
            let repeated = passes
                .iter()
                .any(|(earlier, _): &(Sequent, _)| earlier.literals == current.literals);
            let next = (!repeated && passes.len() < MAX_PASSES)
                .then(|| self.simplify_goal(&current))
                .flatten();
            self.budget.spend(1).ok()?;
            let Some(reduction) = next else {
                self.simple = Some(current.literals.clone());
                let proof = finish(self, &current);
                self.simple = None;
                break proof?;
            };
            let Some(subgoal) = reduction.subgoals.first().map(|subgoal| subgoal.goal.clone())
            else {
                break Proof::leaf(&current, reduction.reason, reduction.facts);
            };
            passes.push((std::mem::replace(&mut current, subgoal), reduction));
        };
        for (goal, reduction) in passes.into_iter().rev() {
            proof = reduction.complete(&goal, |_| Some(proof.clone()))?;
        }
        Some(proof)
    }
}
