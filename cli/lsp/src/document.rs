//! An open document: its text, what elaborating it gave, and the verdicts so far.

use crate::marks::Mark;
use crate::positions::{self, Lines};
use certes_driver::{Control, Engine, Session, Survey, Totals};
use certes_frontend::iml::{Place, Report, Source};
use crossbeam_channel::Sender;
use lsp_types::{Diagnostic, DiagnosticSeverity, TextDocumentContentChangeEvent, Uri};
use std::collections::{BTreeMap, HashMap};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// Proving waits for a pause in typing.
const PAUSE: Duration = Duration::from_millis(150);

/// From the thread that proves one state of a document.
pub struct Progress {
    pub uri: Uri,
    /// The state, which is stale unless it is the document's very source.
    pub source: Arc<Source>,
    pub step: Step,
}

pub enum Step {
    Marked(Mark),
    Finished(Totals),
}

pub struct Document {
    pub version: i32,
    /// With every edit so far. `source` catches up in [`Document::check`].
    text: String,
    pub is_stale: bool,
    pub source: Arc<Source>,
    pub survey: Option<Survey>,
    /// For each imported file, the phrase here that brings it in.
    imports: HashMap<PathBuf, Place>,
    /// By where the subject starts, then what tells marks there apart.
    marks: BTreeMap<(u32, String), Shown>,
    control: Control,
}

struct Shown {
    mark: Mark,
    /// Whether the latest proving gave it. Others stand in until that ends.
    is_confirmed: bool,
}

impl Document {
    pub fn new(uri: &Uri, version: i32, text: String) -> Self {
        Self {
            version,
            text,
            is_stale: true,
            source: Source::new(positions::path(uri), ""),
            survey: None,
            imports: HashMap::new(),
            marks: BTreeMap::new(),
            control: Control::default(),
        }
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        self.control.interrupt();
        for change in changes {
            let span = change.range.map_or(0..self.text.len(), |range| {
                let lines = Lines::new(&self.text);
                let start = lines.offset(range.start);
                start..lines.offset(range.end).max(start)
            });
            self.text.replace_range(span, &change.text);
        }
        (self.version, self.is_stale) = (version, true);
    }

    /// Elaborates the text now, and starts proving it.
    pub fn check(&mut self, engine: &Engine, uri: &Uri, progress: &Sender<Progress>) {
        std::mem::take(&mut self.control).interrupt();
        let text = positions::with_line_feeds(&self.text);
        let pairs = text.bytes().zip(self.source.text().bytes());
        let unchanged = pairs.take_while(|(new, old)| new == old).count() as u32;
        self.marks.retain(|_, shown| {
            shown.mark.label.is_some() && shown.mark.subject.span.end < unchanged
        });
        self.marks.values_mut().for_each(|shown| shown.is_confirmed = false);
        self.source = Source::new(self.source.path(), text);
        self.is_stale = false;
        self.start_proving(engine, uri, progress);
        // Proving reports a phrase that makes the frontend panic; only navigation is lost.
        self.survey = catch_unwind(AssertUnwindSafe(|| Survey::new(engine, &self.source))).ok();
        for mark in self.surveyed_marks() {
            self.add(mark, false);
        }
    }

    fn surveyed_marks(&mut self) -> Vec<Mark> {
        let (mut marks, mut imported) = (Vec::new(), Vec::new());
        self.imports.clear();
        for report in self.survey.iter().flat_map(Survey::reports) {
            marks.extend(report.error.iter().map(|error| Mark::error(&report.place, error)));
            marks.extend(report.warnings.iter().map(Mark::warning));
            // An import is reported after all that it brings in.
            if Arc::ptr_eq(&report.place.source, &self.source) {
                self.imports.extend(imported.drain(..).map(|path| (path, report.place.clone())));
            } else {
                imported.push(PathBuf::from(report.place.source.path()));
            }
        }
        marks
    }

    fn start_proving(&self, engine: &Engine, uri: &Uri, progress: &Sender<Progress>) {
        let (engine, control, source) = (engine.clone(), self.control.clone(), self.source.clone());
        let (uri, progress) = (uri.clone(), progress.clone());
        certes_driver::spawn(move || {
            std::thread::sleep(PAUSE);
            let send = |step| {
                if !control.is_interrupted() {
                    let _ =
                        progress.send(Progress { uri: uri.clone(), source: source.clone(), step });
                }
            };
            if !control.is_interrupted() {
                let mut report =
                    |event| Mark::of(event).map(Step::Marked).into_iter().for_each(send);
                Session::new(&engine).read(&source, &control, &mut report);
                send(Step::Finished(control.totals()));
            }
        });
    }

    pub fn add(&mut self, mut mark: Mark, is_confirmed: bool) {
        // A phrase has one verdict or error, and any number of warnings.
        let is_warning = mark.severity == DiagnosticSeverity::WARNING && mark.label.is_none();
        let is_imported = !Arc::ptr_eq(&mark.subject.source, &self.source);
        if is_imported {
            let is_trouble = mark.severity <= DiagnosticSeverity::WARNING && !is_warning;
            let import = self.imports.get(mark.subject.source.path()).filter(|_| is_trouble);
            let Some(import) = import else { return };
            mark = mark.moved_to(import);
        }
        // The goals of contracts and guards stand inside a definition, where no lemma can be inserted.
        let is_around = |report: &Report| {
            let (phrase, own) = (report.place.span, mark.subject.span);
            report.place.text().starts_with("let")
                && phrase.start < own.start
                && own.end <= phrase.end
                && Arc::ptr_eq(&report.place.source, &self.source)
        };
        let is_inside =
            mark.label.is_some() && self.survey.iter().flat_map(Survey::reports).any(is_around);
        if is_inside {
            mark.lemmas.clear();
        }
        let distinction = match (is_warning || is_imported, is_inside) {
            (true, _) => mark.message.clone(),
            (false, true) => mark.name.clone(),
            (false, false) => String::new(),
        };
        self.marks.insert((mark.subject.span.start, distinction), Shown { mark, is_confirmed });
    }

    pub fn finish(&mut self) {
        self.marks.retain(|_, shown| shown.is_confirmed);
    }

    pub fn may_import(&self) -> bool {
        let is_refused =
            |mark: &Mark| mark.severity == DiagnosticSeverity::ERROR && mark.label.is_none();
        // An import of a missing file leaves only an error behind.
        !self.imports.is_empty() || self.marks().any(is_refused)
    }

    pub fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.marks.values().map(|shown| &shown.mark)
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines::new(self.source.text())
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let lines = self.lines();
        self.marks().map(|mark| mark.diagnostic(&lines)).collect()
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.control.interrupt();
    }
}
