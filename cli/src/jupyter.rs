//! `certes jupyter`: the notebook kernel, and its installation.

use crate::options::Proving;
use crate::{Call, Status};
use anyhow::Context;
use certes_driver::Settings;
use clap::{Parser, ValueHint};
use std::io::Write;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes jupyter install                   Then choose the kernel Certes in JupyterLab
  certes jupyter install --prefix .venv    For one Python environment only
  certes jupyter install -- --timeout 60   With options of `certes jupyter run`";

/// Install or run the Jupyter kernel
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make this program known to Jupyter as a kernel
    #[command(after_help = EXAMPLES)]
    Install {
        /// Install under DIR/share/jupyter, and not for the user
        #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        prefix: Option<PathBuf>,
        /// Options that the kernel is started with
        #[arg(last = true)]
        options: Vec<String>,
    },
    /// Run the kernel, as Jupyter does
    Run {
        #[arg(value_hint = ValueHint::FilePath)]
        connection_file: PathBuf,
        #[command(flatten)]
        proving: Proving,
        /// Work on this shared theory of the --remote server
        #[arg(long, value_name = "NAME")]
        workspace: Option<String>,
    },
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    match arguments.action {
        Action::Install { prefix, options } => {
            let program = std::env::current_exe()?;
            let program = program.to_str().context("the path of this program is not UTF-8")?;
            let command = [&[program, "jupyter", "run"].map(String::from)[..], &options].concat();
            // Better refused now than by a kernel that dies where no one looks.
            Call::parse_from(command.iter().map(String::as_str).chain(["FILE"]));
            let folder = certes_jupyter::install(prefix.as_deref(), &command)?;
            writeln!(std::io::stdout(), "installed the kernel Certes in {}", folder.display())?;
        }
        Action::Run { connection_file, proving, workspace } => {
            let settings = Settings { remember: true, trace: true, ..proving.settings() };
            let (engine, workspace) = proving.attach(settings, workspace.as_deref())?;
            certes_jupyter::run(&engine, workspace, &connection_file)?;
        }
    }
    Ok(Status::Success)
}
