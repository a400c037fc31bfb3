//! Steps of arithmetic: equations by rewriting a polynomial, and inequalities by adding others.

use crate::Builder;
use crate::polynomial::Polynomial;
use certes_base::Build;
use certes_base::words::IBig;
use certes_kernel::{Factor, Literal, Number, Result, Rule, Summand, Term, Theorem};

/// A multiple of what a theorem says. For `left = right` it rewrites so many times `left` to `right`.
#[derive(Clone)]
pub(crate) struct Row {
    coefficient: IBig,
    theorem: Theorem,
    factors: Vec<Factor>,
    /// The theorem of a factor that is a hypothesis.
    second: Option<Theorem>,
}

impl Row {
    pub fn new(coefficient: impl Into<IBig>, theorem: Theorem) -> Self {
        Self { coefficient: coefficient.into(), theorem, factors: Vec::new(), second: None }
    }

    pub fn negated(self) -> Self {
        Self { coefficient: -self.coefficient, ..self }
    }

    pub fn times(mut self, terms: &[Term]) -> Self {
        self.factors.extend(terms.iter().map(|&term| Factor::Term(term)));
        self
    }
}

impl Builder<'_> {
    /// The product of two inequalities.
    pub(crate) fn product_row(&self, first: Theorem, second: Theorem) -> Row {
        let factors = vec![Factor::Hypothesis(self.main_literal(second))];
        Row { coefficient: IBig::ONE, theorem: first, factors, second: Some(second) }
    }

    /// The goal, if its negation and the rows add up to a contradiction.
    pub(crate) fn by_adding(&mut self, goal: Term, rows: &[Row]) -> Result<Theorem> {
        self.by_arithmetic(self.theory.literal(goal), Number::ONE, rows)
    }

    /// `start = end`, if the rows rewrite the one to the other.
    pub(crate) fn by_rewriting(
        &mut self,
        [start, end]: [Term; 2],
        rows: &[Row],
    ) -> Result<Theorem> {
        let equation = self.equal(start, end);
        self.by_arithmetic(self.theory.literal(equation), Number::NEG_ONE, rows)
    }

    fn by_arithmetic(&mut self, goal: Literal, sign: Number, rows: &[Row]) -> Result<Theorem> {
        let (mut summands, mut premises) = (Vec::new(), Vec::new());
        if goal != Literal::FALSE {
            summands.push(Summand { coefficient: sign, factors: vec![Factor::Hypothesis(!goal)] });
        }
        for Row { coefficient, theorem, factors, second } in rows {
            let factors =
                [&[Factor::Hypothesis(self.main_literal(*theorem))], &factors[..]].concat();
            summands.push(Summand { coefficient: coefficient.clone().into(), factors });
            premises.extend([*theorem].into_iter().chain(*second));
        }
        self.spend(20 * rows.len())?;
        premises.push(self.infer(Rule::Arithmetic(summands))?);
        self.conclude(goal, &premises)
    }

    /// `start = end + modulus * k` and that `k`, if the rows rewrite the one to the other but for
    /// multiples of the modulus.
    pub(crate) fn by_congruence(
        &mut self,
        [start, end]: [Term; 2],
        modulus: &IBig,
        rows: &[Row],
    ) -> Result<(Theorem, Term)> {
        let mut rest = self.difference([end, start])?;
        for row in rows {
            let mut change = self.difference(self.sides(row.theorem)?)?;
            for factor in &row.factors {
                if let Factor::Term(term) = *factor {
                    change = change.times(&self.polynomial(term)?);
                }
            }
            rest.add(&row.coefficient, &change);
        }
        rest.0.values_mut().for_each(|coefficient| *coefficient /= modulus);
        let multiplier = self.polynomial_term(&rest);
        let multiple = self.scaled(modulus.clone(), multiplier);
        let end = self.plus(end, multiple);
        Ok((self.by_rewriting([start, end], rows)?, multiplier))
    }

    fn difference(&mut self, [left, right]: [Term; 2]) -> Result<Polynomial> {
        let mut difference = self.polynomial(right)?;
        difference.add(&IBig::NEG_ONE, &self.polynomial(left)?);
        Ok(difference)
    }
}
