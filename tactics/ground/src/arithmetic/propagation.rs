//! Asserting bounds, and propagating them to the atoms of a column and through short rows.

use super::Arithmetic;
use super::form::{Column, Extended};
use super::simplex::Side;
use crate::proof::{ClauseId, Span};
use crate::rational::Rational;
use crate::sat::{Conflict, Reason, Sat, Signed};
use crate::search::Stop;
use certes_base::Budget;
use certes_kernel::Op;
use smallvec::SmallVec;

/// Longer rows seldom imply a bound, and explain it badly.
const LONGEST_ROW: usize = 16;

impl Arithmetic {
    /// Brings new atoms up to date with the bounds and the trail.
    pub fn attach(&mut self, sat: &mut Sat) -> Result<(), Conflict> {
        while let Some(atom) = self.atoms.get(self.attached) {
            self.attached += 1;
            let (variable, column) = (atom.variable, atom.column);
            match sat.value(variable.signed(true)) {
                Some(value) => self.assert(sat, variable.signed(value))?,
                None => {
                    for side in Side::BOTH {
                        self.imply_atoms(sat, column, side, Some(self.attached as u32 - 1));
                    }
                }
            }
        }
        Ok(())
    }

    pub fn assert(&mut self, sat: &mut Sat, literal: Signed) -> Result<(), Conflict> {
        let Some(index) = self.atom_index(literal.variable()) else { return Ok(()) };
        let column = self.atoms[index].column;
        for side in Side::BOTH {
            let (bounding, value) = &self.atoms[index].bounds[side as usize];
            if *bounding != literal {
                continue;
            }
            match self.simplex.tighten(column, side, value, literal) {
                Ok(false) => {}
                Ok(true) => {
                    self.imply_atoms(sat, column, side, None);
                    self.tightened.push(column);
                }
                Err(multiples) => return Err(sat.log.record_farkas(&multiples)),
            }
        }
        self.assert_difference(sat, literal)
    }

    /// Denies the literals on a column that its bound shuts out: of one atom, or of all.
    fn imply_atoms(&mut self, sat: &mut Sat, column: Column, side: Side, only: Option<u32>) {
        let Some(bound) = self.simplex.bound(column, side) else { return };
        let all = &self.columns[column.index()].atoms;
        let atoms = if only.is_some() { only.as_slice() } else { all };
        sat.work += atoms.len() as u64 / 8;
        for &index in atoms {
            let atom = &self.atoms[index as usize];
            let (literal, value) = &atom.bounds[side.opposite() as usize];
            if sat.value(*literal).is_some() {
                continue;
            } else if side.excludes(&bound.value, value) {
                let sum = [(bound.why, side.sign()), (*literal, side.opposite().sign())];
                sat.assign(
                    !*literal,
                    Reason::Arithmetic(Span::append(&mut self.implications, sum)),
                );
            } else if atom.op == Op::Equal && bound.value == *value && self.simplex.is_fixed(column)
            {
                self.pinned.push(atom.variable);
            }
        }
    }

    pub fn explain(&self, sat: &mut Sat, implication: Span) -> ClauseId {
        sat.log.record_farkas(&self.implications[implication.range()])
    }

    /// Makes the simplex feasible, then propagates new bounds through their rows.
    pub fn check(&mut self, sat: &mut Sat, budget: &Budget) -> Result<(), Stop> {
        if let Some(multiples) = self.simplex.check(budget)? {
            return Err(sat.log.record_farkas(&multiples).into());
        }
        let simplex = &self.simplex;
        let rows = self.tightened.drain(..).flat_map(|column| simplex.rows_with(column));
        let mut rows: SmallVec<[u32; 32]> =
            rows.filter(|&row| simplex.rows[row as usize].form.len() < LONGEST_ROW).collect();
        rows.sort_unstable();
        rows.dedup();
        sat.work += rows.len() as u64;
        for row in rows {
            Side::BOTH.into_iter().for_each(|side| self.propagate_row(sat, row as usize, side));
        }
        Ok(())
    }

    /// The terms of a row sum to zero, so bounds on `side` of all but one bound that one.
    fn propagate_row(&mut self, sat: &mut Sat, row: usize, side: Side) {
        let (row, minus_one) = (&self.simplex.rows[row], Rational::MINUS_ONE);
        let terms = || {
            let others = row.form.iter().map(|(column, factor)| (*column, factor));
            std::iter::once((row.basic, &minus_one)).chain(others)
        };
        let bound = |column, factor| self.simplex.bound(column, side.through(factor));
        let mut unbounded = terms().filter(|&(column, factor)| bound(column, factor).is_none());
        let (only, None) = (unbounded.next(), unbounded.next()) else { return };
        let mut total = None;
        for (column, factor) in terms().filter(|term| only.is_none_or(|only| only.0 == term.0)) {
            let (info, implied_side) =
                (&self.columns[column.index()], side.through(factor).opposite());
            let mut implied = None;
            for &index in &info.atoms {
                let (literal, value) =
                    &self.atoms[index as usize].bounds[side.through(factor) as usize];
                if sat.value(*literal).is_some() {
                    continue;
                }
                let implied = implied.get_or_insert_with(|| {
                    let total = total.get_or_insert_with(|| {
                        let mut total = Extended::default();
                        for (column, factor) in terms() {
                            bound(column, factor)
                                .inspect(|bound| total.add_multiple(factor, &bound.value));
                        }
                        total
                    });
                    let mut implied = total.times(&-&factor.inverse());
                    bound(column, factor)
                        .inspect(|own| implied.add_multiple(&Rational::ONE, &own.value));
                    implied
                });
                if implied_side.excludes(implied, value) {
                    let sum = terms().filter_map(|(other, factor)| {
                        let why =
                            if other == column { *literal } else { bound(other, factor)?.why };
                        Some((why, factor * &side.sign()))
                    });
                    let reason = Reason::Arithmetic(Span::append(&mut self.implications, sum));
                    sat.assign(!*literal, reason);
                }
            }
        }
    }
}
