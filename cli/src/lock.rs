//! `certes lock`: pins what certificates say, for `certes-check --expect`.

use crate::Status;
use crate::certificate::{self, Reading};
use crate::options::Imports;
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
    /// Confirm that the one certificate is about this file, and take its warnings from there
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    source: Option<PathBuf>,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let Arguments { certificates, out, source, imports, reading } = arguments;
    anyhow::ensure!(
        source.is_none() || certificates.len() == 1,
        "--source goes with one certificate"
    );
    let prover = imports.prover();
    let opened =
        certificates.iter().map(|path| reading.annotated(path, &prover, source.as_deref()));
    let opened = opened.collect::<anyhow::Result<Vec<_>>>()?;
    opened.iter().try_for_each(|it| certificate::warn(&it.warnings()))?;
    let (lock, inputs) =
        (certes::lock(opened)?, Vec::from_iter(certificates.iter().chain(&source)));
    match out {
        Some(path) => certificate::write(&path, lock.as_bytes(), &inputs)?,
        None => io::stdout().write_all(lock.as_bytes())?,
    }
    Ok(Status::Success)
}
