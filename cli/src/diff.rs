//! `certes diff`: what has changed between two certificates.

use crate::Status;
use crate::certificate::{Reading, warn};
use certes::Prover;
use clap::ValueHint;
use std::io::{self, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes diff release/model.cert out/model.cert

Exit codes: 0 the same results, though perhaps proved anew; 1 they differ; 2 an error in the call,
or a certificate that is rejected.";

/// List the results that were added, removed, changed in meaning or only re-proved
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The earlier certificate or archive
    #[arg(value_hint = ValueHint::FilePath)]
    old: PathBuf,
    /// The later one
    #[arg(value_hint = ValueHint::FilePath)]
    new: PathBuf,
    /// Print one JSON object a line, for each difference
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(Arguments { old, new, json, reading }: Arguments) -> anyhow::Result<Status> {
    let open = |path| reading.annotated(path, &Prover::default(), None);
    let (old, new) = (open(&old)?, open(&new)?);
    let (diff, mut out) = (certes::diff(&old, &new)?, io::stdout().lock());
    if json {
        diff.differences
            .iter()
            .try_for_each(|difference| writeln!(out, "{}", difference.to_json()))?;
    } else {
        write!(out, "{diff}")?;
    }
    warn(&new.warnings())?;
    Ok(if diff.is_same() { Status::Success } else { Status::Failure })
}
