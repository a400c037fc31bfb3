//! Decides a goal about `land`, `lor` and `lxor` on its digits, or by induction on them.

use super::{Effort, Step, Verdict};
use crate::limits;
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_base::Build;
use certes_ground::{BitLaws, Decided, decide_by_digits};

pub(super) struct Digits;

impl Step for Digits {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        if !BitLaws::apply_to(prover.theory, &goal.atoms()) {
            return Verdict::Pass;
        }
        let (theory, budget, laws) =
            (&mut *prover.theory, prover.budget, &mut prover.caches.bit_laws);
        let (claim, work) = (theory.disjunction(&goal.literals), limits::decision(effort.round));
        let decide = || decide_by_digits(theory, claim, &mut |_, _| None, budget);
        let theorem = match budget.limited(work, decide) {
            Ok(Decided::Proved(theorem)) => Some(theorem),
            _ => budget.limited(work, || laws.prove_by_halving(theory, claim, budget)),
        };
        let proof = |theorem| Proof::leaf(goal, Reason::Decision, vec![Fact::Theorem(theorem)]);
        Verdict::or_pass(theorem.map(proof))
    }
}
