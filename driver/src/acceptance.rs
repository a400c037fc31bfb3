//! The one policy for a proof from elsewhere: a worker, the store, an archive, a server or a
//! certificate. The kernel has replayed it, which shows only that it follows from what it assumes.

use crate::Background;
use certes_base::{Budget, Goal, GoalKind};
use certes_certs::{Finding, Verdict};
use certes_kernel::{Assumption, Substitution, Term, Theorem, Theory};
use certes_library::FragmentError;
use certes_refute::NoPick;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error(transparent)]
    Fragment(#[from] FragmentError),
    #[error("the kernel refuses the proof: {0}")]
    Kernel(#[from] certes_kernel::Error),
    #[error("the proof is of something else")]
    OtherClaim,
    #[error("the proof assumes `{0}`, which the source does not")]
    NewAssumption(String),
    #[error("the counterexample assumes `{0}`, which {1}")]
    NoPick(String, NoPick),
    #[error("the counterexample may not satisfy the quantified assertions")]
    Unconstrained,
    #[error("the counterexample does not count: {0}")]
    Objection(String),
}

/// How many functions the theory has. Those that a proof goes on to make are its own.
pub fn function_count(theory: &Theory) -> usize {
    theory.functions().size_hint().0
}

/// Checks that a theorem settles this very goal, and that it rests only on what `is_given` and, if
/// it comes with values, on picks. `known` is the [`function_count`] from before its replay.
pub fn accept(
    theory: &mut Theory,
    goal: &Goal,
    (theorem, values): (Theorem, Option<Substitution>),
    known: usize,
    is_given: impl Fn(&Theory, Assumption) -> bool,
) -> Result<Finding, Refusal> {
    // A value may be a new function, whose definition must not bring an assumption with it.
    for group in theory.functions().skip(known).filter_map(|function| theory.group(function)) {
        picks(theory, &group.assumptions, false, |one| is_given(theory, one))?;
    }
    let (verdict, holds) = match (goal.kind, values.is_some()) {
        (GoalKind::Instance, false) => (Verdict::None, false),
        (GoalKind::Instance, true) => (Verdict::Found, true),
        (_, false) => (Verdict::Proved, true),
        (_, true) if goal.hints.proof_only => return Err(Refusal::Unconstrained),
        (_, true) => (Verdict::Refuted, false),
    };
    picks(theory, theory.assumptions(theorem), values.is_some(), |one| is_given(theory, one))?;
    let values = values.unwrap_or_default();
    let instance = theory.substitute(goal.claim, &values)?;
    let literal = theory.literal(instance);
    if !theory.proves(theorem, if holds { literal } else { !literal }) {
        return Err(Refusal::OtherClaim);
    }
    Ok(Finding { name: goal.name.clone(), verdict, claim: goal.claim, values, theorem })
}

/// The claims of the assumptions that are not given, which must be the picks of a counterexample.
pub(crate) fn picks(
    theory: &Theory,
    assumptions: &[Assumption],
    may_pick: bool,
    is_given: impl Fn(Assumption) -> bool,
) -> Result<Vec<Term>, Refusal> {
    let name = |assumption| theory.axiom(assumption).name.clone();
    let picks: Vec<_> = assumptions.iter().copied().filter(|&one| !is_given(one)).collect();
    let is_foreign =
        |&&one: &&Assumption| !may_pick || !certes_refute::is_named_as_pick(&name(one));
    if let Some(&foreign) = picks.iter().find(is_foreign) {
        return Err(Refusal::NewAssumption(name(foreign)));
    }
    certes_refute::check_picks(theory, &picks)
        .map_err(|(one, why)| Refusal::NoPick(name(one), why))?;
    Ok(picks.into_iter().map(|pick| theory.axiom(pick).claim).collect())
}

/// What a theorem assumes under the names of picks.
pub(crate) fn named_picks(theory: &Theory, theorem: Theorem) -> Vec<Term> {
    let axioms = theory.assumptions(theorem).iter().map(|&one| theory.axiom(one));
    axioms.filter(|it| certes_refute::is_named_as_pick(&it.name)).map(|it| it.claim).collect()
}

/// Holds a counterexample to the axioms in scope, of which its theorem says nothing.
pub(crate) fn confirm(
    theory: &mut Theory,
    background: &Background,
    goal: &Goal,
    picks: &[Term],
    budget: &Budget,
) -> Result<(), Refusal> {
    let objection = certes_tactics::objection(theory, &background.knowledge, goal, picks, budget);
    objection.map_or(Ok(()), |objection| Err(Refusal::Objection(objection)))
}
