//! The HTTP API: its routes, and the start of a server.

mod access;
mod goals;
mod listener;
mod metrics;
mod refusal;
mod workspaces;

use crate::backend::{Backend, Folder, Nats};
use crate::goals::Goals;
use crate::protocol::About;
use crate::{Limits, ServerConfig, StartError, Storage, log, worker};
use access::Caller;
use axum::body::{Body, Bytes};
use axum::extract::{Extension, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::from_fn_with_state;
use axum::response::IntoResponse;
use axum::routing::{get, post, put};
use axum::{Json, Router};
use futures_util::StreamExt;
use listener::Listener;
use metrics::Metrics;
use refusal::Refusal;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{Instant, timeout_at};

pub use access::Tokens;

const OPENAPI: &str = include_str!("../../openapi.json");
/// The longest that one request waits for news.
const MAX_WAIT: Duration = Duration::from_secs(60);
const BODY_TIMEOUT: Duration = Duration::from_secs(60);

struct Service {
    backend: Arc<dyn Backend>,
    goals: Goals,
    tokens: Option<Tokens>,
    limits: Limits,
    metrics: Metrics,
}

type Shared = State<Arc<Service>>;

/// Serves until the process is stopped, which it may be at any moment. `ready` is told the URL.
pub fn serve(config: ServerConfig, ready: impl FnOnce(&str)) -> Result<Infallible, StartError> {
    config.check()?;
    let ServerConfig { address, tokens, tls, storage, limits, workers } = config;
    let runtime = tokio::runtime::Runtime::new().map_err(StartError::Runtime)?;
    runtime.block_on(async {
        let listener = Listener::bind(address, tls.as_ref()).await?;
        let backend: Arc<dyn Backend> = match storage {
            Storage::Folder(root) => Arc::new(Folder::open(&root, limits.queue_length)?),
            Storage::Nats { url } => Arc::new(Nats::connect(&url, Some(&limits)).await?),
        };
        if tls.is_none() && !address.ip().is_loopback() {
            log(format_args!("warning: no TLS; clients need a proxy that speaks HTTPS in front"));
        }
        worker::start(backend.clone(), &workers);
        let (goals, metrics) = (Goals { backend: backend.clone() }, Metrics::default());
        ready(listener.url());
        Ok(listener.run(router(Service { backend, goals, tokens, limits, metrics })).await)
    })
}

fn router(service: Service) -> Router {
    let service = Arc::new(service);
    let openapi = async || ([(CONTENT_TYPE, "application/json")], OPENAPI);
    Router::new()
        .route("/metrics", get(metrics::report))
        .route("/openapi.json", get(openapi))
        .route("/v1/about", get(about))
        .route("/v1/goals", post(goals::submit))
        .route("/v1/goals/{id}", get(goals::status).delete(goals::cancel))
        .route("/v1/verdicts", get(goals::verdicts))
        .route("/v1/certificates/{hash}", get(goals::certificate))
        .route("/v1/workspaces/{name}/entries", get(workspaces::read))
        .route("/v1/workspaces/{name}/entries/{position}", put(workspaces::write))
        .fallback(async || Refusal::Missing("there is no such route; see /openapi.json".into()))
        .method_not_allowed_fallback(async || Refusal::Method)
        // It covers every route above it, and the fallbacks.
        .layer(from_fn_with_state(service.clone(), access::guard))
        .route("/health", get(health))
        .layer(from_fn_with_state(service.clone(), metrics::observe))
        .with_state(service)
}

async fn health(State(service): Shared) -> impl IntoResponse {
    let (code, status) = match service.backend.is_healthy() {
        true => (StatusCode::OK, "ok"),
        false => (StatusCode::SERVICE_UNAVAILABLE, "unavailable"),
    };
    (code, Json(serde_json::json!({ "status": status })))
}

async fn about(State(service): Shared, Extension(caller): Extension<Caller>) -> Json<About> {
    Json(About {
        version: env!("CARGO_PKG_VERSION").into(),
        user: caller.user().map(Into::into),
        max_body_bytes: service.limits.body_bytes,
        max_seconds: service.limits.time.as_secs_f64(),
    })
}

/// The end of a wait of so many seconds.
fn deadline(wait: Option<f64>) -> Result<Instant, Refusal> {
    let wait = Duration::try_from_secs_f64(wait.unwrap_or_default())
        .map_err(|_| Refusal::Malformed("`wait` is a number of seconds, from 0".into()))?;
    Ok(Instant::now() + wait.min(MAX_WAIT))
}

/// A body that is a little too large is still read to its end, so that its sender hears why.
async fn read_body(body: Body, limit: usize) -> Result<Vec<u8>, Refusal> {
    let (mut chunks, end) = (body.into_data_stream(), Instant::now() + BODY_TIMEOUT);
    let (mut content, mut length) = (Vec::new(), 0);
    while let Some(chunk) = timeout_at(end, chunks.next()).await.map_err(|_| Refusal::Slow)? {
        let chunk: Bytes = chunk.map_err(|error| Refusal::Malformed(error.to_string()))?;
        length += chunk.len();
        if length <= limit {
            content.extend_from_slice(&chunk);
        } else if length / 4 > limit {
            break;
        }
    }
    if length > limit { Err(Refusal::TooLarge { limit }) } else { Ok(content) }
}
