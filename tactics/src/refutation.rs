//! The search for a counterexample that runs beside a proof attempt. It goes through fixed stages
//! on a theory of its own, so that it finds the same values with or without a thread to itself.

use certes_base::{Budget, Counterexample, Model, Outcome};
use certes_kernel::{Term, Theory};
use certes_unroll::{Options, Unrolled, unroll};

const FIRST_WORK: u64 = 1_500_000;
const UNROLLING_WORK: u64 = 3_000_000;
const UNROLLING_STEPS: u32 = 400;

/// Has the kernel confirm a model.
pub(crate) fn confirmed(
    theory: &mut Theory,
    claim: Term,
    model: &Model,
    budget: &Budget,
) -> Option<Counterexample> {
    certes_refute::certify(theory, claim, model, &budget.fork_unmetered()).ok()
}

/// Like [`confirmed`], for a solver's model, whose values are seldom the smallest.
pub(crate) fn confirmed_small(
    theory: &mut Theory,
    claim: Term,
    model: Model,
    budget: &Budget,
) -> Option<Counterexample> {
    let shrinking = budget.fork_unmetered();
    let small = shrinking
        .limited(FIRST_WORK, || certes_refute::shrink(theory, claim, model.clone(), &shrinking));
    confirmed(theory, claim, &small, budget).or_else(|| confirmed(theory, claim, &model, budget))
}

/// Testing and narrowing, for so much work.
pub(crate) fn searched(
    theory: &mut Theory,
    claim: Term,
    work: u64,
    budget: &Budget,
) -> Option<Counterexample> {
    let model = budget.limited(work, || certes_refute::refute(theory, claim, budget))?;
    confirmed(theory, claim, &model, budget)
}

pub(crate) struct Refutation {
    pub theory: Theory,
    pub outcome: Option<Outcome>,
    claim: Term,
    options: Options,
    stage: u32,
}

impl Refutation {
    pub fn new(theory: Theory, claim: Term, options: Options) -> Self {
        Self {
            theory,
            outcome: None,
            claim,
            options: Options { steps: UNROLLING_STEPS, ..options },
            stage: 0,
        }
    }

    pub fn is_refuted(&self) -> bool {
        matches!(self.outcome, Some(Outcome::Refuted(_)))
    }

    /// Runs the next stage. From the third on, each is the first again with `work` to spend.
    pub fn advance(&mut self, work: u64, budget: &Budget) {
        let (theory, claim) = (&mut self.theory, self.claim);
        self.stage += 1;
        self.outcome = match self.stage {
            _ if self.outcome.is_some() => return,
            1 => searched(theory, claim, FIRST_WORK, budget).map(Outcome::Refuted),
            2 => match budget
                .limited(UNROLLING_WORK, || unroll(theory, claim, &self.options, budget))
            {
                Unrolled::Model(model) => {
                    confirmed_small(theory, claim, model, budget).map(Outcome::Refuted)
                }
                Unrolled::Proved(theorem) => Some(Outcome::Proved(theorem)),
                _ => None,
            },
            _ => searched(theory, claim, work, budget).map(Outcome::Refuted),
        };
    }

    /// Runs the stages that are left, the last with `work` to spend.
    pub fn finish(&mut self, work: u64, budget: &Budget) {
        for _ in self.stage.min(2)..3 {
            self.advance(work, budget);
        }
    }
}
