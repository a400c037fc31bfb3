//! `certes prove`: files in, verdicts and certificates out.

mod batch;
mod output;
mod reports;
mod watch;

use crate::Status;
use crate::options::Proving;
use anyhow::Context;
use batch::{Batch, Message};
use certes_driver::{Control, Engine, Settings};
use clap::ValueHint;
use output::Output;
use reports::{Destinations, Reports};
use signal_hook::consts::TERM_SIGNALS;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Where certificates go when no folder is asked for.
pub const DEFAULT_OUT: &str = ".certes/out";

const EXAMPLES: &str = "\
Examples:
  certes prove model.iml --out out/       Write out/model.cert, for certes-check
  certes prove *.smt2 --timeout 30 --json One JSON object for each goal
  certes prove model.iml --watch          Prove again whenever the file is saved
  certes prove *.iml --junit results.xml  Report to a CI system
  echo 'verify (1 < 2)' | certes prove -  Read standard input

Exit codes: 0 every goal came out as asked; 1 some goal did not; 2 an error in the input or the
call; 130 interrupted.";

/// Prove or refute the goals of IML and SMT-LIB files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// .iml, .ml or .smt2 files, or - for standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Where to write a certificate for each file [default: .certes/out]
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
    #[command(flatten)]
    proving: Proving,
    /// The most resident memory; a search that passes it is `unknown` [default: a third of `ulimit -v`]
    #[arg(long, value_name = "MEBIBYTES", value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: Option<u32>,
    /// Print one JSON object a line, for each goal and each refused phrase
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reports: Destinations,
    /// Show all that a failed search has to say, and list the lemmas that proofs discovered
    #[arg(short, long)]
    verbose: bool,
    /// Show where the time went, and which route settled each goal
    #[arg(long)]
    stats: bool,
    /// Search afresh; show the steps of each proof, and the measure of each recursion
    #[arg(long)]
    trace: bool,
    /// Assume the imported theorems that have no stored proof; results that use one list it
    #[arg(long)]
    assume_imports: bool,
    /// Also prove that no definition divides by zero, takes `List.hd []`, or can otherwise raise in OCaml
    #[arg(long, conflicts_with = "assume_imports")]
    guards: bool,
    /// Prove again whenever a file, or one that it imports, changes
    #[arg(short, long)]
    watch: bool,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let Arguments { trace, watch: remember, assume_imports, .. } = arguments;
    let settings = Settings { trace, remember, assume_imports, ..arguments.proving.settings() };
    let engine = arguments.proving.engine(settings)?.with_guards(arguments.guards);
    crate::memory::watch(&engine, arguments.max_memory.map(|it| it as usize))?;
    if !arguments.json {
        crate::fit_to_terminal();
    }
    if arguments.watch {
        return watch::run(&arguments, &engine);
    }
    // Reading first leaves Ctrl-C its usual effect while standard input is awaited.
    let batch = Batch::load(&arguments);
    let stop = on_interrupt()?;
    let pass = prove(&arguments, &engine, batch, &mut || stop.load(Relaxed))?;
    Ok(pass.status)
}

/// A flag that Ctrl-C sets. A second Ctrl-C ends the process.
pub fn on_interrupt() -> anyhow::Result<Arc<AtomicBool>> {
    let flag = Arc::<AtomicBool>::default();
    for &signal in TERM_SIGNALS {
        let status = Status::Interrupted as i32;
        signal_hook::flag::register_conditional_shutdown(signal, status, flag.clone())?;
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag)
}

/// One run over all the files.
struct Pass {
    status: Status,
    imports: Vec<PathBuf>,
}

fn prove(
    arguments: &Arguments,
    engine: &Engine,
    batch: Batch,
    should_stop: &mut dyn FnMut() -> bool,
) -> anyhow::Result<Pass> {
    if let Some(out) = &arguments.out {
        let context = || format!("cannot make the folder {} for --out", out.display());
        std::fs::create_dir_all(out).with_context(context)?;
    }
    let (control, mut imports) = (Control::default(), Vec::new());
    let mut output = Output::new(arguments.json, arguments.verbose || arguments.trace, &control);
    let mut reports = Reports::new(&arguments.reports)?;
    let engine =
        if arguments.files.len() > 1 { engine.for_several_files() } else { engine.clone() };
    // What cannot be printed is still proved and written.
    let mut printed = Ok(());
    for file in batch.start(&engine, &control) {
        let file = match file {
            Ok(file) => file,
            Err(error) => {
                reports.unreadable(&error);
                printed = printed.and(output.unreadable(&error));
                continue;
            }
        };
        loop {
            if should_stop() {
                control.interrupt();
            }
            output.tick();
            match file.next_message()? {
                None => {}
                Some(Message::Event(event)) => {
                    reports.event(&event);
                    printed = printed.and(output.event(&event, &file.certificate));
                }
                Some(Message::Skipped) => break,
                Some(Message::Warning(warning)) => output.warn(&warning),
                Some(Message::Replaced(results)) => output.count_replaced(results),
                Some(Message::Finished { written, imports: more }) => {
                    imports.extend(more);
                    output.certificate(&file.certificate, written);
                    break;
                }
            }
        }
    }
    let status = output.finish(arguments.stats);
    reports
        .write(&Vec::from_iter(arguments.files.iter().chain(&imports)), control.is_interrupted())?;
    Ok(Pass { status: printed.and(status)?, imports })
}
