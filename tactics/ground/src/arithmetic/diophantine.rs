//! Solves linear equations over the integers, by unimodular changes of variable. The equations are
//! forms that the current values hold fixed, so their constants need not be given.

use super::form::{Column, Form, add_multiple, coefficient, evaluate, make_primitive};
use crate::rational::Rational;
use certes_base::{Budget, Exhausted};
use std::collections::BTreeMap;

pub(super) enum Solution {
    /// A form with whole coefficients that the equations fix at a fraction.
    Impossible(Form),
    /// Forms with whole coefficients that replace some columns as parameters of the solutions; an
    /// empty form for a column that the equations determine.
    Parameters(BTreeMap<Column, Form>),
}

/// Takes the equations in order, and so blames the earliest.
pub(super) fn solve(
    mut equations: Vec<Form>,
    is_integer: impl Fn(Column) -> bool,
    values: &[Rational],
    budget: &Budget,
) -> Result<Solution, Exhausted> {
    // A real column can make any one equation true.
    while let Some((at, (real, factor))) = equations.iter().enumerate().find_map(|(at, form)| {
        form.iter().find(|entry| !is_integer(entry.0)).map(|entry| (at, entry.clone()))
    }) {
        let solved = equations.remove(at);
        eliminate(&mut equations, real, &-&factor.inverse(), &solved, budget)?;
    }
    equations.reverse();
    let mut parameters: BTreeMap<Column, Form> = BTreeMap::new();
    while let Some(mut equation) = equations.pop() {
        make_primitive(&mut equation);
        while let Some((pivot, factor)) = equation.iter().min_by_key(|entry| entry.1.abs()).cloned()
        {
            let meaning = |column| parameters.get(&column).cloned();
            let meaning = |column| meaning(column).unwrap_or_else(|| vec![(column, Rational::ONE)]);
            if equation.len() == 1 {
                let fixed = meaning(pivot);
                if !evaluate(&fixed, values).is_integer() {
                    return Ok(Solution::Impossible(fixed));
                }
                parameters.insert(pivot, Form::new());
                equations.iter_mut().for_each(|form| form.retain(|entry| entry.0 != pivot));
                break;
            }
            // One step of Euclid's algorithm: the pivot absorbs multiples of the other columns.
            let others = equation.iter().filter(|entry| entry.0 != pivot);
            let mut quotients: Form =
                others.map(|(column, value)| (*column, (value / &factor).round())).collect();
            quotients.retain(|entry| !entry.1.is_zero());
            let absorbed = quotients.iter().fold(meaning(pivot), |sum, (column, quotient)| {
                add_multiple(&sum, quotient, &meaning(*column))
            });
            budget.spend(absorbed.iter().map(|entry| entry.1.cost()).sum())?;
            parameters.insert(pivot, absorbed);
            equation = add_multiple(&equation, &-&factor, &quotients);
            eliminate(&mut equations, pivot, &Rational::MINUS_ONE, &quotients, budget)?;
        }
    }
    Ok(Solution::Parameters(parameters))
}

/// Adds to each equation `scale * addend` times its coefficient of `column`.
fn eliminate(
    equations: &mut [Form],
    column: Column,
    scale: &Rational,
    addend: &Form,
    budget: &Budget,
) -> Result<(), Exhausted> {
    budget.spend(equations.len() as u64 / 8)?;
    for form in equations {
        if let Some(factor) = coefficient(form, &column) {
            budget.spend(form.len() as u64 * factor.cost())?;
            *form = add_multiple(form, &(factor * scale), addend);
        }
    }
    Ok(())
}
