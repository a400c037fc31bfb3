//! Case splits that bring divisibility to bear on products of integers.

use super::equations::{Reach, System};
use super::facts::{Facts, Halt};
use super::polynomial::{Monomial, Polynomial};
use super::{Inquiry, bounded};
use crate::encoding::Instance;
use crate::rational::Rational;
use crate::solver::Solver;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory, Type};
use std::collections::VecDeque;

/// The cases of a split bring new multiples, so one search looks for them only this often.
const MOST_ROUNDS: usize = 64;

/// The largest modulus, and the most unknowns, whose residues are tried one by one.
const LARGEST_MODULUS: i32 = 10;
const MOST_RESIDUES: usize = 3;

const MOST_RULES: usize = 12;

/// Equations that rewrite what a divisor does not divide: a partial Gröbner basis modulo it.
struct Congruences<'a> {
    divisor: &'a Monomial,
    /// Each equation with its greatest monomial that is no multiple, whose coefficient is one.
    rules: Vec<(Monomial, Polynomial)>,
}

impl<'a> Congruences<'a> {
    fn new(facts: &Facts, system: &System, divisor: &'a Monomial) -> Result<Self, Halt> {
        let mut basis = Self { divisor, rules: Vec::new() };
        let equations = system.equations.iter().map(|&fact| facts[fact].polynomial.clone());
        let mut pending: VecDeque<_> = equations.collect();
        while let Some(equation) = pending.pop_front().filter(|_| basis.rules.len() < MOST_RULES) {
            let equation = basis.reduce(facts, equation)?;
            let head =
                equation.monomials().rfind(|monomial| monomial.divided_by(divisor).is_none());
            let Some(head) = head.cloned() else { continue };
            let factor = equation.coefficient(&head).inverse();
            let equation = equation.scaled(&factor);
            for (other_head, other) in
                basis.rules.iter().filter(|rule| rule.0.without(&head) != rule.0)
            {
                let lift = |by, of| facts.multiply(&Polynomial::single(by, Rational::ONE), of);
                let own = lift(other_head.without(&head), &equation)?;
                pending.push_back(
                    own.plus(&Rational::MINUS_ONE, &lift(head.without(other_head), other)?),
                );
            }
            basis.rules.push((head, equation));
        }
        Ok(basis)
    }

    fn reduce(&self, facts: &Facts, mut sum: Polynomial) -> Result<Polynomial, Halt> {
        loop {
            let mut terms =
                sum.0.iter().rev().filter(|term| term.0.divided_by(self.divisor).is_none());
            let step = terms.find_map(|(monomial, coefficient)| {
                self.rules.iter().find_map(|(head, equation)| {
                    Some((Polynomial::single(monomial.divided_by(head)?, -coefficient), equation))
                })
            });
            let Some((multiplier, equation)) = step else { return Ok(sum) };
            facts.budget.spend(sum.cost())?;
            sum = sum.plus(&Rational::ONE, &facts.multiply(&multiplier, equation)?);
        }
    }
}

/// A multiple of a divisor is zero, or at least as far from zero as the divisor. These are the
/// cofactors of remainders, their differences and bounded sums that are such multiples.
fn cofactors(
    theory: &mut Theory,
    facts: &Facts,
    system: &System,
    unknowns: &[Term],
) -> Result<Vec<Polynomial>, Halt> {
    let mut remainders = Vec::new();
    for &unknown in unknowns {
        if theory.op(unknown) == Op::Modulo {
            let divisor = Polynomial::of_term(theory, theory.arguments(unknown)[1]);
            let remainder = system.rewrite(facts, Polynomial::unknown(unknown))?;
            remainders.push((system.rewrite(facts, divisor)?, remainder));
        }
    }
    remainders.retain(|entry| entry.0.degree() > 0);
    let mut cofactors: Vec<Polynomial> = Vec::new();
    for (at, (divisor, remainder)) in remainders.iter().enumerate().rev() {
        let congruences = match &divisor.0[..] {
            [(monomial, _)] => Some(Congruences::new(facts, system, monomial)?),
            _ => None,
        };
        let earlier = remainders[..at].iter().filter(|other| other.0 == *divisor);
        let differences = earlier.map(|other| remainder.plus(&Rational::MINUS_ONE, &other.1));
        let known = system.equations.iter().chain(&system.inequalities);
        let sums = known.map(|&fact| facts[fact].polynomial.without_constant());
        for multiple in differences.chain([remainder.clone()]).chain(sums) {
            facts.budget.spend(4 * multiple.cost())?;
            let shape = |of: &Polynomial| of.without_constant().primitive().0;
            let mut cofactor = multiple.divided_exactly(divisor);
            if let (None, Some(congruences)) = (&cofactor, &congruences) {
                cofactor = congruences
                    .reduce(facts, multiple)?
                    .without_constant()
                    .divided_exactly(divisor);
            }
            if let Some(cofactor) = cofactor
                && cofactors.iter().all(|other| shape(other) != shape(&cofactor))
            {
                cofactors.push(cofactor);
            }
        }
    }
    Ok(cofactors)
}

impl Solver {
    /// Splits on cofactors of divisors, and on nonlinear sums whose bound is a fraction.
    pub(super) fn split_multiples(
        &mut self,
        theory: &mut Theory,
        inquiry: &mut Inquiry,
        mut system: System,
    ) -> Result<bool, Halt> {
        let Inquiry { facts, unknowns, .. } = inquiry;
        let is_whole = |theory: &Theory, unknown: &Term| theory.type_of(*unknown) == Type::INT;
        if self.arithmetic.multiples_split >= MOST_ROUNDS
            || !unknowns.iter().any(|unknown| is_whole(theory, unknown))
        {
            return Ok(false);
        }
        let mut cases = Vec::new();
        bounded(facts.budget, || {
            system.eliminate(theory, facts, Reach::Whole)?;
            for &fact in system.equations.iter().chain(&system.inequalities) {
                let (shape, content) = facts[fact].polynomial.without_constant().primitive();
                let offset = &facts[fact].polynomial.constant() / &content;
                if !offset.is_integer() {
                    cases.push(shape.plus(&Rational::ONE, &offset.floor().into()));
                }
            }
            cases.extend(cofactors(theory, facts, &system, unknowns)?);
            Ok(())
        })?;
        cases.retain(|case| {
            case.monomials().flat_map(|of| &of.0).all(|unknown| is_whole(theory, unknown))
        });
        let is_new = cases.into_iter().any(|case| self.split(theory, [case]));
        self.arithmetic.multiples_split += usize::from(is_new);
        Ok(is_new)
    }

    /// Where a product is divided by a small number, splits on the residues of its factors.
    pub(super) fn split_residues(
        &mut self,
        theory: &mut Theory,
        unknowns: &[Term],
        values: &[Rational],
    ) -> bool {
        let mut progress = false;
        for &remainder in unknowns {
            let (Op::Modulo, &[dividend, divisor]) = (theory.op(remainder), theory.args(remainder))
            else {
                continue;
            };
            let modulus = theory.number(divisor).map(Rational::from);
            let Some(modulus) = (2..=LARGEST_MODULUS).find(|&small| modulus == Some(small.into()))
            else {
                continue;
            };
            let dividend = Polynomial::of_term(theory, dividend);
            let mut factors: Vec<_> =
                self.arithmetic.wrong_products(values).flatten().copied().collect();
            factors.retain(|&factor| dividend.mentions(factor));
            factors.sort_unstable();
            factors.dedup();
            for factor in factors.into_iter().take(MOST_RESIDUES) {
                progress |= self.instantiate(theory, Instance::Division(factor, divisor));
                let residue =
                    Polynomial::unknown(theory.arithmetic_term(Op::Modulo, &[factor, divisor]));
                let cases = (1..modulus)
                    .step_by(2)
                    .map(|value| residue.plus(&Rational::MINUS_ONE, &Rational::from(value).into()));
                progress |= self.split(theory, cases);
            }
        }
        progress
    }
}
