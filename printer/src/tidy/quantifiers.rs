//! Quantifiers that the prover has unfolded, folded again.

use certes_base::Build;
use certes_base::quantifiers::{self, Quantifier};
use certes_kernel::{Op, Term, Theory, Type};

/// `forall p` for `p = fun _ -> true`, and `not (exists p)` for `p = fun _ -> false`, where the
/// constant function is the quantifier's own.
pub fn folded(theory: &mut Theory, left: Term, right: Term) -> Option<Term> {
    [(left, right), (right, left)].into_iter().find_map(|(predicate, constant)| {
        let (Op::Call(lambda), []) = (theory.op(constant), theory.args(constant)) else {
            return None;
        };
        // A quantifier is defined right after its constant function.
        let function = theory.functions().nth(lambda.index() + 1)?;
        let quantifier = quantifiers::of_function(theory, function)?;
        let call = theory.term(Op::Call(function), &[predicate], Type::BOOL).ok()?;
        if quantifiers::constant_predicate(theory, call) != Some(constant) {
            return None;
        }
        Some(if quantifier == Quantifier::Forall { call } else { theory.not(call) })
    })
}
