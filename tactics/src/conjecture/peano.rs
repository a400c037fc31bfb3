//! Closed forms for functions on Peano numbers. The kernel's `size` is the bridge to arithmetic: a
//! Peano number's size is its value plus one.

use super::fit::comparison;
use super::{Conjecture, Source, Subject};
use crate::prover::Prover;
use crate::sequent::{Sequent, is_construction};
use certes_base::{Build, Inspect};
use certes_kernel::{Term, Type};

pub(crate) struct ClosedForms;

impl Source for ClosedForms {
    fn subjects(&self, prover: &mut Prover, _: &Sequent, _: u32) -> Vec<Subject> {
        let mut calls = prover.exploration.signature.calls.clone();
        calls.retain(|&call| {
            let result = prover.theory.type_of(call);
            let types: Vec<_> =
                prover.operands(call).iter().map(|&it| prover.theory.type_of(it)).collect();
            prover.pattern_at(call).is_some()
                && types.iter().all(|&ty| prover.is_number(ty))
                && types.iter().any(|&ty| ty != Type::INT)
                && (prover.is_number(result) || result == Type::BOOL)
        });
        calls.into_iter().map(|call| prover.canonical_subject(call.into())).collect()
    }

    fn conjectures(&self, prover: &mut Prover, subject: &Subject, _: u32) -> Vec<Conjecture> {
        let Some(target) = prover.target(subject, 0, 1) else { return Vec::new() };
        if prover.theory.type_of(subject.term) != Type::BOOL {
            return prover.numeric_guesses(&target);
        }
        let mut forms = Vec::new();
        if let [a, b] = target.pool.variables[..]
            && prover.theory.type_of(a) == prover.theory.type_of(b)
        {
            forms.push(prover.theory.equal(a, b));
        }
        let sizes = prover.quantities(&target, 0);
        let numbers: Vec<_> = sizes.iter().map(|size| size.counted(prover.theory)).collect();
        let wanted: Vec<_> = target.column.iter().flatten().map(|value| value.is_true()).collect();
        forms.extend(comparison(prover.theory, &wanted, &numbers));
        Vec::from_iter(
            forms.into_iter().find_map(|it| prover.replacement(&target, target.term, it)),
        )
    }
}

impl Prover<'_> {
    pub fn is_number(&self, ty: Type) -> bool {
        ty == Type::INT || self.learned.peano.contains_key(&ty)
    }

    /// Whether the term is a successor, or a call of a function that has a closed form.
    pub(super) fn is_peano_arithmetic(&mut self, term: Term) -> bool {
        if !self.learned.peano.contains_key(&self.theory.type_of(term))
            || self.theory.is_variable(term)
        {
            return false;
        }
        let (generic, operands) = (self.generic(term), self.operands(term));
        let pattern = self.canonical_subject(generic.into()).term;
        is_construction(self.theory, term)
            || (self.exploration.queue.settled.contains(&pattern)
                && operands
                    .iter()
                    .all(|&it| self.learned.peano.contains_key(&self.theory.type_of(it))))
    }
}
