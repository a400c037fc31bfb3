//! `certes`: the command line. Each subcommand has a module with its `Arguments` and its `run`.
#![forbid(unsafe_code)]

mod audit;
mod certificate;
mod check;
mod completions;
mod decompose;
mod diff;
mod export;
#[cfg(feature = "jupyter")]
mod jupyter;
mod lock;
mod lower;
#[cfg(feature = "lsp")]
mod lsp;
mod memory;
mod options;
mod pack;
mod prove;
mod prune;
#[cfg(feature = "server")]
mod remote;
#[cfg(feature = "repl")]
mod repl;
mod run;
#[cfg(feature = "server")]
mod serve;
mod smt;
#[cfg(feature = "server")]
mod worker;

use clap::{Parser, Subcommand};
use std::io::Write;

/// Search makes and frees many small objects, at which this is quicker than the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const EXAMPLES: &str = "\
Examples:
  certes prove model.iml --out out/   Prove the goals of a file, and write out/model.cert
  certes-check out/model.cert         Check that certificate, without the prover
  certes repl                         Define, evaluate and prove interactively
  certes help prove                   Show a subcommand's options and examples";

/// Proves and refutes claims about functional programs. Every answer comes with a certificate.
#[derive(Parser)]
#[command(name = "certes", version, after_help = EXAMPLES)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Prove(prove::Arguments),
    Smt(smt::Arguments),
    #[cfg(feature = "repl")]
    Repl(repl::Arguments),
    #[cfg(feature = "lsp")]
    Lsp(lsp::Arguments),
    #[cfg(feature = "jupyter")]
    Jupyter(jupyter::Arguments),
    #[cfg(feature = "server")]
    Serve(serve::Arguments),
    #[cfg(feature = "server")]
    Worker(worker::Arguments),
    #[cfg(feature = "server")]
    #[command(hide = true)]
    Search(worker::Memory),
    Decompose(decompose::Arguments),
    Lower(lower::Arguments),
    Check(check::Arguments),
    Audit(audit::Arguments),
    Lock(lock::Arguments),
    Diff(diff::Arguments),
    Pack(pack::Arguments),
    Prune(prune::Arguments),
    Export(export::Arguments),
    Run(run::Arguments),
    Completions(completions::Arguments),
}

/// The exit code. Of two outcomes, the greater is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    /// Every goal came out as asked.
    Success = 0,
    /// Some goal did not.
    Failure = 1,
    /// There is an error in the input or the call.
    Error = 2,
    Interrupted = 130,
}

fn run(command: Command) -> anyhow::Result<Status> {
    match command {
        Command::Prove(arguments) => prove::run(arguments),
        Command::Smt(arguments) => smt::run(arguments),
        #[cfg(feature = "repl")]
        Command::Repl(arguments) => repl::run(arguments),
        #[cfg(feature = "lsp")]
        Command::Lsp(arguments) => lsp::run(arguments),
        #[cfg(feature = "jupyter")]
        Command::Jupyter(arguments) => jupyter::run(arguments),
        #[cfg(feature = "server")]
        Command::Serve(arguments) => serve::run(arguments),
        #[cfg(feature = "server")]
        Command::Worker(arguments) => worker::run(arguments),
        #[cfg(feature = "server")]
        Command::Search(memory) => worker::search(&memory),
        Command::Decompose(arguments) => decompose::run(arguments),
        Command::Lower(arguments) => lower::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Audit(arguments) => audit::run(arguments),
        Command::Lock(arguments) => lock::run(arguments),
        Command::Diff(arguments) => diff::run(arguments),
        Command::Pack(arguments) => pack::run(arguments),
        Command::Prune(arguments) => prune::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Run(arguments) => run::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
    }
}

fn main() {
    memory::spare_address_space();
    let command = Call::parse().command;
    let status = match certes_driver::spawn(|| run(command)).join() {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            complain(&error);
            Status::Error
        }
        Err(_) => Status::Error,
    };
    let _ = std::io::stdout().flush();
    // An ordinary exit runs Z3's destructors, under a search that may not have stopped yet.
    signal_hook::low_level::exit(status as i32);
}

/// Has terms laid out to the width of the terminal, if standard output is one.
fn fit_to_terminal() {
    if let Some((_, columns)) = console::Term::stdout().size_checked() {
        certes_printer::set_default_width(columns.into());
    }
}

fn complain(error: &anyhow::Error) {
    let kind = error.downcast_ref::<std::io::Error>().map(std::io::Error::kind);
    // A reader such as `head` has all that it wants.
    if kind != Some(std::io::ErrorKind::BrokenPipe) {
        let message = certes_driver::render::escape_lines(&format!("{error:#}"));
        let _ = writeln!(std::io::stderr(), "error: {message}");
    }
}
