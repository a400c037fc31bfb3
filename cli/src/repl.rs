//! `certes repl`: the interactive toplevel.

use crate::Status;
use crate::options::Proving;
use certes_driver::Settings;
use clap::ValueHint;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes repl               Then type: verify (fun x -> x + 1 > x);;
  certes repl model.iml     Start from the definitions and theorems of a file
  certes repl < script.iml  Read phrases and commands without a terminal";

/// Define, evaluate and prove interactively
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// IML files to read first
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    proving: Proving,
    /// Work on this shared theory of the --remote server
    #[arg(long, value_name = "NAME")]
    workspace: Option<String>,
    /// Show the steps of each proof, and the measure of each recursion
    #[arg(long)]
    trace: bool,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let settings =
        Settings { remember: true, trace: arguments.trace, ..arguments.proving.settings() };
    let (engine, workspace) = arguments.proving.attach(settings, arguments.workspace.as_deref())?;
    crate::fit_to_terminal();
    certes_repl::run(&engine, workspace, &arguments.files)?;
    Ok(Status::Success)
}
