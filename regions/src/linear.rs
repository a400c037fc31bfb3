//! Shorter ways to write sums and comparisons, and what comparisons say of one place. These are only
//! proposals: the solver proves each before it is used.

use certes_base::{Build, with_fuel};
use certes_kernel::{Literal, Number, Op, Polynomial, Term, Theory, Type};

/// A product of sums that takes more to multiply out stays as it is.
const EXPANSION_FUEL: u64 = 20_000;
const MAX_LEAVES: usize = 256;

/// The operator and the sides of an atom that compares numbers.
pub fn comparison(theory: &Theory, atom: Term) -> Option<(Op, Term, Term)> {
    match (theory.op(atom), theory.args(atom)) {
        (op @ (Op::Less | Op::LessEqual | Op::Equal), &[left, right]) => {
            theory.type_of(left).is_numeric().then_some((op, left, right))
        }
        _ => None,
    }
}

fn polynomial(theory: &mut Theory, term: Term) -> Option<Polynomial> {
    let polynomial = with_fuel(theory, EXPANSION_FUEL, |theory| theory.polynomial(term));
    polynomial.ok().map(|it| Polynomial::clone(&it))
}

/// The left side less the right, without its constant, and then that constant.
fn difference(theory: &mut Theory, atom: Term) -> Option<(Polynomial, Number)> {
    let (_, left, right) = comparison(theory, atom)?;
    let difference = theory.arithmetic_term(Op::Subtract, &[left, right]);
    let mut monomials = polynomial(theory, difference)?;
    let constant = monomials.remove(&[][..]).unwrap_or_default();
    Some((monomials, constant))
}

/// Counts the numbers and unknowns as written, up to a limit.
fn count_leaves(theory: &Theory, term: Term, count: &mut usize) {
    let is_ring = matches!(theory.op(term), Op::Add | Op::Multiply | Op::Subtract | Op::Negate)
        || theory.op(term) == Op::Divide && theory.type_of(term) == Type::REAL
        || theory.op(term) == Op::ToReal
        || comparison(theory, term).is_some();
    if is_ring && *count < MAX_LEAVES {
        theory.args(term).iter().for_each(|&operand| count_leaves(theory, operand, count));
    } else {
        *count += 1;
    }
}

/// The monomials that are added, and those that are taken away.
fn signed_terms(theory: &mut Theory, polynomial: &Polynomial, ty: Type) -> Option<[Vec<Term>; 2]> {
    let mut sides = [Vec::new(), Vec::new()];
    // The constant sorts first, and is written last.
    let (constant, others): (Vec<_>, Vec<_>) = polynomial.iter().partition(|it| it.0.is_empty());
    for (unknowns, coefficient) in others.into_iter().chain(constant) {
        let (magnitude, mut factors) = (coefficient.clone().max(-coefficient), Vec::new());
        if magnitude != Number::ONE || unknowns.is_empty() {
            factors.push(theory.numeral(magnitude, ty).ok()?);
        }
        for &unknown in unknowns {
            let is_converted = theory.type_of(unknown) != ty;
            factors.push(if is_converted {
                theory.term(Op::ToReal, &[unknown], ty).ok()?
            } else {
                unknown
            });
        }
        sides[usize::from(*coefficient < Number::ZERO)].push(joined(
            theory,
            Op::Multiply,
            &factors,
            ty,
        ));
    }
    Some(sides)
}

fn joined(theory: &mut Theory, op: Op, operands: &[Term], ty: Type) -> Term {
    match operands {
        [] => theory.constant(Number::ZERO, ty),
        [only] => *only,
        _ => theory.build(op, operands, ty),
    }
}

fn normal_sum(theory: &mut Theory, term: Term) -> Option<Term> {
    let (ty, polynomial) = (theory.type_of(term), polynomial(theory, term)?);
    if polynomial.keys().all(Vec::is_empty) {
        return theory.numeral(polynomial.into_values().next().unwrap_or_default(), ty).ok();
    }
    let [added, mut subtracted] = signed_terms(theory, &polynomial, ty)?;
    let first = match added[..] {
        [] => theory.arithmetic_term(Op::Negate, &[subtracted.remove(0)]),
        _ => joined(theory, Op::Add, &added, ty),
    };
    Some(
        subtracted
            .iter()
            .fold(first, |left, &right| theory.arithmetic_term(Op::Subtract, &[left, right])),
    )
}

fn normal_comparison(theory: &mut Theory, atom: Term) -> Option<Term> {
    let (op, left, _) = comparison(theory, atom)?;
    let (ty, (mut monomials, constant)) = (theory.type_of(left), difference(theory, atom)?);
    let is_mixed = monomials.values().any(|it| *it < Number::ZERO)
        && monomials.values().any(|it| *it > Number::ZERO);
    if is_mixed && !constant.is_zero() {
        monomials.insert(Vec::new(), constant.clone());
    }
    let [added, subtracted] = signed_terms(theory, &monomials, ty)?;
    let mut sides = [&added, &subtracted].map(|side| joined(theory, Op::Add, side, ty));
    if subtracted.is_empty() {
        sides[1] = theory.numeral(-constant, ty).ok()?;
    } else if added.is_empty() {
        sides[0] = theory.numeral(constant, ty).ok()?;
        if op == Op::Equal {
            sides.reverse();
        }
    }
    Some(theory.build(op, &sides, Type::BOOL))
}

/// A sum, product or comparison with its like terms collected, if that is shorter: `x + 1 > 12` is
/// `x > 11`. Otherwise the author's own form stays.
pub fn shortened(theory: &mut Theory, term: Term) -> Option<Term> {
    let normal = match theory.type_of(term) {
        Type::BOOL => normal_comparison(theory, term)?,
        _ => normal_sum(theory, term)?,
    };
    let [before, after] = [term, normal].map(|term| {
        let mut count = 0;
        count_leaves(theory, term, &mut count);
        count
    });
    (after < before && after < MAX_LEAVES).then_some(normal)
}

/// `b <= a` for `not (a < b)`, and `b < a` for `not (a <= b)`.
pub fn turned(theory: &mut Theory, literal: Literal) -> Option<Literal> {
    let (op, left, right) =
        comparison(theory, literal.atom()).filter(|_| !literal.is_positive())?;
    let atom = match op {
        Op::Less => theory.less_equal(right, left),
        Op::LessEqual => theory.less(right, left),
        _ => return None,
    };
    Some(theory.literal(atom))
}

/// What an inequality and another comparison may come to together: `x >= 0` is `x > 0` beside
/// `x <> 0`, and `x = 0` beside `x <= 0`.
pub fn merged(theory: &mut Theory, inequality: Literal, other: Literal) -> Option<Literal> {
    let (op, mut low, mut high) = comparison(theory, inequality.atom())?;
    let is_disequality = comparison(theory, other.atom())?.0 == Op::Equal;
    if op == Op::Equal || !inequality.is_positive() || is_disequality == other.is_positive() {
        return None;
    }
    let (first, second) =
        (difference(theory, inequality.atom())?.0, difference(theory, other.atom())?.0);
    if !first.keys().eq(second.keys()) {
        return None;
    }
    if op == Op::Less {
        match (theory.number(low).cloned(), theory.number(high).cloned()) {
            _ if theory.type_of(low) != Type::INT => return None,
            (Some(bound), _) => low = theory.numeral(bound + Number::ONE, Type::INT).ok()?,
            (_, Some(bound)) => high = theory.numeral(bound - Number::ONE, Type::INT).ok()?,
            _ => return None,
        }
    }
    let atom = match theory.number(low) {
        _ if is_disequality => theory.less(low, high),
        Some(_) => theory.equal(high, low),
        None => theory.equal(low, high),
    };
    Some(theory.literal(atom))
}

/// The place that a literal bounds by a number, with that number and whether it is the lower bound.
pub fn bound(theory: &mut Theory, literal: Literal) -> Option<(Term, Number, bool)> {
    comparison(theory, literal.atom()).filter(|(op, ..)| *op != Op::Equal)?;
    let (monomials, constant) = difference(theory, literal.atom())?;
    let (unknowns, coefficient) = monomials.first_key_value().filter(|_| monomials.len() == 1)?;
    let &[place] = &unknowns[..] else { return None };
    Some((place, -constant / coefficient, (*coefficient < Number::ZERO) == literal.is_positive()))
}
