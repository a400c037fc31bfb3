//! Instances of universal theorems, wherever their triggers match.

use crate::simplify::Simplifier;
use crate::{Lemma, Result};
use certes_base::{Budget, Build, Inspect, Terms, Trigger, disjuncts};
use certes_kernel::{Rule, Substitution, Term, Theorem, Theory};
use rustc_hash::FxHashSet;

const MAX_INSTANCES: usize = 2_000;

pub struct Instantiator {
    triggers: Vec<(Theorem, Trigger)>,
    /// The terms met so far.
    terms: Terms,
    instances: FxHashSet<(Theorem, Substitution)>,
}

impl Instantiator {
    pub fn new(
        theory: &mut Theory,
        goal: Term,
        lemmas: &[Lemma],
        disabled: &[certes_kernel::Function],
        budget: &Budget,
    ) -> Result<Self> {
        let (mut triggers, mut simplifier) = (Vec::new(), Simplifier::new(disabled, budget));
        for lemma in lemmas {
            let given = if lemma.triggers.is_empty() {
                infer_triggers(theory, lemma.theorem)
            } else {
                lemma.triggers.clone()
            };
            for mut trigger in given {
                // Patterns meet terms whose arguments are simplified.
                for pattern in &mut trigger {
                    let arguments = theory.arguments(*pattern).into_iter();
                    let arguments = arguments.map(|argument| simplifier.simplify(theory, argument));
                    let arguments = arguments.collect::<Result<Vec<_>>>()?;
                    *pattern = theory.rebuild(*pattern, &arguments);
                }
                triggers.push((lemma.theorem, trigger));
            }
        }
        let mut terms = Terms::default();
        terms.deny(theory, &disjuncts(theory, &[theory.literal(goal)]));
        Ok(Self { triggers, terms, instances: FxHashSet::default() })
    }

    /// The instances that have a match among the subterms of `roots` that are new.
    pub fn instances(
        &mut self,
        theory: &mut Theory,
        roots: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Theorem>> {
        if self.triggers.is_empty() {
            return Ok(Vec::new());
        }
        let (mut found, known) = (Vec::new(), self.terms.all().len());
        self.terms.extend(theory, &roots);
        for &term in self.terms.all()[known..].iter().rev() {
            if self.instances.len() >= MAX_INSTANCES {
                break;
            }
            for (theorem, trigger) in &self.triggers {
                for substitution in self.matches(theory, trigger, term, budget)? {
                    if self.instances.insert((*theorem, substitution.clone())) {
                        found.push(theory.infer(Rule::Instantiate(*theorem, substitution))?);
                    }
                }
            }
        }
        Ok(found)
    }

    /// The matches of a trigger that take one of its patterns to the term.
    fn matches(
        &self,
        theory: &Theory,
        trigger: &Trigger,
        term: Term,
        budget: &Budget,
    ) -> Result<Vec<Substitution>> {
        let mut found = Vec::new();
        for &first in trigger.iter().filter(|&&pattern| theory.op(pattern) == theory.op(term)) {
            let others: Vec<_> = trigger.iter().copied().filter(|&other| other != first).collect();
            let candidates = others.iter().map(|&other| self.terms.headed(theory.op(other)).len());
            let work = candidates.sum::<usize>() as u64;
            for instance in self.terms.matches_at(theory, first, term, &Substitution::default()) {
                budget.spend(work)?;
                found.extend(self.terms.matches(theory, &others, instance, MAX_INSTANCES));
            }
        }
        Ok(found)
    }
}

/// Each innermost call that has all the theorem's variables; failing that, calls that have them
/// between them.
fn infer_triggers(theory: &Theory, theorem: Theorem) -> Vec<Trigger> {
    let atoms: Vec<_> = theory.clause(theorem).iter().map(|literal| literal.atom()).collect();
    let wanted = theory.variables(&atoms).len();
    let (mut alone, mut together): (Trigger, Trigger) = Default::default();
    for call in theory.subterms(&atoms).into_iter().filter(|&term| theory.callee(term).is_some()) {
        if theory.variables(&[call]).len() == wanted
            && !alone.iter().any(|&inner| theory.occurs(inner, call))
        {
            alone.push(call);
        }
        let extended = [&together[..], &[call]].concat();
        if theory.variables(&extended).len() > theory.variables(&together).len() {
            together = extended;
        }
    }
    if alone.is_empty() && theory.variables(&together).len() == wanted {
        return vec![together];
    }
    alone.into_iter().map(|call| vec![call]).collect()
}
