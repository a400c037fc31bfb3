//! Invariants that come from elsewhere: from the user's `[@@invariant]`, and from the proofs of
//! earlier goals. Both are only candidates.

use crate::certify::CONJUNCTS;
use crate::system::System;
use crate::terms::{conjuncts, fresh, name_of};
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Substitution, Term, Theory};

/// A predicate that is offered as an invariant: a formula, and the variables that are its parameters.
pub type Offer = (Vec<Term>, Term);

/// The conjuncts of an offer, over the state. Its parameters are all the arguments of the loop's
/// call, or else those that change, without the events. Any further ones stand for all keys.
/// None if the types do not fit.
pub fn fit(
    theory: &mut Theory,
    system: &System,
    keys: &mut Vec<Term>,
    offer: &Offer,
) -> Option<Vec<Term>> {
    let readings = [theory.args(system.calls[0]).to_vec(), system.state.clone(), system.tracked()];
    let (parameters, body) = offer;
    let (mut substitution, taken) = readings.iter().find_map(|reading| {
        let mut substitution = Substitution::default();
        let mut pairs = parameters.iter().zip(reading);
        let fits =
            pairs.all(|(&parameter, &term)| match_term(theory, parameter, term, &mut substitution));
        let is_complete = parameters.len() >= reading.len() || *reading == system.tracked();
        (fits && is_complete).then_some((substitution, reading.len()))
    })?;
    let mut named = [theory.variables(&[system.goal]), system.state.clone(), keys.clone()].concat();
    let mut unused = keys.clone();
    for &parameter in parameters.iter().skip(taken) {
        let ty = theory.substitute_type(theory.type_of(parameter), &substitution.types).ok()?;
        let key = match unused.iter().position(|&key| theory.type_of(key) == ty) {
            Some(position) => unused.remove(position),
            None => {
                keys.push(fresh(theory, "key", ty, &mut named));
                keys[keys.len() - 1]
            }
        };
        substitution.terms.insert(parameter, key);
    }
    let formula = theory.substitute(*body, &substitution).ok()?;
    let mut parts = opened(theory, formula);
    parts.retain(|&part| system.is_about_state(theory, part, keys));
    Some(parts)
}

/// The conjuncts of a formula, also those within the definitions that it calls.
fn opened(theory: &mut Theory, formula: Term) -> Vec<Term> {
    let mut parts = Vec::new();
    for conjunct in conjuncts(theory, formula) {
        let is_plain = theory.callee(conjunct).is_some_and(|callee| !theory.is_recursive(callee));
        let body = theory.unfolded(conjunct).filter(|_| is_plain);
        match body.map(|body| opened(theory, body)) {
            Some(inner) if inner.len() > 1 => parts.extend(inner),
            _ => parts.push(conjunct),
        }
    }
    parts
}

/// The conjuncts of the invariants that the theory holds for states like this one.
pub fn earlier(theory: &mut Theory, system: &System, keys: &mut Vec<Term>) -> Vec<Term> {
    let mut functions: Vec<_> = theory.functions().collect();
    functions.retain(|&function| theory.function(function).name == CONJUNCTS);
    let tracked = system.tracked();
    let mut found = Vec::new();
    for function in functions {
        let mut parameters = theory.function(function).parameters.clone();
        let Some(body) = theory.definition(function).map(|it| it.body) else { continue };
        // Between the state and the keys stand the earlier goal's own variables.
        let is_ghost = |&it: &Term| !name_of(theory, it).trim_end_matches('\'').ends_with("key");
        let ghosts: Vec<_> =
            parameters.iter().copied().skip(tracked.len()).filter(is_ghost).collect();
        parameters.retain(|parameter| !ghosts.contains(parameter));
        if parameters.len() >= tracked.len() {
            found.extend(fit(theory, system, keys, &(parameters, body)).unwrap_or_default());
        }
    }
    found
}
