//! The life of a goal, on either backend: submitted, answered, looked up, cancelled.
//!
//! A proof is kept under the hash of its problem, and serves any timeout. A failure is kept under
//! the goal's id, which includes the timeout.

use crate::backend::{Backend, Enqueued, Result, Topic};
use crate::protocol::{Answer, GoalId, State, now, to_json};
use std::sync::Arc;
use std::time::Duration;
use tokio::time::Instant;

/// A failure may be due to load, so after this long a new submission tries again.
const FAILURE_STANDS: Duration = Duration::from_secs(5 * 60);

#[derive(Clone)]
pub(crate) struct Goals {
    pub backend: Arc<dyn Backend>,
}

pub(crate) enum Submitted {
    Known(Box<Answer>),
    Enqueued(Enqueued),
}

impl Goals {
    /// Once this says that the goal is in the queue, no crash loses it.
    pub async fn submit(&self, id: GoalId, problem: &[u8]) -> Result<Submitted> {
        if let Some(answer) = self.answer(id).await? {
            let age = now().saturating_sub(answer.finished);
            if answer.proof.is_some() || age < FAILURE_STANDS.as_secs() {
                return Ok(Submitted::Known(answer));
            }
            self.backend.remove_result(&id.to_string()).await?;
        }
        self.backend.enqueue(id, problem).await.map(Submitted::Enqueued)
    }

    pub async fn answer(&self, id: GoalId) -> Result<Option<Box<Answer>>> {
        let [proof, failure] = keys(id);
        let (proof, failure) =
            tokio::try_join!(self.backend.result(&proof), self.backend.result(&failure))?;
        Ok([proof, failure].iter().flatten().find_map(|kept| serde_json::from_slice(kept).ok()))
    }

    /// The goal's state as soon as it is not pending, or at the deadline.
    pub async fn wait(&self, id: GoalId, deadline: Instant) -> Result<State> {
        let mut listener = self.backend.signals().listen(Topic::settled(id));
        loop {
            let state = self.state(id).await?;
            if !matches!(state, State::Pending) || !listener.wait_until(deadline).await {
                return Ok(state);
            }
        }
    }

    async fn state(&self, id: GoalId) -> Result<State> {
        // A worker records the answer before it finishes the lease, so one of the two is seen.
        let is_queued = self.backend.is_queued(id).await?;
        let unanswered = if is_queued { State::Pending } else { State::Gone };
        Ok(self.answer(id).await?.map_or(unanswered, State::Done))
    }

    pub async fn record(&self, id: GoalId, answer: &Answer, certificate: &[u8]) -> Result<()> {
        if !certificate.is_empty() {
            self.backend.put_object(certificate).await?;
        }
        let [proof, failure] = keys(id);
        let key = if answer.proof.is_some() { proof } else { failure };
        self.backend.put_result(&key, &to_json(answer)).await?;
        self.backend.announce(Topic::settled(id)).await;
        Ok(())
    }

    /// Takes a goal out of the queue, and stops its search. Says whether it was there.
    pub async fn cancel(&self, id: GoalId) -> Result<bool> {
        let was_queued = self.backend.dequeue(id).await?;
        if was_queued {
            self.backend.announce(Topic::cancelled(id)).await;
            self.backend.announce(Topic::settled(id)).await;
        }
        Ok(was_queued)
    }

    /// Drops an answer, so that a bad one does not stand in the way of a good one.
    pub async fn forget(&self, id: GoalId) -> Result<bool> {
        let was_answered = self.answer(id).await?.is_some();
        for key in keys(id).iter().filter(|_| was_answered) {
            self.backend.remove_result(key).await?;
        }
        Ok(was_answered)
    }
}

fn keys(id: GoalId) -> [String; 2] {
    [id.problem.to_string(), id.to_string()]
}
