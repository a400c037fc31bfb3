//! Worker threads that outlive their jobs, so that each keeps its solver. A job that ignores the
//! end of its budget is abandoned, and another thread takes its place.

use crate::Control;
use certes_base::Budget;
use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

/// How long a job has to return once its budget has stopped.
const GRACE: Duration = Duration::from_millis(500);
/// How often a thread that waits looks for an interrupt or a job that hangs.
const POLL: Duration = Duration::from_millis(10);

/// A thread with the stack that sessions and tactics need.
pub fn thread() -> Builder {
    certes_base::thread()
}

/// Like [`std::thread::spawn`], with the stack of [`thread`].
pub fn spawn<T: Send + 'static>(job: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
    thread().spawn(job).expect("the system refused to start a thread")
}

/// Why a job gave no result.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Lost {
    #[error("interrupted")]
    Interrupted,
    #[error("the time limit passed, and the search had to be abandoned")]
    Abandoned,
    #[error("an internal error stopped the search, which is a bug in Certes: {0}")]
    Panicked(String),
    #[error("the system refused to start a thread for the search")]
    NoThread,
    #[error("the search was stopped at the limit on memory, which --max-memory sets")]
    Memory,
}

pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message").into()
}

/// What a job may use.
pub(crate) struct Allowance {
    pub budget: Budget,
    /// Its own thread, and those that no other job wants.
    pub threads: usize,
    pub overtime: Overtime,
}

/// A job's leave to go on once after its timeout, without being abandoned.
#[derive(Clone)]
pub(crate) struct Overtime {
    untimed: Budget,
    status: Arc<Status>,
}

impl Overtime {
    pub fn take(self, length: Duration) -> Budget {
        let budget = self.untimed.shortened(length);
        self.status.overtime_ends.get_or_init(|| Instant::now() + budget.time_left());
        budget
    }
}

struct Task {
    budget: Budget,
    timeout: Duration,
    status: Arc<Status>,
    run: Box<dyn FnOnce(Allowance) + Send>,
}

#[derive(Default)]
struct Status {
    started: OnceLock<Instant>,
    overtime_ends: OnceLock<Instant>,
    abandoned: AtomicBool,
    shed: AtomicBool,
}

struct Running {
    /// Without the timeout.
    own: Budget,
    budget: Budget,
    status: Arc<Status>,
    stopped: Option<Instant>,
}

#[derive(Default)]
struct State {
    queue: VecDeque<Task>,
    running: Vec<Running>,
    /// Busy or idle, but not abandoned.
    threads: usize,
    closed: bool,
}

struct Shared {
    limit: usize,
    state: Mutex<State>,
    wake: Condvar,
}

pub(crate) struct Pool(Arc<Shared>);

impl Pool {
    /// Threads start only as they are needed.
    pub fn new(limit: usize) -> Self {
        Self(Arc::new(Shared { limit, state: Mutex::default(), wake: Condvar::new() }))
    }

    /// Stops the oldest job that is not yet stopped, and says whether any job is running.
    pub fn shed(&self) -> bool {
        let state = self.0.state();
        if let Some(job) = state.running.iter().find(|job| !job.status.shed.swap(true, Relaxed)) {
            job.own.cancel();
        }
        !state.running.is_empty()
    }

    /// The timeout runs from when the job starts.
    pub fn submit<T: Send + 'static>(
        &self,
        control: &Control,
        timeout: Duration,
        job: impl FnOnce(Allowance) -> T + Send + 'static,
    ) -> Ticket<T> {
        let (sender, receiver) = mpsc::channel();
        let run = Box::new(move |allowance| {
            let result = catch_unwind(AssertUnwindSafe(|| job(allowance)));
            // No one listens to a job that was cancelled or abandoned.
            let _ = sender.send(result.map_err(|panic| Lost::Panicked(panic_message(&*panic))));
        });
        let (budget, status) = (control.budget(), Arc::<Status>::default());
        let task = Task { budget: budget.clone(), timeout, status: status.clone(), run };
        let mut state = self.0.state();
        state.queue.push_back(task);
        self.0.staff(&mut state);
        self.0.wake.notify_one();
        Ticket { pool: self.0.clone(), receiver, budget, status }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.state().closed = true;
        self.0.wake.notify_all();
    }
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn staff(self: &Arc<Self>, state: &mut State) {
        while state.threads < self.limit.min(state.running.len() + state.queue.len()) {
            let pool = self.clone();
            if thread().name("search".into()).spawn(move || pool.work()).is_err() {
                break;
            }
            state.threads += 1;
        }
        if state.threads == 0 {
            state.queue.clear();
        }
    }

    fn work(&self) {
        let mut state = self.state();
        while !state.closed {
            let Some(Task { budget, timeout, status, run }) = state.queue.pop_front() else {
                state = self.wake.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            if budget.is_stopped() {
                continue;
            }
            status.started.get_or_init(Instant::now);
            let overtime = Overtime { untimed: budget.clone(), status: status.clone() };
            let (own, budget) = (budget.clone(), budget.shortened(timeout));
            let threads = self.limit.saturating_sub(state.running.len() + state.queue.len()).max(1);
            let running =
                Running { own, budget: budget.clone(), status: status.clone(), stopped: None };
            state.running.push(running);
            drop(state);
            run(Allowance { budget: budget.fork(), threads, overtime });
            state = self.state();
            if status.abandoned.load(Relaxed) {
                return;
            }
            state.running.retain(|job| !Arc::ptr_eq(&job.status, &status));
        }
    }

    fn abandon_overdue(self: &Arc<Self>) {
        let mut state = self.state();
        let before = state.running.len();
        state.running.retain_mut(|job| {
            let overdue = job.budget.is_stopped()
                && job.status.overtime_ends.get().is_none_or(|end| end.elapsed() > GRACE)
                && job.stopped.get_or_insert_with(Instant::now).elapsed() > GRACE;
            job.status.abandoned.store(overdue, Relaxed);
            !overdue
        });
        state.threads -= before - state.running.len();
        self.staff(&mut state);
    }
}

/// A job's result, to come. Dropping it cancels the job.
pub(crate) struct Ticket<T> {
    pool: Arc<Shared>,
    receiver: Receiver<Result<T, Lost>>,
    budget: Budget,
    status: Arc<Status>,
}

impl<T> Ticket<T> {
    /// After an interrupt it does not wait, and gives only a result that is already there.
    pub fn wait(&self) -> Result<T, Lost> {
        while !self.budget.is_stopped() {
            match self.receiver.recv_timeout(POLL) {
                _ if self.status.shed.load(Relaxed) => break,
                Ok(result) => return result,
                Err(_) if self.budget.is_stopped() => break,
                Err(RecvTimeoutError::Disconnected) => return Err(Lost::NoThread),
                Err(_) if self.status.abandoned.load(Relaxed) => return Err(Lost::Abandoned),
                Err(RecvTimeoutError::Timeout) => self.pool.abandon_overdue(),
            }
        }
        if self.status.shed.load(Relaxed) {
            return Err(Lost::Memory);
        }
        self.receiver.try_recv().unwrap_or(Err(Lost::Interrupted))
    }

    /// How long ago the job started, if it has.
    pub fn age(&self) -> Option<Duration> {
        self.status.started.get().map(Instant::elapsed)
    }
}

impl<T> Drop for Ticket<T> {
    fn drop(&mut self) {
        self.budget.cancel();
    }
}
