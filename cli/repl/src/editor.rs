//! Line editing at a terminal: history, completion, hints and highlighting.

use crate::work::Work;
use crate::{is_complete, is_unfinished};
use anstyle::{AnsiColor, Style};
use certes_driver::complete::{self, KEYWORDS, is_name_character};
use certes_driver::render::escape_lines;
use certes_frontend::iml::BindingKind;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter, HistoryHinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, Editor, ExternalPrinter, Helper};
use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, fs};

const BANNER: &str = "End a phrase with ;; or an empty line. #help lists the commands.";
const HISTORY_LENGTH: usize = 2000;
const KEYWORD: Style = AnsiColor::Blue.on_default().bold();
const FAINT: Style = Style::new().dimmed();

pub fn run(work: Work, colour: bool) -> io::Result<()> {
    edit(work, colour).map_err(|error| match error {
        ReadlineError::Io(error) => error,
        other => io::Error::other(other),
    })
}

fn edit(work: Work, colour: bool) -> rustyline::Result<()> {
    let config = Config::builder()
        .auto_add_history(true)
        .max_history_size(HISTORY_LENGTH)?
        .completion_type(CompletionType::List)
        .color_mode(if colour { ColorMode::Enabled } else { ColorMode::Disabled });
    let (mut editor, work) = (Editor::with_config(config.build())?, RefCell::new(work));
    editor.set_helper(Some(Assistant { work: &work, colour }));
    // The toplevel works as well without a history file, so trouble with it is not reported.
    let history = history_file();
    let _ = history.as_ref().map(|file| editor.load_history(file));
    writeln!(io::stdout(), "Certes {}. {BANNER}", env!("CARGO_PKG_VERSION"))?;
    if work.borrow().is_shared() {
        // A terminal that cannot be edited on has no prompt to keep clear of.
        let mut printer = editor.create_external_printer().ok();
        work.borrow().follow(move |text| match &mut printer {
            Some(printer) => drop(printer.print(text)),
            None => drop(io::stdout().write_all(text.as_bytes())),
        });
    }
    loop {
        let text = match editor.readline("# ") {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(error),
        };
        let _ = history.as_ref().map(|file| editor.append_history(file));
        if work.borrow_mut().enter(&text)?.is_break() {
            return Ok(());
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").filter(|it| !it.is_empty()).map(PathBuf::from);
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("certes");
    fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

struct Assistant<'a> {
    work: &'a RefCell<Work>,
    colour: bool,
}

impl Assistant<'_> {
    fn completions(&self, before: &str) -> (usize, Vec<complete::Completion>) {
        complete::complete(before, true, |path| self.work.borrow_mut().session().names(path))
    }
}

impl Helper for Assistant<'_> {}

impl Validator for Assistant<'_> {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let text = context.input();
        // A second empty line gets out of a phrase that cannot be finished.
        let is_left = text.ends_with("\n\n") || text.ends_with('\n') && !is_unfinished(text);
        if is_left || text.trim().is_empty() || is_complete(text) {
            Ok(ValidationResult::Valid(None))
        } else {
            Ok(ValidationResult::Incomplete)
        }
    }
}

impl Completer for Assistant<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line.starts_with('#') && line[..cursor].contains('"') {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let (start, found) = self.completions(&line[..cursor]);
        let pair =
            |it: complete::Completion| Pair { display: it.label.clone(), replacement: it.label };
        Ok((start, found.into_iter().map(pair).collect()))
    }
}

enum Suggestion {
    /// The rest of an earlier input, which the right arrow accepts.
    Earlier(String),
    Type(String),
}

impl Hint for Suggestion {
    fn display(&self) -> &str {
        let (Self::Earlier(text) | Self::Type(text)) = self;
        text
    }

    fn completion(&self) -> Option<&str> {
        matches!(self, Self::Earlier(_)).then(|| self.display())
    }
}

impl Hinter for Assistant<'_> {
    type Hint = Suggestion;

    fn hint(&self, line: &str, cursor: usize, context: &Context) -> Option<Suggestion> {
        // Without colour a hint could not be told from what was typed.
        if !self.colour || cursor < line.len() {
            return None;
        }
        let earlier = HistoryHinter::new().hint(line, cursor, context);
        earlier.filter(|rest| !rest.contains(char::is_control)).map(Suggestion::Earlier).or_else(
            || {
                // One letter is nearly always a local variable.
                let (start, found) =
                    (complete::name_at(line, cursor).len() > 1).then(|| self.completions(line))?;
                let value = found.into_iter().find(|it| it.label == line[start..])?;
                let is_value =
                    matches!(value.kind, Some(BindingKind::Value | BindingKind::Theorem));
                is_value.then(|| Suggestion::Type(format!("  : {}", escape_lines(&value.detail))))
            },
        )
    }
}

impl Highlighter for Assistant<'_> {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let paint = |piece: &str| {
            let (word, rest) =
                piece.split_at(piece.trim_end_matches(|it| !is_name_character(it)).len());
            if KEYWORDS.contains(&word) {
                format!("{KEYWORD}{word}{KEYWORD:#}{rest}")
            } else {
                piece.into()
            }
        };
        line.split_inclusive(|character| !is_name_character(character)).map(paint).collect()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        format!("{FAINT}{hint}{FAINT:#}").into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
