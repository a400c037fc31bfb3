//! `certes run`: the program-mode parts of a file, run by the installed OCaml.

use crate::Status;
use crate::export::translate;
use crate::options::Proving;
use anyhow::{Context, bail};
use certes_ocaml::{Backend, Executable, Purpose};
use clap::ValueHint;
use std::ffi::OsString;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes run model.iml               Run its [@@program] and #program parts
  certes run model.iml -- in.csv     The same, with an argument for Sys.argv";

/// Run a file's program-mode parts, with its model and counterexamples, under OCaml
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Compile to bytecode, which is slower but allows far deeper recursion
    #[arg(long)]
    bytecode: bool,
    #[command(flatten)]
    proving: Proving,
    /// Passed to the program
    #[arg(last = true)]
    arguments: Vec<OsString>,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let Some(export) = translate(&arguments.file, &arguments.proving, Purpose::Program)? else {
        return Ok(Status::Error);
    };
    if !export.has_programs {
        bail!(
            "{} has nothing to run; mark a phrase `[@@program]`, or use `certes prove` for `eval`",
            arguments.file.display()
        );
    }
    let backend = if arguments.bytecode { Backend::Bytecode } else { Backend::Native };
    let executable = Executable::build(&export, backend)?;
    let status = executable
        .command()
        .args(&arguments.arguments)
        .status()
        .context("cannot start the program")?;
    Ok(if status.success() { Status::Success } else { Status::Failure })
}
