//! Which engines a goal gets, and in what order.

use crate::prover::Prover;
use crate::{Knowledge, TraceLine};
use certes_base::{Budget, Build, Goal, GoalKind, Outcome};
use certes_kernel::Theory;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How many threads one goal may use.
    pub threads: usize,
    /// Whether to tell the story of the proof.
    pub trace: bool,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub outcome: Outcome,
    pub notes: Vec<String>,
    /// The lemmas that the proof discovered and needs, as IML.
    pub lemmas: Vec<String>,
    pub trace: Vec<TraceLine>,
}

impl From<Outcome> for Report {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, notes: Vec::new(), lemmas: Vec::new(), trace: Vec::new() }
    }
}

/// Proves or refutes a goal. For an `instance` the outcome is about the negated claim.
pub fn prove(
    theory: &mut Theory,
    knowledge: &Knowledge,
    goal: &Goal,
    options: &Options,
    budget: &Budget,
) -> Report {
    let claim = if goal.kind == GoalKind::Instance { theory.not(goal.claim) } else { goal.claim };
    let mut tester = certes_refute::Tester::new();
    let model = tester
        .falsify(theory, claim, 200, budget)
        .and_then(|witness| tester.model(theory, claim, &witness, budget));
    if let Some(Ok(counterexample)) = model
        .filter(|_| !goal.hints.proof_only)
        .map(|model| certes_refute::certify(theory, claim, &model, budget))
    {
        return Outcome::Refuted(counterexample).into();
    }
    let mut prover = Prover::new(theory, knowledge, &goal.hints, budget);
    let proof = prover.prove_with_hints(claim, &goal.hints);
    match proof.and_then(|proof| Some((prover.certify_claim(claim, &proof)?, proof))) {
        Some((theorem, proof)) => {
            let trace = if options.trace { prover.story(&proof) } else { Vec::new() };
            Report { lemmas: prover.discovered_lemmas(), trace, ..Outcome::Proved(theorem).into() }
        }
        None => Outcome::Unknown(prover.failure()).into(),
    }
}
