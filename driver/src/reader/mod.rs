//! The frontends' host for the length of one text. It queues what each phrase asks for, lets
//! searches run ahead, and settles the queue in source order.
//!
//! A proof enters the theory only at points that the text fixes, never because a thread happened to
//! finish. So every search starts from the same theory whatever the number of jobs.

mod admission;
mod context;
mod goals;
mod notices;
mod recall;
mod results;
mod scrutiny;
mod solver;

use crate::pool::{Ticket, panic_message};
use crate::session::State;
use crate::{Answer, Control, Engine, Event, Language, Value, search};
use certes_base::{Counterexample, Directive, Goal, Hints, Host, Recursion, show_type};
use certes_certs::Hash;
use certes_frontend::iml::{
    Diagnostic, Driver, Notice, Origin, Place, Replacement, Report, Source, Span,
};
use certes_kernel::{Term, Theory};
use goals::Pending;
use notices::Announced;
use std::collections::VecDeque;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use context::Context;
pub(crate) use goals::counterexample;
pub(crate) use scrutiny::Consistency;
pub use solver::{Archivist, converse};

/// How many goals and evaluations may be ahead of their verdicts. Each holds a fork of the theory.
const WINDOW: usize = 64;

pub(crate) struct Reader<'a> {
    engine: &'a Engine,
    pub state: &'a mut State,
    language: Language,
    control: &'a Control,
    report: &'a mut dyn FnMut(Event),
    pub phrase: Phrase,
    /// What the frontend has said of the goal that it is about to state.
    announced: Announced,
    queue: VecDeque<Entry>,
    /// How many entries of the queue are goals or evaluations.
    ahead: usize,
    /// How many theorems have been refuted after searches took them for granted.
    retractions: usize,
    /// What termination proofs have taken since the last goal.
    termination_time: Duration,
    /// If set, gathers each proof that is accepted, with its key.
    pub collected: Option<Vec<(Hash, Vec<u8>)>>,
}

#[derive(Clone)]
pub(crate) struct Phrase {
    pub place: Place,
    pub origin: Origin,
}

impl Phrase {
    fn diagnostic(&self, message: String) -> Diagnostic {
        Diagnostic { place: self.place.clone(), message, help: None }
    }

    fn refusal(&self, name: &str, message: String) -> Event {
        let error = self.diagnostic(message);
        Answer::refusal(self.place.clone(), self.origin, name.into(), error).into()
    }
}

/// Whether the goals of a phrase give `CX` its values. Those of a definition do not, or `--guards`
/// would change what later phrases mean.
pub(crate) fn sets_cx(phrase: &Place) -> bool {
    !phrase.text().starts_with("let")
}

enum Entry {
    Event(Event),
    /// Already applied, and kept in case the context has to be built again.
    Directive(Directive),
    Goal(Box<Pending>),
    Evaluation {
        phrase: Phrase,
        ty: String,
        ticket: Ticket<Result<String, String>>,
    },
}

impl<'a> Reader<'a> {
    pub fn new(
        engine: &'a Engine,
        state: &'a mut State,
        language: Language,
        control: &'a Control,
        report: &'a mut dyn FnMut(Event),
    ) -> Self {
        let nowhere = Place { source: Source::new("", ""), span: Span::default() };
        Self {
            engine,
            state,
            language,
            control,
            report,
            phrase: Phrase { place: nowhere, origin: Origin::Main },
            announced: Announced::default(),
            queue: VecDeque::new(),
            ahead: 0,
            retractions: 0,
            termination_time: Duration::ZERO,
            collected: None,
        }
    }

    /// Runs a frontend, and says whether it returned. If it panics, that refuses one phrase.
    pub fn guarded(&mut self, job: impl FnOnce(&mut Self)) -> bool {
        let Err(panic) = catch_unwind(AssertUnwindSafe(|| job(self))) else { return true };
        let cause = panic_message(&*panic);
        let message = format!("an internal error, which is a bug in Certes: {cause}");
        self.queue.push_back(Entry::Event(self.phrase.refusal("", message)));
        false
    }

    /// Ends a text, with the warnings that only the whole of it can give.
    pub fn conclude(&mut self) {
        self.settle_all();
        self.seek_contradictions();
        for warning in self.state.replacements.update(&self.state.ledger.theory) {
            (self.report)(Event::Warning(warning));
        }
    }

    pub fn settle_all(&mut self) {
        while !self.queue.is_empty() {
            self.settle_next();
        }
    }

    /// Settles what needs no waiting by its nature, and as much more as the window demands.
    fn advance(&mut self) {
        while let Some(next) = self.queue.front() {
            let is_searching = match next {
                Entry::Goal(pending) => pending.is_searching(),
                Entry::Evaluation { .. } => true,
                Entry::Event(_) | Entry::Directive(_) => false,
            };
            if is_searching && self.ahead <= WINDOW {
                break;
            }
            self.settle_next();
        }
    }

    fn settle_next(&mut self) {
        match self.queue.pop_front() {
            Some(Entry::Event(event)) => (self.report)(event),
            Some(Entry::Goal(pending)) => {
                self.ahead -= 1;
                self.settle(*pending);
            }
            Some(Entry::Evaluation { phrase, ty, ticket }) => {
                self.ahead -= 1;
                match ticket.wait().unwrap_or_else(|lost| Err(lost.to_string())) {
                    Ok(text) => {
                        (self.report)(Event::Value(Value { place: phrase.place, ty, text }))
                    }
                    Err(_) if self.control.is_interrupted() => {}
                    Err(message) => (self.report)(phrase.refusal("eval", message)),
                }
            }
            Some(Entry::Directive(_)) | None => {}
        }
    }

    fn warn(&mut self, phrase: &Phrase, message: String) {
        if phrase.origin != Origin::Prelude {
            self.queue.push_back(Entry::Event(Event::Warning(phrase.diagnostic(message))));
        }
    }

    fn timeout(&self, hints: &Hints) -> Duration {
        // A short timeout must not take the prelude away.
        match self.phrase.origin {
            Origin::Prelude => crate::DEFAULT_TIMEOUT,
            _ => self.engine.settings.timeout_for(hints),
        }
    }
}

impl Host for Reader<'_> {
    fn theory(&mut self) -> &mut Theory {
        &mut self.state.ledger.theory
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        self.admit_recursion(recursion)
    }

    fn assume(&mut self, recursion: Recursion) -> Result<(), String> {
        self.assume_recursion(&recursion)
    }

    fn state(&mut self, goal: Goal) {
        if !self.control.is_interrupted() {
            self.enqueue(goal);
        }
    }

    fn evaluate(&mut self, term: Term) {
        if self.phrase.origin == Origin::Main && !self.state.skips_queries {
            let theory = self.theory().fork();
            let ty = show_type(&theory, theory.type_of(term));
            let (timeout, traced) = (self.timeout(&Hints::default()), self.state.traced.clone());
            let ticket = self.engine.workers.submit(self.control, timeout, move |allowance| {
                search::evaluate(theory, term, &traced, &allowance.budget)
            });
            self.ahead += 1;
            self.queue.push_back(Entry::Evaluation { phrase: self.phrase.clone(), ty, ticket });
        }
    }

    fn direct(&mut self, directive: Directive) {
        // This is how `pop` takes an assertion away, so a kept proof must not use it either.
        if let (Language::SmtLib, Directive::Disable(predicate)) = (self.language, directive) {
            self.settle_all();
            self.seek_contradictions();
            self.state.ledger.withdraw(predicate);
        }
        self.state.context.direct(&self.state.ledger.theory, directive);
        self.queue.push_back(Entry::Directive(directive));
    }

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        self.settle_all();
        let (goal, counterexample) = self.state.counterexample.as_ref()?;
        Some((Goal::clone(goal), counterexample.clone()))
    }
}

impl Driver for Reader<'_> {
    fn begin(&mut self, place: &Place, origin: Origin) {
        self.phrase = Phrase { place: place.clone(), origin };
        // What was said of a goal that was then refused is not about this phrase.
        self.announced = Announced::default();
    }

    fn finish(&mut self, report: Report) {
        // What is refused after an interrupt is refused because of it.
        if self.control.is_interrupted() {
            return;
        }
        if let Some(Entry::Goal(pending)) =
            self.queue.iter_mut().rfind(|it| matches!(it, Entry::Goal(_)))
        {
            pending.hear(&report);
        }
        let Report { place, origin, name, error, warnings, bindings, .. } = report;
        self.state.phrases.push_back(place.clone());
        let refuse = |error| Answer::refusal(place, origin, name.unwrap_or_default(), error).into();
        let bound = (!bindings.is_empty()).then_some(Event::Bound(bindings));
        let events = warnings.into_iter().map(Event::Warning).chain(error.map(refuse)).chain(bound);
        self.queue.extend(events.map(Entry::Event));
        self.advance();
    }

    fn notice(&mut self, notice: Notice) {
        self.take_notice(notice);
    }

    fn time_allowed(&self) -> Option<Duration> {
        self.engine.settings.timeout
    }

    fn leave_open(&mut self, name: &str, reason: String) {
        let Phrase { place, origin } = self.phrase.clone();
        let answer = Answer::new(place, origin, name.into(), crate::Verdict::Unknown);
        self.queue.push_back(Entry::Event(Answer { message: Some(reason), ..answer }.into()));
    }

    fn replace(&mut self, replacement: Replacement) {
        let State { ledger, replacements, .. } = &mut *self.state;
        ledger.update_index();
        replacements.add(&ledger.theory, ledger.index(), replacement);
    }

    fn identify(&mut self, path: &Path) -> io::Result<PathBuf> {
        if self.state.forbids_imports {
            return Ok(path.into());
        }
        self.state.imports.insert(path.into());
        self.state.archives.identify(path)
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        if self.state.forbids_imports {
            return Err(io::Error::other("a workspace reads no files; enter the file's phrases"));
        }
        self.state.archives.read(path)
    }
}
