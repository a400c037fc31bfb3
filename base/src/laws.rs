//! Rewrites at the top of a term that hold in every context. Each simplifier decides when to apply
//! them, and how to prove them.

use crate::{Build, Inspect, words};
use certes_kernel::{Op, Term, Theory, Type};

/// An `if` whose branches are the same, or of which one is `true` or `false`, without the `if`.
pub fn conditional(theory: &mut Theory, [condition, then, otherwise]: [Term; 3]) -> Option<Term> {
    Some(match (then, otherwise) {
        _ if then == otherwise => then,
        (Term::TRUE, _) => theory.or(&[condition, otherwise]),
        (_, Term::FALSE) => theory.and(&[condition, then]),
        (Term::FALSE, _) => {
            let denied = theory.build(Op::Not, &[condition], Type::BOOL);
            theory.and(&[denied, otherwise])
        }
        (_, Term::TRUE) => theory.implies(condition, then),
        _ => return None,
    })
}

/// An equation between two constructions as equations between their fields, and one with a constant
/// constructor as a test.
pub fn construction_equation(theory: &mut Theory, left: Term, right: Term) -> Option<Term> {
    let are_constant_words = [left, right].iter().all(|&it| words::constant(theory, it).is_some());
    Some(match (theory.op(left), theory.op(right)) {
        (Op::Construct(first), Op::Construct(second)) if first != second => Term::FALSE,
        (Op::Construct(_), Op::Construct(_)) if are_constant_words => {
            Term::from_bool(left == right)
        }
        (Op::Construct(_), Op::Construct(_)) => {
            let fields = theory.arguments(left).into_iter().zip(theory.arguments(right));
            let equations: Vec<_> = fields.map(|(left, right)| theory.equal(left, right)).collect();
            theory.and(&equations)
        }
        (Op::Construct(only), _) if theory.args(left).is_empty() => theory.test(only, right),
        (_, Op::Construct(only)) if theory.args(right).is_empty() => theory.test(only, left),
        _ => return None,
    })
}

/// A selector or a tester on a construction.
pub fn projection(theory: &Theory, term: Term) -> Option<Term> {
    let subject = *theory.args(term).first()?;
    match (theory.op(term), theory.op(subject)) {
        (Op::Select(wanted, field), Op::Construct(built)) if wanted == built => {
            Some(theory.args(subject)[field as usize])
        }
        (Op::Test(wanted), Op::Construct(built)) => Some(Term::from_bool(wanted == built)),
        _ => None,
    }
}

/// For `f (if c then a else b)`, the terms `c`, `f a` and `f b`.
pub fn into_branches(theory: &mut Theory, term: Term) -> Option<[Term; 3]> {
    let mut args = theory.arguments(term);
    let subject = *args.first()?;
    let (Op::If, &[condition, then, otherwise]) = (theory.op(subject), theory.args(subject)) else {
        return None;
    };
    let [then, otherwise] = [then, otherwise].map(|branch| {
        args[0] = branch;
        theory.rebuild(term, &args)
    });
    Some([condition, then, otherwise])
}
