//! Reading a certificate, for the subcommands that look into one. Each checks it first.

use anyhow::Context;
use certes_certs::{Checked, Hash, Limits};
use std::fs::File;
use std::io::Read;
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
    /// The work of checking [default: 100000000, and 500 for each byte]
    #[arg(long, value_name = "N")]
    max_work: Option<u64>,
}

impl Reading {
    /// With the hash of the file. The error of a file that is rejected has a
    /// [`certes_certs::Rejection`] as its cause.
    pub fn check(&self, path: &Path) -> anyhow::Result<(Checked, Hash)> {
        let (bytes, depth, number_bits) = (self.max_bytes, self.max_depth, self.max_number_bits);
        let mut content = Vec::new();
        File::open(path)
            .and_then(|file| file.take(bytes.saturating_add(1).max(64)).read_to_end(&mut content))
            .with_context(|| format!("cannot read {}", path.display()))?;
        let limits = Limits { bytes, depth, number_bits, work: self.max_work };
        let checked = certes_certs::check(&content, &limits);
        let checked = checked.with_context(|| format!("{} is rejected", path.display()))?;
        Ok((checked, blake3::hash(&content)))
    }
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
