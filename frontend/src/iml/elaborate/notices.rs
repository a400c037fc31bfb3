//! What the text asks of the driver beside proofs: the verdict that a goal expects, and the
//! functions whose calls `eval` shows.

use super::{Elaborator, Run};
use crate::iml::check::{Caveats, similar};
use crate::iml::decomposition::Request;
use crate::iml::error::{Error, Result};
use crate::iml::script::hints;
use crate::iml::source::{Diagnostic, Place};
use crate::iml::syntax::ast::{Attribute, Command, GoalItem};
use certes_kernel::{Function, Type};

/// See [`Driver::notice`](crate::iml::Driver::notice).
#[derive(Clone)]
#[non_exhaustive]
pub enum Notice {
    /// A goal is about to be stated. This reads text as if it stood just before the goal.
    Scope(Box<Elaborator>),
    /// The goal that is about to be stated has `[@@expect verdict]`.
    Expected(&'static str),
    /// Its text leads to these functions, whose termination is only assumed.
    Waived(Vec<String>),
    /// Its own text uses these logical operators with a meaning that the source gave them.
    Rebound(Vec<String>),
    /// The frontend has made this function for its own checks, and no phrase defines it.
    Internal(Function),
    /// The `forall` or `exists` at this place is over this type.
    Quantifier(Place, Type),
    /// A request for regions, or why it cannot be run.
    #[doc(hidden)]
    Decomposition(std::result::Result<Request, Diagnostic>),
    /// More of the goal that is about to be stated.
    Obligation(Obligation),
    Trace(Function),
    Untrace(Function),
    UntraceAll,
}

/// Where a goal stands, which for a contract or a guard is inside a definition.
#[derive(Clone)]
#[non_exhaustive]
pub struct Obligation {
    pub place: Place,
    /// Notes for any verdict but `proved`.
    pub if_failed: Vec<String>,
}

/// For a goal that a definition gives.
pub(super) fn of_obligation(obligation: Obligation, caveats: &Caveats) -> Vec<Notice> {
    let mut notices = of_caveats(caveats);
    notices.push(Notice::Obligation(obligation));
    notices
}

fn of_caveats(Caveats { waived, rebound }: &Caveats) -> Vec<Notice> {
    let mut notices = Vec::new();
    if !waived.is_empty() {
        notices.push(Notice::Waived(waived.iter().map(|it| it.to_string()).collect()));
    }
    if !rebound.is_empty() {
        notices.push(Notice::Rebound(rebound.iter().map(|it| it.to_string()).collect()));
    }
    notices
}

fn verdicts_of(command: Command) -> &'static [&'static str] {
    match command {
        Command::Theorem => &["proved", "refuted", "bounded", "unknown", "assumed"],
        Command::Verify => &["proved", "refuted", "bounded", "unknown"],
        Command::Instance => &["found", "none", "bounded", "unknown"],
        Command::Test => &["refuted", "bounded"],
        Command::Axiom => &["assumed"],
    }
}

fn expected(attribute: &Attribute, command: Command) -> Result<&'static str> {
    let verdicts = verdicts_of(command);
    let word = attribute.payload.as_ref().and_then(|payload| payload.plain_name());
    if let Some(verdict) = verdicts.iter().find(|&&verdict| Some(verdict) == word) {
        return Ok(verdict);
    }
    let message = format!("`[@@expect]` needs a verdict of this goal: {}", verdicts.join(", "));
    let help = word.and_then(|word| similar(word, verdicts.iter().copied()));
    Err(Error { help, ..Error::new(attribute.span, message) })
}

/// The notice of an `[@@expect]` among the attributes.
pub(super) fn expectation(attributes: &[Attribute], command: Command) -> Result<Option<Notice>> {
    let mut expectations = attributes.iter().filter(|it| &*it.name.name == "expect");
    let first = expectations.next().map(|attribute| expected(attribute, command)).transpose()?;
    match expectations.next() {
        Some(second) => Err(Error::new(second.span, "a goal can expect only one verdict")),
        None => Ok(first.map(Notice::Expected)),
    }
}

impl Run<'_> {
    pub(super) fn announce_goal(&mut self, goal: &GoalItem) -> Result<()> {
        self.driver.notice(Notice::Scope(Box::new(self.state.clone())));
        expectation(&goal.attributes, goal.command)?
            .into_iter()
            .for_each(|it| self.driver.notice(it));
        Ok(())
    }

    pub(super) fn announce_caveats(&mut self, caveats: &Caveats) {
        of_caveats(caveats).into_iter().for_each(|notice| self.driver.notice(notice));
    }

    /// `#trace f` and `#untrace f`. They change no result, so a fault in one is only a warning.
    pub(super) fn trace(&mut self, directive: &Attribute, notice: fn(Function) -> Notice) {
        let functions = match &directive.payload {
            Some(names) => self.lowering(|lower| hints::functions_named(lower, names)),
            None => Ok(Vec::new()),
        };
        match functions {
            Ok(functions) if !functions.is_empty() => {
                functions.into_iter().for_each(|function| self.driver.notice(notice(function)));
            }
            Ok(_) => self.warnings.push(
                Error::new(directive.span, "this names no defined function, and is ignored").help(
                    "`#trace f` makes `eval` show the calls of `f`; `--trace` shows the steps of proofs",
                ),
            ),
            Err(error) => self.warnings.push(error),
        }
    }
}
