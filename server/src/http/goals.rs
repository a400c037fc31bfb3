//! The routes of goals and their certificates.

use super::{Refusal, Service, Shared, deadline, read_body};
use crate::backend::Enqueued;
use crate::goals::Submitted;
use crate::problem::{HEADER, ProblemError};
use crate::protocol::{self, GoalId, Status, to_json};
use axum::Json;
use axum::body::Body;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use certes_certs::Hash;
use certes_driver::DEFAULT_TIMEOUT;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use serde::Deserialize;
use std::convert::Infallible;
use std::time::Duration;

const MAX_STREAMED_GOALS: usize = 256;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Submission {
    timeout: Option<f64>,
    wait: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Patience {
    wait: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Selection {
    goals: String,
    wait: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Cancellation {
    #[serde(default)]
    forget: bool,
}

pub(super) async fn submit(
    State(service): Shared,
    query: Result<Query<Submission>, QueryRejection>,
    body: Body,
) -> Result<Response, Refusal> {
    let problem = read_body(body, service.limits.body_bytes).await?;
    let Query(Submission { timeout, wait }) = query?;
    let (timeout, deadline) = (service.timeout(timeout)?, deadline(wait)?);
    // The rest is for a child process to decode.
    if !problem.starts_with(HEADER.as_bytes()) {
        return Err(Refusal::Malformed(ProblemError::Malformed.to_string()));
    }
    let id = GoalId::new(&problem, timeout);
    let submitted = service.goals.submit(id, &problem).await?;
    drop(problem);
    service.metrics.count_submission(&submitted);
    let state = match submitted {
        Submitted::Known(answer) => protocol::State::Done(answer),
        Submitted::Enqueued(Enqueued::Full) => return Err(Refusal::Busy),
        Submitted::Enqueued(_) if wait.is_none() => protocol::State::Pending,
        Submitted::Enqueued(_) => service.goals.wait(id, deadline).await?,
    };
    let is_done = matches!(state, protocol::State::Done(_));
    let code = if is_done { StatusCode::OK } else { StatusCode::ACCEPTED };
    Ok((code, Json(service.deliver(id, state))).into_response())
}

pub(super) async fn status(
    State(service): Shared,
    id: Result<Path<GoalId>, PathRejection>,
    query: Result<Query<Patience>, QueryRejection>,
) -> Result<Json<Status>, Refusal> {
    let (Path(id), Query(Patience { wait })) = (id?, query?);
    match service.goals.wait(id, deadline(wait)?).await? {
        protocol::State::Gone => Err(gone()),
        state => Ok(Json(service.deliver(id, state))),
    }
}

pub(super) async fn cancel(
    State(service): Shared,
    id: Result<Path<GoalId>, PathRejection>,
    query: Result<Query<Cancellation>, QueryRejection>,
) -> Result<StatusCode, Refusal> {
    let (Path(id), Query(Cancellation { forget })) = (id?, query?);
    // A client that has given up does not wait long, and its leaving drops this future.
    let withdrawal = tokio::spawn(async move {
        let was_forgotten = forget && service.goals.forget(id).await?;
        Ok::<_, Refusal>(service.goals.cancel(id).await? || was_forgotten)
    });
    if withdrawal.await.unwrap_or(Ok(false))? {
        return Ok(StatusCode::NO_CONTENT);
    }
    Err(Refusal::Missing("no such goal is pending".into()))
}

/// A line for each goal, as it is settled. At the deadline the rest are reported as pending.
pub(super) async fn verdicts(
    State(service): Shared,
    query: Result<Query<Selection>, QueryRejection>,
) -> Result<Response, Refusal> {
    let Query(Selection { goals, wait }) = query?;
    let deadline = deadline(wait.or(Some(super::MAX_WAIT.as_secs_f64())))?;
    let ids = goals.split(',').map(str::parse).collect::<Result<Vec<GoalId>, _>>();
    let ids = ids.map_err(|cause| Refusal::Malformed(cause.into()))?;
    if ids.len() > MAX_STREAMED_GOALS {
        return Err(Refusal::Malformed(format!("name at most {MAX_STREAMED_GOALS} goals")));
    }
    let line = |id| {
        let service = service.clone();
        async move {
            // The goal outlives a failure of the storage, so its caller need only ask again.
            let state = service.goals.wait(id, deadline).await.unwrap_or(protocol::State::Pending);
            [to_json(&service.deliver(id, state)), vec![b'\n']].concat()
        }
    };
    let lines = ids.into_iter().map(line).collect::<FuturesUnordered<_>>();
    let body = Body::from_stream(lines.map(Ok::<_, Infallible>));
    Ok(([(CONTENT_TYPE, "application/x-ndjson")], body).into_response())
}

pub(super) async fn certificate(
    State(service): Shared,
    hash: Result<Path<String>, PathRejection>,
) -> Result<Vec<u8>, Refusal> {
    let malformed = |_| Refusal::Malformed("a hash is 64 hexadecimal digits".into());
    let object = service.backend.object(Hash::from_hex(hash?.0).map_err(malformed)?).await?;
    // Large problems are objects too, and are not for others to read.
    let certificate = object.filter(|object| object.starts_with(certes_certs::MAGIC));
    certificate.ok_or(Refusal::Missing("there is no certificate with that hash".into()))
}

fn gone() -> Refusal {
    Refusal::Missing("no such goal: it was never submitted, was cancelled or has expired".into())
}

impl Service {
    fn timeout(&self, seconds: Option<f64>) -> Result<Duration, Refusal> {
        let limit = self.limits.time.as_secs_f64();
        match seconds {
            None => Ok(DEFAULT_TIMEOUT.min(self.limits.time)),
            Some(seconds) if seconds > limit => Err(Refusal::TooLong { limit }),
            Some(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds)),
            Some(_) => Err(Refusal::Malformed("`timeout` is a number of seconds above 0".into())),
        }
    }

    fn deliver(&self, id: GoalId, state: protocol::State) -> Status {
        if let protocol::State::Done(answer) = &state {
            self.metrics.count_verdict(answer.verdict);
        }
        Status { id, state }
    }
}
