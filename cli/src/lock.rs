//! `certes lock`: pins what certificates say, for `certes-check --expect`.

use crate::Status;
use crate::certificate::{self, Reading};
use clap::ValueHint;
use std::io::{self, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes lock out/model.cert --out model.lock      Approve the results as they stand
  certes-check out/model.cert --expect model.lock  Later: fail if one is gone, differs or assumes more";

/// Write the names, statement hashes and assumptions of certified results
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Certificates or archives
    #[arg(required = true, value_name = "CERT", value_hint = ValueHint::FilePath)]
    certificates: Vec<PathBuf>,
    /// Where to write the lock [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    out: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(Arguments { certificates, out, reading }: Arguments) -> anyhow::Result<Status> {
    let checked = certificates.iter().map(|path| Ok(reading.check(path)?.0));
    let lock = certes_library::lock(&checked.collect::<anyhow::Result<Vec<_>>>()?)?;
    match out {
        Some(path) => certificate::write(&path, lock.as_bytes(), &certificates)?,
        None => io::stdout().write_all(lock.as_bytes())?,
    }
    Ok(Status::Success)
}
