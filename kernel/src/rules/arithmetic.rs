//! Integer and real arithmetic: contradictory sums, the order, and division.

use super::Conclusion;
use crate::error::ensure;
use crate::polynomial::{as_constant, constant};
use crate::*;
use std::cmp::Ordering;

/// What is known of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Zero,
    Positive,
    Nonnegative,
    Nonzero,
    Unknown,
}

use Sign::{Nonnegative, Nonzero, Positive, Unknown, Zero};

impl Sign {
    fn of(value: &Number) -> Self {
        match value.cmp(&Number::ZERO) {
            Ordering::Equal => Zero,
            Ordering::Greater => Positive,
            Ordering::Less => Nonzero,
        }
    }

    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Zero, _) | (_, Zero) => Zero,
            (Positive, sign) | (sign, Positive) => sign,
            _ if self == other => self,
            _ => Unknown,
        }
    }

    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Zero, sign) | (sign, Zero) => sign,
            (Nonnegative, Nonnegative) => Nonnegative,
            (Positive | Nonnegative, Positive | Nonnegative) => Positive,
            _ => Unknown,
        }
    }

    fn admits(self, value: &Number) -> bool {
        match self {
            Zero => value.is_zero(),
            Positive => *value > Number::ZERO,
            Nonnegative => *value >= Number::ZERO,
            Nonzero => !value.is_zero(),
            Unknown => true,
        }
    }
}

impl Theory {
    /// ```text
    /// --------------------------    if a sum of products of the Hi, squares and terms comes to a
    /// |- not H1 \/ .. \/ not Hn     constant that does not have the sign they give it
    /// ```
    /// Were all the hypotheses true, each factor would have its sign, and so would the sum.
    pub(crate) fn arithmetic(&mut self, summands: &[Summand]) -> Conclusion {
        let mut clause = Vec::with_capacity(summands.len());
        let (mut sum, mut sign) = (Polynomial::new(), Zero);
        for Summand { coefficient, factors } in summands {
            self.weigh(coefficient)?;
            // Nearly every summand is so, and needs no polynomial of its own.
            if let [Factor::Hypothesis(only)] = factors[..] {
                clause.push(!only);
                let ([high, low], has_gap, own) = self.hypothesis(only)?;
                let (high, low) = (self.polynomial(high)?, self.polynomial(low)?);
                self.add_difference(&mut sum, coefficient, [&high, &low], has_gap)?;
                sign = sign.plus(Sign::of(coefficient).times(own));
                continue;
            }
            let (mut product, mut product_sign) = (None, Sign::of(coefficient));
            for &factor in factors {
                if let Factor::Hypothesis(hypothesis) = factor {
                    clause.push(!hypothesis);
                }
                let (value, value_sign) = self.factor(factor)?;
                product = Some(match product {
                    Some(earlier) => self.multiply(&earlier, &value)?,
                    None => value,
                });
                product_sign = product_sign.times(value_sign);
            }
            let product = product.unwrap_or_else(|| constant(Number::ONE));
            self.add_multiple(&mut sum, coefficient, &[], &product)?;
            sign = sign.plus(product_sign);
        }
        ensure(sign != Unknown, Error::UnknownSign)?;
        let contradictory = as_constant(&sum).is_some_and(|value| !sign.admits(&value));
        ensure(contradictory, Error::NoContradiction).map(|()| clause)
    }

    fn factor(&mut self, factor: Factor) -> Result<(Polynomial, Sign)> {
        let (term, other, sign) = match factor {
            Factor::Hypothesis(hypothesis) => {
                let ([high, low], has_gap, sign) = self.hypothesis(hypothesis)?;
                let mut value = Polynomial::new();
                for (scale, side) in [(Number::ONE, high), (Number::NEG_ONE, low)] {
                    let side = self.polynomial(side)?;
                    self.add_multiple(&mut value, &scale, &[], &side)?;
                }
                if has_gap {
                    self.add_multiple(&mut value, &Number::NEG_ONE, &[], &constant(Number::ONE))?;
                }
                return Ok((value, sign));
            }
            Factor::Square(term) => (term, self.polynomial(term)?, Nonnegative),
            Factor::Term(term) => (term, constant(Number::ONE).into(), Unknown),
        };
        let value = self.polynomial(term)?;
        Ok((self.multiply(&value, &other)?, sign))
    }

    /// A hypothesis as the sign of `high - low`, less 1 if there is a gap.
    ///
    /// The only use of integrality: between integers, `a < b` is `b - a - 1 >= 0`. Cuts and
    /// branches follow from it, by cases on a new inequality.
    fn hypothesis(&self, literal: Literal) -> Result<([Term; 2], bool, Sign)> {
        let node = self.checked_node(literal.atom())?;
        let (low, high, sign) = match (node.op, &node.args[..], literal.is_positive()) {
            (Op::Equal, &[a, b], true) => (a, b, Zero),
            (Op::Equal, &[a, b], false) => (a, b, Nonzero),
            (Op::LessEqual, &[a, b], true) | (Op::Less, &[b, a], false) => (a, b, Nonnegative),
            (Op::Less, &[a, b], true) | (Op::LessEqual, &[b, a], false) => (a, b, Positive),
            _ => return Err(Error::NotApplicable(literal.atom())),
        };
        let has_gap = sign == Positive && self.type_of(low) == Type::INT;
        Ok(([high, low], has_gap, if has_gap { Nonnegative } else { sign }))
    }

    /// `|- a = b \/ a < b \/ b < a`. The order on numbers is total.
    pub(crate) fn trichotomy(&mut self, a: Term, b: Term) -> Conclusion {
        let cases = [(Op::Equal, [a, b]), (Op::Less, [a, b]), (Op::Less, [b, a])];
        cases.into_iter().map(|(op, sides)| self.atom(op, &sides)).collect()
    }

    /// The meaning of division, by number. Nothing is said of a zero divisor.
    /// ```text
    /// a / b, reals                 0: b = 0, a = b * (a / b)
    /// a / b or a mod b, integers   0: b = 0, a = b * (a / b) + a mod b    1: b = 0, 0 <= a mod b
    ///                              2: b <= 0, a mod b < b                 3: 0 <= b, a mod b < -b
    /// floor x                      0: real (floor x) <= x                 1: x < real (floor x) + 1
    /// ```
    pub(crate) fn division(&mut self, term: Term, index: u32) -> Conclusion {
        let Node { op, args, ty } = self.checked_node(term)?.clone();
        let (a, b) = match (op, &args[..], index) {
            (Op::Divide | Op::Modulo, &[a, b], _) => (a, b),
            (Op::Floor, &[x], 0 | 1) => return self.floor(term, x, index),
            _ => return Err(Error::NotApplicable(term)),
        };
        let zero = self.numeral(Number::ZERO, ty)?;
        let unspecified = self.atom(Op::Equal, &[b, zero])?;
        let quotient = self.term(Op::Divide, &[a, b], ty)?;
        let multiple = self.term(Op::Multiply, &[b, quotient], ty)?;
        if ty == Type::REAL {
            ensure(index == 0, Error::NotApplicable(term))?;
            return Ok(vec![unspecified, self.atom(Op::Equal, &[a, multiple])?]);
        }
        let remainder = self.term(Op::Modulo, &[a, b], ty)?;
        let (unless, relation, sides) = match index {
            0 => (unspecified, Op::Equal, [a, self.term(Op::Add, &[multiple, remainder], ty)?]),
            1 => (unspecified, Op::LessEqual, [zero, remainder]),
            2 => (self.atom(Op::LessEqual, &[b, zero])?, Op::Less, [remainder, b]),
            3 => (
                self.atom(Op::LessEqual, &[zero, b])?,
                Op::Less,
                [remainder, self.term(Op::Negate, &[b], ty)?],
            ),
            _ => return Err(Error::NotApplicable(term)),
        };
        Ok(vec![unless, self.atom(relation, &sides)?])
    }

    fn floor(&mut self, floor: Term, of: Term, index: u32) -> Conclusion {
        let below = self.term(Op::ToReal, &[floor], Type::REAL)?;
        let one = self.numeral(Number::ONE, Type::REAL)?;
        let above = self.term(Op::Add, &[below, one], Type::REAL)?;
        let (relation, sides) =
            if index == 0 { (Op::LessEqual, [below, of]) } else { (Op::Less, [of, above]) };
        Ok(vec![self.atom(relation, &sides)?])
    }
}
