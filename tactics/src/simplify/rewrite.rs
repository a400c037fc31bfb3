//! Conditional rewriting with lemmas.

use super::{MAX_MATCHES, Simplifier};
use crate::limits;
use crate::proof::Fact;
use crate::rules::{Lemma, Rewrite};
use crate::sequent::{instantiate, sides};
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Literal, Op, Substitution, Term, Theory};
use std::sync::Arc;

/// How many conditions may be relieved one inside another.
const MAX_BACKCHAIN: usize = 4;

impl Simplifier<'_, '_> {
    pub(super) fn is_masked(&self, lemma: &Arc<Lemma>) -> bool {
        !self.prover.is_enabled(lemma)
            || self.masked.as_ref().is_some_and(|masked| Arc::ptr_eq(masked, lemma))
    }

    pub(super) fn rewrite(&mut self, term: Term) -> Option<Term> {
        if self.prover.learned.rules.rewrites.is_empty() || self.depth >= super::MAX_DEPTH {
            return None;
        }
        let mirrored = sides(self.prover.theory, term)
            .map(|(left, right)| self.prover.theory.equal(right, left));
        for term in [term].into_iter().chain(mirrored) {
            for rule in self.prover.learned.rules.rewrites.candidates(self.prover.theory, term) {
                if let Some(result) = self.apply(&rule, term) {
                    return Some(self.proceed(result));
                }
            }
        }
        self.rewrite_commuted(term)
    }

    fn rewrite_commuted(&mut self, call: Term) -> Option<Term> {
        let theory = &mut *self.prover.theory;
        let lemma = self.prover.learned.commutative.get(&theory.callee(call)?)?.clone();
        let (left, right) = sides(theory, lemma.clause[0].atom())?;
        let instance = self.prover.instance_of(left, call)?;
        let commuted = self.prover.theory.instance(right, &instance);
        let rules = self.prover.learned.rules.rewrites.candidates(self.prover.theory, commuted);
        // An ordered rule, or one that brackets a nest, would undo what another has done.
        let nests = |rule: &Rewrite, theory: &Theory| {
            theory.args(rule.left).iter().any(|&arg| theory.op(arg) == theory.op(call))
        };
        let mut rules: Vec<_> = rules.into_iter().collect();
        rules.retain(|rule| !rule.permutative && !nests(rule, self.prover.theory));
        let result = rules.iter().find_map(|rule| self.apply(rule, commuted))?;
        self.facts.push(Fact::Instance(lemma, instance));
        Some(self.proceed(result))
    }

    fn apply(&mut self, rule: &Rewrite, term: Term) -> Option<Term> {
        self.prover.budget.spend(8).ok()?;
        let instance =
            self.prover.instance_of(rule.left, term).filter(|_| !self.is_masked(&rule.lemma))?;
        let mut bound = self
            .terms
            .matches(self.prover.theory, &rule.binders, instance, MAX_MATCHES)
            .into_iter();
        let instance = bound.find_map(|instance| self.relieve(&rule.conditions, instance))?;
        if !self.binds(rule.right, &instance) {
            return None;
        }
        let result = self.prover.theory.instance(rule.right, &instance);
        if result == term || (rule.permutative && !self.is_better_arranged(result, term)) {
            return None;
        }
        self.facts.push(Fact::Instance(rule.lemma.clone(), instance));
        Some(result)
    }

    /// Arguments compare in the term order, except that a nest of one operator goes last, where
    /// associativity puts it.
    fn is_better_arranged(&mut self, new: Term, old: Term) -> bool {
        let theory = &*self.prover.theory;
        let differing = theory.args(new).iter().zip(theory.args(old)).find(|(a, b)| a != b);
        let Some((&ours, &theirs)) = differing.filter(|_| theory.op(new) == theory.op(old)) else {
            return self.prover.compare(new, old).is_lt();
        };
        let nested = |arg| theory.op(arg) == theory.op(old);
        nested(ours).cmp(&nested(theirs)).then_with(|| self.prover.compare(ours, theirs)).is_lt()
    }

    fn binds(&self, term: Term, instance: &Substitution) -> bool {
        self.prover
            .theory
            .variables(&[term])
            .iter()
            .all(|variable| instance.terms.contains_key(variable))
    }

    /// Establishes a rule's conditions, taking values for free variables from the assumptions.
    fn relieve(&mut self, conditions: &[Literal], instance: Substitution) -> Option<Substitution> {
        let Some(next) =
            conditions.iter().position(|condition| self.binds(condition.atom(), &instance))
        else {
            return if conditions.is_empty() {
                Some(instance)
            } else {
                self.relieve_free(conditions, &instance)
            };
        };
        let condition = instantiate(self.prover.theory, &conditions[next..=next], &instance)[0];
        let rest = [&conditions[..next], &conditions[next + 1..]].concat();
        self.holds(condition).then(|| self.relieve(&rest, instance))?
    }

    fn relieve_free(
        &mut self,
        conditions: &[Literal],
        instance: &Substitution,
    ) -> Option<Substitution> {
        let theory = &*self.prover.theory;
        let is_call = |condition: &&Literal| matches!(theory.op(condition.atom()), Op::Call(_));
        let condition = *conditions.iter().find(is_call).or(conditions.first())?;
        let mut options = Vec::new();
        if let Some((left, right)) =
            sides(theory, condition.atom()).filter(|_| condition.is_positive())
        {
            // A condition `y = e` names a value.
            for (variable, value) in [(left, right), (right, left)] {
                if self.prover.theory.is_variable(variable) && self.binds(value, instance) {
                    let value = self.prover.theory.instance(value, instance);
                    options.push((variable, self.simplify(value)));
                }
            }
        }
        let assumed = self
            .context
            .literals
            .iter()
            .filter(|known| known.is_positive() == condition.is_positive());
        options.extend(assumed.map(|known| (condition.atom(), known.atom())));
        options.into_iter().find_map(|(pattern, term)| {
            let mut extended = instance.clone();
            let matched = match_term(self.prover.theory, pattern, term, &mut extended);
            (matched && extended.terms.len() > instance.terms.len())
                .then(|| self.relieve(conditions, extended))?
        })
    }

    fn holds(&mut self, condition: Literal) -> bool {
        let atom = condition.atom();
        if let Some(known) =
            self.context.rewrite(atom).filter(|&known| known == Term::TRUE || known == Term::FALSE)
        {
            return (known == Term::TRUE) == condition.is_positive();
        }
        let weight = self.prover.weight(atom);
        let prover = &mut *self.prover;
        let no_better = |&outer: &Term| {
            let alike = prover.theory.op(outer) == prover.theory.op(atom)
                && prover.theory.callee(atom).is_some();
            outer == atom || (alike && prover.weight(outer) < weight)
        };
        if self.relieving.len() >= MAX_BACKCHAIN || self.relieving.iter().any(no_better) {
            return false;
        }
        self.relieving.push(atom);
        let simple = self.literal(condition);
        let holds = simple == Literal::TRUE || (simple != Literal::FALSE && self.entails(simple));
        self.relieving.pop();
        holds
    }

    /// Whether the assumptions and the forward rules give a simple literal, by ground reasoning.
    pub(super) fn entails(&mut self, literal: Literal) -> bool {
        let theory = &*self.prover.theory;
        let atom = literal.atom();
        let numeric =
            theory.args(atom).first().is_some_and(|&side| theory.type_of(side).is_numeric());
        let decidable = matches!(theory.op(atom), Op::And | Op::Or | Op::If)
            || (numeric && !matches!(theory.op(atom), Op::Call(_)));
        if !decidable && (self.prover.learned.rules.forwards.is_empty() || self.relieving.len() > 1)
        {
            return false;
        }
        let clause: Vec<_> =
            self.context.literals.iter().map(|&known| !known).chain([literal]).collect();
        let facts = self.prover.plain_forward_facts(&clause);
        if !decidable && facts.is_empty() {
            return false;
        }
        let needed = self.prover.follows(&clause, &facts, limits::ENTAILMENT);
        needed.map(|needed| self.facts.extend(needed)).is_some()
    }
}
