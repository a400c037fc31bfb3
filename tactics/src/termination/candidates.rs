//! The integer terms over a function's parameters that might fall as it recurs.

use super::graph::Edge;
use crate::recursion::{is_recursive_type, selected_from};
use crate::sequent::atoms;
use certes_base::{Build, Inspect, RecursiveFunction, words};
use certes_kernel::{Function, Op, Shape, Term, Theory, Type};

const MAX_CANDIDATES: usize = 24;
const MAX_INDICATORS: usize = 4;

/// The size of each parameter that has parts.
pub(super) fn sizes(theory: &mut Theory, function: Function) -> Vec<Term> {
    let mut parameters = theory.function(function).parameters.clone();
    parameters
        .retain(|&parameter| matches!(theory.shape(theory.type_of(parameter)), Shape::Data(..)));
    parameters.retain(|&parameter| words::of_type(theory, theory.type_of(parameter)).is_none());
    parameters.sort_by_key(|&parameter| !is_recursive_type(theory, theory.type_of(parameter)));
    parameters.into_iter().map(|parameter| theory.size(parameter)).collect()
}

/// The integer of a finite ordinal such as `Ordinal.of_int n`, without the clamp at zero. It falls
/// wherever the ordinal does, and also from 0 to -1, as measures written for Imandra expect.
pub(super) fn integer_of(theory: &mut Theory, ordinal: Term) -> Option<Term> {
    let integer = finite_value(theory, ordinal)?;
    let zero = theory.int(0);
    let (Op::If, &[condition, inner, otherwise]) = (theory.op(integer), theory.args(integer))
    else {
        return Some(integer);
    };
    Some(if otherwise == zero && condition == theory.less_equal(zero, inner) {
        inner
    } else {
        integer
    })
}

fn finite_value(theory: &mut Theory, mut ordinal: Term) -> Option<Term> {
    while theory.callee(ordinal).is_some_and(|callee| !theory.is_recursive(callee)) {
        ordinal = theory.unfolded(ordinal)?;
    }
    match (theory.op(ordinal), theory.args(ordinal), theory.type_of(ordinal)) {
        (Op::Construct(_), &[integer], Type::ORDINAL) => Some(integer),
        _ => None,
    }
}

/// The integers in a nest of the prelude's tuples, as in `Ordinal.pair a (Ordinal.pair b c)`. Such a
/// nest is meant lexicographically, but is no valid ordinal.
pub(super) fn places_of(theory: &mut Theory, ordinal: Term) -> Option<Vec<Term>> {
    let name = theory.callee(ordinal).map(|callee| &*theory.function(callee).name);
    if !matches!(name, Some("Ordinal.pair" | "Ordinal.triple" | "Ordinal.quad")) {
        return Some(vec![finite_value(theory, ordinal)?]);
    }
    let places = theory.arguments(ordinal).into_iter().map(|part| places_of(theory, part));
    Some(places.collect::<Option<Vec<_>>>()?.concat())
}

/// The likeliest first.
pub(super) fn candidates(
    theory: &mut Theory,
    member: &RecursiveFunction,
    edges: &[&Edge],
    group: &[Function],
) -> Vec<Term> {
    let sizes = sizes(theory, member.function);
    let mut integers = theory.function(member.function).parameters.clone();
    integers.retain(|&parameter| theory.type_of(parameter) == Type::INT);
    let guards: Vec<_> = edges.iter().flat_map(|edge| atoms(&edge.unreached)).collect();
    let mut found = [&sizes[..], &integers[..]].concat();
    found.extend(super::words::candidates(theory, member.function, &guards));
    for term in theory.subterms(&guards) {
        match (theory.op(term), &theory.arguments(term)[..]) {
            (Op::LessEqual | Op::Less | Op::Equal, &[a, b]) if theory.type_of(a) == Type::INT => {
                found.extend(
                    [[b, a], [a, b]].map(|sides| theory.arithmetic_term(Op::Subtract, &sides)),
                );
            }
            (Op::LessEqual | Op::Less, &[a, b]) => {
                let gaps =
                    [[b, a], [a, b]].map(|sides| theory.arithmetic_term(Op::Subtract, &sides));
                found.extend(gaps.map(|gap| theory.build(Op::Floor, &[gap], Type::INT)));
            }
            _ => {}
        }
    }
    for term in theory.subterms(&[member.body]) {
        let observes = theory.callee(term).is_some()
            && theory.args(term).iter().all(|&arg| theory.is_variable(arg));
        let part =
            matches!(theory.op(term), Op::Select(..)) && selected_from(theory, term).is_some();
        match theory.type_of(term) {
            Type::INT if observes || part => found.push(term),
            ty if (observes || (part && theory.is_variable(theory.args(term)[0])))
                && is_recursive_type(theory, ty) =>
            {
                found.push(theory.size(term))
            }
            _ => {}
        }
    }
    let mut sums = Vec::new();
    for parts in [&sizes, &integers] {
        for (position, &a) in parts.iter().enumerate().take(4) {
            sums.extend(
                parts[..position].iter().map(|&b| theory.arithmetic_term(Op::Add, &[b, a])),
            );
        }
        sums.extend((parts.len() > 2).then(|| theory.arithmetic_term(Op::Add, parts)));
    }
    let at = sizes.len() + integers.len();
    found.splice(at..at, sums);
    for &integer in &integers {
        let (zero, negated) = (theory.int(0), theory.arithmetic_term(Op::Negate, &[integer]));
        let positive = theory.less_equal(zero, integer);
        found.push(theory.ite(positive, integer, negated));
        found.push(theory.ite(positive, zero, negated));
    }
    let mut kept = usable(theory, found, group, MAX_CANDIDATES);
    // A call may be one that cannot follow itself, as when `f x` calls `f (-x)` for negative `x`.
    let indicator = |edge: &&Edge| {
        let (unreached, zero, one) =
            (theory.disjunction(&edge.unreached), theory.int(0), theory.int(1));
        theory.ite(unreached, zero, one)
    };
    let indicators = edges.iter().map(indicator).collect();
    kept.extend(usable(theory, indicators, group, MAX_INDICATORS));
    kept
}

/// The first few that differ, vary, and do not call the group.
fn usable(theory: &Theory, found: Vec<Term>, group: &[Function], limit: usize) -> Vec<Term> {
    let mut kept = Vec::new();
    for term in found {
        let recursive = theory
            .subterms(&[term])
            .into_iter()
            .any(|part| matches!(theory.op(part), Op::Call(callee) if group.contains(&callee)));
        if !recursive && !theory.is_closed(term) && !kept.contains(&term) && kept.len() < limit {
            kept.push(term);
        }
    }
    kept
}
