//! How a server or a worker is set up, and why one may not start.

use crate::Tokens;
use crate::backend::BackendError;
use std::ffi::OsString;
use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

pub struct ServerConfig {
    pub address: SocketAddr,
    /// Without tokens, whoever can connect has every right.
    pub tokens: Option<Tokens>,
    pub tls: Option<Tls>,
    pub storage: Storage,
    pub limits: Limits,
    /// The workers inside the server, of which there may be none.
    pub workers: WorkerConfig,
}

/// PEM files.
pub struct Tls {
    pub chain: PathBuf,
    pub key: PathBuf,
}

/// Where the queue, the results and the workspaces are kept.
pub enum Storage {
    Folder(PathBuf),
    Nats { url: String },
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub body_bytes: usize,
    /// Goals that are accepted and not yet answered.
    pub queue_length: usize,
    /// The longest timeout that a goal may ask for.
    pub time: Duration,
    /// How long a worker may be silent before NATS gives its goal to another.
    pub lease: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body_bytes: 16 << 20,
            queue_length: 1000,
            time: Duration::from_secs(600),
            lease: Duration::from_secs(3),
        }
    }
}

#[derive(Clone, Debug)]
pub struct WorkerConfig {
    /// How many goals are searched at once, each in a child process.
    pub jobs: usize,
    /// A program, and the arguments that make it call [`search`](crate::search).
    pub program: PathBuf,
    pub arguments: Vec<OsString>,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("{0} is not a loopback address, so it needs tokens; give --tokens FILE")]
    Exposed(SocketAddr),
    #[error("line {line}: {cause}")]
    Tokens { line: usize, cause: &'static str },
    #[error("cannot use {path:?} for TLS: {cause}")]
    Tls { path: PathBuf, cause: String },
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("{0}")]
    Storage(String),
    #[error("cannot start threads: {0}")]
    Runtime(io::Error),
}

impl From<BackendError> for StartError {
    fn from(error: BackendError) -> Self {
        Self::Storage(error.to_string())
    }
}

impl ServerConfig {
    /// It comes before anything is opened.
    pub(crate) fn check(&self) -> Result<(), StartError> {
        if self.tokens.is_none() && !self.address.ip().is_loopback() {
            return Err(StartError::Exposed(self.address));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(address: &str, tokens: Option<&str>) -> Result<(), StartError> {
        let config = ServerConfig {
            address: address.parse().unwrap(),
            tokens: tokens.map(|text| text.parse().unwrap()),
            tls: None,
            storage: Storage::Folder(PathBuf::new()),
            limits: Limits::default(),
            workers: WorkerConfig { jobs: 0, program: PathBuf::new(), arguments: Vec::new() },
        };
        config.check()
    }

    #[test]
    fn any_address_but_loopback_needs_tokens() {
        for address in ["0.0.0.0:80", "[::]:80", "192.0.2.1:80", "[::ffff:192.0.2.1]:80"] {
            assert!(matches!(check(address, None), Err(StartError::Exposed(_))), "{address}");
            assert!(check(address, Some("ada 0123456789abcdef")).is_ok(), "{address}");
        }
        for address in ["127.0.0.1:80", "[::1]:80"] {
            assert!(check(address, None).is_ok(), "{address}");
        }
    }
}
