//! Searches that several files of one run need, as when they import one library. The first to come
//! to a goal searches, and the others wait for that search.

use crate::Control;
use crate::search::Attempt;
use certes_certs::Hash;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(1);

/// By the goal's place in its file.
#[derive(Default)]
pub(crate) struct Searches(Mutex<FxHashMap<Hash, Outcome>>);

/// What a search comes to. It is set by the worker, so no reader ever waits for another reader.
#[derive(Clone, Default)]
pub(crate) struct Outcome(Arc<OnceLock<Option<Arc<Attempt>>>>);

/// The duty to search. If it is dropped undone, those who wait search for themselves.
pub(crate) struct Duty(pub Outcome);

impl Searches {
    pub fn join(&self, key: Hash) -> Result<Outcome, Duty> {
        match self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key) {
            Entry::Occupied(known) => Ok(known.get().clone()),
            Entry::Vacant(new) => Err(Duty(new.insert(Outcome::default()).clone())),
        }
    }
}

impl Outcome {
    pub fn set(&self, attempt: Option<Arc<Attempt>>) {
        let _ = self.0.set(attempt);
    }

    pub fn wait(&self, control: &Control) -> Option<Arc<Attempt>> {
        while self.0.get().is_none() && !control.is_interrupted() {
            std::thread::sleep(POLL);
        }
        self.0.get()?.clone()
    }
}

impl Drop for Duty {
    fn drop(&mut self) {
        self.0.set(None);
    }
}
