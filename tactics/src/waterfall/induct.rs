//! Induction: applies a scheme, and backtracks to the next if a case fails.

use super::{Effort, Scheme};
use crate::proof::{Fact, Proof, Reason, Reduction};
use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use crate::sequent::{Hypothesis, Inductive, Sequent, push_disjuncts};
use certes_base::{Build, Inspect};
use certes_kernel::Term;
use std::rc::Rc;

const MAX_COMPONENTS: usize = 4;

impl Prover<'_> {
    /// Proves a claim that stands on its own. Induction comes before any case split, which would
    /// weaken its hypothesis.
    pub fn prove_whole(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        self.simplified(goal, |prover, simple| {
            let Some(inductions) = effort.inductions.checked_sub(1) else {
                return prover.solve(simple, effort);
            };
            if prover.is_under_way(&simple.literals) {
                return None;
            }
            let direct = Effort { inductions: 0, discover: false, ..effort };
            if let Some(proof) = prover
                .within(200_000 << prover.settings.round, |prover| prover.solve(simple, direct))
            {
                return Some(proof);
            }
            if let Some(counted) = prover.by_counting(simple) {
                let (left, prove) = (prover.budget.work_left(), |prover: &mut Self| {
                    counted.complete(simple, |goal| prover.prove_whole(&goal, effort))
                });
                if let Some(proof) = prover.within(left / 4 * 3, prove) {
                    return Some(proof);
                }
            }
            let below = Effort { inductions, ..effort };
            let (plain, share) =
                (Effort { discover: false, ..below }, prover.settings.allowance / 10);
            let outcome = prover.while_under_way(&simple.literals, |prover| {
                let proof = (effort.discover && !prover.has_tried_plainly(simple))
                    .then(|| prover.within(share, |prover| prover.induct(simple, plain)))
                    .flatten();
                // New lemmas may leave a simpler claim to induct on.
                let again = proof.is_none() && prover.discover(simple, below);
                (!again).then(|| proof.or_else(|| prover.induct(simple, below)))
            });
            outcome.unwrap_or_else(|| prover.prove_whole(simple, effort))
        })
    }

    /// Says whether induction without discovery has had its turn at this goal in this round, and
    /// notes that it has.
    fn has_tried_plainly(&mut self, goal: &Sequent) -> bool {
        !self.tried_plainly.insert((self.settings.round, goal.literals.clone()))
    }

    fn induct(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        let schemes = self.schemes(goal);
        let count = schemes.len().min(2 + (self.settings.round as usize).div_ceil(2));
        schemes.into_iter().take(count).enumerate().find_map(|(rank, scheme)| {
            let left = self.budget.work_left();
            self.within(if rank + 1 == count { left } else { left / 4 * 3 }, |prover| {
                prover.induct_by(goal, &scheme, effort)
            })
        })
    }

    pub fn induct_by(
        &mut self,
        goal: &Sequent,
        scheme: &Scheme,
        effort: Effort,
    ) -> Option<Rc<Proof>> {
        self.debug(|prover| {
            format!(
                "induct on {:?}",
                scheme
                    .call
                    .or(scheme.measured.first().copied())
                    .map(|call| certes_base::show(prover.theory, call))
            )
        });
        let reduction = self.induction(goal, scheme);
        self.solve_all(goal, reduction, Effort::new(effort.inductions, effort.discover))
    }

    /// A goal for each case, which assumes the claim at the case's instances and may use it at any
    /// other that is smaller.
    pub fn induction(&mut self, goal: &Sequent, scheme: &Scheme) -> Reduction {
        let claim = self.theory.disjunction(&goal.literals);
        let mut roots = vec![claim];
        roots.extend(&scheme.measure);
        let variables = self.theory.variables(&roots);
        // Where the scheme's measure stays, the other variables may fall in their turn.
        let (mut measure, measured) =
            (scheme.measure.clone(), self.theory.variables(&scheme.measure));
        for &variable in variables.iter().filter(|variable| !measured.contains(variable)) {
            if is_recursive_type(self.theory, self.theory.type_of(variable))
                && measure.len() < MAX_COMPONENTS
            {
                measure.push(self.theory.size(variable));
            }
        }
        let inductive = Rc::new(Inductive { claim, variables: variables.clone(), measure });
        let hypothesis = Hypothesis { inductive: inductive.clone(), current: variables.clone() };
        let (mut facts, mut subgoals) = (scheme.facts.clone(), Vec::new());
        for case in &scheme.cases {
            let mut literals = Vec::new();
            case.conditions
                .iter()
                .for_each(|&condition| push_disjuncts(self.theory, !condition, &mut literals));
            for instance in &case.instances {
                let values: Vec<Term> = variables
                    .iter()
                    .map(|variable| *instance.get(variable).unwrap_or(variable))
                    .collect();
                let assumed = self.theory.instance(claim, &inductive.at(&values));
                literals.push(!self.theory.literal(assumed));
                facts.push(Fact::Hypothesis(hypothesis.clone(), values));
            }
            literals.extend(&goal.literals);
            subgoals.push(Sequent { literals, hypotheses: vec![hypothesis.clone()] }.into());
        }
        Reduction { reason: Reason::Induction(inductive), facts, subgoals }
    }
}
