//! Simplification, repeated until the goal stops changing.

use super::Effort;
use crate::proof::Proof;
use crate::prover::Prover;
use crate::sequent::Sequent;
use std::rc::Rc;

/// Assumed equations can rewrite each other in a circle; passes that only do that end here.
const MAX_PASSES: usize = 200;

impl Prover<'_> {
    /// Simplifies a goal, and has `finish` prove what is left of it.
    pub fn simplified(
        &mut self,
        goal: &Sequent,
        effort: Effort,
        finish: impl FnOnce(&mut Self, &Sequent) -> Option<Rc<Proof>>,
    ) -> Option<Rc<Proof>> {
        let (mut passes, mut current) = (Vec::new(), goal.clone());
        let mut proof = loop {
            let repeated = passes
                .iter()
                .any(|(earlier, _): &(Sequent, _)| earlier.literals == current.literals);
            let next = (!repeated && passes.len() < MAX_PASSES)
                .then(|| self.simplify_goal(&current, effort.is_frozen))
                .flatten();
            self.budget.spend(20).ok()?;
            let Some(reduction) = next else { break finish(self, &current)? };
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
