//! Decides a goal about `land`, `lor` and `lxor` on its digits, or by induction on them.

use super::{Effort, Step, Verdict};
use crate::limits;
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::sequent::Sequent;

pub(super) struct Digits;

impl Step for Digits {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        let (laws, work) = (&mut prover.caches.bit_laws, limits::decision(effort.round));
        let theorem = laws.decide(prover.theory, &goal.literals, work, prover.budget);
        let proof = |theorem| Proof::leaf(goal, Reason::Decision, vec![Fact::Theorem(theorem)]);
        Verdict::or_pass(theorem.map(proof))
    }
}
