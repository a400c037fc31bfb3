//! Instances from bounds. Given numbers that make a formula true, it finds terms over the formula's
//! other unknowns that do so too. A linear formula has only finitely many such terms, so instances
//! at them come to an end where instances at numbers would not.
//!
//! A real variable is taken at its tightest bound, or between the tightest two. An integer is taken
//! at its tightest bound, rounded; where it stands under a division, its residue is kept.

use crate::numbers::{self, combination, floor};
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Number, Op, Substitution, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// Values for the unknowns of formulas that have only arithmetic and connectives above these.
#[derive(Clone, Default)]
pub struct Point(pub FxHashMap<Term, Term>);

impl Point {
    /// An unknown with no value is zero or false.
    pub fn value(&mut self, theory: &mut Theory, term: Term) -> Term {
        if let Some(&known) = self.0.get(&term) {
            return known;
        } else if !is_interpreted(theory, term) {
            return zero(theory, theory.type_of(term));
        }
        let mut values = theory.arguments(term);
        values.iter_mut().for_each(|part| *part = self.value(theory, *part));
        let value = match theory.op(term) {
            Op::Bool(_) | Op::Number(_) => term,
            Op::Not => Term::from_bool(values[0] == Term::FALSE),
            Op::And => Term::from_bool(!values.contains(&Term::FALSE)),
            Op::Or => Term::from_bool(values.contains(&Term::TRUE)),
            Op::Equal => Term::from_bool(values[0] == values[1]),
            Op::If => values[if values[0] == Term::TRUE { 1 } else { 2 }],
            _ => numbers::compute(theory, term, &values)
                .unwrap_or_else(|| zero(theory, theory.type_of(term))),
        };
        self.0.insert(term, value);
        value
    }

    fn number(&mut self, theory: &mut Theory, term: Term) -> Number {
        let value = self.value(theory, term);
        theory.number(value).cloned().unwrap_or_default()
    }
}

pub fn is_scalar(ty: Type) -> bool {
    ty == Type::BOOL || ty.is_numeric()
}

/// Whether the term's head is arithmetic or logic, on numbers and truths.
pub fn is_interpreted(theory: &Theory, term: Term) -> bool {
    let op = theory.op(term);
    let is_logical = matches!(op, Op::Not | Op::And | Op::Or | Op::Equal | Op::If);
    (is_logical || numbers::is_arithmetic(op) || matches!(op, Op::Bool(_) | Op::Number(_)))
        && theory.args(term).iter().all(|&part| is_scalar(theory.type_of(part)))
}

pub fn zero(theory: &mut Theory, ty: Type) -> Term {
    if ty.is_numeric() { theory.constant(Number::ZERO, ty) } else { Term::FALSE }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Zero,
    Nonnegative,
    Positive,
}

/// What the variable is at least or at most, with its value at the point.
struct Bound {
    term: Term,
    value: Number,
    is_strict: bool,
}

struct Projection<'p> {
    theory: &'p mut Theory,
    point: &'p mut Point,
    /// Terms without conditionals whose signs are enough for the formula to hold.
    constraints: Vec<(Term, Sign)>,
    visited: FxHashSet<Term>,
    resolved: FxHashMap<Term, Term>,
}

/// A term for each variable, without any of them, at which the formula is as it is at the point.
pub fn project(
    theory: &mut Theory,
    formula: Term,
    variables: &[Term],
    point: &mut Point,
) -> Vec<Term> {
    let (constraints, visited, resolved) = Default::default();
    let mut projection = Projection { theory, point, constraints, visited, resolved };
    projection.justify(formula);
    let mut order = variables.to_vec();
    // Reals go first, since a bound on an integer that had one in it would have to be rounded.
    order.sort_by_key(|&it| projection.theory.type_of(it) != Type::REAL);
    let mut solutions = variables.to_vec();
    for variable in order {
        let term = projection.choose(variable);
        let term = term.unwrap_or_else(|| projection.point.value(projection.theory, variable));
        let substitution = Substitution::from(Bindings::from([(variable, term)]));
        let constrained = projection.constraints.iter_mut().map(|(term, _)| term);
        for term in constrained.chain(&mut solutions) {
            let new = projection.theory.instance(*term, &substitution);
            let (summands, ty) = ([(Number::ONE, new)], projection.theory.type_of(new));
            if new != *term {
                *term = combination(projection.theory, &summands, Number::ZERO, ty).unwrap_or(new);
            }
        }
    }
    solutions
}

impl Projection<'_> {
    /// Gathers constraints that keep the formula's truth as it is.
    fn justify(&mut self, formula: Term) {
        if !is_interpreted(self.theory, formula) || !self.visited.insert(formula) {
            return;
        }
        let (op, parts) = (self.theory.op(formula), self.theory.arguments(formula));
        let truth = self.point.value(self.theory, formula);
        match op {
            Op::And | Op::Or if truth == Term::from_bool(op == Op::Or) => {
                let decisive = parts.iter().find(|&&it| self.point.value(self.theory, it) == truth);
                decisive.into_iter().for_each(|&part| self.justify(part));
            }
            Op::If => {
                let branch = self.branch(formula);
                self.justify(branch);
            }
            Op::Equal | Op::Less | Op::LessEqual if self.theory.type_of(parts[0]).is_numeric() => {
                let mut sides = [self.resolve(parts[0]), self.resolve(parts[1])];
                let values = sides.map(|side| self.point.number(self.theory, side));
                if values[0] > values[1] || (op == Op::Less && truth == Term::FALSE) {
                    sides.reverse();
                }
                let sign = match (op, truth == Term::TRUE) {
                    (Op::Equal, true) => Sign::Zero,
                    (Op::LessEqual, true) | (Op::Less, false) => Sign::Nonnegative,
                    _ => Sign::Positive,
                };
                let gap = self.theory.arithmetic_term(Op::Subtract, &[sides[1], sides[0]]);
                self.constraints.push((gap, sign));
            }
            _ => parts.into_iter().for_each(|part| self.justify(part)),
        }
    }

    fn branch(&mut self, conditional: Term) -> Term {
        let parts = self.theory.arguments(conditional);
        self.justify(parts[0]);
        parts[if self.point.value(self.theory, parts[0]) == Term::TRUE { 1 } else { 2 }]
    }

    /// The number with each conditional replaced by the branch that the point takes.
    fn resolve(&mut self, term: Term) -> Term {
        if let Some(&known) = self.resolved.get(&term) {
            return known;
        } else if !is_interpreted(self.theory, term) {
            return term;
        }
        let result = if self.theory.op(term) == Op::If {
            let branch = self.branch(term);
            self.resolve(branch)
        } else {
            let mut parts = self.theory.arguments(term);
            parts.iter_mut().for_each(|part| *part = self.resolve(*part));
            self.theory.rebuild(term, &parts)
        };
        self.resolved.insert(term, result);
        result
    }

    /// None if the variable is no number, or some constraint is not linear in it.
    fn choose(&mut self, variable: Term) -> Option<Term> {
        let ty = self.theory.type_of(variable);
        if !ty.is_numeric() {
            return None;
        }
        let (mut period, mut linear, mut is_linear) = (None, Vec::new(), true);
        for (term, sign) in self.constraints.clone() {
            match self.slope(term, variable, &mut period, &mut FxHashMap::default()) {
                Some(slope) if slope.is_zero() => {}
                Some(slope) => linear.push((term, sign, slope)),
                None => is_linear = false,
            }
        }
        if let Some(equation) = linear.iter().find(|(_, sign, _)| *sign == Sign::Zero) {
            linear = vec![equation.clone()];
        } else if !is_linear {
            return None;
        }
        // The variable is `period * step + offset`, and it is the step that is bounded.
        let is_whole = ty == Type::INT || period.is_some();
        let (period, value) =
            (period.unwrap_or(Number::ONE), self.point.number(self.theory, variable));
        let offset =
            if is_whole { &value - &period * floor(&(&value / &period)) } else { Number::ZERO };
        let at_offset =
            Bindings::from([(variable, self.theory.numeral(offset.clone(), ty).ok()?)]).into();
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (term, sign, slope) in linear {
            let (rest, slope) = (self.theory.instance(term, &at_offset), slope * &period);
            let side = if slope > Number::ZERO { &mut lower } else { &mut upper };
            side.push(self.bound(rest, sign == Sign::Positive, slope, is_whole)?);
        }
        let lower = lower.into_iter().max_by_key(|it| (it.value.clone(), it.is_strict));
        let upper = upper.into_iter().min_by_key(|it| (it.value.clone(), !it.is_strict));
        let half = Number::ONE / Number::from(2);
        let (summands, constant) = match (lower, upper) {
            (Some(bound), _) | (_, Some(bound)) if !bound.is_strict => {
                (vec![(period, bound.term)], offset)
            }
            (Some(low), Some(high)) => (vec![(half.clone(), low.term), (half, high.term)], offset),
            (Some(low), None) => (vec![(period, low.term)], Number::ONE),
            (None, Some(high)) => (vec![(period, high.term)], -Number::ONE),
            (None, None) => (Vec::new(), offset),
        };
        combination(self.theory, &summands, constant, ty)
    }

    /// The bound on `step` that follows if `slope * step + rest` is not negative, or is positive.
    fn bound(
        &mut self,
        rest: Term,
        is_strict: bool,
        slope: Number,
        is_whole: bool,
    ) -> Option<Bound> {
        let direction = if slope > Number::ZERO { -Number::ONE } else { Number::ONE };
        let size = -&direction * slope;
        let real = |theory: &mut Theory, scale| {
            combination(theory, &[(scale, rest)], Number::ZERO, Type::REAL)
        };
        let term = if !is_whole {
            real(self.theory, direction / size)?
        } else {
            // The bound is `direction` times the most whole steps that `rest` leaves room for.
            let (room, sign, extra) = if self.theory.type_of(rest) == Type::INT {
                let slack = [(Number::ONE, rest)];
                let slack = combination(
                    self.theory,
                    &slack,
                    -Number::from(u8::from(is_strict)),
                    Type::INT,
                )?;
                (self.divided(slack, size)?, Number::ONE, Number::ZERO)
            } else {
                let sign = if is_strict { -Number::ONE } else { Number::ONE };
                let scaled = real(self.theory, &sign / size)?;
                let floor = self.theory.build(Op::Floor, &[scaled], Type::INT);
                (floor, sign, -Number::from(u8::from(is_strict)))
            };
            combination(self.theory, &[(&direction * sign, room)], direction * extra, Type::INT)?
        };
        let value = self.point.number(self.theory, term);
        let term = if self.theory.is_closed(term) && self.is_numeral(term) {
            self.point.value(self.theory, term)
        } else {
            term
        };
        Some(Bound { term, value, is_strict: is_strict && !is_whole })
    }

    /// The integer divided by a positive number, rounded down.
    fn divided(&mut self, dividend: Term, divisor: Number) -> Option<Term> {
        let exact = [(Number::ONE / &divisor, dividend)];
        combination(self.theory, &exact, Number::ZERO, Type::INT).or_else(|| {
            let divisor = self.theory.numeral(divisor, Type::INT).ok()?;
            Some(self.theory.arithmetic_term(Op::Divide, &[dividend, divisor]))
        })
    }

    /// Whether the term is arithmetic on numerals alone.
    fn is_numeral(&self, term: Term) -> bool {
        self.theory.subterms(&[term]).into_iter().all(|it| is_interpreted(self.theory, it))
    }

    /// How much the term grows with the variable, as long as that moves by multiples of the period.
    fn slope(
        &mut self,
        term: Term,
        variable: Term,
        period: &mut Option<Number>,
        known: &mut FxHashMap<Term, Option<Number>>,
    ) -> Option<Number> {
        if term == variable {
            return Some(Number::ONE);
        } else if let Some(slope) = known.get(&term) {
            return slope.clone();
        } else if !self.theory.occurs(variable, term) {
            return Some(Number::ZERO);
        }
        let (op, parts) = (self.theory.op(term), self.theory.arguments(term));
        let slopes = parts.iter().map(|&part| self.slope(part, variable, period, known));
        let slopes = slopes.collect::<Option<Vec<_>>>()?;
        let factors =
            parts.iter().filter(|&&part| self.is_numeral(part)).copied().collect::<Vec<_>>();
        let scale =
            factors.iter().fold(Number::ONE, |all, &it| all * self.point.number(self.theory, it));
        let sum = slopes.iter().fold(Number::ZERO, |sum, slope| sum + slope);
        let slope = match op {
            Op::Add | Op::ToReal | Op::Floor => Some(sum),
            Op::Subtract => Some(&slopes[0] - &slopes[1]),
            Op::Negate => Some(-sum),
            Op::Multiply if factors.len() + 1 == parts.len() => Some(sum * scale),
            Op::Divide | Op::Modulo if factors == parts[1..] && !scale.is_zero() => {
                Some(sum / scale)
            }
            _ => None,
        };
        let is_rounded = matches!(op, Op::Floor | Op::Divide | Op::Modulo);
        if let Some(slope) = &slope
            && is_rounded
            && self.theory.type_of(term) == Type::INT
        {
            let so_far = period.take().unwrap_or(Number::ONE);
            *period = Some(Number::from((slope * &so_far).denominator().clone()) * so_far);
        }
        let slope = if op == Op::Modulo { slope.and(Some(Number::ZERO)) } else { slope };
        known.insert(term, slope.clone());
        slope
    }
}
