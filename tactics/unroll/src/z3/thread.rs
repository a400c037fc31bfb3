//! A thread that answers requests, and is left behind if it does not stop when told to.

use crate::{Result, Stop};
use certes_base::Budget;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

/// How often a wait looks whether the search was cancelled, and an interrupt is repeated.
const POLLING_INTERVAL: Duration = Duration::from_millis(5);
/// How long a thread is given to end.
const GRACE: Duration = Duration::from_millis(50);

static ABANDONED: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

pub struct Remote<Request, Reply> {
    /// The second is never sent on: its closing is the order to stop.
    senders: Option<(Sender<Request>, Sender<()>)>,
    replies: Receiver<Reply>,
    /// Closes when the job has ended.
    ended: Receiver<()>,
    thread: Option<JoinHandle<()>>,
}

/// The thread's end of a [`Remote`].
pub struct Link<Request, Reply> {
    requests: Receiver<Request>,
    replies: Sender<Reply>,
    stop: Receiver<()>,
}

impl<Request: Send + 'static, Reply: Send + 'static> Remote<Request, Reply> {
    pub fn spawn(job: impl FnOnce(Mutex<Link<Request, Reply>>) + Send + 'static) -> Result<Self> {
        let ((ask, requests), (reply, replies)) = (channel(), channel());
        let ((order, stop), (running, ended)) = (channel(), channel::<()>());
        let link = Link { requests, replies: reply, stop };
        let builder = certes_base::thread().name("z3".into());
        let thread = builder.spawn(move || {
            job(Mutex::new(link));
            drop(running);
        });
        let thread =
            thread.map_err(|error| Stop::Undecided(format!("it could not start: {error}")))?;
        Ok(Self { senders: Some((ask, order)), replies, ended, thread: Some(thread) })
    }

    pub fn ask(&mut self, request: Request, budget: &Budget) -> Result<Reply> {
        self.send(request)?;
        self.receive(budget)
    }

    pub fn send(&mut self, request: Request) -> Result<()> {
        let senders = self.senders.as_ref();
        senders.and_then(|senders| senders.0.send(request).ok()).ok_or_else(super::lost)
    }

    pub fn receive(&mut self, budget: &Budget) -> Result<Reply> {
        loop {
            match self.replies.recv_timeout(POLLING_INTERVAL) {
                Ok(reply) => return Ok(reply),
                Err(RecvTimeoutError::Disconnected) => return Err(super::lost()),
                Err(RecvTimeoutError::Timeout) if budget.is_stopped() => {
                    self.senders = None;
                    return Err(Stop::Exhausted);
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}

impl<Request, Reply> Drop for Remote<Request, Reply> {
    fn drop(&mut self) {
        self.senders = None;
        let Some(thread) = self.thread.take() else { return };
        if self.ended.recv_timeout(GRACE) != Err(RecvTimeoutError::Timeout) {
            // A panic there has been reported already, as a lost answer.
            let _ = thread.join();
        } else if let Ok(mut abandoned) = ABANDONED.lock() {
            if abandoned.iter().all(JoinHandle::is_finished) {
                abandoned.clear();
                exit::guard();
            }
            abandoned.push(thread);
        }
    }
}

impl<Request, Reply> Link<Request, Reply> {
    /// Answers requests until the other end stops, which from then on calls `interrupt`.
    pub fn serve(self, interrupt: impl Fn() + Send, mut answer: impl FnMut(Request) -> Reply) {
        let Self { requests, replies, stop } = self;
        let (serving, served) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let _ = stop.recv();
                // An interrupt that comes just before a check is lost.
                while served.recv_timeout(POLLING_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    interrupt();
                }
            });
            let (_serving, replies) = (serving, replies);
            while requests.recv().is_ok_and(|request| replies.send(answer(request)).is_ok()) {}
        });
    }
}

/// On exit, Z3's destructors would free what an abandoned thread still uses. A handler that is
/// registered after them runs before them.
#[allow(unsafe_code)]
mod exit {
    use std::ffi::c_int;

    fn is_any_running() -> bool {
        super::ABANDONED
            .lock()
            .is_ok_and(|threads| threads.iter().any(|thread| !thread.is_finished()))
    }

    /// Ends the process there and then, with the status that was asked for.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    pub fn guard() {
        unsafe extern "C" {
            safe fn on_exit(handler: extern "C" fn(c_int, usize), argument: usize) -> c_int;
            safe fn _exit(status: c_int) -> !;
        }
        extern "C" fn handler(status: c_int, _: usize) {
            if is_any_running() {
                _exit(status);
            }
        }
        on_exit(handler, 0);
    }

    /// Other C libraries do not tell a handler the status, so this one waits.
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    pub fn guard() {
        unsafe extern "C" {
            safe fn atexit(handler: extern "C" fn()) -> c_int;
        }
        extern "C" fn handler() {
            while is_any_running() {
                std::thread::sleep(super::POLLING_INTERVAL);
            }
        }
        atexit(handler);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_ignores_interrupts_is_left_behind() {
        let (release, released) = channel::<()>();
        let deaf = move |link: Mutex<Link<(), ()>>| {
            link.into_inner().unwrap().serve(|| {}, |()| released.recv().unwrap_or_default());
        };
        let (mut remote, budget) = (Remote::spawn(deaf).unwrap(), Budget::unlimited());
        budget.cancel();
        assert!(matches!(remote.ask((), &budget), Err(Stop::Exhausted)));
        drop(remote);
        assert!(release.send(()).is_ok(), "the thread is still at its job");
    }
}
