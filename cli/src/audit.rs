//! `certes audit`: one offline HTML page on all that a certificate says.

use crate::Status;
use crate::certificate::{self, Reading};
use crate::options::Imports;
use certes_base::escape;
use clap::ValueHint;
use std::io::{self, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes audit out/model.cert --source model.iml   Write out/model.html
  certes audit out/model.cert                      The same, from the certificate alone
  certes audit lists.certlib --out lists.html";

/// Write an HTML report of a certificate's statements, definitions and assumptions
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A certificate or an archive
    #[arg(value_name = "CERT", value_hint = ValueHint::FilePath)]
    certificate: PathBuf,
    /// Where to write the page [default: beside the certificate]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    out: Option<PathBuf>,
    /// Confirm that the certificate is about this file, and show each item as it is written there
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    source: Option<PathBuf>,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let Arguments { certificate, out, source, imports, reading } = arguments;
    let prover = imports.prover();
    let (opened, sources) = reading.with_sources(&certificate, &prover, source.as_deref())?;
    certificate::warn(&opened.warnings())?;
    let (checked, hash) = opened.checked();
    let title = certificate.file_name().unwrap_or_default().to_string_lossy();
    let page = match &sources {
        Some(sources) => certes_library::audit_with_sources(checked, &title, hash, sources),
        None => certes_library::audit(checked, &title, hash),
    };
    let out = out.unwrap_or_else(|| certificate.with_extension("html"));
    certificate::write(
        &out,
        page.as_bytes(),
        &Vec::from_iter(source.iter().chain([&certificate])),
    )?;
    writeln!(io::stdout(), "report in {}", escape(&out.to_string_lossy()))?;
    Ok(Status::Success)
}
