//! The engines in turn, each for a slice of work that doubles with every round.

use crate::eval::Evaluator;
use crate::narrow::{Code, Progress, Search, Style};
use crate::testing::Campaign;
use crate::witness::{Subject, Witness};
use certes_base::{Budget, Model};
use certes_kernel::{Term, Theory};

const FIRST_SLICE: u64 = 2_000;
const LONGEST_SLICE: u64 = 500_000;
/// How many calls it may take to confirm what lazy evaluation found, beyond the slice's work.
const CONFIRMATION_FUEL: u64 = 20_000;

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
    let campaign = with_tests.then(|| Campaign::new(&mut evaluator, theory, claim));
    let code = Code::new(&mut evaluator, theory, &subject, budget);
    let searches =
        [Style::Size, Style::Depth, Style::Restarts].map(|style| Search::new(&code, style));
    let mut portfolio =
        Portfolio { evaluator, subject: &subject, campaign, searches: searches.into() };
    let witness = portfolio.run(budget)?;
    // What has been found is worth finishing, even if the work allowed for the search is used up.
    let finish = Budget::new(budget.time_left().max(std::time::Duration::from_millis(200)));
    let witness = portfolio.evaluator.shrink(&subject, witness, &finish);
    portfolio.evaluator.model(theory, &subject, &witness, &finish)
}

struct Portfolio<'a> {
    evaluator: Evaluator,
    subject: &'a Subject,
    campaign: Option<Campaign>,
    searches: Vec<Search<'a>>,
}

impl Portfolio<'_> {
    fn run(&mut self, budget: &Budget) -> Option<Witness> {
        let mut slice = FIRST_SLICE;
        while !budget.is_exhausted() && (self.campaign.is_some() || !self.searches.is_empty()) {
            let mut position = 0;
            while let Some(search) = self.searches.get_mut(position) {
                let progress = budget.limited(slice, || {
                    loop {
                        match search.run(budget) {
                            Ok(Progress::Candidate(witness))
                                if self
                                    .evaluator
                                    .replay(
                                        self.subject,
                                        &witness,
                                        CONFIRMATION_FUEL + slice,
                                        budget,
                                    )
                                    .is_none() => {}
                            progress => break progress,
                        }
                    }
                });
                match progress {
                    Ok(Progress::Candidate(witness)) => return Some(witness),
                    Ok(Progress::Finished { holds: true }) => return None,
                    Ok(Progress::Finished { holds: false }) => drop(self.searches.remove(position)),
                    Err(_) => position += 1,
                }
            }
            if let Some(campaign) = &mut self.campaign
                && let Ok(Some(witness)) =
                    budget.limited(slice, || campaign.run(&mut self.evaluator, u32::MAX, budget))
            {
                return Some(witness);
            }
            slice = (2 * slice).min(LONGEST_SLICE);
        }
        None
    }
}
