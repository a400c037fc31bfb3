//! `certes prune`: removes stored proofs that are no longer in use.

use crate::Status;
use crate::options::StoreFolder;
use certes_base::escape;
use certes_library::{Pruned, Store};
use std::io::{self, Write};
use std::time::Duration;

const SECONDS_A_DAY: u64 = 24 * 60 * 60;
const MEGABYTE: u64 = 1_000_000;

const EXAMPLES: &str = "\
Examples:
  certes prune                  Remove the proofs that no run has used for 30 days
  certes prune --max-size 100   Also keep the store under 100 MB
  certes prune --older-than 0   Empty the store";

/// Remove old proofs from the store; any that is needed again is searched for again
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Remove what has not been used for this long
    #[arg(long, value_name = "DAYS", default_value_t = 30)]
    older_than: u32,
    /// Then remove the least recently used, until the rest fit
    #[arg(long, value_name = "MEGABYTES")]
    max_size: Option<u32>,
    #[command(flatten)]
    store: StoreFolder,
}

pub fn run(Arguments { older_than, max_size, store }: Arguments) -> anyhow::Result<Status> {
    let age = Duration::from_secs(u64::from(older_than) * SECONDS_A_DAY);
    let size = max_size.map_or(u64::MAX, |size| u64::from(size) * MEGABYTE);
    let Pruned { removed, removed_bytes, kept, kept_bytes } =
        Store::new(&store.folder).prune(age, size)?;
    let [removed_size, kept_size] = [removed_bytes, kept_bytes].map(indicatif::DecimalBytes);
    let folder = escape(&store.folder.to_string_lossy());
    writeln!(
        io::stdout(),
        "proofs in {folder}: {removed} removed ({removed_size}), {kept} kept ({kept_size})"
    )?;
    Ok(Status::Success)
}
