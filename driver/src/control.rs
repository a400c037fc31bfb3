//! A handle on work under way, by which another thread stops it or follows it.

use certes_base::{Budget, Phase};
use certes_frontend::iml::Place;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Clones refer to the same work. Once interrupted it stays so: take a new one for the next job.
#[derive(Clone)]
pub struct Control(Arc<Mutex<State>>);

struct State {
    /// Every search's budget is a fork of this one.
    root: Budget,
    totals: Totals,
    routes: Vec<Settled>,
}

/// A goal that has a proof or a counterexample, and what found it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settled {
    pub path: PathBuf,
    pub line: usize,
    pub name: String,
    /// The method, and its solver if it had a choice: `unrolling, ground solver`.
    pub route: String,
}

/// Counts and times so far. Times are summed over threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Goals read, and those of them that have a verdict.
    pub stated: usize,
    pub answered: usize,
    /// Goals and termination proofs that were searched for, and those that needed no search.
    pub searched: usize,
    pub recalled: usize,
    /// The whole of every search, which includes `z3` and `replay`.
    pub search: Duration,
    pub z3: Duration,
    /// Turning a solver's answers into kernel steps.
    pub replay: Duration,
    /// The kernel's check of finished proofs.
    pub check: Duration,
    /// How often Z3 answered unsat and no proof came of it.
    pub unreplayed: u64,
}

impl Default for Control {
    fn default() -> Self {
        let (totals, routes) = Default::default();
        Self(Arc::new(Mutex::new(State { root: Budget::unlimited(), totals, routes })))
    }
}

impl Control {
    /// Stops at once. Goals whose search has finished still get their verdicts.
    pub fn interrupt(&self) {
        self.state().root.cancel();
    }

    pub fn is_interrupted(&self) -> bool {
        self.state().root.is_stopped()
    }

    pub fn totals(&self) -> Totals {
        let state = self.state();
        let statistics = state.root.statistics();
        Totals {
            z3: statistics.time(Phase::Z3),
            replay: statistics.time(Phase::Replay),
            check: state.totals.check + statistics.time(Phase::Check),
            unreplayed: statistics.unreplayed(),
            ..state.totals
        }
    }

    /// The goals settled so far, by file and line. Those of imports are left out.
    pub fn routes(&self) -> Vec<Settled> {
        let mut routes = self.state().routes.clone();
        routes.sort_by(|a, b| (&a.path, a.line).cmp(&(&b.path, b.line)));
        routes
    }

    pub(crate) fn note_route(&self, place: &Place, name: &str, route: &str) {
        let (path, line) = (place.source.path().into(), place.line());
        self.state().routes.push(Settled { path, line, name: name.into(), route: route.into() });
    }

    pub(crate) fn budget(&self) -> Budget {
        self.state().root.fork()
    }

    pub(crate) fn count(&self, change: impl FnOnce(&mut Totals)) {
        change(&mut self.state().totals);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
