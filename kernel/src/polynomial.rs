//! The normal form of numeric terms: polynomials with exact coefficients. Integers are read as the
//! reals they are, and any term that is not a ring operation is an unknown.

use crate::error::ensure;
use crate::table::ENTRY_BYTES;
use crate::term::{checked_bits, weight};
use crate::{Error, Node, Number, Op, Result, Term, Theory};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most multiplications of two monomials in one product, and the highest degree.
const MAX_PRODUCT: usize = 1 << 20;
const MAX_DEGREE: usize = 1 << 10;

/// About what a map takes that has one entry.
const NODE_BYTES: usize = 1024;

/// The coefficient, never zero, of each monomial: a sorted list of unknowns.
pub type Polynomial = BTreeMap<Vec<Term>, Number>;

pub(crate) fn constant(value: Number) -> Polynomial {
    if value.is_zero() { Polynomial::new() } else { Polynomial::from([(Vec::new(), value)]) }
}

pub(crate) fn as_constant(polynomial: &Polynomial) -> Option<Number> {
    let only = polynomial.get(&[][..]).filter(|_| polynomial.len() == 1);
    if polynomial.is_empty() { Some(Number::ZERO) } else { only.cloned() }
}

/// Refuses a huge coefficient, and gives about the memory that a monomial takes with any other.
fn bytes(monomial: &[Term], coefficient: &Number) -> Result<usize> {
    Ok(2 * ENTRY_BYTES + size_of_val(monomial) + checked_bits(coefficient)? / 8)
}

/// Nearly all coefficients are whole, and their product needs no reduction to lowest terms.
pub(crate) fn times(a: &Number, b: &Number) -> Number {
    let whole = a.denominator().is_one() && b.denominator().is_one();
    if whole { (a.numerator() * b.numerator()).into() } else { a * b }
}

pub(crate) fn plus(a: &Number, b: &Number) -> Number {
    let whole = a.denominator().is_one() && b.denominator().is_one();
    if whole { (a.numerator() + b.numerator()).into() } else { a + b }
}

impl Theory {
    /// A numeric term's polynomial, as [`crate::Rule::Arithmetic`] sees it. Division counts as a
    /// ring operation only on reals, by a constant other than zero.
    pub fn polynomial(&mut self, root: Term) -> Result<Arc<Polynomial>> {
        ensure(self.checked_type(root)?.is_numeric(), Error::IllTyped)?;
        if let Some(known) = self.scratch.polynomials.get(&root).cloned() {
            return self.charge(1).map(|()| known);
        }
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            self.charge(1)?;
            if expanded {
                let polynomial = self.combine(term)?;
                let polynomial = self.keep(polynomial)?;
                self.scratch.polynomials.insert(term, polynomial);
            } else if !self.scratch.polynomials.contains_key(&term) {
                stack.push((term, true));
                stack.extend(self.operands(term).iter().map(|&operand| (operand, false)));
            }
        }
        Ok(self.scratch.polynomials[&root].clone())
    }

    /// Takes room for a polynomial that outlasts the inference.
    pub(crate) fn keep(&mut self, polynomial: Polynomial) -> Result<Arc<Polynomial>> {
        self.occupy(NODE_BYTES)?;
        for (monomial, coefficient) in &polynomial {
            self.occupy(bytes(monomial, coefficient)?)?;
        }
        Ok(Arc::new(polynomial))
    }

    fn operands(&self, term: Term) -> &[Term] {
        let Node { op, args, ty } = self.node(term);
        match op {
            Op::Add | Op::Multiply | Op::Subtract | Op::Negate | Op::ToReal => args,
            Op::Divide if *ty == crate::Type::REAL => args,
            _ => &[],
        }
    }

    fn combine(&mut self, term: Term) -> Result<Polynomial> {
        let known = |operand| self.scratch.polynomials[operand].clone();
        let operands: Vec<_> = self.operands(term).iter().map(known).collect();
        let divisor = operands.get(1).and_then(|divisor| as_constant(divisor));
        let scales = match (self.op(term), divisor) {
            (Op::Number(_), _) => {
                return Ok(self.number(term).cloned().map(constant).unwrap_or_default());
            }
            (Op::Multiply, _) => {
                let one = constant(Number::ONE);
                return operands
                    .iter()
                    .try_fold(one, |product, next| self.multiply(&product, next));
            }
            (Op::Add | Op::ToReal, _) => vec![Number::ONE; operands.len()],
            (Op::Subtract, _) => vec![Number::ONE, Number::NEG_ONE],
            (Op::Negate, _) => vec![Number::NEG_ONE],
            (Op::Divide, Some(divisor)) if !divisor.is_zero() => vec![Number::ONE / divisor],
            _ => return Ok(Polynomial::from([(vec![term], Number::ONE)])),
        };
        let mut sum = Polynomial::new();
        for (scale, operand) in scales.iter().zip(&operands) {
            self.add_multiple(&mut sum, scale, &[], operand)?;
        }
        Ok(sum)
    }

    pub(crate) fn multiply(&mut self, left: &Polynomial, right: &Polynomial) -> Result<Polynomial> {
        ensure(left.len().saturating_mul(right.len()) <= MAX_PRODUCT, Error::TooLarge)?;
        let mut product = Polynomial::new();
        for (monomial, coefficient) in left {
            self.add_multiple(&mut product, coefficient, monomial, right)?;
        }
        Ok(product)
    }

    /// Adds `scale * by * addend` to `sum`.
    pub(crate) fn add_multiple(
        &mut self,
        sum: &mut Polynomial,
        scale: &Number,
        by: &[Term],
        addend: &Polynomial,
    ) -> Result<()> {
        for (monomial, coefficient) in addend {
            let mut monomial = Cow::Borrowed(&monomial[..]);
            if !by.is_empty() {
                monomial.to_mut().extend(by);
                monomial.to_mut().sort_unstable();
            }
            self.add_monomial(sum, scale, &monomial, coefficient)?;
        }
        Ok(())
    }

    /// Adds `scale * (high - low - gap)` to `sum`, a monomial of the difference at a time. The gap is
    /// 1 or 0.
    pub(crate) fn add_difference(
        &mut self,
        sum: &mut Polynomial,
        scale: &Number,
        [high, low]: [&Polynomial; 2],
        has_gap: bool,
    ) -> Result<()> {
        let mut constant = Number::ZERO;
        let only_low = low.keys().filter(|&monomial| !high.contains_key(monomial));
        for monomial in high.keys().chain(only_low) {
            let mut difference = high.get(monomial).cloned().unwrap_or_default();
            if let Some(subtracted) = low.get(monomial) {
                difference = plus(&difference, &-subtracted);
                if high.contains_key(monomial) {
                    self.charge(1 + monomial.len() + weight(subtracted)?)?;
                }
            }
            if monomial.is_empty() {
                constant = difference;
            } else if !difference.is_zero() {
                self.add_monomial(sum, scale, monomial, &difference)?;
            }
        }
        if has_gap {
            checked_bits(&constant)?;
            constant = plus(&constant, &Number::NEG_ONE);
        }
        if constant.is_zero() { Ok(()) } else { self.add_monomial(sum, scale, &[], &constant) }
    }

    fn add_monomial(
        &mut self,
        sum: &mut Polynomial,
        scale: &Number,
        monomial: &[Term],
        coefficient: &Number,
    ) -> Result<()> {
        ensure(monomial.len() <= MAX_DEGREE, Error::TooLarge)?;
        self.charge(1 + monomial.len() + weight(scale)? + weight(coefficient)?)?;
        let product = if scale.is_one() { coefficient.clone() } else { times(scale, coefficient) };
        match sum.get_mut(monomial) {
            _ if product.is_zero() => {}
            None => {
                self.borrow(bytes(monomial, &product)?)?;
                sum.insert(monomial.into(), product);
            }
            Some(present) => {
                self.weigh(present)?;
                *present = plus(present, &product);
                self.borrow(checked_bits(present)? / 8)?;
                if present.is_zero() {
                    sum.remove(monomial);
                }
            }
        }
        Ok(())
    }
}
