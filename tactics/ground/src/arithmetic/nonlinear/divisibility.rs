//! Case splits that bring divisibility to bear on products of integers.

use super::equations::{Reach, System};
use super::facts::{Facts, Halt};
use super::polynomial::Polynomial;
use super::{Inquiry, bounded};
use crate::encoding::Instance;
use crate::rational::Rational;
use crate::solver::Solver;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory, Type};

/// The cases of a split bring new multiples, so one search looks for them only this often.
const MOST_ROUNDS: usize = 64;

/// The largest modulus, and the most unknowns, whose residues are tried one by one.
const LARGEST_MODULUS: i32 = 10;
const MOST_RESIDUES: usize = 3;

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
        let earlier = remainders[..at].iter().filter(|other| other.0 == *divisor);
        let differences = earlier.map(|other| remainder.plus(&Rational::MINUS_ONE, &other.1));
        let known = system.equations.iter().chain(&system.inequalities);
        let sums = known.map(|&fact| facts[fact].polynomial.without_constant());
        for multiple in differences.chain([remainder.clone()]).chain(sums) {
            facts.budget.spend(4 * multiple.cost())?;
            let shape = |of: &Polynomial| of.without_constant().primitive().0;
            if let Some(cofactor) = multiple.divided_exactly(divisor)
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
