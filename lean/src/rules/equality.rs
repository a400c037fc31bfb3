//! The rule `Equality`, by classes that remember why their members are equal.

use super::Proofs;
use crate::embedding::{Embedding, Equation};
use crate::expression::Expression;
use crate::{Fault, Result};
use certes_kernel::*;
use rustc_hash::FxHashMap;

struct Classes<'a> {
    embedding: &'a Embedding,
    /// A term's parent, and that the term equals it.
    parents: FxHashMap<Term, (Term, Equation)>,
    /// The smaller class goes under the larger, which keeps each path short.
    sizes: FxHashMap<Term, usize>,
}

impl Classes<'_> {
    /// The term and those above it.
    fn path(&self, term: Term) -> Vec<Term> {
        std::iter::successors(Some(term), |term| self.parents.get(term).map(|it| it.0)).collect()
    }

    /// From the first term of a path to its last.
    fn along(&self, path: &[Term]) -> Equation {
        let steps = path[..path.len() - 1].iter().map(|term| self.parents[term].1);
        steps.fold(self.embedding.reflexive(path[0]), |so_far, next| {
            self.embedding.chain(so_far, next)
        })
    }

    fn equation(&self, a: Term, b: Term) -> Option<Equation> {
        let (left, right) = (self.path(a), self.path(b));
        let meeting = |(at, term)| Some((at, right.iter().position(|other| other == term)?));
        let (up, down) = left.iter().enumerate().find_map(meeting)?;
        Some(
            self.embedding.chain(
                self.along(&left[..=up]),
                self.embedding.symmetric(self.along(&right[..=down])),
            ),
        )
    }

    fn merge(&mut self, a: Term, b: Term, same: Equation) {
        let (embedding, left, right) = (self.embedding, self.path(a), self.path(b));
        let (child, parent) = (left[left.len() - 1], right[right.len() - 1]);
        let size = |root| self.sizes.get(&root).copied().unwrap_or(1);
        if size(child) > size(parent) {
            self.merge(b, a, embedding.symmetric(same));
        } else if child != parent {
            let rest = embedding.chain(same, self.along(&right));
            let equation = embedding.chain(embedding.symmetric(self.along(&left)), rest);
            self.sizes.insert(parent, size(child) + size(parent));
            self.parents.insert(child, (parent, equation));
        }
    }
}

impl Proofs<'_> {
    pub(super) fn equality(
        &self,
        clause: &[Literal],
        congruences: &[(Term, Term)],
    ) -> Result<Expression> {
        let embedding = self.embedding;
        let denials: Vec<_> = self.atoms(clause).into_iter().map(|it| self.denial(it)).collect();
        let mut classes =
            Classes { embedding, parents: FxHashMap::default(), sizes: FxHashMap::default() };
        let mut goals = Vec::new();
        for (literal, &denial) in clause.iter().zip(&denials) {
            let (atom, value) = (literal.atom(), Term::from_bool(!literal.is_positive()));
            classes.merge(atom, value, embedding.equation(atom, value, denial));
            match (embedding.op(atom), &embedding.args(atom)[..]) {
                (Op::Equal, &[a, b]) if literal.is_positive() => goals.push((a, b, denial)),
                (Op::Equal, &[a, b]) => classes.merge(a, b, self.of_equal(a, b, denial)),
                _ => {}
            }
        }
        for &(a, b) in congruences {
            let pairs = embedding.args(a).into_iter().zip(embedding.args(b));
            let sides: Option<Vec<_>> = pairs.map(|(a, b)| classes.equation(a, b)).collect();
            let ty = embedding.ty(embedding.type_of(a));
            classes.merge(
                a,
                b,
                embedding.congruence(embedding.operator(a), &sides.ok_or(Fault::Unexpected)?, ty),
            );
        }
        let reached = |(a, b, denial)| {
            Some(embedding.lean.apply(self.affirm(classes.equation(a, b)?), &[denial]))
        };
        let absurd = || {
            let absurd = embedding.proof(classes.equation(Term::TRUE, Term::FALSE)?);
            Some(embedding.support("true_ne_false", &[absurd]))
        };
        let conflict =
            goals.into_iter().find_map(reached).or_else(absurd).ok_or(Fault::Unexpected)?;
        Ok(embedding.lean.lambda(&denials, conflict))
    }

    /// From a proof that `Equal(a, b)` is `true`.
    pub(super) fn of_equal(&self, a: Term, b: Term, holds: Expression) -> Equation {
        let embedding = self.embedding;
        let arguments =
            [embedding.ty(embedding.type_of(a)), embedding.term(a), embedding.term(b), holds];
        embedding.equation(a, b, embedding.support("of_equal", &arguments))
    }
}
