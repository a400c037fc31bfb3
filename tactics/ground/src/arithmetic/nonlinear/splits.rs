//! Case splits for nonlinear arithmetic. Each is on the sign of a polynomial.

use super::polynomial::{Monomial, Polynomial};
use crate::arithmetic::form::Column;
use crate::arithmetic::simplex::Side;
use crate::encoding::Instance;
use crate::rational::Rational;
use crate::solver::Solver;
use certes_base::Build;
use certes_kernel::{Op, Term, Theory, Type};

/// The most new splits in one round.
const MOST_SPLITS: usize = 6;

/// Longer values are not worth a case of their own.
const MOST_VALUE_BITS: usize = 32;

/// The most factors read off one product, which sharing can make huge.
const MOST_FACTORS: usize = 32;

impl Solver {
    /// Says whether any of the splits is new.
    pub(super) fn split(
        &mut self,
        theory: &mut Theory,
        polynomials: impl IntoIterator<Item = Polynomial>,
    ) -> bool {
        let zero = theory.constant(0.into(), Type::REAL);
        let varying = polynomials.into_iter().filter(|polynomial| polynomial.degree() > 0);
        let is_new = |polynomial: &Polynomial| {
            let term = polynomial.clone().primitive().0.term(theory);
            term.is_some_and(|term| self.instantiate(theory, Instance::Trichotomy(zero, term)))
        };
        varying.filter(is_new).take(MOST_SPLITS).count() > 0
    }

    /// The sums that the problem multiplies, over these unknowns, each with whether it is squared.
    pub(super) fn multiplicands(
        &self,
        theory: &mut Theory,
        unknowns: &[Term],
    ) -> Vec<(Polynomial, bool)> {
        let mut found = Vec::new();
        for &(term, is_squared) in &self.arithmetic.multiplicands {
            let polynomial = Polynomial::of_term(theory, term);
            let is_near = |unknown| unknowns.binary_search(unknown).is_ok();
            if polynomial.len() > 1 && polynomial.monomials().flat_map(|of| &of.0).all(is_near) {
                found.push((polynomial, is_squared));
            }
        }
        found
    }

    /// Notes the compound factors of the products in a numeric term, which multiplying out hides.
    pub(crate) fn note_multiplicands(&mut self, theory: &Theory, term: Term) {
        let is_ring = |term| {
            matches!(
                theory.op(term),
                Op::Add | Op::Subtract | Op::Multiply | Op::Negate | Op::ToReal
            )
        };
        if !(is_ring(term) || theory.op(term) == Op::Divide) || !self.arithmetic.noted.insert(term)
        {
            return;
        }
        theory.args(term).iter().for_each(|&arg| self.note_multiplicands(theory, arg));
        let mut factors = Vec::new();
        let mut pending = vec![term];
        while let Some(factor) = pending.pop().filter(|_| factors.len() < MOST_FACTORS) {
            match theory.op(factor) {
                Op::Multiply => pending.extend(theory.args(factor)),
                Op::Number(_) => {}
                _ => factors.push(factor),
            }
        }
        factors.sort_unstable();
        if factors.len() > 1 {
            let runs = factors.chunk_by(|a, b| a == b).filter(|run| is_ring(run[0]));
            self.arithmetic.multiplicands.extend(runs.map(|run| (run[0], run.len() > 1)));
        }
    }

    /// Orders the sides of false equations, so that they become inequalities to multiply.
    pub(super) fn split_disequations(&mut self, theory: &mut Theory, unknowns: &[Term]) -> bool {
        let arithmetic = &self.arithmetic;
        let mut equations = Vec::new();
        for atom in arithmetic.atoms.iter().filter(|atom| atom.op == Op::Equal) {
            let is_decided = Side::BOTH.into_iter().any(|side| {
                let value = &atom.bounds[side.opposite() as usize].1;
                arithmetic
                    .simplex
                    .bound(atom.column, side)
                    .is_some_and(|bound| side.excludes(&bound.value, value))
            });
            if self.sat.is_true(atom.variable.signed(false))
                && !is_decided
                && arithmetic
                    .unknowns(atom.column)
                    .all(|unknown| unknowns.binary_search(&unknown).is_ok())
            {
                equations.push(atom.variable);
            }
        }
        equations
            .into_iter()
            .fold(false, |progress, atom| self.split_equation(theory, atom) | progress)
    }

    /// Splits on the sign of what multiplies an unknown in a bounded sum, such as `i - j` in
    /// `m*i - m*j + r`.
    pub(super) fn split_cofactors(&mut self, theory: &mut Theory, columns: &[Column]) -> bool {
        let mut cofactors = Vec::new();
        for sum in columns.iter().map(|&column| self.arithmetic.polynomial(column)) {
            let products = || sum.monomials().filter(|monomial| monomial.degree() > 1);
            let common = products().next().into_iter().flat_map(|first| &first.0);
            let common =
                common.filter(|&&unknown| products().all(|other| other.exponent(unknown) == 1));
            cofactors.extend(common.map(|&unknown| sum.cofactor(&Monomial::of(&[unknown]))));
        }
        cofactors.retain(|cofactor| cofactor.len() > 1);
        self.split(theory, cofactors)
    }

    /// Splits on the signs of the factors of wrong products, as written and as multiplied out.
    pub(super) fn split_signs(
        &mut self,
        theory: &mut Theory,
        multiplicands: &[(Polynomial, bool)],
        values: &[Rational],
    ) -> bool {
        let arithmetic = &self.arithmetic;
        let is_signed = |unknown: Term| {
            let column = arithmetic.monomials[&[unknown][..]];
            Side::BOTH.into_iter().any(|side| {
                let bound = arithmetic.simplex.bound(column, side);
                bound.is_some_and(|bound| side.excludes(&bound.value, &Default::default()))
            })
        };
        let factors =
            arithmetic.wrong_products(values).flatten().filter(|&&factor| !is_signed(factor));
        let factors: Vec<_> = factors.map(|&factor| Polynomial::unknown(factor)).collect();
        self.split(theory, multiplicands.iter().map(|entry| entry.0.clone()))
            || self.split(theory, factors)
    }

    /// Splits the factors of wrong products at their values, which bounds the products by tangents.
    pub(super) fn split_values(&mut self, theory: &mut Theory, values: &[Rational]) -> bool {
        let factors = self.arithmetic.wrong_products(values).flatten();
        let offsets = factors.map(|&factor| {
            let value = self.arithmetic.value_of(factor, values);
            let is_rounded = theory.type_of(factor) == Type::INT || value.bits() > MOST_VALUE_BITS;
            let value = if is_rounded { value.round() } else { value };
            Polynomial::unknown(factor).plus(&Rational::MINUS_ONE, &value.into())
        });
        let offsets: Vec<_> = offsets.collect();
        self.split(theory, offsets)
    }
}
