//! Proof scripts. A script becomes a tree of tasks, each with the way that the script gives and
//! with ways that only take hints from it. The tree is searched in rounds of growing work.

mod engines;
mod evaluation;
mod goal;
mod induction;
mod kinds;
mod plan;
mod quantifiers;
mod rewriting;
mod stepping;
mod steps;

pub use stepping::goals_at_marker;

use crate::proof::Proof;
use crate::prover::Prover;
use crate::rules::Lemma;
use crate::sequent::Sequent;
use certes_advice::scripts as describe;
use certes_base::{Hints, Script, Strategy};
use certes_kernel::Term;
use engines::Failures;
use goal::Goal;
use plan::{Solution, Task};
use std::rc::Rc;
use std::sync::Arc;

const ROUNDS: u32 = 8;
/// From this round on, cited lemmas and theorems with no class are used wherever they match.
const ROUND_OF_RULES: u32 = 2;

/// The state of one script's search.
struct Runner<'p, 'a> {
    prover: &'p mut Prover<'a>,
    failures: Failures,
    cited: Vec<Arc<Lemma>>,
    /// Where the script as written has stopped in this round.
    stuck: Option<String>,
}

impl Prover<'_> {
    /// Proves the disjuncts of a claim as its hints say.
    pub fn prove_with_hints(&mut self, claim: Term, hints: &Hints) -> Option<Rc<Proof>> {
        match &hints.strategy {
            Strategy::Script(script) => self.prove_by_script(claim, &hints.apply, script),
            _ => self.prove_by_waterfall(claim, hints),
        }
    }

    /// Proves a claim, with the instances that `[@@apply]` cites as its first hypotheses.
    pub fn prove_by_script(
        &mut self,
        claim: Term,
        applied: &[Term],
        script: &Script,
    ) -> Option<Rc<Proof>> {
        let solution = self.follow_script(claim, applied, script, Failures::default())?;
        self.feedback.stuck = None;
        self.feedback.notes.extend(solution.departure.map(describe::departure));
        Some(solution.proof)
    }

    /// What `auto` tries in a script, but for the waterfall on the claim as it stands.
    pub fn prove_beside_waterfall(&mut self, claim: Term, applied: &[Term]) -> Option<Rc<Proof>> {
        let failures = Failures::of_waterfall(&Sequent::of(self.theory, claim));
        let solution = self.follow_script(claim, applied, &Script::Auto, failures)?;
        let departure = solution.departure.filter(|&tactic| tactic == describe::DISABLE);
        self.feedback.notes.extend(departure.map(describe::departure));
        Some(solution.proof)
    }

    fn follow_script(
        &mut self,
        claim: Term,
        applied: &[Term],
        script: &Script,
        failures: Failures,
    ) -> Option<Solution> {
        let uses = applied.iter().map(|&call| Box::new(Script::Use(call)));
        let script = uses.rfold(script.clone(), |rest, first| Script::Then(first, Box::new(rest)));
        let goal = Goal { conclusions: vec![self.theory.literal(claim)], ..Goal::default() };
        let mut task = Task::root(goal, &script);
        let mut runner = Runner { prover: self, failures, cited: Vec::new(), stuck: None };
        for round in 0..ROUNDS {
            if round == ROUND_OF_RULES {
                runner.prover.learned.rules.is_reserve_open = true;
                runner
                    .cited
                    .iter()
                    .for_each(|lemma| runner.prover.installer().install_as_forward(lemma));
            }
            let solution = runner.solve(&mut task, round);
            if let Some(stuck) = runner.stuck.take() {
                runner.prover.feedback.stuck = Some(stuck);
            }
            if solution.is_some() || task.is_hopeless() || runner.prover.budget.is_exhausted() {
                return solution;
            }
        }
        None
    }
}
