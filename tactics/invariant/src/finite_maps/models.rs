//! Real maps from the ground solver, which knows only some lookups and takes a sum for any number.
//! It is asked again with maps that have no keys but those looked up, and a few more.

use super::{Laws, call_of, is_map, parts};
use crate::decide::Lemmas;
use crate::decide::values::{Chosen, read_with};
use crate::terms::{combined, library, recursive_calls};
use crate::workbench::Workbench;
use certes_base::Build;
use certes_ground::{Assignment, Failure, Solver};
use certes_kernel::{Literal, Op, Term, Theory, Type};
use certes_refute::Value;

const SPARE_KEYS: [&str; 2] = ["spare key", "other spare key"];

/// Values for the variables that may falsify the clause, which is in normal form. They must be tried.
pub fn small_model(
    bench: &mut Workbench,
    lemmas: &mut Lemmas,
    mut laws: Laws,
    clause: &[Literal],
    variables: &[Term],
) -> Option<Vec<Value>> {
    let (keys, mut solver) = (laws.keys(bench.theory), Solver::new());
    let mut sums = Vec::new();
    for sum in laws.plain_sums(bench.theory) {
        sums.push(written_out(bench, [sum[0], sum[1]], &keys)?);
    }
    laws.look_up(bench, lemmas, &sums);
    clause.iter().for_each(|&literal| solver.deny(bench.theory, literal));
    for &fact in laws.facts.iter().chain(&sums) {
        solver.add_clause(bench.theory, &[bench.theory.literal(fact)]);
    }
    let Err(Failure::Satisfiable(assignment)) = solver.solve(bench.theory, &[], bench.budget)
    else {
        return None;
    };
    let chosen = maps(bench, &assignment);
    Some(read_with(bench, &assignment, &chosen, variables))
}

/// That a sum is over these keys and the spare ones alone, each counted once.
fn written_out(bench: &mut Workbench, [weight, map]: [Term; 2], keys: &[Term]) -> Option<Term> {
    let theory = &mut *bench.theory;
    let [key_type, _] = parts(theory, theory.type_of(map))?;
    let mut keys: Vec<_> =
        keys.iter().copied().filter(|&it| theory.type_of(it) == key_type).collect();
    keys.extend(SPARE_KEYS.map(|name| theory.var(name, key_type)));
    let (share, zero) = (Op::Call(library(theory, "Finite_map.share")?), theory.int(0));
    let mut shares = Vec::new();
    for (position, &key) in keys.iter().enumerate() {
        let repeats: Vec<_> = keys[..position].iter().map(|&it| theory.equal(it, key)).collect();
        let (is_repeated, own) =
            (theory.or(&repeats), theory.term(share, &[key, weight, map], Type::INT).ok()?);
        shares.push(theory.ite(is_repeated, zero, own));
    }
    let sum = theory
        .term(Op::Call(library(theory, "Finite_map.sum")?), &[weight, map], Type::INT)
        .ok()?;
    let whole = combined(theory, Op::Add, &shares)?;
    let equation = theory.equal(sum, whole);
    Some(bench.normal(equation))
}

/// Each map with the bindings that were found in it, and different values for keys that differ.
fn maps(bench: &mut Workbench, assignment: &Assignment) -> Chosen {
    let terms: Vec<_> = assignment.terms().collect();
    let lookups = lookups(bench.theory, &terms);
    let (mut chosen, mut used) = (Chosen::default(), Vec::new());
    for &[_, key, _] in &lookups {
        let Some(class) = assignment.representative(key) else { continue };
        let ty = bench.theory.type_of(key);
        if ty.is_numeric() || chosen.contains_key(&class) {
            continue;
        }
        let mut value = read_with(bench, assignment, &chosen, &[key]).swap_remove(0);
        if used.contains(&(ty, value.clone())) {
            let sort = bench.tester.evaluator.sort(bench.theory, ty);
            let mut others = bench.tester.evaluator.small_values(sort, used.len() + 1).into_iter();
            value = others.find(|it| !used.contains(&(ty, it.clone()))).unwrap_or(value);
        }
        used.push((ty, value.clone()));
        chosen.insert(class, value);
    }
    let mut maps = terms;
    maps.retain(|&term| is_map(bench.theory, term));
    // A map inside another is a later term, and must have its value first.
    for class in maps.into_iter().rev().filter_map(|map| assignment.representative(map)) {
        let (mut value, mut keys) = (Value::construct(0, &[]), Vec::new());
        for lookup in lookups.iter().filter(|it| assignment.representative(it[2]) == Some(class)) {
            let read = read_with(bench, assignment, &chosen, &lookup[..2]);
            if let ([found], false) = (read[0].fields(), keys.contains(&read[1])) {
                value = Value::construct(1, &[read[1].clone(), found.clone(), value]);
                keys.push(read[1].clone());
            }
        }
        chosen.insert(class, value);
    }
    chosen
}

/// Each call of `find`, with its key and its map.
fn lookups(theory: &Theory, terms: &[Term]) -> Vec<[Term; 3]> {
    let lookup = |call| call_of(theory, call, "find").map(|it| [call, it[0], it[1]]);
    recursive_calls(theory, terms).into_iter().filter_map(lookup).collect()
}
