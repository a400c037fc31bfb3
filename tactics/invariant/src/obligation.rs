//! What one rule asks of one conjunct of an invariant, as a clause.

use crate::decide::Evidence;
use crate::finite_maps::call_of;
use crate::system::{Head, Rule, System};
use crate::terms::{has_conditional, include, is_recursive_call, leaves, root};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Term, Theory, Type};

/// How many terms a fact about all keys is used at.
const MAX_KEY_TERMS: usize = 10;

/// A rule by its position, and the conjunct that it must establish; none for the property.
pub type Task = (usize, Option<Term>);

/// A conjunct that is assumed of the state before a step.
#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub conjunct: Term,
    /// A term for each key variable.
    pub keys: Vec<Term>,
    /// As it stands in the clause.
    pub literal: Literal,
}

/// Why a task is done.
#[derive(Clone, Debug)]
pub struct Support {
    pub hypotheses: Vec<Hypothesis>,
    pub evidence: Evidence,
}

pub struct Obligation {
    /// The guard and the hypotheses, denied, and then the conclusion.
    pub clause: Vec<Literal>,
    pub hypotheses: Vec<Hypothesis>,
    /// The terms for the key variables at which the hypotheses are taken.
    pub key_choices: Vec<Vec<Term>>,
    /// The guard and the conclusion, in normal form.
    pub subject: Vec<Term>,
}

impl Obligation {
    pub fn of(
        bench: &mut Workbench,
        (system, keys): (&System, &[Term]),
        (rule, conjunct): (&Rule, Option<Term>),
        invariant: &[Term],
    ) -> Self {
        let conclusion = match (&rule.head, conjunct) {
            (Head::State(next), Some(conjunct)) => system.at(bench.theory, conjunct, next),
            (head, _) => system.property_of(bench.theory, head.terms()),
        };
        let subject: Vec<_> =
            [conclusion].iter().chain(&rule.guard).map(|&it| bench.normal(it)).collect();
        let theory = &mut *bench.theory;
        let key_choices = key_choices(theory, system, keys, &subject);
        let mut hypotheses: Vec<Hypothesis> = Vec::new();
        for (premise, &conjunct) in
            rule.premise.iter().flat_map(|it| invariant.iter().map(move |c| (it, c)))
        {
            let general = system.at(theory, conjunct, premise);
            let is_general = keys.iter().any(|&key| theory.occurs(key, conjunct));
            for choice in key_choices.iter().take(if is_general { usize::MAX } else { 1 }) {
                let instance = theory.instance(general, &crate::system::bind(keys, choice).into());
                let literal = !theory.literal(instance);
                if hypotheses.iter().all(|known| known.literal != literal) {
                    hypotheses.push(Hypothesis { conjunct, keys: choice.clone(), literal });
                }
            }
        }
        bench.budget.spend(5 * hypotheses.len() as u64).ok();
        let mut clause: Vec<_> = rule.guard.iter().map(|&guard| !theory.literal(guard)).collect();
        clause.extend(hypotheses.iter().map(|hypothesis| hypothesis.literal));
        clause.push(theory.literal(conclusion));
        Self { clause, hypotheses, key_choices, subject }
    }

    pub fn support(mut self, evidence: Evidence) -> Support {
        self.hypotheses.retain(|hypothesis| evidence.clause.contains(&hypothesis.literal));
        Support { hypotheses: self.hypotheses, evidence }
    }
}

/// Each way to give the key variables terms that the formulas use as keys. There is at least one.
fn key_choices(
    theory: &Theory,
    system: &System,
    keys: &[Term],
    formulas: &[Term],
) -> Vec<Vec<Term>> {
    if keys.is_empty() {
        return vec![Vec::new()];
    }
    let mut terms: Vec<_> =
        keys.iter().copied().filter(|&it| theory.occurs(it, formulas[0])).collect();
    for term in theory.subterms(formulas) {
        if theory.op(term) == Op::Apply && !has_conditional(theory, theory.args(term)[1]) {
            include(&mut terms, theory.args(term)[1]);
        } else if let Some(&[key, _]) = call_of(theory, term, "find") {
            include(&mut terms, key);
        } else if is_recursive_call(theory, term) && theory.type_of(term) == Type::BOOL {
            let sought = theory.args(term).iter().filter(|&&it| root(theory, it).is_some());
            sought.for_each(|&it| include(&mut terms, it));
        }
    }
    let tracked = system.tracked();
    for leaf in leaves(theory, formulas) {
        if root(theory, leaf).is_some_and(|variable| !tracked.contains(&variable)) {
            include(&mut terms, leaf);
        }
    }
    keys.iter().fold(vec![Vec::new()], |choices, &key| {
        let fitting = terms.iter().filter(|&&term| theory.type_of(term) == theory.type_of(key));
        let mut fitting: Vec<_> = fitting.copied().take(MAX_KEY_TERMS).collect();
        fitting.extend(fitting.is_empty().then_some(key));
        let extended = choices
            .iter()
            .flat_map(|chosen| fitting.iter().map(|&it| [&chosen[..], &[it]].concat()));
        extended.collect()
    })
}
