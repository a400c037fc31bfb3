//! Reading a source from a file or from standard input, and telling its language.

use certes_frontend::iml::Source;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// More than the frontend accepts, so that it gives the refusal; but a device may never end.
const MAX_BYTES: u64 = 1 << 29;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Iml,
    SmtLib,
}

impl Language {
    /// By the extension, or without a known one by how the text begins.
    pub fn of(source: &Source) -> Self {
        let extension = source.path().extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("iml" | "ml") => Self::Iml,
            Some("smt2") => Self::SmtLib,
            _ if begins_with_command(source.text()) => Self::SmtLib,
            _ => Self::Iml,
        }
    }
}

fn begins_with_command(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(';')).unwrap_or_default();
    let Some(command) = first.strip_prefix('(') else { return false };
    let commands = ["set-", "declare-", "define-", "check-sat", "assert", "prove", "push"];
    commands.iter().any(|start| command.trim_start().starts_with(start))
}

#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {reason}", path.display())]
pub struct InputError {
    pub path: PathBuf,
    pub reason: String,
}

/// The path `-` stands for standard input.
pub fn load(path: &Path) -> Result<Arc<Source>, InputError> {
    let refuse = |reason| InputError { path: path.into(), reason };
    let mut bytes = Vec::new();
    let (name, read) = if path == Path::new("-") {
        (Path::new("<stdin>"), io::stdin().take(MAX_BYTES).read_to_end(&mut bytes))
    } else {
        (path, File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)))
    };
    read.map_err(|error| {
        refuse(match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".into(),
            io::ErrorKind::IsADirectory => "it is a folder; name the files in it".into(),
            _ => error.to_string(),
        })
    })?;
    if bytes.starts_with(certes_certs::MAGIC) {
        let advice = "check it with certes-check, or import an archive with [@@@import \"FILE\"]";
        return Err(refuse(format!("it is a certificate or an archive, not a source; {advice}")));
    }
    Source::decode(name, &bytes).map_err(|error| {
        refuse(
            [Some(error.message), error.help].into_iter().flatten().collect::<Vec<_>>().join("; "),
        )
    })
}
