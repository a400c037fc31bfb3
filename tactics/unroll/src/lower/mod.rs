//! Lowering to monomorphic first-order form: a copy of a function for each instance of its types and
//! for each tuple of closures that it is given.

mod listing;
mod program;

pub use listing::lower;

use crate::functions::is_closure;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory};

/// Recursion can nest closures without end, so those that lie deeper stay arguments.
const MAX_CLOSURE_DEPTH: usize = 2;

/// The pattern that names the copy for a term, and the arguments of that copy. The pattern keeps
/// the operator and a call's closures, and has a variable for each argument, in order.
pub fn specialise(theory: &mut Theory, term: Term) -> (Term, Vec<Term>) {
    let mut leaves = Vec::new();
    let depth = if matches!(theory.op(term), Op::Call(_)) { MAX_CLOSURE_DEPTH } else { 0 };
    (pattern(theory, term, depth, &mut leaves), leaves)
}

fn pattern(theory: &mut Theory, term: Term, depth: usize, leaves: &mut Vec<Term>) -> Term {
    let mut arguments = theory.arguments(term);
    for argument in &mut arguments {
        *argument = if depth > 0 && is_closure(theory, *argument) {
            pattern(theory, *argument, depth - 1, leaves)
        } else {
            leaves.push(*argument);
            theory.var(&format!("|{}", leaves.len()), theory.type_of(*argument))
        };
    }
    theory.rebuild(term, &arguments)
}
