//! A clause as hypotheses and a conclusion.

use super::{established, fields_taken};
use crate::spelling::Spelling;
use certes_base::{Build, Inspect, names, replace};
use certes_kernel::{Constructor, Literal, Op, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// `h1 && h2 ==> c`, with the last literal as its conclusion. It holds for all values just if the
/// clause does, but may have other variables: those of a pattern stand for the fields of a term
/// whose constructor is assumed, and one stands for a record that was split into variables.
pub fn implication(theory: &mut Theory, clause: &[Literal]) -> Term {
    let Some((&conclusion, others)) = clause.split_last() else { return Term::FALSE };
    let mut parts: Vec<_> = others.iter().map(|&literal| theory.term_of(!literal)).collect();
    parts.push(theory.term_of(conclusion));
    while let Some((position, subject, constructor)) = guard(theory, &parts) {
        name_fields(theory, &mut parts, position, subject, constructor);
    }
    while let Some(record) = record_of_variables(theory, &parts) {
        name_record(theory, &mut parts, record);
    }
    let conclusion = parts.pop().unwrap_or(Term::FALSE);
    if parts.is_empty() {
        return conclusion;
    }
    let hypotheses = theory.and(&parts);
    theory.implies(hypotheses, conclusion)
}

/// A hypothesis that gives the constructor of a term whose fields are taken.
fn guard(theory: &Theory, parts: &[Term]) -> Option<(usize, Term, Constructor)> {
    let hypotheses = parts[..parts.len() - 1].iter().enumerate();
    let guards = hypotheses.filter_map(|(position, &hypothesis)| {
        let (subject, constructor) = established(theory, hypothesis, true)?;
        let is_needed = !fields_taken(theory, parts, subject, constructor).is_empty();
        is_needed.then_some((position, subject, constructor))
    });
    // A term is older than its fields, so it is taken apart before they are.
    guards.min_by_key(|&(_, subject, _)| subject)
}

fn name_fields(
    theory: &mut Theory,
    parts: &mut Vec<Term>,
    position: usize,
    subject: Term,
    constructor: Constructor,
) {
    let mut taken = names_in(theory, parts);
    let (mut replaced, mut variables) = (FxHashMap::default(), Vec::new());
    for (field, declared) in (0..).zip(Spelling { theory, module: "" }.fields(constructor).to_vec())
    {
        let selection = theory.select(constructor, field, subject);
        let (spelling, ty) = (Spelling { theory, module: "" }, theory.type_of(selection));
        let name = match (spelling.tag(constructor), field) {
            (names::CONS, 1) => "rest".into(),
            _ if declared.name.is_empty() => spelling.variable_of(ty),
            _ => declared.name,
        };
        variables.push(fresh(theory, name, ty, &mut taken));
        replaced.insert(selection, variables[field as usize]);
    }
    let pattern = theory.build(Op::Construct(constructor), &variables, theory.type_of(subject));
    parts.remove(position);
    if theory.is_variable(subject) {
        replaced.insert(subject, pattern);
    }
    for part in parts.iter_mut() {
        *part = replace(theory, *part, &mut replaced);
    }
    if !theory.is_variable(subject) {
        parts.insert(position, theory.equal(subject, pattern));
    }
}

fn names_in(theory: &Theory, parts: &[Term]) -> Vec<String> {
    let name = |variable| match theory.op(variable) {
        Op::Variable(name) => Some(theory.name(name).to_owned()),
        _ => None,
    };
    theory.variables(parts).into_iter().filter_map(name).collect()
}

fn fresh(theory: &mut Theory, mut name: String, ty: Type, taken: &mut Vec<String>) -> Term {
    while taken.contains(&name) {
        name.push('\'');
    }
    let variable = theory.var(&name, ty);
    taken.push(name);
    variable
}

/// A record whose fields are all different variables.
fn record_of_variables(theory: &Theory, parts: &[Term]) -> Option<Term> {
    theory.subterms(parts).into_iter().find(|&part| {
        let (Op::Construct(constructor), fields) = (theory.op(part), theory.args(part)) else {
            return false;
        };
        theory.variant(constructor).is_some_and(|variant| variant.name == names::RECORD)
            && !fields.is_empty()
            && fields.iter().all(|&field| theory.is_variable(field))
            && theory.variables(fields).len() == fields.len()
    })
}

fn name_record(theory: &mut Theory, parts: &mut [Term], record: Term) {
    let Op::Construct(constructor) = theory.op(record) else { return };
    let (ty, mut taken) = (theory.type_of(record), names_in(theory, parts));
    let name = Spelling { theory, module: "" }.variable_of(ty);
    let variable = fresh(theory, name, ty, &mut taken);
    let mut replaced = FxHashMap::from_iter([(record, variable)]);
    for (position, field) in (0..).zip(theory.arguments(record)) {
        replaced.insert(field, theory.select(constructor, position, variable));
    }
    parts.iter_mut().for_each(|part| *part = replace(theory, *part, &mut replaced));
}
