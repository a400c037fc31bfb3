//! Single rewrites at the top of a term whose arguments are normal.

use super::Reason;
use certes_base::{Build, Inspect, laws, words};
use certes_kernel::{Number, Op, Rule, Shape, Term, Theory, Type};

/// How many records deep a function is looked for.
const RECORD_DEPTH: u32 = 5;

pub fn rewrite(theory: &mut Theory, term: Term) -> Option<(Term, Reason)> {
    let (op, arguments) = (theory.op(term), theory.arguments(term));
    let deep = |result| (result, Reason::DeepLaw);
    match (op, &arguments[..]) {
        (Op::If, &[Term::TRUE, branch, _] | &[Term::FALSE, _, branch]) => {
            Some((branch, Reason::Branch))
        }
        (Op::If, &[condition, then, otherwise]) => {
            laws::conditional(theory, [condition, then, otherwise])
                .map(|result| (result, Reason::Law))
        }
        (Op::Not, &[operand]) => {
            Some(theory.not(operand)).filter(|&result| result != term).map(deep)
        }
        (Op::And | Op::Or, _) => {
            junction(theory, op, &arguments).map(|result| (result, Reason::Law))
        }
        (Op::Equal, &[left, right]) => fold(theory, term).or_else(|| equation(theory, left, right)),
        (Op::Select(..) | Op::Test(_) | Op::Apply | Op::Size, _) => contract(theory, term)
            .map(|result| (result, Reason::Unfold))
            .or_else(|| observation(theory, term).map(deep)),
        (Op::Add | Op::Subtract, &[_, _]) => {
            fold(theory, term).or_else(|| offset(theory, term).map(deep))
        }
        (Op::Construct(_) | Op::Call(_), _) | (_, []) => None,
        _ => fold(theory, term),
    }
}

/// Arithmetic on literals, or an equation between them.
fn fold(theory: &mut Theory, term: Term) -> Option<(Term, Reason)> {
    let is_literal =
        |&it: &Term| theory.number(it).is_some() || words::constant(theory, it).is_some();
    if !theory.args(term).iter().all(is_literal) {
        return None;
    }
    let theorem = theory.infer(Rule::Compute { term, equations: Vec::new() }).ok()?;
    let value = theory.args(theory.clause(theorem)[0].atom())[1];
    (value != term).then_some((value, Reason::Proved(theorem)))
}

fn junction(theory: &mut Theory, op: Op, operands: &[Term]) -> Option<Term> {
    let (neutral, absorbing) = (Term::from_bool(op == Op::And), Term::from_bool(op == Op::Or));
    if operands.contains(&absorbing) {
        return Some(absorbing);
    } else if !operands.contains(&neutral) {
        return None;
    }
    let rest: Vec<_> = operands.iter().copied().filter(|&operand| operand != neutral).collect();
    Some(if op == Op::And { theory.and(&rest) } else { theory.or(&rest) })
}

fn equation(theory: &mut Theory, left: Term, right: Term) -> Option<(Term, Reason)> {
    let ty = theory.type_of(left);
    let result = match (theory.op(left), theory.op(right)) {
        _ if left == right => return Some((Term::TRUE, Reason::Law)),
        (_, Op::Bool(true)) => return Some((left, Reason::Law)),
        (_, Op::Bool(false)) => return Some((theory.build(Op::Not, &[left], ty), Reason::Law)),
        (Op::Bool(_), _) => return Some((theory.equal(right, left), Reason::Law)),
        _ => laws::construction_equation(theory, left, right),
    };
    let result = result.map(|result| (result, Reason::DeepLaw));
    result.or_else(|| fieldwise(theory, left, right).map(|result| (result, Reason::Law)))
}

/// Records that hold functions are compared field by field, where extensionality can see them.
fn fieldwise(theory: &mut Theory, left: Term, right: Term) -> Option<Term> {
    let ty = theory.type_of(left);
    let &[constructor] = &theory.constructors(ty)[..] else { return None };
    let fields = theory.field_types(constructor, ty).ok()?;
    if !holds_function(theory, ty, RECORD_DEPTH) {
        return None;
    }
    let equation = |field| {
        let [left, right] = [left, right].map(|side| theory.select(constructor, field, side));
        theory.equal(left, right)
    };
    let equations: Vec<_> = (0..fields.len() as u32).map(equation).collect();
    Some(theory.and(&equations))
}

fn holds_function(theory: &mut Theory, ty: Type, depth: u32) -> bool {
    let &[constructor] = &theory.constructors(ty)[..] else {
        return matches!(theory.shape(ty), Shape::Arrow(_));
    };
    let mut fields = theory.field_types(constructor, ty).unwrap_or_default().into_iter();
    depth > 0 && fields.any(|field| holds_function(theory, field, depth - 1))
}

/// What [`Rule::Unfold`] makes of an operator that takes its first argument apart.
fn contract(theory: &mut Theory, term: Term) -> Option<Term> {
    let subject = theory.args(term)[0];
    match (theory.op(term), theory.op(subject)) {
        (Op::Apply, Op::Call(_)) if theory.callee(subject).is_none() => {
            let arguments = [theory.args(subject), &theory.args(term)[1..]].concat();
            Some(theory.build(theory.op(subject), &arguments, theory.type_of(term)))
        }
        (Op::Size, _) => {
            let theorem = theory.infer(Rule::Unfold(term)).ok()?;
            Some(theory.args(theory.clause(theorem)[0].atom())[1])
        }
        _ => laws::projection(theory, term),
    }
}

/// A selector, a tester or an application moves into the branches of an `if`.
fn observation(theory: &mut Theory, term: Term) -> Option<Term> {
    let subject = theory.args(term)[0];
    if matches!(theory.op(term), Op::Test(only) if theory.variants(only.datatype).len() == 1) {
        return Some(Term::TRUE);
    }
    let (Op::If, &[_, then, otherwise]) = (theory.op(subject), theory.args(subject)) else {
        return None;
    };
    let opens = |branch| match theory.op(branch) {
        Op::Construct(_) | Op::If => true,
        Op::Call(_) => theory.callee(branch).is_none(),
        _ => false,
    };
    if !opens(then) && !opens(otherwise) {
        return None;
    }
    let [condition, then, otherwise] = laws::into_branches(theory, term)?;
    Some(theory.ite(condition, then, otherwise))
}

/// Gathers the constants of `(t + a) - b` and its like.
fn offset(theory: &mut Theory, term: Term) -> Option<Term> {
    let (inner, outer_amount) = split_offset(theory, term)?;
    let (base, inner_amount) = split_offset(theory, inner).unwrap_or((inner, Number::ZERO));
    let amount = outer_amount + inner_amount;
    if amount.is_zero() {
        return Some(base);
    }
    let amount = theory.numeral(amount, theory.type_of(term)).ok()?;
    Some(theory.arithmetic_term(Op::Add, &[base, amount])).filter(|&result| result != term)
}

/// `t + k`, taken apart.
pub fn split_offset(theory: &Theory, term: Term) -> Option<(Term, Number)> {
    let &[left, right] = theory.args(term) else { return None };
    match (theory.op(term), theory.number(left), theory.number(right)) {
        (Op::Add, None, Some(amount)) => Some((left, amount.clone())),
        (Op::Add, Some(amount), None) => Some((right, amount.clone())),
        (Op::Subtract, None, Some(amount)) => Some((left, -amount)),
        _ => None,
    }
}
