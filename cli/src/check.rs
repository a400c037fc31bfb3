//! `certes check --source`: confirms that a certificate is about exactly one source text.

use crate::certificate::{Reading, print_objections};
use crate::options::{Imports, StoreFolder, seconds};
use crate::{Status, complain};
use anyhow::ensure;
use certes::{Allowed, Check, Error, Source};
use certes_base::escape;
use clap::ValueHint;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  certes check out/model.cert --source model.iml
  certes check lists.certlib --allow-axioms

To check a certificate by itself, use certes-check.

Exit codes: 0 the certificate holds, and is about exactly this source; 1 it is not so; 2 an error in
the source or the call.";

/// Confirm that a certificate is about exactly this source, and list all that it rests on
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A certificate or an archive
    #[arg(value_name = "CERT", value_hint = ValueHint::FilePath)]
    certificate: PathBuf,
    /// The file that it should be about; an archive is also compared with the text inside it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    source: Option<PathBuf>,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    store: StoreFolder,
    /// The most time for each proof of termination [default: its own [@@timeout], or else 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,
    /// Allow the assumption of this name, if the source has it in scope; may be repeated
    #[arg(long, value_name = "NAME")]
    allow_axiom: Vec<String>,
    /// Allow every assumption that the source makes
    #[arg(long)]
    allow_axioms: bool,
    /// Require a result for each goal that `certes prove --guards` states
    #[arg(long)]
    guards: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let Arguments {
        certificate: path,
        source,
        imports,
        store,
        timeout,
        allow_axiom,
        allow_axioms,
        guards,
        reading,
    } = arguments;
    let certificate = match reading.open(&path) {
        Err(error @ Error::Rejected { .. }) => {
            complain(&error.into());
            return Ok(Status::Failure);
        }
        certificate => certificate?,
    };
    let is_archive = certificate.is_archive();
    ensure!(is_archive || source.is_some(), "name the source with --source, or use certes-check");
    // A store spares the search for termination proofs, but checking is no reason to start one.
    let mut options = imports.options();
    options.store = store.folder.is_dir().then_some(store.folder);
    (options.timeout, options.guards) = (timeout, guards);
    let prover = certes::Prover::new(options);
    let allowed = if allow_axioms { Allowed::All } else { Allowed::Named(allow_axiom) };
    let (shown, mut status) = (|path: &Path| escape(&path.to_string_lossy()), Status::Success);
    // An import reads an archive's text and not its certificate, so the two must agree as well.
    if is_archive {
        status =
            report(&prover.check_archive(&certificate, &allowed)?, &shown(&path), "its own text")?;
    }
    if let Some(source) = source {
        let check = prover.check(&certificate, &Source::open(&source)?, &allowed)?;
        status = status.max(report(&check, &shown(&path), &shown(&source))?);
    }
    Ok(status)
}

fn report(check: &Check, certificate: &str, source: &str) -> io::Result<Status> {
    if !check.errors.is_empty() {
        return print_objections(check).map(|()| Status::Error);
    }
    check.warnings.iter().try_for_each(|warning| write!(anstream::stderr(), "{warning:#}"))?;
    if !check.is_accepted() {
        writeln!(io::stderr(), "error: {certificate} is not accepted for {source}")?;
        return print_objections(check).map(|()| Status::Failure);
    }
    let reservations = match check.reservations().join(", ") {
        none if none.is_empty() => none,
        some => format!(", with {some}"),
    };
    writeln!(io::stdout(), "{check}{certificate} is about exactly {source}{reservations}")?;
    Ok(Status::Success)
}
