//! Arithmetic on values, and on terms as polynomials.

use certes_base::Build;
use certes_kernel::{Number, Op, Term, Theory, Type};

pub fn floor(number: &Number) -> Number {
    number.floor().into()
}

/// The value of an arithmetic operator or a comparison at numerals. None at a zero divisor.
pub fn compute(theory: &mut Theory, term: Term, values: &[Term]) -> Option<Term> {
    let numbers = values.iter().map(|&value| theory.number(value)).collect::<Option<Vec<_>>>()?;
    let (op, ty) = (theory.op(term), theory.type_of(term));
    let result = match (op, &numbers[..]) {
        (Op::Less, [a, b]) => return Some(Term::from_bool(a < b)),
        (Op::LessEqual, [a, b]) => return Some(Term::from_bool(a <= b)),
        (Op::Add, all) => all.iter().fold(Number::ZERO, |sum, &next| sum + next),
        (Op::Multiply, all) => all.iter().fold(Number::ONE, |product, &next| product * next),
        (Op::Subtract, &[a, b]) => a - b,
        (Op::Negate, &[a]) => -a,
        (Op::ToReal, &[a]) => a.clone(),
        (Op::Floor, &[a]) => floor(a),
        (Op::Divide | Op::Modulo, [_, b]) if b.is_zero() => return None,
        (Op::Divide, &[a, b]) if ty == Type::REAL => a / b,
        (Op::Divide, &[a, b]) => quotient(a, b),
        (Op::Modulo, &[a, b]) => a - b * quotient(a, b),
        _ => return None,
    };
    theory.numeral(result, ty).ok()
}

/// Euclidean, so that the remainder is never negative.
pub fn quotient(dividend: &Number, divisor: &Number) -> Number {
    if *divisor > Number::ZERO {
        floor(&(dividend / divisor))
    } else {
        -floor(&(dividend / -divisor))
    }
}

pub fn is_arithmetic(op: Op) -> bool {
    matches!(op, Op::Add | Op::Multiply | Op::Subtract | Op::Negate | Op::ToReal | Op::Floor)
        || matches!(op, Op::Divide | Op::Modulo | Op::Less | Op::LessEqual)
}

/// A sum of multiples of terms and a constant, of that type, with like terms gathered.
pub fn combination(
    theory: &mut Theory,
    summands: &[(Number, Term)],
    constant: Number,
    ty: Type,
) -> Option<Term> {
    let mut sum = certes_kernel::Polynomial::from([(Vec::new(), constant)]);
    for (scale, term) in summands {
        for (monomial, coefficient) in theory.polynomial(*term).ok()?.iter() {
            *sum.entry(monomial.clone()).or_default() += scale * coefficient;
        }
    }
    let mut parts = Vec::new();
    for (mut factors, coefficient) in sum.into_iter().rev().filter(|(_, it)| !it.is_zero()) {
        for factor in factors.iter_mut().filter(|_| ty == Type::REAL) {
            if theory.type_of(*factor) == Type::INT {
                *factor = theory.build(Op::ToReal, &[*factor], ty);
            }
        }
        if factors.is_empty() || coefficient != Number::ONE {
            factors.insert(0, theory.numeral(coefficient, ty).ok()?);
        }
        parts.push(fold(theory, Op::Multiply, &factors, ty)?);
    }
    if parts.is_empty() {
        return theory.numeral(Number::ZERO, ty).ok();
    }
    fold(theory, Op::Add, &parts, ty)
}

fn fold(theory: &mut Theory, op: Op, operands: &[Term], ty: Type) -> Option<Term> {
    match operands {
        &[only] => (theory.type_of(only) == ty).then_some(only),
        _ => theory.term(op, operands, ty).ok(),
    }
}
