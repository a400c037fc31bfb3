//! Several files at once, each in a session of its own, with their messages kept apart so that
//! they can be printed in order.

use super::{Arguments, DEFAULT_OUT};
use certes_driver::{Control, Engine, Event, InputError, Session};
use certes_frontend::iml::Source;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// How often the printer looks up from waiting, for Ctrl-C and the progress bar.
const TICK: Duration = Duration::from_millis(20);

/// Each source, with the path of its certificate.
pub struct Batch(Vec<Result<(Arc<Source>, PathBuf), InputError>>);

pub enum Message {
    Event(Event),
    /// About the certificate.
    Warning(String),
    /// So many results are about a definition that the source replaces.
    Replaced(usize),
    /// `written` says whether the certificate holds any result.
    Finished {
        written: io::Result<bool>,
        imports: Vec<PathBuf>,
    },
    /// An interrupt came before the file's turn.
    Skipped,
}

/// A file that is being proved, or waits to be.
pub struct File {
    pub certificate: PathBuf,
    messages: Receiver<Message>,
}

impl File {
    /// None after a short wait for nothing.
    pub fn next_message(&self) -> anyhow::Result<Option<Message>> {
        match self.messages.recv_timeout(TICK) {
            Ok(message) => Ok(Some(message)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => anyhow::bail!("stopped by a bug in Certes"),
        }
    }
}

impl Batch {
    pub fn load(arguments: &Arguments) -> Self {
        let out = arguments.out.as_deref().unwrap_or(Path::new(DEFAULT_OUT));
        let mut taken = HashSet::new();
        let load = |path: &PathBuf| {
            let certificate = certificate_path(out, path, &mut taken);
            certes_driver::load(path).map(|source| (source, certificate))
        };
        Self(arguments.files.iter().map(load).collect())
    }

    pub fn start(self, engine: &Engine, control: &Control) -> Vec<Result<File, InputError>> {
        let mut waiting = Vec::new();
        let mut open = |(source, certificate): (_, PathBuf)| {
            let (sender, messages) = mpsc::channel();
            waiting.push((source, certificate.clone(), sender));
            File { certificate, messages }
        };
        let files: Vec<_> = self.0.into_iter().map(|loaded| loaded.map(&mut open)).collect();
        let readers = waiting.len().min(engine.settings().jobs.get());
        let waiting = Arc::new(Mutex::new(waiting.into_iter()));
        for _ in 0..readers {
            let (engine, control, waiting) = (engine.clone(), control.clone(), waiting.clone());
            certes_driver::spawn(move || {
                while let Some((source, path, sender)) = next(&waiting) {
                    prove(&engine, &control, &source, &path, &sender);
                }
            });
        }
        files
    }
}

fn next<T>(items: &Mutex<impl Iterator<Item = T>>) -> Option<T> {
    items.lock().ok()?.next()
}

fn prove(
    engine: &Engine,
    control: &Control,
    source: &Arc<Source>,
    certificate: &Path,
    sender: &Sender<Message>,
) {
    // The printer leaves only when it cannot print, and the process then ends.
    let send = |message| drop(sender.send(message));
    if control.is_interrupted() {
        return send(Message::Skipped);
    }
    let mut session = Session::new(engine);
    session.read(source, control, &mut |event| send(Message::Event(event)));
    send(Message::Replaced(session.replaced_findings()));
    // One left by an earlier run would vouch for what this text may no longer say.
    let has_results = !session.findings().is_empty();
    let written = if has_results || certificate.exists() && !control.is_interrupted() {
        let written = session.written(Vec::new());
        if let Some(warning) = written.warning(&certificate.to_string_lossy()) {
            send(Message::Warning(warning));
        }
        certes_library::write_atomically(certificate, &written.bytes)
    } else {
        Ok(())
    };
    let imports = session.imports().iter().cloned().collect();
    send(Message::Finished { written: written.map(|()| has_results), imports });
}

/// `a/x.iml` gets `x.cert`, and a later `b/x.iml` gets `x-2.cert`.
fn certificate_path(out: &Path, source: &Path, taken: &mut HashSet<String>) -> PathBuf {
    let stem = source.file_stem().filter(|stem| *stem != "-").unwrap_or(OsStr::new("stdin"));
    let stem = stem.to_string_lossy();
    let (mut name, mut number) = (format!("{stem}.cert"), 1);
    // Some file systems do not tell the cases apart.
    while !taken.insert(name.to_lowercase()) {
        number += 1;
        name = format!("{stem}-{number}.cert");
    }
    out.join(name)
}
