//! The commands that the REPL and the notebook have beside IML's own directives.

use crate::Session;
use certes_base::escape;
use certes_certs::{Limits, Rejection};
use std::collections::BTreeSet;
use std::fmt::Write;
use std::io;
use std::path::{Path, PathBuf};

pub(crate) const NAMES: &[&str] = &["check", "help", "quit", "save", "show", "undo"];

const HELP: &str = "\
let f x = x + 1                  define
f 2                              evaluate
verify (fun x -> f x > x)        prove, or find a counterexample, which CX then holds
instance (fun x -> f x = 7)      find values that satisfy a claim
theorem t x = f x > x [@@auto]   prove by induction, for later proofs to use
#use \"file.iml\"                  read a file
#show NAME                       show a definition, or the contents of a module
#rules NAME                      list the rules and theorems about a function
#more                            show the rest of the last message, or the lemmas discovered
#step NAME                       step through a theorem's proof; or #step theorem t x = ...
#apply TACTIC, #next             apply a tactic to the goal; apply the next one of its script
#back, #goals                    take back a step; show every open goal
#why RULE                        say why a rule does not fire on the goal
#decompose f                     list the regions of f; or #decompose f top ~basis:[[%id g]] ()
#trace f, #untrace f             show the calls of f in each evaluation; stop that
#undo                            take back the last phrase or cell
#save \"work.iml\"                 write the work so far to work.iml, and its proofs to work.cert
#check                           check a certificate of the results so far, from its bytes alone
#help                            show this
#quit                            leave the REPL, as Ctrl-D does
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command<'a> {
    Check,
    Help,
    Quit,
    Save(&'a str),
    Show(&'a str),
    Undo,
    /// One that takes no argument, and was given one.
    Misused(&'a str),
}

impl<'a> Command<'a> {
    /// None unless the text is one line that holds a command.
    pub fn parse(text: &'a str) -> Option<Self> {
        let line = text.trim().strip_prefix('#').filter(|line| !line.contains('\n'))?;
        let line = line.trim_end_matches(';');
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        Some(match name {
            "check" | "quit" | "undo" if !argument.trim().is_empty() => Self::Misused(name),
            "check" => Self::Check,
            "help" | "h" => Self::Help,
            "quit" => Self::Quit,
            "save" => Self::Save(argument.trim().trim_matches('"')),
            "show" => Self::Show(argument.trim_matches([' ', '(', ')'])),
            "undo" => Self::Undo,
            _ => return None,
        })
    }
}

#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    #[error("`#show` needs a name in scope, such as `List.map`; there is no `{0}`")]
    UnknownName(String),
    #[error("`#{0}` takes no argument")]
    Argument(String),
    #[error("`#save` needs the name of an IML file: #save \"work.iml\"")]
    NotSourcePath,
    #[error("{0:?} is there already, and was not saved from here; choose another name")]
    Exists(PathBuf),
    #[error("cannot write {0:?}: {1}")]
    Unwritable(PathBuf, io::Error),
    #[error("there is nothing to undo")]
    NothingToUndo,
    #[error("others may have built on a phrase of a workspace, so it stays; define the name anew")]
    Shared,
    #[error("the certificate is rejected, which is a bug in Certes: {0}")]
    Rejected(#[from] Rejection),
}

/// The work that commands act on.
pub trait Toplevel {
    fn session(&mut self) -> &mut Session;

    /// The accepted phrases, in an order that gives the session again.
    fn phrases(&self) -> Vec<&str>;

    /// Takes back the last step, and gives its text.
    fn undo(&mut self) -> Result<String, CommandError>;
}

/// Runs commands, and remembers which files it may overwrite.
#[derive(Default)]
pub struct Commands {
    saved: BTreeSet<PathBuf>,
}

impl Commands {
    /// Gives lines to print. Acting on `Quit` is for the caller.
    pub fn run(
        &mut self,
        command: Command,
        work: &mut dyn Toplevel,
    ) -> Result<String, CommandError> {
        match command {
            Command::Check => check(work.session()),
            Command::Help => Ok(HELP.into()),
            Command::Misused(name) => Err(CommandError::Argument(name.into())),
            Command::Quit => Ok(String::new()),
            Command::Save(path) => self.save(Path::new(path), work),
            Command::Show(name) => match work.session().describe(name) {
                Some(description) => Ok(description + "\n"),
                None => Err(CommandError::UnknownName(escape(name))),
            },
            Command::Undo => {
                let text = work.undo()?;
                Ok(format!("undone: {}\n", escape(text.trim().lines().next().unwrap_or_default())))
            }
        }
    }

    fn save(&mut self, path: &Path, work: &mut dyn Toplevel) -> Result<String, CommandError> {
        let (source, certificate) = (path.with_extension("iml"), path.with_extension("cert"));
        if path.file_name().is_none() || path.extension().is_some_and(|it| it != "iml") {
            return Err(CommandError::NotSourcePath);
        }
        // The `;;` keeps a directive or an expression from running into the next.
        let text =
            work.phrases().iter().map(|it| format!("{it};;\n")).collect::<Vec<_>>().join("\n");
        // As when a notebook is run again after a restart.
        if std::fs::read(&source).is_ok_and(|old| old == text.as_bytes()) {
            self.saved.extend([source.clone(), certificate.clone()]);
        }
        let written = work.session().written(Vec::new());
        let warning = written.warning(&certificate.to_string_lossy());
        let files = [(&source, text.into_bytes()), (&certificate, written.bytes)];
        if let Some((path, _)) =
            files.iter().find(|(it, _)| it.exists() && !self.saved.contains(*it))
        {
            return Err(CommandError::Exists(path.into()));
        }
        for (path, content) in files {
            let written = certes_library::write_atomically(path, &content);
            written.map_err(|cause| CommandError::Unwritable(path.clone(), cause))?;
            self.saved.insert(path.clone());
        }
        let saved = format!("saved {} and {}", source.display(), certificate.display());
        let lines = [Some(saved), warning.map(|it| format!("warning: {it}"))];
        Ok(lines.iter().flatten().map(|line| escape(line) + "\n").collect())
    }
}

fn check(session: &Session) -> Result<String, CommandError> {
    let written = session.written(Vec::new());
    let warning = written.warning("the certificate");
    let unlimited =
        Limits { bytes: u64::MAX, depth: u64::MAX, number_bits: u64::MAX, work: Some(u64::MAX) };
    let (bytes, limits) =
        (written.bytes, if warning.is_some() { unlimited } else { Limits::default() });
    let checked = certes_certs::check(&bytes, &limits)?;
    let (mut out, mut remarks) =
        (String::new(), certes_library::remarks(&checked).into_iter().peekable());
    for (position, result) in checked.results.iter().enumerate() {
        let (name, verdict) = (escape(&result.finding.name), result.finding.verdict.name());
        let _ =
            writeln!(out, "{name}: {verdict}, statement {}", &result.statement.hash.to_hex()[..16]);
        for &assumption in checked.theory.assumptions(result.finding.theorem) {
            let _ = writeln!(out, "  assumes {}", escape(&checked.theory.axiom(assumption).name));
        }
        while let Some((_, remark)) = remarks.next_if(|(result, _)| *result == position) {
            let _ = writeln!(out, "  {remark}");
        }
    }
    let _ = writeln!(out, "certificate accepted: {} steps in {} bytes", checked.steps, bytes.len());
    out.extend(warning.map(|warning| format!("warning: {warning}\n")));
    Ok(out)
}
