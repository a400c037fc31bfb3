//! `land`, `lor` and `lxor` on unbounded integers. They are known by name, and every law about them
//! is proved from their definitions, so a namesake can only lose a proof.

mod halving;
mod laws;

pub use laws::BitLaws;

use certes_base::{Inspect, names};
use certes_kernel::{Function, Rule, Term, Theorem, Theory, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    And,
    Or,
    Xor,
}

impl Operator {
    pub fn of(theory: &Theory, function: Function) -> Option<Self> {
        let declaration = theory.function(function);
        let operator = match declaration.name.as_str() {
            names::LAND => Self::And,
            names::LOR => Self::Or,
            names::LXOR => Self::Xor,
            _ => return None,
        };
        let types = declaration.parameters.iter().map(|&parameter| theory.type_of(parameter));
        let is_on_integers = types.chain([declaration.result]).eq([Type::INT; 3]);
        (is_on_integers && theory.definition(function).is_some()).then_some(operator)
    }

    fn on_bits(self, left: bool, right: bool) -> bool {
        match self {
            Self::And => left && right,
            Self::Or => left || right,
            Self::Xor => left != right,
        }
    }
}

/// The function of a call to one of the operators.
pub(crate) fn callee(theory: &Theory, term: Term) -> Option<Function> {
    theory.callee(term).filter(|&function| Operator::of(theory, function).is_some())
}

fn calls_in(theory: &Theory, roots: &[Term]) -> Vec<Term> {
    let mut calls = theory.subterms(roots);
    calls.retain(|&term| callee(theory, term).is_some());
    calls
}

/// The definitions of the operators, at each of their calls in these terms.
pub(crate) fn unfoldings(theory: &mut Theory, roots: &[Term]) -> Vec<Theorem> {
    let calls = calls_in(theory, roots).into_iter();
    calls.filter_map(|call| theory.infer(Rule::Unfold(call)).ok()).collect()
}
