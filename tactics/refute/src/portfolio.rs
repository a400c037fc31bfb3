//! The engines in turn, each for a slice of work that grows from round to round.

use crate::blast::{Blaster, Numbers};
use crate::eval::Evaluator;
use crate::expression::Code;
use crate::narrow::{Search, Style};
use crate::testing::Campaign;
use crate::witness::{Progress, Subject, Witness};
use certes_base::{Budget, Exhausted, Inspect, Model};
use certes_kernel::{Term, Termination, Theory};
use std::time::Duration;

const FIRST_SLICE: i64 = 2_000;
const LONGEST_SLICE: i64 = 50_000;
/// How many calls it may take to confirm a candidate.
const SHORT_CONFIRMATION: u64 = 5_000;
const LONG_CONFIRMATION: u64 = 250_000;
/// How long shrinking may take when the time is up.
const GRACE: Duration = Duration::from_millis(200);

/// Searches with every engine until the budget ends, or until no input is left to try. The model
/// is shrunk. The same claim and the same work give the same model.
pub fn refute(theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Model> {
    search(theory, claim, true, budget)
}

/// The same, without random testing.
pub fn narrow(theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Model> {
    search(theory, claim, false, budget)
}

fn search(theory: &mut Theory, claim: Term, with_tests: bool, budget: &Budget) -> Option<Model> {
    let mut evaluator = Evaluator::new();
    let subject = Subject::new(&mut evaluator, theory, claim);
    let code = Code::new(&mut evaluator, theory, &subject, budget);
    let styles = [(Style::Size, 1), (Style::Depth, 1), (Style::Restarts, 2)];
    let mut engines = Vec::from(
        styles.map(|(style, share)| (Engine::Narrowing(Search::new(&code, style).into()), share)),
    );
    // Where a recursion may not end, it is most often on a negative number, and every such path
    // would be in the circuit.
    let mut groups = theory
        .reachable_functions(&[claim])
        .into_iter()
        .filter_map(|function| theory.group(function));
    let may_not_end = groups.any(|group| matches!(group.termination, Termination::Assumed(_)));
    // Whoever leaves testing out has asked for symbolic evaluation.
    let share = if with_tests { 1 } else { 3 };
    let mut blast = |numbers, share| {
        engines.push((Engine::Blasting(Blaster::new(&code, numbers)), share));
    };
    if !code.has_numeric_inputs() {
        blast(Numbers::Natural, 2 * share);
    } else {
        blast(Numbers::Natural, share);
        (!may_not_end).then(|| blast(Numbers::Assorted, share));
    }
    if with_tests {
        engines
            .insert(1, (Engine::Testing(Campaign::new(&mut evaluator, theory, claim).into()), 1));
    }
    let mut portfolio = Portfolio { evaluator, subject: &subject, rejections: 0 };
    let witness = portfolio.run(engines, budget)?;
    // What has been found is worth finishing, even if the work allowed for the search is used up.
    let finish = Budget::new(budget.time_left().max(GRACE));
    let witness = portfolio.evaluator.shrink(&subject, witness, &finish);
    portfolio.evaluator.model(theory, &subject, &witness, &finish)
}

enum Engine<'a> {
    Testing(Box<Campaign>),
    Narrowing(Box<Search<'a>>),
    Blasting(Blaster<'a>),
}

struct Portfolio<'a> {
    evaluator: Evaluator,
    subject: &'a Subject,
    /// How many candidates evaluation has not confirmed.
    rejections: u64,
}

impl Portfolio<'_> {
    /// Each engine comes with its share of a round. What it leaves unused it keeps, and what it
    /// overdraws it repays.
    fn run(&mut self, engines: Vec<(Engine, i64)>, budget: &Budget) -> Option<Witness> {
        let mut accounts: Vec<_> =
            engines.into_iter().map(|(engine, share)| (engine, share, 0)).collect();
        let mut slice = FIRST_SLICE;
        while !budget.is_exhausted() && !accounts.is_empty() {
            let mut position = 0;
            while let Some((engine, share, balance)) = accounts.get_mut(position) {
                *balance += slice * *share;
                let before = budget.work_left();
                let progress = self.turn(engine, u64::try_from(*balance).unwrap_or(0), budget);
                *balance = balance.saturating_sub_unsigned(before - budget.work_left());
                match progress {
                    Ok(Progress::Candidate(witness)) => return Some(witness),
                    Ok(Progress::Finished { holds: true }) => return None,
                    Ok(Progress::Finished { holds: false }) => drop(accounts.remove(position)),
                    Err(Exhausted) => position += 1,
                }
            }
            slice = (2 * slice).min(LONGEST_SLICE);
        }
        None
    }

    /// Runs one engine for so much work. A candidate that comes back has been confirmed.
    fn turn(
        &mut self,
        engine: &mut Engine,
        work: u64,
        budget: &Budget,
    ) -> Result<Progress, Exhausted> {
        let end = budget.work_left().saturating_sub(work);
        loop {
            let work =
                budget.work_left().checked_sub(end).filter(|&work| work > 0).ok_or(Exhausted)?;
            let progress = match engine {
                Engine::Narrowing(search) => budget.limited(work, || search.run(budget))?,
                Engine::Blasting(blaster) => blaster.run(work, budget)?,
                Engine::Testing(campaign) => {
                    let found = budget
                        .limited(work, || campaign.run(&mut self.evaluator, u32::MAX, budget))?;
                    Progress::Candidate(found.ok_or(Exhausted)?)
                }
            };
            match &progress {
                Progress::Candidate(witness) if !self.confirms(witness, budget) => {
                    self.rejections += 1
                }
                _ => return Ok(progress),
            }
        }
    }

    /// Strict evaluation may not end where lazy evaluation does, so the more often it has failed,
    /// the more rarely it is given long.
    fn confirms(&mut self, witness: &Witness, budget: &Budget) -> bool {
        let is_patient = (self.rejections + 1).is_power_of_two();
        let fuel = if is_patient { LONG_CONFIRMATION } else { SHORT_CONFIRMATION };
        self.evaluator.replay(self.subject, witness, fuel, budget).is_some()
    }
}
