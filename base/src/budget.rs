//! Limits on search. Work is counted, so that results do not depend on the machine; the clock and
//! cancellation are the last stop.

use std::cell::Cell;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How much work passes between two looks at the clock.
const CLOCK_INTERVAL: u64 = 512;

/// The work, the time or the caller's patience ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// Hears of the work that a budget and its forks spend, and may hold their thread back. This is how
/// a scheduler pauses a search that knows nothing of it.
pub trait Pace: std::fmt::Debug + Send + Sync + RefUnwindSafe {
    /// Called every few hundred units, with the work since the last call, metered or not.
    fn advance(&self, work: u64);
}

/// One thread's allowance. A unit of work is roughly a tenth of a microsecond.
#[derive(Clone, Debug)]
pub struct Budget {
    work: Cell<u64>,
    unclocked: Cell<u64>,
    deadline: Instant,
    /// Its own flag last, after those of the budgets it was forked from.
    cancelled: Vec<Arc<AtomicBool>>,
    statistics: Arc<Statistics>,
    pace: Option<Arc<dyn Pace>>,
}

impl Budget {
    /// Unlimited work until the timeout.
    pub fn new(timeout: Duration) -> Self {
        let longest = Duration::from_secs(u32::MAX.into());
        Self {
            work: Cell::new(u64::MAX),
            unclocked: Cell::new(0),
            deadline: Instant::now() + timeout.min(longest),
            cancelled: vec![Arc::default()],
            statistics: Arc::default(),
            pace: None,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(Duration::MAX)
    }

    /// A budget for another thread. Cancelling this one cancels it, but not the other way round.
    pub fn fork(&self) -> Self {
        let mut fork = self.clone();
        fork.cancelled.push(Arc::default());
        fork
    }

    /// A fork whose work is neither limited nor charged, for a small job that must not be cut short.
    pub fn fork_unmetered(&self) -> Self {
        Self { work: Cell::new(u64::MAX), ..self.fork() }
    }

    /// A fork that tells `pace` of its work.
    pub fn paced(&self, pace: Arc<dyn Pace>) -> Self {
        Self { unclocked: Cell::new(0), pace: Some(pace), ..self.fork() }
    }

    /// A fork that ends no later than `timeout` from now.
    pub fn shortened(&self, timeout: Duration) -> Self {
        let mut fork = self.fork();
        fork.deadline = Instant::now() + timeout.min(self.time_left());
        fork
    }

    /// Stops this budget, its clones and its forks.
    pub fn cancel(&self) {
        self.cancelled.iter().rev().take(1).for_each(|flag| flag.store(true, Relaxed));
    }

    #[inline]
    pub fn spend(&self, work: u64) -> Result<(), Exhausted> {
        let left = self.work.get().saturating_sub(work);
        self.work.set(left);
        self.unclocked.set(self.unclocked.get().saturating_add(work));
        if self.unclocked.get() >= CLOCK_INTERVAL {
            self.report()?;
        }
        if left == 0 { Err(Exhausted) } else { Ok(()) }
    }

    #[cold]
    fn report(&self) -> Result<(), Exhausted> {
        if self.is_stopped() {
            return Err(Exhausted);
        }
        let work = self.unclocked.take();
        self.pace.iter().for_each(|pace| pace.advance(work));
        Ok(())
    }

    /// Runs `job` with at most `work` of what is left, and charges what it used.
    pub fn limited<T>(&self, work: u64, job: impl FnOnce() -> T) -> T {
        let allowed = work.min(self.work.get());
        let kept = self.work.replace(allowed) - allowed;
        let result = job();
        self.work.set(kept + self.work.get());
        result
    }

    /// Runs `job` free of charge, with only the clock to stop it. It is for work whose result is
    /// kept, which must not depend on how much its first caller had left.
    pub fn unmetered<T>(&self, job: impl FnOnce() -> T) -> T {
        let left = self.work.replace(u64::MAX);
        let result = job();
        self.work.set(left);
        result
    }

    pub fn work_left(&self) -> u64 {
        self.work.get()
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// Whether the time is up or the search was cancelled, however much work is left.
    pub fn is_stopped(&self) -> bool {
        self.cancelled.iter().any(|flag| flag.load(Relaxed)) || Instant::now() >= self.deadline
    }

    pub fn is_exhausted(&self) -> bool {
        self.work.get() == 0 || self.is_stopped()
    }

    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

/// Where time goes, apart from search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Z3,
    Replay,
    Check,
}

/// Totals over a budget and its forks.
#[derive(Debug, Default)]
pub struct Statistics {
    nanoseconds: [AtomicU64; 3],
    unreplayed: AtomicU64,
}

impl Statistics {
    pub fn timed<T>(&self, phase: Phase, job: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = job();
        self.nanoseconds[phase as usize].fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    pub fn time(&self, phase: Phase) -> Duration {
        Duration::from_nanos(self.nanoseconds[phase as usize].load(Relaxed))
    }

    /// Notes that Z3 answered unsat and no proof was found.
    pub fn count_unreplayed(&self) {
        self.unreplayed.fetch_add(1, Relaxed);
    }

    pub fn unreplayed(&self) -> u64 {
        self.unreplayed.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limited_job_is_charged_to_its_caller() {
        let budget = Budget::unlimited();
        budget.limited(100, || {
            assert_eq!(budget.limited(10, || budget.spend(50)), Err(Exhausted));
            assert_eq!(budget.work_left(), 90);
        });
    }

    #[test]
    fn cancellation_reaches_forks_only() {
        let parent = Budget::unlimited();
        let (first, second) = (parent.fork(), parent.fork());
        first.cancel();
        assert!(first.is_stopped() && !second.is_stopped() && !parent.is_stopped());
        parent.cancel();
        assert!(second.is_stopped());
    }
}
