//! Connectives that fold constants as they are built.

use certes_base::Build;
use certes_kernel::{Op, Term, Theory, Type};

pub fn all(theory: &mut Theory, operands: &[Term]) -> Term {
    junction(theory, Op::And, operands)
}

pub fn any(theory: &mut Theory, operands: &[Term]) -> Term {
    junction(theory, Op::Or, operands)
}

fn junction(theory: &mut Theory, op: Op, operands: &[Term]) -> Term {
    let (neutral, absorbing) = (Term::from_bool(op == Op::And), Term::from_bool(op == Op::Or));
    let mut kept: Vec<Term> = Vec::new();
    for &operand in operands {
        let opposite = !theory.literal(operand);
        if operand == absorbing || kept.iter().any(|&other| theory.literal(other) == opposite) {
            return absorbing;
        } else if operand != neutral && !kept.contains(&operand) {
            kept.push(operand);
        }
    }
    if op == Op::And { theory.and(&kept) } else { theory.or(&kept) }
}

pub fn choice(theory: &mut Theory, condition: Term, then: Term, otherwise: Term) -> Term {
    if condition == Term::TRUE || then == otherwise {
        return then;
    } else if condition == Term::FALSE {
        return otherwise;
    } else if theory.type_of(then) != Type::BOOL {
        return theory.ite(condition, then, otherwise);
    }
    let denied = theory.not(condition);
    match (then, otherwise) {
        (Term::TRUE, _) => any(theory, &[condition, otherwise]),
        (Term::FALSE, _) => all(theory, &[denied, otherwise]),
        (_, Term::TRUE) => any(theory, &[denied, then]),
        (_, Term::FALSE) => all(theory, &[condition, then]),
        _ => theory.ite(condition, then, otherwise),
    }
}

pub fn equation(theory: &mut Theory, left: Term, right: Term) -> Term {
    match (left, right) {
        _ if left == right => Term::TRUE,
        (Term::TRUE, other) | (other, Term::TRUE) => other,
        (Term::FALSE, other) | (other, Term::FALSE) => theory.not(other),
        _ if theory.number(left).is_some() && theory.number(right).is_some() => Term::FALSE,
        _ => theory.equal(left, right),
    }
}
