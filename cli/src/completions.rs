//! `certes completions`: a script that teaches a shell the subcommands and their options.

use crate::{Call, Status};
use clap::CommandFactory;
use std::io::Write;

const EXAMPLES: &str = "\
Examples:
  certes completions bash > ~/.local/share/bash-completion/completions/certes
  certes completions zsh > ~/.zfunc/_certes
  certes completions fish > ~/.config/fish/completions/certes.fish";

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    // The generator panics if it cannot write, so it is not given a pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Call::command(), "certes", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(Status::Success)
}
