//! The unroller's simplifier, for searches that ask the ground solver many questions of their own.

use crate::facts::transport;
use crate::simplify::Simplifier;
use certes_base::Budget;
use certes_kernel::{Function, Literal, Term, Theorem, Theory};

/// Opens definitions that do not recur, computes what is concrete, and moves conditionals over data
/// out of the recursive calls that remain. It serves one theory. Each method gives none once the
/// budget is spent.
pub struct Normalizer<'a>(Simplifier<'a>);

impl<'a> Normalizer<'a> {
    /// The `folded` functions are never opened.
    pub fn new(folded: &'a [Function], budget: &'a Budget) -> Self {
        let mut simplifier = Simplifier::new(folded, budget);
        simplifier.lifts = true;
        Self(simplifier)
    }

    pub fn normal(&mut self, theory: &mut Theory, term: Term) -> Option<Term> {
        let normal = self.0.simplify(theory, term).ok();
        self.0.redexes.clear();
        normal
    }

    /// Proves that a term equals its normal form.
    pub fn equation(&mut self, theory: &mut Theory, term: Term) -> Option<Theorem> {
        self.normal(theory, term)?;
        self.0.prove(theory, term).ok()
    }

    /// Proves a clause from a theorem about the normal forms of its atoms.
    pub fn restore(
        &mut self,
        theory: &mut Theory,
        theorem: Theorem,
        clause: Vec<Literal>,
    ) -> Option<Theorem> {
        let atoms: Vec<_> = clause.iter().map(|literal| literal.atom()).collect();
        transport(theory, &mut self.0, &atoms, theorem, clause).ok()
    }
}
