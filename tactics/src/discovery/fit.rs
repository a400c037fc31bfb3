//! Fits arithmetic expressions to columns of integers.

use certes_base::Build;
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// An integer term and its value on each sample.
#[derive(Clone)]
pub(super) struct Quantity {
    pub term: Term,
    pub values: Vec<i64>,
}

impl Quantity {
    /// `self + other` or `self - other`, by the sign.
    pub fn plus(&self, theory: &mut Theory, other: &Self, sign: i64) -> Self {
        let term = theory.arithmetic_term(
            if sign > 0 { Op::Add } else { Op::Subtract },
            &[self.term, other.term],
        );
        Self {
            term,
            values: self.values.iter().zip(&other.values).map(|(a, b)| a + sign * b).collect(),
        }
    }

    fn constant(theory: &mut Theory, value: i64, samples: usize) -> Self {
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
fn profile(values: impl Iterator<Item = i64> + Clone) -> Vec<i64> {
    let first = values.clone().next().unwrap_or(0);
    values.map(|value| value - first).collect()
}

/// Sums and differences of one or two quantities, plus a constant.
pub(super) fn sum_of_two(
    theory: &mut Theory,
    wanted: &[i64],
    quantities: &[Quantity],
) -> Vec<Term> {
    let mut by_profile = FxHashMap::default();
    for quantity in quantities {
        by_profile.entry(profile(quantity.values.iter().copied())).or_insert(quantity);
    }
    let mut found: Vec<_> = by_profile
        .get(&profile(wanted.iter().copied()))
        .map(|&only| only.clone())
        .into_iter()
        .collect();
    for sign in [1, -1] {
        for second in quantities {
            let rest = profile(
                wanted.iter().zip(&second.values).map(|(wanted, second)| wanted - sign * second),
            );
            found.extend(
                by_profile
                    .get(&rest)
                    .filter(|_| found.len() < 3)
                    .map(|first| first.plus(theory, second, sign)),
            );
        }
    }
    found.iter().map(|sum| sum.shifted_to(theory, wanted)).collect()
}

/// A polynomial with whole coefficients, of degree three at most.
pub(super) fn polynomial(
    theory: &mut Theory,
    wanted: &[i64],
    quantities: &[Quantity],
) -> Option<Term> {
    let count = quantities.len();
    let mut monomials: Vec<Vec<usize>> =
        [Vec::new()].into_iter().chain((0..count).map(|at| vec![at])).collect();
    if count <= 4 {
        monomials.extend((0..count).flat_map(|a| (a..count).map(move |b| vec![a, b])));
        monomials.extend(
            (0..count).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| vec![c, b, a]))),
        );
    }
    let value = |monomial: &[usize], sample: usize| {
        monomial.iter().map(|&at| quantities[at].values[sample] as f64).product::<f64>()
    };
    let row = |sample: usize| {
        monomials
            .iter()
            .map(|monomial| value(monomial, sample))
            .chain([wanted[sample] as f64])
            .collect()
    };
    let rows: Vec<Vec<f64>> = (0..wanted.len()).map(row).collect();
    let coefficients: Vec<_> =
        solve(rows.clone(), monomials.len()).into_iter().map(f64::round).collect();
    let fits = |row: &Vec<f64>| {
        row.iter().zip(&coefficients).map(|(a, b)| a * b).sum::<f64>() == row[monomials.len()]
    };
    if !rows.iter().all(fits) {
        return None;
    }
    let mut summands = Vec::new();
    for (monomial, &coefficient) in
        monomials.iter().zip(&coefficients).filter(|(_, coefficient)| **coefficient != 0.0).rev()
    {
        let scale =
            (coefficient != 1.0 || monomial.is_empty()).then(|| theory.int(coefficient as i64));
        let factors: Vec<_> =
            scale.into_iter().chain(monomial.iter().map(|&at| quantities[at].term)).collect();
        summands.push(if let [only] = factors[..] {
            only
        } else {
            theory.build(Op::Multiply, &factors, Type::INT)
        });
    }
    Some(match summands[..] {
        [] => theory.int(0),
        [only] => only,
        _ => theory.build(Op::Add, &summands, Type::INT),
    })
}

/// Gauss-Jordan elimination; an unknown that the rows leave open is zero.
fn solve(mut rows: Vec<Vec<f64>>, unknowns: usize) -> Vec<f64> {
    let mut pivots: Vec<(usize, Vec<f64>)> = Vec::new();
    for unknown in 0..unknowns {
        let largest = (0..rows.len())
            .max_by(|&a, &b| rows[a][unknown].abs().total_cmp(&rows[b][unknown].abs()));
        let Some(largest) = largest.filter(|&at| rows[at][unknown].abs() > 1e-7) else { continue };
        let pivot = rows.swap_remove(largest);
        for row in rows.iter_mut().chain(pivots.iter_mut().map(|(_, row)| row)) {
            let scale = row[unknown] / pivot[unknown];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= scale * pivot);
        }
        pivots.push((unknown, pivot));
    }
    let mut solution = vec![0.0; unknowns];
    pivots.into_iter().for_each(|(unknown, row)| solution[unknown] = row[unknowns] / row[unknown]);
    solution
}

#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Minimum,
    Maximum,
    /// These two give zero at a zero divisor.
    Divide,
    Modulo,
}

impl Operation {
    const ALL: [Self; 6] =
        [Self::Add, Self::Subtract, Self::Minimum, Self::Maximum, Self::Divide, Self::Modulo];

    fn value(self, a: i64, b: i64) -> i64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Minimum => a.min(b),
            Self::Maximum => a.max(b),
            Self::Divide => a.checked_div_euclid(b).unwrap_or(0),
            Self::Modulo => a.checked_rem_euclid(b).unwrap_or(0),
        }
    }

    fn term(self, theory: &mut Theory, a: Term, b: Term) -> Term {
        let (zero, ordered) = (theory.int(0), theory.less_equal(a, b));
        let op = match self {
            Self::Minimum => return theory.ite(ordered, a, b),
            Self::Maximum => return theory.ite(ordered, b, a),
            Self::Add => Op::Add,
            Self::Subtract => Op::Subtract,
            Self::Divide => Op::Divide,
            Self::Modulo => Op::Modulo,
        };
        let (result, undefined) = (theory.arithmetic_term(op, &[a, b]), theory.equal(b, zero));
        if matches!(op, Op::Divide | Op::Modulo) && theory.number(b).is_none() {
            theory.ite(undefined, zero, result)
        } else {
            result
        }
    }
}

/// A quantity with operations applied to it in turn, each with an operand on one side.
struct Chain {
    start: usize,
    steps: Vec<(Operation, usize, bool)>,
    values: Vec<i64>,
}

/// The first expression of up to three operations whose values `accepts`.
fn search(
    theory: &mut Theory,
    quantities: &[Quantity],
    accepts: impl Fn(&[i64]) -> bool,
) -> Option<Quantity> {
    let samples = quantities.first()?.values.len();
    let operands: Vec<_> = quantities
        .iter()
        .cloned()
        .chain((0..4).map(|value| Quantity::constant(theory, value, samples)))
        .collect();
    let mut level: Vec<_> = quantities
        .iter()
        .enumerate()
        .map(|(start, first)| Chain { start, steps: Vec::new(), values: first.values.clone() })
        .collect();
    let mut seen: FxHashSet<_> = operands.iter().map(|operand| operand.values.clone()).collect();
    let mut found =
        level.iter().position(|chain| accepts(&chain.values)).map(|at| level.swap_remove(at));
    for depth in 1..=3 {
        let mut next = Vec::new();
        for chain in &level {
            let steps = Operation::ALL.into_iter().flat_map(|operation| {
                (0..operands.len()).map(move |operand| (operation, operand, false))
            });
            for step in steps
                .chain((0..quantities.len()).map(|operand| (Operation::Subtract, operand, true)))
            {
                if found.is_some() {
                    break;
                }
                let pairs = chain.values.iter().zip(&operands[step.1].values);
                let values: Vec<_> = pairs
                    .map(|(&a, &b)| if step.2 { step.0.value(b, a) } else { step.0.value(a, b) })
                    .collect();
                let extended = |values| Chain {
                    start: chain.start,
                    steps: [&chain.steps[..], &[step]].concat(),
                    values,
                };
                if accepts(&values) {
                    found = Some(extended(values));
                } else if depth < 3 && seen.insert(values.clone()) {
                    next.push(extended(values));
                }
            }
        }
        level = next;
    }
    let Chain { start, steps, values } = found?;
    let term =
        steps.into_iter().fold(operands[start].term, |term, (operation, operand, reversed)| {
            let other = operands[operand].term;
            if reversed {
                operation.term(theory, other, term)
            } else {
                operation.term(theory, term, other)
            }
        });
    Some(Quantity { term, values })
}

/// An expression with `min`, `max` and division, plus a constant.
pub(super) fn piecewise(
    theory: &mut Theory,
    wanted: &[i64],
    quantities: &[Quantity],
) -> Option<Term> {
    let parallel = |values: &[i64]| {
        values.iter().zip(wanted).all(|(value, own)| value - own == values[0] - wanted[0])
    };
    search(theory, quantities, parallel).map(|found| found.shifted_to(theory, wanted))
}

/// A comparison that is true on exactly the wanted samples.
pub(super) fn comparison(
    theory: &mut Theory,
    wanted: &[bool],
    quantities: &[Quantity],
) -> Option<Term> {
    const TESTS: [(Op, i64, bool); 6] = [
        (Op::LessEqual, 0, true),
        (Op::LessEqual, 0, false),
        (Op::Less, 0, true),
        (Op::Less, 0, false),
        (Op::Equal, 0, true),
        (Op::Equal, 0, false),
    ];
    let fitting = |values: &[i64]| {
        TESTS.into_iter().find(|&(op, bound, sign)| {
            let holds = |value: i64| {
                if value == bound { op != Op::Less } else { value < bound && op != Op::Equal }
            };
            values.iter().zip(wanted).all(|(&value, &wanted)| (holds(value) == sign) == wanted)
        })
    };
    let found = search(theory, quantities, |values| fitting(values).is_some())?;
    let (op, bound, sign) = fitting(&found.values)?;
    let bound = theory.int(bound);
    let atom = theory.build(op, &[found.term, bound], Type::BOOL);
    Some(if sign { atom } else { theory.not(atom) })
}
