//! Lemmas about one type of words. Each takes a few steps for each bit, once.

use super::Row;
use crate::{Builder, power};
use certes_base::words::{self, Word};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Result, Rule, Term, Theorem};
use rustc_hash::FxHashMap;

impl Builder<'_> {
    /// The sum that `to_nat` makes of these bits.
    pub(crate) fn weighted_sum(&mut self, bits: &[Term]) -> Term {
        let mut summands = Vec::new();
        for (position, &bit) in bits.iter().enumerate() {
            let digit = self.indicator(bit);
            summands.push(self.scaled(power(position), digit));
        }
        self.total(&summands)
    }

    /// `rest + 2^width * multiplier`.
    fn plus_multiple(&mut self, word: Word, rest: Term, multiplier: Term) -> Term {
        let multiple = self.scaled(word.modulus(), multiplier);
        self.plus(rest, multiple)
    }

    /// `0 <= sum` and `sum < 2^count`, for the weighted sum of so many bits.
    pub(crate) fn sum_bounds(&mut self, bits: &[Term]) -> Result<[Theorem; 2]> {
        let variables = self.bit_variables(bits.len());
        let lemmas = self.lemma(("bounds", Some(Word::unsigned(bits.len() as u32))), |this| {
            let (mut least, mut most) = (Vec::new(), Vec::new());
            for (position, &bit) in variables.iter().enumerate() {
                let [lower, upper] = this.indicator_bounds(bit)?;
                least.push(Row::new(power(position), lower));
                most.push(Row::new(power(position), upper));
            }
            let (sum, limit) = (this.weighted_sum(&variables), this.numeral(power(bits.len())));
            let (lower, upper) = (this.nonnegative(sum), this.less(sum, limit));
            Ok(vec![this.by_adding(lower, &least)?, this.by_adding(upper, &most)?])
        })?;
        let bindings = variables.into_iter().zip(bits.iter().copied());
        let lower = self.apply_lemma(lemmas[0], bindings.clone(), &[])?;
        Ok([lower, self.apply_lemma(lemmas[1], bindings, &[])?])
    }

    /// `word = Bits (word.0, ..)`.
    pub(crate) fn construction(&mut self, term: Term) -> Result<Theorem> {
        let constructor = words::constructor(self.theory, self.theory.type_of(term));
        let only = self.infer(Rule::Exhaustive(term))?;
        let built = self.infer(Rule::Construction(constructor, term))?;
        self.conclude(self.theory.clause(built)[1], &[only, built])
    }

    /// `to_nat (Bits bits)` is the weighted sum of the bits.
    pub(crate) fn reading(&mut self, built: Term) -> Result<Theorem> {
        let (word, bits) = (self.word_of(built)?, self.theory.arguments(built));
        let variables = self.bit_variables(bits.len());
        let lemma = self.lemma(("reading", Some(word)), |this| {
            let general = this.rebuild(built, &variables);
            let (natural, fields) = (this.natural(general)?, this.fields(general)?);
            let mut premises = vec![this.infer(Rule::Unfold(natural))?];
            for &field in &fields {
                premises.push(this.infer(Rule::Unfold(field))?);
            }
            let mut done: FxHashMap<_, _> = fields.into_iter().zip(variables.clone()).collect();
            let (body, mut congruences) = (this.body(natural)?, Vec::new());
            let sum = this.replaced(body, &mut done, &mut congruences);
            Ok(vec![this.by_equality([natural, sum], &premises, congruences)?])
        })?;
        self.apply_lemma(lemma[0], variables.into_iter().zip(bits), &[])
    }

    /// For the variable `n`: `n / 1 = n`, and then for each bit how `n / 2^i` is halved.
    fn halvings(&mut self, word: Word) -> Result<Vec<Theorem>> {
        self.lemma(("halvings", Some(word)), |this| {
            let [n] = this.integer_variables(["n"]);
            let mut theorems = vec![this.division_by_one(n)?];
            for position in 0..word.width as usize {
                let [p, d] = [position, position + 1].map(|exponent| this.numeral(power(exponent)));
                theorems.push(this.halving([n, p, d])?);
            }
            Ok(theorems)
        })
    }

    /// `of_int integer = Bits bits`, from `integer = sum + 2^width * multiplier`.
    pub(crate) fn writing(
        &mut self,
        word: Word,
        [integer, multiplier]: [Term; 2],
        bits: &[Term],
        equation: Theorem,
    ) -> Result<Theorem> {
        let ([n, k], variables) =
            (self.integer_variables(["n", "k"]), self.bit_variables(bits.len()));
        let lemma = self.lemma(("writing", Some(word)), |this| {
            let sum = this.weighted_sum(&variables);
            let sum = this.plus_multiple(word, sum, k);
            let given = [this.equal(n, sum)];
            let prove = |this: &mut Self, [given]: [Theorem; 1]| {
                this.prove_writing(word, [n, k], &variables, given)
            };
            Ok(vec![this.supposing(given, prove)?])
        })?;
        let bindings = variables.into_iter().zip(bits.iter().copied());
        self.apply_lemma(lemma[0], bindings.chain([(n, integer), (k, multiplier)]), &[equation])
    }

    /// Halves `n` and the sum side by side.
    fn prove_writing(
        &mut self,
        word: Word,
        [n, k]: [Term; 2],
        bits: &[Term],
        given: Theorem,
    ) -> Result<Theorem> {
        let (halvings, call) = (self.halvings(word)?, self.wrapped(word, n));
        let (body, one) = (self.body(call)?, self.int(1));
        // Dividing each tail by one hides it from the polynomial of the next, which stays short.
        let (mut tails, mut openings) = (vec![k], Vec::new());
        for &bit in bits.iter().rev() {
            let sum = self.doubled(tails[tails.len() - 1], bit);
            tails.push(self.quotient(sum, one));
            openings.push(self.apply_lemma(halvings[0], [(n, sum)], &[])?);
        }
        tails.reverse();
        openings.reverse();
        let mut rows = vec![Row::new(1, halvings[0]), Row::new(1, given)];
        rows.extend(openings.iter().enumerate().map(|(at, &it)| Row::new(-power(at), it)));
        let mut same = self.by_rewriting([self.sides(halvings[0])?[0], tails[0]], &rows)?;
        let mut premises = vec![self.infer(Rule::Unfold(call))?];
        for (position, digit) in self.theory.arguments(body).into_iter().enumerate() {
            let (halving, divisor) = (halvings[position + 1], self.numeral(power(position + 1)));
            let (whole, half) = (self.sides(halving)?[0], self.quotient(n, divisor));
            let opened = [whole, self.sides(openings[position])?[1]];
            let opened = self.by_equality(opened, &[same, openings[position]], Vec::new())?;
            let values = [whole, half, digit, tails[position + 1], bits[position]];
            let [halves, digits] = self.unique_halving(values, [halving, opened])?;
            same = halves;
            premises.push(digits);
        }
        let built = self.rebuild(body, bits);
        self.by_equality([call, built], &premises, vec![(body, built)])
    }

    /// `integer = to_nat (of_int integer) + 2^width * (integer / 2^width)`.
    pub(crate) fn round_trip(&mut self, word: Word, integer: Term) -> Result<Theorem> {
        let [n] = self.integer_variables(["n"]);
        let lemma = self.lemma(("round trip", Some(word)), |this| {
            let (halvings, call) = (this.halvings(word)?, this.wrapped(word, n));
            let unfolding = this.infer(Rule::Unfold(call))?;
            let reading = this.reading_through(unfolding)?;
            let mut rows = vec![Row::new(-1, halvings[0]), Row::new(-1, reading)];
            rows.extend(halvings[1..].iter().enumerate().map(|(at, &it)| Row::new(power(at), it)));
            let (natural, modulus) = (this.natural(call)?, this.numeral(word.modulus()));
            let quotient = this.quotient(n, modulus);
            let sum = this.plus_multiple(word, natural, quotient);
            Ok(vec![this.by_rewriting([n, sum], &rows)?])
        })?;
        self.apply_lemma(lemma[0], [(n, integer)], &[])
    }

    /// From `word = Bits bits`: `to_nat word` is the weighted sum of the bits.
    pub(crate) fn reading_through(&mut self, equation: Theorem) -> Result<Theorem> {
        let [term, built] = self.sides(equation)?;
        let (reading, natural) = (self.reading(built)?, self.natural(term)?);
        let [natural_of_built, sum] = self.sides(reading)?;
        self.by_equality([natural, sum], &[equation, reading], vec![(natural, natural_of_built)])
    }

    /// `of_int left = of_int right`, if the rows rewrite the one to the other modulo `2^width`.
    pub(crate) fn wrapping(
        &mut self,
        word: Word,
        sides: [Term; 2],
        rows: &[Row],
    ) -> Result<Theorem> {
        let variables @ [y, x, k] = self.integer_variables(["y", "x", "k"]);
        let lemma = self.lemma(("wrapping", Some(word)), |this| {
            let sum = this.plus_multiple(word, x, k);
            let given = [this.equal(y, sum)];
            let prove = |this: &mut Self, [given]: [Theorem; 1]| {
                this.prove_wrapping(word, variables, given)
            };
            Ok(vec![this.supposing(given, prove)?])
        })?;
        let (equation, multiplier) = self.by_congruence(sides, &word.modulus(), rows)?;
        self.apply_lemma(lemma[0], [(y, sides[0]), (x, sides[1]), (k, multiplier)], &[equation])
    }

    fn prove_wrapping(
        &mut self,
        word: Word,
        [y, x, _]: [Term; 3],
        given: Theorem,
    ) -> Result<Theorem> {
        let calls = [y, x].map(|integer| self.wrapped(word, integer));
        let unfolding = self.infer(Rule::Unfold(calls[1]))?;
        let reading = self.reading_through(unfolding)?;
        let rows = [given, self.round_trip(word, x)?, reading].map(|theorem| Row::new(1, theorem));
        let (sum, digits) = (self.sides(reading)?[1], self.sides(unfolding)?[1]);
        let (equation, multiplier) = self.by_congruence([y, sum], &word.modulus(), &rows)?;
        let written =
            self.writing(word, [y, multiplier], &self.theory.arguments(digits), equation)?;
        self.by_equality(calls, &[written, unfolding], Vec::new())
    }

    fn word_variable(&mut self, like: Term) -> Term {
        self.var("a", self.theory.type_of(like))
    }

    /// `term = of_int (to_nat term)`.
    pub(crate) fn inverse(&mut self, term: Term) -> Result<Theorem> {
        let (word, a) = (self.word_of(term)?, self.word_variable(term));
        let lemma = self.lemma(("inverse", Some(word)), |this| {
            let (natural, fields) = (this.natural(a)?, this.fields(a)?);
            let (unfolding, sum) = (this.infer(Rule::Unfold(natural))?, this.body(natural)?);
            let (equation, multiplier) =
                this.by_congruence([natural, sum], &word.modulus(), &[Row::new(1, unfolding)])?;
            let written = this.writing(word, [natural, multiplier], &fields, equation)?;
            let (built, call) = (this.construction(a)?, this.wrapped(word, natural));
            Ok(vec![this.by_equality([a, call], &[built, written], Vec::new())?])
        })?;
        self.apply_lemma(lemma[0], [(a, term)], &[])
    }

    /// `0 <= to_nat term` and `to_nat term < 2^width`.
    pub(crate) fn range(&mut self, term: Term) -> Result<[Theorem; 2]> {
        let (word, a) = (self.word_of(term)?, self.word_variable(term));
        let lemmas = self.lemma(("range", Some(word)), |this| {
            let (natural, fields) = (this.natural(a)?, this.fields(a)?);
            let unfolding = this.infer(Rule::Unfold(natural))?;
            let bounds = this.sum_bounds(&fields)?;
            Ok(this.bounds_through(natural, fields.len(), bounds, Row::new(-1, unfolding))?.into())
        })?;
        let lower = self.apply_lemma(lemmas[0], [(a, term)], &[])?;
        Ok([lower, self.apply_lemma(lemmas[1], [(a, term)], &[])?])
    }

    /// The bounds of a sum of so many bits, for a term to which a row rewrites the sum.
    pub(crate) fn bounds_through(
        &mut self,
        term: Term,
        count: usize,
        [least, most]: [Theorem; 2],
        rewrite: Row,
    ) -> Result<[Theorem; 2]> {
        let limit = self.numeral(power(count));
        let (lower, upper) = (self.nonnegative(term), self.less(term, limit));
        let lower = self.by_adding(lower, &[Row::new(1, least), rewrite.clone()])?;
        Ok([lower, self.by_adding(upper, &[Row::new(1, most), rewrite.negated()])?])
    }

    /// Two words of this type over variables, and the bindings that take them to these two.
    fn general_pair(&mut self, pair: [Term; 2]) -> ([Term; 2], Vec<(Term, Term)>) {
        let bits = [self.theory.args(pair[0]), self.theory.args(pair[1])].concat();
        let variables = self.bit_variables(bits.len());
        let (left, right) = variables.split_at(bits.len() / 2);
        let general = [left, right].map(|bits| self.rebuild(pair[0], bits));
        (general, variables.into_iter().zip(bits).collect())
    }

    /// `Bits (if c then p0 else q0, ..)`.
    pub(crate) fn choice_of_bits(&mut self, [condition, then, otherwise]: [Term; 3]) -> Term {
        let pairs = self.theory.arguments(then).into_iter().zip(self.theory.arguments(otherwise));
        let bits: Vec<_> = pairs.map(|(p, q)| self.ite(condition, p, q)).collect();
        self.rebuild(then, &bits)
    }

    /// A conditional on constructed words is its [`Self::choice_of_bits`].
    pub(crate) fn choosing(&mut self, [condition, then, otherwise]: [Term; 3]) -> Result<Theorem> {
        let (general, mut bindings) = self.general_pair([then, otherwise]);
        let c = self.var("c", self.theory.type_of(condition));
        let lemma = self.lemma(("choosing", Some(self.word_of(then)?)), |this| {
            let (whole, mut cases) = (this.ite(c, general[0], general[1]), Vec::new());
            let built = this.choice_of_bits([c, general[0], general[1]]);
            for (row, case) in [(0, c), (1, this.not(c))] {
                cases.push(this.supposing([case], |this, _| {
                    let parts = this.theory.arguments(built).into_iter().chain([whole]);
                    let rows = parts.map(|part| this.infer(Rule::Connective(part, row)));
                    let rows = rows.collect::<Result<Vec<_>>>()?;
                    this.by_equality([whole, built], &rows, vec![(built, general[row as usize])])
                })?);
            }
            Ok(vec![this.conclude(this.theory.clause(cases[0])[0], &cases)?])
        })?;
        bindings.push((c, condition));
        self.apply_lemma(lemma[0], bindings, &[])
    }

    /// `p0 = q0 && ..`.
    pub(crate) fn agreement(&mut self, [left, right]: [Term; 2]) -> Term {
        let pairs = self.theory.arguments(left).into_iter().zip(self.theory.arguments(right));
        let equations: Vec<_> = pairs.map(|(p, q)| self.equal(p, q)).collect();
        self.and(&equations)
    }

    /// An equation between constructed words is their [`Self::agreement`].
    pub(crate) fn comparing(&mut self, pair: [Term; 2]) -> Result<Theorem> {
        let (general, bindings) = self.general_pair(pair);
        let key = ("comparing", Some(self.word_of(pair[0])?));
        let lemma = self.lemma(key, |this| Ok(vec![this.prove_comparing(general)?]))?;
        self.apply_lemma(lemma[0], bindings, &[])
    }

    fn prove_comparing(&mut self, [left, right]: [Term; 2]) -> Result<Theorem> {
        let (equation, agreement) = (self.equal(left, right), self.agreement([left, right]));
        let is_conjunction = self.theory.op(agreement) == Op::And;
        let forward = self.supposing([equation], |this, [given]| {
            let mut premises = Vec::new();
            for (p, q) in this.fields(left)?.into_iter().zip(this.fields(right)?) {
                let [first, second] = [this.infer(Rule::Unfold(p))?, this.infer(Rule::Unfold(q))?];
                let bits = [this.sides(first)?[1], this.sides(second)?[1]];
                premises.push(this.by_equality(bits, &[given, first, second], vec![(p, q)])?);
            }
            if is_conjunction {
                premises.push(this.infer(Rule::Connective(agreement, premises.len() as u32))?);
            }
            this.conclude(this.theory.literal(agreement), &premises)
        })?;
        let backward = self.supposing([agreement], |this, [given]| {
            let rows = 0..this.theory.args(left).len() as u32;
            let bits = match is_conjunction {
                true => rows.map(|at| this.infer(Rule::Connective(agreement, at))).collect(),
                false => Ok(vec![given]),
            };
            this.by_equality([left, right], &bits?, vec![(left, right)])
        })?;
        self.by_implications([equation, agreement], [forward, backward])
    }
}
