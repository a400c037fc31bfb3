//! Questions that change nothing: the goals inside a script, the theorems about a function, and why
//! a rule does not fire. The REPL and the notebook ask them by command, and the editor by pointing.

mod pointing;
mod stepper;
mod theorems;
mod written;

pub use pointing::{About, at};

use crate::render::escape_lines;
use crate::workbench::{Answered, Workbench};
use crate::{Control, Session};
use stepper::Stepper;

pub(crate) const NAMES: &[&str] =
    &["apply", "back", "decompose", "goals", "more", "next", "rules", "step", "why"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Question<'a> {
    name: &'a str,
    argument: &'a str,
}

impl<'a> Question<'a> {
    /// None unless the text is one such command. Only a goal or a tactic may take several lines.
    pub fn parse(text: &'a str) -> Option<Self> {
        let text = text.trim().strip_prefix('#')?.trim_end_matches(';');
        let (name, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let may_go_on = matches!(name, "step" | "apply") && !argument.contains("\n#");
        (NAMES.contains(&name) && (may_go_on || !text.contains('\n')))
            .then_some(Self { name, argument: argument.trim() })
    }

    /// What follows `#decompose`, for an interface that can show regions as more than text.
    pub fn decomposition(&self) -> Option<&'a str> {
        (self.name == "decompose").then_some(self.argument)
    }
}

/// Why a question has no answer.
#[derive(Debug, thiserror::Error)]
#[error("{}", escape_lines(.0))]
pub struct Unanswered(String);

/// Answers questions, and holds the proof that is being stepped through.
#[derive(Default)]
pub struct Questions {
    stepper: Option<Stepper>,
}

impl Questions {
    /// Gives lines to print.
    pub fn answer(
        &mut self,
        question: Question,
        session: &mut Session,
        control: &Control,
    ) -> Result<String, Unanswered> {
        let answer = self.unescaped(question, session, control).map_err(Unanswered)?;
        Ok(escape_lines(&answer) + "\n")
    }

    fn unescaped(
        &mut self,
        Question { name, argument }: Question,
        session: &mut Session,
        control: &Control,
    ) -> Result<String, String> {
        match (name, argument) {
            ("step", _) => {
                return self.stepper.insert(start(session, argument, control)?).current();
            }
            ("decompose", _) => {
                let mut session = session.checkpoint();
                let request = session.request_of_command(argument)?;
                return Ok(session.show_regions(&request, false, control)?.text.trim_end().into());
            }
            ("rules", "") => return Err("`#rules` needs a function: #rules List.length".into()),
            ("why", "") => return Err("`#why` needs a rule: #why List.len_append".into()),
            ("apply", "") => return Err("`#apply` needs a tactic: #apply induction ()".into()),
            ("rules", _) => {
                let theorems = theorems::about(&mut at_the_end(session), argument)?;
                return Ok(theorems.unwrap_or_else(|| format!("no theorem mentions {argument}")));
            }
            ("apply" | "why", _) | (_, "") => {}
            _ => return Err(format!("`#{name}` takes no argument")),
        }
        if name == "more" {
            let more = session.state.answered.last().map(|last| last.more.join("\n"));
            return more
                .filter(|it| !it.is_empty())
                .ok_or("the last answer has no more to it".into());
        }
        if name == "why" && self.stepper.is_none() {
            return start(session, "", control)?.why(argument, control);
        }
        let stepper =
            self.stepper.as_mut().ok_or("no proof is under way: begin with #step NAME")?;
        match name {
            "apply" => stepper.apply(argument, control),
            "next" => stepper.next(control),
            "back" => stepper.back(),
            "why" => stepper.why(argument, control),
            _ => stepper.all(),
        }
    }
}

fn at_the_end(session: &mut Session) -> Workbench {
    // Reading nothing makes sure that there is an elaborator.
    let mut session = session.checkpoint();
    session.read_phrases(&[], &Control::default(), &mut drop);
    let scope = session.elaborator.as_ref().expect("IML has been read");
    Workbench::new(session.state.ledger.theory.fork(), &session.state.context.background, scope)
}

/// `goal` is a phrase, or the name of an earlier goal, or else nothing for the last one.
fn start(session: &mut Session, goal: &str, control: &Control) -> Result<Stepper, String> {
    let engine = session.engine.clone();
    if goal.contains(char::is_whitespace) {
        return Stepper::new(engine, at_the_end(session), goal, control);
    }
    let is_meant = |answered: &&Answered| goal.is_empty() || answered.name == goal;
    let Some(Answered { phrase, scope, background, .. }) =
        session.state.answered.iter().rfind(is_meant)
    else {
        let name = if goal.is_empty() { "yet".into() } else { format!("named {goal}") };
        return Err(format!(
            "there is no goal {name}; state one, as in #step theorem t x = x + 0 = x"
        ));
    };
    let workbench = Workbench::new(session.state.ledger.theory.fork(), background, scope);
    Stepper::new(engine, workbench, phrase.text(), control)
}
