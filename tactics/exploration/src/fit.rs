//! Fits arithmetic expressions to columns of integers.

use certes_base::Build;
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// An integer term and its value on each sample.
#[derive(Clone)]
pub(crate) struct Quantity {
    pub term: Term,
    pub values: Vec<i64>,
}

impl Quantity {
    /// `self + other` or `self - other`, by the sign.
    pub fn plus(&self, theory: &mut Theory, other: &Self, sign: i64) -> Self {
        let op = if sign > 0 { Op::Add } else { Op::Subtract };
        let values = self.values.iter().zip(&other.values).map(|(a, b)| a + sign * b).collect();
        Self { term: theory.arithmetic_term(op, &[self.term, other.term]), values }
    }

    pub fn constant(theory: &mut Theory, value: i64, samples: usize) -> Self {
        Self { term: theory.int(value), values: vec![value; samples] }
    }

    /// The number that a size stands for, which is one less; any other quantity as it is.
    pub fn counted(&self, theory: &mut Theory) -> Self {
        let one = Self::constant(theory, 1, self.values.len());
        if theory.op(self.term) == Op::Size { self.plus(theory, &one, -1) } else { self.clone() }
    }

    /// The term plus the constant that makes it start where `wanted` does.
    fn shifted_to(&self, theory: &mut Theory, wanted: &[i64]) -> Term {
        let shift = Self::constant(theory, wanted[0] - self.values[0], 0);
        if wanted[0] == self.values[0] { self.term } else { self.plus(theory, &shift, 1).term }
    }
}

/// Equal for columns that differ by a constant.
fn profile(values: &[i64]) -> Vec<i64> {
    values.iter().map(|value| value - values[0]).collect()
}

/// Sums and differences of one or two quantities, plus a constant.
pub(crate) fn sum_of_two(theory: &mut Theory, wanted: &[i64], parts: &[Quantity]) -> Vec<Term> {
    let known: FxHashMap<_, _> = parts.iter().rev().map(|it| (profile(&it.values), it)).collect();
    let mut found: Vec<_> = known.get(&profile(wanted)).map(|&it| it.clone()).into_iter().collect();
    for (sign, second) in
        [1, -1].into_iter().flat_map(|sign| parts.iter().map(move |it| (sign, it)))
    {
        let rest: Vec<_> = wanted.iter().zip(&second.values).map(|(a, b)| a - sign * b).collect();
        if let Some(first) = known.get(&profile(&rest)).filter(|_| found.len() < 3) {
            found.push(first.plus(theory, second, sign));
        }
    }
    found.iter().map(|sum| sum.shifted_to(theory, wanted)).collect()
}

/// A polynomial with whole coefficients: of degree three at most, and linear in many quantities.
pub(crate) fn polynomial(theory: &mut Theory, wanted: &[i64], parts: &[Quantity]) -> Option<Term> {
    let count = parts.len().min(wanted.len() / 2);
    let mut monomials = vec![Vec::new()];
    monomials.extend((0..count).map(|at| vec![at]));
    if count <= 4 {
        monomials.extend((0..count).flat_map(|a| (a..count).map(move |b| vec![a, b])));
        let triples = |a| (0..a).flat_map(move |b| (0..b).map(move |c| vec![c, b, a]));
        monomials.extend((0..count).flat_map(triples));
    }
    let row = |sample: usize| {
        let value =
            |it: &Vec<usize>| it.iter().map(|&at| parts[at].values[sample] as f64).product();
        monomials.iter().map(value).chain([wanted[sample] as f64]).collect()
    };
    let rows: Vec<Vec<f64>> = (0..wanted.len()).map(row).collect();
    let coefficients = solve(rows.clone(), monomials.len());
    let value = |row: &[f64]| row.iter().zip(&coefficients).map(|(a, b)| a * b).sum::<f64>();
    if rows.is_empty() || rows.iter().any(|row| value(row) != row[monomials.len()]) {
        return None;
    }
    let joined = |theory: &mut Theory, op, terms: &[Term]| match terms {
        [] => theory.int(0),
        [only] => *only,
        _ => theory.build(op, terms, Type::INT),
    };
    let mut summands = Vec::new();
    for (monomial, &scale) in monomials.iter().zip(&coefficients).filter(|it| *it.1 != 0.0).rev() {
        let mut factors: Vec<_> = monomial.iter().map(|&at| parts[at].term).collect();
        if scale != 1.0 || monomial.is_empty() {
            factors.insert(0, theory.int(scale as i64));
        }
        summands.push(joined(theory, Op::Multiply, &factors));
    }
    Some(joined(theory, Op::Add, &summands))
}

/// Gauss-Jordan elimination, rounded to whole numbers. An unknown that the rows leave open is zero.
fn solve(mut rows: Vec<Vec<f64>>, unknowns: usize) -> Vec<f64> {
    let mut pivots: Vec<(usize, Vec<f64>)> = Vec::new();
    for unknown in 0..unknowns {
        let size = |at: &usize| rows[*at][unknown].abs();
        let largest = (0..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let Some(largest) = largest.filter(|at| size(at) > 1e-7) else { continue };
        let pivot = rows.swap_remove(largest);
        for row in rows.iter_mut().chain(pivots.iter_mut().map(|(_, row)| row)) {
            let scale = row[unknown] / pivot[unknown];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= scale * pivot);
        }
        pivots.push((unknown, pivot));
    }
    let mut solution = vec![0.0; unknowns];
    pivots.into_iter().for_each(|(at, row)| solution[at] = (row[unknowns] / row[at]).round());
    solution
}

/// An operation on numbers, and on terms.
type Operation = (fn(i64, i64) -> i64, fn(&mut Theory, Term, Term) -> Term);

const OPERATIONS: [Operation; 7] = [
    (|a, b| a + b, |theory, a, b| theory.arithmetic_term(Op::Add, &[a, b])),
    (|a, b| a - b, |theory, a, b| theory.arithmetic_term(Op::Subtract, &[a, b])),
    (i64::min, |theory, a, b| by_order(theory, [a, b], [a, b])),
    (i64::max, |theory, a, b| by_order(theory, [a, b], [b, a])),
    (|a, b| a.checked_div_euclid(b).unwrap_or(0), |theory, a, b| divided(theory, Op::Divide, a, b)),
    (|a, b| a.checked_rem_euclid(b).unwrap_or(0), |theory, a, b| divided(theory, Op::Modulo, a, b)),
    (|a, b| b - a, |theory, a, b| theory.arithmetic_term(Op::Subtract, &[b, a])),
];

fn by_order(theory: &mut Theory, [a, b]: [Term; 2], [then, otherwise]: [Term; 2]) -> Term {
    let ordered = theory.less_equal(a, b);
    theory.ite(ordered, then, otherwise)
}

/// Zero at a zero divisor.
fn divided(theory: &mut Theory, op: Op, a: Term, b: Term) -> Term {
    let (zero, result) = (theory.int(0), theory.arithmetic_term(op, &[a, b]));
    let undefined = theory.equal(b, zero);
    if theory.number(b).is_some() { result } else { theory.ite(undefined, zero, result) }
}

/// The first quantity with up to three operations applied in turn whose values `accepts`.
fn search(
    theory: &mut Theory,
    parts: &[Quantity],
    accepts: impl Fn(&[i64]) -> bool,
) -> Option<Quantity> {
    let (samples, mut operands) = (parts.first()?.values.len(), parts.to_vec());
    if let Some(plain) = parts.iter().find(|it| accepts(&it.values)) {
        return Some(plain.clone());
    }
    operands.extend((0..4).map(|value| Quantity::constant(theory, value, samples)));
    let mut seen: FxHashSet<_> = operands.iter().map(|operand| operand.values.clone()).collect();
    let mut level: Vec<_> = parts.iter().map(|first| (first.clone(), Vec::new())).collect();
    let steps = OPERATIONS.iter().flat_map(|it| operands.iter().map(move |operand| (it, operand)));
    for depth in 1..=3 {
        for (first, earlier) in std::mem::take(&mut level) {
            for step @ ((operation, _), operand) in steps.clone() {
                let pairs = first.values.iter().zip(&operand.values);
                let values: Vec<_> = pairs.map(|(&a, &b)| operation(a, b)).collect();
                if accepts(&values) {
                    let apply = |term, &(it, other): &(&Operation, &Quantity)| {
                        it.1(theory, term, other.term)
                    };
                    let term = earlier.iter().chain([&step]).fold(first.term, apply);
                    return Some(Quantity { term, values });
                } else if depth < 3 && seen.insert(values.clone()) {
                    level.push((Quantity { values, ..first }, [&earlier[..], &[step]].concat()));
                }
            }
        }
    }
    None
}

/// An expression with `min`, `max` and division, plus a constant.
pub(crate) fn piecewise(theory: &mut Theory, wanted: &[i64], parts: &[Quantity]) -> Option<Term> {
    let parallel =
        |values: &[i64]| values.iter().zip(wanted).all(|(a, b)| a - b == values[0] - wanted[0]);
    search(theory, parts, parallel).map(|found| found.shifted_to(theory, wanted))
}

/// A comparison with zero that is true on exactly the wanted samples.
pub(crate) fn comparison(theory: &mut Theory, wanted: &[bool], parts: &[Quantity]) -> Option<Term> {
    let fitting = |values: &[i64]| {
        let tests = [Op::LessEqual, Op::Less, Op::Equal].into_iter();
        tests.flat_map(|op| [(op, true), (op, false)]).find(|&(op, sign)| {
            let holds = |it: i64| if it == 0 { op != Op::Less } else { it < 0 && op != Op::Equal };
            values.iter().zip(wanted).all(|(&value, &wanted)| (holds(value) == sign) == wanted)
        })
    };
    let (found, zero) = (search(theory, parts, |values| fitting(values).is_some())?, theory.int(0));
    let (op, sign) = fitting(&found.values)?;
    let atom = theory.build(op, &[found.term, zero], Type::BOOL);
    Some(if sign { atom } else { theory.not(atom) })
}
