//! The cells that have been run, as one theory. Running a cell again replaces it, and the cells
//! that depend on it are read again before the next one runs.
//!
//! A kernel is not told where a cell stands on the page. So a cell that is run again moves behind
//! every cell that does not depend on it, and sees a lemma that was added above it.

use certes_driver::command::{CommandError, Toplevel};
use certes_driver::complete::is_name_character;
use certes_driver::{Control, Engine, Event, Session, Verdict};
use certes_frontend::iml::{self, Source};
use std::collections::HashSet;

const COUNTEREXAMPLE: &str = "CX";

pub struct Notebook {
    cells: Vec<Cell>,
    /// Before the first cell, then after each cell that is up to date.
    sessions: Vec<Session>,
}

#[derive(Clone, Default)]
struct Cell {
    id: String,
    text: String,
    /// The text of each phrase that was not refused.
    accepted: Vec<String>,
    /// The names that it has bound, with `CX` if it has set that.
    binds: HashSet<String>,
    verdicts: Vec<(String, Verdict)>,
}

impl Notebook {
    pub fn new(engine: &Engine) -> Self {
        Self { cells: Vec::new(), sessions: vec![Session::new(engine)] }
    }

    pub fn remove(&mut self, id: &str) {
        if let Some(position) = self.position(id) {
            self.cells.remove(position);
            self.sessions.truncate(position + 1);
        }
    }

    /// Reads the cells that are out of date. `changed` hears of the verdicts that are new.
    pub fn catch_up(&mut self, control: &Control, changed: &mut dyn FnMut(Event)) {
        self.read_until(self.cells.len(), control, changed);
    }

    /// A cell that is interrupted leaves the notebook as it was.
    pub fn run(
        &mut self,
        id: &str,
        text: &str,
        control: &Control,
        changed: &mut dyn FnMut(Event),
        report: &mut dyn FnMut(Event),
    ) {
        let before = (self.cells.clone(), self.sessions.clone());
        let position = self.place(id, text);
        self.read_until(position, control, changed);
        if !control.is_interrupted() {
            self.read_next(control, report);
        }
        if control.is_interrupted() {
            (self.cells, self.sessions) = before;
        }
    }

    fn position(&self, id: &str) -> Option<usize> {
        self.cells.iter().position(|cell| cell.id == id)
    }

    /// Puts the cell after all that do not depend on its last run, and says where that is.
    fn place(&mut self, id: &str, text: &str) -> usize {
        let mut dependents = Vec::new();
        if let Some(position) = self.position(id) {
            self.sessions.truncate(position + 1);
            let later = self.cells.split_off(position + 1);
            let old = self.cells.remove(position);
            let (mut names, mut affects_all) = (old.touched(), old.has_wide_effect());
            for cell in later {
                if affects_all || cell.depends_on(&names) {
                    names.extend(cell.touched());
                    affects_all |= cell.has_wide_effect();
                    dependents.push(cell);
                } else {
                    self.cells.push(cell);
                }
            }
        }
        let position = self.cells.len();
        self.cells.push(Cell { id: id.into(), text: text.into(), ..Cell::default() });
        self.cells.extend(dependents);
        position
    }

    fn read_until(&mut self, end: usize, control: &Control, changed: &mut dyn FnMut(Event)) {
        while self.sessions.len() <= end && !control.is_interrupted() {
            let known = self.cells[self.sessions.len() - 1].verdicts.clone();
            self.read_next(control, &mut |event| {
                if matches!(&event, Event::Answer(it) if !known.contains(&(it.name.clone(), it.verdict)))
                    && !control.is_interrupted()
                {
                    changed(event);
                }
            });
        }
    }

    /// Reads the first cell that is out of date.
    fn read_next(&mut self, control: &Control, report: &mut dyn FnMut(Event)) {
        let (position, mut session) = (self.sessions.len() - 1, self.session().checkpoint());
        let mut cell = Cell { verdicts: Vec::new(), ..self.cells[position].clone() };
        let source = Source::new("<cell>", cell.text.as_str());
        let (phrases, mut refused) = (iml::parse(&source), Vec::new());
        session.read_phrases(&phrases, control, &mut |event| {
            match &event {
                Event::Bound(bindings) => {
                    cell.binds.extend(bindings.iter().map(|it| it.name.clone()))
                }
                Event::Answer(answer) => {
                    cell.verdicts.push((answer.name.clone(), answer.verdict));
                    match answer.verdict {
                        Verdict::Refuted | Verdict::Found => {
                            cell.binds.insert(COUNTEREXAMPLE.into());
                        }
                        Verdict::Error => {
                            cell.binds.insert(answer.name.clone());
                            refused.push(answer.place.text().to_owned());
                        }
                        _ => {}
                    }
                }
                _ => {}
            }
            report(event);
        });
        if !control.is_interrupted() {
            let texts = phrases.iter().map(|phrase| phrase.place().text().to_owned());
            cell.accepted = texts.filter(|text| !refused.contains(text)).collect();
            self.cells[position] = cell;
            self.sessions.push(session);
        }
    }
}

impl Cell {
    fn words(&self) -> impl Iterator<Item = &str> {
        self.text.split(|character| !is_name_character(character))
    }

    /// What it binds, and `CX` if it reads that: a later counterexample must stay later.
    fn touched(&self) -> HashSet<String> {
        let reads = self.words().filter(|word| *word == COUNTEREXAMPLE).map(String::from);
        self.binds.iter().cloned().chain(reads).collect()
    }

    /// Judged by the words alone, which errs towards yes.
    fn depends_on(&self, names: &HashSet<String>) -> bool {
        let uses_operator =
            |name: &String| !name.chars().all(is_name_character) && self.text.contains(name);
        self.words().any(|word| names.contains(word))
            || names.iter().any(uses_operator)
            || !self.binds.is_disjoint(names)
    }

    /// Whether it can change the meaning of a phrase that mentions none of its names.
    fn has_wide_effect(&self) -> bool {
        self.words().any(|word| word == "open")
            || self.text.contains('#')
            || self.text.contains("[@@@")
    }
}

impl Toplevel for Notebook {
    fn session(&mut self) -> &mut Session {
        self.sessions.last_mut().expect("the session before the first cell is never removed")
    }

    fn phrases(&self) -> Vec<&str> {
        self.cells.iter().flat_map(|cell| &cell.accepted).map(String::as_str).collect()
    }

    fn undo(&mut self) -> Result<String, CommandError> {
        let cell = self.cells.pop().ok_or(CommandError::NothingToUndo)?;
        self.sessions.truncate(self.cells.len() + 1);
        Ok(cell.text)
    }
}
