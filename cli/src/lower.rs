//! `certes lower`: a goal as the solver sees it, first-order and monomorphic.

use crate::Status;
use crate::options::Imports;
use anyhow::bail;
use certes_driver::render::Format;
use certes_driver::{Engine, Settings, Survey};
use clap::ValueHint;
use std::io::{self, Write};
use std::path::PathBuf;

/// How many goals a message lists.
const MAX_LISTED: usize = 20;

const EXAMPLES: &str = "\
Examples:
  certes lower model.iml same_len   The theorem of that name
  certes lower model.iml 42         The goal whose phrase covers line 42";

/// Print a goal after specialisation and monomorphisation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// A name or a line number [default: the last goal]
    goal: Option<String>,
    #[command(flatten)]
    imports: Imports,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Status> {
    let source = certes_driver::load(&arguments.file)?;
    let settings = Settings { search_path: arguments.imports.search_path, ..Settings::default() };
    let mut survey = Survey::new(&Engine::new(settings), &source);
    let mut status = Status::Success;
    for error in survey.reports().iter().filter_map(|report| report.error.as_ref()) {
        write!(anstream::stderr(), "{}", Format { colour: true, located: true }.error(error))?;
        status = Status::Error;
    }
    let wanted = survey.goals().iter().rfind(|(place, goal)| {
        let Some(wanted) = &arguments.goal else { return true };
        let lines = place.line()..=place.source.position(place.span.end).0;
        let is_here = place.source.path() == source.path();
        goal.name == *wanted || is_here && wanted.parse().is_ok_and(|line| lines.contains(&line))
    });
    let Some((_, goal)) = wanted.cloned() else {
        let goals = survey.goals().iter().take(MAX_LISTED);
        let goals: Vec<_> =
            goals.map(|(at, goal)| format!("{} (line {})", goal.name, at.line())).collect();
        match arguments.goal.filter(|_| !goals.is_empty()) {
            Some(name) => {
                bail!("there is no goal `{name}`; the goals include {}", goals.join(", "))
            }
            None => bail!("{} has no goal", source.path().display()),
        }
    };
    let listing = certes_unroll::lower(survey.theory(), &goal.name, goal.claim);
    writeln!(io::stdout(), "{}", listing.trim_end())?;
    Ok(status)
}
