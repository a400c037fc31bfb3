//! Long division: for each digit of the dividend, subtract the divisor if it fits.

use super::adders::{Columns, Rows, Weighted, weighted};
use super::numbers::Evidence;
use crate::proof::Row;
use crate::{Builder, power};
use certes_base::Build;
use certes_base::words::{IBig, Operation};
use certes_kernel::{Error, Literal, Op, Result, Rule, Term, Theorem};
use dashu_int::ops::{BitTest, DivRemEuclid, PowerOfTwo, UnsignedAbs};

/// What is proved of the digits that have been brought down so far.
struct Progress {
    /// They rewrite the dividend to `divisor * quotient + remainder`.
    rows: Vec<Row>,
    /// The remainder is less than the divisor.
    is_less: Theorem,
}

fn without_leading_zeros(mut bits: Vec<Literal>) -> Vec<Literal> {
    while bits.last() == Some(&Literal::FALSE) {
        bits.pop();
    }
    bits
}

impl Builder<'_> {
    /// The quotient and the remainder, if the divisor is not zero.
    fn long_division(
        &mut self,
        [dividend, divisor]: [&[Literal]; 2],
        mut progress: Option<&mut Progress>,
    ) -> Result<[Vec<Literal>; 2]> {
        let (mut quotient, mut remainder) = (vec![Literal::FALSE; dividend.len()], Vec::new());
        let whole_divisor = self.value_of(divisor);
        for (position, &digit) in dividend.iter().enumerate().rev() {
            let trial = [&[digit], &remainder[..]].concat();
            let (whole_trial, count) = (self.value_of(&trial), trial.len().min(divisor.len()));
            let (fits, mut evidence) =
                (self.less_equal(whole_divisor, whole_trial), Evidence::default());
            let compared =
                self.compare(fits, count, progress.is_some().then_some(&mut evidence))?;
            let pairs = compared.bits.iter().zip(&trial).take(count);
            remainder =
                pairs.map(|(&less, &kept)| self.choice(compared.gate, less, kept)).collect();
            quotient[position] = compared.gate;
            if let Some(progress) = progress.as_deref_mut() {
                let numbers = [&trial[..], divisor, &compared.bits, &remainder];
                let step = self.prove_step(numbers, compared.gate, &evidence, progress)?;
                progress.rows.push(Row::new(power(position), step));
            }
            remainder = without_leading_zeros(remainder);
        }
        Ok([quotient, remainder])
    }

    /// `trial = divisor * [gate] + remainder`. It also shows the new remainder to be small.
    fn prove_step(
        &mut self,
        [trial, divisor, difference, remainder]: [&[Literal]; 4],
        gate: Literal,
        evidence: &Evidence,
        progress: &mut Progress,
    ) -> Result<Theorem> {
        let (equivalence, sum) =
            evidence.equivalence.zip(evidence.sum).ok_or(Error::WrongPremise)?;
        let [t, b, r] = [trial, divisor, remainder].map(|bits| self.value_of(bits));
        let (trial_bounds, twice) = (self.value_bounds(trial)?, self.scaled(2.into(), b));
        let rows = [Row::new(2, progress.is_less), Row::new(1, self.value_bounds(&trial[..1])?[1])];
        let is_near = self.less(t, twice);
        let is_near = self.by_adding(is_near, &rows)?;
        let (reduced, [least, below_divisor, below_trial]) =
            self.reduction([t, b], [trial_bounds[0], is_near])?;

        let parts = self.operands(reduced)?;
        let (gap, fits) = (self.minus(parts[1], parts[2]), self.digit(gate));
        let opening = [
            Row::new(1, self.conditional_as_product(parts)?),
            Row::new(1, self.indicator_through(equivalence)?).times(&[gap]),
        ];
        let mut rows = [&opening[..], &[Row::new(1, sum).times(&[fits])]].concat();
        for (position, &chosen) in remainder.iter().enumerate() {
            let inputs = [gate, difference[position], trial[position]];
            rows.push(Row::new(-power(position), self.choice_law(chosen, inputs)?));
        }
        let modulus = power(remainder.len());
        let (congruence, multiplier) = self.by_congruence([reduced, r], &modulus, &rows)?;

        let room = match remainder.len() == divisor.len() {
            true => [below_divisor, self.value_bounds(divisor)?[1]],
            false => [below_trial, trial_bounds[1]],
        };
        let modulus = self.numeral(modulus);
        let most = self.less(reduced, modulus);
        let most = self.by_adding(most, &room.map(|bound| Row::new(1, bound)))?;
        let [lower, upper] = self.value_bounds(remainder)?;
        let hypotheses = [congruence, least, most, lower, upper];
        let is_same = self.same_residue([reduced, r, modulus, multiplier], hypotheses)?;

        let is_less = self.less(r, b);
        progress.is_less =
            self.by_adding(is_less, &[Row::new(1, below_divisor), Row::new(-1, is_same)])?;
        let rows = [&opening.map(Row::negated)[..], &[Row::new(1, is_same)]].concat();
        let end = self.division_sum([b, fits, r]);
        self.by_rewriting([t, end], &rows)
    }

    /// `[chosen] = [otherwise] + [test] * ([then] - [otherwise])`.
    fn choice_law(&mut self, chosen: Literal, inputs: [Literal; 3]) -> Result<Theorem> {
        let [test, then, otherwise] = inputs.map(|input| self.digit(input));
        let gap = self.minus(then, otherwise);
        let (chosen, sum) = (self.digit(chosen), self.division_sum([test, gap, otherwise]));
        let statement = self.equal(chosen, sum);
        self.computed_law(statement, &inputs)
    }

    fn operand_bits(&mut self, call: Term) -> Result<[Vec<Literal>; 2]> {
        let [dividend, divisor] = self.operands(call)?;
        Ok([self.bits(dividend)?, self.bits(divisor)?].map(without_leading_zeros))
    }

    /// The body of a division of words, with a circuit where the divisor is not zero.
    pub(super) fn divided(&mut self, call: Term, operation: Operation) -> Result<Term> {
        let [dividend, divisor] = self.operand_bits(call)?;
        let results = self.long_division([&dividend, &divisor], None)?;
        let result =
            self.word_of_gates(call, &results[usize::from(operation == Operation::Remainder)]);
        let body = self.body(call)?;
        let [is_zero, by_zero, _] = self.operands(body)?;
        Ok(self.ite(is_zero, by_zero, result))
    }

    /// The call equals what [`Self::divided`] made of it.
    pub(super) fn prove_division(&mut self, call: Term, divided: Term) -> Result<Theorem> {
        let (unfolding, body) = (self.unfolding(call)?, self.body(call)?);
        let ([is_zero, _, wrapped], [_, _, result]) =
            (self.operands(body)?, self.operands(divided)?);
        let is_positive = self.positive_unless_zero(is_zero)?;
        let mut cases = Vec::new();
        for (row, case) in [(0, is_zero), (1, self.not(is_zero))] {
            cases.push(self.supposing([case], |this, _| {
                let mut premises = vec![unfolding];
                for conditional in [body, divided] {
                    premises.push(this.infer(Rule::Connective(conditional, row))?);
                }
                if row == 1 {
                    premises.push(this.prove_result(call, [wrapped, result], is_positive)?);
                }
                this.by_equality([call, divided], &premises, Vec::new())
            })?);
        }
        self.conclude(self.theory.clause(cases[0])[0], &cases)
    }

    /// The clause that the value of the divisor's bits is positive, or `divisor = of_int 0`.
    fn positive_unless_zero(&mut self, is_zero: Term) -> Result<Theorem> {
        let [divisor, zero_word] = self.operands(is_zero)?;
        let (bits, natural) = (self.bits(divisor)?, self.natural_is_value(divisor)?);
        let (inverse, value, zero) = (self.inverse(divisor)?, self.value_of(&bits), self.int(0));
        let congruences = vec![(self.sides(inverse)?[1], zero_word)];
        let (vanishes, is_negative) = (self.equal(zero, value), self.less(value, zero));
        let if_zero = self.supposing([vanishes], |this, [vanishes]| {
            this.by_equality([divisor, zero_word], &[vanishes, natural, inverse], congruences)
        })?;
        let (is_not_negative, least) = (self.not(is_negative), self.value_bounds(&bits)?[0]);
        let is_not_negative = self.by_adding(is_not_negative, &[Row::new(1, least)])?;
        let order = self.infer(Rule::Trichotomy(zero, value))?;
        let (is_positive, is_nonzero) = (self.theory.clause(order)[1], self.not(is_zero));
        self.supposing([is_nonzero], |this, _| {
            this.conclude(is_positive, &[if_zero, is_not_negative, order])
        })
    }

    /// `of_int (to_nat a / to_nat b) = Bits ..`, or the same of the remainder.
    fn prove_result(
        &mut self,
        call: Term,
        [wrapped, result]: [Term; 2],
        is_positive: Theorem,
    ) -> Result<Theorem> {
        let ([dividend, divisor], [exact]) = (self.operand_bits(call)?, self.operands(wrapped)?);
        let mut progress = Progress { rows: Vec::new(), is_less: is_positive };
        let [quotient, remainder] =
            self.long_division([&dividend, &divisor], Some(&mut progress))?;
        let values = [&dividend, &divisor, &quotient, &remainder].map(|bits| self.value_of(bits));
        let results = self.prove_results(values, &remainder, progress)?;
        let of_values = results[usize::from(self.theory.op(exact) == Op::Modulo)];
        let ([a, b], [operation, value]) = (self.operands(call)?, self.sides(of_values)?);
        let premises = [self.natural_is_value(a)?, self.natural_is_value(b)?, of_values];
        let of_words = self.by_equality([exact, value], &premises, vec![(exact, operation)])?;
        self.prove_bits(wrapped, result, vec![Row::new(1, of_words)])
    }

    /// `x / b = q` and `x mod b = r`, where `r` is the value of the remainder's bits.
    fn prove_results(
        &mut self,
        values @ [x, b, q, r]: [Term; 4],
        remainder: &[Literal],
        progress: Progress,
    ) -> Result<[Theorem; 2]> {
        let sum = self.division_sum([b, q, r]);
        let equation = self.by_rewriting([x, sum], &progress.rows)?;
        let least = self.value_bounds(remainder)?[0];
        self.unique_division(values, [equation, least, progress.is_less])
    }

    /// The quotient or the remainder of a bounded integer and a positive numeral.
    pub(super) fn divided_by_constant(&mut self, term: Term, rows: Rows) -> Result<Vec<Weighted>> {
        let [x, b] = self.operands(term)?;
        let modulus =
            self.theory.number(b).ok_or(Error::NotApplicable(term))?.numerator().unsigned_abs();
        let mut sum = Vec::new();
        let parts = self.weighted_gates(x, None, rows.is_some().then_some(&mut sum))?;
        let mut columns = Columns::new(&parts, None);
        let (offset, rest) = (&columns.constant).div_rem_euclid(IBig::from(modulus.clone()));
        columns.constant = rest.into();
        let mut dividend = self.add_up(columns, usize::MAX, rows.is_some().then_some(&mut sum))?;

        let (mut progress, length) = (None, modulus.bit_len());
        let [quotient, remainder] = if modulus.is_power_of_two() {
            dividend.resize(dividend.len().max(length - 1), Literal::FALSE);
            let (low, high) = dividend.split_at(length - 1);
            if rows.is_some() {
                progress = Some(Progress { rows: sum, is_less: self.value_bounds(low)?[1] });
            }
            [high.to_vec(), low.to_vec()]
        } else {
            let bit = |at| if modulus.bit(at) { Literal::TRUE } else { Literal::FALSE };
            let divisor: Vec<_> = (0..length).map(bit).collect();
            if rows.is_some() {
                let is_positive = self.positive(b);
                progress = Some(Progress { rows: sum, is_less: self.by_adding(is_positive, &[])? });
            }
            self.long_division([&dividend, &divisor], progress.as_mut())?
        };
        let quotient = [weighted(&quotient), vec![(offset, Literal::TRUE)]].concat();
        let is_remainder = self.theory.op(term) == Op::Modulo;
        if let Some((rows, mut progress)) = rows.zip(progress) {
            let values = [x, b, self.sum_of(&quotient), self.value_of(&remainder)];
            let is_less = self.less(values[3], b);
            progress.is_less = self.by_adding(is_less, &[Row::new(1, progress.is_less)])?;
            let results = self.prove_results(values, &remainder, progress)?;
            rows.push(Row::new(1, results[usize::from(is_remainder)]));
        }
        Ok(if is_remainder { weighted(&remainder) } else { quotient })
    }
}
