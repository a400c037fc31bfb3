//! The one place where a model becomes a counterexample. The kernel must find the claim false there,
//! and whatever is assumed in the goal's scope must be shown to allow it.

use super::{Attempt, Finding, Problem};
use crate::axioms::with_help;
use crate::limits;
use certes_axioms::{Help, Satisfaction, allow, confused_floats, has_solution, picks};
use certes_base::{Budget, Counterexample, Inspect, Model, escape};
use certes_kernel::{Term, Termination, Theory};
use certes_printer::show;
use certes_refute::Uncertified;

/// Values that take more characters than this are left out of a message.
const MAX_VALUES: usize = 200;

/// The attempt with a counterexample for its model, or else with the reason why that is none.
pub(super) fn judged(
    theory: &mut Theory,
    problem: &Problem,
    mut attempt: Attempt,
    budget: &Budget,
) -> Attempt {
    // What has been found is worth finishing, even if the method has used up its work.
    let budget = &budget.fork_unmetered();
    let judgement = match &attempt.finding {
        Finding::RoughModel(model) if !problem.is_constrained => {
            let shrink = || certes_refute::shrink(theory, problem.claim, model.clone(), budget);
            let small = budget.limited(limits::SHRINKING, shrink);
            confirmed(theory, problem, &small, budget)
                .or_else(|_| confirmed(theory, problem, model, budget))
        }
        Finding::Model(model) | Finding::RoughModel(model) => {
            confirmed(theory, problem, model, budget)
        }
        Finding::Refuted(counterexample) => Ok(counterexample.clone()),
        _ => return attempt,
    };
    let counterexample = match judgement {
        Ok(counterexample) => counterexample,
        Err(cause) => return Attempt::gave_up(cause),
    };
    let picks = picks(theory, counterexample.theorem);
    if let Some(objection) = objection(theory, problem, &picks, budget) {
        let values = described(theory, problem, &counterexample);
        return Attempt::gave_up(format!("{values} would settle the goal, but {objection}"));
    }
    attempt.finding = Finding::Refuted(counterexample);
    attempt
}

fn confirmed(
    theory: &mut Theory,
    problem: &Problem,
    model: &Model,
    budget: &Budget,
) -> Result<Counterexample, String> {
    let mut certified = certes_refute::certify(theory, problem.claim, model, budget);
    if problem.is_quantified && matches!(certified, Err(Uncertified::Stuck(_))) {
        let prove = || certes_axioms::refute_at(theory, problem.claim, model, budget);
        certified = budget.limited(limits::QUANTIFIED_MODEL, prove).map_or(certified, Ok);
    }
    certified.map_err(|cause| match cause {
        Uncertified::Holds => "the values that it proposed turned out to settle nothing".into(),
        _ => format!("the values that it proposed could not be tried: {cause}"),
    })
}

/// What may rule a counterexample out.
pub(crate) fn objection(
    theory: &mut Theory,
    problem: &Problem,
    picks: &[Term],
    budget: &Budget,
) -> Option<String> {
    let axioms = &problem.axioms;
    if let Some([first, second]) = confused_floats(theory, picks) {
        return Some(format!("the floats {first:?}p and {second:?}p do not compare so in OCaml"));
    } else if problem.goal.hints.proof_only {
        let names: Vec<_> = axioms.iter().take(3).map(|axiom| escape(&axiom.lemma.name)).collect();
        let more = if axioms.len() > 3 { ", ..." } else { "" };
        return Some(format!(
            "the quantified assertions ({}{more}) may rule that out",
            names.join(", ")
        ));
    } else if problem.asserts_definitions()
        && let Some(name) = unsolved_definition(theory)
    {
        return Some(format!(
            "the equations of `{name}` may have no solution, since it is not shown to terminate"
        ));
    } else if axioms.is_empty() {
        return None;
    }
    let name = |position: usize| escape(&axioms[position].lemma.name);
    let claims = problem.axiom_claims();
    let allow = |theory: &mut Theory, help: &mut Help| allow(theory, picks, &claims, help, budget);
    match with_help(theory, budget, allow) {
        Satisfaction::Shown(_) => None,
        Satisfaction::Contradicted(instances) => Some(match instances.last() {
            Some((last, _)) => format!("the axiom `{}` rules that out", name(*last)),
            None => "the axioms that define these functions rule that out".into(),
        }),
        Satisfaction::Unshown(position) => {
            Some(format!("the axiom `{}` is not shown to allow that", name(position)))
        }
        _ => Some("the axioms are not shown to allow that".into()),
    }
}

fn unsolved_definition(theory: &Theory) -> Option<String> {
    let unsolved = theory.functions().find(|&function| {
        theory.group(function).is_some_and(|group| {
            matches!(group.termination, Termination::Assumed(_)) && !has_solution(theory, group)
        })
    });
    unsolved.map(|function| escape(&theory.function(function).name))
}

/// The values and picks, as in `x = 0 with rate 0 = -1`.
fn described(theory: &Theory, problem: &Problem, found: &Counterexample) -> String {
    let variables = theory.variables(&[problem.claim]);
    let values = variables.iter().filter_map(|variable| {
        Some(format!(
            "{} = {}",
            show(theory, *variable),
            show(theory, *found.values.terms.get(variable)?)
        ))
    });
    let picks = picks(theory, found.theorem).into_iter().map(|pick| show(theory, pick));
    let text = values.chain(picks).collect::<Vec<_>>().join(", ");
    match text.len() {
        0 => "evaluation".into(),
        1..=MAX_VALUES => text,
        _ => "the values that it found".into(),
    }
}
