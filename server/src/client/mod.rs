//! The client: blocking calls to a server, of whose answers nothing is believed unchecked.

mod check;
mod journal;
mod prover;

use crate::protocol::{About, Complaint};
use serde::de::DeserializeOwned;
use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use ureq::Agent;
use ureq::http::header::AUTHORIZATION;
use ureq::http::{Method, Request, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// For a request that waits for nothing.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_RESPONSE_BYTES: u64 = 1 << 29;
const MAX_IDLE_CONNECTIONS: usize = 64;

#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error("the server's address is not a URL such as https://HOST:PORT")]
    Address,
    #[error("a token is sent to another machine only over HTTPS; give an https:// address")]
    Cleartext,
    #[error("a token is made of printable ASCII characters, with no spaces")]
    Token,
    #[error("cannot reach the server at {url}: {cause}")]
    Unreachable { url: String, cause: String },
    #[error("the server at {url} gave an answer that makes no sense: {cause}")]
    Garbled { url: String, cause: String },
    #[error("the server runs Certes {0}, and this is {own}", own = env!("CARGO_PKG_VERSION"))]
    Version(String),
    #[error("the server answered {status}: {message}")]
    Refused { status: u16, message: String },
}

impl ClientError {
    /// Whether the same request may succeed in a moment.
    fn is_passing(&self) -> bool {
        matches!(self, Self::Unreachable { .. } | Self::Refused { status: 429 | 502..=504, .. })
    }

    pub fn has_status(&self, wanted: u16) -> bool {
        matches!(self, Self::Refused { status, .. } if *status == wanted)
    }
}

/// A server, as a [`Prover`](certes_driver::Prover) and a home of workspaces. Clones share their
/// connections.
#[derive(Clone)]
pub struct Client {
    connection: Arc<Connection>,
    about: Arc<About>,
    /// Whether the latest goal ended without the server's answer.
    is_unavailable: Arc<AtomicBool>,
}

struct Connection {
    agent: Agent,
    url: String,
    token: Option<String>,
}

impl Client {
    /// Fails at once if the server is away, is of another version, or refuses the token.
    pub fn connect(url: &str, token: Option<&str>) -> Result<Self, ClientError> {
        let connection = Connection::new(url, token)?;
        let about: About = connection.json(Method::GET, "/v1/about", &[], REQUEST_TIMEOUT)?;
        if about.version != env!("CARGO_PKG_VERSION") {
            return Err(ClientError::Version(about.version));
        }
        Ok(Self {
            connection: connection.into(),
            about: about.into(),
            is_unavailable: Arc::default(),
        })
    }
}

impl Connection {
    /// It opens nothing yet.
    fn new(url: &str, token: Option<&str>) -> Result<Self, ClientError> {
        let uri: Uri = url.parse().map_err(|_| ClientError::Address)?;
        let is_plain = |host: &&str| !url.contains(['@', '?', '#']) && !host.is_empty();
        let is_near = is_loopback(uri.host().filter(is_plain).ok_or(ClientError::Address)?);
        let mut config = Agent::config_builder()
            .http_status_as_error(false)
            // A server must not be able to point its clients at other hosts.
            .max_redirects(0)
            .max_idle_connections(MAX_IDLE_CONNECTIONS)
            .max_idle_connections_per_host(MAX_IDLE_CONNECTIONS)
            .user_agent(concat!("certes/", env!("CARGO_PKG_VERSION")));
        match uri.scheme_str() {
            Some("https") => config = config.tls_config(system_trust()),
            Some("http") if token.is_some() && !is_near => return Err(ClientError::Cleartext),
            Some("http") => {}
            _ => return Err(ClientError::Address),
        }
        if token.is_some_and(|token| !token.bytes().all(|byte| byte.is_ascii_graphic())) {
            return Err(ClientError::Token);
        }
        let agent = if is_near { config.proxy(None) } else { config }.build().new_agent();
        Ok(Self { agent, url: url.trim_end_matches('/').into(), token: token.map(Into::into) })
    }

    fn call(
        &self,
        method: Method,
        path: &str,
        body: &[u8],
        timeout: Duration,
    ) -> Result<Vec<u8>, ClientError> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        if let Some(token) = &self.token {
            request = request.header(AUTHORIZATION, format!("Bearer {token}"));
        }
        let request = request.body(body).map_err(|_| ClientError::Address)?;
        let request = self.agent.configure_request(request).timeout_global(Some(timeout)).build();
        let unreachable = |cause: ureq::Error| {
            let cause = cause.to_string().trim_start_matches("io: ").into();
            ClientError::Unreachable { url: self.url.clone(), cause }
        };
        let (head, body) = self.agent.run(request).map_err(unreachable)?.into_parts();
        let body = body.into_with_config().limit(MAX_RESPONSE_BYTES).read_to_vec();
        let body = body.map_err(unreachable)?;
        if head.status.is_success() {
            return Ok(body);
        }
        let message = match serde_json::from_slice::<Complaint>(&body) {
            Ok(complaint) => complaint.message,
            Err(_) => head.status.canonical_reason().unwrap_or("no reason").into(),
        };
        Err(ClientError::Refused { status: head.status.as_u16(), message })
    }

    fn json<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        body: &[u8],
        timeout: Duration,
    ) -> Result<T, ClientError> {
        serde_json::from_slice(&self.call(method, path, body, timeout)?).map_err(|cause| {
            ClientError::Garbled { url: self.url.clone(), cause: cause.to_string() }
        })
    }
}

/// The system's certificate authorities, or those of `SSL_CERT_FILE`.
fn system_trust() -> TlsConfig {
    let found = rustls_native_certs::load_native_certs().certs;
    let roots: Vec<_> = found.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    TlsConfig::builder()
        .root_certs(RootCerts::Specific(roots.into()))
        .unversioned_rustls_crypto_provider(crate::cryptography())
        .build()
}

pub(crate) fn is_loopback(host: &str) -> bool {
    let address = host.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_leaves_the_machine_only_over_https() {
        let new = |url| Connection::new(url, Some("0123456789abcdef")).map(drop);
        for url in ["http://192.0.2.1", "http://localhost.invalid", "http://127.0.0.1.invalid"] {
            assert!(matches!(new(url), Err(ClientError::Cleartext)), "{url}");
        }
        for url in ["https://prover.invalid", "http://localhost:1/", "http://[::1]:1/certes"] {
            assert!(new(url).is_ok(), "{url}");
        }
        for url in ["", "localhost:1", "ftp://localhost", "http://ada:secret@localhost"] {
            assert!(matches!(new(url), Err(ClientError::Address)), "{url}");
        }
    }
}
