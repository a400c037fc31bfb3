//! Exploration from the bottom up: how each function that the goal observes with sees each function
//! beneath it, callees first. Lemmas then come in the order in which they need each other, where a
//! search from the goal would have to nest an induction for each.

use super::Usage;
use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use crate::waterfall::Effort;
use certes_base::{Build, Inspect};
use certes_kernel::Term;

const MAX_PATTERNS: usize = 40;

impl Prover<'_> {
    pub fn survey(&mut self, roots: &[Term], effort: Effort) {
        let observers = self.observers(roots);
        let mut operators = self.exploration.signature.operators.clone();
        operators.retain(|operator| self.theory.callee(operator.generic).is_some());
        let (invented, own): (Vec<_>, Vec<_>) = operators
            .iter()
            .map(|operator| operator.generic)
            .partition(|&call| self.is_invented(call));
        // A container is observed through the list of its elements.
        let views: Vec<_> =
            invented.iter().copied().filter(|&view| self.theory.args(view).len() == 1).collect();
        let mut patterns = Vec::new();
        for (list, append) in self.exploration.joins.clone() {
            let [a, b] = [0, 1].map(|at| self.theory.args(append)[at]);
            let pivot = self.theory.var("x", list.element);
            let rest = list.prepend(self.theory, pivot, b);
            let joined = self.theory.rebuild(append, &[a, rest]);
            let predicates = observers.iter().filter(|&&it| self.theory.args(it).len() == 1);
            let predicates: Vec<_> = predicates.copied().collect();
            patterns.extend(predicates.into_iter().flat_map(|outer| self.composed(outer, joined)));
        }
        for &producer in invented.iter().filter(|call| !views.contains(call)).chain(&own) {
            let viewed: Vec<_> =
                views.iter().flat_map(|&view| self.composed(view, producer)).collect();
            for inner in [producer].into_iter().chain(viewed) {
                patterns.extend(
                    observers
                        .iter()
                        .flat_map(|&observer| self.composed(observer, inner))
                        .collect::<Vec<_>>(),
                );
            }
        }
        for pattern in patterns.into_iter().take(MAX_PATTERNS) {
            if !self.is_explorable(pattern) || self.exploration.settled.contains(&pattern) {
                continue;
            }
            let mut guesses = self.guesses_of(pattern).to_vec();
            // A bound or a side condition is worth having only where a goal asks for it.
            let exact = guesses.first().is_some_and(|guess| guess.usage == Usage::Replace);
            guesses.retain(|guess| exact && guess.usage != Usage::Inform);
            self.try_guesses(pattern, &guesses, effort);
        }
    }

    fn is_invented(&self, call: Term) -> bool {
        self.theory.callee(call).is_some_and(|callee| self.learned.auxiliaries.contains(&callee))
    }

    /// The functions of the goal, and the invented ones, that sum a structure up in a number or a
    /// truth value.
    fn observers(&mut self, roots: &[Term]) -> Vec<Term> {
        let used: Vec<_> =
            self.theory.subterms(roots).into_iter().map(|term| self.theory.op(term)).collect();
        let operators = self.exploration.signature.operators.iter().filter(|operator| {
            let structure = |&ty: &_| {
                is_recursive_type(self.theory, ty) && !self.learned.peano.contains_key(&ty)
            };
            let wanted = used.contains(&self.theory.op(operator.generic))
                || self.is_invented(operator.generic);
            wanted
                && !structure(&operator.result)
                && operator.arguments.iter().filter(|ty| structure(ty)).count() == 1
        });
        operators
            .map(|operator| operator.generic)
            .filter(|&call| self.theory.callee(call).is_some())
            .collect()
    }

    /// `outer` with `inner` for its argument of that type, on distinct variables.
    fn composed(&mut self, outer: Term, inner: Term) -> Option<Term> {
        let ty = self.theory.type_of(inner);
        let mut args = self.theory.arguments(outer);
        let position = args.iter().position(|&arg| {
            self.theory.type_of(arg) == ty
                && !self.learned.peano.contains_key(&ty)
                && is_recursive_type(self.theory, ty)
        })?;
        for (at, arg) in args.iter_mut().enumerate() {
            *arg = if at == position {
                inner
            } else {
                self.theory.var(&format!("outer{at}"), self.theory.type_of(*arg))
            };
        }
        let pattern = self.theory.rebuild(outer, &args);
        Some(self.with_canonical_variables(pattern))
    }
}
