//! Runs the waterfall in rounds of growing effort. Lemmas that one round proves are there for the
//! next.

use super::Scheme;
use crate::effort::{Effort, Steering};
use crate::proof::{Proof, Reason, Reduction};
use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_base::{Hints, Strategy};
use certes_kernel::Term;
use std::ops::Range;
use std::rc::Rc;

/// The rounds of a full search.
const ROUNDS: Range<u32> = 0..8;
/// From this round on, theorems with no class are used wherever they match.
const ROUND_OF_RESERVE: u32 = 3;

impl Prover<'_> {
    /// Proves the disjuncts of a claim, with the instances and the first induction that are hinted.
    pub fn prove_by_waterfall(&mut self, claim: Term, hints: &Hints) -> Option<Rc<Proof>> {
        let (goal, steering) = (Sequent::of(self.theory, claim), self.context.steering);
        self.with_instances(&goal, &hints.apply).complete(&goal, |goal| match &hints.strategy {
            Strategy::Induct(induction) => {
                let scheme = self.inductions().requested(&goal.atoms(), &induction.scheme);
                self.in_rounds(&goal, ROUNDS, steering.with(induction), scheme.as_ref())
            }
            _ => self.prove_in_rounds(&goal, ROUNDS),
        })
    }

    /// Assumes cited theorems, each at the arguments of a call of its predicate.
    pub fn with_instances(&mut self, goal: &Sequent, calls: &[Term]) -> Reduction {
        let (mut subgoal, mut facts) = (goal.clone(), Vec::new());
        for &call in calls {
            if let Some(fact) = self.citation(call) {
                subgoal = fact
                    .clause(self.theory)
                    .into_iter()
                    .fold(subgoal, |goal, literal| goal.assuming(literal));
                facts.push(fact);
            }
        }
        Reduction { reason: Reason::Hints, facts, subgoals: vec![subgoal.into()] }
    }

    pub fn prove_in_rounds(&mut self, goal: &Sequent, rounds: Range<u32>) -> Option<Rc<Proof>> {
        self.in_rounds(goal, rounds, self.context.steering, None)
    }

    /// With a scheme, that is the first induction.
    pub fn in_rounds(
        &mut self,
        goal: &Sequent,
        rounds: Range<u32>,
        steering: Steering,
        scheme: Option<&Scheme>,
    ) -> Option<Rc<Proof>> {
        self.mark_under_way(&goal.literals);
        for round in rounds {
            let effort = Effort::of_round(round, steering);
            self.learned.rules.is_reserve_open |= round >= ROUND_OF_RESERVE;
            self.feedback.rounds = round + 1;
            self.open_round(goal, effort);
            self.debug(|_| format!("round {round}"));
            let proof = self.within(effort.allowance, |prover| prover.round(goal, scheme, effort));
            if proof.is_some() || self.budget.is_exhausted() {
                return proof;
            }
        }
        None
    }

    fn round(
        &mut self,
        goal: &Sequent,
        scheme: Option<&Scheme>,
        effort: Effort,
    ) -> Option<Rc<Proof>> {
        if let Some(scheme) = scheme {
            let inductions = effort.inductions.saturating_sub(1);
            return self.induct_by(goal, scheme, Effort { inductions, ..effort });
        }
        let whole = self.budget.work_left() / 4 * 3;
        self.within(whole, |prover| prover.prove_whole(goal, effort))
            .or_else(|| self.solve(goal, effort))
    }
}
