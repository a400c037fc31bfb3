//! Guesses about an integer, a Peano number or a size: a closed form, or else bounds.

use crate::Explorer;
use crate::equations::{Mask, Target};
use crate::fit::{Quantity, comparison, piecewise, polynomial, sum_of_two};
use crate::logical::exact_conjunction;
use crate::pool::{Column, SAMPLES};
use crate::{Conjecture, Subject, Usage};
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Shape, Term, Type};
use certes_refute::Value;

/// A bound must be met exactly on this many samples to be believed.
const MIN_TIGHT: usize = 4;

/// The number that a value stands for; a Peano number's is its size.
fn magnitude(value: &Value) -> Option<i64> {
    match value {
        Value::Int(number) => Some(*number).filter(|number| number.unsigned_abs() < 1 << 20),
        Value::Big(_) => None,
        _ => Some(std::iter::successors(Some(value), |it| it.fields().first()).count() as i64),
    }
}

/// The samples at which the target is not too large to compute with.
fn usable(target: &Target) -> impl Iterator<Item = usize> {
    (0..SAMPLES).filter(|&at| target.column[at].as_ref().and_then(magnitude).is_some())
}

/// The usable samples at whose position among them something holds.
fn among(target: &Target, holds: impl Fn(usize) -> bool) -> Mask {
    usable(target).enumerate().filter(|it| holds(it.0)).fold(0, |mask, (_, at)| mask | 1 << at)
}

impl Explorer<'_> {
    /// A term as an integer, on the usable samples.
    fn quantity(&mut self, term: Term, column: &Column, target: &Target) -> Option<Quantity> {
        let values = usable(target).map(|at| magnitude(column[at].as_ref()?));
        let values: Vec<_> = values.collect::<Option<_>>()?;
        let term =
            if self.theory.type_of(term) == Type::INT { term } else { self.theory.size(term) };
        (!values.is_empty()).then_some(Quantity { term, values })
    }

    /// The numbers in the pool that the target may be expressed by, up to a cost.
    pub(crate) fn quantities(&mut self, target: &Target, cost: usize) -> Vec<Quantity> {
        let (mut quantities, is_size) = (Vec::new(), self.theory.op(target.term) == Op::Size);
        for class in target.pool.classes.iter().filter(|class| class.cost <= cost) {
            let term = if is_size || self.known.signature.is_number(class.ty) {
                self.below(target, class)
            } else {
                None
            };
            let Some(term) = term.filter(|&it| !self.theory.variables(&[it]).is_empty()) else {
                continue;
            };
            if self.known.signature.is_number(class.ty) && !self.is_arithmetic(term) {
                quantities.extend(self.quantity(term, &class.column, target));
            } else if is_size
                && class.cost == 0
                && matches!(self.theory.shape(class.ty), Shape::Data(..))
            {
                let size = self.theory.size(term);
                let column = self.column_in(&target.pool, size);
                quantities.extend(self.quantity(size, &column, target));
            }
        }
        quantities
    }

    /// `m <= n` and `m = n` for the numbers that are leaves, each with the samples where it holds.
    pub(crate) fn comparisons(&mut self, target: &Target) -> Vec<(Literal, Mask)> {
        let mut numbers = Vec::new();
        for class in target.pool.classes.iter().filter(|class| class.cost == 0) {
            if self.known.signature.is_number(class.ty) && !self.theory.is_closed(class.terms[0]) {
                numbers.extend(self.quantity(class.terms[0], &class.column, target));
            }
        }
        let mut found = Vec::new();
        for (op, test) in [(Op::LessEqual, i64::le as fn(&_, &_) -> _), (Op::Equal, i64::eq)] {
            for (a, b) in
                numbers.iter().take(5).flat_map(|a| numbers.iter().take(5).map(move |b| (a, b)))
            {
                let holds = among(target, |at| test(&a.values[at], &b.values[at]));
                let atom = self.theory.build(op, &[a.term, b.term], Type::BOOL);
                if a.term != b.term && found.iter().all(|&(_, other)| other != holds) {
                    found.push((self.theory.literal(atom), holds));
                }
            }
        }
        found
    }

    pub(crate) fn equal_polynomial(&mut self, target: &Target) -> Option<Term> {
        let wanted = usable(target).map(|at| magnitude(target.column[at].as_ref()?));
        let wanted: Vec<_> = wanted.collect::<Option<_>>()?;
        [0, 1].into_iter().find_map(|cost| {
            let quantities = self.quantities(target, cost);
            polynomial(self.theory, &wanted, &quantities)
        })
    }

    pub(crate) fn numeric_guesses(&mut self, target: &Target) -> Vec<Conjecture> {
        let Some(own) = self.quantity(target.term, &target.column, target) else {
            return Vec::new();
        };
        let [plain, simple, all] = [0, 1, 2].map(|cost| self.quantities(target, cost));
        let mut forms: Vec<_> = polynomial(self.theory, &own.values, &plain).into_iter().collect();
        forms.extend(sum_of_two(self.theory, &own.values, &all));
        forms.extend(polynomial(self.theory, &own.values, &simple));
        let mut exact =
            forms.into_iter().find_map(|right| self.replacement(target, own.term, right));
        // An equation between sizes may hold of the test data only, which has no elements of size.
        let (is_size, is_thorough) = (self.theory.op(target.term) == Op::Size, target.growth > 0);
        if exact.is_none() && is_thorough && !is_size && simple.len() <= 3 {
            let counted: Vec<_> = simple.iter().map(|it| it.counted(self.theory)).collect();
            self.budget.spend(20_000).ok();
            let form = piecewise(self.theory, &own.values, &counted);
            exact = form.and_then(|right| self.replacement(target, own.term, right));
        }
        if exact.is_none() && is_thorough && !is_size {
            exact = self.equal_but_for_a_step(target, &own, &simple);
        }
        let mut guesses: Vec<_> = exact.into_iter().collect();
        if is_size || (guesses.is_empty() && (is_thorough || !target.premises.is_empty())) {
            guesses.extend(self.bounds(target, &own, &simple));
        }
        guesses
    }

    /// A function on Peano numbers as arithmetic. The kernel's `size` is the bridge: a Peano number's
    /// size is its value plus one.
    pub fn closed_forms(&mut self, subject: &Subject) -> Vec<Conjecture> {
        let Some(target) = self.target(subject, 0, 1) else { return Vec::new() };
        if self.theory.type_of(subject.term) != Type::BOOL {
            return self.numeric_guesses(&target);
        }
        let mut forms = Vec::new();
        if let [a, b] = target.pool.variables[..]
            && self.theory.type_of(a) == self.theory.type_of(b)
        {
            forms.push(self.theory.equal(a, b));
        }
        let sizes = self.quantities(&target, 0);
        let numbers: Vec<_> = sizes.iter().map(|size| size.counted(self.theory)).collect();
        let wanted: Vec<_> = target.column.iter().flatten().map(|value| value.is_true()).collect();
        forms.extend(comparison(self.theory, &wanted, &numbers));
        Vec::from_iter(forms.into_iter().find_map(|it| self.replacement(&target, target.term, it)))
    }

    /// A quantity plus one of two constants, as a count is after an element is taken out.
    fn equal_but_for_a_step(
        &mut self,
        target: &Target,
        own: &Quantity,
        quantities: &[Quantity],
    ) -> Option<Conjecture> {
        let conditions = self.conditions(target, 2, true);
        quantities.iter().find_map(|base| {
            let gaps = own.plus(self.theory, base, -1).values;
            let (&low, &high) =
                gaps.iter().min().zip(gaps.iter().max()).filter(|(a, b)| **b == **a + 1)?;
            [[low, high], [high, low]].into_iter().find_map(|steps| {
                let wanted = among(target, |at| gaps[at] == steps[0]);
                let conjuncts = exact_conjunction(&conditions, wanted, target.defined)?;
                let theory = &mut *self.theory;
                let conjuncts: Vec<_> = conjuncts.iter().map(|&it| theory.term_of(it)).collect();
                let (condition, steps) = (theory.and(&conjuncts), steps.map(|gap| theory.int(gap)));
                let step = theory.ite(condition, steps[0], steps[1]);
                let right = theory.arithmetic_term(Op::Add, &[base.term, step]);
                self.replacement(target, own.term, right)
            })
        })
    }

    /// Bounds by a constant, by one quantity or by the sum of all, give or take a little.
    fn bounds(
        &mut self,
        target: &Target,
        own: &Quantity,
        quantities: &[Quantity],
    ) -> Vec<Conjecture> {
        let zero = Quantity::constant(self.theory, 0, own.values.len());
        let mut bases =
            [std::slice::from_ref(&zero), &quantities[..quantities.len().min(6)]].concat();
        if (2..=3).contains(&quantities.len()) {
            bases.push(quantities.iter().fold(zero, |sum, next| sum.plus(self.theory, next, 1)));
        }
        let mut calls = self.theory.subterms(&[target.term]);
        calls.retain(|&term| self.theory.callee(term).is_some());
        // Cases on a helper's result take `height (add x t)` out of a goal, but leave `add x t`.
        let variables = |&term: &Term| self.theory.variables(&[term]).len();
        let trigger = calls.iter().find(|call| variables(call) == variables(&target.term));
        let usage = Usage::Inform(*trigger.unwrap_or(&target.term));
        let (mut guesses, is_size) = (Vec::new(), self.theory.op(own.term) == Op::Size);
        for sign in [1, -1] {
            let found = bases.iter().enumerate().filter_map(|(position, base)| {
                let gaps = own.plus(self.theory, base, -1).values;
                let gap = *gaps.iter().min_by_key(|&&gap| sign * gap)?;
                let is_trivial = is_size && position == 0 && sign > 0 && gap <= 1;
                if gap.abs() > 2
                    || is_trivial
                    || gaps.iter().filter(|&&it| it == gap).count() < MIN_TIGHT
                {
                    return None;
                }
                let gap = self.theory.int(gap);
                let bound = self.theory.arithmetic_term(Op::Add, &[base.term, gap]);
                let bound = self.order().normal_sum(bound);
                let (low, high) = if sign > 0 { (bound, own.term) } else { (own.term, bound) };
                let claim = self.theory.less_equal(low, high);
                let is_plain = position == 0 || gaps.contains(&0);
                let round = if calls.len() > 2 { 3 } else { 2 * u32::from(!is_plain) };
                Some(Conjecture { round, ..self.law(target, &[], claim, usage)? })
            });
            guesses.extend(found.take(2));
        }
        guesses
    }
}
