//! The phrases entered so far, each with the session before it.

use certes_driver::command::{Command, CommandError, Commands, Toplevel};
use certes_driver::questions::{Question, Questions};
use certes_driver::render::{Format, escape_lines};
use certes_driver::workspace::{Update, Workspace};
use certes_driver::{Control, Engine, Event, Session, Verdict};
use certes_frontend::iml::{self, Phrase, Source};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

const INTERRUPTED: &str = "\ninterrupted; the earlier phrases stand";

/// How many steps back a session keeps its own theory.
const RECENT: usize = 4;

pub struct Work {
    history: History,
    /// It takes the place of the history.
    workspace: Option<Workspace>,
    commands: Commands,
    questions: Questions,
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
    has_theory: bool,
    text: String,
}

impl Work {
    pub fn new(
        engine: &Engine,
        workspace: Option<Workspace>,
        format: Format,
        control: Arc<Mutex<Control>>,
    ) -> Self {
        let history = History { session: Session::new(engine), steps: Vec::new() };
        let (commands, questions) = Default::default();
        Self { history, workspace, commands, questions, format, control }
    }

    pub fn session(&mut self) -> &mut Session {
        if let Some(workspace) = &self.workspace {
            self.history.session = workspace.snapshot().session().clone();
        }
        &mut self.history.session
    }

    pub fn is_shared(&self) -> bool {
        self.workspace.is_some()
    }

    /// Prints what a workspace holds that has not been seen.
    pub fn catch_up(&mut self) -> io::Result<()> {
        self.read(&Source::new(crate::INPUT, ""))
    }

    /// From now on, what others add to a workspace goes to `print` as it lands.
    pub fn follow(&self, mut print: impl FnMut(String) + Send + 'static) {
        if let Some(workspace) = &self.workspace {
            let format = self.format;
            workspace.follow(move |update| print(update.render(format)));
        }
    }

    /// Acts on a command or on phrases. It breaks on `#quit`.
    pub fn enter(&mut self, text: &str) -> io::Result<ControlFlow<()>> {
        if let Some(question) = Question::parse(text) {
            let control = self.new_control();
            let mut session = self.session().checkpoint();
            match self.questions.answer(question, &mut session, &control) {
                Ok(lines) => write!(io::stdout(), "{lines}")?,
                Err(error) => writeln!(io::stdout(), "error: {error}")?,
            }
            return Ok(ControlFlow::Continue(()));
        }
        match Command::parse(text) {
            Some(Command::Quit) => return Ok(ControlFlow::Break(())),
            Some(command) => match self.command(command) {
                Ok(lines) => write!(io::stdout(), "{lines}")?,
                Err(error) => writeln!(io::stdout(), "error: {error}")?,
            },
            None => match self.meant_command(text) {
                Some(command) => writeln!(io::stdout(), "error: unknown name; try {command}")?,
                None => {
                    self.read(&Source::new(crate::INPUT, text))?;
                    self.decompose(text)?;
                }
            },
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Runs the requests for regions in a text that has just been read.
    fn decompose(&mut self, text: &str) -> io::Result<()> {
        for request in self.session().requests_of(text) {
            let control = self.new_control();
            match self.session().show_regions(&request, false, &control) {
                Ok(shown) => write!(io::stdout(), "{}", shown.text)?,
                Err(error) => writeln!(io::stdout(), "error: {}", escape_lines(&error))?,
            }
            if control.is_interrupted() {
                break;
            }
        }
        Ok(())
    }

    /// For a word that other toplevels obey, and that names nothing here.
    fn meant_command(&mut self, text: &str) -> Option<&'static str> {
        let word = text.trim().trim_end_matches(';').trim_end();
        let command = match word {
            "exit" | "quit" => "#quit",
            "help" => "#help",
            _ => return None,
        };
        self.session().describe(word).is_none().then_some(command)
    }

    fn command(&mut self, command: Command) -> Result<String, CommandError> {
        match &self.workspace {
            Some(workspace) => self.commands.run(command, &mut workspace.snapshot()),
            None => self.commands.run(command, &mut self.history),
        }
    }

    fn new_control(&self) -> Control {
        let control = Control::default();
        self.control.lock().iter_mut().for_each(|current| **current = control.clone());
        control
    }

    pub fn read(&mut self, source: &Arc<Source>) -> io::Result<()> {
        let control = self.new_control();
        if let Some(workspace) = &self.workspace {
            return share(workspace, source, &control, self.format);
        }
        for phrase in iml::parse(source) {
            self.phrase(phrase, &control)?;
            if control.is_interrupted() {
                return writeln!(io::stdout(), "{INTERRUPTED}");
            }
        }
        Ok(())
    }

    /// A phrase that is refused or interrupted leaves no trace, so an older meaning of its name
    /// stays. Nor is an evaluation a step to undo or to save.
    fn phrase(&mut self, phrase: Phrase, control: &Control) -> io::Result<()> {
        let (place, before) = (phrase.place(), self.history.session.checkpoint());
        let (mut is_step, mut printed) = (true, Ok(()));
        self.history.session.read_phrases(&[phrase], control, &mut |event| {
            is_step &= !event.discards(&place);
            let is_cut_short = control.is_interrupted()
                && matches!(&event, Event::Answer(answer) if answer.verdict == Verdict::Unknown);
            if printed.is_ok() && !is_cut_short {
                printed = write!(io::stdout(), "{}", self.format.event(&event));
            }
        });
        if is_step && !control.is_interrupted() {
            self.history.push(before, place.text());
        } else {
            self.history.session = before;
        }
        printed
    }
}

fn share(
    workspace: &Workspace,
    source: &Arc<Source>,
    control: &Control,
    format: Format,
) -> io::Result<()> {
    // A closed output is noticed by the last write.
    let print = |text: String| drop(io::stdout().write_all(text.as_bytes()));
    let (own, others) = (&mut |event| print(format.event(&event)), &mut |update: Update| {
        print(update.render(format))
    });
    match workspace.read(source, control, own, others) {
        _ if control.is_interrupted() => writeln!(io::stdout(), "{INTERRUPTED}"),
        Err(error) => writeln!(io::stdout(), "error: {error}"),
        Ok(()) => io::stdout().flush(),
    }
}

impl History {
    fn push(&mut self, before: Session, text: &str) {
        self.steps.push(Step { before, has_theory: true, text: text.into() });
        if let Some(old) = self.steps.iter_mut().nth_back(RECENT).filter(|old| old.has_theory) {
            old.before.drop_theory();
            old.has_theory = false;
        }
    }
}

impl Toplevel for History {
    fn session(&mut self) -> &mut Session {
        &mut self.session
    }

    fn phrases(&self) -> Vec<&str> {
        self.steps.iter().map(|step| step.text.as_str()).collect()
    }

    fn undo(&mut self) -> Result<String, CommandError> {
        let Step { before, has_theory, text } =
            self.steps.pop().ok_or(CommandError::NothingToUndo)?;
        let later = std::mem::replace(&mut self.session, before);
        if !has_theory {
            self.session.take_theory(later);
        }
        Ok(text)
    }
}
