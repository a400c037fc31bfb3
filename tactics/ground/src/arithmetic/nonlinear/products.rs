//! Seeks a contradictory sum of products of inequalities and squares. Products are chosen to cancel
//! monomials that are already there, and a simplex over monomials takes in those it violates.

use super::equations::System;
use super::facts::{FactId, Facts, Halt, Product, Sign};
use super::polynomial::{Monomial, Polynomial};
use super::squares;
use crate::arithmetic::form::{Column, Extended, Form};
use crate::arithmetic::simplex::{Side, Simplex};
use crate::rational::Rational;
use certes_kernel::Term;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most products made for one monomial, and in one round.
const MOST_COVERS: usize = 48;
const MOST_PRODUCTS: usize = 1200;

/// How far the degree of a product may exceed that of the system.
const EXTRA_DEGREE: usize = 2;

/// How many violated products enter the simplex at once.
const BATCH: usize = 8;

/// `form >= bound`.
struct Candidate {
    fact: FactId,
    form: Form,
    bound: Extended,
}

#[derive(Default)]
pub(super) struct Products {
    system: System,
    /// For each unknown: the monomials that it leads, each with a fact that has it.
    handles: FxHashMap<Term, Vec<(Monomial, FactId)>>,
    factors: Vec<FactId>,
    made: FxHashSet<Product>,
    /// Monomials to cancel, from `covered` on.
    targets: Vec<Monomial>,
    covered: usize,
    targeted: FxHashSet<Monomial>,
    highest_degree: usize,
    columns: FxHashMap<Monomial, Column>,
    simplex: Simplex<FactId>,
    /// Candidates that are in the simplex, then those that are not.
    entered: Vec<Candidate>,
    waiting: Vec<Candidate>,
}

impl Products {
    /// `roots` are polynomials whose squares the problem itself suggests.
    pub fn new<'a>(
        facts: &mut Facts,
        system: System,
        roots: impl Iterator<Item = &'a Polynomial>,
    ) -> Result<Self, Halt> {
        let (equations, inequalities) = (system.equations.clone(), system.inequalities.clone());
        let mut squared = Vec::new();
        for root in roots {
            squared.push(system.rewrite(facts, root.clone())?);
        }
        let mut products = Self { system, ..Self::default() };
        for &fact in equations.iter().chain(&inequalities) {
            let polynomial = &facts[fact].polynomial;
            products.highest_degree =
                products.highest_degree.max(polynomial.degree() + EXTRA_DEGREE);
            products.target(polynomial);
            facts.budget.spend(polynomial.cost().pow(2))?;
            squared.extend(squares::roots(polynomial));
            if facts[fact].sign == Sign::Zero {
                squared.extend(squares::roots(&polynomial.clone().scaled(&Rational::MINUS_ONE)));
            }
        }
        let repeated = products.targets.iter().flat_map(|target| target.0.windows(2));
        let repeated = repeated.filter(|pair| pair[0] == pair[1]);
        let mut all: Vec<_> = repeated.map(|pair| Polynomial::unknown(pair[0])).collect();
        all.extend(squared.into_iter().filter(|root| root.degree() > 0));
        for fact in inequalities {
            products.add_factor(facts, fact)?;
        }
        for root in all {
            let square = facts.square(root)?;
            products.add_factor(facts, square)?;
        }
        Ok(products)
    }

    fn add_factor(&mut self, facts: &mut Facts, fact: FactId) -> Result<(), Halt> {
        if !self.made.insert(Product::from_slice(&[fact])) {
            return Ok(());
        }
        self.factors.push(fact);
        for monomial in facts[fact].polynomial.monomials() {
            self.handles.entry(monomial.0[0]).or_default().push((monomial.clone(), fact));
        }
        self.add_candidate(facts, fact)
    }

    fn target(&mut self, polynomial: &Polynomial) {
        for monomial in polynomial.monomials().filter(|monomial| monomial.degree() > 1) {
            if !self.targeted.contains(monomial) {
                self.targeted.insert(monomial.clone());
                self.targets.push(monomial.clone());
            }
        }
    }

    fn add_candidate(&mut self, facts: &mut Facts, fact: FactId) -> Result<(), Halt> {
        let fact = self.system.reduce(facts, fact)?;
        let polynomial = &facts[fact].polynomial;
        facts.budget.spend(2 * polynomial.cost())?;
        let mut form = Form::with_capacity(polynomial.len());
        for (monomial, coefficient) in polynomial.0.iter().filter(|term| term.0.degree() > 0) {
            let column =
                self.columns.entry(monomial.clone()).or_insert_with(|| self.simplex.add_column());
            form.push((*column, coefficient.clone()));
        }
        form.sort_unstable_by_key(|entry| entry.0);
        let epsilon = Rational::from(i32::from(facts[fact].sign == Sign::Positive));
        let bound = Extended { real: -&polynomial.constant(), epsilon };
        self.target(polynomial);
        self.waiting.push(Candidate { fact, form, bound });
        Ok(())
    }

    fn add_product(&mut self, facts: &mut Facts, mut product: Product) -> Result<(), Halt> {
        product.sort_unstable();
        if self.made.insert(product.clone()) {
            let fact = facts.sum(vec![(Rational::ONE.into(), product)])?;
            self.add_candidate(facts, fact)?;
        }
        Ok(())
    }

    /// Adds products for the monomials that have none yet, and halts on a contradiction.
    pub fn extend(&mut self, facts: &mut Facts) -> Result<(), Halt> {
        let (end, limit) = (self.targets.len(), self.made.len() + MOST_PRODUCTS);
        self.targets[self.covered..].sort();
        while self.covered < end && self.made.len() < limit {
            let mut found = Vec::new();
            let (target, room) = (&self.targets[self.covered], self.highest_degree);
            self.cover(facts, target, room, &mut Product::new(), &mut found)?;
            self.covered += 1;
            found.into_iter().try_for_each(|product| self.add_product(facts, product))?;
        }
        self.solve(facts)
    }

    /// Adds squares of sums and differences, then the product of each two factors, the simplest
    /// first. Halts on a contradiction.
    pub fn pair(&mut self, facts: &mut Facts) -> Result<(), Halt> {
        let mut neighbours: Vec<_> = self
            .targets
            .iter()
            .flat_map(|target| target.0.windows(2))
            .map(|pair| [pair[0], pair[1]])
            .collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        let is_squared = |&unknown: &Term| neighbours.binary_search(&[unknown; 2]).is_ok();
        for &[a, b] in neighbours
            .iter()
            .filter(|pair| pair[0] != pair[1] && pair.iter().all(is_squared))
            .take(BATCH)
        {
            for sign in [Rational::MINUS_ONE, Rational::ONE] {
                let square =
                    facts.square(Polynomial::unknown(a).plus(&sign, &Polynomial::unknown(b)))?;
                self.add_factor(facts, square)?;
            }
        }
        let factors = self.factors.clone();
        let pairs = (0..factors.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
        for (i, j) in pairs.take(MOST_PRODUCTS / 4) {
            self.add_product(facts, Product::from_slice(&[factors[i], factors[j]]))?;
        }
        self.solve(facts)
    }

    /// Completes `chosen` by facts, of degree `room` in all, whose product has the monomial `rest`.
    fn cover(
        &self,
        facts: &Facts,
        rest: &Monomial,
        room: usize,
        chosen: &mut Product,
        found: &mut Vec<Product>,
    ) -> Result<(), Halt> {
        let Some(first) = rest.0.first() else {
            found.push(chosen.clone());
            return Ok(());
        };
        for (monomial, fact) in self.handles.get(first).into_iter().flatten() {
            facts.budget.spend(1)?;
            if found.len() < MOST_COVERS
                && let Some(rest) = rest.divided_by(monomial)
                && let Some(room) = room.checked_sub(facts[*fact].polynomial.degree())
                && rest.degree() <= room
            {
                chosen.push(*fact);
                self.cover(facts, &rest, room, chosen, found)?;
                chosen.pop();
            }
        }
        Ok(())
    }

    /// Which waiting candidates have only monomials that other useful candidates can cancel.
    fn useful(&self, facts: &Facts) -> Result<Vec<bool>, Halt> {
        let slot =
            |entry: &(Column, Rational)| 2 * entry.0.index() + usize::from(entry.1.is_positive());
        let all: Vec<_> = self.waiting.iter().chain(&self.entered).collect();
        let slots = || all.iter().flat_map(|candidate| &candidate.form).map(slot);
        let mut counts = vec![0_u32; slots().max().map_or(0, |highest| highest + 2)];
        slots().for_each(|slot| counts[slot] += 1);
        let (mut useful, mut changed) = (vec![true; all.len()], true);
        while std::mem::take(&mut changed) {
            facts.budget.spend(all.len() as u64 / 4)?;
            for (candidate, useful) in all.iter().zip(&mut useful) {
                if *useful && candidate.form.iter().any(|entry| counts[slot(entry) ^ 1] == 0) {
                    candidate.form.iter().for_each(|entry| counts[slot(entry)] -= 1);
                    (*useful, changed) = (false, true);
                }
            }
        }
        Ok(useful)
    }

    fn solve(&mut self, facts: &mut Facts) -> Result<(), Halt> {
        let mut useful = self.useful(facts)?.into_iter();
        let mut open: Vec<_> =
            self.waiting.extract_if(.., |_| useful.next() == Some(true)).collect();
        loop {
            let (start, mut work) = (self.entered.len(), 0);
            let is_violated = |candidate: &mut Candidate| {
                let mut value = Extended::default();
                for (column, factor) in &candidate.form {
                    work += self.simplex.value(*column).real.cost();
                    value.add_multiple(factor, self.simplex.value(*column));
                }
                value < candidate.bound
            };
            self.entered.extend(open.extract_if(.., is_violated).take(BATCH));
            facts.budget.spend(work / 2)?;
            if self.entered.len() == start {
                self.waiting.splice(..0, open);
                return Ok(());
            }
            for Candidate { fact, form, bound } in &self.entered[start..] {
                let row = self.simplex.add_row(form);
                self.simplex.tighten(row, Side::Lower, bound, *fact).ok();
            }
            if let Some(sum) = self.simplex.check(facts.budget)? {
                let parts =
                    sum.into_iter().map(|(fact, by)| (by.into(), Product::from_slice(&[fact])));
                return facts.sum(parts.collect()).map(drop);
            }
        }
    }
}
