//! `certes serve`: the HTTP API, with workers of its own or with those on a NATS.

use crate::Status;
use crate::options::seconds;
use crate::worker::{Memory, cores};
use anyhow::Context;
use certes_server::{Limits, ServerConfig, Storage, Tls, Tokens};
use clap::{ValueHint, value_parser};
use std::io::Write;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A goal's id holds its timeout as 32 bits of milliseconds.
const LONGEST_TIMEOUT: Duration = Duration::from_millis(u32::MAX as u64);

const EXAMPLES: &str = "\
Examples:
  certes serve                                  Serve this machine, with a worker for each core
  certes prove model.iml --remote http://127.0.0.1:7467
  certes serve --nats nats://127.0.0.1:4222     Leave the proving to `certes worker`
  certes serve --listen 0.0.0.0:7467 --tokens tokens.txt --tls-chain chain.pem --tls-key key.pem";

/// Prove goals for other machines, and keep shared workspaces
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The address and port; any but a loopback address needs --tokens, and port 0 picks a free one
    #[arg(long, value_name = "ADDRESS", value_parser = address, default_value = "127.0.0.1:7467")]
    listen: SocketAddr,
    /// Who may call: a line `USER TOKEN [read:WORKSPACE | write:WORKSPACE]...` for each
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    tokens: Option<PathBuf>,
    /// Speak HTTPS, with this PEM chain of certificates
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "tls_key")]
    tls_chain: Option<PathBuf>,
    /// The chain's PEM private key
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, requires = "tls_chain")]
    tls_key: Option<PathBuf>,
    /// Where the queue, the results and the workspaces are kept, without --nats
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(default_value = ".certes/server", conflicts_with = "nats")]
    data: PathBuf,
    /// Keep them in this NATS, which must have JetStream
    #[arg(long, value_name = "URL", env = "CERTES_NATS", hide_env_values = true)]
    nats: Option<String>,
    /// How many goals to search at once [default: the number of cores; with --nats, 0]
    #[arg(short, long, value_name = "N")]
    jobs: Option<u16>,
    #[command(flatten)]
    memory: Memory,
    /// The largest request
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().body_bytes)]
    max_body: usize,
    /// How many goals may be waiting or running; further ones are answered `busy`
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    #[arg(default_value_t = Limits::default().queue_length as u32)]
    max_queue: u32,
    /// The longest timeout that a goal may ask for
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "600")]
    max_timeout: Duration,
    /// How long a worker may be silent before NATS gives its goal to another
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u64).range(1..=3600))]
    #[arg(default_value_t = Limits::default().lease.as_secs())]
    lease: u64,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let default_jobs = if arguments.nats.is_some() { 0 } else { cores() };
    let config = ServerConfig {
        address: arguments.listen,
        tokens: arguments.tokens.as_deref().map(read_tokens).transpose()?,
        tls: arguments.tls_chain.zip(arguments.tls_key).map(|(chain, key)| Tls { chain, key }),
        storage: arguments
            .nats
            .map_or(Storage::Folder(arguments.data), |url| Storage::Nats { url }),
        limits: Limits {
            body_bytes: arguments.max_body,
            queue_length: arguments.max_queue as usize,
            time: arguments.max_timeout.min(LONGEST_TIMEOUT),
            lease: Duration::from_secs(arguments.lease),
        },
        workers: arguments.memory.workers(arguments.jobs.map_or(default_jobs, Into::into))?,
    };
    let announce = |url: &str| drop(writeln!(std::io::stdout(), "listening on {url}"));
    match certes_server::serve(config, announce)? {}
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let numeric = text.strip_prefix("localhost:").map(|port| format!("127.0.0.1:{port}"));
    let address = numeric.as_deref().unwrap_or(text).parse();
    address.map_err(|_| "give an IP address and a port, such as 127.0.0.1:7467 or [::1]:7467")
}

fn read_tokens(path: &Path) -> anyhow::Result<Tokens> {
    let context = || format!("cannot use the tokens in {}", path.display());
    std::fs::read_to_string(path).with_context(context)?.parse().with_context(context)
}
