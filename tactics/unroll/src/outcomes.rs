//! A claim about a wide record that a step makes, proved one outcome of the step at a time.
//!
//! Opening everything would give each field a conditional with a branch for each outcome. Here a
//! function of the record stays folded, and the kernel evaluates it on each outcome in one step.

use certes_base::{Budget, Build, Inspect, with_fuel};
use certes_kernel::{Op, Rule, Term, Theorem, Theory};
use rustc_hash::FxHashSet;

/// A record with fewer fields costs little to open.
const WIDE: usize = 12;
/// The outcomes of several steps in a row multiply.
const MAX_CALLS: usize = 20_000;
const FUEL: u64 = 2_000_000;

/// Whether the claim passes a wide record from one function to another.
pub fn has_outcomes(theory: &Theory, claim: Term) -> bool {
    let is_wide =
        |datatype| matches!(theory.variants(datatype), [only] if only.fields.len() >= WIDE);
    theory.datatypes().any(is_wide) && {
        let bodies = theory.reachable_functions(&[claim]).into_iter();
        let bodies = bodies.filter_map(|function| Some(theory.definition(function)?.body));
        passes_record(theory, &Vec::from_iter(bodies.chain([claim])))
    }
}

fn passes_record(theory: &Theory, roots: &[Term]) -> bool {
    theory.subterms(roots).into_iter().any(|term| made_record(theory, term).is_some())
}

/// The position of an argument of a call that is a wide record with outcomes.
fn made_record(theory: &Theory, call: Term) -> Option<usize> {
    let is_wide = |&argument: &Term| {
        let [constructor] = theory.constructors(theory.type_of(argument))[..] else { return false };
        theory.variant(constructor).is_some_and(|variant| variant.fields.len() >= WIDE)
    };
    let is_made =
        |&argument: &Term| theory.op(argument) == Op::If || is_plain_call(theory, argument);
    is_plain_call(theory, call)
        .then(|| theory.args(call).iter().position(|it| is_made(it) && is_wide(it)))?
}

fn is_plain_call(theory: &Theory, term: Term) -> bool {
    theory
        .callee(term)
        .is_some_and(|it| theory.definition(it).is_some() && !theory.is_recursive(it))
}

pub fn by_outcomes(theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Theorem> {
    let (mut pending, mut seen, mut facts) = (vec![claim], FxHashSet::default(), Vec::new());
    let mut calls = 0;
    while let Some(term) = pending.pop() {
        budget.spend(1).ok().filter(|()| calls < MAX_CALLS)?;
        if !seen.insert(term) {
            continue;
        }
        let mut arguments = theory.arguments(term);
        if let Some(position) = made_record(theory, term) {
            let made = arguments[position];
            let outcomes = outcomes(theory, made)?;
            pending.extend(&arguments);
            for outcome in outcomes {
                arguments[position] = outcome;
                pending.push(theory.rebuild(term, &arguments));
            }
            calls += 1;
        } else if is_plain_call(theory, term) {
            let fact = opened(theory, term)?;
            pending.push(theory.args(theory.clause(fact)[0].atom())[1]);
            pending.extend(arguments);
            facts.push(fact);
        } else {
            pending.extend(arguments);
        }
    }
    certes_ground::prove(theory, &[theory.literal(claim)], &facts, budget).ok()
}

/// The branches of a tree of conditionals, or of the one that a call unfolds to.
fn outcomes(theory: &mut Theory, made: Term) -> Option<Vec<Term>> {
    let tree = if theory.op(made) == Op::If { made } else { theory.unfolded(made)? };
    let (mut pending, mut seen, mut leaves) = (vec![tree], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match theory.op(term) {
            _ if !seen.insert(term) => {}
            Op::If => pending.extend(&theory.args(term)[1..]),
            _ => leaves.push(term),
        }
    }
    Some(leaves)
}

/// An equation for a call: its value as far as that goes, or its body if that has outcomes.
fn opened(theory: &mut Theory, call: Term) -> Option<Theorem> {
    let is_at_outcome =
        theory.args(call).iter().any(|&it| matches!(theory.op(it), Op::Construct(_)));
    let is_property = theory.type_of(call) == certes_kernel::Type::BOOL;
    let body = theory.definition(theory.callee(call)?)?.body;
    let rule = if is_at_outcome && is_property && !passes_record(theory, &[body]) {
        Rule::Compute { term: call, equations: Vec::new() }
    } else {
        Rule::Unfold(call)
    };
    with_fuel(theory, FUEL, |theory| theory.infer(rule)).ok()
}
