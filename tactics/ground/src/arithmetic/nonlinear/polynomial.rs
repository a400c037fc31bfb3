//! Polynomials over the kernel's unknowns, in a graded order.

use crate::arithmetic::Factors;
use crate::arithmetic::form::{Form, add_multiple, coefficient, make_primitive, scale};
use crate::rational::Rational;
use certes_base::Build;
use certes_kernel::{Op, Term, Theory, Type};
use std::cmp::Ordering;

/// A product of unknowns, in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Monomial(pub Factors);

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        self.degree().cmp(&other.degree()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Monomial {
    pub fn of(factors: &[Term]) -> Self {
        Self(Factors::from_slice(factors))
    }

    pub fn degree(&self) -> usize {
        self.0.len()
    }

    pub fn exponent(&self, unknown: Term) -> usize {
        self.0.iter().filter(|&&factor| factor == unknown).count()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::of(&self.0);
        product.0.extend_from_slice(&other.0);
        product.0.sort_unstable();
        product
    }

    /// What is left when the factors that `other` shares are taken out.
    pub fn without(&self, other: &Self) -> Self {
        let mut others = other.0.iter().peekable();
        let is_left = |factor: &&Term| {
            while others.next_if(|other| other < factor).is_some() {}
            others.next_if_eq(factor).is_none()
        };
        Self(self.0.iter().filter(is_left).copied().collect())
    }

    pub fn divided_by(&self, other: &Self) -> Option<Self> {
        let mut own = self.0.iter();
        other.0.iter().all(|factor| own.any(|own| own == factor)).then(|| self.without(other))
    }

    pub fn square_root(&self) -> Option<Self> {
        let halves = self.0.chunks(2).map(|pair| (pair.get(1) == pair.first()).then_some(pair[0]));
        halves.collect::<Option<_>>().map(Self)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Polynomial(pub Form<Monomial>);

impl From<Rational> for Polynomial {
    fn from(constant: Rational) -> Self {
        Self::single(Monomial::default(), constant)
    }
}

impl FromIterator<(Monomial, Rational)> for Polynomial {
    fn from_iter<Terms: IntoIterator<Item = (Monomial, Rational)>>(terms: Terms) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let is_like = later.0 == earlier.0;
            if is_like {
                earlier.1 += &later.1;
            }
            is_like
        });
        terms.retain(|term| !term.1.is_zero());
        Self(terms)
    }
}

impl Polynomial {
    pub fn single(monomial: Monomial, coefficient: Rational) -> Self {
        Self(if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] })
    }

    pub fn unknown(unknown: Term) -> Self {
        Self::single(Monomial::of(&[unknown]), Rational::ONE)
    }

    pub fn of_term(theory: &mut Theory, term: Term) -> Self {
        let terms = theory.polynomial(term).unwrap_or_default();
        terms.iter().map(|(factors, by)| (Monomial::of(factors), by.into())).collect()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The work of one pass over it.
    pub fn cost(&self) -> u64 {
        self.0.iter().map(|term| term.1.cost() + term.0.degree() as u64 / 4).sum()
    }

    pub fn degree(&self) -> usize {
        self.0.last().map_or(0, |term| term.0.degree())
    }

    /// Those other than the constant one, in ascending order.
    pub fn monomials(&self) -> impl DoubleEndedIterator<Item = &Monomial> {
        self.0.iter().map(|term| &term.0).filter(|monomial| monomial.degree() > 0)
    }

    pub fn mentions(&self, unknown: Term) -> bool {
        self.monomials().any(|monomial| monomial.0.contains(&unknown))
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Rational {
        coefficient(&self.0, monomial).cloned().unwrap_or_default()
    }

    pub fn constant(&self) -> Rational {
        self.coefficient(&Monomial::default())
    }

    pub fn plus(&self, factor: &Rational, other: &Self) -> Self {
        Self(add_multiple(&self.0, factor, &other.0))
    }

    pub fn without_constant(&self) -> Self {
        Self(self.0.iter().filter(|term| term.0.degree() > 0).cloned().collect())
    }

    /// The factor must not be zero.
    pub fn scaled(mut self, factor: &Rational) -> Self {
        scale(&mut self.0, factor);
        self
    }

    /// The multiple with whole, coprime coefficients, the first positive, and the factor taken out.
    pub fn primitive(mut self) -> (Self, Rational) {
        let content = make_primitive(&mut self.0);
        (self, content)
    }

    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs.map(|(a, b)| (a.0.times(&b.0), &a.1 * &b.1)).collect()
    }

    /// The terms that a monomial divides, divided by it.
    pub fn cofactor(&self, by: &Monomial) -> Self {
        let terms = self.0.iter();
        Self(terms.filter_map(|term| Some((term.0.divided_by(by)?, term.1.clone()))).collect())
    }

    pub fn divided_exactly(&self, divisor: &Self) -> Option<Self> {
        let (leading, factor) = divisor.0.last()?;
        let (mut rest, mut quotient) = (self.clone(), Vec::new());
        while let Some((monomial, coefficient)) = rest.0.last() {
            let term = (monomial.divided_by(leading)?, coefficient / factor);
            rest = rest.plus(&Rational::MINUS_ONE, &divisor.times(&Self(vec![term.clone()])));
            quotient.push(term);
            if quotient.len() > 4 * self.len() {
                return None;
            }
        }
        Some(quotient.into_iter().collect())
    }

    /// A term of type `real` with this polynomial, unless a coefficient is too large for one.
    pub fn term(&self, theory: &mut Theory) -> Option<Term> {
        let mut summands = Vec::with_capacity(self.len());
        for (monomial, coefficient) in &self.0 {
            let mut factors = Factors::new();
            if *coefficient != Rational::ONE || monomial.degree() == 0 {
                factors.push(theory.numeral(coefficient.number(), Type::REAL).ok()?);
            }
            factors.extend(monomial.0.iter().map(|&unknown| match theory.type_of(unknown) {
                Type::INT => theory.build(Op::ToReal, &[unknown], Type::REAL),
                _ => unknown,
            }));
            summands.push(match factors[..] {
                [only] => only,
                _ => theory.build(Op::Multiply, &factors, Type::REAL),
            });
        }
        Some(match summands[..] {
            [] => theory.constant(0.into(), Type::REAL),
            [only] => only,
            _ => theory.build(Op::Add, &summands, Type::REAL),
        })
    }
}
