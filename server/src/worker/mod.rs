//! Workers take goals from the queue, have a child process search, and record the answer.

mod child;
mod search;

use crate::backend::{Backend, Lease, Nats, Result, Topic};
use crate::goals::Goals;
use crate::protocol::{Answer, Verdict, now};
use crate::{StartError, WorkerConfig, log};
use child::{Reply, Searcher};
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;
use tokio::time::sleep;

pub use search::search;

/// A goal that this many workers took without answering is not given to another.
const MAX_DELIVERIES: u64 = 3;
/// Well within the shortest lease, of one second.
const RENEWAL_INTERVAL: Duration = Duration::from_millis(250);
const RETRY_DELAY: Duration = Duration::from_millis(250);

/// Works for the servers on a NATS, until the process is stopped.
pub fn work(url: &str, config: &WorkerConfig) -> std::result::Result<Infallible, StartError> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(StartError::Runtime)?.block_on(async {
        start(Arc::new(Nats::connect(url, None).await?), config);
        log(format_args!("working on up to {} goals at once", config.jobs));
        std::future::pending().await
    })
}

pub(crate) fn start(backend: Arc<dyn Backend>, config: &WorkerConfig) {
    for _ in 0..config.jobs {
        let (goals, searcher) = (Goals { backend: backend.clone() }, Searcher::new(config));
        tokio::spawn(Worker { goals, searcher }.run());
    }
}

struct Worker {
    goals: Goals,
    searcher: Searcher,
}

impl Worker {
    async fn run(mut self) {
        let backend = self.goals.backend.clone();
        loop {
            let Some(lease) = persist(|| backend.take()).await else { continue };
            let id = lease.id();
            tokio::select! {
                () = self.settle(&*lease) => {}
                () = revocation(&*backend, &*lease) => log(format_args!("{id} dropped")),
                never = renew(&*lease) => match never {},
            }
        }
    }

    async fn settle(&mut self, lease: &dyn Lease) {
        let id = lease.id();
        // Its last worker may have died after answering, or had it under another timeout.
        if persist(|| self.goals.answer(id)).await.is_none() {
            log(format_args!("{id} started"));
            let Reply { mut answer, certificate } = self.reply(lease).await;
            answer.finished = now();
            persist(|| self.goals.record(id, &answer, &certificate)).await;
            log(format_args!("{id} {} in {:.3} s", answer.verdict.name(), answer.seconds));
        } else {
            self.goals.backend.announce(Topic::settled(id)).await;
        }
        persist(|| lease.finish()).await;
    }

    async fn reply(&mut self, lease: &dyn Lease) -> Reply {
        let unknown = |message: String| Answer::failure(Verdict::Unknown, message).into();
        if lease.deliveries() > MAX_DELIVERIES {
            return unknown(format!("{MAX_DELIVERIES} workers died while they had this goal"));
        }
        let id = lease.id();
        match persist(|| lease.problem()).await {
            Some(problem) if blake3::hash(&problem) == id.problem => {
                self.searcher.search(&problem, id.timeout()).await
            }
            // A cancellation takes the problem away, and must leave no answer behind.
            _ if lease.is_revoked().await => std::future::pending().await,
            _ => unknown("the server's copy of the problem is lost or damaged".into()),
        }
    }
}

/// Returns once the goal is cancelled, or another worker has answered it.
async fn revocation(backend: &dyn Backend, lease: &dyn Lease) {
    let mut listener = backend.signals().listen(Topic::cancelled(lease.id()));
    loop {
        listener.wait().await;
        if lease.is_revoked().await {
            return;
        }
    }
}

async fn renew(lease: &dyn Lease) -> Infallible {
    loop {
        sleep(RENEWAL_INTERVAL).await;
        lease.renew().await;
    }
}

/// Tries until the backend is back. A worker has nothing else to do meanwhile.
async fn persist<T, F: Future<Output = Result<T>>>(attempt: impl Fn() -> F) -> T {
    let mut is_reported = false;
    loop {
        match attempt().await {
            Ok(value) => return value,
            Err(error) if !is_reported => log(format_args!("{error}; trying again")),
            Err(_) => {}
        }
        is_reported = true;
        sleep(RETRY_DELAY).await;
    }
}
