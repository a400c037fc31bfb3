//! Proof scripts. A script becomes a tree of tasks, each with the way that the script gives and
//! with ways that only take hints from it. The tree is searched in rounds of growing work.

mod describe;
mod engines;
mod evaluation;
mod goal;
mod induction;
mod kinds;
mod plan;
mod rewriting;
mod steps;

use crate::proof::Proof;
use crate::prover::Prover;
use crate::rules::Lemma;
use certes_base::Script;
use certes_kernel::Term;
use engines::Failures;
use goal::Goal;
use plan::Task;
use std::rc::Rc;
use std::sync::Arc;

const ROUNDS: u32 = 8;
/// From this round on, cited lemmas and theorems with no class are used wherever they match.
const ROUND_OF_RULES: u32 = 2;

/// What one engine gets for one goal.
fn work_of(round: u32) -> u64 {
    400_000 * 4u64.pow(round)
}

/// The state of one script's search.
struct Runner<'p, 'a> {
    prover: &'p mut Prover<'a>,
    failures: Failures,
    cited: Vec<Arc<Lemma>>,
    /// Where the script as written has stopped in this round.
    stuck: Option<String>,
}

impl Prover<'_> {
    /// `auto` as scripts have it: the waterfall in turn with unrolling, with and without induction.
    pub fn prove_by_search(&mut self, claim: Term, applied: &[Term]) -> Option<Rc<Proof>> {
        let notes = self.feedback.notes.len();
        let proof = self.prove_by_script(claim, applied, &Script::Auto);
        // The user wrote no script, and is told of none.
        self.feedback.notes.truncate(notes);
        self.feedback.stuck = None;
        proof
    }

    /// Proves a claim, with the instances that `[@@apply]` cites as its first hypotheses.
    pub fn prove_by_script(
        &mut self,
        claim: Term,
        applied: &[Term],
        script: &Script,
    ) -> Option<Rc<Proof>> {
        let uses = applied.iter().map(|&call| Box::new(Script::Use(call)));
        let script = uses.rfold(script.clone(), |rest, first| Script::Then(first, Box::new(rest)));
        let goal = Goal { conclusions: vec![self.theory.literal(claim)], ..Goal::default() };
        // The engines run many rounds of their own, and the caller wants to hear of ours.
        let mut between_rounds = std::mem::replace(&mut self.between_rounds, Box::new(|_, _| {}));
        let mut task = Task::root(goal, &script);
        let mut runner =
            Runner { prover: self, failures: Failures::default(), cited: Vec::new(), stuck: None };
        let mut solution = None;
        for round in 0..ROUNDS {
            between_rounds(round, work_of(round));
            if round == ROUND_OF_RULES {
                runner.prover.settings.use_reserve = true;
                runner.cited.iter().for_each(|lemma| runner.prover.install_as_forward(lemma));
            }
            solution = runner.solve(&mut task, round);
            let stuck = runner.stuck.take();
            runner.prover.feedback.stuck = stuck.or(runner.prover.feedback.stuck.take());
            if solution.is_some() || task.is_hopeless() || runner.prover.budget.is_exhausted() {
                break;
            }
        }
        self.between_rounds = between_rounds;
        let solution = solution?;
        self.feedback.stuck = None;
        self.feedback.notes.extend(solution.departure.map(describe::departure));
        Some(solution.proof)
    }
}
