//! The backend of many machines, on NATS JetStream: a work-queue stream with a subject for each
//! goal, key-value buckets for results and workspaces, and an object store.

mod address;
mod setup;
mod watch;

use super::{Backend, BackendError, Depth, Enqueued, Lease, Result, Signals, Topic};
use crate::Limits;
use crate::protocol::{GoalId, WorkspaceName, now};
use async_nats::Client;
use async_nats::connection::State;
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::object_store::GetErrorKind;
use async_nats::jetstream::stream::LastRawMessageErrorKind;
use async_nats::jetstream::{self, AckKind, Context, kv};
use async_trait::async_trait;
use certes_certs::Hash;
use futures_util::StreamExt;
use setup::{Streams, connect};
use std::error::Error;
use std::time::Duration;
use tokio::io::AsyncReadExt;
use watch::Watch;

const CONSUMER: &str = "workers";
const GOAL_PREFIX: &str = "certes.goals.";
const SIGNAL_PREFIX: &str = "certes.signals.";

const REQUEST_TIMEOUT: Duration = Duration::from_secs(5);
/// A restart of NATS forgets requests for work, so each is short.
const PULL_TIMEOUT: Duration = Duration::from_secs(2);
const RECONNECT_DELAY: Duration = Duration::from_millis(250);
/// An object is written again only when it is this old, and outlives results by as much.
const OBJECT_REFRESH: Duration = Duration::from_secs(24 * 60 * 60);

/// Content up to this size rides in its message, which saves several round trips. Otherwise the
/// message has the hash of an object. The first byte says which.
const MAX_INLINE: usize = 128 << 10;
const INLINE: u8 = 0;
const STORED: u8 = 1;

#[derive(Clone)]
pub(crate) struct Nats {
    client: Client,
    context: Context,
    streams: Streams,
    watch: Watch,
    signals: Signals,
}

fn failed(error: impl std::fmt::Display) -> BackendError {
    BackendError(format!("NATS failed: {error}"))
}

impl Nats {
    /// A server gives its limits, and a worker none.
    pub async fn connect(url: &str, limits: Option<&Limits>) -> Result<Self> {
        let client = connect(url).await?;
        let mut context = jetstream::new(client.clone());
        context.set_timeout(REQUEST_TIMEOUT);
        // Not `query_account`, which cannot read the answer of nats-server 2.9.
        client.request("$JS.API.INFO", Default::default()).await.map_err(|error| {
            BackendError(format!("NATS has no JetStream ({error}); start it as `nats-server -js`"))
        })?;
        let streams = setup::open(&context, limits).await?;
        let watch = Watch::start(&client, &context, &streams, limits.copied());
        let topics = if limits.is_some() { "*" } else { Topic::CANCELLATIONS };
        let signals = relay_signals(&client, topics).await?;
        Ok(Self { client, context, streams, watch, signals })
    }

    /// Without this, a request would wait out its timeout.
    fn connected(&self) -> Result<&Self> {
        let is_connected = self.client.connection_state() == State::Connected;
        is_connected.then_some(self).ok_or(BackendError("NATS is out of reach".into()))
    }

    async fn wrap(&self, content: &[u8]) -> Result<Vec<u8>> {
        if content.len() <= MAX_INLINE {
            return Ok([&[INLINE], content].concat());
        }
        Ok([&[STORED][..], self.put_object(content).await?.as_bytes()].concat())
    }

    async fn unwrap(&self, payload: &[u8]) -> Result<Option<Vec<u8>>> {
        match payload {
            [INLINE, content @ ..] => Ok(Some(content.into())),
            [STORED, hash @ ..] => match Hash::from_slice(hash) {
                Ok(hash) => self.object(hash).await,
                Err(_) => Ok(None),
            },
            _ => Ok(None),
        }
    }

    /// The goal's sequence number, if it is in the queue.
    async fn sequence(&self, id: GoalId) -> Result<Option<u64>> {
        let subject = format!("{GOAL_PREFIX}{id}");
        match self.connected()?.streams.queue.get_last_raw_message_by_subject(&subject).await {
            Ok(message) => Ok(Some(message.sequence)),
            Err(error) if error.kind() == LastRawMessageErrorKind::NoMessageFound => Ok(None),
            Err(error) => Err(failed(error)),
        }
    }
}

async fn relay_signals(client: &Client, topics: &str) -> Result<Signals> {
    let subject = format!("{SIGNAL_PREFIX}{topics}.*");
    let mut messages = client.subscribe(subject).await.map_err(failed)?;
    let signals = Signals::default();
    let raised = signals.clone();
    tokio::spawn(async move {
        while let Some(message) = messages.next().await {
            raised.raise(&Topic(message.subject.trim_start_matches(SIGNAL_PREFIX).into()));
        }
    });
    Ok(signals)
}

#[async_trait]
impl Backend for Nats {
    async fn enqueue(&self, id: GoalId, problem: &[u8]) -> Result<Enqueued> {
        let payload = self.connected()?.wrap(problem).await?;
        // NATS takes it only while the subject is empty, so a goal is never in the queue twice.
        let message =
            PublishMessage::build().payload(payload.into()).expected_last_subject_sequence(0);
        let sent = self.context.send_publish(format!("{GOAL_PREFIX}{id}"), message).await;
        let is_full = |cause: &dyn Error| cause.to_string().contains("maximum messages");
        match sent.map_err(failed)?.await {
            Ok(_) => Ok(Enqueued::New),
            Err(error) if error.kind() == PublishErrorKind::WrongLastSequence => {
                Ok(Enqueued::Joined)
            }
            Err(error) if error.source().is_some_and(is_full) => Ok(Enqueued::Full),
            Err(error) => Err(failed(error)),
        }
    }

    async fn is_queued(&self, id: GoalId) -> Result<bool> {
        Ok(self.sequence(id).await?.is_some())
    }

    async fn dequeue(&self, id: GoalId) -> Result<bool> {
        let Some(sequence) = self.sequence(id).await? else { return Ok(false) };
        match self.streams.queue.delete_message(sequence).await {
            // A worker or another client may have got there first.
            Err(error) if self.sequence(id).await? == Some(sequence) => Err(failed(error)),
            _ => Ok(true),
        }
    }

    async fn take(&self) -> Result<Option<Box<dyn Lease>>> {
        let batch =
            self.connected()?.streams.consumer.batch().max_messages(1).expires(PULL_TIMEOUT);
        let mut batch = batch.messages().await.map_err(failed)?;
        let next = tokio::time::timeout(PULL_TIMEOUT + RECONNECT_DELAY, batch.next()).await;
        let Ok(Some(message)) = next else { return Ok(None) };
        let message = message.map_err(failed)?;
        let Ok(id) = message.subject.trim_start_matches(GOAL_PREFIX).parse() else {
            return message.ack().await.map(|()| None).map_err(failed);
        };
        let info = message.info().map_err(failed)?;
        let (sequence, deliveries) = (info.stream_sequence, info.delivered.unsigned_abs());
        Ok(Some(Box::new(Delivery { nats: self.clone(), message, id, sequence, deliveries })))
    }

    async fn depth(&self) -> Result<Depth> {
        let queued =
            self.connected()?.streams.queue.get_info().await.map_err(failed)?.state.messages;
        let consumer = self.streams.queue.consumer_info(CONSUMER).await.map_err(failed)?;
        let running = queued.min(consumer.num_ack_pending as u64);
        Ok(Depth { waiting: queued - running, running })
    }

    async fn result(&self, key: &str) -> Result<Option<Vec<u8>>> {
        let payload = self.connected()?.streams.results.get(key).await.map_err(failed)?;
        self.unwrap(&payload.unwrap_or_default()).await
    }

    async fn put_result(&self, key: &str, result: &[u8]) -> Result<()> {
        let payload = self.connected()?.wrap(result).await?;
        self.streams.results.put(key, payload.into()).await.map(drop).map_err(failed)
    }

    async fn remove_result(&self, key: &str) -> Result<()> {
        self.connected()?.streams.results.delete(key).await.map_err(failed)
    }

    async fn object(&self, hash: Hash) -> Result<Option<Vec<u8>>> {
        let mut object = match self.connected()?.streams.objects.get(hash.to_string()).await {
            Err(error) if error.kind() == GetErrorKind::NotFound => return Ok(None),
            found => found.map_err(failed)?,
        };
        let mut content = Vec::new();
        // An object whose chunks have expired never ends.
        loop {
            let read = tokio::time::timeout(REQUEST_TIMEOUT, object.read_buf(&mut content)).await;
            if read.map_err(failed)?.map_err(failed)? == 0 {
                return Ok((blake3::hash(&content) == hash).then_some(content));
            }
        }
    }

    async fn put_object(&self, mut content: &[u8]) -> Result<Hash> {
        let hash = blake3::hash(content);
        let name = hash.to_string();
        // Writing it again would take the old chunks from under a reader.
        let written =
            self.connected()?.streams.objects.info(&name).await.ok().and_then(|it| it.modified);
        let age = written.map(|time| now().saturating_sub(time.unix_timestamp().unsigned_abs()));
        if age.is_none_or(|age| age > OBJECT_REFRESH.as_secs()) {
            self.streams.objects.put(name.as_str(), &mut content).await.map_err(failed)?;
        }
        Ok(hash)
    }

    async fn entry(&self, workspace: &WorkspaceName, position: u64) -> Result<Option<Vec<u8>>> {
        let entry =
            self.connected()?.streams.workspaces.get(format!("{workspace}.{position}")).await;
        Ok(entry.map_err(failed)?.map(Vec::from))
    }

    async fn create_entry(
        &self,
        workspace: &WorkspaceName,
        position: u64,
        entry: &[u8],
    ) -> Result<bool> {
        let key = format!("{workspace}.{position}");
        match self.connected()?.streams.workspaces.create(key, entry.to_vec().into()).await {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == kv::CreateErrorKind::AlreadyExists => Ok(false),
            Err(error) => Err(failed(error)),
        }
    }

    fn signals(&self) -> &Signals {
        &self.signals
    }

    async fn announce(&self, topic: Topic) {
        let _ = self.client.publish(format!("{SIGNAL_PREFIX}{}", topic.0), "".into()).await;
    }

    fn is_healthy(&self) -> bool {
        self.connected().is_ok() && self.watch.is_sound()
    }
}

struct Delivery {
    nats: Nats,
    message: jetstream::Message,
    id: GoalId,
    sequence: u64,
    deliveries: u64,
}

#[async_trait]
impl Lease for Delivery {
    fn id(&self) -> GoalId {
        self.id
    }

    fn deliveries(&self) -> u64 {
        self.deliveries
    }

    async fn problem(&self) -> Result<Option<Vec<u8>>> {
        self.nats.unwrap(&self.message.payload).await
    }

    async fn renew(&self) {
        if self.nats.connected().is_ok() {
            // If it is lost, the worst is that a second worker proves the goal too.
            let _ = self.message.ack_with(AckKind::Progress).await;
        }
    }

    async fn is_revoked(&self) -> bool {
        self.nats.sequence(self.id).await.is_ok_and(|sequence| sequence != Some(self.sequence))
    }

    async fn finish(&self) -> Result<()> {
        self.message.ack().await.map_err(failed)
    }
}
