//! The last touches to the constraints of a leaf, which no test will be added to.

use super::constraints::Refinement;
use crate::linear;
use crate::solver::{Effort, Solver};
use certes_base::{Build, Inspect, disjuncts};
use certes_kernel::{Literal, Op, Term, Theory};

/// More constructors than this are not listed in place of those that are ruled out.
const MAX_LISTED: usize = 8;

pub fn polish(solver: &mut Solver, constraints: &[Literal]) -> Refinement {
    let mut refinement = Refinement::of(constraints);
    for &constraint in constraints {
        solver.tables.unpack(&mut refinement, constraint);
    }
    let mut subjects: Vec<_> =
        refinement.constraints.iter().filter_map(|&it| excluded_from(solver.theory, it)).collect();
    subjects.sort_unstable();
    subjects.dedup();
    for subject in subjects {
        list_constructors(solver, &mut refinement, subject);
    }
    for &constraint in constraints {
        drop_disjuncts(solver, &mut refinement, constraint);
    }
    pair_bounds(solver.theory, &mut refinement.constraints);
    refinement.finished()
}

fn excluded_from(theory: &Theory, literal: Literal) -> Option<Term> {
    let is_exclusion = !literal.is_positive() && matches!(theory.op(literal.atom()), Op::Test(_));
    is_exclusion.then(|| theory.args(literal.atom())[0])
}

/// Says which constructors are left, where that is shorter than saying which are not.
fn list_constructors(solver: &mut Solver, refinement: &mut Refinement, subject: Term) {
    let (theory, mut excluded, mut left) = (&mut *solver.theory, Vec::new(), Vec::new());
    let mut has_fields = false;
    for constructor in theory.constructors(theory.type_of(subject)) {
        let test = theory.test(constructor, subject);
        if refinement.constraints.contains(&!theory.literal(test)) {
            has_fields |= theory.variant(constructor).is_some_and(|it| !it.fields.is_empty());
            excluded.push(!theory.literal(test));
        } else {
            left.push(test);
        }
    }
    let is_shorter = excluded.len() > 1 && (has_fields || left.len() <= excluded.len());
    if is_shorter && (1..=MAX_LISTED).contains(&left.len()) {
        let listed = theory.or(&left);
        let listed = theory.literal(listed);
        exchange(solver, refinement, &excluded, listed);
    }
}

/// An assumption's `a || b` is `b` where `a` is false.
fn drop_disjuncts(solver: &mut Solver, refinement: &mut Refinement, constraint: Literal) {
    let all = disjuncts(solver.theory, &[constraint]);
    if all.len() < 2 || !refinement.constraints.contains(&constraint) {
        return;
    }
    let mut others = refinement.constraints.clone();
    others.retain(|&other| other != constraint);
    let mut possible = all.clone();
    possible.retain(|&it| solver.entails(&others, !it, Effort::Ground).is_none());
    if (1..all.len()).contains(&possible.len()) {
        let shorter = solver.theory.disjunction(&possible);
        let shorter = solver.theory.literal(shorter);
        let shorter = linear::turned(solver.theory, shorter).unwrap_or(shorter);
        if exchange(solver, refinement, &[constraint], shorter) {
            let related = solver.related(&others, shorter.atom());
            refinement.drop_implied(solver, related, shorter);
        }
    }
}

/// Puts one constraint for several that it implies, if the constraints imply it.
fn exchange(
    solver: &mut Solver,
    refinement: &mut Refinement,
    old: &[Literal],
    new: Literal,
) -> bool {
    let backward = old.iter().map(|&it| solver.refute(vec![new, !it], Effort::Ground));
    let Some(backward) = backward.collect::<Option<Vec<_>>>() else { return false };
    let Some(forward) = solver.entails(&refinement.constraints, new, Effort::Ground) else {
        return false;
    };
    refinement.substitute(old, [new]);
    refinement.forward.push(forward);
    refinement.backward.extend(backward);
    true
}

/// Brings the two bounds of a term together, the lower first.
fn pair_bounds(theory: &Theory, constraints: &mut Vec<Literal>) {
    let bounded = |literal: Literal| {
        let (_, left, right) =
            linear::comparison(theory, literal.atom()).filter(|it| it.0 != Op::Equal)?;
        match (theory.number(left), theory.number(right)) {
            (Some(_), None) => Some((right, true)),
            (None, Some(_)) => Some((left, false)),
            _ => None,
        }
    };
    for position in 1..constraints.len() {
        let Some((term, is_lower)) = bounded(constraints[position]) else { continue };
        let other =
            constraints[..position].iter().position(|&it| bounded(it) == Some((term, !is_lower)));
        if let Some(other) = other {
            let bound = constraints.remove(position);
            constraints.insert(other + usize::from(!is_lower), bound);
        }
    }
}
