//! What `certes prove` prints: results on standard output; errors, warnings and progress on
//! standard error.

use crate::{Status, complain};
use anstream::{AutoStream, ColorChoice};
use certes_base::escape;
use certes_driver::render::Format;
use certes_driver::{Control, Event, InputError, Settled, Verdict};
use certes_frontend::iml::Origin;
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A run that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Output {
    json: bool,
    is_verbose: bool,
    control: Control,
    start: Instant,
    bar: Option<ProgressBar>,
    status: Status,
    /// By verdict, and by whether that rests on an unproved theorem.
    counts: BTreeMap<(Verdict, bool), usize>,
    replaced: usize,
    certificates: Vec<PathBuf>,
}

impl Output {
    pub fn new(json: bool, is_verbose: bool, control: &Control) -> Self {
        Self {
            json,
            is_verbose,
            control: control.clone(),
            start: Instant::now(),
            bar: None,
            status: Status::Success,
            counts: BTreeMap::new(),
            replaced: 0,
            certificates: Vec::new(),
        }
    }

    pub fn tick(&mut self) {
        if self.bar.is_none() && self.start.elapsed() > PATIENCE && io::stderr().is_terminal() {
            let style =
                ProgressStyle::with_template("{spinner} {bar:30} {pos}/{len} goals {elapsed}");
            let bar = ProgressBar::new(0).with_elapsed(PATIENCE);
            self.bar = style.ok().map(|style| bar.with_style(style));
        }
        if let Some(bar) = &self.bar {
            let totals = self.control.totals();
            bar.set_length(totals.stated as u64);
            bar.set_position(totals.answered as u64);
            bar.tick();
        }
    }

    pub fn event(&mut self, event: &Event, certificate: &Path) -> io::Result<()> {
        let Event::Answer(answer) = event else {
            let is_aside = self.json || matches!(event, Event::Warning(_));
            return self.show(event, is_aside);
        };
        *self.counts.entry((answer.verdict, answer.rests_on_unproved())).or_default() += 1;
        self.status = self.status.max(match answer.verdict {
            Verdict::Error => Status::Error,
            _ if answer.as_asked => Status::Success,
            _ => Status::Failure,
        });
        if self.json {
            let mut object = answer.to_json(Some(certificate));
            if let Some(fields) = object.as_object_mut().filter(|_| !self.is_verbose) {
                fields.shift_remove("trace");
            }
            self.print(|| writeln!(io::stdout(), "{object}"))
        } else if answer.origin == Origin::Imported && answer.as_asked {
            Ok(())
        } else {
            self.show(event, answer.verdict == Verdict::Error)
        }
    }

    pub fn unreadable(&mut self, error: &InputError) -> io::Result<()> {
        self.status = Status::Error;
        *self.counts.entry((Verdict::Error, false)).or_default() += 1;
        self.print(|| complain(&anyhow::anyhow!("{error}")));
        if self.json {
            self.print(|| writeln!(io::stdout(), "{}", error.to_json()))?;
        }
        Ok(())
    }

    pub fn warn(&mut self, warning: &str) {
        self.print(|| drop(writeln!(io::stderr(), "warning: {}", escape(warning))));
    }

    pub fn count_replaced(&mut self, results: usize) {
        self.replaced += results;
    }

    pub fn certificate(&mut self, path: &Path, written: io::Result<bool>) {
        match written {
            Ok(has_results) => self.certificates.extend(has_results.then(|| path.into())),
            Err(error) => {
                self.status = Status::Error;
                let advice = "choose a folder with --out";
                let error = anyhow::anyhow!("cannot write {}: {error}; {advice}", path.display());
                self.print(|| complain(&error));
            }
        }
    }

    pub fn finish(self, with_statistics: bool) -> io::Result<Status> {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        if !self.json {
            writeln!(io::stdout(), "{}", self.summary())?;
        }
        if with_statistics {
            write!(io::stderr(), "{}", self.statistics())?;
        }
        Ok(if self.control.is_interrupted() { Status::Interrupted } else { self.status })
    }

    fn summary(&self) -> String {
        let count = |(&(verdict, is_conditional), &count): (&(Verdict, bool), &usize)| {
            let plural = if verdict == Verdict::Error && count > 1 { "s" } else { "" };
            match is_conditional {
                true if verdict == Verdict::Proved => {
                    format!("{count} resting on an unproved theorem")
                }
                true => format!("{count} {} by an unproved theorem", verdict.name()),
                false => format!("{count} {}{plural}", verdict.name()),
            }
        };
        let counts: Vec<_> = self.counts.iter().map(count).collect();
        let counts = if counts.is_empty() { "no goals".into() } else { counts.join(", ") };
        let counts = match self.replaced {
            0 => counts,
            replaced => format!("{counts} ({replaced} about a replaced definition)"),
        };
        let interrupted = if self.control.is_interrupted() { "interrupted: " } else { "" };
        let certificates = match &self.certificates[..] {
            [] => String::new(),
            [only] => format!("; certificate in {}", only.display()),
            [first, ..] => format!("; certificates in {}", first.with_file_name("").display()),
        };
        let seconds = self.start.elapsed().as_secs_f64();
        escape(&format!("{interrupted}{counts} in {seconds:.2} s{certificates}"))
    }

    fn statistics(&self) -> String {
        let totals = self.control.totals();
        let search = totals.search.saturating_sub(totals.z3 + totals.replay);
        let times = [
            ("search", search),
            ("Z3", totals.z3),
            ("replay", totals.replay),
            ("check", totals.check),
        ];
        let counts = [
            ("proofs searched for", totals.searched as u64),
            ("proofs recalled", totals.recalled as u64),
            ("unsats not replayed", totals.unreplayed),
        ];
        let times = times.map(|(name, time)| format!("{name:<20}{:>9.3} s\n", time.as_secs_f64()));
        let counts = counts.map(|(name, count)| format!("{name:<20}{count:>9}\n"));
        let routes = self.control.routes().into_iter().map(|goal| {
            let Settled { path, line, name, route, .. } = goal;
            escape(&format!("{}:{line}: {name}: {route}", path.display())) + "\n"
        });
        routes.chain(times).chain(counts).collect()
    }

    /// An aside goes to standard error.
    fn show(&self, event: &Event, is_aside: bool) -> io::Result<()> {
        let text = |choice| {
            let format = Format { colour: choice != ColorChoice::Never, located: true };
            if self.is_verbose { format.in_full(event) } else { format.event(event) }
        };
        self.print(|| {
            if is_aside {
                io::stderr().write_all(text(AutoStream::choice(&io::stderr())).as_bytes())
            } else {
                io::stdout().write_all(text(AutoStream::choice(&io::stdout())).as_bytes())
            }
        })
    }

    fn print<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}
