//! Where finished searches are looked up: the prelude's table, memory, then the store on disk.
//! Nothing found here is believed until it has been replayed.

use crate::search::{Attempt, Evidence};
use crate::{Settings, prelude};
use certes_certs::Hash;
use certes_library::{Fragment, Store, StoreError};
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Memory is emptied when it holds this many results, which bounds a long day of editing.
const MAX_REMEMBERED: usize = 50_000;

type Memory = FxHashMap<Hash, Arc<Attempt>>;

/// A proof depends only on what it proves. A failure also depends on the hints and on the lemmas
/// that were at hand.
#[derive(Clone, Copy)]
pub(crate) struct Keys {
    pub proof: Hash,
    pub failure: Hash,
    /// For a failure at one place of a file that does not change, whoever imports the file.
    pub in_place: Hash,
}

pub(crate) struct Cache {
    store: Option<Store>,
    /// A stored proof has no story to tell, so a run that is traced does not read the store.
    reads_store: bool,
    /// Set at the first failure to write, which is the only one reported.
    unwritable: AtomicBool,
    /// Whether texts are edited and read again. If not, failures are kept by their place, so that the
    /// files of one run do not each wait for the open goals of a library that they all import.
    is_interactive: bool,
    /// Whether memory holds proofs as well.
    remembers_proofs: AtomicBool,
    memory: Mutex<Memory>,
}

impl Cache {
    pub fn new(settings: &Settings) -> Self {
        let (is_interactive, memory) = (settings.remember, Mutex::default());
        let store = settings.store.clone().map(Store::new);
        Self {
            store,
            reads_store: !settings.trace,
            unwritable: false.into(),
            is_interactive,
            remembers_proofs: is_interactive.into(),
            memory,
        }
    }

    /// Where no store would serve.
    pub fn remember_proofs(&self) {
        self.remembers_proofs.fetch_or(self.store.is_none() && self.reads_store, Relaxed);
    }

    pub fn proof(&self, key: Hash) -> Result<Option<Arc<Attempt>>, StoreError> {
        if let Some(attempt) = prelude::proof(key).and_then(decode).or(self.remembered(key)) {
            return Ok(Some(attempt));
        }
        let Some(store) = self.store.as_ref().filter(|_| self.reads_store) else { return Ok(None) };
        match store.get(key) {
            // A store that cannot be used at all is reported once, when a proof is to be kept.
            Err(StoreError::Io { .. }) => Ok(None),
            entry => Ok(entry?.as_deref().and_then(decode)),
        }
    }

    pub fn failure(&self, keys: Keys) -> Option<Arc<Attempt>> {
        self.remembered(self.failure_key(keys))
    }

    fn failure_key(&self, keys: Keys) -> Hash {
        if self.is_interactive { keys.failure } else { keys.in_place }
    }

    fn remembered(&self, key: Hash) -> Option<Arc<Attempt>> {
        self.memory().get(&key).cloned()
    }

    pub fn keep(&self, keys: Keys, attempt: &Arc<Attempt>) -> Result<(), StoreError> {
        let Evidence::Proof(fragment) = &attempt.evidence else {
            self.remember(self.failure_key(keys), attempt);
            return Ok(());
        };
        if self.remembers_proofs.load(Relaxed) {
            self.remember(keys.proof, attempt);
        }
        let Some(store) = &self.store else { return Ok(()) };
        match store.put(keys.proof, &fragment.to_bytes()) {
            Err(error) if !self.unwritable.swap(true, Relaxed) => Err(error),
            _ => Ok(()),
        }
    }

    fn remember(&self, key: Hash, attempt: &Arc<Attempt>) {
        let mut memory = self.memory();
        if memory.len() >= MAX_REMEMBERED {
            memory.clear();
        }
        memory.insert(key, attempt.clone());
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An entry in another version's format is as good as none.
pub(crate) fn decode(bytes: &[u8]) -> Option<Arc<Attempt>> {
    Fragment::from_bytes(bytes).ok().map(|fragment| Arc::new(Evidence::Proof(fragment).into()))
}
