//! Files for CI systems: the results of a run as JUnit XML and as SARIF.

mod junit;
mod sarif;

use anyhow::Context;
use certes_driver::render::{details, escape_lines};
use certes_driver::{Answer, Event, InputError, Verdict};
use certes_frontend::iml::{Diagnostic, Place};
use clap::ValueHint;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
pub struct Destinations {
    /// Write the results as JUnit XML, with a test case for each goal
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    junit: Option<PathBuf>,
    /// Write errors, warnings and the goals that did not come out as asked, as SARIF 2.1.0
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    sarif: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    AsAsked(Verdict),
    NotAsAsked(Verdict),
    Error,
    Warning,
}

/// A goal, an error or a warning. Its texts have no control character but line breaks.
struct Entry {
    path: PathBuf,
    /// None for a file that could not be read.
    place: Option<Place>,
    name: String,
    outcome: Outcome,
    headline: String,
    details: String,
    time: Duration,
}

pub struct Reports<'a> {
    destinations: &'a Destinations,
    entries: Vec<Entry>,
}

impl Destinations {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.junit.iter().chain(&self.sarif)
    }
}

impl<'a> Reports<'a> {
    /// Refuses now what could not be written after a long run. As in `--junit model.iml other.iml`,
    /// a source is easily taken for the report's name.
    pub fn new(destinations: &'a Destinations) -> anyhow::Result<Self> {
        for path in destinations.paths() {
            let is_work = |extension| path.extension().is_some_and(|it| it == extension);
            anyhow::ensure!(
                !path.is_dir()
                    && !["iml", "ml", "smt2", "cert", "certlib"].into_iter().any(is_work),
                "{} is no name for a report: write --junit results.xml or --sarif results.sarif",
                path.display()
            );
            let folder = path.parent().unwrap_or(Path::new(""));
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot make the folder for {}", path.display()))?;
        }
        let is_shared = destinations.junit.is_some() && destinations.junit == destinations.sarif;
        anyhow::ensure!(!is_shared, "--junit and --sarif need a file each");
        Ok(Self { destinations, entries: Vec::new() })
    }

    pub fn event(&mut self, event: &Event) {
        if self.destinations.paths().next().is_none() {
            return;
        }
        self.entries.extend(match event {
            Event::Answer(answer) => Some(match &answer.error {
                Some(error) => Entry::diagnostic(error, &answer.name, Outcome::Error),
                None => Entry::verdict(answer),
            }),
            Event::Warning(warning) => Some(Entry::diagnostic(warning, "", Outcome::Warning)),
            _ => None,
        });
    }

    pub fn unreadable(&mut self, error: &InputError) {
        self.entries.push(Entry {
            path: error.path.clone(),
            place: None,
            name: "input".into(),
            outcome: Outcome::Error,
            headline: escape_lines(&error.to_string()),
            details: String::new(),
            time: Duration::ZERO,
        });
    }

    /// `inputs` are the files that were read, which no report replaces.
    pub fn write(self, inputs: &[&PathBuf], is_interrupted: bool) -> anyhow::Result<()> {
        let write = |path: &Path, content: &[u8]| {
            let target = path.canonicalize().ok();
            let is_input =
                target.is_some() && inputs.iter().any(|it| it.canonicalize().ok() == target);
            anyhow::ensure!(
                !is_input,
                "{} is an input: give the report another name",
                path.display()
            );
            certes_library::write_atomically(path, content)
                .with_context(|| format!("cannot write {}", path.display()))
        };
        if let Some(path) = &self.destinations.junit {
            write(path, &junit::document(&self.entries, is_interrupted)?)?;
        }
        if let Some(path) = &self.destinations.sarif {
            write(path, format!("{:#}\n", sarif::log(&self.entries, is_interrupted)).as_bytes())?;
        }
        Ok(())
    }
}

impl Entry {
    fn verdict(answer: &Answer) -> Self {
        let outcome = if answer.as_asked { Outcome::AsAsked } else { Outcome::NotAsAsked };
        Self {
            path: answer.place.source.path().into(),
            place: Some(answer.place.clone()),
            name: escape_lines(&answer.name),
            outcome: outcome(answer.verdict),
            headline: escape_lines(&format!("{}: {}", answer.name, answer.verdict.name())),
            details: details(answer).join("\n"),
            time: answer.time,
        }
    }

    fn diagnostic(diagnostic: &Diagnostic, name: &str, outcome: Outcome) -> Self {
        let Diagnostic { place, message, help } = diagnostic;
        let (headline, rest) = message.split_once('\n').unwrap_or((message, ""));
        let details = [rest, help.as_deref().unwrap_or_default()].join("\n");
        Self {
            path: place.source.path().into(),
            place: Some(place.clone()),
            name: escape_lines(if name.is_empty() { "phrase" } else { name }),
            outcome,
            headline: escape_lines(headline),
            details: escape_lines(details.trim()),
            time: Duration::ZERO,
        }
    }

    fn text(&self) -> String {
        format!("{}\n{}", self.headline, self.details).trim_end().into()
    }
}
