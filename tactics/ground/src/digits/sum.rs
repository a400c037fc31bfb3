//! Integers as weighted sums of truth values.

use certes_base::Build;
use certes_kernel::{Literal, Op, Term, Theory, Type};
use dashu_int::IBig;
use std::collections::BTreeMap;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Sum {
    pub constant: IBig,
    /// The weight, never zero, that each positive literal adds if it holds.
    pub weights: BTreeMap<Literal, IBig>,
}

/// One if the literal holds, and else zero. Arithmetic sees one unknown for a literal and its
/// negation.
pub(super) fn indicator(theory: &mut Theory, literal: Literal) -> Term {
    let [zero, one] = [0, 1].map(|value| theory.int(value));
    if literal.atom() == Term::TRUE {
        return if literal.is_positive() { one } else { zero };
    }
    let positive = theory.ite(literal.atom(), one, zero);
    if literal.is_positive() {
        positive
    } else {
        theory.arithmetic_term(Op::Subtract, &[one, positive])
    }
}

pub(super) fn power(exponent: usize) -> IBig {
    IBig::ONE << exponent
}

pub(super) fn numeral(theory: &mut Theory, value: &IBig) -> Term {
    theory.constant(value.clone().into(), Type::INT)
}

impl Sum {
    /// Least significant first.
    pub fn of_digits(digits: &[Literal]) -> Self {
        let mut sum = Self::default();
        digits.iter().enumerate().for_each(|(place, &digit)| sum.add(digit, &power(place)));
        sum
    }

    pub fn add(&mut self, literal: Literal, weight: &IBig) {
        if !literal.is_positive() {
            self.constant += weight;
            return self.add(!literal, &-weight);
        } else if literal.atom() == Term::TRUE {
            return self.constant += weight;
        }
        let total = self.weights.entry(literal).or_default();
        *total += weight;
        if total.is_zero() {
            self.weights.remove(&literal);
        }
    }

    pub fn add_multiple(&mut self, factor: &IBig, other: &Self) {
        self.constant += factor * &other.constant;
        other.weights.iter().for_each(|(&literal, weight)| self.add(literal, &(factor * weight)));
    }

    /// The least value, and the literals that add to it, each with a positive weight.
    pub fn ascending(&self) -> (IBig, Vec<(Literal, IBig)>) {
        let (mut least, mut parts) = (self.constant.clone(), Vec::new());
        for (&literal, weight) in &self.weights {
            if *weight < IBig::ZERO {
                least += weight;
                parts.push((!literal, -weight));
            } else {
                parts.push((literal, weight.clone()));
            }
        }
        (least, parts)
    }

    /// The least and the greatest value.
    pub fn range(&self) -> [IBig; 2] {
        let (least, parts) = self.ascending();
        [least.clone(), parts.into_iter().fold(least, |sum, part| sum + part.1)]
    }

    pub fn value(&self, holds: impl Fn(Literal) -> bool) -> IBig {
        let held = self.weights.iter().filter(|(literal, _)| holds(**literal));
        held.fold(self.constant.clone(), |sum, (_, weight)| sum + weight)
    }

    pub fn term(&self, theory: &mut Theory) -> Term {
        let mut summands = vec![numeral(theory, &self.constant)];
        for (&literal, weight) in &self.weights {
            let factors = [numeral(theory, weight), indicator(theory, literal)];
            summands.push(theory.arithmetic_term(Op::Multiply, &factors));
        }
        if let [only] = summands[..] { only } else { theory.arithmetic_term(Op::Add, &summands) }
    }
}
