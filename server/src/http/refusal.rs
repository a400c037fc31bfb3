//! Every way in which a request is refused, with its status and a JSON body that says why.

use crate::backend::BackendError;
use crate::log;
use crate::protocol::{Complaint, WorkspaceName};
use axum::Json;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::http::header::{RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};

#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("{0}")]
    Malformed(String),
    #[error("the bearer token is missing or wrong")]
    Unauthorized,
    #[error("a server without tokens answers only programs that call it by a loopback address")]
    Foreign,
    #[error("this token may not {action} the workspace `{workspace}`")]
    Forbidden { action: &'static str, workspace: WorkspaceName },
    #[error("{0}")]
    Missing(String),
    #[error("this route does not take that method; see /openapi.json")]
    Method,
    #[error("the body took too long to arrive")]
    Slow,
    #[error("that position is not the workspace's next; read its entries, then try again")]
    Conflict,
    #[error("the body is larger than the limit of {limit} bytes")]
    TooLarge { limit: usize },
    #[error("the timeout is longer than the server's limit of {limit} seconds")]
    TooLong { limit: f64 },
    #[error("the server is busy: its queue is full; try again later")]
    Busy,
    #[error(
        "the workspace `{workspace}` is in format {format}, which is newer than this server's \
         {known}: use a newer Certes"
    )]
    Newer { workspace: WorkspaceName, format: u32, known: u32 },
    /// The cause goes to the log, since it may name paths of the server.
    #[error("the server cannot reach its storage; try again later")]
    Unavailable(#[from] BackendError),
}

impl From<PathRejection> for Refusal {
    fn from(rejection: PathRejection) -> Self {
        Self::Malformed(rejection.body_text())
    }
}

impl From<QueryRejection> for Refusal {
    fn from(rejection: QueryRejection) -> Self {
        Self::Malformed(rejection.body_text())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let (status, error) = match &self {
            Self::Malformed(_) => (StatusCode::BAD_REQUEST, "malformed"),
            Self::Unauthorized => (StatusCode::UNAUTHORIZED, "unauthorized"),
            Self::Foreign | Self::Forbidden { .. } => (StatusCode::FORBIDDEN, "forbidden"),
            Self::Missing(_) => (StatusCode::NOT_FOUND, "missing"),
            Self::Method => (StatusCode::METHOD_NOT_ALLOWED, "method"),
            Self::Slow => (StatusCode::REQUEST_TIMEOUT, "slow"),
            Self::Conflict => (StatusCode::CONFLICT, "conflict"),
            Self::TooLarge { .. } => (StatusCode::PAYLOAD_TOO_LARGE, "too_large"),
            Self::TooLong { .. } => (StatusCode::UNPROCESSABLE_ENTITY, "too_long"),
            Self::Busy => (StatusCode::TOO_MANY_REQUESTS, "busy"),
            Self::Newer { .. } => (StatusCode::NOT_IMPLEMENTED, "newer"),
            Self::Unavailable(_) => (StatusCode::SERVICE_UNAVAILABLE, "unavailable"),
        };
        let complaint = Complaint { error: error.into(), message: self.to_string() };
        let mut response = (status, Json(complaint)).into_response();
        let advice = match &self {
            Self::Unauthorized => Some((WWW_AUTHENTICATE, "Bearer")),
            Self::Busy | Self::Unavailable(_) => Some((RETRY_AFTER, "1")),
            _ => None,
        };
        response
            .headers_mut()
            .extend(advice.map(|(name, it)| (name, HeaderValue::from_static(it))));
        if let Self::Unavailable(cause) = self {
            log(format_args!("a request failed: {cause}"));
        }
        response
    }
}
