//! The general simplex of Dutertre and de Moura, exact, with Farkas multipliers for conflicts.

use super::form::{Column, Extended, Form, add_multiple, coefficient, scale};
use crate::rational::Rational;
use certes_base::{Budget, Exhausted};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// After this many pivots in one check, Bland's rule takes over, which cannot cycle.
const GREEDY_PIVOTS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    /// The sign of a Farkas multiplier on a bound of this side.
    pub fn sign(self) -> Rational {
        if self == Self::Lower { Rational::ONE } else { Rational::MINUS_ONE }
    }

    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side of `x` that bounds `factor * x` on this side.
    #[inline]
    pub fn through(self, factor: &Rational) -> Self {
        if factor.is_positive() { self } else { self.opposite() }
    }

    /// Whether a bound on this side shuts a value out.
    #[inline]
    pub fn excludes(self, bound: &Extended, value: &Extended) -> bool {
        if self == Self::Lower { value < bound } else { value > bound }
    }
}

#[derive(Clone)]
pub(crate) struct Bound<Why> {
    pub value: Extended,
    pub why: Why,
}

#[derive(Clone)]
struct State<Why> {
    value: Extended,
    bounds: [Option<Bound<Why>>; 2],
    /// The row that defines it, if it is basic.
    row: Option<u32>,
    /// The rows that mention it, if it is not.
    occurrences: Vec<u32>,
    is_suspect: bool,
}

/// `basic = form`.
#[derive(Clone)]
pub(crate) struct Row {
    pub basic: Column,
    pub form: Form,
}

/// Bounds whose sum under these multipliers is absurd.
pub(crate) type Infeasible<Why> = Vec<(Why, Rational)>;

/// Each bound carries a `Why`, by which conflicts name it.
#[derive(Clone)]
pub(crate) struct Simplex<Why> {
    states: Vec<State<Why>>,
    pub rows: Vec<Row>,
    /// Basic columns that may be out of bounds.
    suspects: BinaryHeap<Reverse<Column>>,
    /// Bounds that were replaced, oldest first.
    history: Vec<(Column, Side, Option<Bound<Why>>)>,
    work: u64,
}

impl<Why> Default for Simplex<Why> {
    fn default() -> Self {
        let (states, rows, history) = (Vec::new(), Vec::new(), Vec::new());
        Self { states, rows, suspects: BinaryHeap::new(), history, work: 0 }
    }
}

impl<Why: Copy> Simplex<Why> {
    pub fn add_column(&mut self) -> Column {
        self.states.push(State {
            value: Extended::default(),
            bounds: [None, None],
            row: None,
            occurrences: Vec::new(),
            is_suspect: false,
        });
        Column::new(self.states.len() - 1)
    }

    /// A new column that equals a form.
    pub fn add_row(&mut self, definition: &[(Column, Rational)]) -> Column {
        let (basic, index) = (self.add_column(), self.rows.len() as u32);
        let is_basic = |entry: &&(Column, Rational)| self.states[entry.0.index()].row.is_some();
        let mut form: Form = definition.iter().filter(|entry| !is_basic(entry)).cloned().collect();
        let mut value = Extended::default();
        for (column, factor) in definition {
            value.add_multiple(factor, self.value(*column));
            if let Some(row) = self.row_of(*column) {
                form = add_multiple(&form, factor, &row.form);
            }
        }
        self.work += form.len() as u64;
        form.iter().for_each(|entry| self.states[entry.0.index()].occurrences.push(index));
        self.states[basic.index()].value = value;
        self.states[basic.index()].row = Some(index);
        self.rows.push(Row { basic, form });
        basic
    }

    #[inline]
    pub fn value(&self, column: Column) -> &Extended {
        &self.states[column.index()].value
    }

    #[inline]
    pub fn bound(&self, column: Column, side: Side) -> Option<&Bound<Why>> {
        self.states[column.index()].bounds[side as usize].as_ref()
    }

    pub fn is_fixed(&self, column: Column) -> bool {
        matches!(&self.states[column.index()].bounds, [Some(a), Some(b)] if a.value == b.value)
    }

    pub fn row_of(&self, column: Column) -> Option<&Row> {
        self.states[column.index()].row.map(|row| &self.rows[row as usize])
    }

    /// The rows in which a column stands, on either side.
    pub fn rows_with(&self, column: Column) -> impl Iterator<Item = u32> {
        let state = &self.states[column.index()];
        state.occurrences.iter().copied().chain(state.row)
    }

    /// Says whether the bound is tighter than the one before.
    pub fn tighten(
        &mut self,
        column: Column,
        side: Side,
        value: &Extended,
        why: Why,
    ) -> Result<bool, Infeasible<Why>> {
        if self.bound(column, side).is_some_and(|old| !side.excludes(value, &old.value)) {
            return Ok(false);
        }
        if let Some(other) = self.bound(column, side.opposite())
            && side.excludes(value, &other.value)
        {
            return Err(vec![(why, side.sign()), (other.why, side.opposite().sign())]);
        }
        let state = &mut self.states[column.index()];
        let old = state.bounds[side as usize].replace(Bound { value: value.clone(), why });
        self.history.push((column, side, old));
        if side.excludes(value, &state.value) {
            match state.row {
                Some(_) => self.suspect(column),
                None => self.shift(column, &value.minus(self.value(column))),
            }
        }
        Ok(true)
    }

    pub fn checkpoint(&self) -> usize {
        self.history.len()
    }

    /// Takes bounds back. The values still satisfy the rows, and so are kept.
    pub fn restore(&mut self, checkpoint: usize) {
        for (column, side, old) in self.history.drain(checkpoint..).rev() {
            self.states[column.index()].bounds[side as usize] = old;
        }
    }

    fn violated_side(&self, column: Column) -> Option<Side> {
        let violated = |side: &Side| {
            let bound = self.bound(column, *side);
            bound.is_some_and(|bound| side.excludes(&bound.value, self.value(column)))
        };
        Side::BOTH.into_iter().find(violated)
    }

    fn suspect(&mut self, column: Column) {
        if !self.states[column.index()].is_suspect && self.violated_side(column).is_some() {
            self.states[column.index()].is_suspect = true;
            self.suspects.push(Reverse(column));
        }
    }

    /// Adds to the value of a column that is not basic.
    pub fn shift(&mut self, column: Column, by: &Extended) {
        self.states[column.index()].value.add_multiple(&Rational::ONE, by);
        let count = self.states[column.index()].occurrences.len();
        self.work += count as u64 * by.real.cost();
        for at in 0..count {
            let row = &self.rows[self.states[column.index()].occurrences[at] as usize];
            if let Some(factor) = coefficient(&row.form, &column) {
                self.states[row.basic.index()].value.add_multiple(factor, by);
                self.suspect(row.basic);
            }
        }
    }

    /// Brings every column within its bounds, or shows that this cannot be done.
    pub fn check(&mut self, budget: &Budget) -> Result<Option<Infeasible<Why>>, Exhausted> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            budget.spend(1 + std::mem::take(&mut self.work) / 4)?;
            let (Some(side), Some(row)) =
                (self.violated_side(basic), self.states[basic.index()].row)
            else {
                self.suspects.pop();
                self.states[basic.index()].is_suspect = false;
                continue;
            };
            let form = &self.rows[row as usize].form;
            let blocking = |(column, factor): &(Column, Rational)| {
                self.bound(*column, side.opposite().through(factor))
            };
            let mut free = form.iter().filter(|entry| {
                blocking(entry).is_none_or(|bound| bound.value != *self.value(entry.0))
            });
            let entering = match pivots < GREEDY_PIVOTS {
                true => free.min_by_key(|entry| self.states[entry.0.index()].occurrences.len()),
                false => free.next(),
            };
            let Some(violated) = self.bound(basic, side) else { continue };
            let Some((entering, factor)) = entering else {
                let sign = side.opposite().sign();
                let blocked =
                    form.iter().filter_map(|entry| Some((blocking(entry)?.why, &entry.1 * &sign)));
                return Ok(Some(blocked.chain([(violated.why, side.sign())]).collect()));
            };
            let (entering, inverse) = (*entering, factor.inverse());
            self.shift(entering, &violated.value.minus(self.value(basic)).times(&inverse));
            self.pivot(row, entering, &inverse);
            self.suspect(entering);
            pivots += 1;
        }
        Ok(None)
    }

    /// Solves a row for `entering`, whose coefficient has this inverse, and substitutes elsewhere.
    fn pivot(&mut self, index: u32, entering: Column, inverse: &Rational) {
        let row = &mut self.rows[index as usize];
        let leaving = std::mem::replace(&mut row.basic, entering);
        let mut form = std::mem::take(&mut row.form);
        form.retain(|entry| entry.0 != entering);
        form.insert(
            form.partition_point(|entry| entry.0 < leaving),
            (leaving, Rational::MINUS_ONE),
        );
        scale(&mut form, &-inverse);
        self.states[leaving.index()].row = None;
        self.states[leaving.index()].occurrences.push(index);
        self.states[entering.index()].row = Some(index);
        let mut spare = Form::new();
        for other in std::mem::take(&mut self.states[entering.index()].occurrences) {
            if other != index {
                self.substitute(other, entering, &form, &mut spare);
            }
        }
        self.rows[index as usize].form = form;
    }

    /// Replaces a column by a form in one row. `spare` is empty, and saves an allocation.
    fn substitute(&mut self, index: u32, replaced: Column, form: &Form, spare: &mut Form) {
        let old = &mut self.rows[index as usize].form;
        let Ok(position) = old.binary_search_by_key(&replaced, |entry| entry.0) else { return };
        let factor = old.remove(position).1;
        self.work += 4 + old.len() as u64 + 2 * form.len() as u64 * factor.cost();
        let mut rest = old.drain(..).peekable();
        for (column, value) in form {
            while let Some(entry) = rest.next_if(|entry| entry.0 < *column) {
                spare.push(entry);
            }
            let mut total = &factor * value;
            let occurrences = &mut self.states[column.index()].occurrences;
            match rest.next_if(|entry| entry.0 == *column) {
                Some(entry) => total += &entry.1,
                None => occurrences.push(index),
            }
            if !total.is_zero() {
                spare.push((*column, total));
            } else if let Some(at) = occurrences.iter().position(|&row| row == index) {
                occurrences.swap_remove(at);
            }
        }
        spare.extend(rest);
        std::mem::swap(old, spare);
    }

    /// The values, with a number for the infinitesimal that keeps every bound.
    pub fn concrete_values(&self) -> Vec<Rational> {
        let mut epsilon = Rational::ONE;
        for state in &self.states {
            for bound in state.bounds.iter().flatten() {
                let gap = state.value.minus(&bound.value);
                if (&gap.real * &gap.epsilon).is_negative() {
                    epsilon = epsilon.min(&(&gap.real / &gap.epsilon).abs() / &Rational::from(2));
                }
            }
        }
        let values = self.states.iter().map(|state| &state.value);
        values.map(|value| &value.real + &(&value.epsilon * &epsilon)).collect()
    }
}
