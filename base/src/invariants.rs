//! The invariants that a user supplies with `[@@invariant f]`. Each travels in [`Hints::apply`], as a
//! call of a function that no source can name and that cites no theorem.

use crate::{Hints, names};
use certes_kernel::{Op, Term, Theory};

/// Each invariant as variables for the loop's state, and a formula over those and the goal's own.
///
/// A type that the invariant leaves open is a type variable that the goal does not have.
pub fn supplied_invariants(theory: &Theory, hints: &Hints) -> Vec<(Vec<Term>, Term)> {
    let invariant = |&hint: &Term| {
        let Op::Call(carrier) = theory.op(hint) else { return None };
        let (&body, state) = theory.args(hint).split_last()?;
        (theory.function(carrier).name == names::INVARIANT).then(|| (state.to_vec(), body))
    };
    hints.apply.iter().filter_map(invariant).collect()
}
