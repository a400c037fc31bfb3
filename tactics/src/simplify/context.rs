//! What a clause's other literals say, in forms that are quick to look up.

use crate::prover::Prover;
use crate::sequent::{is_construction, sides};
use certes_base::{Build, Inspect};
use certes_kernel::{Constructor, Literal, Op, Term};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Context {
    /// All true.
    pub literals: Vec<Literal>,
    rewrites: FxHashMap<Term, Term>,
    constructors: FxHashMap<Term, Constructor>,
}

impl Context {
    pub fn clear(&mut self) {
        self.literals.clear();
        self.rewrites.clear();
        self.constructors.clear();
    }

    pub fn rewrite(&self, term: Term) -> Option<Term> {
        self.rewrites.get(&term).copied()
    }

    pub fn constructor(&self, term: Term) -> Option<Constructor> {
        self.constructors.get(&term).copied()
    }

    pub fn assume(&mut self, prover: &mut Prover, literal: Literal) {
        let atom = literal.atom();
        if atom == Term::TRUE {
            return;
        }
        self.literals.push(literal);
        self.rewrites.insert(atom, Term::from_bool(literal.is_positive()));
        if let Some((constructor, tested)) = prover.built_by(literal) {
            self.constructors.insert(tested, constructor);
            if prover.theory.variant(constructor).is_some_and(|variant| variant.fields.is_empty()) {
                let constant = prover.theory.build(
                    Op::Construct(constructor),
                    &[],
                    prover.theory.type_of(tested),
                );
                self.rewrites.insert(tested, constant);
            }
        } else if literal.is_positive()
            && let Some((from, to)) = prover.oriented(atom)
        {
            self.rewrites.entry(from).or_insert(to);
        }
    }
}

impl Prover<'_> {
    /// The constructor that a true literal says a term has.
    pub fn built_by(&self, literal: Literal) -> Option<(Constructor, Term)> {
        let Op::Test(constructor) = self.theory.op(literal.atom()) else { return None };
        let tested = self.theory.args(literal.atom())[0];
        let other = Constructor { index: 1 - constructor.index.min(1), ..constructor };
        match literal.is_positive() {
            true => Some((constructor, tested)),
            false => {
                (self.theory.variants(constructor.datatype).len() == 2).then_some((other, tested))
            }
        }
    }

    /// The direction in which an assumed equation rewrites.
    pub fn oriented(&mut self, equation: Term) -> Option<(Term, Term)> {
        let (a, b) = sides(self.theory, equation)?;
        if self.theory.type_of(a).is_numeric() {
            return self.order().solved(equation, |theory, unknown| !theory.is_variable(unknown));
        }
        let rigid = |term| {
            is_construction(self.theory, term)
                || matches!(self.theory.op(term), Op::And | Op::Or | Op::Not | Op::If | Op::Bool(_))
        };
        let (from, to) = match (rigid(a), rigid(b)) {
            _ if self.theory.occurs(a, b) => (b, a),
            _ if self.theory.occurs(b, a) => (a, b),
            (true, false) => (b, a),
            (false, true) => (a, b),
            _ if self.is_above(a, b) => (a, b),
            _ if self.is_above(b, a) || self.compare(a, b).is_lt() => (b, a),
            _ => (a, b),
        };
        (from != to).then_some((from, to))
    }
}
