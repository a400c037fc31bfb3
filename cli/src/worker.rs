//! `certes worker`, and the hidden `certes search` that is its child process.

use crate::Status;
use anyhow::Context;
use certes_server::WorkerConfig;
use clap::value_parser;
use std::num::NonZero;

const EXAMPLES: &str = "\
Examples:
  nats-server -js -a 127.0.0.1 &
  certes serve --nats nats://127.0.0.1:4222 &
  certes worker --nats nats://127.0.0.1:4222";

/// Prove the goals that servers queue in a NATS
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The NATS of `certes serve --nats`
    #[arg(long, value_name = "URL", env = "CERTES_NATS", hide_env_values = true)]
    nats: String,
    /// How many goals to search at once [default: the number of cores]
    #[arg(short, long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    #[command(flatten)]
    memory: Memory,
}

#[derive(clap::Args)]
pub struct Memory {
    /// The most resident memory for each search
    #[arg(long, value_name = "MEBIBYTES", value_parser = value_parser!(u32).range(1..))]
    #[arg(default_value_t = 4096)]
    max_memory: u32,
}

impl Memory {
    pub fn workers(&self, jobs: usize) -> anyhow::Result<WorkerConfig> {
        let program = std::env::current_exe().context("cannot find this program's own file")?;
        let arguments = ["search", "--max-memory", &self.max_memory.to_string()].map(Into::into);
        Ok(WorkerConfig { jobs, program, arguments: arguments.into() })
    }
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let config = arguments.memory.workers(arguments.jobs.map_or_else(cores, Into::into))?;
    match certes_server::work(&arguments.nats, &config)? {}
}

pub fn search(memory: &Memory) -> ! {
    certes_server::search((memory.max_memory as usize).saturating_mul(1 << 20))
}
