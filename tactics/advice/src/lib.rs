//! What a search tells its user. The tactics gather clauses; this chooses among them and puts them
//! in the user's words. A paragraph of advice is a line, with any further lines indented.
#![forbid(unsafe_code)]

mod checkpoints;
mod generalization;
mod lemmas;
mod rules;
pub mod scripts;
pub mod stepping;

pub use checkpoints::Checkpoint;
pub use rules::Rule;

use certes_base::{Goal, match_term};
use certes_kernel::{Literal, Substitution, Term, Theory};
use certes_printer::{Printer, default_width, implication, tidy};

/// How the name ends of a lemma that an invariant's step lacks.
pub const STEP_LEMMA: &str = "step";
pub const SUPPLY_AN_INVARIANT: &str =
    "if you know what holds of the loop's state at every step, give it as [@@invariant f]";

/// What the indentation of a paragraph under a verdict takes from the line.
const MARGIN: usize = 4;
/// A clause with more distinct terms is of no use to a reader, and slow to work on.
const MAX_TERMS: usize = 600;

/// Of a clause on one line.
const MAX_CHARACTERS: usize = 1_500;

/// Speaks of one goal, with the names of the definitions beneath it.
pub struct Adviser<'a> {
    theory: &'a mut Theory,
    goal: &'a Goal,
}

impl<'a> Adviser<'a> {
    pub fn new(theory: &'a mut Theory, goal: &'a Goal) -> Self {
        Self { theory, goal }
    }

    pub fn theory(&self) -> &Theory {
        self.theory
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(self.theory).beside(&self.goal.name).width(default_width() - MARGIN)
    }

    fn tidied(&mut self, term: Term) -> Term {
        tidy(self.theory, term, &[self.goal.claim])
    }

    /// A term on one line.
    pub fn term(&mut self, term: Term) -> String {
        let term = self.tidied(term);
        self.printer().width(usize::MAX).term(term)
    }

    /// A clause as an implication on one line.
    pub fn clause(&mut self, clause: &[Literal]) -> String {
        let claim = implication(self.theory, clause);
        let mut text = self.term(claim);
        if let Some((cut, _)) = text.char_indices().nth(MAX_CHARACTERS) {
            text.replace_range(cut.., " ...");
        }
        text
    }

    fn is_readable(&self, clause: &[Literal]) -> bool {
        let atoms: Vec<_> = clause.iter().map(|literal| literal.atom()).collect();
        self.theory.subterms(&atoms).len() <= MAX_TERMS
    }
}

/// The first paragraph of a failure: each method that ran, with how far it came.
pub fn summary(progress: &[(&str, &str)], is_out_of_time: bool) -> String {
    let time = if is_out_of_time { " in the time allowed" } else { "" };
    let mut text = format!("no proof was found{time}");
    for (position, (method, reached)) in progress.iter().enumerate() {
        if progress[position + 1..].iter().all(|(later, _)| later != method) {
            text += &format!("\n  {method}: {}", reached.replace('\n', "\n  "));
        }
    }
    if progress.is_empty() && is_out_of_time {
        text += "\n  no method had begun: give the goal more time with --timeout or [@@timeout]";
    }
    text
}

/// A heading, with its text beside it if that is one short line, and else below.
pub fn paragraph(heading: &str, text: &str) -> String {
    if text.contains('\n') || heading.len() + text.len() + MARGIN > default_width() {
        return format!("{heading}:\n  {}", text.replace('\n', "\n  "));
    }
    format!("{heading}: {text}")
}

/// Whether some instance of `general` has only literals that `special` has.
fn subsumes(theory: &Theory, general: &[Literal], special: &[Literal]) -> bool {
    let mut instances = vec![Substitution::default()];
    for wanted in general.iter().rev() {
        let alike = special.iter().filter(|literal| literal.is_positive() == wanted.is_positive());
        let extended = alike.flat_map(|literal| {
            instances.iter().cloned().filter_map(|mut instance| {
                match_term(theory, wanted.atom(), literal.atom(), &mut instance).then_some(instance)
            })
        });
        // Missing a redundancy costs a few lines; trying every way could cost the message.
        instances = extended.take(16).collect();
    }
    !instances.is_empty()
}
