//! What servers and workers share: a queue, results, objects, workspaces and signals. All of it
//! but the signals outlives every process, so any of them may be killed at any moment.

mod folder;
mod nats;
mod signals;

use crate::protocol::{GoalId, WorkspaceName};
use async_trait::async_trait;
use certes_certs::Hash;
use std::time::Duration;

pub(crate) use folder::Folder;
pub(crate) use nats::Nats;
pub(crate) use signals::{Signals, Topic};

/// How long results and certificates are kept.
const RETENTION: Duration = Duration::from_secs(7 * 24 * 60 * 60);

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct BackendError(pub String);

pub(crate) type Result<T> = std::result::Result<T, BackendError>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Enqueued {
    New,
    /// The same goal is in the queue already.
    Joined,
    Full,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Depth {
    pub waiting: u64,
    pub running: u64,
}

#[async_trait]
pub(crate) trait Backend: Send + Sync {
    async fn enqueue(&self, id: GoalId, problem: &[u8]) -> Result<Enqueued>;
    /// A goal stays in the queue until its lease is finished.
    async fn is_queued(&self, id: GoalId) -> Result<bool>;
    /// Says whether the goal was there.
    async fn dequeue(&self, id: GoalId) -> Result<bool>;
    /// Waits for a goal, though not for ever.
    async fn take(&self) -> Result<Option<Box<dyn Lease>>>;
    async fn depth(&self) -> Result<Depth>;

    async fn result(&self, key: &str) -> Result<Option<Vec<u8>>>;
    async fn put_result(&self, key: &str, result: &[u8]) -> Result<()>;
    async fn remove_result(&self, key: &str) -> Result<()>;

    async fn object(&self, hash: Hash) -> Result<Option<Vec<u8>>>;
    /// Keeps bytes under their BLAKE3 hash.
    async fn put_object(&self, content: &[u8]) -> Result<Hash>;

    async fn entry(&self, workspace: &WorkspaceName, position: u64) -> Result<Option<Vec<u8>>>;
    /// False if the position is taken. Of two writers, exactly one succeeds.
    async fn create_entry(
        &self,
        workspace: &WorkspaceName,
        position: u64,
        entry: &[u8],
    ) -> Result<bool>;

    fn signals(&self) -> &Signals;
    /// Raises a signal in every process. It may be lost, so listeners also look now and then.
    async fn announce(&self, topic: Topic);

    fn is_healthy(&self) -> bool;
}

/// One worker's hold on a goal.
#[async_trait]
pub(crate) trait Lease: Send + Sync {
    fn id(&self) -> GoalId;
    /// How many workers have had the goal, this one included.
    fn deliveries(&self) -> u64;
    /// None if it has expired or is damaged.
    async fn problem(&self) -> Result<Option<Vec<u8>>>;
    /// Says that the worker is alive.
    async fn renew(&self);
    /// Whether the goal has been taken out of the queue.
    async fn is_revoked(&self) -> bool;
    /// Takes the goal out of the queue.
    async fn finish(&self) -> Result<()>;
}
