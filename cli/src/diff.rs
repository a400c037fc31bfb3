//! `certes diff`: what has changed between two certificates.

use crate::Status;
use crate::certificate::Reading;
use certes_library::{Change, Difference, Edit};
use clap::ValueHint;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  certes diff release/model.cert out/model.cert

Exit codes: 0 the same results, though perhaps proved anew; 1 they differ; 2 an error in the call,
or a certificate that is rejected.";

/// List the results that were added, removed, changed in meaning or only re-proved
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The earlier certificate or archive
    #[arg(value_hint = ValueHint::FilePath)]
    old: PathBuf,
    /// The later one
    #[arg(value_hint = ValueHint::FilePath)]
    new: PathBuf,
    /// Print one JSON object a line, for each difference
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(Arguments { old, new, json, reading }: Arguments) -> anyhow::Result<Status> {
    let differences = certes_library::diff(&reading.check(&old)?.0, &reading.check(&new)?.0);
    let (mut out, mut shown) = (io::stdout().lock(), HashSet::new());
    for difference in &differences {
        if json {
            writeln!(out, "{}", serde_json::to_string(difference)?)?;
        } else {
            print(&mut out, difference, &mut shown)?;
        }
    }
    if differences.is_empty() && !json {
        writeln!(out, "no differences")?;
    }
    let is_same = differences.iter().all(|difference| difference.change == Change::Reproved);
    Ok(if is_same { Status::Success } else { Status::Failure })
}

/// An edit that bears on several results is spelled out under the first.
fn print<'a>(
    out: &mut impl Write,
    Difference { name, change }: &'a Difference,
    shown: &mut HashSet<&'a str>,
) -> io::Result<()> {
    let names = |edits: &[Edit]| edits.iter().map(|it| &*it.name).collect::<Vec<_>>().join(", ");
    let (word, detail, edits): (_, _, &[Edit]) = match change {
        Change::Added { verdict } => ("added", format!(" ({verdict})"), &[]),
        Change::Removed => ("removed", String::new(), &[]),
        Change::Reproved => ("re-proved", String::new(), &[]),
        Change::Verdict { old, new } => ("verdict", format!(": was {old}, is {new}"), &[]),
        Change::Meaning { edits } if edits.is_empty() => ("changed", String::new(), &[]),
        Change::Meaning { edits } => ("changed", format!(", through {}", names(edits)), edits),
        Change::NewAssumptions { assumptions } => {
            ("assumes", format!(" now rests on {}", names(assumptions)), assumptions)
        }
        Change::FewerAssumptions { names } => {
            ("frees", format!(" no longer rests on {}", names.join(", ")), &[])
        }
    };
    writeln!(out, "{word:<10}{name}{detail}")?;
    for Edit { old, new, .. } in edits.iter().filter(|edit| shown.insert(&edit.new)) {
        for (sign, text) in [('-', old.as_deref().unwrap_or_default()), ('+', new)] {
            text.lines().try_for_each(|line| writeln!(out, "  {sign} {line}"))?;
        }
    }
    Ok(())
}
