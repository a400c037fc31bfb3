//! The linear equations that a set of vectors satisfies. They are found modulo a prime, where
//! nothing overflows, and read back as equations with small whole coefficients.

use crate::terms::{combined, sum};
use certes_base::Build;
use certes_kernel::{Number, Op, Term, Theory, Type};
use dashu_int::IBig;

const PRIME: u64 = (1 << 61) - 1;
/// An equation with a larger numerator or denominator is an accident of too few samples.
const MAX_COEFFICIENT: i128 = 1 << 26;

/// A number modulo the prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Residue(u64);

impl Residue {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn of_integer(integer: i64) -> Self {
        Self(integer.rem_euclid(PRIME as i64) as u64)
    }

    pub fn of(number: &Number) -> Self {
        let reduce =
            |whole: IBig| Self::of_integer(i64::try_from(whole % IBig::from(PRIME)).unwrap_or(0));
        reduce(number.numerator().clone()) * reduce(number.denominator().clone().into()).inverse()
    }

    fn inverse(self) -> Self {
        let bits = (0..61).rev().map(|bit| (PRIME - 2) >> bit & 1 == 1);
        bits.fold(Self::ONE, |power, is_set| power * power * if is_set { self } else { Self::ONE })
    }

    /// The small fraction that has this residue, by Euclid's algorithm stopped half way.
    fn fraction(self) -> Option<(i128, i128)> {
        let (mut old, mut new) = ((i128::from(PRIME), 0), (i128::from(self.0), 1_i128));
        while new.0 > MAX_COEFFICIENT {
            let quotient = old.0 / new.0;
            (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1));
        }
        (new.1.abs() <= MAX_COEFFICIENT).then_some((new.0 * new.1.signum(), new.1.abs()))
    }
}

impl std::ops::Add for Residue {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        Self(if sum >= PRIME { sum - PRIME } else { sum })
    }
}

impl std::ops::Mul for Residue {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self(product as u64 & PRIME) + Self((product >> 61) as u64)
    }
}

/// Each equation gives its last column by earlier ones that no equation gives. So with the simplest
/// columns first, the equations are in their simplest form.
#[derive(Clone)]
pub struct Hull {
    /// The coefficients of each, up to its last column, whose coefficient is one.
    equations: Vec<Vec<Residue>>,
}

impl Hull {
    /// Before any vector, every column is zero.
    pub fn new(columns: usize) -> Self {
        let unit = |column| [vec![Residue::ZERO; column], vec![Residue::ONE]].concat();
        Self { equations: (0..columns).map(unit).collect() }
    }

    pub fn equations(&self) -> impl Iterator<Item = &[Residue]> {
        self.equations.iter().map(Vec::as_slice)
    }

    pub fn is_dependent(&self, column: usize) -> bool {
        self.equations().any(|equation| equation.len() == column + 1)
    }

    /// Keeps the equations that the vector satisfies too, and returns the work that it took.
    pub fn add(&mut self, vector: &[Residue]) -> u64 {
        let work = self.equations().map(|equation| equation.len() as u64).sum::<u64>() / 16;
        let errors: Vec<_> = self.equations().map(|equation| error(equation, vector)).collect();
        let Some(first) = errors.iter().position(|&error| error != Residue::ZERO) else {
            return work;
        };
        let pivot = self.equations.remove(first);
        let scale = errors[first].inverse() * Residue(PRIME - 1);
        for (equation, &error) in self.equations[first..].iter_mut().zip(&errors[first + 1..]) {
            for (coefficient, &other) in equation.iter_mut().zip(&pivot) {
                *coefficient = *coefficient + other * scale * error;
            }
        }
        2 * work
    }
}

/// Zero if the vector satisfies the equation.
pub fn error(equation: &[Residue], vector: &[Residue]) -> Residue {
    equation.iter().zip(vector).fold(Residue::ZERO, |sum, (&a, &b)| sum + a * b)
}

/// The equation as a formula, with its last column on the left and no negative coefficient.
/// `factors` gives the terms of which a column is the product.
pub fn formula(
    theory: &mut Theory,
    equation: &[Residue],
    factors: impl Fn(usize) -> Vec<Term>,
) -> Option<Term> {
    let used = equation.iter().enumerate().rev().filter(|entry| *entry.1 != Residue::ZERO);
    let fractions = used.map(|(column, residue)| Some((factors(column), residue.fraction()?)));
    let fractions = fractions.collect::<Option<Vec<_>>>()?;
    let common = fractions.iter().try_fold(1, |common: i128, (_, (_, denominator))| {
        Some(common / gcd(common, *denominator) * denominator).filter(|&it| it <= MAX_COEFFICIENT)
    })?;
    let is_real = fractions.iter().flat_map(|it| &it.0).any(|&it| theory.type_of(it) == Type::REAL);
    let ty = if is_real { Type::REAL } else { Type::INT };
    let mut sides = [Vec::new(), Vec::new()];
    for (mut factors, (numerator, denominator)) in fractions {
        let coefficient = numerator * (common / denominator);
        for factor in factors.iter_mut().filter(|_| is_real) {
            *factor = theory.term(Op::ToReal, &[*factor], ty).unwrap_or(*factor);
        }
        if coefficient.abs() != 1 || factors.is_empty() {
            factors.insert(0, theory.constant(coefficient.abs().into(), ty));
        }
        sides[usize::from(coefficient < 0)].extend(combined(theory, Op::Multiply, &factors));
    }
    let [left, right] = sides.map(|side| sum(theory, side, Number::ZERO, ty));
    Some(theory.equal(left, right))
}

pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hull_of_triangular_numbers_is_their_closed_form() {
        let mut hull = Hull::new(4);
        for n in -3..9 {
            hull.add(&[1, n, n * (n + 1) / 2, n * n].map(Residue::of_integer));
        }
        let fractions = |equation: &[Residue]| equation.iter().map(|it| it.fraction()).collect();
        let equations: Vec<Option<Vec<_>>> = hull.equations().map(fractions).collect();
        assert_eq!(equations, [Some(vec![(0, 1), (1, 1), (-2, 1), (1, 1)])]);
    }

    #[test]
    fn a_large_negative_number_has_a_residue() {
        let number = Number::from(-(IBig::from(PRIME) * IBig::from(PRIME) + IBig::from(5)));
        assert_eq!(Residue::of(&number), Residue::of_integer(-5));
    }

    #[test]
    fn a_fraction_is_read_back_from_its_residue() {
        let number = Number::from(-7) / Number::from(12);
        assert_eq!(Residue::of(&number).fraction(), Some((-7, 12)));
    }
}
