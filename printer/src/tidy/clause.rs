//! A clause as hypotheses and a conclusion.

use super::{established, fields_taken};
use crate::spelling::Spelling;
use certes_base::{Build, Inspect, names, replace};
use certes_kernel::{Constructor, Literal, Op, Term, Theory};
use rustc_hash::FxHashMap;

/// `h1 && h2 ==> c`, with the last literal as its conclusion. It holds for all values just if the
/// clause does, but may have other variables: those of a pattern stand for the fields of a term
/// whose constructor is assumed.
pub fn implication(theory: &mut Theory, clause: &[Literal]) -> Term {
    let Some((&conclusion, others)) = clause.split_last() else { return Term::FALSE };
    let mut parts: Vec<_> = others.iter().map(|&literal| theory.term_of(!literal)).collect();
    parts.push(theory.term_of(conclusion));
    while let Some((position, subject, constructor)) = guard(theory, &parts) {
        name_fields(theory, &mut parts, position, subject, constructor);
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
    let name = |variable| match theory.op(variable) {
        Op::Variable(name) => theory.name(name).to_owned(),
        _ => String::new(),
    };
    let mut taken: Vec<_> = theory.variables(parts).into_iter().map(name).collect();
    let (mut replaced, mut variables) = (FxHashMap::default(), Vec::new());
    for (field, declared) in (0..).zip(Spelling { theory, module: "" }.fields(constructor).to_vec())
    {
        let selection = theory.select(constructor, field, subject);
        let (spelling, ty) = (Spelling { theory, module: "" }, theory.type_of(selection));
        let mut name = match (spelling.tag(constructor), field) {
            (names::CONS, 1) => "rest".into(),
            _ if declared.name.is_empty() => spelling.variable_of(ty),
            _ => declared.name,
        };
        while taken.contains(&name) {
            name.push('\'');
        }
        variables.push(theory.var(&name, ty));
        replaced.insert(selection, variables[field as usize]);
        taken.push(name);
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
