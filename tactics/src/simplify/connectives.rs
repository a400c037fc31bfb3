//! Boolean structure.

use super::Simplifier;
use certes_base::{Build, Inspect, laws};
use certes_kernel::{Op, Term};
use rustc_hash::FxHashSet;

impl Simplifier<'_, '_> {
    pub(super) fn junction(&mut self, op: Op, operands: &[Term]) -> Term {
        let decisive = Term::from_bool(op == Op::Or);
        let mut simple = Vec::new();
        for &operand in operands {
            simple.push(self.simplify(operand));
            if simple.last() == Some(&decisive) {
                return decisive;
            }
        }
        self.join(op, &simple)
    }

    /// `&&` or `||` over simple operands, flat and without repeats.
    pub(super) fn join(&mut self, op: Op, operands: &[Term]) -> Term {
        let theory = &mut *self.prover.theory;
        let (decisive, neutral) = (Term::from_bool(op == Op::Or), Term::from_bool(op == Op::And));
        let (mut kept, mut seen) = (Vec::new(), FxHashSet::default());
        for operand in operands {
            let parts = if theory.op(*operand) == op {
                theory.args(*operand)
            } else {
                std::slice::from_ref(operand)
            };
            for &part in parts {
                if part == decisive || seen.contains(&!theory.literal(part)) {
                    return decisive;
                } else if part != neutral && seen.insert(theory.literal(part)) {
                    kept.push(part);
                }
            }
        }
        let joined = if op == Op::And { theory.and(&kept) } else { theory.or(&kept) };
        self.context.rewrite(joined).filter(|_| kept.len() > 1).unwrap_or(joined)
    }

    pub(super) fn conditional(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match self.simplify(condition) {
            Term::TRUE => self.simplify(then),
            Term::FALSE => self.simplify(otherwise),
            condition => {
                let (then, otherwise) = (self.simplify(then), self.simplify(otherwise));
                self.choose(condition, then, otherwise)
            }
        }
    }

    /// `if` over simple parts.
    pub(super) fn choose(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        let theory = &mut *self.prover.theory;
        if theory.op(condition) == Op::Not {
            let positive = theory.args(condition)[0];
            return self.choose(positive, otherwise, then);
        }
        match laws::conditional(theory, [condition, then, otherwise]) {
            Some(plain) if then != otherwise => {
                let (op, operands) = (theory.op(plain), theory.arguments(plain));
                self.join(op, &operands)
            }
            plain => plain.unwrap_or_else(|| theory.ite(condition, then, otherwise)),
        }
    }

    /// An equation between simple Boolean terms, if a constant or a negation decides its form.
    pub(super) fn equivalence(&mut self, left: Term, right: Term) -> Option<Term> {
        let theory = &mut *self.prover.theory;
        match (left, right) {
            (Term::TRUE, other) | (other, Term::TRUE) => Some(other),
            (Term::FALSE, other) | (other, Term::FALSE) => Some(theory.not(other)),
            _ => (theory.literal(left) == !theory.literal(right)).then_some(Term::FALSE),
        }
    }
}
