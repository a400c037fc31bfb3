//! Exact rationals that stay in machine words while they can.

use certes_kernel::Number;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd};
use std::cmp::Ordering;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// In lowest terms, and `Small` whenever it fits, so that equality is structural.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rational {
    /// The numerator is never `i64::MIN`, and the denominator is positive.
    Small(i64, NonZeroI64),
    Big(Box<Number>),
}

use Rational::{Big, Small};

fn gcd(a: i64, b: i64) -> i64 {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b > 1 {
        (a, b) = (b, a % b);
    }
    if b == 1 { 1 } else { a as i64 }
}

/// A fraction that is already in lowest terms.
#[inline]
fn small(numerator: i64, denominator: i64) -> Option<Rational> {
    (numerator != i64::MIN).then_some(Small(numerator, NonZeroI64::new(denominator)?))
}

fn add_fractions(a: i64, b: i64, c: i64, d: i64) -> Option<Rational> {
    let common = gcd(b, d);
    let numerator = a.checked_mul(d / common)?.checked_add(c.checked_mul(b / common)?)?;
    let excess = gcd(numerator, common);
    small(numerator / excess, (b / common).checked_mul(d / excess)?)
}

fn multiply_fractions(a: i64, b: i64, c: i64, d: i64) -> Option<Rational> {
    let (first, second) = (gcd(a, d), gcd(c, b));
    small((a / first).checked_mul(c / second)?, (b / second).checked_mul(d / first)?)
}

impl Rational {
    pub const ZERO: Self = Small(0, UNIT);
    pub const ONE: Self = Small(1, UNIT);
    pub const MINUS_ONE: Self = Small(-1, UNIT);

    pub fn number(&self) -> Number {
        match self {
            Small(numerator, UNIT) => (*numerator).into(),
            Small(numerator, denominator) => {
                Number::from_parts((*numerator).into(), denominator.get().unsigned_abs().into())
            }
            Big(number) => (**number).clone(),
        }
    }

    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Small(whole, UNIT) => Some(*whole),
            _ => None,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        match self {
            Small(numerator, _) => *numerator > 0,
            Big(number) => *number.numerator() > IBig::ZERO,
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        !self.is_zero() && !self.is_positive()
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Small(_, denominator) => *denominator == UNIT,
            Big(number) => number.denominator().is_one(),
        }
    }

    /// The bits in the numerator and the denominator together.
    pub fn bits(&self) -> usize {
        match self {
            Small(numerator, denominator) => {
                (128 - numerator.abs().leading_zeros() - denominator.leading_zeros()) as usize
            }
            Big(number) => number.numerator().bit_len() + number.denominator().bit_len(),
        }
    }

    /// The work of one operation on this number.
    #[inline]
    pub fn cost(&self) -> u64 {
        match self {
            Small(_, UNIT) => 1,
            Small(..) => 4,
            Big(_) => 40 + (self.bits() as u64 / 64).pow(2),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        match self {
            Small(numerator, denominator) => Small(numerator.div_euclid(denominator.get()), UNIT),
            Big(number) => Number::from(number.floor()).into(),
        }
    }

    pub fn ceiling(&self) -> Self {
        -&(-self).floor()
    }

    pub fn round(&self) -> Self {
        (self + &Self::from(2).inverse()).floor()
    }

    /// The number must not be zero.
    pub fn inverse(&self) -> Self {
        let quick = match self {
            Small(top, bottom) => small(bottom.get() * top.signum(), top.abs()),
            Big(_) => None,
        };
        quick.unwrap_or_else(|| (Number::ONE / self.number()).into())
    }

    /// The greatest number of which both are whole multiples.
    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Small(0, _), only) | (only, Small(0, _)) => only.abs(),
            (Small(a, UNIT), Small(b, UNIT)) => Small(gcd(*a, *b), UNIT),
            _ => {
                let (a, b) = (self.number(), other.number());
                let common = a.denominator().gcd(b.denominator());
                let denominator = a.denominator() / common * b.denominator();
                Number::from_parts(a.numerator().gcd(b.numerator()).into(), denominator).into()
            }
        }
    }

    #[inline(never)]
    fn add_slowly(&self, other: &Self) -> Self {
        let quick = match (self, other) {
            (Small(a, b), Small(c, d)) => add_fractions(*a, b.get(), *c, d.get()),
            _ => None,
        };
        quick.unwrap_or_else(|| (self.number() + other.number()).into())
    }

    #[inline(never)]
    fn multiply_slowly(&self, other: &Self) -> Self {
        let quick = match (self, other) {
            (Small(0, _), _) | (_, Small(0, _)) => Some(Self::ZERO),
            (Small(a, b), Small(c, d)) => multiply_fractions(*a, b.get(), *c, d.get()),
            _ => None,
        };
        quick.unwrap_or_else(|| (self.number() * other.number()).into())
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i32> for Rational {
    fn from(value: i32) -> Self {
        Small(value.into(), UNIT)
    }
}

impl From<&Number> for Rational {
    fn from(number: &Number) -> Self {
        let parts =
            i64::try_from(number.numerator()).ok().zip(i64::try_from(number.denominator()).ok());
        parts
            .and_then(|(numerator, denominator)| small(numerator, denominator))
            .unwrap_or_else(|| Big(Box::new(number.clone())))
    }
}

impl From<Number> for Rational {
    fn from(number: Number) -> Self {
        Self::from(&number)
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        if let (Small(a, UNIT), Small(b, UNIT)) = (self, other)
            && let Some(sum) = a.checked_add(*b).and_then(|sum| small(sum, 1))
        {
            return sum;
        }
        self.add_slowly(other)
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        if let (Small(a, UNIT), Small(b, UNIT)) = (self, other)
            && let Some(product) = a.checked_mul(*b).and_then(|product| small(product, 1))
        {
            return product;
        }
        self.multiply_slowly(other)
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match self {
            Small(numerator, denominator) => Small(-numerator, *denominator),
            Big(number) => Big(Box::new(-&**number)),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: Self) -> Rational {
        self.add(&other.neg())
    }
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        self.mul(&other.inverse())
    }
}

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Small(a, b), Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.number().cmp(&other.number()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_numbers_around_overflow() {
        let edges = [0, 1, -1, 2, 6, -15, 1 << 32, i64::MAX, i64::MIN, i64::MIN + 1, 1 << 62];
        let fractions = edges.iter().flat_map(|&top| {
            [1, 2, 9, u64::MAX >> 1, u64::MAX]
                .map(|bottom| Number::from_parts(top.into(), bottom.into()))
        });
        let numbers: Vec<_> = fractions.collect();
        for a in &numbers {
            let x = Rational::from(a);
            assert_eq!(x.floor(), Number::from(a.floor()).into());
            for b in &numbers {
                let y = Rational::from(b);
                assert_eq!(&x + &y, (a + b).into());
                assert_eq!(&x - &y, (a - b).into());
                assert_eq!(&x * &y, (a * b).into());
                assert_eq!(x.cmp(&y), a.cmp(b));
                if !y.is_zero() {
                    assert_eq!(&x / &y, (a / b).into());
                    assert!((&x / &x.gcd(&y)).is_integer());
                }
            }
        }
    }
}
