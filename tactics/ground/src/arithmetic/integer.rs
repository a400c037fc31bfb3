//! Integers. Every step is a branch on a form with whole coefficients whose value is a fraction, so
//! proofs need nothing but Farkas sums. Where equations or tight bounds fix the form, one or both
//! branches close at once: that is the gcd test, and the "cuts from proofs" of Dillig, Dillig and
//! Aiken.

use super::Arithmetic;
use super::diophantine::{self, Solution};
use super::form::{Column, Form, evaluate, make_primitive};
use super::simplex::{Bound, Side};
use crate::Failure;
use crate::rational::Rational;
use crate::sat::Signed;
use crate::search::Stop;
use crate::solver::Solver;
use certes_base::{Budget, Build, Exhausted};
use certes_kernel::{Theory, Type};

/// Branching need not end on an unbounded problem.
const MOST_BRANCHES: usize = 20_000;

/// How many branches are tried while products have the wrong values.
const PATIENCE: usize = 24;

/// The most bits by which a cut's coefficients may exceed those of the bounds it comes from.
const CUT_GROWTH: usize = 6;

fn widest(form: &Form) -> usize {
    form.iter().map(|entry| entry.1.bits()).max().unwrap_or(0)
}

impl Solver {
    /// Branches a little further when products have led nowhere.
    pub(crate) fn branch_instead(
        &mut self,
        theory: &mut Theory,
        values: &[Rational],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        Ok(self.arithmetic.branches < PATIENCE && self.check_integers(theory, values, budget)?)
    }

    /// Adds an atom to branch on, unless every integer has a whole value.
    pub(crate) fn check_integers(
        &mut self,
        theory: &mut Theory,
        values: &[Rational],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let Some(mut form) = self.arithmetic.branching_form(values, budget)? else {
            return Ok(false);
        };
        if self.arithmetic.branches > MOST_BRANCHES {
            return Err(Stop::Failure(Failure::Incomplete));
        }
        make_primitive(&mut form);
        let value = evaluate(&form, values);
        let sum = self.arithmetic.integer_term(theory, &form);
        let floor = theory.numeral(value.floor().number(), Type::INT);
        let atom = theory.less_equal(sum, floor.map_err(|_| Stop::Failure(Failure::Incomplete))?);
        let atom = self.formula(theory, atom);
        // Towards zero, so that the search does not drift away on an unbounded problem.
        self.sat.phases[atom.variable().index()] = Some(value.is_positive());
        Ok(true)
    }
}

impl Arithmetic {
    pub(super) fn is_integer(&self, column: Column) -> bool {
        self.columns[column.index()].is_integer
    }

    pub(super) fn bounds(&self, column: Column) -> impl Iterator<Item = &Bound<Signed>> {
        Side::BOTH.into_iter().filter_map(move |side| self.simplex.bound(column, side))
    }

    /// The integer monomials whose values are not whole.
    pub(super) fn fractional(&self, values: &[Rational]) -> Vec<Column> {
        let is_fractional = |&column: &Column| {
            self.is_integer(column)
                && self.monomial(column).is_some()
                && !values[column.index()].is_integer()
        };
        self.column_ids().filter(is_fractional).collect()
    }

    fn branching_form(
        &mut self,
        values: &[Rational],
        budget: &Budget,
    ) -> Result<Option<Form>, Exhausted> {
        let fractional = self.fractional(values);
        if fractional.is_empty() {
            return Ok(None);
        }
        self.branches += 1;
        let turn = self.branches.wrapping_mul(0x9E37_79B9) >> 16;
        let chosen = fractional[turn % fractional.len()];
        let is_integer = |column| self.is_integer(column);

        let equations = self.connected(chosen, |column| self.simplex.is_fixed(column));
        let parameters = match diophantine::solve(equations, is_integer, values, budget)? {
            Solution::Impossible(form) => return Ok(Some(form)),
            Solution::Parameters(parameters) => parameters,
        };
        // A form in the span of columns with two bounds is bounded, so branching on it ends.
        let is_enclosed = |column| self.bounds(column).count() == 2;
        let is_tight =
            |column| self.bounds(column).any(|bound| bound.value == *self.simplex.value(column));
        let held = match self.branches % 3 {
            1 => self.connected(chosen, is_enclosed),
            2 => self.connected(chosen, is_tight),
            _ => Vec::new(),
        };
        let limit = CUT_GROWTH + held.iter().map(widest).max().unwrap_or(0);
        if let Solution::Impossible(form) = diophantine::solve(held, is_integer, values, budget)?
            && widest(&form) <= limit
        {
            return Ok(Some(form));
        }
        // A column that the equations tie to others moves in steps; its parameters move freely.
        let mut candidates: Vec<_> = parameters.values().cloned().collect();
        candidates.retain(|form| !evaluate(form, values).is_integer());
        let free = fractional.iter().filter(|column| !parameters.contains_key(column));
        candidates.extend(free.map(|&column| self.form_of(column)));
        Ok(Some(match candidates.len() {
            0 => self.form_of(chosen),
            count => candidates.swap_remove(turn % count),
        }))
    }

    /// The forms of the selected columns that shared monomials connect with `start`: equations
    /// first, and the bounds of the problem before those of branches.
    fn connected(&self, start: Column, selected: impl Fn(Column) -> bool) -> Vec<Form> {
        let mut columns: Vec<_> = self.column_ids().filter(|&column| selected(column)).collect();
        columns.sort_by_cached_key(|&column| {
            (!self.simplex.is_fixed(column), self.bounds(column).map(|bound| bound.why).max())
        });
        let mut forms: Vec<_> = columns.into_iter().map(|column| self.form_of(column)).collect();
        let mut leaders: Vec<_> = (0..self.columns.len()).collect();
        let find = |leaders: &mut [usize], column: Column| {
            let mut at = column.index();
            while leaders[at] != at {
                leaders[at] = leaders[leaders[at]];
                at = leaders[at];
            }
            at
        };
        for pair in forms.iter().flat_map(|form| form.windows(2)) {
            let first = find(&mut leaders, pair[0].0);
            leaders[first] = find(&mut leaders, pair[1].0);
        }
        forms.retain(|form| find(&mut leaders, form[0].0) == find(&mut leaders, start));
        forms
    }
}
