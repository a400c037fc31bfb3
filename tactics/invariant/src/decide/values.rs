//! Values that falsify a formula: read from the ground solver, or found by unrolling or testing.

use crate::terms::fields;
use crate::workbench::Workbench;
use certes_base::{Build, Inspect, words};
use certes_ground::Assignment;
use certes_kernel::{Literal, Op, Term, Theorem, Type};
use certes_refute::Value;
use certes_unroll::{Options, Unrolled};
use rustc_hash::FxHashMap;

const UNROLLING_STEPS: u32 = 24;
/// How deep a value is read through fields that the solver has not put together.
const MAX_DEPTH: usize = 8;

/// The solver's values, with least ones for the rest. They are wrong where it took a recursive call
/// or a function for an unknown, so they must be tried.
pub fn read(bench: &mut Workbench, assignment: &Assignment, variables: &[Term]) -> Vec<Value> {
    read_with(bench, assignment, &Chosen::default(), variables)
}

/// Values for some of the solver's classes, by their representatives.
pub type Chosen = FxHashMap<Term, Value>;

pub fn read_with(
    bench: &mut Workbench,
    assignment: &Assignment,
    chosen: &Chosen,
    terms: &[Term],
) -> Vec<Value> {
    terms.iter().map(|&term| value(bench, (assignment, chosen), term, MAX_DEPTH)).collect()
}

fn value(bench: &mut Workbench, known: (&Assignment, &Chosen), term: Term, depth: usize) -> Value {
    let (assignment, chosen) = known;
    if let Some(value) = assignment.representative(term).and_then(|class| chosen.get(&class)) {
        return value.clone();
    }
    let ty = bench.theory.type_of(term);
    bench.spend(2);
    if ty == Type::BOOL {
        let truth = assignment.truth(bench.theory.literal(term));
        return Value::Bool(truth.unwrap_or(assignment.constructor(term) == Some(Term::TRUE)));
    } else if ty.is_numeric() {
        let number = assignment.number(term).or_else(|| bench.theory.number(term).cloned());
        return number.map_or(Value::Int(0), Value::from_number);
    } else if words::of_type(bench.theory, ty).is_some() {
        let known = words::constant(bench.theory, assignment.constructor(term).unwrap_or(term));
        return known.map_or_else(|| bench.least(term), |(word, it)| Value::word(word, &it.into()));
    }
    let built =
        assignment.constructor(term).map(|it| (bench.theory.op(it), bench.theory.arguments(it)));
    let constructors = bench.theory.constructors(ty);
    let (constructor, parts) = match built {
        Some((Op::Construct(constructor), parts)) => (constructor, parts.to_vec()),
        _ if depth == 0 || assignment.representative(term).is_none() => return bench.least(term),
        _ => {
            let mut truth = |it| {
                let test = bench.theory.test(it, term);
                assignment.truth(bench.theory.literal(test))
            };
            let chosen = constructors.iter().copied().max_by_key(|&it| match truth(it) {
                Some(truth) => (2 * u8::from(truth), !it.index),
                None => (1, !it.index),
            });
            let Some(constructor) = chosen else { return bench.least(term) };
            (constructor, fields(bench.theory, constructor, term))
        }
    };
    let depth = depth.saturating_sub(1);
    let parts: Vec<_> = parts.into_iter().map(|it| value(bench, known, it, depth)).collect();
    match certes_base::words::of_type(bench.theory, ty) {
        Some(word) => Value::from_bits(word, parts.iter().map(Value::is_true)),
        None => Value::construct(constructor.index, &parts),
    }
}

pub fn falsify(
    bench: &mut Workbench,
    clause: &[Literal],
    variables: &[Term],
    values: &[Value],
) -> bool {
    let formula = bench.theory.disjunction(clause);
    let program = bench.compile(formula, variables);
    bench.truth(&program, values) == Some(false)
}

pub enum Refuted {
    By(Vec<Value>),
    Never(Theorem),
    NotYet,
}

pub fn unroll(bench: &mut Workbench, claim: Term, variables: &[Term], work: u64) -> Refuted {
    let options = Options { steps: UNROLLING_STEPS, ..Options::default() };
    let budget = bench.budget;
    match budget.limited(work, || certes_unroll::unroll(bench.theory, claim, &options, budget)) {
        Unrolled::Proved(theorem) => Refuted::Never(theorem),
        Unrolled::Model(model) => {
            let values = variables.iter().map(|variable| match model.values.terms.get(variable) {
                Some(&value) => bench.tester.evaluator.to_value(bench.theory, value),
                None => Some(bench.least(*variable)),
            });
            values.collect::<Option<_>>().map_or(Refuted::NotYet, Refuted::By)
        }
        Unrolled::Bounded(_) | Unrolled::Unknown(_) => Refuted::NotYet,
    }
}
