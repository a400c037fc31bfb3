//! Instances at the terms that are at hand, oldest first, for clauses that matching does not serve.

use crate::case::Case;
use crate::normal::any;
use crate::stock::Universal;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory};
use rustc_hash::FxHashSet;

/// The most instances of one clause at a time: that the case violates, or else that it leaves open.
const MAX_VIOLATED: usize = 4;
const MAX_OPEN: usize = 2;

/// New instances that are not known to hold in the case, from among the first so many.
pub fn enumerate(
    theory: &mut Theory,
    case: &mut Case,
    universal: &Universal,
    tries: usize,
) -> Vec<Vec<Term>> {
    let parts = theory.subterms(&universal.clause.atoms(theory));
    let variables = universal.clause.variables.iter();
    let domains: Vec<_> =
        variables.map(|&it| domain(theory, case, universal, &parts, it)).collect();
    let mut tuples = Vec::new();
    for sum in 0..=domains.iter().map(|domain| domain.len() - 1).sum() {
        extend(&domains, sum, &mut Vec::new(), &mut tuples, tries + universal.instances.len());
    }
    let (mut violated, mut open) = (Vec::new(), Vec::new());
    for terms in tuples.into_iter().filter(|it| !universal.instances.contains_key(it)) {
        match case.truth_at(theory, universal, &terms) {
            Some(false) => violated.push(terms),
            None if open.len() < MAX_OPEN => open.push(terms),
            _ => {}
        }
        if violated.len() == MAX_VIOLATED {
            break;
        }
    }
    if violated.is_empty() { open } else { violated }
}

/// Adds the tuples that start so and whose other positions in their domains have this sum.
fn extend(
    domains: &[Vec<Term>],
    sum: usize,
    start: &mut Vec<Term>,
    found: &mut Vec<Vec<Term>>,
    limit: usize,
) {
    let Some((domain, others)) = domains.split_first() else { return found.push(start.clone()) };
    let least = sum.saturating_sub(others.iter().map(|domain| domain.len() - 1).sum());
    for (position, &term) in domain.iter().enumerate().take(sum + 1).skip(least) {
        if found.len() < limit {
            start.push(term);
            extend(others, sum - position, start, found, limit);
            start.pop();
        }
    }
}

/// One term of each value. First come those that stand where the variable does, then the clause's
/// own, and a constructor's constants.
fn domain(
    theory: &mut Theory,
    case: &mut Case,
    universal: &Universal,
    parts: &[Term],
    variable: Term,
) -> Vec<Term> {
    let (ty, mut terms) = (theory.type_of(variable), Vec::new());
    for &part in parts.iter().filter(|&&it| !crate::numbers::is_arithmetic(theory.op(it))) {
        for (position, _) in theory.args(part).iter().enumerate().filter(|it| *it.1 == variable) {
            let alike = case.headed(theory.op(part)).iter();
            terms.extend(alike.filter_map(|&it| theory.args(it).get(position)));
        }
    }
    terms.extend(parts.iter().filter(|part| !universal.open.contains(part)));
    terms.extend(case.representatives.get(&ty).into_iter().flatten());
    for constructor in theory.constructors(ty) {
        let fields = theory.field_types(constructor, ty).unwrap_or_default().into_iter();
        let oldest = |ty| case.representatives.get(&ty).map(|terms| terms[0]);
        let fields: Vec<_> =
            fields.map(|it| oldest(it).unwrap_or_else(|| any(theory, it))).collect();
        terms.push(theory.build(Op::Construct(constructor), &fields, ty));
    }
    let mut values = FxHashSet::default();
    terms.retain(|&term| theory.type_of(term) == ty && values.insert(case.class(theory, term)));
    terms.sort_by_key(|&term| case.age(term));
    if terms.is_empty() {
        terms.push(any(theory, ty));
    }
    terms
}
