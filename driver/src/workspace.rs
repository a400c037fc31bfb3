//! A theory that several users share: a journal of phrases, which each of them reads in order.
//! Each elaborates and checks for themselves, so no one takes another's word for a verdict.

use crate::command::{CommandError, Toplevel};
use crate::render::{Format, escape_lines};
use crate::{Control, Engine, Event, Session};
use certes_base::escape;
use certes_frontend::iml::{self, Phrase, Source};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

/// How often a thread that waits for its turn looks for an interrupt.
const POLL: Duration = Duration::from_millis(5);

/// A list that only grows, and is the same for all who read it.
pub trait Journal: Send + Sync {
    /// Some of the entries from a position on; none only if there are none.
    fn entries(&self, from: usize, control: &Control) -> Result<Vec<Entry>, JournalError>;

    /// Waits a while for an entry at the position, and says whether there is one.
    fn awaits(&self, position: usize) -> bool;

    /// False if another has taken the position.
    fn append(&self, position: usize, text: &str, control: &Control) -> Result<bool, JournalError>;
}

#[derive(Debug, thiserror::Error)]
#[error("the workspace cannot be {action}: {}", escape(.cause))]
pub struct JournalError {
    pub action: &'static str,
    pub cause: String,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub author: String,
    pub text: String,
}

/// An entry that came from the journal, with what reading it gave.
#[derive(Clone, Debug)]
pub struct Update {
    pub entry: Entry,
    pub events: Vec<Event>,
}

impl Update {
    /// Each line of the phrase bears its author's name, so that none can pose as a verdict.
    pub fn render(&self, format: Format) -> String {
        let (author, text) = (escape(&self.entry.author), escape_lines(&self.entry.text));
        let lines = text.lines().map(|line| format!("[{author}] {line}\n"));
        let brief = |event: &Event| match event {
            Event::Answer(answer) => {
                format.event(&crate::Answer { trace: Vec::new(), ..*answer.clone() }.into())
            }
            Event::Admitted(_) => String::new(),
            _ => format.event(event),
        };
        lines.chain(self.events.iter().map(brief)).collect()
    }
}

/// One user's attachment. Clones are the same attachment.
#[derive(Clone)]
pub struct Workspace {
    journal: Arc<dyn Journal>,
    latest: Arc<Mutex<Snapshot>>,
    /// Held while `latest` is being extended, which may take a proof's time.
    turn: Arc<Mutex<()>>,
}

/// The workspace as far as it has been read.
#[derive(Clone)]
pub struct Snapshot {
    session: Session,
    /// One for each entry.
    texts: imbl::Vector<String>,
}

impl Workspace {
    /// It starts empty, and has to [catch up](Workspace::catch_up).
    pub fn new(engine: &Engine, journal: Arc<dyn Journal>) -> Self {
        let mut session = Session::new(engine);
        // Or another's phrase could have this machine's files read, and sent off in a goal.
        session.forbid_imports();
        let latest = Mutex::new(Snapshot { session, texts: imbl::Vector::new() }).into();
        Self { journal, latest, turn: Arc::default() }
    }

    /// It never waits for a proof.
    pub fn snapshot(&self) -> Snapshot {
        self.latest().clone()
    }

    /// Reads the entries that are new. After an interrupt it goes on from the one cut short.
    pub fn catch_up(
        &self,
        control: &Control,
        others: &mut dyn FnMut(Update),
    ) -> Result<(), JournalError> {
        self.take_turn(control).map_or(Ok(()), |_turn| self.read_entries(control, others))
    }

    /// From now on, reads entries as they land, on a thread that ends with the last clone.
    pub fn follow(&self, mut others: impl FnMut(Update) + Send + 'static) {
        let (journal, turn) = (self.journal.clone(), self.turn.clone());
        let latest = Arc::downgrade(&self.latest);
        crate::spawn(move || {
            while let Some(latest) = latest.upgrade() {
                let workspace = Self { journal: journal.clone(), latest, turn: turn.clone() };
                let position = workspace.latest().texts.len();
                if journal.awaits(position) {
                    // The user hears of a fault at their own next phrase.
                    let _ = workspace.catch_up(&Control::default(), &mut others);
                }
            }
        });
    }

    /// Reads the user's own text, and shares each phrase but those that are refused or only
    /// evaluate. After an error, the phrase at hand and those after it have had no effect.
    pub fn read(
        &self,
        source: &Arc<Source>,
        control: &Control,
        report: &mut dyn FnMut(Event),
        others: &mut dyn FnMut(Update),
    ) -> Result<(), JournalError> {
        let Some(_turn) = self.take_turn(control) else { return Ok(()) };
        self.read_entries(control, others)?;
        for phrase in iml::parse(source) {
            // A phrase that loses the race for a position is read again, after the winner's.
            while !control.is_interrupted() && !self.offer(&phrase, control, report)? {
                self.read_entries(control, others)?;
            }
        }
        Ok(())
    }

    fn read_entries(
        &self,
        control: &Control,
        others: &mut dyn FnMut(Update),
    ) -> Result<(), JournalError> {
        while !control.is_interrupted() {
            let position = self.latest().texts.len();
            let entries = self.journal.entries(position, control)?;
            if entries.is_empty() {
                break;
            }
            for entry in entries {
                let phrases = iml::parse(&Source::new("<workspace>", entry.text.as_str()));
                let (session, events) = self.attempt(&phrases, control);
                if control.is_interrupted() {
                    break;
                }
                self.extend(session, &entry.text);
                others(Update { entry, events });
            }
        }
        Ok(())
    }

    /// False if another took the position first. Nothing is then reported or changed.
    fn offer(
        &self,
        phrase: &Phrase,
        control: &Control,
        report: &mut dyn FnMut(Event),
    ) -> Result<bool, JournalError> {
        let (session, mut events) = self.attempt(std::slice::from_ref(phrase), control);
        let (place, position) = (phrase.place(), self.latest().texts.len());
        if control.is_interrupted() {
            return Ok(true);
        }
        let is_shared = !events.iter().any(|event| event.discards(&place));
        let appended = is_shared.then(|| self.journal.append(position, place.text(), control));
        match appended {
            Some(Ok(true)) => self.extend(session, place.text()),
            Some(Ok(false)) => return Ok(false),
            Some(Err(_)) | None => events.retain(|event| !matches!(event, Event::Bound(_))),
        }
        events.into_iter().for_each(report);
        appended.unwrap_or(Ok(true))
    }

    fn attempt(&self, phrases: &[Phrase], control: &Control) -> (Session, Vec<Event>) {
        let (mut session, mut events) = (self.snapshot().session, Vec::new());
        session.read_phrases(phrases, control, &mut |event| events.push(event));
        (session, events)
    }

    fn extend(&self, mut session: Session, text: &str) {
        let mut latest = self.latest();
        latest.session = session.checkpoint();
        latest.texts.push_back(text.into());
    }

    fn latest(&self) -> MutexGuard<'_, Snapshot> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// None after an interrupt.
    fn take_turn(&self, control: &Control) -> Option<MutexGuard<'_, ()>> {
        while !control.is_interrupted() {
            match self.turn.try_lock() {
                Ok(turn) => return Some(turn),
                Err(TryLockError::Poisoned(poisoned)) => return Some(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => std::thread::sleep(POLL),
            }
        }
        None
    }
}

impl Toplevel for Snapshot {
    fn session(&mut self) -> &mut Session {
        &mut self.session
    }

    fn phrases(&self) -> Vec<&str> {
        self.texts.iter().map(String::as_str).collect()
    }

    fn undo(&mut self) -> Result<String, CommandError> {
        Err(CommandError::Shared)
    }
}
