//! The searches that close a goal.

use super::goal::Goal;
use super::{ROUND_OF_RULES, Runner};
use crate::limits;
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_base::{Induction, Inspect, Script};
use certes_ground::Failure;
use certes_kernel::Literal;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub(super) enum Engine<'s> {
    /// The decision procedures, on the goal as it stands.
    Ground,
    /// Unrolling, for so many steps, or for more in each round.
    Unroll(Option<u32>),
    Evaluation,
    Waterfall(Option<&'s Induction>),
}

pub(super) enum Verdict<T> {
    Proved(T),
    /// More work may do it.
    Later,
    Never,
}

/// The last round in which an engine has failed on a clause. Different readings of a script often
/// come to the same goal.
#[derive(Default)]
pub(super) struct Failures(FxHashMap<Attempt, u32>);

#[derive(PartialEq, Eq, Hash)]
struct Attempt {
    engine: &'static str,
    unfolds_all: bool,
    clause: Vec<Literal>,
}

impl Failures {
    /// That the waterfall is not to be tried on this goal.
    pub fn of_waterfall(goal: &Sequent) -> Self {
        let mut clause = goal.literals.clone();
        clause.sort_unstable();
        let attempt = Attempt { engine: "waterfall", unfolds_all: false, clause };
        Self([(attempt, u32::MAX)].into_iter().collect())
    }
}

impl<'s> Engine<'s> {
    pub fn all_for(tactic: &'s Script) -> Vec<Self> {
        match tactic {
            Script::Decide | Script::Nonlinear => vec![Self::Ground, Self::Unroll(Some(0))],
            Script::Unroll(steps) => vec![Self::Unroll(Some(*steps))],
            Script::GroundEval => vec![Self::Evaluation],
            Script::Induct(induction) => {
                vec![Self::Ground, Self::Unroll(None), Self::Waterfall(Some(induction))]
            }
            _ => vec![Self::Ground, Self::Unroll(None), Self::Waterfall(None)],
        }
    }

    /// None if the engine's limit is not the round's.
    fn name(self) -> Option<&'static str> {
        match self {
            Self::Ground => Some("ground"),
            Self::Unroll(None) => Some("unroll"),
            Self::Unroll(Some(_)) => None,
            Self::Evaluation => Some("evaluation"),
            Self::Waterfall(_) => Some("waterfall"),
        }
    }
}

impl Runner<'_, '_> {
    pub(super) fn run(&mut self, engine: Engine, goal: &Goal, round: u32) -> Verdict<Rc<Proof>> {
        let sequent = goal.sequent(self.prover.theory);
        let mut clause = sequent.literals.clone();
        clause.sort_unstable();
        let key =
            engine.name().map(|engine| Attempt { engine, unfolds_all: goal.unfolds_all, clause });
        match key.as_ref().and_then(|key| self.failures.0.get(key)) {
            Some(&u32::MAX) => return Verdict::Never,
            Some(&failed) if failed >= round => return Verdict::Later,
            _ if self.prover.budget.is_exhausted() => return Verdict::Later,
            _ => {}
        }
        let context = self.prover.context.clone();
        let mut disabled = context.disabled.clone();
        if goal.unfolds_all {
            disabled = disabled.into_iter().filter(|it| context.cited.contains_key(it)).collect();
        }
        let verdict = self.prover.disabling(disabled, |prover| match engine {
            _ if round > 0 && is_false(prover, &sequent) => Verdict::Never,
            Engine::Ground => decide(prover, &sequent, limits::script_round(round)),
            Engine::Unroll(steps) => unroll(prover, &sequent, steps, round),
            Engine::Evaluation => prover
                .prove_by_evaluation(&sequent)
                .or_else(|| prover.prove_in_stages(&sequent))
                .map_or(Verdict::Never, Verdict::Proved),
            Engine::Waterfall(induction) => {
                let steering = induction.map_or(context.steering, |it| context.steering.with(it));
                let proof = prover.in_rounds(&sequent, round..round + 1, steering, None);
                proof.map_or(Verdict::Later, Verdict::Proved)
            }
        });
        let (failed, outcome) = match verdict {
            Verdict::Proved(_) => (None, "proved"),
            Verdict::Later => (Some(round), "later"),
            Verdict::Never => (Some(u32::MAX), "never"),
        };
        let name = engine.name().unwrap_or("bounded unroll");
        self.prover.debug(|prover| {
            format!("script {round} {name} {outcome}: {}", prover.show(&sequent.literals))
        });
        self.failures.0.extend(key.zip(failed));
        verdict
    }

    /// Whether the goal rests on a definition that the user has disabled.
    pub(super) fn has_disabled(&self, goal: &Goal) -> bool {
        let (theory, disabled) = (&*self.prover.theory, &self.prover.context.disabled);
        let is_folded = |it: &_| disabled.contains(it) && theory.definition(*it).is_some();
        !goal.unfolds_all
            && !disabled.is_empty()
            && theory.reachable_functions(&goal.atoms()).iter().any(is_folded)
    }
}

/// A cut, a generalisation or a dropped hypothesis can leave a goal that is false.
fn is_false(prover: &mut Prover, goal: &Sequent) -> bool {
    goal.hypotheses.is_empty()
        && prover.within(limits::SCRIPT_TESTING, |prover| {
            !prover.may_hold(&goal.literals) && !prover.budget.is_exhausted()
        })
}

pub(super) fn decide(prover: &mut Prover, goal: &Sequent, work: u64) -> Verdict<Rc<Proof>> {
    let budget = prover.budget;
    match budget.limited(work, || certes_ground::prove(prover.theory, &goal.literals, &[], budget))
    {
        Ok(theorem) => {
            Verdict::Proved(Proof::leaf(goal, Reason::Decision, vec![Fact::Theorem(theorem)]))
        }
        Err(Failure::Exhausted) => Verdict::Later,
        Err(_) => Verdict::Never,
    }
}

fn unroll(
    prover: &mut Prover,
    goal: &Sequent,
    steps: Option<u32>,
    round: u32,
) -> Verdict<Rc<Proof>> {
    // Theorems with no class may be what is missing, or may swamp the solver; rounds alternate.
    let use_reserve = steps.is_none() && round >= ROUND_OF_RULES && round.is_multiple_of(2);
    prover.within(limits::script_round(round), |prover| {
        match prover.unrolled(goal, steps.unwrap_or(6 << round), use_reserve) {
            Some(proof) => Verdict::Proved(proof),
            None if steps.is_some() && !prover.budget.is_exhausted() => Verdict::Never,
            None => Verdict::Later,
        }
    })
}
