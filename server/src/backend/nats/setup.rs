//! Connecting to NATS, and making the streams that it lacks.

use super::address::{self, Address};
use super::{CONSUMER, GOAL_PREFIX, OBJECT_REFRESH, RECONNECT_DELAY, failed};
use crate::backend::{BackendError, RETENTION, Result};
use crate::{Limits, log};
use async_nats::jetstream::consumer::{PullConsumer, pull};
use async_nats::jetstream::object_store::{self, ObjectStore};
use async_nats::jetstream::stream::{self, Stream};
use async_nats::jetstream::{Context, kv};
use async_nats::{Client, ConnectOptions, Event};
use std::time::Duration;

const QUEUE: &str = "certes-queue";
const RESULTS: &str = "certes-results";
const WORKSPACES: &str = "certes-workspaces";
const OBJECTS: &str = "certes-objects";

pub(super) async fn connect(url: &str) -> Result<Client> {
    let Address { servers, credentials } = address::parse(url)?;
    let options = match credentials {
        Some((user, Some(password))) => ConnectOptions::with_user_and_password(user, password),
        Some((token, None)) => ConnectOptions::with_token(token),
        None => ConnectOptions::new(),
    };
    let places = servers.iter().map(|server| format!("{}:{}", server.host(), server.port()));
    let place = Vec::from_iter(places).join(", ");
    let delay = |attempts| if attempts > 1 { RECONNECT_DELAY } else { Duration::ZERO };
    let report = |event| async move {
        if matches!(event, Event::Connected | Event::Disconnected) {
            log(format_args!("NATS: {event}"));
        }
    };
    let options = options.name("certes").reconnect_delay_callback(delay).event_callback(report);
    let client = options.connect(servers).await;
    client.map_err(|error| BackendError(format!("cannot connect to NATS at {place}: {error}")))
}

#[derive(Clone)]
pub(super) struct Streams {
    pub queue: Stream,
    pub consumer: PullConsumer,
    pub results: kv::Store,
    pub workspaces: kv::Store,
    pub objects: ObjectStore,
}

/// Makes whatever is missing. A server gives its limits, and a worker takes what it finds.
pub(super) async fn open(context: &Context, limits: Option<&Limits>) -> Result<Streams> {
    let results = open_bucket(context, RESULTS, RETENTION).await?;
    let workspaces = open_bucket(context, WORKSPACES, Duration::ZERO).await?;
    let objects = open_objects(context).await?;
    let (queue, consumer) = open_queue(context, limits).await?;
    Ok(Streams { queue, consumer, results, workspaces, objects })
}

async fn open_queue(context: &Context, given: Option<&Limits>) -> Result<(Stream, PullConsumer)> {
    let limits = given.copied().unwrap_or_default();
    let max_messages = limits.queue_length.try_into().unwrap_or(i64::MAX);
    let config = stream::Config {
        name: QUEUE.into(),
        subjects: vec![format!("{GOAL_PREFIX}*")],
        retention: stream::RetentionPolicy::WorkQueue,
        discard: stream::DiscardPolicy::New,
        max_messages,
        ..Default::default()
    };
    let queue = context.get_or_create_stream(config).await.map_err(failed)?;
    let config = pull::Config {
        durable_name: Some(CONSUMER.into()),
        ack_wait: limits.lease,
        max_ack_pending: -1,
        max_waiting: 1 << 16,
        ..Default::default()
    };
    if given.is_none() {
        let consumer = queue.get_or_create_consumer(CONSUMER, config).await.map_err(failed)?;
        return Ok((queue, consumer));
    }
    // What an operator has changed, such as the number of replicas, stays.
    let updated = stream::Config { max_messages, ..queue.cached_info().config.clone() };
    context.update_stream(updated).await.map_err(failed)?;
    let consumer = queue.create_consumer(config).await.map_err(failed)?;
    Ok((queue, consumer))
}

/// `Context::create_key_value` first asks for the account's limits, and cannot read them as
/// nats-server 2.9 gives them. So this makes the stream that it would make.
async fn open_bucket(context: &Context, name: &str, max_age: Duration) -> Result<kv::Store> {
    let config = stream::Config {
        name: format!("KV_{name}"),
        subjects: vec![format!("$KV.{name}.>")],
        max_messages_per_subject: 1,
        max_age,
        discard: stream::DiscardPolicy::New,
        allow_rollup: true,
        allow_direct: true,
        deny_delete: true,
        ..Default::default()
    };
    context.get_or_create_stream(config).await.map_err(failed)?;
    context.get_key_value(name).await.map_err(failed)
}

async fn open_objects(context: &Context) -> Result<ObjectStore> {
    if let Ok(objects) = context.get_object_store(OBJECTS).await {
        return Ok(objects);
    }
    let (bucket, max_age) = (OBJECTS.into(), RETENTION + OBJECT_REFRESH);
    let config = object_store::Config { bucket, max_age, ..Default::default() };
    context.create_object_store(config).await.map_err(failed)
}
