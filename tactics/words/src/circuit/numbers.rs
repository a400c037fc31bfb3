//! Integers that are bounded by their form, as sums of weighted gates. All arithmetic on words is
//! defined through the integers, so this is where it becomes a circuit.

use super::Translation;
use super::adders::{Columns, Rows, Weighted, weighted};
use crate::proof::Row;
use crate::{Builder, is_about_words, power};
use certes_base::words::{self, IBig, Operation, Word};
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Number, Op, Result, Term, Theorem, Theory, Type};
use dashu_int::ops::{BitTest, UnsignedAbs};
use std::sync::Arc;

/// How adders compare two integers.
pub struct Compared {
    pub gate: Literal,
    /// Of the difference plus a power of two that makes it a natural number.
    pub bits: Vec<Literal>,
}

/// The proofs that go with a [`Compared`].
#[derive(Default)]
pub struct Evidence {
    /// The atom equals the gate.
    pub equivalence: Option<Theorem>,
    /// The difference plus the power of two equals the value of the bits.
    pub sum: Option<Theorem>,
}

impl Translation {
    pub fn is_bounded_comparison(&mut self, theory: &Theory, atom: Term) -> bool {
        matches!(theory.op(atom), Op::Equal | Op::Less | Op::LessEqual)
            && theory.type_of(theory.args(atom)[0]) == Type::INT
            && self.all_bounded(theory, theory.args(atom)) == Some(true)
    }

    fn all_bounded(&mut self, theory: &Theory, terms: &[Term]) -> Option<bool> {
        terms.iter().try_fold(false, |found, &term| Some(self.bounded(theory, term)? || found))
    }

    fn bounded(&mut self, theory: &Theory, term: Term) -> Option<bool> {
        if let Some(&known) = self.bounded.get(&term) {
            return known;
        }
        let arguments = theory.args(term);
        let answer = match theory.op(term) {
            Op::Number(_) | Op::Add | Op::Subtract | Op::Negate | Op::Multiply => {
                self.all_bounded(theory, arguments)
            }
            Op::Divide | Op::Modulo => {
                let divisor = theory.number(arguments[1]).filter(|&it| *it > Number::ZERO);
                divisor.and_then(|_| self.bounded(theory, arguments[0]))
            }
            Op::If => {
                let tests_words = is_about_words(theory, theory.literal(arguments[0]).atom());
                self.all_bounded(theory, &arguments[1..]).map(|found| found || tests_words)
            }
            _ => words::of_call(theory, term).map(|_| true),
        };
        self.bounded.insert(term, answer);
        answer
    }
}

impl Builder<'_> {
    pub(super) fn is_bounded(&mut self, integer: Term) -> bool {
        self.translation.bounded(self.theory, integer).is_some()
    }

    /// The bits of `of_int integer`.
    pub(super) fn low_bits(
        &mut self,
        integer: Term,
        word: Word,
        mut rows: Rows,
    ) -> Result<Vec<Literal>> {
        let parts = self.weighted_gates(integer, Some(word), rows.as_deref_mut())?;
        let mut columns = Columns::new(&parts, Some(word));
        columns.constant = word.wrap(&columns.constant).into();
        let mut bits = self.add_up(columns, word.width as usize, rows)?;
        bits.resize(word.width as usize, Literal::FALSE);
        Ok(bits)
    }

    /// The integer as a sum. With a word, it may be off by multiples of that one's modulus.
    pub(crate) fn weighted_gates(
        &mut self,
        integer: Term,
        word: Option<Word>,
        mut rows: Rows,
    ) -> Result<Vec<Weighted>> {
        let mut parts = Vec::new();
        for (unknowns, coefficient) in self.polynomial(integer)?.0 {
            let mut product = vec![(coefficient, Literal::TRUE)];
            for (position, &unknown) in unknowns.iter().enumerate() {
                let (factor, later) = (self.number(unknown)?, &unknowns[position + 1..]);
                if let Some(rows) = rows.as_deref_mut() {
                    let (earlier, theorem) = (self.sum_of(&product), self.prove_number(unknown)?);
                    rows.extend(theorem.map(|it| Row::new(1, it).times(&[earlier]).times(later)));
                }
                product = self.multiplied([&product, &factor], later, word, rows.as_deref_mut())?;
            }
            parts.extend(product);
        }
        Ok(parts)
    }

    /// The partial products. Their rows are multiplied by the `later` factors.
    fn multiplied(
        &mut self,
        [left, right]: [&[Weighted]; 2],
        later: &[Term],
        word: Option<Word>,
        mut rows: Rows,
    ) -> Result<Vec<Weighted>> {
        let width = word.map_or(usize::MAX, |word| word.width as usize);
        let mut product = Vec::new();
        for (left_weight, a) in left {
            self.grow(4 * right.len())?;
            for (right_weight, b) in right {
                let weight = left_weight * right_weight;
                if weight.trailing_zeros().is_none_or(|zeros| zeros >= width) {
                    continue;
                }
                let gate = self.both(*a, *b);
                if let Some(rows) = rows.as_deref_mut().filter(|_| *a.min(b) > Literal::FALSE) {
                    let digits = [*a, *b, gate].map(|gate| self.digit(gate));
                    let before = self.times(digits[0], digits[1]);
                    let statement = self.equal(before, digits[2]);
                    let law = self.computed_law(statement, &[*a, *b])?;
                    rows.push(Row::new(weight.clone(), law).times(later));
                }
                product.extend((gate != Literal::FALSE).then_some((weight, gate)));
            }
        }
        Ok(product)
    }

    /// An unknown of a polynomial, as a sum.
    fn number(&mut self, unknown: Term) -> Result<Arc<[Weighted]>> {
        if let Some(parts) = self.translation.numbers.get(&unknown) {
            return Ok(parts.clone());
        }
        let parts: Arc<[_]> = self.expand(unknown, None)?.into();
        self.translation.numbers.insert(unknown, parts.clone());
        Ok(parts)
    }

    /// The unknown equals its sum. There is nothing to prove of the indicator of a gate.
    pub(super) fn prove_number(&mut self, unknown: Term) -> Result<Option<Theorem>> {
        if let Some(&theorem) = self.proofs.integers.get(&unknown) {
            return Ok(Some(theorem));
        }
        let mut rows = Vec::new();
        let parts = self.expand(unknown, Some(&mut rows))?;
        if rows.is_empty() {
            return Ok(None);
        }
        let sum = self.sum_of(&parts);
        let theorem = self.by_rewriting([unknown, sum], &rows)?;
        self.proofs.integers.insert(unknown, theorem);
        Ok(Some(theorem))
    }

    fn expand(&mut self, unknown: Term, mut rows: Rows) -> Result<Vec<Weighted>> {
        let arguments = self.theory.arguments(unknown);
        let (equal, theorem) = match (self.theory.op(unknown), words::of_call(self.theory, unknown))
        {
            (Op::Divide | Op::Modulo, _) => return self.divided_by_constant(unknown, rows),
            (Op::If, _) if self.indicator(arguments[0]) == unknown => {
                let gate = self.gate(arguments[0])?;
                if let Some(rows) = rows.filter(|_| self.digit(gate) != unknown) {
                    let equivalence = self.prove(arguments[0])?;
                    rows.push(Row::new(1, self.indicator_through(equivalence)?));
                }
                return Ok(weighted(&[gate]));
            }
            (Op::If, _) => {
                let parts = self.operands(unknown)?;
                let theorem = rows.is_some().then(|| self.conditional_as_product(parts));
                (self.product_form(parts), theorem)
            }
            (_, Some((_, Operation::ToNatural))) => {
                let bits = self.bits(arguments[0])?;
                if let Some(rows) = rows {
                    let equation = self.prove(arguments[0])?;
                    rows.push(Row::new(1, self.reading_through(equation)?));
                    rows.push(Row::new(1, self.sum_is_value(&bits)?));
                }
                return Ok(weighted(&bits));
            }
            _ => (self.body(unknown)?, rows.is_some().then(|| self.unfolding(unknown))),
        };
        if let Some((rows, theorem)) = rows.as_deref_mut().zip(theorem) {
            rows.push(Row::new(1, theorem?));
        }
        self.weighted_gates(equal, None, rows)
    }

    /// From `formula = gate`: the indicator of the formula is the digit of the gate.
    pub(super) fn indicator_through(&mut self, equivalence: Theorem) -> Result<Theorem> {
        let [formula, gate] = self.sides(equivalence)?;
        let law = self.indicator_is_digit(self.theory.literal(gate))?;
        let (indicator, [of_gate, digit]) = (self.indicator(formula), self.sides(law)?);
        self.by_equality([indicator, digit], &[equivalence, law], vec![(indicator, of_gate)])
    }

    /// Adds a power of two, of at least `fewest` digits, to a difference that is not negative just
    /// when the atom holds. The atom then holds if a digit of that weight or more is set.
    pub(super) fn compare(
        &mut self,
        atom: Term,
        fewest: usize,
        evidence: Option<&mut Evidence>,
    ) -> Result<Compared> {
        let [low, high] = self.operands(atom)?;
        let (gap, strictness) =
            (self.minus(high, low), i64::from(self.theory.op(atom) == Op::Less));
        let strictness = self.int(strictness);
        let (difference, mut rows) = (self.minus(gap, strictness), Vec::new());
        let parts =
            self.weighted_gates(difference, None, evidence.is_some().then_some(&mut rows))?;
        let mut columns = Columns::new(&parts, None);
        let reach = columns.greatest().max(-&columns.constant - IBig::ONE);
        let count = reach.unsigned_abs().bit_len().max(fewest);
        columns.constant += power(count);
        let mut bits = self.add_up(columns, usize::MAX, evidence.is_some().then_some(&mut rows))?;
        bits.resize(bits.len().max(count), Literal::FALSE);
        let gate = self.any(&bits[count..]);
        if let Some(evidence) = evidence {
            let offset = self.numeral(power(count));
            let sides = [self.plus(difference, offset), self.value_of(&bits)];
            let sum = self.by_rewriting(sides, &rows)?;
            let equivalence = self.prove_comparison(atom, gate, bits.split_at(count), sum)?;
            *evidence = Evidence { equivalence: Some(equivalence), sum: Some(sum) };
        }
        Ok(Compared { gate, bits })
    }

    fn prove_comparison(
        &mut self,
        atom: Term,
        gate: Literal,
        (low, high): (&[Literal], &[Literal]),
        sum: Theorem,
    ) -> Result<Theorem> {
        let [least, most] = self.value_bounds(low)?;
        let (carries, weight) = (self.value_of(high), power(low.len()));
        let (is_carried, gate) = (self.positive(carries), self.term_of(gate));
        let statement = self.equal(is_carried, gate);
        let law = self.computed_law(statement, high)?;
        let (fails, is_not_carried) = (self.not(atom), self.not(is_carried));
        let forward = self.supposing([atom, is_not_carried], |this, [holds, is_not_carried]| {
            let rows = [(1, holds), (1, most), (1, sum)].map(|(sign, it)| Row::new(sign, it));
            this.by_adding(
                Term::FALSE,
                &[&rows[..], &[Row::new(weight.clone(), is_not_carried)]].concat(),
            )
        })?;
        let backward = self.supposing([fails, is_carried], |this, [fails, is_carried]| {
            let rows = [(1, fails), (1, least), (-1, sum)].map(|(sign, it)| Row::new(sign, it));
            this.by_adding(
                Term::FALSE,
                &[&rows[..], &[Row::new(weight.clone(), is_carried)]].concat(),
            )
        })?;
        let equivalence = self.by_implications([atom, is_carried], [forward, backward])?;
        self.by_equality([atom, gate], &[equivalence, law], Vec::new())
    }
}
