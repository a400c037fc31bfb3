//! Wakes the tasks of this process that wait for news of one goal or workspace.

use crate::protocol::{GoalId, WorkspaceName};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tokio::sync::watch;
use tokio::time::Instant;

/// How long a lost signal can go unnoticed.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Topic(pub(super) String);

impl Topic {
    pub(super) const CANCELLATIONS: &str = "cancelled";

    /// The goal has been answered or has left the queue.
    pub fn settled(id: GoalId) -> Self {
        Self(format!("settled.{id}"))
    }

    pub fn cancelled(id: GoalId) -> Self {
        Self(format!("{}.{id}", Self::CANCELLATIONS))
    }

    pub fn extended(workspace: &WorkspaceName) -> Self {
        Self(format!("extended.{workspace}"))
    }
}

type Senders = FxHashMap<Topic, watch::Sender<()>>;

#[derive(Clone, Default)]
pub(crate) struct Signals(Arc<Mutex<Senders>>);

impl Signals {
    /// Listen first and look afterwards, so that no change falls between the two.
    pub fn listen(&self, topic: Topic) -> Listener {
        let receiver = self.senders().entry(topic.clone()).or_default().subscribe();
        Listener { signals: self.clone(), topic, receiver: Some(receiver) }
    }

    pub(super) fn raise(&self, topic: &Topic) {
        if let Some(sender) = self.senders().get(topic) {
            sender.send_replace(());
        }
    }

    fn senders(&self) -> MutexGuard<'_, Senders> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Listener {
    signals: Signals,
    topic: Topic,
    /// None only while it is being dropped.
    receiver: Option<watch::Receiver<()>>,
}

impl Listener {
    /// Returns when it is worth looking again.
    pub async fn wait(&mut self) {
        self.wait_until(Instant::now() + PATIENCE).await;
    }

    /// As [`Listener::wait`], but false if the deadline passes first.
    pub async fn wait_until(&mut self, deadline: Instant) -> bool {
        let Some(receiver) = &mut self.receiver else { return false };
        let end = deadline.min(Instant::now() + PATIENCE);
        Instant::now() < deadline
            && (tokio::time::timeout_at(end, receiver.changed()).await.is_ok() || end < deadline)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let mut senders = self.signals.senders();
        self.receiver = None;
        if senders.get(&self.topic).is_some_and(watch::Sender::is_closed) {
            senders.remove(&self.topic);
        }
    }
}
