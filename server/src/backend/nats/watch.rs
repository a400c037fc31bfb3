//! Whether NATS answers and still has the streams. If it has lost them, they are made again.

use super::setup::{self, Streams};
use super::{CONSUMER, failed};
use crate::backend::Result;
use crate::{Limits, log};
use async_nats::Client;
use async_nats::jetstream::Context;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;
use tokio::time::{sleep, timeout};

const INTERVAL: Duration = Duration::from_millis(500);
const PATIENCE: Duration = Duration::from_secs(2);

/// Connections are counted from 1.
const NO_CONNECTION: u64 = 0;

#[derive(Clone)]
pub(super) struct Watch {
    client: Client,
    /// The number of the connection on which all was well at the latest look.
    sound: Arc<AtomicU64>,
}

impl Watch {
    pub fn start(
        client: &Client,
        context: &Context,
        streams: &Streams,
        limits: Option<Limits>,
    ) -> Self {
        let watch = Self { client: client.clone(), sound: Arc::default() };
        watch.sound.store(watch.connection(), Relaxed);
        tokio::spawn(watch.clone().run(context.clone(), streams.clone(), limits));
        watch
    }

    pub fn is_sound(&self) -> bool {
        self.sound.load(Relaxed) == self.connection()
    }

    fn connection(&self) -> u64 {
        self.client.statistics().connects.load(Relaxed).max(1)
    }

    async fn run(self, context: Context, streams: Streams, limits: Option<Limits>) {
        loop {
            sleep(INTERVAL).await;
            let (connection, was_sound) = (self.connection(), self.is_sound());
            // Handles hold only names, so the old ones serve the new streams.
            let outcome = match was_sound {
                true => probe(&streams).await,
                false => setup::open(&context, limits.as_ref()).await.map(drop),
            };
            self.sound.store(if outcome.is_ok() { connection } else { NO_CONNECTION }, Relaxed);
            match (was_sound, outcome) {
                (true, Err(error)) => log(format_args!("{error}")),
                (false, Ok(())) => log(format_args!("NATS: the streams are in place")),
                _ => {}
            }
        }
    }
}

async fn probe(streams: &Streams) -> Result<()> {
    let answer = timeout(PATIENCE, streams.queue.consumer_info(CONSUMER)).await;
    answer.map_err(failed)?.map(drop).map_err(failed)
}
