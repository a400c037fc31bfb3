//! Seeks values that respect products: fixing enough unknowns makes every product linear.

use crate::arithmetic::Arithmetic;
use crate::arithmetic::form::{Column, Extended};
use crate::arithmetic::simplex::{Side, Simplex};
use crate::rational::Rational;
use crate::sat::Signed;
use certes_base::{Budget, Exhausted};
use certes_kernel::{Op, Theory};

const ATTEMPTS: usize = 3;
const MOST_ROUNDINGS: usize = 32;

/// `column = coefficient * factors`, where the factors are those not yet fixed.
#[derive(Clone)]
struct Open {
    column: Column,
    coefficient: Rational,
    factors: Vec<Column>,
}

struct Attempt<'a> {
    simplex: Simplex<Signed>,
    open: Vec<Open>,
    budget: &'a Budget,
}

impl Attempt<'_> {
    fn pin(&mut self, column: Column, value: &Rational) -> bool {
        let value = Extended::exact(value.clone());
        Side::BOTH
            .iter()
            .all(|&side| self.simplex.tighten(column, side, &value, Signed::TRUE).is_ok())
    }

    /// Fixes an unknown and ties down the products that become linear, unless that is infeasible.
    fn fix(&mut self, unknown: Column, value: &Rational) -> Result<bool, Exhausted> {
        let (checkpoint, mut open) = (self.simplex.checkpoint(), self.open.clone());
        self.budget.spend(open.len() as u64 * value.cost())?;
        let mut holds = self.pin(unknown, value);
        for Open { column, coefficient, factors } in &mut open {
            for _ in factors.extract_if(.., |factor| *factor == unknown) {
                *coefficient = &*coefficient * value;
            }
            if coefficient.is_zero() {
                factors.clear();
            }
            holds = holds
                && match factors[..] {
                    [] => self.pin(*column, coefficient),
                    [last] => {
                        // A product's column is made after those of its factors.
                        let form = [(last, coefficient.clone()), (*column, Rational::MINUS_ONE)];
                        let gap = self.simplex.add_row(&form);
                        self.pin(gap, &Rational::ZERO)
                    }
                    _ => true,
                };
        }
        if !holds || self.simplex.check(self.budget)?.is_some() {
            self.simplex.restore(checkpoint);
            return Ok(false);
        }
        open.retain(|product| product.factors.len() > 1);
        self.open = open;
        Ok(true)
    }

    /// Tries values near the current one, then small ones, starting at the `skipped`-th.
    fn settle(
        &mut self,
        unknown: Column,
        is_integer: bool,
        skipped: usize,
    ) -> Result<bool, Exhausted> {
        let current = self.simplex.value(unknown).real.clone();
        let mut values = vec![if is_integer { current.floor() } else { current }];
        values.extend([1, -1, 2].map(|step| &values[0] + &step.into()));
        if !is_integer {
            values.extend([2, -2].map(|part| &values[0] + &Rational::from(part).inverse()));
        }
        values.extend([0, 1, -1, 3].map(Rational::from));
        values.rotate_left(skipped);
        for value in &values {
            if self.fix(unknown, value)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Arithmetic {
    /// Values within all bounds that respect products and integers, if they are easy to find.
    pub(super) fn find_model(
        &self,
        theory: &Theory,
        budget: &Budget,
    ) -> Result<Option<Vec<Rational>>, Exhausted> {
        let open = self.products().map(|(column, factors)| {
            let factors = factors.chunks(1).map(|factor| self.monomials[factor]).collect();
            Open { column, coefficient: Rational::ONE, factors }
        });
        let open: Vec<_> = open.collect();
        for turn in 0..ATTEMPTS {
            budget.spend(2 * self.columns.len() as u64)?;
            let mut attempt = Attempt { simplex: self.simplex.clone(), open: open.clone(), budget };
            if let Some(values) = self.pursue(theory, &mut attempt, turn)? {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    fn pursue(
        &self,
        theory: &Theory,
        attempt: &mut Attempt,
        turn: usize,
    ) -> Result<Option<Vec<Rational>>, Exhausted> {
        loop {
            let mut unknowns: Vec<_> =
                attempt.open.iter().flat_map(|open| &open.factors).copied().collect();
            unknowns.sort_unstable();
            if turn == 1 {
                unknowns.reverse();
            }
            // A quotient follows from its divisor, and the commonest unknown settles most.
            let is_quotient =
                |column| self.monomial(column).is_some_and(|of| theory.op(of[0]) == Op::Divide);
            let runs = unknowns.chunk_by(|a, b| a == b);
            let Some(run) = runs.max_by_key(|run| (!is_quotient(run[0]), run.len())) else { break };
            if !attempt.settle(run[0], self.is_integer(run[0]), turn)? {
                return Ok(None);
            }
        }
        for _ in 0..MOST_ROUNDINGS {
            let mut values = attempt.simplex.concrete_values();
            values.truncate(self.columns.len());
            attempt.budget.spend(values.len() as u64)?;
            match self.fractional(&values).first() {
                None => return Ok(Some(values)),
                Some(&column) if attempt.settle(column, true, 0)? => {}
                Some(_) => break,
            }
        }
        Ok(None)
    }
}
