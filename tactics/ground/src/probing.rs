//! A claim about the end of a chain of conditionals, tried of each link in turn. That a balance is not
//! negative after twenty steps has a short proof only with an atom for that fact after each step, and
//! clause learning makes no new atoms.

use crate::encoding::Instance;
use crate::solver::{Meaning, Solver};
use certes_base::{Budget, Build, Inspect, replace};
use certes_kernel::{Literal, Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// What a search may take before anything is probed.
const PATIENCE: u64 = 200_000;
/// What one probe may take, and how much more for each variable.
const WORK: u64 = 20_000;
const WORK_PER_VARIABLE: u64 = 100;
/// Only the claims about the latest terms are tried.
const MAX_CLAIMS: usize = 4;
const MAX_CLAIM_SIZE: usize = 24;
const SHORTEST_CHAIN: usize = 6;
/// How many terms, from the top of a conditional, count as its own step.
const FOCUS_SIZE: usize = 96;

/// A claim about one link of a chain.
struct Probe {
    claim: Literal,
    /// The fact that it is an instance of, negated.
    source: Literal,
    link: Term,
    /// The conditional that gives the link its value.
    step: Term,
}

#[derive(Default)]
pub(crate) struct Probes {
    /// Instances of claims that are yet to be tried, last first. None until a search takes long.
    pending: Option<Vec<Probe>>,
    /// The work of the probes that failed.
    wasted: u64,
    /// The work of earlier turns that ran out.
    pub earlier: u64,
    is_running: bool,
}

impl Solver {
    /// Tries instances while that wastes little of the work `spent`. There must be no decision.
    pub(crate) fn probe(&mut self, theory: &mut Theory, spent: u64, budget: &Budget) {
        let spent = spent + self.probes.earlier;
        if spent < PATIENCE || self.probes.is_running || self.meaning != Meaning::All {
            return;
        }
        let mut pending =
            self.probes.pending.take().unwrap_or_else(|| self.instances_of_claims(theory));
        self.probes.is_running = true;
        while self.probes.wasted <= spent / 4
            && self.contradiction.is_none()
            && let Some(instance) = pending.pop()
        {
            let before = budget.work_left();
            self.focus_on(theory, instance.step);
            self.order_sides(theory, instance.claim);
            if self.learn_if_easy(theory, instance.claim, budget) {
                continue;
            } else if budget.is_exhausted() {
                // The solver may be given another turn.
                pending.push(instance);
                break;
            }
            self.probes.wasted += before - budget.work_left();
            // The next link of this claim would have built on this one, so other claims go first.
            pending.sort_by_key(|other| other.source != instance.source);
        }
        (self.probes.pending, self.probes.is_running) = (Some(pending), false);
    }

    /// Has the search order the sides of the claim's equations first. Otherwise it does so only when
    /// the whole chain has values.
    fn order_sides(&mut self, theory: &mut Theory, claim: Literal) {
        let atom = claim.atom();
        let parts =
            if theory.op(atom) == Op::And { theory.args(atom).to_vec() } else { vec![atom] };
        for part in parts {
            let part = theory.literal(part).atom();
            if let (Op::Equal, &[left, right]) = (theory.op(part), theory.args(part))
                && theory.type_of(left).is_numeric()
            {
                self.instantiate(theory, Instance::Trichotomy(left, right));
                let less = theory.less(left, right);
                let order = self.formula(theory, less).variable();
                self.sat.order.promote([order]);
            }
        }
    }

    /// Has the search decide the conditions of one step first. Otherwise it wanders through the rest
    /// of the chain, and a probe costs more the longer the chain is.
    fn focus_on(&mut self, theory: &Theory, step: Term) {
        let (mut pending, mut seen) = (VecDeque::from([step]), FxHashSet::default());
        let mut variables = Vec::new();
        while seen.len() < FOCUS_SIZE
            && let Some(term) = pending.pop_front()
        {
            if seen.insert(term) {
                variables.extend(self.variables.get(&term));
                pending.extend(theory.args(term));
            }
        }
        self.sat.work += seen.len() as u64;
        self.sat.order.promote(variables);
    }

    /// Makes the literal a fact if a short search refutes its denial. There must be no decision.
    pub(crate) fn learn_if_easy(
        &mut self,
        theory: &mut Theory,
        literal: Literal,
        budget: &Budget,
    ) -> bool {
        let denial = self.signed(!literal);
        let work = WORK + WORK_PER_VARIABLE * self.sat.variable_count() as u64;
        let outcome = budget.limited(work, || self.search(theory, &[denial], budget));
        self.backtrack(0);
        outcome.map(|clause| self.sat.add(clause)).is_ok()
    }

    /// For each literal that is known to be false and speaks of one conditional, or of one variable
    /// that is defined by a conditional, the same of those that come before it.
    fn instances_of_claims(&mut self, theory: &mut Theory) -> Vec<Probe> {
        let facts: Vec<_> = self.sat.trail.iter().map(|&signed| self.sat.literal(signed)).collect();
        let defined: Vec<_> =
            facts.iter().filter_map(|&fact| defined_variable(theory, fact)).collect();
        let steps: FxHashMap<_, _> = defined.iter().copied().collect();
        let mut claims: Vec<_> = facts
            .into_iter()
            .filter_map(|fact| Some((subject(theory, fact.atom())?, fact)))
            .collect();
        claims.retain(|claim| theory.op(claim.0) == Op::If || steps.contains_key(&claim.0));
        // What the search has found out by itself is seldom what the goal asks.
        claims.retain(|claim| self.is_shared.contains_key(&claim.1.atom()));
        claims.sort_unstable();
        // A goal `p s ==> q s` leaves two facts, and neither is absurd alone.
        if let Some(latest) = claims.chunk_by(|a, b| a.0 == b.0).last()
            && (2..=MAX_CLAIMS).contains(&latest.len())
        {
            let facts: Vec<_> = latest.iter().map(|claim| theory.term_of(claim.1)).collect();
            let together = theory.and(&facts);
            claims.push((latest[0].0, theory.literal(together)));
        }
        let mut instances = Vec::new();
        for (subject, fact) in claims.into_iter().rev().take(MAX_CLAIMS) {
            let mut links = if theory.op(subject) == Op::If {
                branches(theory, subject)
            } else {
                defined.iter().map(|definition| definition.0).collect()
            };
            links
                .retain(|&link| link != subject && theory.type_of(link) == theory.type_of(subject));
            self.sat.work += links.len() as u64;
            if links.len() < SHORTEST_CHAIN {
                continue;
            }
            for link in links {
                let claim = theory.term_of(!fact);
                let instance = replace(theory, claim, &mut FxHashMap::from_iter([(subject, link)]));
                let step = steps.get(&link).copied().unwrap_or(link);
                instances.push(Probe { claim: theory.literal(instance), source: fact, link, step });
            }
        }
        instances.sort_by_key(|instance| std::cmp::Reverse(instance.link));
        instances
    }
}

/// The variable and the conditional of `x = if ..`.
fn defined_variable(theory: &Theory, fact: Literal) -> Option<(Term, Term)> {
    let (Op::Equal, &[left, right]) = (theory.op(fact.atom()), theory.args(fact.atom())) else {
        return None;
    };
    let defines = |&(variable, value): &(Term, Term)| {
        theory.is_variable(variable) && theory.op(value) == Op::If
    };
    [(left, right), (right, left)].into_iter().find(defines).filter(|_| fact.is_positive())
}

/// The one variable or conditional that a small formula is about.
fn subject(theory: &Theory, formula: Term) -> Option<Term> {
    let (mut found, mut pending) = (None, vec![formula]);
    for _ in 0..MAX_CLAIM_SIZE {
        let Some(term) = pending.pop() else { return found };
        let is_leaf = matches!(theory.op(term), Op::If | Op::Variable(_));
        if !is_leaf {
            pending.extend(theory.args(term));
        } else if theory.type_of(term) == Type::BOOL || *found.get_or_insert(term) != term {
            return None;
        }
    }
    None
}

/// The conditionals from which a conditional takes its value.
fn branches(theory: &Theory, conditional: Term) -> Vec<Term> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![conditional], FxHashSet::default());
    while let Some(term) = pending.pop() {
        let is_conditional = theory.op(term) == Op::If;
        if seen.insert(term) {
            found.extend(is_conditional.then_some(term));
            pending.extend(&theory.args(term)[usize::from(is_conditional)..]);
        }
    }
    found
}
