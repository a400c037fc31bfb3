//! Asks Z3's Spacer for an invariant of a loop over numbers, truth values and enumerations. What it
//! says is only a list of candidates.

use crate::model::Model;
use crate::system::{Head, Rule};
use crate::terms::{self, Kind, conjuncts, kind, replaced};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory, Type};
use certes_unroll::{HornAnswer, HornClause, solve_horn};

pub enum Suggestion {
    Conjuncts(Vec<Term>),
    /// It has none and will have none.
    Nothing,
    OutOfWork,
}

/// `known` are facts about the state that Spacer may assume.
pub fn suggest(bench: &mut Workbench, model: &Model, known: &[Term], work: u64) -> Suggestion {
    let leaves = scalar_leaves(bench, model);
    let parameters = leaves.iter().enumerate().map(|(position, &leaf)| {
        bench.theory.var(&format!("parameter#{position}"), bench.theory.type_of(leaf))
    });
    let parameters: Vec<_> = parameters.collect();
    let clauses = model.system.rules.iter().map(|rule| clause(bench, model, rule, &leaves, known));
    let Some(clauses) = clauses.collect::<Option<Vec<_>>>() else { return Suggestion::Nothing };
    let before = bench.budget.work_left();
    match solve_horn(bench.theory, &parameters, &clauses, work, bench.budget) {
        HornAnswer::Solution(formula) => {
            let pairs: Vec<_> = parameters.into_iter().zip(leaves).collect();
            let formula = replaced(bench.theory, formula, &pairs);
            Suggestion::Conjuncts(conjuncts(bench.theory, formula))
        }
        HornAnswer::Unknown if before - bench.budget.work_left() >= work / 2 => {
            Suggestion::OutOfWork
        }
        _ => Suggestion::Nothing,
    }
}

fn is_scalar(theory: &mut Theory, ty: Type) -> bool {
    let is_constant = |it| theory.variant(it).is_some_and(|variant| variant.fields.is_empty());
    let is_enumeration = theory.constructors(ty).into_iter().all(is_constant);
    match kind(theory, ty) {
        Kind::Bool | Kind::Number => true,
        Kind::Variant => is_enumeration,
        _ => false,
    }
}

fn scalar_leaves(bench: &mut Workbench, model: &Model) -> Vec<Term> {
    let theory = &mut *bench.theory;
    let (mut pending, mut leaves) =
        ([model.system.tracked(), model.system.ghosts.clone()].concat(), Vec::new());
    while let Some(part) = pending.pop() {
        match kind(theory, theory.type_of(part)) {
            Kind::Record(only) => pending.extend(terms::fields(theory, only, part)),
            _ if is_scalar(theory, theory.type_of(part)) => leaves.push(part),
            _ => {}
        }
    }
    leaves.reverse();
    leaves
}

/// None if the rule computes with anything but scalars and the fields of its variables.
fn clause(
    bench: &mut Workbench,
    model: &Model,
    rule: &Rule,
    leaves: &[Term],
    known: &[Term],
) -> Option<HornClause> {
    let system = &model.system;
    let mut at = |terms: &[Term], state: &[Term]| -> Vec<Term> {
        let moved: Vec<_> =
            terms.iter().map(|&term| system.at(bench.theory, term, state)).collect();
        moved.into_iter().map(|term| bench.normal(term)).collect()
    };
    let premise = rule.premise.as_ref().map(|state| at(leaves, state));
    let mut constraint = rule.premise.as_ref().map(|state| at(known, state)).unwrap_or_default();
    let head = match &rule.head {
        Head::State(next) => Some(at(leaves, next)),
        Head::Property(results) => {
            let property = system.property_of(bench.theory, results);
            constraint.push(bench.theory.not(property));
            None
        }
    };
    constraint.extend(&rule.guard);
    let constraint = bench.theory.and(&constraint);
    let constraint = bench.normal(constraint);
    let roots: Vec<_> =
        premise.iter().chain(&head).flatten().copied().chain([constraint]).collect();
    let unknowns = unknowns(bench.theory, &roots)?;
    let mut done = unknowns.into_iter().collect();
    let mut flat = |term: Term| certes_base::replace(bench.theory, term, &mut done);
    let constraint = flat(constraint);
    let [premise, head] =
        [premise, head].map(|terms| Some(terms?.into_iter().map(&mut flat).collect()));
    Some(HornClause::new(premise, constraint, head))
}

/// A variable for each scalar field, and for each test of an event's constructor.
fn unknowns(theory: &mut Theory, roots: &[Term]) -> Option<Vec<(Term, Term)>> {
    let mut unknowns = Vec::new();
    for term in theory.subterms(roots) {
        let is_of_data =
            theory.arguments(term).into_iter().any(|it| !is_scalar(theory, theory.type_of(it)));
        let is_leaf = match theory.op(term) {
            Op::Test(_) => is_of_data && terms::root(theory, theory.args(term)[0]).is_some(),
            Op::Call(_) => return None,
            _ => terms::root(theory, term).is_some(),
        };
        if is_leaf && is_scalar(theory, theory.type_of(term)) {
            unknowns.push((
                term,
                theory.var(&format!("field#{}", unknowns.len()), theory.type_of(term)),
            ));
        } else if !is_leaf && is_of_data {
            return None;
        }
    }
    Some(unknowns)
}
