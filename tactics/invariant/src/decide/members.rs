//! What `List.for_all` and `List.exists` say of a particular member. These laws are too common to
//! be guessed each time. They are proved like any other lemma, if they are needed.

use super::lemmas::{InstanceId, Lemmas};
use crate::terms::{has_conditional, include, library};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory, Type};

/// How many members one list is asked about.
const MAX_MEMBERS: usize = 8;

/// The instances for the calls among some formulas: at the terms that a list is searched for, and
/// for a range of numbers at every key.
pub fn laws(theory: &mut Theory, lemmas: &mut Lemmas, formulas: &[Term]) -> Vec<InstanceId> {
    let names = ["List.for_all", "List.exists", "List.mem", "List.range"];
    let [for_all, exists, Some(mem), range] = names.map(|name| library(theory, name)) else {
        return Vec::new();
    };
    let subterms = theory.subterms(formulas);
    let mut instances = Vec::new();
    for &call in &subterms {
        let callee = theory.callee(call).filter(|&it| [for_all, exists].contains(&Some(it)));
        let (Some(callee), &[predicate, list]) = (callee, theory.args(call)) else { continue };
        let bounds =
            theory.callee(list).filter(|&it| Some(it) == range).map(|_| theory.arguments(list));
        let mut members = Vec::new();
        for &term in &subterms {
            let sought = match *theory.args(term) {
                [member, within] if theory.callee(term) == Some(mem) && within == list => member,
                [_, key] if theory.op(term) == Op::Apply && bounds.is_some() => key,
                [member, _] if theory.callee(term) == Some(mem) && bounds.is_some() => member,
                _ => continue,
            };
            if !has_conditional(theory, sought) {
                include(&mut members, sought);
            }
        }
        for member in members.into_iter().take(MAX_MEMBERS) {
            let law = |theory: &mut Theory, terms: &[Term]| {
                let is_member =
                    theory.term(Op::Call(mem), &[terms[2], terms[1]], Type::BOOL).ok()?;
                let (whole, one) =
                    (theory.rebuild(call, &terms[..2]), theory.apply(terms[0], terms[2]));
                let (given, then) =
                    if Some(callee) == for_all { (whole, one) } else { (one, whole) };
                let premise = theory.and(&[is_member, given]);
                Some(theory.implies(premise, then))
            };
            let terms = [("p", predicate), ("l", list), ("x", member)];
            let Some(instance) = instance(theory, lemmas, &terms, law) else { continue };
            instances.push(instance);
            let Some(bounds) = &bounds else { continue };
            let law = |theory: &mut Theory, terms: &[Term]| {
                let numbers = theory.rebuild(list, &terms[..2]);
                let is_member =
                    theory.term(Op::Call(mem), &[terms[2], numbers], Type::BOOL).ok()?;
                let within =
                    [theory.less_equal(terms[0], terms[2]), theory.less(terms[2], terms[1])];
                let within = theory.and(&within);
                Some(theory.implies(within, is_member))
            };
            let terms = [("low", bounds[0]), ("high", bounds[1]), ("x", member)];
            instances.extend(self::instance(theory, lemmas, &terms, law));
        }
    }
    instances
}

/// A law of variables with these names, at these terms. None if they do not fit it.
fn instance(
    theory: &mut Theory,
    lemmas: &mut Lemmas,
    terms: &[(&str, Term)],
    law: impl Fn(&mut Theory, &[Term]) -> Option<Term>,
) -> Option<InstanceId> {
    let formula = law(theory, &terms.iter().map(|pair| pair.1).collect::<Vec<_>>())?;
    if !lemmas.has_tried(theory, formula) {
        let variables = terms.iter().map(|&(name, term)| theory.var(name, theory.type_of(term)));
        let variables: Vec<_> = variables.collect();
        let claim = law(theory, &variables)?;
        lemmas.guess(theory, claim);
    }
    lemmas.instance(theory, formula)
}
