//! The engines in turn, each for a slice of work that doubles with every round.

use crate::eval::Evaluator;
use crate::narrow::{Code, Progress, Search, Style};
use crate::testing::Campaign;
use crate::witness::{Subject, Witness};
use certes_base::{Budget, Exhausted, Model};
use certes_kernel::{Term, Theory};
use std::time::Duration;

const FIRST_SLICE: u64 = 2_000;
const LONGEST_SLICE: u64 = 200_000;
/// How many calls it may take to confirm a candidate.
const SHORT_CONFIRMATION: u64 = 10_000;
const LONG_CONFIRMATION: u64 = 500_000;
/// How long shrinking may take when the time is up.
const GRACE: Duration = Duration::from_millis(200);

/// Searches with every engine until the budget ends, or until no input is left to try. The model
/// is shrunk. The same claim and the same work give the same model.
pub fn refute(theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Model> {
    search(theory, claim, true, budget)
}

/// The same, by narrowing alone.
pub fn narrow(theory: &mut Theory, claim: Term, budget: &Budget) -> Option<Model> {
    search(theory, claim, false, budget)
}

fn search(theory: &mut Theory, claim: Term, with_tests: bool, budget: &Budget) -> Option<Model> {
    let mut evaluator = Evaluator::new();
    let subject = Subject::new(&mut evaluator, theory, claim);
    let code = Code::new(&mut evaluator, theory, &subject, budget);
    let styles = [(Style::Size, 1), (Style::Depth, 1), (Style::Restarts, 2)];
    let mut engines = Vec::from(
        styles.map(|(style, share)| (Engine::Narrowing(Search::new(&code, style)), share)),
    );
    if with_tests {
        engines.insert(1, (Engine::Testing(Campaign::new(&mut evaluator, theory, claim)), 1));
    }
    let mut portfolio = Portfolio { evaluator, subject: &subject, rejections: 0 };
    let witness = portfolio.run(engines, budget)?;
    // What has been found is worth finishing, even if the work allowed for the search is used up.
    let finish = Budget::new(budget.time_left().max(GRACE));
    let witness = portfolio.evaluator.shrink(&subject, witness, &finish);
    portfolio.evaluator.model(theory, &subject, &witness, &finish)
}

enum Engine<'a> {
    Testing(Campaign),
    Narrowing(Search<'a>),
}

struct Portfolio<'a> {
    evaluator: Evaluator,
    subject: &'a Subject,
    /// How many candidates evaluation has not confirmed.
    rejections: u64,
}

impl Portfolio<'_> {
    /// Each engine comes with its share of a round.
    fn run(&mut self, mut engines: Vec<(Engine, u64)>, budget: &Budget) -> Option<Witness> {
        let mut slice = FIRST_SLICE;
        while !budget.is_exhausted() && !engines.is_empty() {
            let mut position = 0;
            while let Some((engine, share)) = engines.get_mut(position) {
                match self.turn(engine, slice * *share, budget) {
                    Ok(Progress::Candidate(witness)) => return Some(witness),
                    Ok(Progress::Finished { holds: true }) => return None,
                    Ok(Progress::Finished { holds: false }) => drop(engines.remove(position)),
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
            let work = budget.work_left().checked_sub(end + 1).ok_or(Exhausted)? + 1;
            let progress = budget.limited(work, || match engine {
                Engine::Narrowing(search) => search.run(budget),
                Engine::Testing(campaign) => campaign
                    .run(&mut self.evaluator, u32::MAX, budget)?
                    .map(Progress::Candidate)
                    .ok_or(Exhausted),
            })?;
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
