//! What goes with a certified result: into the certificate, and out of the store.

use super::goals::{Pending, counterexample};
use super::{Context, Reader, sets_cx};
use crate::acceptance::named_picks;
use crate::replaced::Subject;
use crate::search::Attempt;
use crate::{Answer, Verdict, notes};
use certes_certs::{Finding, Statement};
use certes_frontend::iml::Origin;
use certes_library::Remark;

impl Reader<'_> {
    /// Keeps a result for the certificate, with what its reader must know.
    pub(super) fn record(
        &mut self,
        pending: &Pending,
        answer: &Answer,
        finding: Finding,
        stated: &Statement,
    ) {
        let (state, Pending { goal, phrase, moment, .. }) = (&mut *self.state, pending);
        if let Some(counterexample) = counterexample(&finding).filter(|_| sets_cx(&phrase.place)) {
            state.counterexample = Some((goal.clone(), counterexample));
        }
        let bound = goal.hints.upto_bound.map(notes::depth_bound);
        let notes = bound.into_iter().chain(pending.narrowing.clone()).chain(answer.notes.clone());
        state.notes.extend(notes.map(|note| (state.findings.len(), Remark::Note(note))));
        state.replacements.add_result(Subject {
            goal: goal.clone(),
            place: phrase.place.clone(),
            origin: phrase.origin,
            moment: *moment,
            vouches: answer.verdict != Verdict::Refuted,
        });
        // The checker also hashes each value and each assumption, whose statements are like this one.
        let statements = 1 + finding.values.terms.len() + answer.assumes.len();
        state.statement_work += stated.work() * statements as u64;
        state.findings.push_back(finding);
    }

    /// Whether a kept result stands in the present context. A proof gets its notes back.
    pub(super) fn review(
        &mut self,
        pending: &Pending,
        attempt: &Attempt,
        finding: &Finding,
        answer: &mut Answer,
    ) -> bool {
        let Pending { goal, phrase, context: Context { background, .. }, .. } = pending;
        if counterexample(finding).is_some() {
            let picks = named_picks(&self.state.ledger.theory, finding.theorem);
            if self.confirm(background, goal, picks).is_err() {
                return false;
            }
        }
        if phrase.origin != Origin::Prelude {
            answer.notes =
                match attempt.fragment().and_then(|it| notes::kept(it, phrase.place.text())) {
                    Some(notes) => notes,
                    None if answer.verdict == Verdict::Proved => {
                        Vec::from_iter(self.vacuity(background, goal))
                    }
                    None => Vec::new(),
                };
        }
        true
    }
}
