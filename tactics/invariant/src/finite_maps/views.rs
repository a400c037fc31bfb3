//! A user's own total, such as `fold (fun _ b n -> n + b) m 0` or `add_up (values m)`, seen as the
//! library's `sum` of what each binding adds; and a user's own test of each binding as its `for_all`.
//! The equation is tested, and proved like any other guess if it is needed.

use super::{call_of, is_map, parts};
use crate::decide::{InstanceId, Lemmas};
use crate::terms::{arrow, define, fresh, library, replaced};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect, names};
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::FxHashMap;

const TESTS: u32 = 60;
const TESTING_WORK: u64 = 40_000;

/// For each call that has been looked at, with a variable for its map, the equation about it.
pub type Views = FxHashMap<Term, Option<Term>>;

pub fn instance(bench: &mut Workbench, lemmas: &mut Lemmas, call: Term) -> Option<InstanceId> {
    let theory = &mut *bench.theory;
    let map =
        viewed(theory, call).filter(|_| matches!(theory.type_of(call), Type::INT | Type::BOOL))?;
    let mut taken = theory.variables(&[call]);
    let variable = fresh(theory, "map", theory.type_of(map), &mut taken);
    let general = replaced(theory, call, &[(map, variable)]);
    if !bench.views.contains_key(&general) {
        let claim = guess(bench, general, variable);
        claim.iter().for_each(|&claim| lemmas.guess(bench.theory, claim));
        bench.views.insert(general, claim);
    }
    let formula = replaced(bench.theory, bench.views[&general]?, &[(variable, map)]);
    lemmas.instance(bench.theory, formula)
}

/// The map that a call folds, or of which it takes a list.
fn viewed(theory: &Theory, call: Term) -> Option<Term> {
    if let Some(arguments) = call_of(theory, call, "fold") {
        return Some(arguments[1]);
    }
    let name = &theory.function(theory.callee(call)?).name;
    if name.starts_with("Finite_map.") || name == "List.mem" {
        return None;
    }
    let mut pending = theory.args(call).to_vec();
    while let Some(term) = pending.pop() {
        let lists = ["bindings", "keys", "values"];
        if let Some(arguments) = lists.iter().find_map(|name| call_of(theory, term, name)) {
            return Some(arguments[0]);
        } else if theory.callee(term).is_some() && !is_map(theory, term) {
            pending.extend(theory.args(term));
        }
    }
    None
}

fn guess(bench: &mut Workbench, call: Term, map: Term) -> Option<Term> {
    let theory = &mut *bench.theory;
    let (ty, result) = (theory.type_of(map), theory.type_of(call));
    let ([key, value], &[none, binding]) = (parts(theory, ty)?, &theory.constructors(ty)[..])
    else {
        return None;
    };
    let mut taken = theory.variables(&[call]);
    let own = [fresh(theory, "key", key, &mut taken), fresh(theory, "value", value, &mut taken)];
    let empty = theory.term(Op::Construct(none), &[], ty).ok()?;
    let single = theory.term(Op::Construct(binding), &[own[0], own[1], empty], ty).ok()?;
    let [of_none, of_one] = [empty, single].map(|it| replaced(theory, call, &[(map, it)]));
    let of_none = bench.normal(of_none);
    let (name, part) = match of_none {
        Term::TRUE => ("Finite_map.for_all", of_one),
        Term::FALSE => ("Finite_map.for_all", bench.theory.not(of_one)),
        _ if result == Type::BOOL => return None,
        _ => ("Finite_map.sum", bench.theory.arithmetic_term(Op::Subtract, &[of_one, of_none])),
    };
    let part = bench.normal(part);
    let theory = &mut *bench.theory;
    let mut captured = theory.variables(&[part]);
    captured.retain(|variable| !own.contains(variable));
    let lambda = define(theory, names::LAMBDA, &[&captured[..], &own].concat(), part)?;
    let ty = arrow(theory, value, result).and_then(|range| arrow(theory, key, range))?;
    let closure = theory.term(theory.op(lambda), &captured, ty).ok()?;
    let whole = theory.term(Op::Call(library(theory, name)?), &[closure, map], result).ok()?;
    let whole = match of_none {
        Term::TRUE => whole,
        Term::FALSE => theory.not(whole),
        _ => theory.arithmetic_term(Op::Add, &[of_none, whole]),
    };
    let (claim, budget) = (theory.equal(call, whole), bench.budget);
    let tested =
        budget.limited(TESTING_WORK, || bench.tester.falsify(bench.theory, claim, TESTS, budget));
    tested.is_none().then_some(claim)
}
