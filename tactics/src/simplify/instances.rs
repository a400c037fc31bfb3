//! Finds the instances of lemmas that the terms of a goal call for.

use super::Simplifier;
use crate::proof::Fact;
use crate::prover::Prover;
use crate::rules::{Forward, Lemma};
use crate::sequent::{atoms, instantiate, is_construction};
use certes_base::{Build, Inspect, Terms};
use certes_kernel::{Literal, Op, Rule, Substitution, Type};
use std::sync::Arc;

/// The most ways in which one list of patterns is matched.
pub(crate) const MAX_MATCHES: usize = 24;

impl Prover<'_> {
    /// The forward rules that the terms trigger, each with its instance.
    pub fn triggered(&mut self, terms: &Terms) -> Vec<(Arc<Forward>, Substitution)> {
        let mut found = Vec::new();
        for &term in terms.all() {
            let mut rules = self.learned.rules.forwards.candidates_among(self.theory, term, terms);
            if self.learned.rules.is_reserve_open {
                rules.extend(self.learned.rules.reserve.candidates_among(self.theory, term, terms));
            }
            for rule in rules.into_iter().filter(|rule| self.is_enabled(&rule.lemma)) {
                let (first, others) = (rule.triggers[0], &rule.triggers[1..]);
                for instance in terms.matches_at(self.theory, first, term, &Substitution::default())
                {
                    let instances = terms.matches(self.theory, others, instance, MAX_MATCHES);
                    found.extend(instances.into_iter().map(|instance| (rule.clone(), instance)));
                }
            }
        }
        found.retain(|_| self.budget.spend(10).is_ok());
        found
    }

    /// The triggered instances as they stand, and that sizes are positive.
    pub(super) fn plain_forward_facts(&mut self, clause: &[Literal]) -> Vec<Fact> {
        let terms = Terms::under(self.theory, &atoms(clause));
        let triggered = self.triggered(&terms).into_iter();
        let mut facts: Vec<_> = triggered
            .map(|(rule, instance)| Fact::Instance(rule.lemma.clone(), instance))
            .collect();
        facts.extend(self.size_facts(&terms));
        facts
    }

    /// That the sizes among the terms are positive, and so is that of a tested number's predecessor.
    pub fn size_facts(&mut self, terms: &Terms) -> Vec<Fact> {
        let mut facts = Vec::new();
        for &size in terms.headed(Op::Size) {
            let sized = self.theory.args(size)[0];
            let ty = self.theory.type_of(sized);
            let Some(lemma) =
                self.positive_size(ty).filter(|_| !is_construction(self.theory, sized))
            else {
                continue;
            };
            facts.push(Fact::Instance(lemma.clone(), lemma.at(self.theory, &[sized])));
            let constructors = if self.learned.peano.contains_key(&ty) {
                self.theory.constructors(ty)
            } else {
                Vec::new()
            };
            let tested = constructors.iter().any(|&constructor| {
                terms
                    .headed(Op::Test(constructor))
                    .iter()
                    .any(|&test| self.theory.args(test) == [sized])
            });
            let successor = constructors.into_iter().find(|&constructor| {
                self.theory.variant(constructor).is_some_and(|variant| !variant.fields.is_empty())
            });
            if let Some(successor) = successor.filter(|_| tested) {
                let predecessor = self.theory.select(successor, 0, sized);
                facts.push(Fact::Instance(lemma.clone(), lemma.at(self.theory, &[predecessor])));
            }
        }
        facts
    }

    fn positive_size(&mut self, ty: Type) -> Option<Arc<Lemma>> {
        if !self.caches.positive_sizes.contains_key(&ty) {
            let (x, one) = (self.theory.var("x", ty), self.theory.int(1));
            let size = self.theory.size(x);
            let positive = self.theory.less_equal(one, size);
            let clause = vec![self.theory.literal(positive)];
            let budget = self.budget.fork_unmetered();
            let theorem = self.theory.infer(Rule::Exhaustive(x)).ok().and_then(|cases| {
                certes_ground::prove(self.theory, &clause, &[cases], &budget).ok()
            });
            let lemma = theorem.map(|theorem| Lemma::proved("size_positive", clause, theorem));
            self.caches.positive_sizes.insert(ty, lemma);
        }
        self.caches.positive_sizes[&ty].clone()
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
