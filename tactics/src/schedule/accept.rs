//! The one place where a model becomes a counterexample.

use super::{Attempt, Finding, Problem};
use crate::limits;
use certes_base::{Budget, Counterexample, Model};
use certes_kernel::Theory;
use certes_refute::Uncertified;

/// The attempt with a counterexample for its model, or else with the reason why that is none.
pub(super) fn judged(
    theory: &mut Theory,
    problem: &Problem,
    attempt: Attempt,
    budget: &Budget,
) -> Attempt {
    // What has been found is worth finishing, even if the method has used up its work.
    let budget = &budget.fork_unmetered();
    let judgement = match &attempt.finding {
        Finding::RoughModel(model) if !problem.is_constrained => {
            let small = budget.limited(limits::SHRINKING, || {
                certes_refute::shrink(theory, problem.claim, model.clone(), budget)
            });
            accepted(theory, problem, &small, budget)
                .or_else(|_| accepted(theory, problem, model, budget))
        }
        Finding::Model(model) | Finding::RoughModel(model) => {
            accepted(theory, problem, model, budget)
        }
        _ => return attempt,
    };
    match judgement {
        Ok(counterexample) => Attempt { finding: Finding::Refuted(counterexample), ..attempt },
        Err(objection) => Attempt::gave_up(objection),
    }
}

fn accepted(
    theory: &mut Theory,
    problem: &Problem,
    model: &Model,
    budget: &Budget,
) -> Result<Counterexample, String> {
    let counterexample = match certes_refute::certify(theory, problem.claim, model, budget) {
        Ok(counterexample) => counterexample,
        Err(Uncertified::Holds) => {
            return Err("the goal holds at the values that it proposed".into());
        }
        Err(cause) => {
            return Err(format!("the values that it proposed could not be tried: {cause}"));
        }
    };
    if problem.goal.hints.proof_only {
        return Err("there are values that falsify the goal, but the quantified assertions may rule them out".into());
    }
    Ok(counterexample)
}
