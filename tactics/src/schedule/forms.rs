//! Whether a method gets a claim as it is stated, or [opened](crate::opening).

use super::{Attempt, Finding, Problem, Row};
use crate::prover::Prover;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Stated,
    Opened,
    /// It runs twice, side by side. A user's lemma or invariant may match the stated claim alone.
    Both,
}

pub(super) fn with_twins(rows: &[Row], problem: &Problem) -> Vec<Row> {
    let has_twin = |row: &&Row| problem.opened.is_some() && row.method.form() == Form::Both;
    let twins = rows.iter().filter(has_twin).map(|&row| Row { is_twin: true, ..row });
    rows.iter().copied().chain(twins).collect()
}

/// One attempt for each method. Where a twin got stuck says more, since it shows the variables.
pub(super) fn without_twins(
    results: impl Iterator<Item = (Row, Attempt)>,
) -> Vec<(&'static str, Attempt)> {
    let (twins, others): (Vec<_>, Vec<_>) = results.partition(|(row, _)| row.is_twin);
    let mut attempts: Vec<_> =
        others.into_iter().map(|(row, it)| (row.method.name(), it)).collect();
    for (row, twin) in twins.into_iter().filter(|(_, twin)| twin.impasse.is_some()) {
        if let Some(first) = attempts.iter_mut().find(|(name, _)| *name == row.method.name()) {
            first.1 = twin;
        }
    }
    attempts
}

/// Runs a row on its form of the claim. The answer is about the stated one.
pub(super) fn attempt(
    row: &Row,
    prover: &mut Prover,
    problem: &Problem,
    run: impl FnOnce(&mut Prover, &Problem) -> Attempt,
) -> Attempt {
    let takes_opened = row.is_twin || row.method.form() == Form::Opened;
    let Some(opened) = problem.opened.filter(|_| takes_opened) else { return run(prover, problem) };
    let inner = Problem {
        goal: &opened.goal,
        claim: opened.claim,
        opened: None,
        axioms: problem.axioms.clone(),
        usable: problem.usable.clone(),
        ..*problem
    };
    let mut attempt = run(prover, &inner);
    let (theory, budget) = (&mut *prover.theory, &prover.budget.fork_unmetered());
    let carried = match attempt.finding {
        Finding::Proved(theorem) => opened.proof(theory, theorem, budget).map(Finding::Proved),
        Finding::Refuted(found) => {
            opened.counterexample(theory, found, budget).map(|(found, remark)| {
                attempt.notes.extend(Some(remark).filter(|it| !it.is_empty()));
                Finding::Refuted(found)
            })
        }
        _ => return attempt,
    };
    match carried {
        Some(finding) => Attempt { finding, ..attempt },
        None => Attempt::gave_up("its answer was not carried over to the quantified claim in time"),
    }
}
