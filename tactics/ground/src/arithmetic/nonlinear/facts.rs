//! Polynomials of known sign, each with its derivation, and the kernel steps for a contradiction.

use super::polynomial::Polynomial;
use crate::arithmetic::Arithmetic;
use crate::arithmetic::simplex::Side;
use crate::proof::{ClauseId, Justification, hypothesis};
use crate::rational::Rational;
use crate::sat::{Sat, Signed};
use certes_base::{Budget, Build, Exhausted};
use certes_kernel::{Factor, Literal, Number, Op, Rule, Summand, Theory, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeSet;

index! {
    /// A fact comes after those it is derived from.
    FactId
}

/// A product has the least sign of its factors, and a sum the greatest of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sign {
    Zero,
    Nonnegative,
    Positive,
}

pub(super) type Product = SmallVec<[FactId; 4]>;

/// A multiple of a product of facts. The multiplier is a positive constant unless a fact is zero.
pub(super) type Part = (Polynomial, Product);

pub(super) enum Origin {
    Bound(Signed, Side),
    Square(Polynomial),
    /// These facts say that it is not negative and not positive.
    Squeeze(FactId, FactId),
    Sum(Vec<Part>),
}

pub(super) struct Fact {
    pub polynomial: Polynomial,
    pub sign: Sign,
    pub origin: Origin,
}

/// Why a search ends early.
pub(super) enum Halt {
    /// This fact is a constant of another sign.
    Absurd(FactId),
    Exhausted,
}

impl From<Exhausted> for Halt {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

pub(super) struct Facts<'a> {
    pub budget: &'a Budget,
    facts: Vec<Fact>,
    squares: FxHashMap<Polynomial, FactId>,
}

impl std::ops::Index<FactId> for Facts<'_> {
    type Output = Fact;

    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id.index()]
    }
}

impl<'a> Facts<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, facts: Vec::new(), squares: FxHashMap::default() }
    }

    pub fn push(&mut self, polynomial: Polynomial, sign: Sign, origin: Origin) -> FactId {
        self.facts.push(Fact { polynomial, sign, origin });
        FactId::new(self.facts.len() - 1)
    }

    pub fn multiply(&self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial, Exhausted> {
        self.budget.spend(1 + 2 * a.cost() * b.cost())?;
        Ok(a.times(b))
    }

    pub fn square(&mut self, root: Polynomial) -> Result<FactId, Exhausted> {
        let root = root.primitive().0;
        if let Some(&known) = self.squares.get(&root) {
            return Ok(known);
        }
        let square = self.multiply(&root, &root)?;
        let id = self.push(square, Sign::Nonnegative, Origin::Square(root.clone()));
        self.squares.insert(root, id);
        Ok(id)
    }

    /// Derives a sum, and halts if it is absurd.
    pub fn sum(&mut self, parts: Vec<Part>) -> Result<FactId, Halt> {
        let (mut total, mut sign) = (Polynomial::default(), Sign::Zero);
        for (multiplier, product) in &parts {
            let mut factors = product.iter().map(|&fact| &self[fact].polynomial);
            let first =
                self.multiply(multiplier, factors.next().unwrap_or(&Rational::ONE.into()))?;
            let value = factors.try_fold(first, |value, next| self.multiply(&value, next))?;
            total = if total.len() == 0 { value } else { total.plus(&Rational::ONE, &value) };
            let signs = product.iter().map(|&fact| self[fact].sign);
            sign = sign.max(signs.min().unwrap_or(Sign::Positive));
        }
        let is_absurd = total.degree() == 0
            && match sign {
                Sign::Zero => total.len() > 0,
                Sign::Nonnegative => total.constant().is_negative(),
                Sign::Positive => !total.constant().is_positive(),
            };
        let id = self.push(total, sign, Origin::Sum(parts));
        if is_absurd { Err(Halt::Absurd(id)) } else { Ok(id) }
    }

    /// The facts that one rests on, itself last.
    fn ancestry(&self, last: FactId) -> Vec<FactId> {
        let (mut pending, mut order) = (BTreeSet::from([last]), Vec::new());
        while let Some(id) = pending.pop_last() {
            order.push(id);
            match &self[id].origin {
                Origin::Squeeze(low, high) => pending.extend([low, high]),
                Origin::Sum(parts) => pending.extend(parts.iter().flat_map(|part| &part.1)),
                Origin::Bound(..) | Origin::Square(_) => {}
            }
        }
        order.reverse();
        order
    }

    /// The literals that a fact rests on.
    pub fn support(&self, fact: FactId) -> Vec<Signed> {
        let bound = |id| match self[id].origin {
            Origin::Bound(why, _) => Some(why),
            _ => None,
        };
        self.ancestry(fact).into_iter().filter_map(bound).collect()
    }

    /// Logs that the bounds behind an absurd fact cannot all hold: one kernel step for each fact.
    pub fn refutation(
        &self,
        absurd: FactId,
        theory: &mut Theory,
        arithmetic: &Arithmetic,
        sat: &mut Sat,
    ) -> Option<ClauseId> {
        let (mut rules, mut clause) = (Vec::new(), Vec::new());
        // Each fact is a multiple of what the kernel makes of a factor.
        let mut readings: FxHashMap<FactId, (Number, Factor)> = FxHashMap::default();
        for id in self.ancestry(absurd) {
            let reading = match &self[id].origin {
                Origin::Bound(bound, side) => {
                    clause.push(!*bound);
                    let stated = arithmetic.state_bound(theory, sat, *bound, *side);
                    rules.extend(stated.rounding);
                    (stated.scale.number(), Factor::Hypothesis(stated.literal))
                }
                Origin::Square(root) => (Number::ONE, Factor::Square(root.term(theory)?)),
                Origin::Squeeze(low, high) => {
                    let conclusion = self.literal(theory, id)?;
                    let &[zero, term] = theory.args(conclusion.atom()) else { return None };
                    for (bound, (below, above)) in [(low, (term, zero)), (high, (zero, term))] {
                        let (coefficient, factor) = readings[bound].clone();
                        let case = theory.less(below, above);
                        let case = hypothesis(Number::ONE, theory.literal(case));
                        let bound = Summand { coefficient, factors: vec![factor] };
                        rules.push(Rule::Arithmetic(vec![bound, case]));
                    }
                    rules.push(Rule::Trichotomy(zero, term));
                    (Number::ONE, Factor::Hypothesis(conclusion))
                }
                Origin::Sum(parts) => {
                    let summands = parts.iter().map(|part| summand(theory, part, &readings));
                    let mut summands = summands.collect::<Option<Vec<_>>>()?;
                    let conclusion = self.literal(theory, id)?;
                    if id != absurd {
                        let sign = if self[id].sign == Sign::Zero { -1 } else { 1 };
                        summands.push(hypothesis(sign.into(), !conclusion));
                    }
                    rules.push(Rule::Arithmetic(summands));
                    (Number::ONE, Factor::Hypothesis(conclusion))
                }
            };
            readings.insert(id, reading);
        }
        Some(sat.log.record(&mut clause, Justification::Rules(rules.into())))
    }

    fn literal(&self, theory: &mut Theory, id: FactId) -> Option<Literal> {
        let relation = match self[id].sign {
            Sign::Zero => Op::Equal,
            Sign::Nonnegative => Op::LessEqual,
            Sign::Positive => Op::Less,
        };
        let sides = [theory.constant(Number::ZERO, Type::REAL), self[id].polynomial.term(theory)?];
        let atom = theory.build(relation, &sides, Type::BOOL);
        Some(theory.literal(atom))
    }
}

fn summand(
    theory: &mut Theory,
    (multiplier, product): &Part,
    readings: &FxHashMap<FactId, (Number, Factor)>,
) -> Option<Summand> {
    let mut summand = match multiplier.degree() {
        0 => Summand { coefficient: multiplier.constant().number(), factors: Vec::new() },
        _ => Summand {
            coefficient: Number::ONE,
            factors: vec![Factor::Term(multiplier.term(theory)?)],
        },
    };
    for (scale, factor) in product.iter().map(|fact| &readings[fact]) {
        summand.coefficient *= scale;
        summand.factors.push(*factor);
    }
    Some(summand)
}
