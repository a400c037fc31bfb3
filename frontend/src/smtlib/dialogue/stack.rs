//! The commands that are in force: what `push` and `pop` work on.
//!
//! Whether a declared name is a variable or a constant depends on the assertions after it. So
//! commands are read as late as their responses allow, and all are read again in the rare case that
//! a new one changes the answer for an old name. A goal is thus stated as it would be by a file of
//! these commands alone.

use super::input::{Input, Text};
use super::options::Options;
use crate::smtlib::scope::Operator;
use crate::smtlib::syntax::Expression;
use crate::smtlib::{Reader, survey};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::rc::Rc;

/// So many popped commands are never worth reading the others again to be rid of.
const TOLERATED_WASTE: usize = 2_000;

#[derive(Default)]
pub struct Stack<'a> {
    commands: Vec<Expression<'a>>,
    /// One for each command.
    entries: Vec<Entry<'a>>,
    /// For each `push`, how many commands came before it, and how many levels it stands for.
    levels: Vec<(usize, usize)>,
    /// How many of the commands the reader has read.
    read: usize,
    /// One for each `push` that the reader has read.
    marks: Vec<Numbering>,
    /// The lines of the refused commands that might have asserted something, with their levels.
    refused: Vec<(usize, usize)>,
    /// Whether there has been a command that may make names constant.
    may_have_rigid: bool,
    /// Whether commands have come or gone since the last survey.
    needs_survey: bool,
    /// How many commands and goals the reader's theory holds that are no longer in force.
    pub waste: usize,
}

/// How far the reader has got in numbering assertions and sorts. Statements show these numbers, so
/// they go back with the commands that took them.
#[derive(Clone, Copy)]
pub struct Numbering {
    asserts: usize,
    sorts: usize,
}

impl Numbering {
    pub fn of(reader: &Reader) -> Self {
        Self { asserts: reader.assert_count, sorts: reader.declared_sorts.len() }
    }

    pub fn restore(self, reader: &mut Reader) {
        reader.assert_count = self.asserts;
        reader.declared_sorts.truncate(self.sorts);
    }
}

pub struct Entry<'a> {
    pub text: Text<'a>,
    is_answered: bool,
    /// Its positions among the reader's assertions.
    pub assertions: Range<usize>,
    /// What it declares, if that is a function or a constant.
    pub meaning: Option<Rc<Operator>>,
}

impl<'a> Stack<'a> {
    pub fn add(&mut self, text: Text<'a>, command: Expression<'a>) {
        self.insert(text, command, false);
    }

    fn insert(&mut self, text: Text<'a>, command: Expression<'a>, is_answered: bool) {
        self.may_have_rigid |= survey::may_make_rigid(&command);
        self.needs_survey = true;
        self.commands.push(command);
        self.entries.push(Entry { text, is_answered, assertions: 0..0, meaning: None });
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Entry<'a>, &Expression<'a>)> {
        self.entries.iter().zip(&self.commands)
    }

    pub fn depth(&self) -> usize {
        depth(&self.levels)
    }

    /// The line of a command that the assertions should hold and do not.
    pub fn refusal(&self) -> Option<usize> {
        self.refused.first().map(|&(line, _)| line)
    }

    pub fn refuse(&mut self, line: usize) {
        self.refused.push((line, self.depth()));
    }

    /// For a reader that has read nothing.
    pub fn rewind(&mut self) {
        (self.read, self.waste, self.needs_survey) = (0, 0, true);
        self.marks.clear();
    }

    pub fn is_wasteful(&self) -> bool {
        self.waste > TOLERATED_WASTE + 8 * self.commands.len()
    }

    /// Whether the reader can go on from where it is. If so, it is told which names are constants.
    pub fn suits(&mut self, reader: &mut Reader<'a, '_>) -> bool {
        if !std::mem::take(&mut self.needs_survey) || !self.may_have_rigid {
            return true;
        }
        let rigid = survey::rigid_names(&self.commands);
        let changed: FxHashSet<_> = rigid.symmetric_difference(&reader.rigid).copied().collect();
        let is_affected = |command: &Expression| {
            let (sorts, symbols) = survey::bound_names(command);
            sorts.iter().chain(&symbols).any(|name| changed.contains(name))
        };
        // The first axiom makes axioms of the other quantified assertions.
        let is_first_or_last = rigid.is_empty() != reader.rigid.is_empty();
        reader.rigid = rigid;
        let read = &self.commands[..self.read];
        read.is_empty() || changed.is_empty() || !(is_first_or_last || read.iter().any(is_affected))
    }

    /// Reads the commands that are not yet read, and gives the outcomes that are not yet answered.
    /// A command with an error is dropped.
    pub fn catch_up(&mut self, reader: &mut Reader<'a, '_>) -> Vec<Result<(), String>> {
        let mut outcomes = Vec::new();
        let unread = self.entries.split_off(self.read);
        let unread = unread.into_iter().zip(self.commands.split_off(self.read));
        for (position, (entry, command)) in (self.read..).zip(unread) {
            self.read_pushes(reader, position);
            let (Entry { text, is_answered, .. }, first) = (entry, reader.assertions.len());
            let outcome = reader.or_nothing(text.source, &command);
            if outcome.is_ok() {
                let assertions = first..reader.assertions.len();
                let meaning = match command.call() {
                    Some(("declare-fun" | "declare-const", [name, ..])) => {
                        name.as_symbol().and_then(|name| reader.meanings(name).pop())
                    }
                    _ => None,
                };
                self.entries.push(Entry { text, is_answered: true, assertions, meaning });
                self.commands.push(command);
            } else {
                self.needs_survey = true;
                if is_answered || !command.call().is_some_and(|(head, _)| only_declares(head)) {
                    self.refused.push((text.line(), depth(&self.levels[..self.marks.len()])));
                }
            }
            if !is_answered {
                outcomes.push(outcome.map_err(|error| text.locate(error)));
            }
        }
        self.read_pushes(reader, usize::MAX);
        self.read = self.commands.len();
        outcomes
    }

    /// Tells the reader of the `push`es before the command that stood at `position`.
    fn read_pushes(&mut self, reader: &mut Reader, position: usize) {
        let unread = self.levels[self.marks.len()..].iter_mut();
        for (start, count) in unread.take_while(|(start, _)| *start <= position) {
            *start = self.commands.len();
            self.marks.push(Numbering::of(reader));
            reader.push(*count);
        }
    }

    pub fn push(&mut self, count: usize) {
        if count > 0 {
            self.levels.push((self.commands.len(), count));
        }
    }

    /// Pops levels, of which there must be that many, and all of whose commands have been read.
    pub fn pop(&mut self, reader: &mut Reader, count: usize, keep: Keep<'_, 'a, '_>) {
        let (mut rest, mut start) = (count, self.commands.len());
        while rest > 0
            && let (Some(level), Some(&mark)) = (self.levels.last_mut(), self.marks.last())
        {
            let popped = rest.min(level.1);
            start = level.0;
            mark.restore(reader);
            (rest, level.1) = (rest - popped, level.1 - popped);
            if level.1 == 0 {
                self.levels.pop();
                self.marks.pop();
            }
        }
        let _ = reader.pop(count);
        let depth = self.depth();
        self.refused.retain(|&(_, level)| level <= depth);
        self.drop_from(start, keep);
    }

    /// Drops every level. The reader must be replaced.
    pub fn clear(&mut self, keep: Keep<'_, 'a, '_>) {
        self.levels.clear();
        self.refused.clear();
        self.drop_from(0, keep);
    }

    fn drop_from(&mut self, start: usize, keep: Keep<'_, 'a, '_>) {
        self.waste += self.commands.len() - start;
        self.read = start;
        let dropped = self.entries.split_off(start).into_iter().zip(self.commands.split_off(start));
        for (Entry { text, .. }, command) in dropped {
            self.needs_survey = true;
            match (command.call().map_or("", |(head, _)| head), keep) {
                ("set-logic", _) => self.insert(text, command, true),
                (head, Keep::Declarations(_)) if head.starts_with("de") => {
                    self.insert(text, command, true);
                }
                (_, Keep::Declarations(input)) => {
                    for (name, formula) in names_of_assertion(&command) {
                        let (name, formula) = (text.of(name), text.of(formula));
                        let definition = format!("(define-fun {name} () Bool {formula})");
                        if let Some((text, command)) = input.derive(text, definition) {
                            self.insert(text, command, true);
                        }
                    }
                }
                (_, Keep::Logic) => {}
            }
        }
    }

    /// The commands as a file, with `true` for the assertions at the positions that are hidden.
    pub fn script(&self, is_hidden: impl Fn(usize) -> bool) -> String {
        let line = |(entry, command): (&Entry<'a>, _)| {
            let is_hidden = entry.assertions.clone().any(&is_hidden);
            [if is_hidden { "(assert true)" } else { entry.text.of(command) }, "\n"]
        };
        self.iter().flat_map(line).collect()
    }
}

fn depth(levels: &[(usize, usize)]) -> usize {
    levels.iter().fold(0, |depth, &(_, count)| count.saturating_add(depth))
}

/// What outlasts its level.
#[derive(Clone, Copy)]
pub enum Keep<'i, 'a, 's> {
    Logic,
    /// And the logic. They are read again at the level below.
    Declarations(&'i Input<'a, 's>),
}

impl<'i, 'a, 's> Keep<'i, 'a, 's> {
    pub fn of(options: &Options, input: &'i Input<'a, 's>) -> Self {
        if options.has_global_declarations { Self::Declarations(input) } else { Self::Logic }
    }
}

/// Whether a command says nothing of the names that were declared before it.
pub fn only_declares(head: &str) -> bool {
    head == "set-logic"
        || head.starts_with("declare-")
        || matches!(head, "define-sort" | "define-fun" | "define-const")
}

/// The names that `(assert (! formula :named name))` gives, each with the formula.
pub fn names_of_assertion<'a, 'e>(
    command: &'e Expression<'a>,
) -> Vec<(&'e Expression<'a>, &'e Expression<'a>)> {
    let Some(("assert", [annotated])) = command.call() else { return Vec::new() };
    survey::labels(annotated).map(|(_, name)| (name, &annotated.items()[1])).collect()
}
