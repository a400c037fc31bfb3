//! Induction: applies a scheme, and backtracks to the next if a case fails.

use super::{Effort, Scheme};
use crate::limits;
use crate::proof::{Fact, Proof, Reason, Reduction};
use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use crate::sequent::{Hypothesis, Inductive, Sequent, push_disjuncts, replace_in, sides};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Rule, Term};
use std::rc::Rc;

const MAX_COMPONENTS: usize = 4;
const STEP_WEIGHT: u64 = 80;

impl Prover<'_> {
    /// Proves a claim that stands on its own. Induction comes before any case split, which would
    /// weaken its hypothesis.
    pub fn prove_whole(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        self.simplified(goal, effort, |prover, simple| {
            let Some(inductions) = effort.inductions.checked_sub(1) else {
                return prover.solve_simple(simple, effort);
            };
            if prover.is_under_way(&simple.literals) {
                return None;
            }
            if let Some(proof) = prover.by_cases_first(simple, effort) {
                return Some(proof);
            }
            let direct = Effort { inductions: 0, discover: false, ..effort };
            if let Some(proof) = prover.within(limits::direct_proof(effort.round), |prover| {
                prover.solve_simple(simple, direct)
            }) {
                return Some(proof);
            }
            if let Some(proof) = prover.by_schemas(simple, effort, true) {
                return Some(proof);
            }
            let below = Effort { inductions, ..effort };
            let (plain, share) = (Effort { discover: false, ..below }, effort.allowance / 10);
            let outcome = prover.while_under_way(&simple.literals, |prover| {
                let proof = (effort.discover && !prover.has_tried_plainly(simple, effort))
                    .then(|| prover.within(share, |prover| prover.induct(simple, plain)))
                    .flatten();
                // New lemmas may leave a simpler claim to induct on.
                let again = proof.is_none() && prover.discover(simple, below);
                (!again).then(|| proof.or_else(|| prover.induct(simple, below)))
            });
            outcome.unwrap_or_else(|| prover.prove_whole(simple, effort))
        })
    }

    /// A large goal with an `if` in it is usually one step of a model, whose cases each need a lemma
    /// about another helper. No one induction serves them all.
    fn by_cases_first(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        let weights = goal.literals.iter().map(|literal| u64::from(self.weight(literal.atom())));
        let is_large = weights.sum::<u64>() > STEP_WEIGHT && effort.discover;
        let mut terms = self.theory.subterms(&goal.atoms()).into_iter();
        terms.find(|&term| is_large && self.theory.op(term) == Op::If)?;
        self.within(self.budget.work_left() / 4 * 3, |prover| prover.solve_simple(goal, effort))
    }

    /// Says whether induction without discovery has had its turn at this goal in this round, and
    /// notes that it has.
    fn has_tried_plainly(&mut self, goal: &Sequent, effort: Effort) -> bool {
        !self.conjectures.tried_plainly.insert((effort.round, goal.literals.clone()))
    }

    fn induct(&mut self, goal: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        let mut schemes = self.schemes(goal);
        schemes.truncate(2 + (effort.round as usize).div_ceil(2));
        // The hypothesis is seldom needed at the same other side of an equation, and then its cases
        // only get in the way.
        let equates_calls = goal.literals.iter().filter(|it| !it.is_positive()).any(|it| {
            let sides = sides(self.theory, it.atom());
            sides.is_some_and(|(a, b)| self.theory.callee(a).and(self.theory.callee(b)).is_some())
        });
        if let Some(mut on_demand) = schemes.first().filter(|_| equates_calls).cloned() {
            on_demand.cases.iter_mut().for_each(|case| case.instances.clear());
            schemes.insert(0, on_demand);
        }
        let count = schemes.len();
        schemes.into_iter().enumerate().find_map(|(rank, scheme)| {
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
        let effort = effort.nested(effort.inductions, effort.discover);
        let intricate =
            scheme.call.filter(|&call| self.pattern_at(call).is_some_and(|it| !it.structural));
        let mut cases = scheme.cases.iter();
        reduction.complete(goal, |case| {
            let is_step = cases.next().is_some_and(|case| !case.instances.is_empty());
            let call = intricate.filter(|_| is_step && !effort.is_frozen);
            call.and_then(|call| self.solve_frozen(&case, call, effort))
                .or_else(|| self.solve(&case, effort))
        })
    }

    /// Unfolds one call, and nothing else that recurs. Where a function splits its input by other
    /// functions, as merge sort does, unfolding those would hide the lemmas about them.
    fn solve_frozen(&mut self, case: &Sequent, call: Term, effort: Effort) -> Option<Rc<Proof>> {
        let unfolding = self.theory.infer(Rule::Unfold(call)).ok()?;
        let (_, body) = sides(self.theory, self.theory.clause(unfolding)[0].atom())?;
        let opened = case.with(replace_in(self.theory, &case.literals, &[(call, body)]));
        let reduction = Reduction {
            reason: Reason::Simplification,
            facts: vec![Fact::Theorem(unfolding)],
            subgoals: vec![opened.into()],
        };
        self.within(self.budget.work_left() / 2, |prover| {
            prover.solve_all(case, reduction, Effort { splits: 0, is_frozen: true, ..effort })
        })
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
        let (mut facts, mut subgoals) =
            (Vec::from_iter(scheme.facts.iter().copied().map(Fact::Theorem)), Vec::new());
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
