//! What is true of words as integers. Arithmetic is exact but for a multiple of the modulus, and
//! masks, shifts and slices by constants are quotients and remainders. Other operations on bits
//! are only known to be in range.

use crate::proof::Row;
use crate::{Builder, power};
use certes_base::words::{self, IBig, Operation};
use certes_base::{Build, Inspect};
use certes_kernel::{Error, Op, Result, Rule, Term, Theorem};
use dashu_int::ops::{BitTest, PowerOfTwo};

impl Builder<'_> {
    /// The facts that are new, of the roots, their subterms, and the terms that the facts bring in.
    pub(crate) fn integer_facts(&mut self, roots: &[Term]) -> Result<Vec<Theorem>> {
        let (mut pending, mut facts) = (roots.to_vec(), Vec::new());
        while let Some(term) = pending.pop() {
            if self.translation.described.insert(term) {
                let own = self.facts_of(term)?;
                pending
                    .extend(own.iter().flat_map(|&it| self.theory.clause(it)).map(|it| it.atom()));
                pending.extend(self.theory.args(term));
                facts.extend(own);
            }
        }
        Ok(facts)
    }

    fn facts_of(&mut self, term: Term) -> Result<Vec<Theorem>> {
        use Operation::{Divide, Remainder, SignedDivide, SignedModulo, SignedRemainder};
        let operation = words::of_call(self.theory, term).map(|call| call.1);
        if self.word_of(term).is_err() {
            let fact = match (self.theory.op(term), operation) {
                (_, Some(Operation::ToNatural)) => None,
                (_, Some(_)) => Some(self.unfolding(term)?),
                _ if !crate::is_about_words(self.theory, term) => None,
                (Op::Equal, _) => Some(self.injectivity(self.operands(term)?)?),
                (Op::Select(..), _) => Some(self.prove_bit(term)?),
                _ => None,
            };
            return Ok(fact.into_iter().collect());
        } else if words::constant(self.theory, term).is_some() {
            let term = self.natural(term)?;
            return Ok(vec![self.infer(Rule::Compute { term, equations: Vec::new() })?]);
        }
        let mut facts = self.range(term)?.to_vec();
        if let Some(exact) = self.exact_result(term)? {
            facts.push(self.prove_overflow(term, exact)?);
        } else if self.image(term)?.is_some() {
            facts.push(self.prove_image(term)?);
        } else if let Some(Divide | Remainder | SignedDivide | SignedRemainder | SignedModulo) =
            operation
        {
            facts.push(self.unfolding(term)?);
        }
        Ok(facts)
    }

    /// Words are equal if their natural numbers are.
    fn injectivity(&mut self, pair: [Term; 2]) -> Result<Theorem> {
        let naturals = [self.natural(pair[0])?, self.natural(pair[1])?];
        let (same, inverses) = (
            self.equal(naturals[0], naturals[1]),
            [self.inverse(pair[0])?, self.inverse(pair[1])?],
        );
        let congruences = vec![(self.sides(inverses[0])?[1], self.sides(inverses[1])?[1])];
        self.supposing([same], |this, [same]| {
            this.by_equality(pair, &[same, inverses[0], inverses[1]], congruences)
        })
    }

    /// `exact = to_nat term + m * (exact / m)`, for an operation that wraps that integer.
    pub(crate) fn prove_overflow(&mut self, term: Term, exact: Term) -> Result<Theorem> {
        let word = self.word_of(term)?;
        let (round_trip, wrapped) = (self.round_trip(word, exact)?, self.wrapped(word, exact));
        if wrapped == term {
            return Ok(round_trip);
        }
        let (natural, sum) = (self.natural(term)?, self.sides(round_trip)?[1]);
        let [of_wrapped, multiple] = self.operands(sum)?;
        let (end, unfolding) = (self.plus(natural, multiple), self.unfolding(term)?);
        self.by_equality(
            [exact, end],
            &[round_trip, unfolding],
            vec![(natural, of_wrapped), (end, sum)],
        )
    }

    /// `to_nat term` in terms of its operands, for an operation that only moves or inverts bits.
    pub(crate) fn image(&mut self, term: Term) -> Result<Option<Term>> {
        use Operation::{
            And, Concat, Not, ShiftLeft, ShiftRight, SignExtend, SignedShiftRight, Slice,
        };
        let Some((word, operation)) = words::of_call(self.theory, term) else { return Ok(None) };
        if operation.result(word).is_none() || operation == Operation::OfInteger {
            return Ok(None);
        }
        let mut operands = self.theory.arguments(term);
        if operation == And && words::constant(self.theory, operands[0]).is_some() {
            operands.reverse();
        }
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let constant = words::constant(self.theory, last).map(|constant| constant.1);
        let (natural, width) = (self.natural(first)?, word.width as usize);
        let amount = constant.as_ref().map(|it| usize::try_from(it).unwrap_or(width).min(width));
        let mask = constant.map(|it| it + 1_u8).filter(PowerOfTwo::is_power_of_two);
        Ok(Some(match (operation, amount, mask) {
            (Not, ..) => {
                let ones = self.numeral(word.modulus() - IBig::ONE);
                self.minus(ones, natural)
            }
            (And, _, Some(modulus)) => self.low_part(natural, modulus.bit_len() - 1),
            (ShiftLeft, Some(amount), _) => {
                let (moved, lost) =
                    (self.scaled(power(amount), natural), self.high_part(natural, width - amount));
                let lost = self.scaled(word.modulus(), lost);
                self.minus(moved, lost)
            }
            (ShiftRight, Some(amount), _) => self.high_part(natural, amount),
            (SignedShiftRight, Some(amount), _) => {
                let rest = self.high_part(natural, amount);
                self.with_sign(rest, first, word.modulus() - power(width - amount))?
            }
            (Slice { low, to }, ..) => {
                let rest = self.high_part(natural, low as usize);
                if low + to.width < word.width {
                    self.low_part(rest, to.width as usize)
                } else {
                    rest
                }
            }
            (SignExtend(to), ..) if to.width >= word.width => {
                self.with_sign(natural, first, to.modulus() - word.modulus())?
            }
            (Concat(low), ..) => {
                let (high, low) = (self.scaled(low.modulus(), natural), self.natural(last)?);
                self.plus(high, low)
            }
            _ => return Ok(None),
        }))
    }

    fn low_part(&mut self, integer: Term, count: usize) -> Term {
        let modulus = self.numeral(power(count));
        self.remainder(integer, modulus)
    }

    fn high_part(&mut self, integer: Term, dropped: usize) -> Term {
        let divisor = self.numeral(power(dropped));
        if dropped == 0 { integer } else { self.quotient(integer, divisor) }
    }

    /// `integer`, plus the weight if the word's top bit is set.
    fn with_sign(&mut self, integer: Term, word: Term, weight: IBig) -> Result<Term> {
        let sign = self.fields(word)?.pop().ok_or(Error::NotApplicable(word))?;
        let sign = self.indicator(sign);
        let filling = self.scaled(weight, sign);
        Ok(self.plus(integer, filling))
    }

    /// `to_nat term` is its [image](Self::image): both are the same sum of the operands' bits.
    pub(crate) fn prove_image(&mut self, term: Term) -> Result<Theorem> {
        self.in_general(term, |this, general| {
            let image = this.image(general)?.ok_or(Error::NotApplicable(general))?;
            let (natural, mut rows, mut back) = (this.natural(general)?, Vec::new(), Vec::new());
            this.weighted_gates(natural, None, Some(&mut rows))?;
            this.weighted_gates(image, None, Some(&mut back))?;
            rows.extend(back.into_iter().map(Row::negated));
            this.by_rewriting([natural, image], &rows)
        })
    }

    /// A bit of a word is a comparison of its natural number.
    fn prove_bit(&mut self, bit: Term) -> Result<Theorem> {
        self.in_general(bit, |this, general| {
            let (Op::Select(_, field), [word]) = (this.theory.op(general), this.operands(general)?)
            else {
                return Err(Error::NotApplicable(general));
            };
            let natural = this.natural(word)?;
            let is_set = if field + 1 == this.word_of(word)?.width {
                let half = this.numeral(power(field as usize));
                this.less_equal(half, natural)
            } else {
                let rest = this.high_part(natural, field as usize);
                let digit = this.low_part(rest, 1);
                this.positive(digit)
            };
            let premises = [this.prove(is_set)?, this.prove(general)?];
            this.by_equality([general, is_set], &premises, Vec::new())
        })
    }

    /// Proves something of a term with variables for its operands, which then need no circuit.
    fn in_general(
        &mut self,
        term: Term,
        prove: impl FnOnce(&mut Self, Term) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let (mut operands, mut bindings) = (self.theory.arguments(term), Vec::new());
        for (position, operand) in operands.iter_mut().enumerate() {
            if words::constant(self.theory, *operand).is_none() {
                let variable =
                    self.var(&format!("|operand {position}"), self.theory.type_of(*operand));
                bindings.push((variable, std::mem::replace(operand, variable)));
            }
        }
        let (general, inputs) = (self.rebuild(term, &operands), self.translation.inputs.len());
        let theorem = match self.proofs.general.get(&general) {
            Some(&theorem) => Ok(theorem),
            None => prove(self, general),
        };
        self.translation.inputs.truncate(inputs);
        self.proofs.general.insert(general, theorem?);
        self.apply_lemma(theorem?, bindings, &[])
    }
}
