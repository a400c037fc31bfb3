//! The lemmas that obligations lean on, and the instances of them that are in use.

use crate::terms::recursive_calls;
use certes_base::{Inspect, match_term};
use certes_kernel::{Rule, Substitution, Term, Theorem, Theory};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LemmaId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstanceId(usize);

#[derive(Clone, Copy, Debug)]
enum Status {
    /// It has passed its tests.
    Guessed,
    Proved(Theorem),
    /// No proof was found with the work of this round.
    Shelved,
    False,
}

struct Lemma {
    claim: Term,
    /// Its largest call, if that has all its variables.
    trigger: Option<Term>,
    status: Status,
}

struct Instance {
    lemma: LemmaId,
    substitution: Substitution,
    formula: Term,
    /// Its largest call.
    subject: Option<Term>,
}

#[derive(Default)]
pub struct Lemmas {
    lemmas: Vec<Lemma>,
    instances: Vec<Instance>,
    /// The instances of the library's lemmas, which are too many to search.
    citations: FxHashMap<Term, InstanceId>,
}

fn largest_call(theory: &Theory, formula: Term) -> Option<Term> {
    let calls = recursive_calls(theory, &[formula]).into_iter();
    calls.max_by_key(|&call| theory.subterms(&[call]).len())
}

impl Lemmas {
    pub fn guess(&mut self, theory: &Theory, claim: Term) {
        let binds_all =
            |&call: &Term| theory.variables(&[call]).len() == theory.variables(&[claim]).len();
        let trigger = largest_call(theory, claim).filter(binds_all);
        self.lemmas.push(Lemma { claim, trigger, status: Status::Guessed });
    }

    /// Whether the formula is an instance of some lemma, believed or not.
    pub fn has_tried(&self, theory: &Theory, formula: Term) -> bool {
        let matches =
            |it: &Lemma| match_term(theory, it.claim, formula, &mut Substitution::default());
        self.lemmas.iter().any(matches)
    }

    /// The formula as an instance of a lemma that is believed.
    pub fn instance(&mut self, theory: &Theory, formula: Term) -> Option<InstanceId> {
        let is_same = |&id: &InstanceId| self.formula(id) == formula && self.is_believed(id);
        if let Some(known) = (0..self.instances.len()).map(InstanceId).find(is_same) {
            return Some(known);
        }
        let (position, substitution) =
            self.lemmas.iter().enumerate().find_map(|(position, lemma)| {
                let mut substitution = Substitution::default();
                (lemma.is_believed() && match_term(theory, lemma.claim, formula, &mut substitution))
                    .then_some((position, substitution))
            })?;
        let subject = largest_call(theory, formula);
        self.instances.push(Instance { lemma: LemmaId(position), substitution, formula, subject });
        Some(InstanceId(self.instances.len() - 1))
    }

    /// An instance of a theorem that the helper knows. `claim` is the call of its predicate.
    pub fn cite(
        &mut self,
        claim: Term,
        substitution: &Substitution,
        formula: Term,
    ) -> Option<InstanceId> {
        if !self.citations.contains_key(&formula) {
            let known = self.lemmas.iter().position(|lemma| lemma.claim == claim);
            let lemma = LemmaId(known.unwrap_or(self.lemmas.len()));
            if known.is_none() {
                self.lemmas.push(Lemma { claim, trigger: None, status: Status::Guessed });
            }
            let substitution = substitution.clone();
            self.citations.insert(formula, InstanceId(self.instances.len()));
            self.instances.push(Instance { lemma, substitution, formula, subject: None });
        }
        Some(self.citations[&formula]).filter(|&instance| self.is_believed(instance))
    }

    /// The believed instances that are about one of these calls.
    pub fn about(&mut self, theory: &mut Theory, calls: &[Term]) -> Vec<InstanceId> {
        let believed = self.lemmas.iter().filter(|lemma| lemma.is_believed());
        let triggered: Vec<_> = believed.filter_map(|it| Some((it.trigger?, it.claim))).collect();
        for (trigger, claim) in triggered {
            for &call in calls {
                let mut substitution = Substitution::default();
                if match_term(theory, trigger, call, &mut substitution)
                    && let Ok(formula) = theory.substitute(claim, &substitution)
                {
                    self.instance(theory, formula);
                }
            }
        }
        let is_about = |&id: &InstanceId| {
            self.is_believed(id)
                && self.instances[id.0].subject.is_some_and(|it| calls.contains(&it))
        };
        (0..self.instances.len()).map(InstanceId).filter(is_about).collect()
    }

    pub fn formula(&self, instance: InstanceId) -> Term {
        self.instances[instance.0].formula
    }

    pub fn is_believed(&self, instance: InstanceId) -> bool {
        self.lemmas[self.instances[instance.0].lemma.0].is_believed()
    }

    /// The lemma of an instance and its claim, if that is still a guess.
    pub fn unproved(&self, instance: InstanceId) -> Option<(LemmaId, Term)> {
        let id = self.instances[instance.0].lemma;
        matches!(self.lemmas[id.0].status, Status::Guessed).then_some((id, self.lemmas[id.0].claim))
    }

    pub fn note_proof(&mut self, lemma: LemmaId, theorem: Theorem) {
        self.lemmas[lemma.0].status = Status::Proved(theorem);
    }

    pub fn note_failure(&mut self, lemma: LemmaId, is_false: bool) {
        self.lemmas[lemma.0].status = if is_false { Status::False } else { Status::Shelved };
    }

    /// Believes again in the lemmas that were too hard, and says whether there are any.
    pub fn reconsider(&mut self) -> bool {
        let shelved =
            self.lemmas.iter_mut().filter(|lemma| matches!(lemma.status, Status::Shelved));
        shelved.map(|lemma| lemma.status = Status::Guessed).count() > 0
    }

    pub fn theorem(&self, theory: &mut Theory, instance: InstanceId) -> Option<Theorem> {
        let Instance { lemma, substitution, .. } = &self.instances[instance.0];
        let Status::Proved(theorem) = self.lemmas[lemma.0].status else { return None };
        theory.infer(Rule::Instantiate(theorem, substitution.clone())).ok()
    }
}

impl Lemma {
    fn is_believed(&self) -> bool {
        matches!(self.status, Status::Guessed | Status::Proved(_))
    }
}
