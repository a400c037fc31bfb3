//! Sums, products and comparisons.

use super::Simplifier;
use certes_base::{Build, Inspect};
use certes_kernel::*;

impl Simplifier<'_, '_> {
    pub(super) fn comparison(&mut self, comparison: Term) -> Option<Term> {
        let normal = self.prover.order().normal_comparison(comparison);
        if normal == comparison {
            return None;
        }
        let literal = self.prover.theory.literal(normal);
        let atom = literal.atom();
        let atom = self.context.rewrite(atom).or_else(|| self.rewrite(atom)).unwrap_or(atom);
        Some(if literal.is_positive() { atom } else { self.prover.theory.not(atom) })
    }

    pub(super) fn ring(&mut self, term: Term) -> Option<Term> {
        let prover = &mut *self.prover;
        if !prover.caches.normal_forms.contains_key(&term) {
            let normal = prover.order().normal_sum(term);
            let equation = prover.theory.equal(term, normal);
            let factors = vec![Factor::Hypothesis(!prover.theory.literal(equation))];
            let rule = Rule::Arithmetic(vec![Summand { coefficient: Number::ONE, factors }]);
            let theorem = (normal != term).then(|| prover.theory.infer(rule).ok()).flatten();
            prover.caches.normal_forms.insert(term, theorem.map(|theorem| (normal, theorem)));
        }
        let (normal, theorem) = prover.caches.normal_forms[&term]?;
        self.note(theorem);
        Some(self.context.rewrite(normal).or_else(|| self.rewrite(normal)).unwrap_or(normal))
    }

    /// Linear reasoning does not see that equal factors make equal products, so it is told.
    pub(super) fn note_congruence(&mut self, old: Term, new: Term) {
        let theory = &mut *self.prover.theory;
        let unknowns = theory.args(old).iter().filter(|&&arg| theory.number(arg).is_none()).count();
        if old == new || theory.op(old) != Op::Multiply || unknowns < 2 {
            return;
        }
        let pairs =
            theory.arguments(old).into_iter().zip(theory.arguments(new)).filter(|(a, b)| a != b);
        let equations: Vec<_> =
            pairs.chain([(old, new)]).map(|(a, b)| theory.equal(a, b)).collect();
        let mut clause: Vec<_> =
            equations.iter().map(|&equation| !theory.literal(equation)).collect();
        clause.last_mut().into_iter().for_each(|conclusion| *conclusion = !*conclusion);
        if let Ok(theorem) = theory.infer(Rule::Equality { clause, congruences: vec![(old, new)] })
        {
            self.note(theorem);
        }
    }
}
