//! Walks over terms that several engines need.

use crate::{Build, Inspect};
use certes_kernel::{Literal, Op, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

/// The literals of a disjunction, however its `||`, `&&` and `not` nest: from the left, each once,
/// and without `false`.
pub fn disjuncts(theory: &Theory, clause: &[Literal]) -> Vec<Literal> {
    let mut pending: Vec<_> = clause.iter().rev().copied().collect();
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(literal) = pending.pop() {
        let operands = theory.args(literal.atom()).iter().rev().map(|&arg| theory.literal(arg));
        match (theory.op(literal.atom()), literal.is_positive()) {
            _ if literal == Literal::FALSE || !seen.insert(literal) => {}
            (Op::Or, true) => pending.extend(operands),
            (Op::And, false) => pending.extend(operands.map(|operand| !operand)),
            _ => found.push(literal),
        }
    }
    found
}

/// Whether a term is a value when its arguments are: a literal, a constructor or a closure.
pub fn is_value_head(theory: &Theory, term: Term) -> bool {
    match theory.op(term) {
        Op::Bool(_) | Op::Number(_) | Op::Construct(_) => true,
        Op::Call(_) => theory.callee(term).is_none(),
        _ => false,
    }
}

pub fn is_value(theory: &Theory, term: Term) -> bool {
    theory.subterms(&[term]).into_iter().all(|part| is_value_head(theory, part))
}

/// Rebuilds a term from the leaves up, visiting a shared subterm once. `change` gets each subterm
/// with its new arguments. A term that is a key of `done` becomes its value and is not entered.
pub fn map_term(
    theory: &mut Theory,
    term: Term,
    done: &mut FxHashMap<Term, Term>,
    change: &mut impl FnMut(&mut Theory, Term, &[Term]) -> Term,
) -> Term {
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let mut args = theory.arguments(term);
    args.iter_mut().for_each(|arg| *arg = map_term(theory, *arg, done, change));
    let result = change(theory, term, &args);
    done.insert(term, result);
    result
}

/// Puts the value of each key of `done` for that term, wherever it stands.
pub fn replace(theory: &mut Theory, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    map_term(theory, term, done, &mut |theory, term, args| theory.rebuild(term, args))
}
