//! Guesses about an integer, a Peano number or a size: a closed form, or else bounds.

use super::fit::{Quantity, piecewise, polynomial, sum_of_two};
use super::logical::exact_conjunction;
use super::synthesis::Target;
use super::{Guess, Usage};
use crate::prover::Prover;
use crate::testing::{Column, SAMPLES};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Shape, Term, Type};
use certes_refute::Value;

/// A bound must be met exactly on this many samples to be believed.
const MIN_TIGHT: usize = 4;

/// The number that a value stands for; a Peano number's is its size.
fn magnitude(value: &Value) -> Option<i64> {
    match value {
        Value::Int(number) => Some(*number).filter(|number| number.abs() < 1 << 20),
        Value::Big(_) => None,
        _ => {
            Some(std::iter::successors(Some(value), |value| value.fields().first()).count() as i64)
        }
    }
}

impl Prover<'_> {
    /// A term as an integer, on the samples where the target has a value.
    pub(super) fn quantity(
        &mut self,
        term: Term,
        column: &Column,
        target: &Target,
    ) -> Option<Quantity> {
        let usable = |own: &Option<Value>| {
            own.as_ref()
                .is_some_and(|value| matches!(value, Value::Bool(_)) || magnitude(value).is_some())
        };
        let samples = column.iter().zip(&target.column).filter(|(_, own)| usable(own));
        let values = samples.map(|(value, _)| magnitude(value.as_ref()?)).collect::<Option<_>>()?;
        Some(Quantity {
            term: if self.theory.type_of(term) == Type::INT {
                term
            } else {
                self.theory.size(term)
            },
            values,
        })
    }

    /// The numbers in the pool that the target may be expressed by, up to a cost.
    pub(super) fn quantities(&mut self, target: &Target, cost: usize) -> Vec<Quantity> {
        let mut quantities = Vec::new();
        for class in target.pool.classes.iter().filter(|class| class.cost <= cost) {
            let Some(term) = self
                .below(target, class)
                .filter(|&term| !self.theory.variables(&[term]).is_empty())
            else {
                continue;
            };
            if class.ty == Type::INT
                || (self.learned.peano.contains_key(&class.ty) && !self.is_peano_arithmetic(term))
            {
                quantities.extend(self.quantity(term, &class.column, target));
            } else if self.theory.op(target.term) == Op::Size
                && class.cost == 0
                && matches!(self.theory.shape(class.ty), Shape::Data(..))
            {
                let size = self.theory.size(term);
                let column = self.column_in(target.pool, size);
                quantities.extend(self.quantity(size, &column, target));
            }
        }
        quantities
    }

    pub(super) fn numeric_guesses(&mut self, target: &Target, thorough: bool) -> Vec<Guess> {
        let Some(own) = self.quantity(target.term, &target.column, target) else {
            return Vec::new();
        };
        let (plain, simple) = (self.quantities(target, 0), self.quantities(target, 1));
        let mut exact = polynomial(self.theory, &own.values, &plain)
            .and_then(|right| self.replacement(own.term, right));
        if exact.is_none() {
            let all = self.quantities(target, 2);
            let sums = sum_of_two(self.theory, &own.values, &all);
            exact = sums.into_iter().find_map(|right| self.replacement(own.term, right));
        }
        if exact.is_none() && simple.len() <= 4 && simple.len() > plain.len() {
            exact = polynomial(self.theory, &own.values, &simple)
                .and_then(|right| self.replacement(own.term, right));
        }
        if exact.is_none()
            && thorough
            && simple.len() <= 3
            && self.theory.op(target.term) != Op::Size
        {
            let counted: Vec<_> =
                simple.iter().map(|quantity| quantity.counted(self.theory)).collect();
            self.budget.spend(20_000).ok();
            exact = piecewise(self.theory, &own.values, &counted)
                .and_then(|right| self.replacement(own.term, right));
        }
        if exact.is_none() && thorough && self.theory.op(target.term) != Op::Size {
            exact = self.equal_but_for_a_step(target, &own, &simple);
        }
        // An equation between sizes may hold of the test data only, which has no elements of size.
        let doubtful = self.theory.op(target.term) == Op::Size;
        let mut guesses: Vec<_> = exact.into_iter().collect();
        if (thorough && guesses.is_empty()) || doubtful {
            guesses.extend(self.bounds(&own, &simple));
        }
        guesses
    }

    /// A quantity plus one of two constants, as a count is after an element is taken out.
    fn equal_but_for_a_step(
        &mut self,
        target: &Target,
        own: &Quantity,
        quantities: &[Quantity],
    ) -> Option<Guess> {
        let samples: Vec<_> = (0..SAMPLES).filter(|at| target.defined >> at & 1 == 1).collect();
        if samples.len() != own.values.len() {
            return None;
        }
        let conditions = self.conditions(target, 2, true);
        quantities.iter().find_map(|base| {
            let gaps: Vec<_> = own.values.iter().zip(&base.values).map(|(a, b)| a - b).collect();
            let (&low, &high) = gaps.iter().min().zip(gaps.iter().max())?;
            if high != low + 1 {
                return None;
            }
            [(low, high), (high, low)].into_iter().find_map(|(then, otherwise)| {
                let pairs = samples.iter().zip(&gaps).filter(|(_, gap)| **gap == then);
                let wanted = pairs.fold(0, |wanted, (at, _)| wanted | 1 << at);
                let conjuncts = exact_conjunction(&conditions, wanted, target.defined)?;
                let theory = &mut *self.theory;
                let conjuncts: Vec<_> = conjuncts.iter().map(|&it| theory.term_of(it)).collect();
                let (condition, steps) =
                    (theory.and(&conjuncts), [then, otherwise].map(|gap| theory.int(gap)));
                let step = theory.ite(condition, steps[0], steps[1]);
                let right = theory.arithmetic_term(Op::Add, &[base.term, step]);
                self.replacement(own.term, right)
            })
        })
    }

    /// Bounds by a constant, by one quantity or by the sum of all, give or take a little.
    fn bounds(&mut self, own: &Quantity, quantities: &[Quantity]) -> Vec<Guess> {
        let zero = Quantity { term: self.theory.int(0), values: vec![0; own.values.len()] };
        let mut bases = vec![zero.clone()];
        bases.extend(quantities.iter().take(6).cloned());
        if (2..=3).contains(&quantities.len()) {
            bases.push(quantities.iter().fold(zero, |sum, next| sum.plus(self.theory, next, 1)));
        }
        let (mut guesses, is_size) = (Vec::new(), self.theory.op(own.term) == Op::Size);
        for upper in [false, true] {
            let first = guesses.len();
            for (position, base) in bases.iter().enumerate() {
                let gaps: Vec<_> =
                    own.values.iter().zip(&base.values).map(|(own, base)| own - base).collect();
                let gap = if upper { gaps.iter().max() } else { gaps.iter().min() }
                    .copied()
                    .unwrap_or(i64::MAX);
                let tight = gaps.iter().filter(|&&other| other == gap).count();
                if gap.abs() > 2
                    || tight < MIN_TIGHT
                    || (is_size && position == 0 && !upper && gap <= 1)
                    || guesses.len() >= first + 2
                {
                    continue;
                }
                let gap = self.theory.int(gap);
                let bound = self.theory.arithmetic_term(Op::Add, &[base.term, gap]);
                let bound = self.order().normal_sum(bound);
                let claim = if upper {
                    self.theory.less_equal(own.term, bound)
                } else {
                    self.theory.less_equal(bound, own.term)
                };
                let composite = self
                    .theory
                    .subterms(&[own.term])
                    .into_iter()
                    .filter(|&term| self.theory.callee(term).is_some())
                    .count()
                    > 2;
                let round = if composite {
                    3
                } else if position == 0 || gaps.contains(&0) {
                    0
                } else {
                    2
                };
                guesses.extend(
                    self.guess(&[], claim, Usage::Inform).map(|guess| Guess { round, ..guess }),
                );
            }
        }
        guesses
    }
}
