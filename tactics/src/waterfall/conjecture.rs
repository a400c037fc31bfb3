//! Proves conjectures as lemmas of their own, once each, and remembers what became of them.

use super::Effort;
use crate::limits;
use crate::proof::Proof;
use crate::prover::{Found, Prover};
use crate::rules::{Lemma, Source};
use crate::sequent::{Sequent, atoms, instantiate};
use certes_base::{Build, Inspect, RuleClasses};
use certes_kernel::{Bindings, Literal, Op, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

/// A lemma heavier than this is too particular to be of use again.
const MAX_RULE_WEIGHT: u32 = 40;
/// A conclusion as light as this is worth a try even if it looks like divergence.
const SMALL_WEIGHT: u32 = 16;

/// What the waterfall has tried.
#[derive(Default)]
pub(crate) struct Conjectures {
    /// What became of each, by its clause with canonical variables.
    pub(super) attempts: FxHashMap<Vec<Literal>, Attempt>,
    /// The claims being proved, outermost first, simplified and with canonical variables.
    under_way: Vec<Vec<Literal>>,
    /// The claims that induction without discovery has had its turn at, each with the round.
    pub(super) tried_plainly: FxHashSet<(u32, Vec<Literal>)>,
}

#[derive(Clone)]
pub(crate) enum Attempt {
    Proved(Arc<Lemma>),
    UnderWay,
    Failed { round: u32, inductions: u32, discover: bool },
}

/// Whether deleting symbols from `large` can give `small`, with all variables alike.
fn embeds(theory: &Theory, small: Term, large: Term, steps: &mut u32) -> bool {
    *steps = steps.saturating_sub(1);
    let (ours, theirs) = (theory.args(small), theory.args(large));
    let coupled = theory.op(small) == theory.op(large) && ours.len() == theirs.len();
    *steps > 0
        && ((theory.is_variable(small) && theory.is_variable(large))
            || (coupled && ours.iter().zip(theirs).all(|(&a, &b)| embeds(theory, a, b, steps)))
            || (coupled
                && theory.op(small) == Op::Equal
                && embeds(theory, ours[0], theirs[1], steps)
                && embeds(theory, ours[1], theirs[0], steps))
            || theirs.iter().any(|&part| embeds(theory, small, part, steps)))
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
                prover
                    .installer()
                    .install(lemma, &RuleClasses { automatic: true, ..RuleClasses::default() });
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
        match self.conjectures.attempts.get(&clause) {
            Some(Attempt::Proved(lemma)) => return Some((lemma.clone(), renaming)),
            Some(Attempt::UnderWay) => return None,
            Some(&Attempt::Failed { round, inductions, discover })
                if round == effort.round
                    && inductions >= effort.inductions
                    && discover >= effort.discover =>
            {
                return None;
            }
            _ if self.budget.is_exhausted() => return None,
            _ => {}
        }
        self.debug(|prover| format!("try[{}] {}", effort.inductions, prover.show(&clause)));
        self.conjectures.attempts.insert(clause.clone(), Attempt::UnderWay);
        // Several conjectures may fail before the one that is needed comes up.
        let (goal, allowance) =
            (Sequent::new(clause.clone()), (effort.allowance / 4).max(limits::CONJECTURE));
        let own = Effort { allowance, depth: effort.depth + 1, is_frozen: false, ..effort };
        let proof = self.within(allowance, |prover| {
            prover.prove_whole(&goal, own.nested(effort.inductions, effort.discover))
        });
        self.debug(|prover| {
            format!(
                "{} {}",
                if proof.is_some() { "PROVED" } else { "failed" },
                prover.show(&clause)
            )
        });
        let Some(proof) = proof else {
            if effort.depth == 0 {
                self.note_wish(&clause);
            }
            let failed = Attempt::Failed {
                round: effort.round,
                inductions: effort.inductions,
                discover: effort.discover,
            };
            self.conjectures.attempts.insert(clause, failed);
            return None;
        };
        let lemma = self.record(proof);
        self.conjectures.attempts.insert(clause, Attempt::Proved(lemma.clone()));
        install(self, &lemma, &renaming);
        Some((lemma, renaming))
    }

    /// Keeps the goal of the search from being conjectured on the way to itself.
    pub fn mark_under_way(&mut self, clause: &[Literal]) {
        let (clause, _) = self.canonical(clause);
        self.conjectures.attempts.entry(clause).or_insert(Attempt::UnderWay);
    }

    pub(super) fn is_under_way(&mut self, clause: &[Literal]) -> bool {
        let (clause, _) = self.canonical(clause);
        self.conjectures.under_way.contains(&clause)
    }

    pub(super) fn while_under_way<T>(
        &mut self,
        clause: &[Literal],
        job: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (clause, _) = self.canonical(clause);
        self.conjectures.under_way.push(clause);
        let result = job(self);
        self.conjectures.under_way.pop();
        result
    }

    /// Whether a conjecture is a claim under way with more terms wrapped round its parts. Induction
    /// on it tends to lead to a still larger one.
    pub(super) fn diverges(&mut self, clause: &[Literal], effort: Effort) -> bool {
        let Some(conclusion) = clause.last().map(|last| last.atom()) else { return false };
        let weight = self.weight(conclusion);
        let earlier = self.conjectures.under_way.iter().filter_map(|claim| claim.last());
        let embedded = earlier
            .filter(|last| {
                weight <= 4 * MAX_RULE_WEIGHT
                    && embeds(self.theory, last.atom(), conclusion, &mut 2_000)
            })
            .count();
        embedded > usize::from(weight <= SMALL_WEIGHT || effort.round >= 3)
    }

    pub fn record(&mut self, proof: Rc<Proof>) -> Arc<Lemma> {
        let (index, clause) = (self.learned.found.len(), proof.goal.literals.clone());
        let lemma = Lemma::new(format!("found_{}", index + 1), None, clause, Source::Found(index));
        self.learned.found.push(Found { lemma: lemma.clone(), proof, theorem: None });
        lemma
    }
}
