//! `certes smt`: a solver for other tools to call.

use crate::Status;
use crate::options::Search;
use anyhow::Context;
use certes_driver::render::escape_lines;
use certes_driver::{Archivist, Engine};
use certes_frontend::smtlib::Client;
use certes_library::Written;
use clap::ValueHint;
use std::fs::{self, File};
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  certes smt problem.smt2 --out out/   Answer, and write out/problem-1.cert for the first answer
  certes smt --timeout 60              Answer each command of standard input as it comes

Exit codes: 0 no command had an error, whatever the answers; 2 some command did, or the call.";

/// Answer SMT-LIB commands as a solver does, with a certificate for each answer
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An SMT-LIB script [default: standard input]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// Where to write each answer's certificate and problem [default: nowhere]
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    #[command(flatten)]
    search: Search,
}

pub fn run(Arguments { file, out, search }: Arguments) -> anyhow::Result<Status> {
    let file = file.filter(|file| file != Path::new("-"));
    let source = file.as_deref().map(certes_driver::load).transpose()?;
    let stem = file.as_deref().and_then(Path::file_stem).unwrap_or("stdin".as_ref());
    let mut folder = out.map(|path| Folder::create(path, &stem.to_string_lossy())).transpose()?;
    let mut save = folder.as_mut().map(|folder| |written, script| folder.save(written, script));
    let mut input: Box<dyn BufRead> = match &source {
        Some(source) => Box::new(source.text().as_bytes()),
        None => Box::new(io::stdin().lock()),
    };
    let mut client = Streams {
        is_watching: source.is_none() && io::stdin().is_terminal(),
        is_shown: io::stdout().is_terminal(),
    };
    let archivist = save.as_mut().map(|save| save as Archivist);
    let engine = Engine::new(search.settings()).with_solver(search.solver_choice());
    crate::memory::watch(&engine, None)?;
    let errors = certes_driver::converse(&engine, &mut input, &mut client, archivist)?;
    Ok(if errors == 0 { Status::Success } else { Status::Error })
}

struct Streams {
    is_watching: bool,
    /// Whether a terminal shows the responses, and would obey control characters in them.
    is_shown: bool,
}

impl Client for Streams {
    fn respond(&mut self, response: &str) -> io::Result<()> {
        let text = if self.is_shown { escape_lines(response) } else { response.into() };
        let mut out = io::stdout().lock();
        out.write_all((text + "\n").as_bytes())?;
        out.flush()
    }

    /// Clients often merge the two streams, or never read this one. So only a terminal is told.
    fn remark(&mut self, remark: &str) {
        if io::stderr().is_terminal() {
            let _ = writeln!(io::stderr(), "; {}", escape_lines(remark).replace('\n', "\n; "));
        }
    }

    fn is_watching(&self) -> bool {
        self.is_watching
    }
}

/// Answers are numbered, and none takes the number of an earlier one, even that of another process.
struct Folder {
    path: PathBuf,
    stem: String,
    number: usize,
}

impl Folder {
    fn create(path: PathBuf, stem: &str) -> anyhow::Result<Self> {
        let context = || format!("cannot make the folder {} for --out", path.display());
        fs::create_dir_all(&path).with_context(context)?;
        Ok(Self { path, stem: stem.into(), number: 0 })
    }

    fn save(&mut self, written: Written, script: String) -> io::Result<()> {
        let outcome = self.claim_number().and_then(|mut problem| {
            problem.write_all(script.as_bytes())?;
            certes_library::write_atomically(&self.file("cert"), &written.bytes)
        });
        let name = self.file("cert").to_string_lossy().into_owned();
        outcome.map_err(|error| io::Error::other(format!("cannot write {name}: {error}")))?;
        match written.warning(&name) {
            Some(warning) => writeln!(io::stderr(), "; warning: {warning}"),
            None => Ok(()),
        }
    }

    fn claim_number(&mut self) -> io::Result<File> {
        loop {
            self.number += 1;
            if !self.file("cert").exists() {
                match File::create_new(self.file("smt2")) {
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                    outcome => return outcome,
                }
            }
        }
    }

    fn file(&self, extension: &str) -> PathBuf {
        self.path.join(format!("{}-{}.{extension}", self.stem, self.number))
    }
}
