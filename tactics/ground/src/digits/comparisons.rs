//! Clauses that tie a comparison to the digits of the difference between its sides.

use super::lemmas::{Combination, Fact, Gate};
use super::sum::{Sum, power};
use super::words::Word;
use super::{Outcome, Translator};
use certes_base::Build;
use certes_kernel::{Literal, Op, Term, Theorem};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use std::cmp::Ordering;

/// What some digits show of a difference.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Negative,
    Nonnegative,
    Zero,
    Positive,
}

impl Translator<'_, '_> {
    /// Gives the comparison's value if the bounds alone fix it.
    pub(super) fn compare(&mut self, atom: Term) -> Outcome<Option<bool>> {
        let (op, &[left, right]) = (self.theory.op(atom), self.theory.args(atom)) else {
            return Ok(None);
        };
        let literal = self.theory.literal(atom);
        // It says that `high - low` is zero, or that it is not negative.
        let (holds, low, high) =
            if op == Op::Less { (!literal, right, left) } else { (literal, left, right) };
        let difference = self.theory.arithmetic_term(Op::Subtract, &[high, low]);
        let Some(word) = self.word(difference)? else { return Ok(None) };
        let [least, greatest] = word.sum.range();
        let is_equation = op == Op::Equal;
        let fixed = match (least.cmp(&IBig::ZERO), is_equation) {
            _ if greatest < IBig::ZERO => Some(Sign::Negative),
            (Ordering::Less, _) => None,
            (_, false) => Some(Sign::Nonnegative),
            (Ordering::Greater, true) => Some(Sign::Positive),
            (_, true) => greatest.is_zero().then_some(Sign::Zero),
        };
        if let Some(sign) = fixed {
            let unit = self.link(holds, &word, sign, &[])?;
            self.units.extend(unit.map(|unit| (atom, unit)));
            return Ok(Some(matches!(sign, Sign::Nonnegative | Sign::Zero) == (holds == literal)));
        }
        if is_equation {
            self.link_equation(holds, difference, [high, low])?;
        } else {
            self.link_inequality(holds, difference, &word)?;
        }
        Ok(None)
    }

    /// With `2^top` added, the difference has a digit from `top` on unless it was negative.
    fn link_inequality(&mut self, holds: Literal, difference: Term, word: &Word) -> Outcome<()> {
        let top = (-&word.sum.range()[0]).bit_len();
        let (digits, combination) = self.digits(word, &power(top))?;
        let mut sum = Sum::of_digits(&digits);
        sum.constant -= power(top);
        let word = self.word_from(difference, sum, &combination)?;
        let denied: Vec<_> = digits[top..].iter().map(|&digit| !digit).collect();
        self.link(holds, &word, Sign::Negative, &denied)?;
        for &digit in &digits[top..] {
            self.link(holds, &word, Sign::Nonnegative, &[digit])?;
        }
        Ok(())
    }

    /// The highest digit at which the sides differ decides. Subtracting them instead would hide from
    /// the search that equal numbers have equal digits.
    fn link_equation(&mut self, holds: Literal, difference: Term, sides: [Term; 2]) -> Outcome<()> {
        let (Some(high), Some(low)) = (self.word(sides[0])?, self.word(sides[1])?) else {
            return Ok(());
        };
        let [[first, _], [second, _]] = [high.sum.range(), low.sum.range()];
        let least = first.min(second);
        let offset = if least < IBig::ZERO { power((-least).bit_len()) } else { IBig::ZERO };
        let ((high, mut combination), (low, subtracted)) =
            (self.digits(&high, &offset)?, self.digits(&low, &offset)?);
        combination.extend(subtracted.into_iter().map(|(multiplier, fact)| (-multiplier, fact)));
        let mut sum = Sum::of_digits(&high);
        sum.add_multiple(&IBig::NEG_ONE, &Sum::of_digits(&low));
        let (mut word, mut agreed) = (self.word_from(difference, sum, &combination)?, Vec::new());
        for place in (0..high.len().max(low.len())).rev() {
            let [p, q] =
                [&high, &low].map(|digits| digits.get(place).copied().unwrap_or(Literal::FALSE));
            if p == q {
                continue;
            }
            self.link(holds, &word, Sign::Positive, &[&agreed[..], &[p, !q]].concat())?;
            self.link(holds, &word, Sign::Negative, &[&agreed[..], &[!p, q]].concat())?;
            if p == !q {
                return Ok(());
            }
            let (fact, same) = self.lemmas.gate(self.theory, Gate::Same, &[p, q])?;
            agreed.push(same[0]);
            word.sum.add(p, &-power(place));
            word.sum.add(q, &power(place));
            let sides = [difference, word.sum.term(self.theory)];
            let unless: Vec<_> = agreed.iter().map(|&same| !same).collect();
            let combination = [(IBig::ONE, word.fact), (power(place), fact)];
            word.fact = self.lemmas.equate(self.theory, sides, &combination, &unless)?;
        }
        self.link(holds, &word, Sign::Zero, &agreed)?;
        self.agreements.push(agreed);
        Ok(())
    }

    /// All digits of a word with an offset that makes it a natural number. The combination comes to
    /// what they add up to, less the offset and the word's term.
    fn digits(&mut self, word: &Word, offset: &IBig) -> Outcome<(Vec<Literal>, Combination)> {
        let mut raised = word.sum.clone();
        raised.constant += offset;
        let mut width = raised.range()[1].bit_len();
        loop {
            // A carry that can never be set may still be there to be dealt with.
            let (digits, overflow, mut combination) = self.carry(&raised, width)?;
            if overflow == Sum::default() {
                combination.push((IBig::ONE, word.fact));
                return Ok((digits, combination));
            }
            width += 1;
        }
    }

    /// Adds the fact that the assumed digits decide the comparison, since they give its difference
    /// this sign. There is nothing to add if they cannot all hold.
    fn link(
        &mut self,
        holds: Literal,
        word: &Word,
        sign: Sign,
        assumed: &[Literal],
    ) -> Outcome<Option<Theorem>> {
        if assumed.iter().any(|&digit| digit == Literal::FALSE || assumed.contains(&!digit)) {
            return Ok(None);
        }
        let is_upper = sign == Sign::Negative;
        let mut combination = self.lemmas.slack(self.theory, &word.sum, is_upper, assumed)?;
        combination.push((if is_upper { IBig::ONE } else { IBig::NEG_ONE }, word.fact));
        let conclusion = match sign {
            Sign::Negative => (!holds, 1),
            Sign::Nonnegative => (holds, 1),
            Sign::Zero => (holds, -1),
            Sign::Positive => (!holds, -1),
        };
        let unless: Vec<_> = assumed.iter().map(|&digit| !digit).collect();
        let Fact { theorem, .. } =
            self.lemmas.conclude(self.theory, conclusion, &combination, &unless)?;
        self.facts.push(theorem);
        Ok(Some(theorem))
    }
}
