//! Remote proving that needs no trust.
//!
//! A client elaborates its source and sends each goal as a self-contained [`problem`]. The server
//! queues it, a worker searches in a child process, and the proof that comes back counts only once
//! the client's own kernel has replayed it. The server never sees a path, and parses no source.
#![forbid(unsafe_code)]

mod backend;
mod client;
mod config;
mod goals;
mod http;
pub mod problem;
// Public for the tests, which play a lying server. `openapi.json` is the interface.
#[doc(hidden)]
pub mod protocol;
mod worker;

pub use client::{Client, ClientError};
pub use config::{Limits, ServerConfig, StartError, Storage, Tls, WorkerConfig};
pub use http::{Tokens, serve};
pub use protocol::WorkspaceName;
pub use worker::{search, work};

/// Writes a line to standard error. A closed log must not stop the service.
fn log(line: std::fmt::Arguments) {
    let line = certes_base::escape(&line.to_string()) + "\n";
    let _ = std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes());
}

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds in seconds")]
fn cryptography() -> std::sync::Arc<rustls::crypto::CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}
