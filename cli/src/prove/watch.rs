//! `--watch`: proves again when a file changes. Files are polled, which sees through editors that
//! save by renaming, and works on network drives.

use super::batch::Batch;
use super::{Arguments, on_interrupt, prove};
use crate::Status;
use certes_driver::Engine;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant, SystemTime};

const INTERVAL: Duration = Duration::from_millis(100);

/// None for a file that is not there.
type Stamp = Option<(SystemTime, u64)>;

struct Watched {
    stamps: BTreeMap<PathBuf, Stamp>,
    last_look: Instant,
}

pub fn run(arguments: &Arguments, engine: &Engine) -> anyhow::Result<Status> {
    let reads_input = arguments.files.iter().any(|file| file == Path::new("-"));
    anyhow::ensure!(!reads_input, "--watch needs files: standard input can be read only once");
    let (stop, mut imports) = (on_interrupt()?, Vec::new());
    while !stop.load(Relaxed) {
        let mut watched = Watched { stamps: BTreeMap::new(), last_look: Instant::now() };
        watched.add(arguments.files.iter().chain(&imports));
        let batch = Batch::load(arguments);
        let pass =
            prove(arguments, engine, batch, &mut || stop.load(Relaxed) || watched.is_stale())?;
        imports = pass.imports;
        watched.add(&imports);
        if pass.status != Status::Interrupted {
            writeln!(io::stderr(), "watching for changes; Ctrl-C stops")?;
            while !stop.load(Relaxed) && !watched.is_stale() {
                std::thread::sleep(INTERVAL);
            }
        }
        writeln!(io::stderr())?;
    }
    Ok(Status::Interrupted)
}

impl Watched {
    fn add<'a>(&mut self, paths: impl IntoIterator<Item = &'a PathBuf>) {
        for path in paths {
            self.stamps.entry(path.clone()).or_insert_with(|| stamp(path));
        }
    }

    fn is_stale(&mut self) -> bool {
        if self.last_look.elapsed() < INTERVAL {
            return false;
        }
        self.last_look = Instant::now();
        self.stamps.iter().any(|(path, seen)| stamp(path) != *seen)
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
