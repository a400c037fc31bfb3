//! Looking for the result of an earlier search, and keeping that of a new one.

use super::{Entry, Phrase, Reader};
use crate::Event;
use crate::acceptance::Refusal;
use crate::cache::Keys;
use crate::ledger::Ledger;
use crate::pool::Ticket;
use crate::search::Attempt;
use certes_certs::Hash;
use certes_library::Fragment;
use std::sync::Arc;
use std::time::{Duration, Instant};

impl Reader<'_> {
    /// A kept proof whose premises have all been stated, or else a failure in this very context.
    pub(super) fn recall(&mut self, phrase: &Phrase, keys: Keys) -> Option<Arc<Attempt>> {
        let proof = self.engine.cache.proof(keys.proof).unwrap_or_else(|error| {
            self.warn(phrase, format!("{error}; proving this again"));
            None
        });
        let is_usable = |attempt: &Arc<Attempt>| {
            attempt.fragment().is_some_and(|it| it.premises().all(|key| self.is_stated(key)))
        };
        let packed = self.state.archives.proof(keys.proof).and_then(crate::cache::decode);
        let usable = packed.into_iter().chain(proof).find(is_usable);
        usable.or_else(|| self.engine.cache.failure(keys))
    }

    fn is_stated(&self, claim: Hash) -> bool {
        let states = |entry: &Entry| matches!(entry, Entry::Goal(pending) if pending.states(claim));
        self.state.ledger.premise(claim).is_some() || self.queue.iter().any(states)
    }

    pub(super) fn wait(&self, ticket: &Ticket<impl Into<Arc<Attempt>>>) -> Arc<Attempt> {
        let lost = |cause| Attempt::lost(&cause, ticket.age().unwrap_or_default());
        let attempt = ticket.wait().map_or_else(|cause| Arc::new(lost(cause)), Into::into);
        self.control.count(|totals| {
            totals.searched += 1;
            totals.search += attempt.time;
        });
        attempt
    }

    /// Has the ledger take in a proof, and says how long that took.
    pub(super) fn check<T>(
        &mut self,
        key: Hash,
        fragment: &Fragment,
        job: impl FnOnce(&mut Ledger) -> Result<T, Refusal>,
    ) -> (Result<T, Refusal>, Duration) {
        let start = Instant::now();
        let result = job(&mut self.state.ledger);
        let time = start.elapsed();
        self.control.count(|totals| totals.check += time);
        if let (Ok(_), Some(collected)) = (&result, &mut self.collected) {
            collected.push((key, fragment.to_bytes()));
        }
        (result, time)
    }

    pub(super) fn keep(&mut self, phrase: &Phrase, keys: Keys, attempt: &Arc<Attempt>) {
        let was_cut_short = attempt.fragment().is_none()
            && (self.control.is_interrupted() || self.engine.prover.is_unavailable());
        if !was_cut_short && let Err(error) = self.engine.cache.keep(keys, attempt) {
            let message = format!("proofs are not being kept for the next run: {error}");
            (self.report)(Event::Warning(phrase.diagnostic(message)));
        }
    }
}
