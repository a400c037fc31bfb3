//! Linear and polynomial equations between the numbers of the samples.

use super::hull::{Hull, Residue, error, formula};
use super::samples::{Row, Samples};
use crate::workbench::Workbench;
use certes_kernel::Term;
use fixedbitset::FixedBitSet;

const MAX_MONOMIALS: usize = 160;
const MAX_SUMMANDS: usize = 8;
/// A polynomial is believed only with this many more samples than there are free monomials.
const SURPLUS: usize = 3;

/// The equations of one set of rows, kept up to date as the set grows.
#[derive(Clone)]
pub struct Equations {
    /// Each a product of numbers, by their positions; the empty one is first.
    monomials: Vec<Vec<usize>>,
    hull: Hull,
    /// How many of the table's rows have been looked at, and how many were in the set.
    read: usize,
    rows: usize,
}

impl Equations {
    /// Over the monomials in these numbers up to a degree, or as near to it as is affordable.
    pub fn new(numbers: &[usize], degree: usize) -> Self {
        let (mut monomials, mut latest) = (vec![Vec::new()], vec![Vec::new()]);
        for current in 1..=degree {
            let longer = latest.iter().flat_map(|monomial: &Vec<usize>| {
                let later = numbers.iter().filter(|&number| monomial.last() <= Some(number));
                later.map(|&number| [&monomial[..], &[number]].concat())
            });
            latest = longer.collect();
            if current > 1 && monomials.len() + latest.len() > MAX_MONOMIALS {
                break;
            }
            monomials.extend(latest.iter().cloned());
        }
        Self { hull: Hull::new(monomials.len()), monomials, read: 0, rows: 0 }
    }

    fn vector(&self, row: &Row) -> Option<Vec<Residue>> {
        let product = |monomial: &Vec<usize>| {
            monomial
                .iter()
                .try_fold(Residue::ONE, |product, &it| Some(product * row.numbers[it]?.residue))
        };
        self.monomials.iter().map(product).collect()
    }

    pub fn update(&mut self, bench: &Workbench, samples: &Samples, rows: &FixedBitSet) {
        for position in (self.read..samples.rows.len()).filter(|&it| rows.contains(it)) {
            if let Some(vector) = self.vector(&samples.rows[position]) {
                bench.spend(2 + self.hull.add(&vector));
                self.rows += 1;
            }
        }
        self.read = samples.rows.len();
    }

    /// The numbers that are no linear combination of earlier ones.
    pub fn independent(&self) -> Vec<usize> {
        let columns = self.monomials.iter().enumerate();
        let free = columns.filter(|(column, it)| it.len() == 1 && !self.hull.is_dependent(*column));
        free.map(|(_, monomial)| monomial[0]).collect()
    }

    /// Whether a polynomial is short, and has a number that stands in one monomial only, to the
    /// first power. One that has not is mostly a product of cases, like `n * (n - 1) = 0`.
    fn is_closed_form(&self, equation: &[Residue]) -> bool {
        let used = equation.iter().zip(&self.monomials).filter(|it| *it.0 != Residue::ZERO);
        let used: Vec<_> = used.map(|(_, monomial)| monomial).collect();
        let factors = || used.iter().copied().flatten();
        let is_common = |number: &usize| used.iter().all(|monomial| monomial.contains(number));
        (2..=MAX_SUMMANDS).contains(&used.len())
            && !factors().any(is_common)
            && factors().any(|number| factors().filter(|&other| other == number).count() == 1)
    }

    /// The equations that `outsider` violates, or all of them. The simplest come first, each with
    /// the positions of its numbers.
    pub fn formulas(
        &self,
        bench: &mut Workbench,
        numbers: &[Term],
        outsider: Option<&Row>,
        limit: usize,
    ) -> Vec<(Term, Vec<usize>)> {
        let vector = outsider.map(|row| self.vector(row));
        let is_violated = |equation: &[Residue]| match &vector {
            Some(vector) => vector.as_ref().is_some_and(|it| error(equation, it) != Residue::ZERO),
            None => true,
        };
        let is_credible = |equation: &[Residue]| {
            let free = (0..equation.len()).filter(|&column| !self.hull.is_dependent(column));
            self.monomials[equation.len() - 1].len() <= 1
                || (self.is_closed_form(equation) && free.count() + SURPLUS <= self.rows)
        };
        let chosen = self.hull.equations().filter(|it| is_violated(it) && is_credible(it));
        let formulas = chosen.take(limit).filter_map(|equation| {
            let factors =
                |column: usize| self.monomials[column].iter().map(|&it| numbers[it]).collect();
            let used = equation.iter().zip(&self.monomials).filter(|it| *it.0 != Residue::ZERO);
            let used = used.flat_map(|(_, monomial)| monomial).copied().collect();
            Some((formula(bench.theory, equation, factors)?, used))
        });
        formulas.collect()
    }
}
