//! Recognises associative and commutative functions. With left commutativity, ordered rewriting
//! then gives each nest of such a function one spelling.

use crate::prover::Prover;
use crate::rules::Lemma;
use crate::sequent::{Sequent, sides};
use crate::waterfall::Effort;
use certes_base::{Build, Inspect};
use certes_kernel::Term;
use std::sync::Arc;

impl Prover<'_> {
    /// Whether a new law of a binary function of the goal has been proved.
    pub(super) fn discover_algebra(&mut self, goal: &Sequent, effort: Effort) -> bool {
        let mut calls = self.theory.subterms(&goal.atoms());
        calls.retain(|&call| self.pattern_at(call).is_some());
        calls.into_iter().any(|call| {
            let (mut new, mut all) = (false, true);
            for (position, law) in self.laws(call).into_iter().enumerate() {
                // The third law follows from the first two, and is no use without them.
                all &= (position < 2 || all) && self.establish(law, effort, &mut new);
            }
            new
        })
    }

    fn laws(&mut self, call: Term) -> Vec<Term> {
        let (&[a, b], result) = (self.theory.args(call), self.theory.type_of(call)) else {
            return Vec::new();
        };
        let ty = self.theory.type_of(a);
        if ty != self.theory.type_of(b) || self.is_peano_arithmetic(call) {
            return Vec::new();
        }
        let [x, y, z] = ["x", "y", "z"].map(|name| self.theory.var(name, ty));
        let theory = &mut *self.theory;
        let mut f = |a, b| theory.rebuild(call, &[a, b]);
        let mut equations = vec![(f(x, y), f(y, x))];
        if result == ty {
            let (xy, yz, xz) = (f(x, y), f(y, z), f(x, z));
            equations.insert(0, (f(xy, z), f(x, yz)));
            equations.push((f(x, yz), f(y, xz)));
        }
        equations.into_iter().map(|(left, right)| self.theory.equal(left, right)).collect()
    }

    /// Rules about such a function then match its arguments in either order.
    fn note_if_commutative(&mut self, lemma: &Arc<Lemma>) {
        let Some((left, right)) = sides(self.theory, lemma.clause[0].atom()) else { return };
        if let (Some(function), &[a, b]) = (self.theory.callee(left), self.theory.args(left))
            && self.theory.args(right) == [b, a]
        {
            self.learned.commutative.insert(function, lemma.clone());
        }
    }

    /// Proves functions equal that are copies of one definition.
    pub fn recognize_copies(&mut self, effort: Effort) {
        let mut operators = self.exploration.signature.operators.clone();
        operators.retain(|operator| self.theory.callee(operator.generic).is_some());
        // Rules lead from the newer function to the older.
        operators.sort_by_key(|operator| self.theory.op(operator.generic));
        for (position, newer) in operators.iter().enumerate() {
            let original = operators[..position].iter().find(|older| {
                (&newer.arguments, newer.result) == (&older.arguments, older.result)
                    && self.is_copy(newer.generic, older.generic)
            });
            if let Some(original) = original {
                let law = self.theory.equal(newer.generic, original.generic);
                self.establish(law, effort.nested(1, false), &mut false);
            }
        }
    }

    /// Whether two calls have one body, but for the function that it calls again.
    fn is_copy(&mut self, call: Term, other: Term) -> bool {
        let (Some(body), Some(wanted)) = (self.theory.unfolded(call), self.theory.unfolded(other))
        else {
            return false;
        };
        let [ours, theirs] = [body, wanted].map(|body| self.theory.subterms(&[body]));
        let (own, original) = (self.theory.op(call), self.theory.op(other));
        ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|(&a, &b)| {
                let (a, b) = (self.theory.op(a), self.theory.op(b));
                a == b || (a, b) == (own, original)
            })
    }

    fn establish(&mut self, law: Term, effort: Effort, new: &mut bool) -> bool {
        let clause = [self.theory.literal(law)];
        let install = |prover: &mut Self, lemma: &_, _: &_| {
            *new = true;
            prover.install_oriented(lemma);
            prover.note_if_commutative(lemma);
        };
        self.is_plausible(&clause) && self.lemma(&clause, effort, install).is_some()
    }
}
