//! The phrases entered so far, each with the session before it.

use certes_driver::command::{Command, Commands, Toplevel};
use certes_driver::render::Format;
use certes_driver::{Control, Engine, Event, Session, Verdict};
use certes_frontend::iml::{self, Phrase, Source};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

pub struct Work {
    history: History,
    commands: Commands,
    format: Format,
    /// That of the input being read, for Ctrl-C.
    control: Arc<Mutex<Control>>,
}

struct History {
    session: Session,
    steps: Vec<Step>,
}

struct Step {
    before: Session,
    text: String,
}

impl Work {
    pub fn new(engine: &Engine, format: Format, control: Arc<Mutex<Control>>) -> Self {
        let history = History { session: Session::new(engine), steps: Vec::new() };
        Self { history, commands: Commands::default(), format, control }
    }

    pub fn session(&mut self) -> &mut Session {
        &mut self.history.session
    }

    /// Acts on a command or on phrases. It breaks on `#quit`.
    pub fn enter(&mut self, text: &str) -> io::Result<ControlFlow<()>> {
        match Command::parse(text) {
            Some(Command::Quit) => return Ok(ControlFlow::Break(())),
            Some(command) => match self.commands.run(command, &mut self.history) {
                Ok(lines) => write!(io::stdout(), "{lines}")?,
                Err(error) => writeln!(io::stdout(), "error: {error}")?,
            },
            None => self.read(&Source::new(crate::INPUT, text))?,
        }
        Ok(ControlFlow::Continue(()))
    }

    pub fn read(&mut self, source: &Arc<Source>) -> io::Result<()> {
        let control = Control::default();
        self.control.lock().iter_mut().for_each(|current| **current = control.clone());
        for phrase in iml::parse(source) {
            self.phrase(phrase, &control)?;
            if control.is_interrupted() {
                return writeln!(io::stdout(), "\ninterrupted; the earlier phrases stand");
            }
        }
        Ok(())
    }

    /// A phrase that is refused or interrupted leaves no trace, so an older meaning of its name
    /// stays. Nor is an evaluation a step to undo or to save.
    fn phrase(&mut self, phrase: Phrase, control: &Control) -> io::Result<()> {
        let (place, before) = (phrase.place(), self.history.session.checkpoint());
        let is_own =
            |at: &iml::Place| Arc::ptr_eq(&at.source, &place.source) && at.span == place.span;
        let (mut is_step, mut printed) = (true, Ok(()));
        self.history.session.read_phrases(&[phrase], control, &mut |event| {
            match &event {
                Event::Answer(answer)
                    if answer.verdict == Verdict::Unknown && control.is_interrupted() =>
                {
                    return;
                }
                Event::Answer(answer) if answer.verdict == Verdict::Error => {
                    is_step &= !is_own(&answer.place)
                }
                Event::Value(value) => is_step &= !is_own(&value.place),
                _ => {}
            }
            if printed.is_ok() {
                printed = write!(io::stdout(), "{}", self.format.event(&event));
            }
        });
        if is_step && !control.is_interrupted() {
            self.history.steps.push(Step { before, text: place.text().into() });
        } else {
            self.history.session = before;
        }
        printed
    }
}

impl Toplevel for History {
    fn session(&mut self) -> &mut Session {
        &mut self.session
    }

    fn phrases(&self) -> Vec<&str> {
        self.steps.iter().map(|step| step.text.as_str()).collect()
    }

    fn undo(&mut self) -> Option<String> {
        let Step { before, text } = self.steps.pop()?;
        self.session = before;
        Some(text)
    }
}
