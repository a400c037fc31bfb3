//! Instances of universal theorems, wherever their triggers match.

use crate::simplify::Simplifier;
use crate::{Lemma, Result};
use certes_base::{Budget, Build, Inspect, Trigger, match_term};
use certes_kernel::{Op, Rule, Substitution, Term, Theorem, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_INSTANCES: usize = 2_000;

pub struct Instantiator {
    triggers: Vec<(Theorem, Trigger)>,
    /// The terms met so far, by operator.
    terms: FxHashMap<Op, Vec<Term>>,
    seen: FxHashSet<Term>,
    instances: FxHashSet<(Theorem, Substitution)>,
}

impl Instantiator {
    pub fn new(
        theory: &mut Theory,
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
        Ok(Self {
            triggers,
            terms: FxHashMap::default(),
            seen: FxHashSet::default(),
            instances: FxHashSet::default(),
        })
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
        let (mut found, mut pending) = (Vec::new(), roots);
        while let Some(term) = pending.pop() {
            if self.instances.len() >= MAX_INSTANCES || !self.seen.insert(term) {
                continue;
            }
            pending.extend(theory.args(term));
            self.terms.entry(theory.op(term)).or_default().push(term);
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
            let mut partial = extend(theory, &[Substitution::default()], first, &[term]);
            for &other in trigger.iter().filter(|&&other| other != first) {
                let candidates = self.terms.get(&theory.op(other)).map_or(&[][..], Vec::as_slice);
                budget.spend((partial.len() * candidates.len()) as u64)?;
                partial = extend(theory, &partial, other, candidates);
            }
            found.extend(partial);
        }
        Ok(found)
    }
}

fn extend(
    theory: &Theory,
    partial: &[Substitution],
    pattern: Term,
    terms: &[Term],
) -> Vec<Substitution> {
    let pairs = partial
        .iter()
        .flat_map(|substitution| terms.iter().map(move |&term| (substitution.clone(), term)));
    let matched = pairs.filter_map(|(mut extended, term)| {
        match_term(theory, pattern, term, &mut extended).then_some(extended)
    });
    matched.take(MAX_INSTANCES).collect()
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
