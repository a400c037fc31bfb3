//! Chooses the terms whose presence in a goal makes a clause worth instantiating.

use super::Installer;
use super::{Lemma, Source};
use crate::clauses::{atoms, instantiate, push_disjuncts, sides};
use certes_base::{Inspect, Trigger, match_term};
use certes_kernel::{Bindings, Literal, Op, Rule, Substitution, Term, Theory};
use std::sync::Arc;

const MAX_ALTERNATIVES: usize = 4;

/// Whether a term keeps its shape under simplification, and is rare enough to match on.
pub fn is_trigger(theory: &Theory, term: Term) -> bool {
    let distinctive = match theory.op(term) {
        Op::Call(_) => theory.callee(term).is_some(),
        Op::Divide | Op::Modulo | Op::Floor | Op::Apply => true,
        _ => false,
    };
    distinctive && !theory.is_closed(term)
}

impl Installer<'_> {
    /// A theorem with `f x` for `y`, wherever it assumes `y = f x`. The goal need then not name
    /// that value. A trigger that is such an equation becomes its call.
    pub(super) fn without_definitions(
        &mut self,
        lemma: &Arc<Lemma>,
        triggers: &mut [Trigger],
    ) -> Arc<Lemma> {
        let (Source::Theorem(theorem), &[claim]) = (lemma.source, &lemma.clause[..]) else {
            return lemma.clone();
        };
        let theory = &mut *self.order.theory;
        let mut clause = Vec::new();
        push_disjuncts(theory, claim, &mut clause);
        let definition =
            clause.iter().filter(|literal| !literal.is_positive()).find_map(|denied| {
                let (a, b) = sides(theory, denied.atom())?;
                let (name, value) = if theory.is_variable(a) { (a, b) } else { (b, a) };
                let mut others = triggers.iter().flatten().filter(|&&it| it != denied.atom());
                let defines = theory.is_variable(name)
                    && is_trigger(theory, value)
                    && !theory.occurs(name, value)
                    && !others.any(|&other| theory.occurs(name, other));
                defines.then_some((denied.atom(), name, value))
            });
        let Some((equation, name, value)) = definition else { return lemma.clone() };
        let substitution = Substitution::from(Bindings::from([(name, value)]));
        let Ok(theorem) = theory.infer(Rule::Instantiate(theorem, substitution.clone())) else {
            return lemma.clone();
        };
        triggers.iter_mut().flatten().filter(|it| **it == equation).for_each(|it| *it = value);
        let instance = Lemma {
            name: lemma.name.clone(),
            predicate: lemma.predicate,
            clause: instantiate(theory, &lemma.clause, &substitution),
            source: Source::Theorem(theorem),
        };
        self.without_definitions(&Arc::new(instance), triggers)
    }

    /// Alternatives, each of which binds every variable that any trigger can.
    pub fn triggers(&mut self, clause: &[Literal]) -> Vec<Vec<Term>> {
        let subterms = self.order.theory.subterms(&atoms(clause));
        let mut candidates: Vec<_> =
            subterms.iter().copied().filter(|&term| is_trigger(self.order.theory, term)).collect();
        candidates.sort_by_cached_key(|&term| {
            std::cmp::Reverse(self.order.known.weight(self.order.theory, term))
        });
        let theory = &*self.order.theory;
        let wanted = theory.variables(&candidates).len();
        // A trigger that matches a larger term of its own clause would feed itself for ever.
        let feeds = |&pattern: &Term| {
            candidates.iter().any(|&other| {
                let mut instance = Substitution::default();
                match_term(theory, pattern, other, &mut instance)
                    && instance.terms.iter().any(|(&variable, &value)| {
                        value != variable && theory.occurs(variable, value)
                    })
            })
        };
        let whole = candidates.iter().filter(|&&term| theory.variables(&[term]).len() == wanted);
        let mut alternatives: Vec<_> =
            whole.filter(|term| !feeds(term)).map(|&term| vec![term]).collect();
        if alternatives.is_empty() {
            for &first in candidates.iter().take(2) {
                let mut chosen = vec![first];
                while theory.variables(&chosen).len() < wanted {
                    let gain =
                        |&&next: &&Term| theory.variables(&[&chosen[..], &[next]].concat()).len();
                    let Some(&best) = candidates.iter().rev().max_by_key(gain) else { break };
                    chosen.push(best);
                }
                alternatives.push(chosen);
            }
        }
        alternatives.truncate(MAX_ALTERNATIVES);
        alternatives
    }
}
