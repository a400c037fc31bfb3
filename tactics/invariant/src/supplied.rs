//! Invariants that come from elsewhere: from the user's `[@@invariant]`, and from the proofs of
//! earlier goals. Both are only candidates.

use crate::certify::CONJUNCTS;
use crate::system::System;
use crate::terms::{conjuncts, fresh, name_of};
use certes_base::quantifiers::{self, Quantifier};
use certes_base::{Build, Inspect, match_term};
use certes_kernel::{Rule, Substitution, Term, Theory};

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
    let mut parts = Opener { theory, keys, named }.conjuncts(formula, &unused);
    parts.retain(|&part| system.is_about_state(theory, part, keys));
    Some(parts)
}

struct Opener<'o> {
    theory: &'o mut Theory,
    keys: &'o mut Vec<Term>,
    named: Vec<Term>,
}

impl Opener<'_> {
    /// The conjuncts of a formula, also those within the definitions that it calls. The variable of
    /// a `forall` among them becomes a key: one of `unused` if the type fits.
    fn conjuncts(&mut self, formula: Term, unused: &[Term]) -> Vec<Term> {
        let (mut parts, mut unused) = (Vec::new(), unused.to_vec());
        for conjunct in conjuncts(self.theory, formula) {
            let known = self.keys.len();
            let callee = self.theory.callee(conjunct);
            if let Some((Quantifier::Forall, predicate)) = quantifiers::view(self.theory, conjunct)
            {
                parts.extend(self.at_key(predicate, &unused));
            } else if callee.is_some_and(|callee| !self.theory.is_recursive(callee))
                && let Some(body) = self.theory.unfolded(conjunct)
                && let inner = self.conjuncts(body, &unused)
                && (inner.len() > 1
                    || self.keys.iter().any(|&key| is_new_in(self.theory, key, &inner, conjunct)))
            {
                parts.extend(inner);
            } else {
                parts.push(conjunct);
            }
            unused.extend(&self.keys[known..]);
        }
        parts
    }

    fn at_key(&mut self, predicate: Term, unused: &[Term]) -> Vec<Term> {
        let ty = self.theory.shape(self.theory.type_of(predicate)).arguments()[0];
        let key = unused.iter().copied().find(|&key| self.theory.type_of(key) == ty);
        let key = key.unwrap_or_else(|| {
            self.keys.push(fresh(self.theory, "key", ty, &mut self.named));
            self.keys[self.keys.len() - 1]
        });
        let mut body = self.theory.apply(predicate, key);
        // The closure takes its argument, and then the lambda is opened.
        for _ in 0..2 {
            let Ok(unfolding) = self.theory.infer(Rule::Unfold(body)) else { break };
            body = self.theory.args(self.theory.clause(unfolding)[0].atom())[1];
        }
        let others: Vec<_> = unused.iter().copied().filter(|&other| other != key).collect();
        self.conjuncts(body, &others)
    }
}

fn is_new_in(theory: &Theory, key: Term, parts: &[Term], whole: Term) -> bool {
    !theory.occurs(key, whole) && parts.iter().any(|&part| theory.occurs(key, part))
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
