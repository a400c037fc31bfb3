//! Decides whether a server's proof settles the goal that was sent. The verdict comes from what the
//! kernel has replayed, and never from what the server calls it.

use crate::problem::Shared;
use crate::protocol::Proof;
use certes_base::{Budget, Build, Counterexample, Goal, GoalKind, Model, Outcome};
use certes_kernel::{Assumption, Op, Term, Theory};
use certes_library::{FragmentError, Roots};
use std::collections::BTreeSet;

#[derive(Debug, thiserror::Error)]
pub(super) enum Lie {
    #[error("it comes with no proof")]
    NoProof,
    #[error(transparent)]
    Replay(#[from] FragmentError),
    #[error("the proof is of something else")]
    OtherClaim,
    #[error("the proof assumes `{0}`, which was not sent")]
    NewAssumption(String),
    #[error("the counterexample does not hold up here")]
    Counterexample,
}

pub(super) fn outcome(
    theory: &mut Theory,
    mut shared: Shared,
    goal: &Goal,
    proof: Option<Proof>,
    budget: &Budget,
) -> Result<Outcome, Lie> {
    let claim = if goal.kind == GoalKind::Instance { theory.not(goal.claim) } else { goal.claim };
    let (sent, known) = (sent_assumptions(theory, &shared), theory.functions().count());
    let Roots { theorems, mut substitutions, .. } =
        shared.import(theory, &proof.ok_or(Lie::NoProof)?.0)?;
    let theorem = *theorems.first().ok_or(Lie::NoProof)?;
    // A value may be a new function, whose definition must not bring an assumption with it.
    for group in theory.functions().skip(known).filter_map(|function| theory.group(function)) {
        refuse_unsent(theory, &group.assumptions, &sent)?;
    }
    let Some(values) = substitutions.pop() else {
        refuse_unsent(theory, theory.assumptions(theorem), &sent)?;
        let proves = theory.proves(theorem, theory.literal(claim));
        return proves.then_some(Outcome::Proved(theorem)).ok_or(Lie::OtherClaim);
    };
    let instance = theory.substitute(claim, &values).map_err(|_| Lie::OtherClaim)?;
    if !theory.proves(theorem, !theory.literal(instance)) {
        return Err(Lie::OtherClaim);
    }
    let unsent: Vec<_> =
        theory.assumptions(theorem).iter().filter(|it| !sent.contains(it)).collect();
    if unsent.is_empty() {
        return Ok(Outcome::Refuted(Counterexample { values, theorem }));
    }
    // A counterexample may pick values for opaque terms, but `pick:` is only a name, under which
    // anything could be assumed. So the picks are mere suggestions, and it is certified anew.
    let picks = unsent.into_iter().filter_map(|&pick| sides(theory, pick)).collect();
    let certified = certes_refute::certify(theory, claim, &Model { values, picks }, budget);
    certified.map(Outcome::Refuted).map_err(|_| Lie::Counterexample)
}

/// What the earlier theorems and the definitions of the problem rest on.
fn sent_assumptions(theory: &Theory, shared: &Shared) -> BTreeSet<Assumption> {
    let of_theorems = shared.premises.iter().flat_map(|&theorem| theory.assumptions(theorem));
    let groups = shared.functions.iter().filter_map(|&function| theory.group(function));
    of_theorems.chain(groups.flat_map(|group| &group.assumptions)).copied().collect()
}

fn refuse_unsent(
    theory: &Theory,
    assumptions: &[Assumption],
    sent: &BTreeSet<Assumption>,
) -> Result<(), Lie> {
    match assumptions.iter().find(|assumption| !sent.contains(assumption)) {
        Some(&unsent) => Err(Lie::NewAssumption(theory.axiom(unsent).name.clone())),
        None => Ok(()),
    }
}

fn sides(theory: &Theory, pick: Assumption) -> Option<(Term, Term)> {
    let claim = theory.axiom(pick).claim;
    let (Op::Equal, &[term, value]) = (theory.op(claim), theory.args(claim)) else { return None };
    Some((term, value))
}
