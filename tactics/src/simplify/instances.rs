//! Finds the instances of lemmas that the terms of a goal call for.

use super::Simplifier;
use crate::proof::Fact;
use crate::prover::Prover;
use crate::rules::{Forward, Lemma};
use crate::sequent::{atoms, instantiate};
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Literal, Op, Substitution, Term, Theory};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most ways in which one list of patterns is matched.
const MAX_MATCHES: usize = 24;

/// Some terms and their subterms, by operator.
#[derive(Clone, Default)]
pub(crate) struct Terms {
    pub all: Vec<Term>,
    by_op: FxHashMap<Op, Vec<Term>>,
}

impl Terms {
    pub fn of(theory: &Theory, clause: &[Literal]) -> Self {
        Self::under(theory, &atoms(clause))
    }

    pub fn under(theory: &Theory, roots: &[Term]) -> Self {
        let mut terms = Self { all: theory.subterms(roots), ..Self::default() };
        for &term in &terms.all {
            terms.by_op.entry(theory.op(term)).or_default().push(term);
        }
        terms
    }

    pub fn headed(&self, op: Op) -> &[Term] {
        self.by_op.get(&op).map_or(&[], Vec::as_slice)
    }

    /// Whether the function of `call` is called here with these arguments at `positions`, or at
    /// all positions if none is given.
    pub(super) fn has_call(
        &self,
        theory: &Theory,
        call: Term,
        args: &[Term],
        positions: &[usize],
    ) -> bool {
        self.headed(theory.op(call)).iter().map(|&other| theory.args(other)).any(|others| {
            others == args
                || (!positions.is_empty()
                    && positions
                        .iter()
                        .all(|&at| at < args.len() && others.get(at) == args.get(at)))
        })
    }

    /// The extensions of `instance` under which every pattern is one of the terms.
    pub fn matches(
        &self,
        theory: &Theory,
        patterns: &[Term],
        instance: Substitution,
    ) -> Vec<Substitution> {
        patterns.iter().fold(vec![instance], |instances, &pattern| {
            let pairs = instances.iter().flat_map(|instance| {
                self.headed(theory.op(pattern)).iter().map(move |&term| (instance, term))
            });
            let matched = pairs.filter_map(|(instance, term)| {
                let mut extended = instance.clone();
                match_term(theory, pattern, term, &mut extended).then_some(extended)
            });
            matched.take(MAX_MATCHES).collect()
        })
    }
}

impl Lemma {
    /// The substitution of these values for the variables, in order of first occurrence.
    pub fn at(&self, theory: &Theory, values: &[Term]) -> Substitution {
        let mut instance = Substitution::default();
        for (variable, &value) in theory.variables(&atoms(&self.clause)).into_iter().zip(values) {
            match_term(theory, variable, value, &mut instance);
        }
        instance
    }
}

impl Prover<'_> {
    /// The forward rules that the terms trigger, each with its instance.
    pub fn triggered(&mut self, terms: &Terms) -> Vec<(Arc<Forward>, Substitution)> {
        let mut found = Vec::new();
        for &term in &terms.all {
            let mut rules = self.rules.forwards.candidates(self.theory, term);
            if self.settings.use_reserve {
                rules.extend(self.rules.reserve.candidates(self.theory, term));
            }
            for rule in rules.into_iter().filter(|rule| self.is_enabled(&rule.lemma)) {
                let Some(first) = self.instance_of(rule.triggers[0], term) else { continue };
                let instances = terms.matches(self.theory, &rule.triggers[1..], first);
                found.extend(instances.into_iter().map(|instance| (rule.clone(), instance)));
            }
        }
        found.retain(|_| self.budget.spend(10).is_ok());
        found
    }

    /// The triggered instances as they stand, and that sizes are positive.
    pub(super) fn plain_forward_facts(&mut self, clause: &[Literal]) -> Vec<Fact> {
        let terms = Terms::of(self.theory, clause);
        let triggered = self.triggered(&terms).into_iter();
        let mut facts: Vec<_> = triggered
            .map(|(rule, instance)| Fact::Instance(rule.lemma.clone(), instance))
            .collect();
        facts.extend(self.size_facts(&terms));
        facts
    }

    /// A pattern as the simplifier would spell it, using no definition and no rule.
    pub fn normal_pattern(&mut self, pattern: Term) -> Term {
        let mut args = self.theory.arguments(pattern);
        args.iter_mut().for_each(|arg| *arg = self.normal_pattern(*arg));
        let term = self.theory.rebuild(pattern, &args);
        let constant = args.iter().position(|&arg| {
            matches!(self.theory.op(arg), Op::Construct(_)) && self.theory.args(arg).is_empty()
        });
        match (self.theory.op(term), constant.map(|at| (self.theory.op(args[at]), at))) {
            (Op::Add | Op::Subtract | Op::Negate | Op::Multiply, _) => self.normal_sum(term),
            (Op::Equal | Op::LessEqual | Op::Less, _)
                if self.theory.type_of(args[0]).is_numeric() =>
            {
                self.normal_comparison(term)
            }
            (Op::Equal, Some((Op::Construct(constructor), at))) => {
                let test = self.theory.test(constructor, args[1 - at]);
                self.normal_pattern(test)
            }
            (Op::Test(constructor), _)
                if constructor.index == 1
                    && self.theory.variants(constructor.datatype).len() == 2 =>
            {
                let first = self
                    .theory
                    .test(certes_kernel::Constructor { index: 0, ..constructor }, args[0]);
                self.theory.not(first)
            }
            (Op::Not, _) => self.theory.not(args[0]),
            _ => term,
        }
    }
}

impl Simplifier<'_, '_> {
    /// Notes an instance of a rule, and returns its clause in simple form.
    pub fn forward(&mut self, rule: &Forward, instance: Substitution) -> Vec<Literal> {
        let clause = instantiate(self.prover.theory, &rule.clause, &instance);
        self.facts.push(Fact::Instance(rule.lemma.clone(), instance));
        self.masked = Some(rule.lemma.clone());
        let simple = clause.into_iter().map(|literal| self.literal(literal)).collect();
        self.masked = None;
        simple
    }
}
