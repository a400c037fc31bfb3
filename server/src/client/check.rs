//! Decides whether a server's proof settles the goal that was sent. The verdict comes from what the
//! kernel has replayed, and never from what the server calls it.

use crate::problem::Shared;
use crate::protocol::Proof;
use certes_base::{Counterexample, Goal, Outcome};
use certes_certs::Verdict;
use certes_driver::acceptance::{self, Refusal, function_count};
use certes_kernel::{Assumption, Theory};
use certes_library::{FragmentError, Roots};
use std::collections::BTreeSet;

#[derive(Debug, thiserror::Error)]
pub(super) enum Lie {
    #[error("it comes with no proof")]
    NoProof,
    #[error(transparent)]
    Replay(#[from] FragmentError),
    #[error("the proof assumes `{0}`, which was not sent")]
    NewAssumption(String),
    #[error("the counterexample does not hold up here: {0}")]
    Counterexample(Refusal),
    #[error(transparent)]
    Other(Refusal),
}

impl From<Refusal> for Lie {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::NewAssumption(name) => Self::NewAssumption(name),
            Refusal::NoPick(..) => Self::Counterexample(refusal),
            _ => Self::Other(refusal),
        }
    }
}

/// The driver applies the same policy again, to what the source has in scope. Here a lie is found
/// in time to have the server forget it.
pub(super) fn outcome(
    theory: &mut Theory,
    mut shared: Shared,
    goal: &Goal,
    proof: Option<Proof>,
) -> Result<Outcome, Lie> {
    let (sent, known) = (sent_assumptions(theory, &shared), function_count(theory));
    let Roots { theorems, mut substitutions, .. } =
        shared.import(theory, &proof.ok_or(Lie::NoProof)?.0)?;
    let proof = (*theorems.first().ok_or(Lie::NoProof)?, substitutions.pop());
    let finding = acceptance::accept(theory, goal, proof, known, |_, one| sent.contains(&one))?;
    let (values, theorem) = (finding.values, finding.theorem);
    Ok(match finding.verdict {
        Verdict::Proved | Verdict::None => Outcome::Proved(theorem),
        Verdict::Refuted | Verdict::Found => Outcome::Refuted(Counterexample { values, theorem }),
    })
}

/// What the earlier theorems and the definitions of the problem rest on.
fn sent_assumptions(theory: &Theory, shared: &Shared) -> BTreeSet<Assumption> {
    let of_theorems = shared.premises.iter().flat_map(|&theorem| theory.assumptions(theorem));
    let groups = shared.functions.iter().filter_map(|&function| theory.group(function));
    of_theorems.chain(groups.flat_map(|group| &group.assumptions)).copied().collect()
}
