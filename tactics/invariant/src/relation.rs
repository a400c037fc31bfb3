//! Runs of a loop whose next state is given by a relation, which random events do not satisfy. The
//! ground solver finds each state, and is nudged towards random values.

use crate::decide::values;
use crate::model::Model;
use crate::system::Rule;
use crate::terms::{leaves, recursive_calls};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_ground::{Failure, Solver};
use certes_kernel::{Literal, Term, Type};
use certes_refute::Value;

/// How many simulated states one solved state is worth in time.
pub const COST: usize = 3;
const SOLVER_WORK: u64 = 60_000;
const MAX_NUDGES: usize = 8;

pub fn start(bench: &mut Workbench, model: &Model) -> Option<Vec<Value>> {
    let rule = model.system.rules.iter().position(Rule::is_start)?;
    fire(bench, model, rule, None)
}

pub fn successor(bench: &mut Workbench, model: &Model, point: &[Value]) -> Option<Vec<Value>> {
    let mut steps = Vec::from_iter(0..model.system.rules.len());
    steps.retain(|&rule| model.system.rules[rule].is_step());
    bench.rng.shuffle(&mut steps);
    steps.into_iter().find_map(|rule| fire(bench, model, rule, Some(point)))
}

fn fire(
    bench: &mut Workbench,
    model: &Model,
    position: usize,
    from: Option<&[Value]>,
) -> Option<Vec<Value>> {
    let (system, rule) = (&model.system, &model.system.rules[position]);
    let is_fixed =
        |variable: &Term| from.is_some() && system.is_about_state(bench.theory, *variable, &[]);
    let fixed: Vec<_> = model.variables.iter().map(is_fixed).collect();
    let mut known = Vec::new();
    for ((&variable, value), _) in
        model.variables.iter().zip(from.unwrap_or_default()).zip(&fixed).filter(|it| *it.1)
    {
        let ty = bench.theory.type_of(variable);
        known.push((variable, bench.tester.evaluator.to_term(bench.theory, value, ty).ok()?));
    }
    let mut settled = |formula: Term| {
        let formula = bench.normal(formula);
        let formula = crate::terms::replaced(bench.theory, formula, &known);
        bench.normal(formula)
    };
    let guard: Vec<_> = rule.guard.iter().map(|&guard| settled(guard)).collect();
    if !recursive_calls(bench.theory, &guard).is_empty() {
        return None;
    }
    let mut solver = Solver::new();
    guard.iter().for_each(|&guard| solver.deny(bench.theory, !bench.theory.literal(guard)));
    let mut wishes = nudges(bench, model, &guard);
    // A state may hold what the next step reads, so one from which the run goes on is preferred.
    let onward = system.rules.iter().filter(|rule| rule.is_step()).map(|step| {
        let guard = bench.theory.and(&step.guard);
        system.at(bench.theory, guard, rule.head.terms())
    });
    let onward: Vec<_> = onward.collect();
    let onward = bench.theory.or(&onward);
    let onward = crate::terms::replaced(bench.theory, onward, &known);
    let onward = bench.normal(onward);
    wishes.insert(0, bench.theory.literal(onward));
    let assignment = loop {
        let budget = bench.budget;
        match budget.limited(SOLVER_WORK, || solver.solve(bench.theory, &wishes, budget)) {
            Err(Failure::Satisfiable(assignment)) => break assignment,
            Ok(refutation) => {
                let latest =
                    wishes.iter().rposition(|wish| refutation.assumptions.contains(wish))?;
                wishes.remove(latest);
            }
            Err(_) => return None,
        }
    };
    let mut point = values::read(bench, &assignment, &model.variables);
    for ((value, old), _) in
        point.iter_mut().zip(from.unwrap_or_default()).zip(fixed).filter(|it| it.1)
    {
        *value = old.clone();
    }
    model.is_enabled(bench, position, &point).then(|| model.after(bench, position, &point))?
}

/// Random values for some of the numbers and truth values that the formulas leave open.
fn nudges(bench: &mut Workbench, model: &Model, formulas: &[Term]) -> Vec<Literal> {
    let mut open = leaves(bench.theory, formulas);
    let (system, theory) = (&model.system, &mut *bench.theory);
    let reads_event = |&formula: &Term| system.inputs.iter().any(|&it| theory.occurs(it, formula));
    if !formulas.iter().any(reads_event) {
        // A number that nothing constrains is drawn too.
        for &number in &model.words.numbers[..model.words.plain_numbers] {
            let at_start = system.at(theory, number, system.rules[0].head.terms());
            open.extend(leaves(theory, &[at_start]));
        }
    }
    open.sort_unstable();
    open.dedup();
    open.retain(|&leaf| [Type::INT, Type::BOOL].contains(&bench.theory.type_of(leaf)));
    bench.rng.shuffle(&mut open);
    let nudge = |leaf: Term| {
        let value = match bench.theory.type_of(leaf) {
            Type::BOOL => Term::from_bool(bench.rng.bool()),
            _ => bench.theory.int(bench.rng.i64(-3..=14)),
        };
        let equation = bench.theory.equal(leaf, value);
        bench.theory.literal(equation)
    };
    open.into_iter().take(MAX_NUDGES).map(nudge).collect()
}
