//! `certes pack`: proves a library as an importer would see it, and writes it as one archive.

use crate::options::Proving;
use crate::{Status, certificate};
use anyhow::ensure;
use certes::{Archive, Comments, Error, Prover, Report};
use certes_base::escape;
use certes_library::ARCHIVE_EXTENSION;
use clap::ValueHint;
use std::io::{self, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes pack lists.iml               Write lists.certlib
  certes-check lists.certlib          An archive is a certificate too
  [@@@import \"lists.certlib\"]         In another project: module Lists, with its rules

Exit codes: 0 the archive is written; 1 some goal has no answer; 2 an error in the input or the call.";

/// Make one self-contained archive of a library, which others import without proving it again
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The library's main file; those that it imports come along
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Where to write the archive [default: beside the file]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    out: Option<PathBuf>,
    /// Keep the sources as they are. Otherwise their comments are left out
    #[arg(long)]
    sources: bool,
    #[command(flatten)]
    proving: Proving,
}

pub fn run(Arguments { file, out, sources, proving }: Arguments) -> anyhow::Result<Status> {
    let out = out.unwrap_or_else(|| file.with_extension(ARCHIVE_EXTENSION));
    let is_importable = out.extension().is_some_and(|extension| extension == ARCHIVE_EXTENSION);
    ensure!(is_importable, "the name of an archive must end in .{ARCHIVE_EXTENSION}");
    let prover = Prover::with_engine(proving.engine(proving.settings())?);
    let Archive { report, files, inputs, .. } =
        match prover.pack(&file, if sources { Comments::Kept } else { Comments::Removed }) {
            Err(Error::Unanswered(report)) => {
                print_troubles(&report)?;
                let status = if report.errors.is_empty() { Status::Failure } else { Status::Error };
                crate::complain(&Error::Unanswered(report).into());
                return Ok(status);
            }
            archive => archive?,
        };
    print_troubles(&report)?;
    certificate::write(&out, &report.certificate, &inputs)?;
    let name = escape(&out.to_string_lossy());
    if let Some(warning) = certes_library::limits_warning(&name, &report.checker_flags) {
        writeln!(io::stderr(), "warning: {warning}")?;
    }
    let count = |number, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let certified = || report.answers.iter().filter(|answer| answer.verdict.is_certified());
    let (results, files) = (count(certified().count(), "result"), count(files.len(), "file"));
    let unproved = match certified().filter(|answer| answer.rests_on_unproved()).count() {
        0 => String::new(),
        number => format!(", {number} resting on an unproved theorem"),
    };
    writeln!(io::stdout(), "{results} from {files}{unproved}; archive in {name}")?;
    Ok(Status::Success)
}

/// What stands in the way of an archive, or what its importer should know.
fn print_troubles(report: &Report) -> io::Result<()> {
    let mut out = anstream::stderr();
    for answer in &report.answers {
        if !answer.is_as_asked || !answer.remarks.is_empty() {
            write!(out, "{answer:#}")?;
        }
    }
    report.warnings.iter().chain(&report.errors).try_for_each(|message| write!(out, "{message:#}"))
}
