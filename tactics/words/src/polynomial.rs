//! Polynomials with whole coefficients, over the unknowns that the kernel's arithmetic sees.

use crate::Builder;
use certes_base::Build;
use certes_base::words::{IBig, Word};
use certes_kernel::{Op, Result, Term};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// The coefficient, never zero, of each sorted list of unknowns.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Polynomial(pub BTreeMap<Vec<Term>, IBig>);

impl Polynomial {
    pub fn constant(value: IBig) -> Self {
        Self::monomial(Vec::new(), value)
    }

    pub fn monomial(unknowns: Vec<Term>, coefficient: IBig) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_monomial(unknowns, coefficient);
        polynomial
    }

    pub fn add_monomial(&mut self, unknowns: Vec<Term>, coefficient: IBig) {
        match self.0.entry(unknowns) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(absent) => drop(absent.insert(coefficient)),
            Entry::Occupied(mut present) => {
                *present.get_mut() += coefficient;
                if present.get().is_zero() {
                    present.remove();
                }
            }
        }
    }

    pub fn add(&mut self, scale: &IBig, other: &Self) {
        for (unknowns, coefficient) in &other.0 {
            self.add_monomial(unknowns.clone(), scale * coefficient);
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut unknowns = [&left[..], right].concat();
                unknowns.sort_unstable();
                product.add_monomial(unknowns, a * b);
            }
        }
        product
    }

    /// With each coefficient as near to zero as the modulus allows.
    pub fn reduced(self, word: Word) -> Self {
        let reduce = |(unknowns, value)| (unknowns, word.to_signed(&word.wrap(&value)));
        Self(self.0.into_iter().map(reduce).filter(|entry| !entry.1.is_zero()).collect())
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    /// The number of monomials, not counting the constant.
    pub fn length(&self) -> usize {
        self.0.keys().filter(|unknowns| !unknowns.is_empty()).count()
    }
}

impl Builder<'_> {
    pub(crate) fn polynomial(&mut self, term: Term) -> Result<Polynomial> {
        let kernel = self.theory.polynomial(term)?;
        self.spend(2 * kernel.len())?;
        let whole = kernel.iter().map(|(unknowns, it)| (unknowns.clone(), it.numerator().clone()));
        Ok(Polynomial(whole.collect()))
    }

    /// Equal polynomials give one term.
    pub(crate) fn polynomial_term(&mut self, polynomial: &Polynomial) -> Term {
        let mut summands = Vec::new();
        for (unknowns, coefficient) in &polynomial.0 {
            let mut factors = unknowns.clone();
            if !coefficient.is_one() || factors.is_empty() {
                factors.insert(0, self.numeral(coefficient.clone()));
            }
            summands.push(match factors[..] {
                [only] => only,
                _ => self.arithmetic_term(Op::Multiply, &factors),
            });
        }
        self.total(&summands)
    }
}
