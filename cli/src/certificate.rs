//! Reading a certificate, for the subcommands that look into one. Each checks it first.

use anyhow::{Context, bail};
use certes::{Certificate, Check, Limits, Prover, Source};
use certes_base::escape;
use certes_library::Sources;
use std::io::{self, Write};
use std::path::Path;

/// As for `certes-check`.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits on a certificate")]
pub struct Reading {
    /// The size of the file
    #[arg(long, value_name = "N", default_value_t = Limits::default().bytes)]
    max_bytes: u64,
    /// The depth of a term
    #[arg(long, value_name = "N", default_value_t = Limits::default().depth)]
    max_depth: u64,
    /// The size of a number
    #[arg(long, value_name = "N", default_value_t = Limits::default().number_bits)]
    max_number_bits: u64,
    #[arg(long, value_name = "N", help = work_help())]
    max_work: Option<u64>,
    /// The memory for checking
    #[arg(long, value_name = "MEBIBYTES", default_value_t = Limits::default().memory)]
    max_memory: u64,
}

fn work_help() -> String {
    let (work, per_byte) = (certes_certs::Limits::WORK, certes_certs::Limits::WORK_PER_BYTE);
    format!("The work of checking [default: {work}, and {per_byte} for each byte]")
}

impl Reading {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.bytes, limits.depth) = (self.max_bytes, self.max_depth);
        (limits.number_bits, limits.work) = (self.max_number_bits, self.max_work);
        limits.memory = self.max_memory;
        limits
    }

    pub fn open(&self, path: &Path) -> Result<Certificate, certes::Error> {
        Certificate::open(path, self.limits())
    }

    /// As [`Reading::open`], with remarks that come from the source if there is one, or else from
    /// an archive's own text.
    pub fn annotated(
        &self,
        path: &Path,
        prover: &Prover,
        source: Option<&Path>,
    ) -> anyhow::Result<Certificate> {
        Ok(self.with_sources(path, prover, source)?.0)
    }

    /// As [`Reading::annotated`], with the phrases of that source or text.
    pub fn with_sources(
        &self,
        path: &Path,
        prover: &Prover,
        source: Option<&Path>,
    ) -> anyhow::Result<(Certificate, Option<Sources>)> {
        let mut certificate = self.open(path)?;
        if source.is_none() && !certificate.is_archive() {
            return Ok((certificate, None));
        }
        let text = source.map(Source::open).transpose()?;
        let (check, sources) = prover.sources(&mut certificate, text.as_ref())?;
        match source {
            _ if check.is_accepted() => {}
            Some(source) => {
                print_objections(&check)?;
                bail!("{} is not about {}", path.display(), source.display());
            }
            None => {
                let name = escape(&path.to_string_lossy());
                warn(&[format!(
                    "the text inside {name} is not what it certifies: see `certes check`"
                )])?;
            }
        }
        Ok((certificate, sources))
    }
}

pub fn print_objections(check: &Check) -> io::Result<()> {
    let mut out = anstream::stderr();
    check.errors.iter().try_for_each(|error| write!(out, "{error:#}"))?;
    // A source with errors lacks goals, which would only add noise.
    let mismatches = check.mismatches.iter().filter(|_| check.errors.is_empty());
    mismatches.flat_map(|it| it.lines()).try_for_each(|line| writeln!(out, "  {}", escape(line)))
}

pub fn warn(warnings: &[String]) -> io::Result<()> {
    warnings.iter().try_for_each(|warning| writeln!(io::stderr(), "warning: {warning}"))
}

/// Writes a file that was made from `inputs`, and never over one of them.
pub fn write(path: &Path, content: &[u8], inputs: &[impl AsRef<Path>]) -> anyhow::Result<()> {
    let target = path.canonicalize().ok();
    let is_input = inputs.iter().any(|input| input.as_ref().canonicalize().ok() == target);
    let advice = "choose another path with --out";
    anyhow::ensure!(target.is_none() || !is_input, "{} is an input: {advice}", path.display());
    certes_library::write_atomically(path, content)
        .with_context(|| format!("cannot write {}", path.display()))
}
