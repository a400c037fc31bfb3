//! `certes lsp`: the language server.

use crate::Status;
use crate::options::Proving;
use certes_driver::Settings;

const EXAMPLES: &str = "\
Examples:
  certes lsp                       What an editor runs; docs/editors.md has the set-up
  certes lsp --timeout 30 -I lib   With more time for each goal, and imports from lib/";

/// Serve an editor, by the Language Server Protocol on standard input and output
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    proving: Proving,
    /// Also prove the guards, as `certes prove --guards` does
    #[arg(long)]
    guards: bool,
    /// Some editors pass this; there is no other transport
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let settings = Settings { remember: true, ..arguments.proving.settings() };
    let outcome =
        certes_lsp::run(&arguments.proving.engine(settings)?.with_guards(arguments.guards));
    // The protocol has one code for every end that no `shutdown` came before.
    Ok(outcome.map_or_else(
        |error| {
            crate::complain(&error.into());
            Status::Failure
        },
        |()| Status::Success,
    ))
}
