//! Claims about words, opened by the simplifier and decided by integer arithmetic.

use crate::Result;
use crate::facts::transport;
use crate::simplify::Simplifier;
use certes_base::words::{self, Operation};
use certes_base::{Budget, Inspect};
use certes_ground::Solver;
use certes_kernel::{Function, Term, Theorem, Theory};

/// Whether the claim or a definition beneath it orders words or reads them as integers.
pub fn may_suit_integers(theory: &Theory, claim: Term) -> bool {
    let is_numeric =
        |function| matches!(words::of_function(theory, function), Some((_, Operation::ToNatural)));
    words::are_declared(theory) && theory.reachable_functions(&[claim]).into_iter().any(is_numeric)
}

/// Needs a stack of [`certes_base::STACK_BYTES`].
pub fn by_integers(
    theory: &mut Theory,
    claim: Term,
    disabled: &[Function],
    budget: &Budget,
) -> Option<Theorem> {
    prove(theory, claim, &mut Simplifier::new(disabled, budget)).ok()?
}

fn prove(theory: &mut Theory, claim: Term, simplifier: &mut Simplifier) -> Result<Option<Theorem>> {
    let (goal, budget) = (simplifier.simplify(theory, claim)?, simplifier.budget);
    let mut solver = Solver::with_words_as_integers();
    solver.deny(theory, theory.literal(goal));
    let refutation = solver.solve(theory, &[], budget);
    let Ok(theorem) = refutation.and_then(|it| solver.certify(theory, &it, budget)) else {
        return Ok(None);
    };
    let clause = vec![theory.literal(claim)];
    transport(theory, simplifier, &[claim], theorem, clause).map(Some)
}
