//! `land`, `lor` and `lxor` on bounded operands, a digit at a time.

use super::lemmas::{Fact, Gate, horner, minus_if};
use super::sum::{Sum, power};
use super::words::Word;
use super::{Outcome, Translator};
use certes_base::{Build, Inspect};
use certes_kernel::{Function, Literal, Rule, Term};
use dashu_int::IBig;
use dashu_int::ops::BitTest;

/// A number in two's complement. The sign repeats for ever above the digits.
struct Complement {
    digits: Vec<Literal>,
    sign: Literal,
    /// Comes to what these add up to, less the number's term.
    combination: Vec<(IBig, Fact)>,
}

impl Translator<'_, '_> {
    pub(super) fn bitwise(&mut self, call: Term, function: Function) -> Outcome<Option<Word>> {
        let operands = self.theory.arguments(call);
        let (Some(left), Some(right)) = (self.word(operands[0])?, self.word(operands[1])?) else {
            return Ok(None);
        };
        let sides = [self.complement(&left)?, self.complement(&right)?];
        let width = sides[0].digits.len().max(sides[1].digits.len());
        let signs = sides.each_ref().map(|side| side.sign);
        let (fact, sign) = self.lemmas.gate(self.theory, Gate::Signs(function), &signs)?;
        let (mut sum, mut combination) = (Sum::default(), vec![(power(width), fact)]);
        sum.add(sign[0], &-power(width));
        let mut highs = signs.map(|sign| minus_if(self.theory, sign));
        for place in (0..width).rev() {
            let digits =
                sides.each_ref().map(|it| it.digits.get(place).copied().unwrap_or(it.sign));
            let (fact, digit) = self.lemmas.last_digit(self.theory, function, highs, digits)?;
            sum.add(digit, &power(place));
            combination.push((power(place), fact));
            highs = [0, 1].map(|side| horner(self.theory, highs[side], digits[side]));
        }
        let spelt_out = self.theory.rebuild(call, &highs);
        let equation = self.theory.equal(call, spelt_out);
        let literal = self.theory.literal(equation);
        let (mut clause, mut premises) = (vec![literal], Vec::new());
        for (side, complement) in sides.iter().enumerate() {
            let terms = [operands[side], highs[side]];
            let fact = self.lemmas.equate(self.theory, terms, &complement.combination, &[])?;
            clause.push(!fact.literal);
            premises.push(fact.theorem);
        }
        let congruence = Rule::Equality { clause, congruences: vec![(call, spelt_out)] };
        premises.push(self.lemmas.infer(self.theory, congruence)?);
        let theorem = self.lemmas.resolve(self.theory, &[literal], premises)?;
        combination.push((IBig::ONE, Fact { theorem, literal }));
        self.word_from(call, sum, &combination).map(Some)
    }

    fn complement(&mut self, word: &Word) -> Outcome<Complement> {
        let [least, greatest] = word.sum.range();
        let mut width = least.bit_len().max(greatest.bit_len());
        loop {
            // A carry that can never be set may still be there to be dealt with.
            let (digits, high, mut combination) = self.carry(&word.sum, width)?;
            let [least, greatest] = high.range();
            if least >= IBig::NEG_ONE && greatest <= IBig::ZERO {
                let sign = match high.ascending().1[..] {
                    [(raises, _)] => !raises,
                    _ if least.is_zero() => Literal::FALSE,
                    _ => Literal::TRUE,
                };
                combination.push((IBig::ONE, word.fact));
                return Ok(Complement { digits, sign, combination });
            }
            width += 1;
        }
    }
}
