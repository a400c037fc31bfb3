//! Lemma discovery. Where a goal is stuck on a term, test data suggests what the term equals or
//! implies; the guesses that survive testing are proved on demand and become rules.

mod algebra;
mod auxiliary;
mod fit;
mod injectivity;
mod logical;
mod multiset;
mod numeric;
mod patterns;
mod peano;
mod pool;
mod signature;
mod sorted;
mod survey;
mod synthesis;

use crate::proof::Proof;
use crate::prover::Prover;
use crate::rules::Lemma;
use crate::sequent::Sequent;
use crate::waterfall::{Effort, Step, Verdict};
use certes_kernel::{Literal, Term, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Exploration {
    signature: signature::Signature,
    pools: FxHashMap<Vec<Term>, Rc<pool::Pool>>,
    /// What is guessed of each pattern, best first.
    guesses: FxHashMap<Term, Rc<Vec<Guess>>>,
    /// The patterns that a proved rule rewrites away.
    settled: FxHashSet<Term>,
    redundant: FxHashSet<Vec<Literal>>,
    countings: Vec<multiset::Counting>,
    /// For each type of lists, the call that counts an element.
    occurrences: FxHashMap<Type, Term>,
    /// The concatenations by which a partition or a tree comes to be a list.
    joins: Vec<(auxiliary::List, Term)>,
    /// The relations that have been lifted to lists, each way round.
    lifted: FxHashMap<(Type, Term, bool), Term>,
    /// For each type of lists, the order by which two can be compared, if one has been found.
    sortings: FxHashMap<Type, Option<sorted::Sorting>>,
    /// The goals whose numbers and copies have been looked for.
    recognized: FxHashSet<Vec<Term>>,
    /// Whether the auxiliary functions have been defined.
    invented: bool,
    /// Auxiliary functions that no guess should mention.
    hidden: Vec<certes_kernel::Function>,
}

#[derive(Clone)]
struct Guess {
    clause: Vec<Literal>,
    usage: Usage,
    /// The first round of the search in which it is worth proving.
    round: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Usage {
    /// An equation from left to right, which leaves nothing more to say of its pattern.
    Replace,
    /// A rewrite rule under conditions.
    Rewrite,
    /// A fact for the solver wherever the pattern stands.
    Inform,
}

pub(crate) struct Discover;

impl Step for Discover {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        if prover.discover(goal, effort) {
            prover.solve(goal, effort).map_or(Verdict::Failed, Verdict::Proved)
        } else {
            Verdict::Pass
        }
    }
}

impl Prover<'_> {
    /// What is looked for before a round of the waterfall.
    pub fn open_round(&mut self, roots: &[Term], effort: Effort) {
        if effort.round > 0 && self.exploration.recognized.insert(roots.to_vec()) {
            self.recognize_numbers(roots, effort);
            self.recognize_copies(effort);
        }
        if effort.round == 2 {
            self.invent_auxiliaries(effort);
        }
        if effort.round >= 2 && effort.steering.max_inductions.is_none() {
            let surveying = effort.nested(effort.round, true);
            self.within(effort.allowance, |prover| prover.survey(roots, surveying));
        }
    }

    /// Proves a claim by way of another that says the same.
    pub fn by_schema(&mut self, simple: &Sequent, effort: Effort) -> Option<Rc<Proof>> {
        if let Some(counted) = self.by_counting(simple) {
            let (left, prove) = (self.budget.work_left(), |prover: &mut Self| {
                counted.complete(simple, |goal| prover.prove_whole(&goal, effort))
            });
            if let Some(proof) = self.within(left / 4 * 3, prove) {
                return Some(proof);
            }
        }
        self.prove_by_sorting(simple, effort)
    }

    /// Whether a new lemma about a term of the goal has been proved.
    pub fn discover(&mut self, goal: &Sequent, effort: Effort) -> bool {
        if !effort.discover || effort.inductions == 0 {
            return false;
        }
        self.extend_signature(&goal.atoms());
        // Terms that only an idle hypothesis has come last, and only in their general shapes.
        let essential = &Sequent::new(self.essential(&goal.literals));
        if self.discover_injectivity(essential, effort) {
            return true;
        }
        let ((general, special), (others, _)) =
            (self.patterns_of(essential, effort), self.patterns_of(goal, effort));
        let patterns = [general, special, others].concat();
        // A guess that has failed before waits until all the others have had their turn.
        let mut explore =
            |is_retry| patterns.iter().any(|&pattern| self.explore(pattern, is_retry, effort));
        explore(false) || explore(true) || self.discover_algebra(essential, effort)
    }

    fn explore(&mut self, pattern: Term, is_retry: bool, effort: Effort) -> bool {
        if self.exploration.settled.contains(&pattern) {
            return false;
        }
        let mut guesses = self.guesses_of(pattern).to_vec();
        guesses.retain(|guess| self.has_failed(&guess.clause) == is_retry);
        self.try_guesses(pattern, &guesses, effort)
    }

    fn guesses_of(&mut self, pattern: Term) -> Rc<Vec<Guess>> {
        if self.budget.is_exhausted() {
            return Rc::default();
        }
        let guesses = match self.exploration.guesses.get(&pattern) {
            Some(known) => known.clone(),
            None => Rc::new(self.budget.unmetered(|| self.guesses(pattern))),
        };
        self.exploration.guesses.insert(pattern, guesses.clone());
        guesses
    }

    fn try_guesses(&mut self, pattern: Term, guesses: &[Guess], effort: Effort) -> bool {
        let (mut new, round) = (false, effort.round);
        for guess in guesses.iter().filter(|guess| guess.round <= round) {
            if guess.usage == Usage::Inform && self.is_redundant(&guess.clause, effort) {
                continue;
            }
            let proved = self.lemma(&guess.clause, effort, |prover, lemma, renaming| {
                new = true;
                prover.adopt(lemma, guess.usage, pattern, renaming);
            });
            if proved.is_some() && guess.usage == Usage::Replace {
                self.exploration.settled.insert(pattern);
                break;
            }
        }
        new
    }

    /// Whether the solver needs no new fact to see the clause.
    fn is_redundant(&mut self, clause: &[Literal], effort: Effort) -> bool {
        if !self.exploration.redundant.contains(clause)
            && self.decide(&Sequent::new(clause.to_vec()), effort).is_some()
        {
            self.exploration.redundant.insert(clause.to_vec());
        }
        self.exploration.redundant.contains(clause)
    }

    fn adopt(
        &mut self,
        lemma: &Arc<Lemma>,
        usage: Usage,
        pattern: Term,
        renaming: &certes_kernel::Bindings,
    ) {
        let inverse: certes_kernel::Bindings =
            renaming.iter().map(|(&new, &old)| (old, new)).collect();
        let pattern = certes_base::Build::instance(self.theory, pattern, &inverse.into());
        if usage != Usage::Inform {
            self.install_oriented(lemma);
        }
        // A fact about the size of a Peano number also bears on the number where it stands alone.
        if usage == Usage::Inform || self.learned.peano.contains_key(&self.theory.type_of(pattern))
        {
            self.install_forward(lemma, pattern);
        }
    }
}
