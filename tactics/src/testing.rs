//! The prover's view of test data, which filters every heuristic step.

use crate::prover::Prover;
use crate::sequent::atoms;
use certes_base::{Inspect, names};
use certes_exploration::Explorer;
use certes_kernel::Literal;

impl Prover<'_> {
    pub fn explorer(&mut self) -> Explorer<'_> {
        let (caches, auxiliaries) = (&mut self.caches, &self.learned.auxiliaries);
        let (known, patterns) = (&mut caches.comparisons, &mut caches.patterns);
        Explorer::new(self.theory, self.budget, &mut caches.testing, known, patterns, auxiliaries)
    }

    pub fn is_plausible(&mut self, clause: &[Literal]) -> bool {
        self.explorer().is_plausible(clause)
    }

    /// Like [`Self::is_plausible`], but tests know nothing of axioms, so a clause about opaque
    /// functions gets the benefit of the doubt.
    pub fn may_hold(&mut self, clause: &[Literal]) -> bool {
        self.is_plausible(clause) || self.is_opaque(clause)
    }

    pub fn is_opaque(&self, clause: &[Literal]) -> bool {
        let functions = self.theory.reachable_functions(&atoms(clause));
        functions.into_iter().any(|function| {
            self.theory.definition(function).is_none()
                && names::unspecified(&self.theory.function(function).name).is_none()
        })
    }
}
