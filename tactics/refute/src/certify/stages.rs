//! A long evaluation as many short kernel steps. The kernel keeps every term of one step until it
//! ends, so a single step of ten million calls would take gigabytes.

use super::conclude;
use crate::convert::Quoter;
use crate::eval::{Evaluator, Stage, Stages};
use certes_base::{Budget, Build, with_fuel};
use certes_kernel::{Op, Rule, Term, Theorem, Theory};

/// The work of more would need more padding than a certificate gets.
const MAX_CALLS: u64 = 40_000_000;
/// Far more than a stage needs, unless its numbers are huge.
const STAGE_FUEL: u64 = 50_000_000;

/// The theorem `formula = truth`, if the closed formula has that value.
pub fn evaluate_in_stages(
    theory: &mut Theory,
    formula: Term,
    truth: bool,
    budget: &Budget,
) -> Option<Theorem> {
    let mut evaluator = Evaluator::new();
    (evaluator.library.is_exact, evaluator.stages) = (true, Some(Stages::default()));
    let value = evaluator.evaluate(theory, formula, MAX_CALLS, budget).ok()?;
    if value != crate::Value::Bool(truth) {
        return None;
    }
    let (library, mut equations) = (&evaluator.library, Vec::new());
    let mut quoter = Quoter::new(library, &[]);
    for Stage { routine, arguments, value } in evaluator.stages.take()?.finished {
        let routine = library.routine(routine);
        let quote = |(argument, &sort)| quoter.quote(theory, argument, sort).ok();
        let arguments =
            arguments.iter().zip(&routine.parameters).map(quote).collect::<Option<Vec<_>>>()?;
        let value = quoter.quote(theory, &value, routine.result).ok()?;
        let call =
            theory.term(Op::Call(routine.function), &arguments, theory.type_of(value)).ok()?;
        // With the value in the term, the step comes to `true` and leaves nothing behind.
        let equation = theory.equal(call, value);
        let computed = compute(theory, equation, &equations, budget)?;
        equations.push(conclude(theory, computed, equation, true).ok()?);
    }
    compute(theory, formula, &equations, budget)
}

fn compute(
    theory: &mut Theory,
    term: Term,
    equations: &[Theorem],
    budget: &Budget,
) -> Option<Theorem> {
    let (theorem, spent) = with_fuel(theory, STAGE_FUEL, |theory| {
        let before = theory.fuel();
        (theory.infer(Rule::Compute { term, equations: equations.into() }), before - theory.fuel())
    });
    budget.spend(spent / 16).ok().and(theorem.ok())
}
