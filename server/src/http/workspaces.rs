//! The routes of workspaces. To the server a workspace is a list of texts that only grows.

use super::access::{Caller, Right};
use super::{Refusal, Shared, deadline, read_body};
use crate::backend::{Backend, BackendError, Topic};
use crate::protocol::{Entries, Entry, WorkspaceName, to_json};
use axum::Json;
use axum::body::Body;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Extension, Path, Query, State};
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};

/// It fits in one message of NATS.
const MAX_ENTRY_BYTES: usize = 256 << 10;
const MAX_AUTHOR_LENGTH: usize = 64;
const PAGE_LENGTH: u64 = 64;
/// Of the entries that this version stores.
const FORMAT: u32 = 1;

/// An entry at rest. Whatever else a later format changes, it keeps the field `format`.
#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: u32,
    #[serde(flatten)]
    content: T,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Range {
    #[serde(default)]
    from: u64,
    wait: Option<f64>,
}

pub(super) async fn read(
    State(service): Shared,
    Extension(caller): Extension<Caller>,
    name: Result<Path<WorkspaceName>, PathRejection>,
    query: Result<Query<Range>, QueryRejection>,
) -> Result<Json<Entries>, Refusal> {
    let (Path(name), Query(Range { from, wait })) = (name?, query?);
    caller.require(Right::Read, &name)?;
    let (backend, deadline) = (&*service.backend, deadline(wait)?);
    let (mut listener, mut entries) = (backend.signals().listen(Topic::extended(&name)), vec![]);
    loop {
        for position in from..from.saturating_add(PAGE_LENGTH) {
            let Some(entry) = entry(backend, &name, position).await? else { break };
            entries.push(entry);
        }
        if !entries.is_empty() || !listener.wait_until(deadline).await {
            return Ok(Json(Entries { entries }));
        }
    }
}

/// A writer names the position that it believes is next, so it has seen all that comes before.
pub(super) async fn write(
    State(service): Shared,
    Extension(caller): Extension<Caller>,
    place: Result<Path<(WorkspaceName, u64)>, PathRejection>,
    body: Body,
) -> Result<StatusCode, Refusal> {
    let body = read_body(body, MAX_ENTRY_BYTES.min(service.limits.body_bytes)).await?;
    let Path((name, position)) = place?;
    caller.require(Right::Write, &name)?;
    let Entry { author, text } = serde_json::from_slice(&body)
        .map_err(|error| Refusal::Malformed(format!("the body is not an entry: {error}")))?;
    let author = caller.user().unwrap_or(&author).chars().take(MAX_AUTHOR_LENGTH).collect();
    let (backend, new) = (&*service.backend, Entry { author, text });
    if position > 0 && entry(backend, &name, position - 1).await?.is_none() {
        return Err(Refusal::Conflict);
    }
    let stored = to_json(&Stored { format: FORMAT, content: &new });
    if backend.create_entry(&name, position, &stored).await? {
        backend.announce(Topic::extended(&name)).await;
        return Ok(StatusCode::CREATED);
    }
    // A writer that never heard the answer sends the same again.
    let is_repeat = entry(backend, &name, position).await? == Some(new);
    is_repeat.then_some(StatusCode::OK).ok_or(Refusal::Conflict)
}

async fn entry(
    backend: &dyn Backend,
    name: &WorkspaceName,
    position: u64,
) -> Result<Option<Entry>, Refusal> {
    let damaged = |error| BackendError(format!("entry {position} of `{name}` is damaged: {error}"));
    let Some(bytes) = backend.entry(name, position).await? else { return Ok(None) };
    let Stored { format, content } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if format > FORMAT {
        return Err(Refusal::Newer { workspace: name.clone(), format, known: FORMAT });
    }
    Ok(serde_json::from_value(content).map_err(damaged)?)
}
