//! What a session reports as it reads. Events hold text, and no handle into a theory.

use certes_certs::Hash;
use certes_frontend::iml::{Binding, Diagnostic, Origin, Place};
use certes_tactics::TraceLine;
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Debug)]
pub enum Event {
    /// A goal has its verdict, or a phrase is refused.
    Answer(Box<Answer>),
    Warning(Diagnostic),
    Value(Value),
    /// Only with [`Settings::trace`](crate::Settings).
    Admitted(Admitted),
    /// The names that a phrase of the main text has bound.
    Bound(Vec<Binding>),
}

impl Event {
    /// Whether this shows the whole phrase to be refused, or to be an evaluation. A toplevel keeps
    /// neither.
    pub fn discards(&self, phrase: &Place) -> bool {
        let place = match self {
            Self::Answer(answer) if answer.verdict == Verdict::Error => &answer.place,
            Self::Value(value) => &value.place,
            _ => return false,
        };
        Arc::ptr_eq(&place.source, &phrase.source) && place.span == phrase.span
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Proved,
    Refuted,
    Found,
    None,
    Bounded,
    Unknown,
    Assumed,
    Error,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Found => "found",
            Self::None => "none",
            Self::Bounded => "bounded",
            Self::Unknown => "unknown",
            Self::Assumed => "assumed",
            Self::Error => "error",
        }
    }

    /// Whether the session's certificate holds its proof.
    pub fn is_certified(self) -> bool {
        matches!(self, Self::Proved | Self::Refuted | Self::Found | Self::None)
    }
}

impl From<certes_certs::Verdict> for Verdict {
    fn from(verdict: certes_certs::Verdict) -> Self {
        match verdict {
            certes_certs::Verdict::Proved => Self::Proved,
            certes_certs::Verdict::Refuted => Self::Refuted,
            certes_certs::Verdict::Found => Self::Found,
            certes_certs::Verdict::None => Self::None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Answer {
    /// The whole phrase.
    pub place: Place,
    pub origin: Origin,
    pub name: String,
    pub verdict: Verdict,
    /// Whether the goal came out as its author asked. A bound counts only if it was asked for.
    pub as_asked: bool,
    pub time: Duration,
    /// Whether the result of an earlier search was used.
    pub recalled: bool,
    pub assumes: Vec<String>,
    pub statement: Option<Hash>,
    /// Variables with their values, as IML.
    pub values: Vec<(String, String)>,
    /// The bound, or where and why the search gave up.
    pub message: Option<String>,
    /// Why the phrase is refused.
    pub error: Option<Diagnostic>,
    pub notes: Vec<String>,
    /// Lemmas that the search discovered, as IML phrases.
    pub lemmas: Vec<String>,
    pub trace: Vec<TraceLine>,
}

impl Answer {
    /// Whether its proof takes a theorem for granted that has no proof. A note names the theorem.
    pub fn rests_on_unproved(&self) -> bool {
        self.notes.iter().any(|note| note.starts_with(crate::notes::UNPROVED))
    }

    /// Whether it holds only because its hypotheses cannot.
    pub fn is_vacuous(&self) -> bool {
        self.notes.iter().any(|note| note == certes_tactics::VACUOUS)
    }

    pub(crate) fn new(place: Place, origin: Origin, name: String, verdict: Verdict) -> Self {
        Self {
            place,
            origin,
            name,
            verdict,
            as_asked: false,
            time: Duration::ZERO,
            recalled: false,
            assumes: Vec::new(),
            statement: None,
            values: Vec::new(),
            message: None,
            error: None,
            notes: Vec::new(),
            lemmas: Vec::new(),
            trace: Vec::new(),
        }
    }

    pub(crate) fn refusal(place: Place, origin: Origin, name: String, error: Diagnostic) -> Self {
        Self { error: Some(error), ..Self::new(place, origin, name, Verdict::Error) }
    }
}

impl From<Answer> for Event {
    fn from(answer: Answer) -> Self {
        Self::Answer(Box::new(answer))
    }
}

/// The result of an `eval`, as IML.
#[derive(Clone, Debug)]
pub struct Value {
    pub place: Place,
    pub ty: String,
    pub text: String,
}

/// A recursive function whose termination is proved.
#[derive(Clone, Debug)]
pub struct Admitted {
    pub place: Place,
    /// The function on its parameters, with the measure there.
    pub head: (String, String),
    /// Each recursive call, with the measure there.
    pub calls: Vec<(String, String)>,
}
