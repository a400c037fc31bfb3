//! Sums of weighted gates, brought to binary by columns of full adders.
//!
//! Functions here and in the neighbouring files run twice: first for the gates alone, and again
//! with `rows` if a proof is wanted, to note the equations that rewrite the input to the output.

use crate::proof::Row;
use crate::{Builder, power};
use certes_base::Build;
use certes_base::words::{IBig, UBig, Word};
use certes_kernel::{Literal, Result, Term, Theorem};
use dashu_int::ops::{BitTest, UnsignedAbs};
use std::collections::{BTreeMap, VecDeque};

/// A weight that counts where the gate is true.
pub type Weighted = (IBig, Literal);

pub type Rows<'a> = Option<&'a mut Vec<Row>>;

/// `constant`, plus `2^i` for each true gate of column `i`.
pub struct Columns {
    pub constant: IBig,
    gates: Vec<Vec<Literal>>,
}

fn ones(number: &UBig) -> impl Iterator<Item = usize> {
    (number.trailing_zeros().unwrap_or(0)..number.bit_len()).filter(|&at| number.bit(at))
}

/// The powers of two to add and those to subtract, which are fewer for a number such as 15.
fn signed_digits(number: UBig) -> [UBig; 2] {
    let (half, three_halves) = (&number >> 1, &number + (&number >> 1));
    let changes: UBig = &half ^ &three_halves;
    if changes.count_ones() < number.count_ones() {
        [three_halves & &changes, half & changes]
    } else {
        [number, UBig::ZERO]
    }
}

impl Columns {
    /// With a word, the sum matters only modulo its power of two.
    pub fn new(parts: &[Weighted], word: Option<Word>) -> Self {
        let mut weights: BTreeMap<Literal, IBig> = BTreeMap::new();
        for (weight, gate) in parts {
            if gate.is_positive() {
                *weights.entry(*gate).or_default() += weight;
            } else {
                *weights.entry(Literal::TRUE).or_default() += weight;
                *weights.entry(!*gate).or_default() -= weight;
            }
        }
        let constant = weights.remove(&Literal::TRUE).unwrap_or_default();
        let mut columns = Self { constant, gates: Vec::new() };
        for (gate, weight) in weights {
            let weight = word.map_or(weight.clone(), |word| word.to_signed(&word.wrap(&weight)));
            let is_negative = weight < IBig::ZERO;
            let [added, subtracted] = signed_digits(weight.unsigned_abs());
            ones(&added).for_each(|position| columns.add(position, gate, is_negative));
            ones(&subtracted).for_each(|position| columns.add(position, gate, !is_negative));
        }
        columns
    }

    fn add(&mut self, position: usize, gate: Literal, is_negative: bool) {
        if self.gates.len() <= position {
            self.gates.resize(position + 1, Vec::new());
        }
        if is_negative {
            self.constant -= power(position);
        }
        self.gates[position].push(if is_negative { !gate } else { gate });
    }

    pub fn greatest(&self) -> IBig {
        let columns = self.gates.iter().enumerate();
        columns
            .fold(self.constant.clone(), |sum, (at, gates)| sum + (IBig::from(gates.len()) << at))
    }
}

/// Binary digits as a sum.
pub fn weighted(bits: &[Literal]) -> Vec<Weighted> {
    let set = bits.iter().enumerate().filter(|(_, bit)| **bit != Literal::FALSE);
    set.map(|(position, &bit)| (power(position), bit)).collect()
}

impl Builder<'_> {
    /// One where the gate is true and else zero. Only atoms get an indicator, so that the kernel's
    /// polynomials know what constants and negations are worth.
    pub(super) fn digit(&mut self, gate: Literal) -> Term {
        match gate {
            Literal::TRUE => self.int(1),
            Literal::FALSE => self.int(0),
            _ if gate.is_positive() => self.indicator(gate.atom()),
            _ => {
                let (one, indicator) = (self.int(1), self.indicator(gate.atom()));
                self.minus(one, indicator)
            }
        }
    }

    pub(super) fn sum_of(&mut self, parts: &[Weighted]) -> Term {
        let mut summands = Vec::new();
        for (weight, gate) in parts {
            let digit = self.digit(*gate);
            summands.push(self.scaled(weight.clone(), digit));
        }
        self.total(&summands)
    }

    /// The number that binary digits denote.
    pub(super) fn value_of(&mut self, bits: &[Literal]) -> Term {
        self.sum_of(&weighted(bits))
    }

    /// The indicator of the gate is its [digit](Self::digit).
    pub(super) fn indicator_is_digit(&mut self, gate: Literal) -> Result<Theorem> {
        let formula = self.term_of(gate);
        let (indicator, digit) = (self.indicator(formula), self.digit(gate));
        let statement = self.equal(indicator, digit);
        self.computed_law(statement, &[gate])
    }

    /// The sum that `to_nat` makes of the bits is their [value](Self::value_of).
    pub(super) fn sum_is_value(&mut self, bits: &[Literal]) -> Result<Theorem> {
        let (terms, mut rows) = (self.terms_of(bits), Vec::new());
        let sides = [self.weighted_sum(&terms), self.value_of(bits)];
        if let Some(&theorem) = self.proofs.integers.get(&sides[0]) {
            return Ok(theorem);
        }
        for (position, &bit) in bits.iter().enumerate() {
            if !bit.is_positive() || bit == Literal::TRUE {
                rows.push(Row::new(power(position), self.indicator_is_digit(bit)?));
            }
        }
        let theorem = self.by_rewriting(sides, &rows)?;
        self.proofs.integers.insert(sides[0], theorem);
        Ok(theorem)
    }

    /// `0 <= value` and `value < 2^count`.
    pub(super) fn value_bounds(&mut self, bits: &[Literal]) -> Result<[Theorem; 2]> {
        let (terms, value) = (self.terms_of(bits), self.value_of(bits));
        let (bounds, rewrite) = (self.sum_bounds(&terms)?, self.sum_is_value(bits)?);
        self.bounds_through(value, bits.len(), bounds, Row::new(1, rewrite))
    }

    /// The binary digits of the sum, whose constant must not be negative, up to a `limit`.
    pub(super) fn add_up(
        &mut self,
        columns: Columns,
        limit: usize,
        mut rows: Rows,
    ) -> Result<Vec<Literal>> {
        let (constant, mut bits) = (columns.constant.unsigned_abs(), Vec::new());
        let (mut gates, mut carries) = (columns.gates.into_iter(), VecDeque::new());
        while bits.len() < limit
            && (gates.len() > 0 || !carries.is_empty() || bits.len() < constant.bit_len())
        {
            let mut column = VecDeque::from(gates.next().unwrap_or_default());
            if constant.bit(bits.len()) {
                column.push_front(Literal::TRUE);
            }
            let mut incoming = std::mem::take(&mut carries);
            let mut sum =
                column.pop_front().or_else(|| incoming.pop_front()).unwrap_or(Literal::FALSE);
            // Taking one carry with each gate makes rows of ripple adders out of the columns.
            while let Some(second) = column.pop_front().or_else(|| incoming.pop_front()) {
                let third = incoming.pop_front().or_else(|| column.pop_front());
                let inputs = [sum, second, third.unwrap_or(Literal::FALSE)];
                let carry;
                [sum, carry] = self.full_adder(inputs, bits.len(), rows.as_deref_mut())?;
                carries.extend(Some(carry).filter(|&carry| carry != Literal::FALSE));
            }
            bits.push(sum);
        }
        Ok(bits)
    }

    /// The sum and the carry.
    fn full_adder(
        &mut self,
        mut inputs: [Literal; 3],
        position: usize,
        rows: Rows,
    ) -> Result<[Literal; 2]> {
        self.grow(12)?;
        inputs.sort_unstable();
        if inputs[1].atom() == inputs[2].atom() {
            inputs.rotate_left(1);
        }
        let [first, second, third] = inputs;
        let agree = self.same(first, second);
        let outputs = [self.same(agree, third), self.choice(agree, first, third)];
        if let Some(rows) = rows {
            let digits = inputs.map(|input| self.digit(input));
            let (before, after) = (self.total(&digits), self.value_of(&outputs));
            let statement = self.equal(before, after);
            // The law has to see inside the third input if that is the adder's own first gate.
            let is_own = third.atom() == agree.atom();
            let law = self.computed_law(statement, &inputs[..if is_own { 2 } else { 3 }])?;
            rows.push(Row::new(power(position), law));
        }
        Ok(outputs)
    }
}
