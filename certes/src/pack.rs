//! Making an archive: a library is proved as an importer would see it, and packed with its proofs.

use crate::report::Reporter;
use crate::{Error, Prover, Report, Source, on_deep_stack};
use certes_driver::render::plain;
use certes_driver::{Control, Engine, Event, Language, Session, Settings, Verdict};
use certes_frontend::iml::{self, without_comments};
use certes_library::{ARCHIVE_EXTENSION, Archives, Contents, import_phrase};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use tempfile::TempDir;

/// What becomes of the comments in a library's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comments {
    #[default]
    Removed,
    Kept,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Archive {
    /// Its `certificate` is the archive. Save that under a name which ends in `.certlib`.
    pub report: Report,
    /// The paths of the files inside.
    pub files: Vec<String>,
    /// Every path at which a file was sought.
    pub inputs: Vec<PathBuf>,
}

impl Prover {
    /// Proves a library and all that it imports, which others then import with no search.
    ///
    /// ```
    /// use certes::{Allowed, Certificate, Comments, Limits, Prover};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("double.iml");
    /// std::fs::write(&path, "let double x = 2 * x theorem even x = double x mod 2 = 0")?;
    /// let prover = Prover::default();
    /// let archive = prover.pack(&path, Comments::Removed)?;
    ///
    /// let archive = Certificate::from_bytes(&archive.report.certificate, Limits::default())?;
    /// assert_eq!(archive.results()[0].name, "Double.even");
    /// assert!(prover.check_archive(&archive, &Allowed::None)?.is_accepted());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pack(&self, main: impl AsRef<Path>, comments: Comments) -> Result<Archive, Error> {
        let main = main.as_ref();
        if Language::of(&Source::open(main)?.0) != Language::Iml || !main.is_file() {
            return Err(Error::Unsuitable("only an IML file can be packed".into()));
        }
        on_deep_stack(|| {
            let (mut session, mut reporter, mut is_complete) =
                (Session::new(&self.engine), Reporter::default(), true);
            let proofs =
                session.read_collecting(&importer(main), &Control::default(), &mut |event| {
                    if let Event::Answer(answer) = &event {
                        is_complete &= answer.as_asked || answer.verdict.is_certified();
                    }
                    reporter.hear(event);
                });
            if !is_complete {
                return Err(Error::Unanswered(reporter.finish(&session, None).into()));
            }
            let mut contents = gather(main, &session, comments == Comments::Kept)?;
            contents.proofs.extend(proofs.into_iter().map(|(key, proof)| (key.into(), proof)));
            let files = contents.files.keys().cloned().collect();
            let written = session.written(contents.attachments());
            try_importing(&written.bytes, &session, self.engine.settings().clone())?;
            let inputs = session.imports().iter().cloned().collect();
            Ok(Archive { report: reporter.finish(&session, Some(written)), files, inputs })
        })
    }
}

/// A text that imports the library or the archive at `path`.
pub(crate) fn importer(path: &Path) -> Arc<iml::Source> {
    iml::Source::new("<archive>.iml", import_phrase(path))
}

/// An archive at a path from which it can be imported, for as long as the folder is kept.
pub(crate) fn on_disk(archive: &[u8]) -> Result<(TempDir, PathBuf), Error> {
    let folder = tempfile::tempdir().map_err(Error::Temporary)?;
    let path = folder.path().join("packed").with_extension(ARCHIVE_EXTENSION);
    std::fs::write(&path, archive).map_err(Error::Temporary)?;
    Ok((folder, path))
}

/// The files that were read, by their paths from the deepest folder that holds them all.
fn gather(main: &Path, session: &Session, verbatim: bool) -> Result<Contents, Error> {
    let (mut texts, mut archives) = (BTreeMap::new(), Archives::default());
    for path in session.imports() {
        // The others were only sought.
        let Ok(bytes) = archives.read(path) else { continue };
        let Ok(source) = iml::Source::decode(path, &bytes) else { continue };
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
fn parts(path: &Path) -> Result<Vec<String>, Error> {
    let mut parts = Vec::new();
    let unreadable =
        |error: std::io::Error| Error::Unreadable { path: path.into(), reason: error.to_string() };
    for part in std::path::absolute(path).map_err(unreadable)?.components() {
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
fn try_importing(archive: &[u8], packed: &Session, settings: Settings) -> Result<(), Error> {
    let (_folder, path) = on_disk(archive)?;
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
    if faults.is_empty() && is_contained && statements(&session) == statements(packed) {
        return Ok(());
    }
    Err(Error::Unsuitable(format!(
        "the archive would not import as the library does. Give its files distinct names, and \
         import them by relative paths\n{faults}"
    )))
}
