//! What sessions share: settings, worker threads, the prover and the proofs found so far.

use crate::cache::Cache;
use crate::pool::Pool;
use crate::sharing::Searches;
use crate::{LocalProver, Prover};
use certes_base::Hints;
use certes_tactics::SolverChoice;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// For a goal that has no timeout of its own, when the settings give none.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub struct Settings {
    /// The most time for any one goal, even one whose `[@@timeout]` asks for more.
    pub timeout: Option<Duration>,
    /// How many goals are searched at once.
    pub jobs: NonZero<usize>,
    /// Folders to import from.
    pub search_path: Vec<PathBuf>,
    /// The folder where proofs are kept between runs.
    pub store: Option<PathBuf>,
    /// Whether to keep results in memory, failures included, for a text that is read many times.
    pub remember: bool,
    /// Whether to report the steps of each proof, and the measure of each recursion.
    pub trace: bool,
    /// Whether an imported goal with no kept proof goes unsearched, and a theorem is then assumed.
    pub assume_imports: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            timeout: None,
            jobs: NonZero::<usize>::MIN,
            search_path: Vec::new(),
            store: None,
            remember: false,
            trace: false,
            assume_imports: false,
        }
    }
}

impl Settings {
    pub(crate) fn timeout_for(&self, hints: &Hints) -> Duration {
        hints.timeout.into_iter().chain(self.timeout).min().unwrap_or(DEFAULT_TIMEOUT)
    }
}

/// Clones share everything.
#[derive(Clone)]
pub struct Engine {
    pub(crate) settings: Arc<Settings>,
    pub(crate) prover: Arc<dyn Prover>,
    /// Whether the prover is other than this process's tactics.
    pub(crate) is_foreign: bool,
    pub(crate) solver: SolverChoice,
    pub(crate) checks_guards: bool,
    pub(crate) cache: Arc<Cache>,
    pub(crate) searches: Option<Arc<Searches>>,
    pub(crate) workers: Arc<Pool>,
    /// Reading waits for each termination proof, so these do not queue behind goals.
    pub(crate) admitters: Arc<Pool>,
}

impl Engine {
    pub fn new(settings: Settings) -> Self {
        Self { is_foreign: false, ..Self::with_prover(settings, Arc::new(LocalProver)) }
    }

    pub fn with_prover(settings: Settings, prover: Arc<dyn Prover>) -> Self {
        Self {
            prover,
            searches: None,
            is_foreign: true,
            solver: SolverChoice::Auto,
            checks_guards: false,
            cache: Arc::new(Cache::new(&settings)),
            workers: Arc::new(Pool::new(settings.jobs.get())),
            admitters: Arc::new(Pool::new(settings.jobs.get())),
            settings: Arc::new(settings),
        }
    }

    /// Goals that are searched for from now on go to this solver. Kept proofs are still recalled.
    pub fn with_solver(self, solver: SolverChoice) -> Self {
        Self { solver, ..self }
    }

    /// For one run over several files that do not change meanwhile: a goal that more than one of
    /// them imports is searched once, even with no store.
    pub fn for_several_files(&self) -> Self {
        self.cache.remember_proofs();
        Self { searches: Some(Arc::default()), ..self.clone() }
    }

    /// Stops the oldest search, whose goal is then `unknown`. Says whether there was one.
    pub fn shed_search(&self) -> bool {
        self.workers.shed() || self.admitters.shed()
    }

    /// In sessions that start from now on, whether each definition also states that it reaches no term
    /// without a value.
    pub fn with_guards(self, checks_guards: bool) -> Self {
        Self { checks_guards, ..self }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}
