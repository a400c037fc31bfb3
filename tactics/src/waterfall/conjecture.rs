//! Proves conjectures as lemmas of their own, once each, and remembers what became of them.

use super::Effort;
use crate::proof::Proof;
use crate::prover::{Found, Prover};
use crate::rules::{Lemma, Source};
use crate::sequent::{Sequent, atoms, instantiate};
use certes_base::{Build, Inspect, RuleClasses};
use certes_kernel::{Bindings, Literal};
use std::rc::Rc;
use std::sync::Arc;

/// A lemma heavier than this is too particular to be of use again.
const MAX_RULE_WEIGHT: u32 = 40;

/// What a conjecture gets however deep it stands.
const MIN_WORK: u64 = 150_000;

#[derive(Clone)]
pub(crate) enum Attempt {
    Proved(Arc<Lemma>),
    UnderWay,
    Failed { round: u32, inductions: u32, discover: bool },
}

impl Prover<'_> {
    /// The clause with its variables named by their order, and what the new names stand for.
    fn canonical(&mut self, clause: &[Literal]) -> (Vec<Literal>, Bindings) {
        let (mut forward, mut back) = (Bindings::new(), Bindings::new());
        for (position, variable) in self.theory.variables(&atoms(clause)).into_iter().enumerate() {
            let name = ["x", "y", "z", "u", "v", "w"]
                .get(position)
                .map_or_else(|| format!("x{position}"), |&name| name.into());
            let renamed = self.theory.var(&name, self.theory.type_of(variable));
            forward.insert(variable, renamed);
            back.insert(renamed, variable);
        }
        (instantiate(self.theory, clause, &forward.into()), back)
    }

    /// Proves a clause and makes rules of it by its form. The bindings take the lemma to the clause.
    pub fn conjecture(
        &mut self,
        clause: &[Literal],
        effort: Effort,
    ) -> Option<(Arc<Lemma>, Bindings)> {
        self.lemma(clause, effort, |prover, lemma, _| {
            let weight = lemma
                .clause
                .iter()
                .fold(0, |sum: u32, literal| sum.saturating_add(prover.weight(literal.atom())));
            if weight <= MAX_RULE_WEIGHT {
                prover.install(lemma, &RuleClasses { automatic: true, ..RuleClasses::default() });
            }
        })
    }

    /// Proves a clause, and calls `install` if it is new.
    pub fn lemma(
        &mut self,
        clause: &[Literal],
        effort: Effort,
        install: impl FnOnce(&mut Self, &Arc<Lemma>, &Bindings),
    ) -> Option<(Arc<Lemma>, Bindings)> {
        let (clause, renaming) = self.canonical(clause);
        match self.attempts.get(&clause) {
            Some(Attempt::Proved(lemma)) => return Some((lemma.clone(), renaming)),
            Some(Attempt::UnderWay) => return None,
            Some(&Attempt::Failed { round, inductions, discover })
                if round == self.settings.round
                    && inductions >= effort.inductions
                    && discover >= effort.discover =>
            {
                return None;
            }
            _ if self.budget.is_exhausted() => return None,
            _ => {}
        }
        self.debug(|prover| format!("try[{}] {}", effort.inductions, prover.show(&clause)));
        self.attempts.insert(clause.clone(), Attempt::UnderWay);
        self.feedback.depth += 1;
        // Several conjectures may fail before the one that is needed comes up.
        let (goal, outer) = (Sequent::new(clause.clone()), self.settings.allowance);
        let work = (outer / 4).max(MIN_WORK);
        self.settings.allowance = work;
        let proof = self.within(work, |prover| {
            prover.prove_whole(&goal, Effort::new(effort.inductions, effort.discover))
        });
        self.feedback.depth -= 1;
        self.settings.allowance = outer;
        self.debug(|prover| {
            format!(
                "{} {}",
                if proof.is_some() { "PROVED" } else { "failed" },
                prover.show(&clause)
            )
        });
        let Some(proof) = proof else {
            self.note_wish(&clause);
            let failed = Attempt::Failed {
                round: self.settings.round,
                inductions: effort.inductions,
                discover: effort.discover,
            };
            self.attempts.insert(clause, failed);
            return None;
        };
        let lemma = self.record(proof);
        self.attempts.insert(clause, Attempt::Proved(lemma.clone()));
        install(self, &lemma, &renaming);
        Some((lemma, renaming))
    }

    /// Keeps the goal of the search from being conjectured on the way to itself.
    pub fn mark_under_way(&mut self, clause: &[Literal]) {
        let (clause, _) = self.canonical(clause);
        self.attempts.entry(clause).or_insert(Attempt::UnderWay);
    }

    pub fn record(&mut self, proof: Rc<Proof>) -> Arc<Lemma> {
        let (index, clause) = (self.found.len(), proof.goal.literals.clone());
        let lemma = Arc::new(Lemma {
            name: format!("found_{}", index + 1),
            predicate: None,
            clause,
            source: Source::Found(index),
        });
        self.found.push(Found { lemma: lemma.clone(), proof, theorem: None });
        lemma
    }
}
