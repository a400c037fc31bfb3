//! The interactive toplevel. With a terminal it edits lines; otherwise it reads a script.
#![forbid(unsafe_code)]

mod editor;
mod work;

use anstream::{AutoStream, ColorChoice};
use certes_driver::command::Command;
use certes_driver::questions::Question;
use certes_driver::render::Format;
use certes_driver::workspace::Workspace;
use certes_driver::{Control, Engine};
use certes_frontend::iml::{self, Source};
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use work::Work;

/// What errors call the text that was typed.
const INPUT: &str = "<input>";

/// Reads `files`, then standard input to its end. Call it on a thread from
/// [`certes_driver::spawn`].
pub fn run(engine: &Engine, workspace: Option<Workspace>, files: &[PathBuf]) -> io::Result<()> {
    let colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
    let is_interactive = io::stdin().is_terminal();
    let control = if is_interactive { on_interrupt()? } else { Arc::default() };
    let mut work = Work::new(engine, workspace, Format { colour, located: false }, control);
    work.catch_up()?;
    for file in files {
        // Others do not have the file, so a workspace takes its phrases.
        if work.is_shared() {
            work.read(&certes_driver::load(file).map_err(io::Error::other)?)?;
            continue;
        }
        let path = file.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\"");
        work.read(&Source::new("<arguments>", format!("#use \"{path}\"")))?;
    }
    if is_interactive {
        editor::run(work, colour)
    } else {
        work.follow(|text| drop(io::stdout().write_all(text.as_bytes())));
        run_script(work)
    }
}

/// Ctrl-C interrupts whichever control is in the cell at the time.
fn on_interrupt() -> io::Result<Arc<Mutex<Control>>> {
    let (mut signals, cell) = (Signals::new([SIGINT])?, Arc::<Mutex<Control>>::default());
    let watched = cell.clone();
    std::thread::spawn(move || {
        for _ in signals.forever() {
            watched.lock().iter().for_each(|control| control.interrupt());
        }
    });
    Ok(cell)
}

fn run_script(mut work: Work) -> io::Result<()> {
    let mut text = String::new();
    for line in io::stdin().lock().split(b'\n') {
        let line = String::from_utf8_lossy(&line?).trim_start_matches('\u{feff}').to_owned();
        // A command ends the phrase before it, as it would in a file.
        let is_command = Command::parse(&line).is_some() || Question::parse(&line).is_some();
        if is_command && !is_unfinished(&text) {
            work.read(&Source::new(INPUT, std::mem::take(&mut text)))?;
        }
        text.push_str(line.trim_end_matches('\r'));
        text.push('\n');
        if is_complete(&text) && work.enter(&std::mem::take(&mut text))?.is_break() {
            return Ok(());
        }
    }
    work.enter(&text).map(drop)
}

/// A phrase may always go on with an attribute or another case, so only `;;` says that it is over.
/// A command or a directive is over with its line.
fn is_complete(text: &str) -> bool {
    let text = text.trim();
    let is_directive = text.starts_with('#') && !text.contains('\n');
    is_directive || text.ends_with(";;") && !is_unfinished(text)
}

fn is_unfinished(text: &str) -> bool {
    iml::parse(&Source::new("", text)).last().is_some_and(iml::Phrase::is_unfinished)
}
