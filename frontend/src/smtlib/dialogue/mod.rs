//! SMT-LIB as a solver speaks it: a response to each command, before the next is read.

mod cores;
mod input;
mod model;
mod options;
mod questions;
mod solver;
mod stack;
mod writing;

use super::syntax::{Expression, Form};
use super::{Command, Reader};
use crate::iml::error::{Error, Result};
use crate::iml::{Driver, Source};
use input::{Input, Text};
use options::Options;
use questions::Answer;
pub use solver::{Satisfiability, Solver};
use stack::{Keep, Numbering, Stack};
use std::io::{self, BufRead};
use std::sync::Arc;
use std::time::Duration;

/// The other side of a dialogue.
pub trait Client {
    /// One response, without its line end. It must be on its way before this returns.
    fn respond(&mut self, response: &str) -> io::Result<()>;

    /// For people, and outside the protocol: why an answer is `unknown`.
    fn remark(&mut self, remark: &str);

    /// Whether an error should come before the next command is read, though no other response does.
    fn is_watching(&self) -> bool;
}

/// Answers commands until `exit` or the end of the input, and gives the number of errors. The
/// driver must have a [`Solver`].
pub fn converse(
    stream: &mut dyn BufRead,
    client: &mut dyn Client,
    driver: &mut dyn Driver,
) -> io::Result<usize> {
    if driver.solver().is_none() {
        return Err(io::Error::other("this driver cannot answer `check-sat`"));
    }
    let texts = typed_arena::Arena::new();
    let nothing = &*texts.alloc(Source::new("", ""));
    let mut dialogue = Dialogue {
        input: Input::new(stream, &texts),
        client,
        options: Options::default(),
        stack: Stack::default(),
        answer: Answer::None,
        held: None,
        errors: 0,
        checks: 0,
        time: Duration::ZERO,
    };
    loop {
        let mut reader = Reader::new(nothing, &mut *driver, Default::default());
        match dialogue.run(&mut reader)? {
            Ending::Exit => return Ok(dialogue.errors),
            Ending::Restart => reader.solver().restart(),
        }
        dialogue.stack.rewind();
        dialogue.answer = Answer::None;
    }
}

struct Dialogue<'a, 's> {
    input: Input<'a, 's>,
    client: &'s mut dyn Client,
    options: Options,
    stack: Stack<'a>,
    answer: Answer<'a>,
    /// What a restart has put off.
    held: Option<Turn<'a>>,
    errors: usize,
    /// How many `check-sat`s there have been, and how long they took.
    checks: usize,
    time: Duration,
}

/// What is to be done once the stack's commands are read.
enum Turn<'a> {
    Nothing,
    Execute(Text<'a>, Expression<'a>),
    /// With the line of the text that is no command.
    Refuse(usize, String),
    Exit,
}

/// Why a reader is done with.
enum Ending {
    Exit,
    Restart,
}

enum Response {
    Success,
    Unsupported,
    Text(String),
    /// Success, after which the reader is of no more use.
    Reset,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("a command is refused")]
    Command(Error),
    #[error(transparent)]
    Output(#[from] io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Command(error)
    }
}

/// Whether a command declares, defines or asserts. One that is not known is taken to.
fn joins_stack(head: &str) -> bool {
    let others = [
        "check-sat",
        "check-sat-assuming",
        "echo",
        "exit",
        "pop",
        "prove",
        "push",
        "reset",
        "reset-assertions",
        "set-info",
        "set-option",
    ];
    !head.starts_with("get-") && !others.contains(&head)
}

impl<'a> Dialogue<'a, '_> {
    fn run(&mut self, reader: &mut Reader<'a, '_>) -> io::Result<Ending> {
        loop {
            let turn = match self.held.take() {
                Some(turn) => turn,
                None => self.next_turn()?,
            };
            let may_tidy = matches!(self.answer, Answer::None);
            if (may_tidy && self.stack.is_wasteful()) || !self.stack.suits(reader) {
                self.held = Some(turn);
                return Ok(Ending::Restart);
            }
            for outcome in self.stack.catch_up(reader) {
                self.respond(outcome.map(|()| Response::Success))?;
            }
            match turn {
                Turn::Nothing => {}
                Turn::Exit => return Ok(Ending::Exit),
                Turn::Refuse(line, error) => {
                    self.stack.refuse(line);
                    self.respond(Err(error))?;
                }
                Turn::Execute(text, command) => {
                    reader.begin(text.source, &command);
                    let outcome = match self.execute(reader, text, &command) {
                        Ok(response) => Ok(response),
                        Err(Failure::Command(error)) => Err(text.locate(error)),
                        Err(Failure::Output(error)) => return Err(error),
                    };
                    reader.locals.restore(0);
                    let is_reset = matches!(outcome, Ok(Response::Reset));
                    self.respond(outcome)?;
                    if is_reset {
                        return Ok(Ending::Restart);
                    }
                }
            }
        }
    }

    /// Takes commands onto the stack until a response is due.
    fn next_turn(&mut self) -> io::Result<Turn<'a>> {
        loop {
            let (text, command) = match self.input.next()? {
                None => return Ok(Turn::Exit),
                Some(Err((line, error))) => return Ok(Turn::Refuse(line, error)),
                Some(Ok(command)) => command,
            };
            let head = command.call().map_or("", |(head, _)| head);
            if !joins_stack(head) {
                return Ok(Turn::Execute(text, command));
            } else if !stack::only_declares(head) {
                self.answer = Answer::None;
            }
            self.stack.add(text, command);
            if self.options.prints_success || self.client.is_watching() {
                return Ok(Turn::Nothing);
            }
        }
    }

    fn execute(
        &mut self,
        reader: &mut Reader<'a, '_>,
        text: Text<'a>,
        command: &Expression<'a>,
    ) -> std::result::Result<Response, Failure> {
        let (head, arguments) = command.call().ok_or_else(|| command.expected("a command"))?;
        let keyword = arguments.first().and_then(|first| match first.form {
            Form::Keyword(keyword) => Some(keyword),
            _ => None,
        });
        Ok(match (head, keyword, arguments) {
            ("check-sat", _, []) => self.check_sat(reader, text, &[])?,
            ("check-sat-assuming", _, [literals]) => {
                self.check_sat(reader, text, literals.list()?)?
            }
            ("get-value", _, [terms]) => self.get_value(reader, (text, command), terms.list()?)?,
            ("get-model", _, []) => self.get_model(reader, command)?,
            ("get-assignment", _, []) => self.get_assignment(reader, command)?,
            ("get-unsat-core", _, []) => self.get_unsat_core(reader, command)?,
            ("get-unsat-assumptions", _, []) => self.get_unsat_assumptions(reader, command)?,
            ("get-assertions", _, []) => self.get_assertions(),
            ("get-info", Some(name), [_]) => self.get_info(command, name)?,
            ("get-option", Some(name), [_]) => self.options.get(name),
            ("set-option", Some(name), [_, value]) => {
                self.options.set(name, value, text.of(value))?
            }
            ("set-info", Some(_), [_] | [_, _]) => Response::Success,
            ("echo", _, [words]) if matches!(words.form, Form::String) => {
                Response::Text(text.of(words).into())
            }
            ("push" | "pop", _, [] | [_]) => {
                let count = arguments.first().map_or(Ok(1), Expression::count)?;
                self.change_level(reader, command, head, count)?
            }
            ("reset-assertions", _, []) => {
                self.stack.clear(Keep::of(&self.options, &self.input));
                Response::Reset
            }
            ("reset", _, []) => {
                // The client that asked for `success` is waiting for this one.
                self.respond(Ok(Response::Success))?;
                (self.stack, self.options) = Default::default();
                Response::Reset
            }
            ("exit", _, []) => {
                self.held = Some(Turn::Exit);
                Response::Success
            }
            ("prove", ..) => {
                let error = command.error("`prove` is not a command of SMT-LIB");
                return Err(error.help("give this file to `certes prove`").into());
            }
            _ if head.starts_with("get-") && arguments.is_empty() && !head.ends_with("value") => {
                Response::Unsupported
            }
            _ => return Err(super::unknown_command(command, head).into()),
        })
    }

    fn change_level(
        &mut self,
        reader: &mut Reader<'a, '_>,
        command: &Expression,
        head: &str,
        count: usize,
    ) -> Result<Response> {
        if head == "push" {
            self.stack.push(count);
        } else if count > self.stack.depth() {
            return Err(super::too_many_pops(command.span));
        } else {
            self.stack.pop(reader, count, Keep::of(&self.options, &self.input));
        }
        self.answer = Answer::None;
        Ok(Response::Success)
    }

    fn respond(&mut self, outcome: std::result::Result<Response, String>) -> io::Result<()> {
        match outcome {
            Ok(Response::Success | Response::Reset) if !self.options.prints_success => Ok(()),
            Ok(Response::Success | Response::Reset) => self.client.respond("success"),
            Ok(Response::Unsupported) => self.client.respond("unsupported"),
            Ok(Response::Text(text)) => self.client.respond(&text),
            Err(error) => {
                self.errors += 1;
                let line = writing::string(&error.replace(char::is_control, " "));
                self.client.respond(&format!("(error {line})"))
            }
        }
    }
}

impl<'a> Reader<'a, '_> {
    fn solver(&mut self) -> &mut dyn Solver {
        self.driver.solver().expect("a dialogue starts only if its driver has a solver")
    }

    fn begin(&mut self, source: &'a Arc<Source>, command: &Expression) {
        self.source = source;
        self.command = Command::new(command.span, Vec::new());
    }

    /// Reads a command, which has no effect if it has an error.
    fn or_nothing(&mut self, source: &'a Arc<Source>, command: &Expression<'a>) -> Result<()> {
        let (level, numbering) = (self.level(), Numbering::of(self));
        self.source = source;
        let error = self.read_command(command);
        if self.command.announced {
            self.report(None, None, None);
        }
        let Some(error) = error else { return Ok(()) };
        self.return_to(level);
        numbering.restore(self);
        Err(error)
    }
}
