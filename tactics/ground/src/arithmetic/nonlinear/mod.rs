//! Nonlinear arithmetic, for complete assignments whose values do not respect products. It tries in
//! turn to mend the values, to derive a contradiction from the bounds, and to split into cases.

mod divisibility;
mod equations;
mod facts;
mod model;
mod polynomial;
mod products;
mod splits;
mod squares;

use super::form::Column;
use super::simplex::Side;
use super::{Arithmetic, Factors};
use crate::Failure;
use crate::rational::Rational;
use crate::search::Stop;
use crate::solver::Solver;
use certes_base::{Budget, Exhausted};
use certes_kernel::{Term, Theory};
use equations::{Reach, System};
use facts::{FactId, Facts, Halt, Origin, Sign};
use polynomial::{Monomial, Polynomial};
use products::Products;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most bounded columns that one search for a contradiction looks at, nearest first.
const MOST_COLUMNS: usize = 400;

/// The work allowed to one attempt at a model, and to one step towards a contradiction.
const MODEL_WORK: u64 = 100_000;
const STEP_WORK: u64 = 300_000;

/// How many times one search may fail on an assignment and split blindly.
const MOST_FAILURES: usize = 12;

/// How many equations a contradiction is tried without.
const MOST_RETRIES: usize = 6;

/// What came of looking at the products.
pub(crate) enum Mended {
    Values(Vec<Rational>),
    /// There are new atoms to decide.
    Split,
}

/// One search for a contradiction among the current bounds.
struct Inquiry<'a> {
    facts: Facts<'a>,
    columns: Vec<Column>,
    /// In ascending order.
    unknowns: Vec<Term>,
    /// Sums that the problem multiplies, each with whether it is squared.
    multiplicands: Vec<(Polynomial, bool)>,

    searches: Vec<Products>,
}

/// Runs a step with its own allowance; running out of that is not an error.
fn bounded(budget: &Budget, step: impl FnOnce() -> Result<(), Halt>) -> Result<bool, Halt> {
    match budget.limited(STEP_WORK, step) {
        Err(Halt::Exhausted) if !budget.is_exhausted() => Ok(false),
        outcome => outcome.map(|()| true),
    }
}

impl Inquiry<'_> {
    /// Eliminates unknowns, and tries the most obvious products.
    fn open(&mut self, theory: &Theory, mut system: System) -> Result<(), Halt> {
        let (Self { facts, searches, multiplicands, .. }, mut systems) = (self, Vec::new());
        let roots = multiplicands.iter().filter(|entry| entry.1).map(|entry| &entry.0);
        for reach in [Reach::Linear, Reach::Signed] {
            let count = system.equations.len();
            let is_done = bounded(facts.budget, || {
                system.eliminate(theory, facts, reach)?;
                if system.squeeze(facts)? {
                    system.eliminate(theory, facts, reach)?;
                }
                Ok(())
            })?;
            if is_done && (reach == Reach::Linear || system.equations.len() != count) {
                systems.push(system.clone());
            }
        }
        for mut system in systems.into_iter().rev() {
            bounded(facts.budget, || {
                system.complete(facts)?;
                let mut search = Products::new(facts, system, roots.clone())?;
                search.extend(facts)?;
                searches.push(search);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Takes each search that is still affordable one step further.
    fn deepen(
        &mut self,
        step: fn(&mut Products, &mut Facts) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        for mut search in std::mem::take(&mut self.searches) {
            if bounded(self.facts.budget, || step(&mut search, &mut self.facts))? {
                self.searches.push(search);
            }
        }
        Ok(())
    }
}

impl Solver {
    pub(crate) fn mend_products(
        &mut self,
        theory: &mut Theory,
        values: &[Rational],
        budget: &Budget,
    ) -> Result<Mended, Stop> {
        if let Ok(Some(values)) =
            budget.limited(MODEL_WORK, || self.arithmetic.find_model(theory, budget))
        {
            return Ok(Mended::Values(values));
        }
        budget.spend(2 * self.arithmetic.columns.len() as u64)?;
        let (columns, unknowns) = self.arithmetic.neighbourhood(values);
        let multiplicands = self.multiplicands(theory, &unknowns);

        let mut inquiry = Inquiry {
            facts: Facts::new(budget),
            searches: Vec::new(),
            columns,
            unknowns,
            multiplicands,
        };
        match self.inquire(theory, &mut inquiry, values) {
            Ok(true) => Ok(Mended::Split),
            Ok(false) => Err(Stop::Failure(Failure::Incomplete)),
            Err(Halt::Exhausted) => Err(Exhausted.into()),
            Err(Halt::Absurd(fact)) => {
                let fact = self.generalize(theory, &mut inquiry, fact);
                let conflict =
                    inquiry.facts.refutation(fact, theory, &self.arithmetic, &mut self.sat);
                conflict.inspect(|&lemma| self.sat.add(lemma));
                Err(conflict.map_or(Stop::Failure(Failure::Incomplete), Stop::Conflict))
            }
        }
    }

    /// Elimination drags in equations that a contradiction does not need, and the lemma would then
    /// serve for one case only. Tries again without each equation that rests on a decision.
    fn generalize(&self, theory: &Theory, inquiry: &mut Inquiry, mut absurd: FactId) -> FactId {
        let Self { arithmetic, sat, .. } = self;
        let whys = |column| arithmetic.bounds(column).map(|bound| bound.why);
        let used = |facts: &Facts, absurd, columns: &[Column]| -> Vec<Column> {
            let support = facts.support(absurd);
            columns
                .iter()
                .copied()
                .filter(|&column| whys(column).any(|why| support.contains(&why)))
                .collect()
        };
        let mut columns = used(&inquiry.facts, absurd, &inquiry.columns);
        let mut doubtful = columns.clone();
        doubtful.retain(|&column| {
            arithmetic.simplex.is_fixed(column) && !whys(column).all(|why| sat.is_fixed(why))
        });
        doubtful.sort_by_key(|&column| whys(column).max());
        for dropped in doubtful.into_iter().rev().take(MOST_RETRIES) {
            let Some(position) = columns.iter().position(|&column| column == dropped) else {
                continue;
            };
            let mut fewer = columns.clone();
            fewer.remove(position);
            let system = arithmetic.system(&fewer, &mut inquiry.facts);
            if let Err(Halt::Absurd(fact)) = inquiry.open(theory, system) {
                (absurd, columns) = (fact, used(&inquiry.facts, fact, &fewer));
            }
        }
        absurd
    }

    /// Halts on a contradiction, or says whether it has split.
    fn inquire(
        &mut self,
        theory: &mut Theory,
        inquiry: &mut Inquiry,
        values: &[Rational],
    ) -> Result<bool, Halt> {
        let system = self.arithmetic.system(&inquiry.columns, &mut inquiry.facts);
        inquiry.open(theory, system.clone())?;
        if self.split_disequations(theory, &inquiry.unknowns)
            || self.split_multiples(theory, inquiry, system)?
        {
            return Ok(true);
        }
        inquiry.deepen(Products::extend)?;
        // Failure is dear, so after the first ones the deepest search comes ever more seldom.
        if (self.arithmetic.failures + 1).is_power_of_two() {
            inquiry.deepen(Products::extend)?;
            inquiry.deepen(Products::pair)?;
            inquiry.deepen(Products::extend)?;
        }
        self.arithmetic.failures += 1;
        Ok(self.split_residues(theory, &inquiry.unknowns, values)
            || (self.arithmetic.failures <= MOST_FAILURES
                && self.split_cofactors(theory, &inquiry.columns))
            || self.split_signs(theory, &inquiry.multiplicands, values)
            || (self.arithmetic.failures <= MOST_FAILURES && self.split_values(theory, values)))
    }
}

impl Arithmetic {
    fn products(&self) -> impl Iterator<Item = (Column, &Factors)> {
        let monomials =
            self.column_ids().filter_map(|column| Some((column, self.monomial(column)?)));
        monomials.filter(|entry| entry.1.len() > 1)
    }

    fn value_of(&self, unknown: Term, values: &[Rational]) -> Rational {
        values[self.monomials[&[unknown][..]].index()].clone()
    }

    /// The products that lack the value which their factors give them.
    fn wrong_products(&self, values: &[Rational]) -> impl Iterator<Item = &Factors> {
        let is_wrong = |(column, factors): &(Column, &Factors)| {
            let factors = factors.iter().map(|&factor| self.value_of(factor, values));
            factors.fold(Rational::ONE, |product, next| &product * &next) != values[column.index()]
        };
        self.products().filter(is_wrong).map(|entry| entry.1)
    }

    pub fn respects_products(&self, values: &[Rational]) -> bool {
        self.wrong_products(values).next().is_none()
    }

    fn polynomial(&self, column: Column) -> Polynomial {
        let terms = self.form_of(column).into_iter();
        terms.filter_map(|(column, by)| Some((Monomial::of(self.monomial(column)?), by))).collect()
    }

    fn unknowns(&self, column: Column) -> impl Iterator<Item = Term> {
        let monomials = self.form_of(column).into_iter().filter_map(|entry| self.monomial(entry.0));
        monomials.flatten().copied()
    }

    /// The bounded columns that unknowns connect with a wrong product, and those unknowns.
    fn neighbourhood(&self, values: &[Rational]) -> (Vec<Column>, Vec<Term>) {
        let mut users: FxHashMap<Term, Vec<Column>> = FxHashMap::default();
        for column in self.column_ids().filter(|&column| self.bounds(column).next().is_some()) {
            self.unknowns(column)
                .for_each(|unknown| users.entry(unknown).or_default().push(column));
        }
        let (mut columns, mut taken, mut met) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let start = self.wrong_products(values).flatten().copied();
        let mut unknowns: Vec<_> = start.filter(|&unknown| met.insert(unknown)).collect();
        let mut next = 0;
        while next < unknowns.len() && columns.len() < MOST_COLUMNS {
            for column in users.remove(&unknowns[next]).unwrap_or_default() {
                if taken.insert(column) {
                    columns.push(column);
                    unknowns.extend(self.unknowns(column).filter(|&unknown| met.insert(unknown)));
                }
            }
            next += 1;
        }
        unknowns.sort_unstable();
        (columns, unknowns)
    }

    /// The bounds of some columns, as facts.
    fn system(&self, columns: &[Column], facts: &mut Facts) -> System {
        let mut system = System::default();
        for &column in columns {
            let polynomial = self.polynomial(column);
            let mut state = |side: Side, sign: Sign| {
                let bound = self.simplex.bound(column, side)?;
                let gap = polynomial.plus(&Rational::MINUS_ONE, &bound.value.real.clone().into());
                let sign = if bound.value.epsilon.is_zero() { sign } else { Sign::Positive };
                Some(facts.push(gap.scaled(&side.sign()), sign, Origin::Bound(bound.why, side)))
            };
            let whys =
                Side::BOTH.map(|side| self.simplex.bound(column, side).map(|bound| bound.why));
            if whys[0] == whys[1] {
                system.equations.extend(state(Side::Lower, Sign::Zero));
                continue;
            }
            match Side::BOTH.map(|side| state(side, Sign::Nonnegative)) {
                [Some(low), Some(high)] if self.simplex.is_fixed(column) => {
                    let polynomial = facts[low].polynomial.clone();
                    system.equations.push(facts.push(
                        polynomial,
                        Sign::Zero,
                        Origin::Squeeze(low, high),
                    ));
                }
                bounds => system.inequalities.extend(bounds.into_iter().flatten()),
            }
        }
        system
    }
}
