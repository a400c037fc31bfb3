//! Claims about bounded integers, opened by the simplifier and decided on their binary digits.

use crate::facts::{Fact, transport};
use crate::simplify::Simplifier;
use crate::{Result, Stop, Unrolled};
use certes_base::{Budget, Inspect, Model, words};
use certes_ground::{Decided, Failure, decide_by_digits};
use certes_kernel::{Function, Op, Rule, Term, Theory, Type};

/// The work for an induction on the digits of integers that have no bounds.
const HALVING: u64 = 4_000_000;

/// Whether the claim or a definition beneath it divides integers.
pub fn may_have_digits(theory: &Theory, claim: Term) -> bool {
    let functions = theory.reachable_functions(&[claim]).into_iter();
    let functions = functions.filter(|&function| words::of_function(theory, function).is_none());
    let bodies = functions.filter_map(|function| Some(theory.definition(function)?.body));
    let divides = |term| {
        matches!(theory.op(term), Op::Divide | Op::Modulo) && theory.type_of(term) == Type::INT
    };
    theory.subterms(&bodies.chain([claim]).collect::<Vec<_>>()).into_iter().any(divides)
}

/// A proof or a model, if the digits settle the claim. Needs a stack of [`certes_base::STACK_BYTES`].
pub fn by_digits(
    theory: &mut Theory,
    claim: Term,
    disabled: &[Function],
    budget: &Budget,
) -> Option<Unrolled> {
    decide(theory, claim, &mut Simplifier::new(disabled, budget)).ok()?
}

fn decide(
    theory: &mut Theory,
    claim: Term,
    simplifier: &mut Simplifier,
) -> Result<Option<Unrolled>> {
    let (goal, budget) = (simplifier.simplify(theory, claim)?, simplifier.budget);
    let mut unfold = |theory: &mut Theory, call| {
        if !simplifier.is_expandable(theory, call) {
            return None;
        }
        let unfolding = theory.infer(Rule::Unfold(call)).ok()?;
        let fact = Fact::from_theorem(theory, simplifier, unfolding).ok()?;
        // Simplification turns an equation with `true` or `false` into a literal.
        let is_equation = |atom| theory.op(atom) == Op::Equal && theory.args(atom)[0] == call;
        if !fact.clause[0].is_positive() || !is_equation(fact.clause[0].atom()) {
            return None;
        }
        fact.prove(theory, simplifier).ok()
    };
    let mut decided = decide_by_digits(theory, goal, &mut unfold, budget);
    if let Ok(Decided::Candidate(_)) = decided {
        let laws = &mut simplifier.bit_laws;
        let theorem = budget.limited(HALVING, || laws.prove_by_halving(theory, goal, budget));
        decided = theorem.map_or(decided, |theorem| Ok(Decided::Proved(theorem)));
    }
    match decided {
        Ok(Decided::Proved(theorem)) => {
            let clause = vec![theory.literal(claim)];
            Ok(Some(Unrolled::Proved(transport(theory, simplifier, &[claim], theorem, clause)?)))
        }
        Ok(Decided::Candidate(values)) => {
            let model = Model { values: values.into(), picks: Vec::new() };
            let instance = theory.substitute(claim, &model.values)?;
            let is_false = simplifier.simplify(theory, instance)? == Term::FALSE;
            Ok(is_false.then_some(Unrolled::Model(model)))
        }
        Err(Failure::Exhausted) => Err(Stop::Exhausted),
        _ => Ok(None),
    }
}
