//! Models that Z3 guesses. Each opaque function gets a defined copy with the body that Z3 gives it,
//! and each abstract type a list of all its values. The axioms are then proved of the copies.

use crate::copies::{Copies, Source};
use crate::guess::Guess;
use crate::{Definitions, Help, assume};
use certes_base::{Budget, Build, Counterexample, Inspect, Model, replace};
use certes_kernel::*;
use certes_quantifiers::{Guide, Outcome, is_quantified};
use certes_refute::pick;
use certes_unroll::Options;
use std::collections::BTreeMap;

/// The work for proving one axiom of a model.
const CHECK_WORK: u64 = 1_000_000;

/// A counterexample that some model of the axioms seems to extend. If picks at single points do not
/// falsify the claim, as where it has a quantifier, whole functions and types are picked.
pub fn guess(
    theory: &mut Theory,
    claim: Term,
    axioms: &[Term],
    help: &mut Help,
    budget: &Budget,
) -> Option<Counterexample> {
    let variables = theory.variables(&[claim]);
    let applications: Vec<_> = variables.iter().map(|&it| applied(theory, it)).collect();
    let (calls, formula) = (opaque_calls(theory, &[claim]), theory.not(claim));
    let mut guess =
        Guess::new(theory, formula, axioms, &[&applications[..], &calls].concat(), budget)?;
    let mut model = Model { picks: guess.points(theory), ..Model::default() };
    for (variable, application) in variables.into_iter().zip(applications) {
        let value = guess.function(theory, variable, application);
        model.values.terms.extend(value.map(|value| (variable, value)));
    }
    model.values.types = guess.types.clone();
    let budget = &budget.fork_unmetered();
    if !is_quantified(theory, &[claim])
        && let Ok(found) = certes_refute::certify(theory, claim, &model, budget)
    {
        return Some(found);
    }
    budget.limited(CHECK_WORK, || refute(&mut guess, theory, claim, model, &calls, help, budget))
}

/// The counterexample at a model, where evaluation cannot decide the claim's quantifiers.
pub fn refute_at(
    theory: &mut Theory,
    claim: Term,
    model: &Model,
    budget: &Budget,
) -> Option<Counterexample> {
    let (mut values, variables) = (model.values.clone(), theory.variables(&[claim]));
    certes_refute::complete(theory, &mut values, &variables).ok()?;
    let instance = theory.substitute(claim, &values).ok()?;
    let mut options = Options::default();
    for &(point, value) in &model.picks {
        let equation = theory.equal(point, value);
        options.facts.extend(pick(theory, equation));
    }
    let theorem = disprove(theory, instance, &options, budget)?;
    genuine(theory, Counterexample { values, theorem })
}

fn disprove(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    budget: &Budget,
) -> Option<Theorem> {
    let denial = theory.not(claim);
    match certes_quantifiers::prove(theory, denial, options, Guide::Cases, budget) {
        Outcome::Proved(theorem) => Some(theorem),
        _ => None,
    }
}

/// None if its picks may contradict each other.
fn genuine(theory: &Theory, found: Counterexample) -> Option<Counterexample> {
    let mut picks = theory.assumptions(found.theorem).to_vec();
    picks.retain(|&it| certes_refute::is_named_as_pick(&theory.axiom(it).name));
    certes_refute::check_picks(theory, &picks).is_ok().then_some(found)
}

/// Each opaque function that the terms reach, on variables that no formula has.
fn opaque_calls(theory: &mut Theory, roots: &[Term]) -> Vec<Term> {
    let mut calls = Vec::new();
    for function in theory.reachable_functions(roots) {
        if theory.definition(function).is_none() {
            let call = theory.generic_call(function);
            let mut arguments = theory.arguments(call);
            for (position, argument) in arguments.iter_mut().enumerate() {
                *argument = parameter(theory, position, theory.type_of(*argument));
            }
            calls.push(theory.rebuild(call, &arguments));
        }
    }
    calls
}

/// Whether there is a model of the axioms and the picks. It is shown by the kernel's proof of each
/// from definitions, and from assumptions that say only how many values the abstract types have.
pub(crate) fn exists(
    theory: &mut Theory,
    picks: &[Term],
    axioms: &[Term],
    help: &mut Help,
    budget: &Budget,
) -> Option<()> {
    let all = [picks, axioms].concat();
    let (calls, formula) = (opaque_calls(theory, &all), theory.and(picks));
    let mut guess = Guess::new(theory, formula, axioms, &calls, budget)?;
    let mut bodies = BTreeMap::new();
    for call in calls {
        let Some((function, body)) = theory.callee(call).zip(guess.body(theory, call)) else {
            continue;
        };
        let own =
            theory.arguments(call).into_iter().zip(theory.function(function).parameters.clone());
        bodies.insert(function, replace(theory, body, &mut own.collect()));
    }
    let mut copies = Copies::default();
    copies.extend(theory, &Source::Given(&bodies), &all, help.terminator, budget);
    let (mut options, mut claims) = (guess.domains(theory, assume)?, Vec::new());
    for (position, &claim) in all.iter().enumerate() {
        let claim = copies.translate(theory, claim);
        if position < picks.len() && is_about_an_operator(theory, claim) {
            options.facts.push(assume(theory, claim)?);
        } else {
            claims.push(claim);
        }
    }
    let (closed, mut open): (Vec<_>, Vec<_>) =
        claims.into_iter().partition(|&it| theory.is_closed(it));
    open.insert(0, theory.and(&closed));
    open.into_iter().all(|claim| holds(theory, claim, &options, help, budget)).then_some(())
}

/// Whether the claim follows from the options, by instances or else by induction.
pub(crate) fn holds(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    help: &mut Help,
    budget: &Budget,
) -> bool {
    let prove = || certes_quantifiers::prove(theory, claim, options, Guide::Cases, budget);
    if let Outcome::Proved(_) = budget.limited(CHECK_WORK, prove) {
        return true;
    }
    let functions = theory.reachable_functions(&[claim]);
    functions.iter().any(|&it| theory.is_recursive(it))
        && (help.induction)(theory, &options.facts, claim)
}

/// A pick such as `1 / 0 = 5`, which no definition can meet and no other pick can contradict.
fn is_about_an_operator(theory: &Theory, pick: Term) -> bool {
    let (Op::Equal, &[point, _]) = (theory.op(pick), theory.args(pick)) else { return false };
    matches!(theory.op(point), Op::Select(..) | Op::Divide | Op::Modulo)
        && theory.args(point).iter().all(|&it| certes_base::is_value(theory, it))
}

fn parameter(theory: &mut Theory, position: usize, ty: Type) -> Term {
    theory.var(&format!("x{position}'"), ty)
}

/// A variable, applied to as many new ones as it takes.
fn applied(theory: &mut Theory, mut term: Term) -> Term {
    let mut count = 0;
    while let &Shape::Arrow([domain, _]) = theory.shape(theory.type_of(term)) {
        let argument = parameter(theory, count, domain);
        (term, count) = (theory.apply(term, argument), count + 1);
    }
    term
}

/// Disproves the claim at the model's values, with a body picked for each of the calls.
fn refute(
    guess: &mut Guess,
    theory: &mut Theory,
    claim: Term,
    model: Model,
    calls: &[Term],
    help: &mut Help,
    budget: &Budget,
) -> Option<Counterexample> {
    let (mut values, mut equations, mut theorems) = (model.values, Vec::new(), Vec::new());
    let variables = theory.variables(&[claim]);
    certes_refute::complete(theory, &mut values, &variables).ok()?;
    for &call in calls {
        let Some(body) = guess.body(theory, call) else { continue };
        let equation = theory.equal(call, body);
        if let Some(theorem) = pick(theory, equation) {
            equations.push(equation);
            theorems.push(theorem);
        }
    }
    let mut options = guess.domains(theory, pick)?;
    for (point, value) in model.picks {
        let equation = theory.equal(point, value);
        if is_about_an_operator(theory, equation) {
            options.facts.extend(pick(theory, equation));
        }
    }
    let definitions = Definitions::of(theory, &equations);
    let mut copies =
        Copies::new(theory, &definitions, &theorems, &[claim], help.terminator, budget);
    let translated = copies.translate(theory, claim);
    let instance = theory.substitute(translated, &values).ok()?;
    let theorem = disprove(theory, instance, &options, budget)?;
    let theorem = copies.transport_refutation(theory, claim, &values, theorem)?;
    genuine(theory, Counterexample { values, theorem })
}
