//! Laws of one function alone: that it is associative, commutative, arithmetic or a copy.

use super::{Conjecture, Source, Subject, Usage};
use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_base::{Build, Inspect};
use certes_kernel::{Term, Type};

/// With left commutativity, ordered rewriting gives each nest of a function one spelling.
pub(crate) struct Algebra;

/// Two functions with one definition. The newer is rewritten to the older.
pub(crate) struct Copies;

/// Functions on Peano numbers that are arithmetic.
pub(crate) struct ClosedForms;

impl Source for ClosedForms {
    fn subjects(&self, prover: &mut Prover, _: &Sequent, _: u32) -> Vec<Subject> {
        let mut calls = prover.caches.testing.signature.calls.clone();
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
        prover.explorer().closed_forms(subject)
    }
}

impl Source for Algebra {
    fn subjects(&self, prover: &mut Prover, goal: &Sequent, _: u32) -> Vec<Subject> {
        let essential = Sequent::new(prover.explorer().essential(&goal.literals));
        let mut calls = prover.theory.subterms(&essential.atoms());
        calls.retain(|&call| {
            prover.pattern_at(call).is_some() && !prover.explorer().is_arithmetic(call)
        });
        calls.into_iter().map(|call| prover.explorer().generic(call).into()).collect()
    }

    fn conjectures(&self, prover: &mut Prover, subject: &Subject, _: u32) -> Vec<Conjecture> {
        let [x, y] = prover.operands(subject.term)[..] else { return Vec::new() };
        let [ty, other, result] = [x, y, subject.term].map(|term| prover.theory.type_of(term));
        let (z, mut equations) = (prover.theory.var("z", ty), Vec::new());
        let mut f = |a, b| prover.with_operands(subject.term, &[a, b]);
        if ty == other && ty == result {
            let (xy, yz, xz) = (f(x, y), f(y, z), f(x, z));
            equations = vec![(f(xy, z), f(x, yz)), (xy, f(y, x)), (f(x, yz), f(y, xz))];
        } else if ty == other {
            equations.push((f(x, y), f(y, x)));
        }
        let mut laws = Vec::new();
        // The third law follows from the first two, and is no use without them.
        for (position, (left, right)) in equations.into_iter().enumerate() {
            let (law, is_wanted) =
                (prover.theory.equal(left, right), position < 2 || laws.len() == 2);
            laws.extend(prover.explorer().guess(&[], law, Usage::Rewrite).filter(|_| is_wanted));
        }
        laws
    }

    fn rank(&self, growth: u32) -> Option<u32> {
        (growth == 0).then_some(8)
    }
}

impl Source for Copies {
    fn subjects(&self, prover: &mut Prover, _: &Sequent, _: u32) -> Vec<Subject> {
        let mut calls = prover.recursive_operators();
        calls.sort_by_key(|&call| prover.theory.op(call));
        calls.into_iter().map(Subject::from).collect()
    }

    fn conjectures(&self, prover: &mut Prover, subject: &Subject, _: u32) -> Vec<Conjecture> {
        let (newer, calls) = (subject.term, prover.recursive_operators());
        let original = calls.into_iter().find(|&older| prover.is_copy(newer, older));
        let law = original.map(|older| prover.theory.equal(newer, older));
        Vec::from_iter(law.and_then(|law| prover.explorer().guess(&[], law, Usage::Rewrite)))
    }
}

impl Prover<'_> {
    /// Whether two calls have one body, but for the function that it calls again.
    fn is_copy(&mut self, newer: Term, older: Term) -> bool {
        let theory = &mut *self.theory;
        let (own, original) = (theory.op(newer), theory.op(older));
        if own <= original
            || theory.args(newer) != theory.args(older)
            || theory.type_of(newer) != theory.type_of(older)
        {
            return false;
        }
        let bodies = [newer, older].map(|call| theory.unfolded(call).unwrap_or(call));
        let [ours, theirs] = bodies.map(|body| theory.subterms(&[body]));
        let renamed =
            |&term: &Term| if theory.op(term) == own { original } else { theory.op(term) };
        ours.iter().map(renamed).eq(theirs.iter().map(|&term| theory.op(term)))
    }

    /// The recursive functions of the signature, on variables of their own.
    pub fn recursive_operators(&self) -> Vec<Term> {
        let calls = self.caches.testing.signature.operators.iter().map(|operator| operator.generic);
        calls.filter(|&call| self.theory.callee(call).is_some()).collect()
    }
}
