//! Lemmas about integers, which do not depend on a width.

use super::Row;
use crate::Builder;
use certes_base::Build;
use certes_kernel::{Op, Result, Rule, Term, Theorem, Type};

impl Builder<'_> {
    pub(super) fn integer_variables<const N: usize>(&mut self, names: [&str; N]) -> [Term; N] {
        names.map(|name| self.var(name, Type::INT))
    }

    pub(crate) fn quotient(&mut self, dividend: Term, divisor: Term) -> Term {
        self.arithmetic_term(Op::Divide, &[dividend, divisor])
    }

    pub(crate) fn remainder(&mut self, dividend: Term, divisor: Term) -> Term {
        self.arithmetic_term(Op::Modulo, &[dividend, divisor])
    }

    pub(crate) fn nonnegative(&mut self, term: Term) -> Term {
        let zero = self.int(0);
        self.less_equal(zero, term)
    }

    pub(crate) fn positive(&mut self, term: Term) -> Term {
        let zero = self.int(0);
        self.less(zero, term)
    }

    /// `0 <= [bit]` and `[bit] <= 1`, where `[bit]` is its indicator.
    pub(crate) fn indicator_bounds(&mut self, bit: Term) -> Result<[Theorem; 2]> {
        let variable = self.bit_variables(1)[0];
        let lemmas = self.lemma(("indicator", None), |this| {
            let (indicator, one) = (this.indicator(variable), this.int(1));
            let bounds = [this.nonnegative(indicator), this.less_equal(indicator, one)];
            bounds.into_iter().map(|bound| this.decided(bound, &[])).collect()
        })?;
        let lower = self.apply_lemma(lemmas[0], [(variable, bit)], &[])?;
        Ok([lower, self.apply_lemma(lemmas[1], [(variable, bit)], &[])?])
    }

    /// `[c] * (a - b) + b`.
    pub(crate) fn product_form(&mut self, [c, a, b]: [Term; 3]) -> Term {
        let (indicator, gap) = (self.indicator(c), self.minus(a, b));
        self.division_sum([indicator, gap, b])
    }

    /// `if c then a else b` is its [`Self::product_form`].
    pub(crate) fn conditional_as_product(&mut self, parts: [Term; 3]) -> Result<Theorem> {
        let (c, [a, b]) = (self.bit_variables(1)[0], self.integer_variables(["a", "b"]));
        let lemma = self.lemma(("conditional", None), |this| {
            let (conditional, indicator) = (this.ite(c, a, b), this.indicator(c));
            let (sum, gap, mut cases) =
                (this.product_form([c, a, b]), this.minus(a, b), Vec::new());
            for (row, case) in [(0, c), (1, this.not(c))] {
                cases.push(this.supposing([case], |this, _| {
                    let branch = this.infer(Rule::Connective(conditional, row))?;
                    let digit = this.infer(Rule::Connective(indicator, row))?;
                    let rows = [Row::new(1, branch), Row::new(-1, digit).times(&[gap])];
                    this.by_rewriting([conditional, sum], &rows)
                })?);
            }
            Ok(vec![this.conclude(this.theory.clause(cases[0])[0], &cases)?])
        })?;
        self.apply_lemma(lemma[0], [c, a, b].into_iter().zip(parts), &[])
    }

    /// `(a = b) = (a <= b && b <= a)`.
    pub(crate) fn antisymmetry(&mut self, sides: [Term; 2]) -> Result<Theorem> {
        let [a, b] = self.integer_variables(["a", "b"]);
        let lemma = self.lemma(("antisymmetry", None), |this| {
            let (equation, both) = (this.equal(a, b), this.both_ways([a, b]));
            let statement = this.equal(equation, both);
            Ok(vec![this.decided(statement, &[])?])
        })?;
        self.apply_lemma(lemma[0], [a, b].into_iter().zip(sides), &[])
    }

    pub(crate) fn both_ways(&mut self, [a, b]: [Term; 2]) -> Term {
        let both = [self.less_equal(a, b), self.less_equal(b, a)];
        self.and(&both)
    }

    /// From `0 < b`: `x = b * (x / b) + x mod b`, `0 <= x mod b` and `x mod b < b`.
    fn euclid(&mut self, [x, b]: [Term; 2], is_positive: Theorem) -> Result<Vec<Theorem>> {
        let (quotient, mut facts) = (self.quotient(x, b), Vec::new());
        for row in 0..3 {
            let clause = self.infer(Rule::Division(quotient, row))?;
            let [excuse, fact] = [0, 1].map(|position| self.theory.clause(clause)[position]);
            let no_excuse = self.term_of(!excuse);
            let no_excuse = self.by_adding(no_excuse, &[Row::new(1, is_positive)])?;
            facts.push(self.conclude(fact, &[no_excuse, clause])?);
        }
        Ok(facts)
    }

    /// `x / b = q` and `x mod b = r`, from `x = b * q + r`, `0 <= r` and `r < b`.
    pub(crate) fn unique_division(
        &mut self,
        values: [Term; 4],
        hypotheses: [Theorem; 3],
    ) -> Result<[Theorem; 2]> {
        let variables @ [x, b, q, r] = self.integer_variables(["x", "b", "q", "r"]);
        let lemmas = self.lemma(("unique division", None), |this| {
            let sum = this.division_sum([b, q, r]);
            let given = [this.equal(x, sum), this.nonnegative(r), this.less(r, b)];
            this.supposing(given, |this, given| this.prove_unique_division(variables, given))
        })?;
        let bindings = variables.into_iter().zip(values);
        let quotient = self.apply_lemma(lemmas[0], bindings.clone(), &hypotheses)?;
        Ok([quotient, self.apply_lemma(lemmas[1], bindings, &hypotheses)?])
    }

    /// `b * q + r`.
    pub(crate) fn division_sum(&mut self, [b, q, r]: [Term; 3]) -> Term {
        let product = self.times(b, q);
        self.plus(product, r)
    }

    fn prove_unique_division(
        &mut self,
        [x, b, q, r]: [Term; 4],
        given: [Theorem; 3],
    ) -> Result<Vec<Theorem>> {
        let is_positive = self.positive(b);
        let is_positive = self.by_adding(is_positive, &[1, 2].map(|at| Row::new(1, given[at])))?;
        let (actual, quotient) = (self.euclid([x, b], is_positive)?, self.quotient(x, b));
        let mut cases = Vec::new();
        for (smaller, low, high) in
            [([q, quotient], &given[..], &actual[..]), ([quotient, q], &actual, &given)]
        {
            let is_less = self.less(smaller[0], smaller[1]);
            cases.push(self.supposing([is_less], |this, [is_less]| {
                let rows = [(1, is_less), (1, high[1]), (1, low[2]), (-1, high[0]), (1, low[0])];
                let mut rows = rows.map(|(sign, theorem)| Row::new(sign, theorem)).to_vec();
                rows.push(this.product_row(is_positive, is_less));
                this.by_adding(Term::FALSE, &rows)
            })?);
        }
        cases.push(self.infer(Rule::Trichotomy(quotient, q))?);
        let same = self.conclude(self.theory.clause(cases[2])[0], &cases)?;
        let rows = [Row::new(1, given[0]), Row::new(-1, actual[0]), Row::new(-1, same).times(&[b])];
        let remainder = self.remainder(x, b);
        Ok(vec![same, self.by_rewriting([remainder, r], &rows)?])
    }

    /// `u = s`, from `u = s + m * k`, `0 <= u`, `u < m`, `0 <= s` and `s < m`.
    pub(crate) fn same_residue(
        &mut self,
        values: [Term; 4],
        hypotheses: [Theorem; 5],
    ) -> Result<Theorem> {
        let variables @ [u, s, m, k] = self.integer_variables(["u", "s", "m", "k"]);
        let lemma = self.lemma(("same residue", None), |this| {
            let (multiple, zero) = (this.times(m, k), this.int(0));
            let sum = this.plus(s, multiple);
            let given = [
                this.equal(u, sum),
                this.nonnegative(u),
                this.less(u, m),
                this.nonnegative(s),
                this.less(s, m),
            ];
            this.supposing(given, |this, given| {
                let sums = [this.division_sum([m, zero, u]), this.division_sum([m, k, s])];
                let own = this.by_rewriting([u, sums[0]], &[])?;
                let other = this.by_rewriting([u, sums[1]], &[Row::new(1, given[0])])?;
                let [_, own] = this.unique_division([u, m, zero, u], [own, given[1], given[2]])?;
                let [_, other] = this.unique_division([u, m, k, s], [other, given[3], given[4]])?;
                Ok(vec![this.by_equality([u, s], &[own, other], Vec::new())?])
            })
        })?;
        self.apply_lemma(lemma[0], variables.into_iter().zip(values), &hypotheses)
    }

    /// The term `u = if b <= t then t - b else t`, with `0 <= u`, `u < b` and `u <= t`, from
    /// `0 <= t` and `t < 2 * b`.
    pub(crate) fn reduction(
        &mut self,
        values: [Term; 2],
        hypotheses: [Theorem; 2],
    ) -> Result<(Term, [Theorem; 3])> {
        let variables @ [t, b] = self.integer_variables(["t", "b"]);
        let reduced = |this: &mut Self, [t, b]: [Term; 2]| {
            let (fits, less) = (this.less_equal(b, t), this.minus(t, b));
            this.ite(fits, less, t)
        };
        let lemmas = self.lemma(("reduction", None), |this| {
            let (u, twice) = (reduced(this, variables), this.scaled(2.into(), b));
            let given = [this.nonnegative(t), this.less(t, twice)];
            let bounds = [this.nonnegative(u), this.less(u, b), this.less_equal(u, t)];
            bounds.into_iter().map(|bound| this.decided(bound, &given)).collect()
        })?;
        let mut bound = |at: usize| {
            self.apply_lemma(lemmas[at], variables.into_iter().zip(values), &hypotheses)
        };
        let bounds = [bound(0)?, bound(1)?, bound(2)?];
        Ok((reduced(self, values), bounds))
    }

    /// `n mod 2 = 1`.
    fn is_odd(&mut self, n: Term) -> Term {
        let (one, two) = (self.int(1), self.int(2));
        let remainder = self.remainder(n, two);
        self.equal(remainder, one)
    }

    /// `2 * half + [bit]`.
    pub(super) fn doubled(&mut self, half: Term, bit: Term) -> Term {
        let (twice, digit) = (self.scaled(2.into(), half), self.indicator(bit));
        self.plus(twice, digit)
    }

    /// `n / p = 2 * (n / d) + [n / p mod 2 = 1]`, for numerals with `0 < p` and `d = 2 * p`.
    pub(super) fn halving(&mut self, values: [Term; 3]) -> Result<Theorem> {
        let variables = self.integer_variables(["n", "p", "d"]);
        let conditions = |this: &mut Self, [_, p, d]: [Term; 3]| {
            let twice = this.scaled(2.into(), p);
            [this.positive(p), this.equal(d, twice)]
        };
        let lemma = self.lemma(("halving", None), |this| {
            let given = conditions(this, variables);
            Ok(vec![this.supposing(given, |this, given| this.prove_halving(variables, given))?])
        })?;
        let [is_positive, is_twice] = conditions(self, values);
        let given = [self.by_adding(is_positive, &[])?, self.by_adding(is_twice, &[])?];
        self.apply_lemma(lemma[0], variables.into_iter().zip(values), &given)
    }

    fn prove_halving(
        &mut self,
        [n, p, d]: [Term; 3],
        [is_positive, is_twice]: [Theorem; 2],
    ) -> Result<Theorem> {
        let (by_p, two) = (self.euclid([n, p], is_positive)?, self.int(2));
        let (quotient, remainder) = (self.quotient(n, p), self.remainder(n, p));
        let (half_of_n, n_is_odd) = (self.quotient(n, two), self.is_odd(n));
        let parity = self.doubled(half_of_n, n_is_odd);
        let parity = self.equal(n, parity);
        let parity = self.decided(parity, &[])?;
        let parity = self.apply_lemma(parity, [(n, quotient)], &[])?;

        let (half, bit) = (self.quotient(quotient, two), self.is_odd(quotient));
        let ([least, most], digit) = (self.indicator_bounds(bit)?, self.indicator(bit));
        let rest = self.division_sum([p, digit, remainder]);
        let sum = self.division_sum([d, half, rest]);
        let rows = [
            Row::new(1, by_p[0]),
            Row::new(1, parity).times(&[p]),
            Row::new(-1, is_twice).times(&[half]),
        ];
        let split = self.by_rewriting([n, sum], &rows)?;
        let (lower, upper) = (self.nonnegative(rest), self.less(rest, d));
        let rows = [self.product_row(is_positive, least), Row::new(1, least), Row::new(1, by_p[1])];
        let lower = self.by_adding(lower, &rows)?;
        let mut rows = vec![Row::new(1, most), Row::new(1, by_p[2]), Row::new(-1, is_twice)];
        rows.push(self.product_row(is_positive, most));
        let upper = self.by_adding(upper, &rows)?;
        let [is_half, _] = self.unique_division([n, d, half, rest], [split, lower, upper])?;

        let by_d = self.quotient(n, d);
        let end = self.doubled(by_d, bit);
        self.by_rewriting([quotient, end], &[Row::new(1, parity), Row::new(-2, is_half)])
    }

    /// From `y = 2 * h + [p]` and `y = 2 * t + [q]`: `h = t` and `p = q`.
    pub(super) fn unique_halving(
        &mut self,
        values: [Term; 5],
        hypotheses: [Theorem; 2],
    ) -> Result<[Theorem; 2]> {
        let ([y, h, t], bits) = (self.integer_variables(["y", "h", "t"]), self.bit_variables(2));
        let lemmas = self.lemma(("unique halving", None), |this| {
            let sums = [this.doubled(h, bits[0]), this.doubled(t, bits[1])];
            let given = sums.map(|sum| this.equal(y, sum));
            let conclusions = [this.equal(h, t), this.equal(bits[0], bits[1])];
            conclusions.into_iter().map(|conclusion| this.decided(conclusion, &given)).collect()
        })?;
        let bindings = [y, h, bits[0], t, bits[1]].into_iter().zip(values);
        let halves = self.apply_lemma(lemmas[0], bindings.clone(), &hypotheses)?;
        Ok([halves, self.apply_lemma(lemmas[1], bindings, &hypotheses)?])
    }

    /// `n / 1 = n`.
    pub(super) fn division_by_one(&mut self, n: Term) -> Result<Theorem> {
        let one = self.int(1);
        let quotient = self.quotient(n, one);
        let statement = self.equal(quotient, n);
        self.decided(statement, &[])
    }
}
