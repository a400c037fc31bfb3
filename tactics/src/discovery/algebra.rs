//! Recognises associative and commutative functions. With left commutativity, ordered rewriting
//! then gives each nest of such a function one spelling.

use crate::prover::Prover;
use crate::sequent::Sequent;
use crate::waterfall::Effort;
use certes_base::Build;
use certes_kernel::Term;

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

    fn establish(&mut self, law: Term, effort: Effort, new: &mut bool) -> bool {
        let clause = [self.theory.literal(law)];
        let install = |prover: &mut Self, lemma: &_, _: &_| {
            *new = true;
            prover.install_oriented(lemma);
        };
        self.is_plausible(&clause) && self.lemma(&clause, effort, install).is_some()
    }
}
