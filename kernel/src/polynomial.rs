//! The normal form of numeric terms: polynomials with exact coefficients. Integers are read as the
//! reals they are, and any term that is not a ring operation is an unknown.

use crate::error::ensure;
use crate::term::checked_bits;
use crate::{Error, Node, Number, Op, Result, Term, Theory};
use std::collections::btree_map::{BTreeMap, Entry};
use std::sync::Arc;

/// The most multiplications of two monomials in one product, and the highest degree.
const MAX_PRODUCT: usize = 1 << 20;
const MAX_DEGREE: usize = 1 << 10;

/// The coefficient, never zero, of each monomial: a sorted list of unknowns.
pub type Polynomial = BTreeMap<Vec<Term>, Number>;

pub(crate) fn constant(value: Number) -> Polynomial {
    if value.is_zero() { Polynomial::new() } else { Polynomial::from([(Vec::new(), value)]) }
}

pub(crate) fn as_constant(polynomial: &Polynomial) -> Option<Number> {
    let only = polynomial.get(&[][..]).filter(|_| polynomial.len() == 1);
    if polynomial.is_empty() { Some(Number::ZERO) } else { only.cloned() }
}

/// Nearly all coefficients are whole, and their product needs no reduction to lowest terms.
fn times(a: &Number, b: &Number) -> Number {
    let whole = a.denominator().is_one() && b.denominator().is_one();
    if whole { (a.numerator() * b.numerator()).into() } else { a * b }
}

impl Theory {
    /// A numeric term's polynomial, as [`crate::Rule::Arithmetic`] sees it. Division counts as a
    /// ring operation only on reals, by a constant other than zero.
    pub fn polynomial(&mut self, root: Term) -> Result<Arc<Polynomial>> {
        ensure(self.checked_type(root)?.is_numeric(), Error::IllTyped)?;
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            self.charge(1)?;
            if expanded {
                let polynomial = self.combine(term)?;
                self.scratch.polynomials.insert(term, Arc::new(polynomial));
            } else if !self.scratch.polynomials.contains_key(&term) {
                stack.push((term, true));
                stack.extend(self.operands(term).iter().map(|&operand| (operand, false)));
            }
        }
        Ok(self.scratch.polynomials[&root].clone())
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
            let mut monomial = [by, monomial].concat();
            ensure(monomial.len() <= MAX_DEGREE, Error::TooLarge)?;
            monomial.sort_unstable();
            self.charge(1 + monomial.len())?;
            self.weigh(scale)?;
            self.weigh(coefficient)?;
            let product = times(scale, coefficient);
            match sum.entry(monomial) {
                _ if product.is_zero() => {}
                Entry::Vacant(absent) => _ = checked_bits(absent.insert(product))?,
                Entry::Occupied(mut present) => {
                    self.weigh(present.get())?;
                    *present.get_mut() += product;
                    checked_bits(present.get())?;
                    if present.get().is_zero() {
                        present.remove();
                    }
                }
            }
        }
        Ok(())
    }
}
