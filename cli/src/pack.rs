//! `certes pack`: proves a library as an importer would see it, and writes it as one archive.

use crate::options::Proving;
use crate::{Status, certificate};
use anyhow::{Context, ensure};
use certes_base::escape;
use certes_driver::render::{Format, plain};
use certes_driver::{Control, Engine, Event, Language, Session, Settings, Verdict};
use certes_frontend::iml::{Source, without_comments};
use certes_library::{ARCHIVE_EXTENSION, Archives, Contents, import_phrase};
use clap::ValueHint;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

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
    let is_iml = Language::of(&*certes_driver::load(&file)?) == Language::Iml;
    ensure!(is_iml && file.is_file(), "only an IML file can be packed");
    let out = out.unwrap_or_else(|| file.with_extension(ARCHIVE_EXTENSION));
    let is_importable = out.extension().is_some_and(|extension| extension == ARCHIVE_EXTENSION);
    ensure!(is_importable, "the name of an archive must end in .{ARCHIVE_EXTENSION}");

    let (mut session, mut status) =
        (Session::new(&proving.engine(proving.settings())?), Status::Success);
    let proofs = session.read_collecting(&importer(&file), &Control::default(), &mut |event| {
        status = status.max(report(&event));
    });
    if status != Status::Success {
        writeln!(io::stderr(), "error: no archive is written, as every goal needs an answer")?;
        return Ok(status);
    }
    let mut contents = gather(&file, &session, sources)?;
    contents.proofs.extend(proofs.into_iter().map(|(key, proof)| (key.into(), proof)));
    let (files, findings) = (contents.files.len(), session.findings());
    let archive = certes_library::archive(session.theory(), &findings, contents.attachments());
    try_importing(&archive, &session, proving.settings())?;
    certificate::write(&out, &archive, &Vec::from_iter(session.imports()))?;
    let count = |number, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let (results, files) = (count(findings.len(), "result"), count(files, "file"));
    writeln!(
        io::stdout(),
        "{results} from {files}; archive in {}",
        escape(&out.to_string_lossy())
    )?;
    Ok(Status::Success)
}

fn importer(path: &Path) -> Arc<Source> {
    Source::new("<archive>.iml", import_phrase(path))
}

/// Prints what stands in the way of an archive, or deserves a warning.
fn report(event: &Event) -> Status {
    let status = match event {
        Event::Warning(_) => Status::Success,
        Event::Answer(answer) if answer.verdict == Verdict::Error => Status::Error,
        Event::Answer(answer) if !answer.as_asked && answer.verdict.is_certified() => {
            Status::Success
        }
        Event::Answer(answer) if !answer.as_asked => Status::Failure,
        _ => return Status::Success,
    };
    // The exit code still tells, if this cannot be written.
    _ = write!(anstream::stderr(), "{}", Format { colour: true, located: true }.event(event));
    status
}

/// The files that were read, by their paths from the deepest folder that holds them all.
fn gather(main: &Path, session: &Session, verbatim: bool) -> anyhow::Result<Contents> {
    let (mut texts, mut archives) = (BTreeMap::new(), Archives::default());
    for path in session.imports() {
        // The others were only sought.
        let Ok(bytes) = archives.read(path) else { continue };
        let Ok(source) = Source::decode(path, &bytes) else { continue };
        let text = if verbatim { bytes } else { without_comments(source.text()).into_bytes() };
        texts.insert(parts(path)?, text);
    }
    let main = parts(main)?;
    let shared = |path: &Vec<String>| {
        path[..path.len() - 1].iter().zip(&main).take_while(|(a, b)| a == b).count()
    };
    let root = texts.keys().map(shared).min().unwrap_or(0);
    let files = texts.into_iter().map(|(path, text)| (path[root..].join("/"), text)).collect();
    Ok(Contents { main: main[root..].join("/"), files, proofs: BTreeMap::new() })
}

/// Links are not followed, since an import names the link and not its target.
fn parts(path: &Path) -> anyhow::Result<Vec<String>> {
    let mut parts = Vec::new();
    for part in std::path::absolute(path)?.components() {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => _ = parts.pop(),
            _ => {}
        }
    }
    Ok(parts)
}

/// Imports the archive with no store and no search path. It must give the same results, from its
/// own files and proofs.
fn try_importing(archive: &[u8], packed: &Session, settings: Settings) -> anyhow::Result<()> {
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let path = folder.path().join("packed").with_extension(ARCHIVE_EXTENSION);
    std::fs::write(&path, archive).context("cannot write a temporary file")?;
    let settings = Settings { store: None, search_path: Vec::new(), ..settings };
    let (mut session, mut faults) = (Session::new(&Engine::new(settings)), String::new());
    session.read(&importer(&path), &Control::default(), &mut |event| {
        if let Event::Answer(answer) = &event
            && (answer.verdict == Verdict::Error
                || answer.verdict.is_certified() && !answer.recalled)
        {
            faults += &plain(&event);
        }
    });
    let statements = |session: &Session| {
        let findings = session.findings().into_iter();
        Vec::from_iter(findings.map(|it| certes_certs::statement(session.theory(), it.claim).hash))
    };
    let is_contained = session.imports().iter().all(|it| it.starts_with(&path) || !it.exists());
    ensure!(
        faults.is_empty() && is_contained && statements(&session) == statements(packed),
        "the archive would not import as the library does. Give its files distinct names, and \
         import them by relative paths\n{faults}"
    );
    Ok(())
}
