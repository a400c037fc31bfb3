//! Exploration from the bottom up: how each function that the goal observes with sees each function
//! beneath it, callees first. Lemmas then come in the order in which they need each other, where a
//! search from the goal would have to nest an induction for each.

use super::{Patterns, Topic};
use crate::prover::Prover;

use certes_base::{Build, Inspect};
use certes_kernel::Term;

const MAX_PATTERNS: usize = 40;

impl Prover<'_> {
    pub fn survey(&mut self, roots: &[Term]) -> Vec<Topic> {
        let used: Vec<_> =
            self.theory.subterms(roots).iter().map(|&it| self.theory.op(it)).collect();
        let (operators, mut patterns) = (self.recursive_operators(), Vec::new());
        // An observer sums one structure up in a number or a truth value.
        let mut observers = operators.clone();
        observers.retain(|&call| {
            let structures = self.operands(call).into_iter().filter(|&it| self.is_structure(it));
            structures.count() == 1
                && !self.is_structure(call)
                && (used.contains(&self.theory.op(call)) || self.is_invented(call))
        });
        // What is counted also settles what holds of every element.
        observers.sort_by_key(|&call| {
            !(self.is_invented(call) && self.theory.type_of(call).is_numeric())
        });
        let (invented, own): (Vec<_>, Vec<_>) =
            operators.iter().partition(|&&it| self.is_invented(it));
        // A container is observed through the list of its elements.
        let (views, invented): (Vec<_>, Vec<_>) =
            invented.iter().partition(|&&it| self.operands(it).len() == 1);
        for joined in self.exploration.joins.clone() {
            for &observer in &observers {
                patterns.extend(
                    self.composed(observer, joined).filter(|_| self.operands(observer).len() == 1),
                );
            }
        }
        for producer in invented.into_iter().chain(own) {
            let viewed = views.iter().filter_map(|&view| self.composed(view, producer));
            for inner in [producer].into_iter().chain(viewed.collect::<Vec<_>>()) {
                patterns.extend(observers.iter().filter_map(|&outer| self.composed(outer, inner)));
            }
        }
        patterns.truncate(MAX_PATTERNS);
        patterns.retain(|&pattern| self.is_explorable(pattern));
        patterns.into_iter().map(|it| self.exploration.queue.topic(&Patterns, it.into())).collect()
    }

    pub fn is_invented(&self, call: Term) -> bool {
        self.theory.callee(call).is_some_and(|callee| self.learned.auxiliaries.contains(&callee))
    }

    /// `outer` with `inner` for its operand of that type, on distinct variables.
    fn composed(&mut self, outer: Term, inner: Term) -> Option<Term> {
        let (ty, mut operands) = (self.theory.type_of(inner), self.operands(outer));
        let position = operands
            .iter()
            .position(|&it| self.theory.type_of(it) == ty && self.is_structure(it))?;
        for (at, operand) in operands.iter_mut().enumerate() {
            *operand = self.theory.var(&format!("outer{at}"), self.theory.type_of(*operand));
        }
        operands[position] = inner;
        let pattern = self.with_operands(outer, &operands);
        Some(self.canonical_subject(pattern.into()).term)
    }
}
