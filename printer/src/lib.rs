//! Kernel terms back to IML, for messages, suggestions and reports. Nothing here is trusted: the
//! checker has a printer of its own.
//!
//! A [`Printer`] undoes what the frontend did, so that its text reads back as the same term.
//! `restore` finds the matches, lambdas and literals, `sharing` chooses what gets a `let`, and
//! `layout` names the variables and breaks the lines. [`tidy`] comes first for a term that the
//! prover built, and gives an equivalent one that is easier to read.
//!
//! All of it recurses over terms, and needs a stack of [`certes_base::STACK_BYTES`].
#![forbid(unsafe_code)]

mod layout;
mod phrases;
mod restore;
mod sharing;
mod spelling;
mod syntax;
mod tidy;

pub use certes_base::show_type;
pub use tidy::{implication, tidy};

use certes_kernel::{Op, Term, Theory};
use layout::Layout;
use restore::Restorer;
use spelling::Spelling;
use std::sync::OnceLock;

/// A line of this width is never broken.
const UNLIMITED: usize = usize::MAX / 4;
/// Narrower lines would hold little but their indentation.
const NARROWEST: usize = 40;

/// Where there is no terminal.
const USUAL_WIDTH: usize = 96;

static TERMINAL_WIDTH: OnceLock<usize> = OnceLock::new();

/// Sets the width of every later [`Printer::new`]. Only a program's first call counts.
pub fn set_default_width(columns: usize) {
    TERMINAL_WIDTH.get_or_init(|| columns.max(NARROWEST));
}

pub fn default_width() -> usize {
    TERMINAL_WIDTH.get().copied().unwrap_or(USUAL_WIDTH)
}

/// A value to follow `name =`: on lines of its own if a terminal is too narrow for it, and else on
/// one line, as the programs that read it expect.
pub fn answer_value(theory: &Theory, value: Term) -> String {
    let width = TERMINAL_WIDTH.get().map_or(UNLIMITED, |width| width - 4);
    match Printer::new(theory).width(width).value(value) {
        text if text.contains('\n') => format!("\n{text}").replace('\n', "\n  "),
        text => text,
    }
}

/// A term on one line.
pub fn show(theory: &Theory, term: Term) -> String {
    Printer::new(theory).width(UNLIMITED).term(term)
}

/// A value on one line, with every part written where it stands.
pub fn show_value(theory: &Theory, value: Term) -> String {
    Printer::new(theory).width(UNLIMITED).value(value)
}

/// Whether IML has words for each of the term's operators.
pub fn is_expressible(theory: &Theory, term: Term) -> bool {
    theory.subterms(&[term]).iter().all(|&part| !matches!(theory.op(part), Op::Size | Op::Diff))
}

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    spelling: Spelling<'a>,
    width: usize,
}

impl<'a> Printer<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        Self { spelling: Spelling { theory, module: "" }, width: default_width() }
    }

    /// Breaks lines that are longer, where they can be broken.
    pub fn width(self, columns: usize) -> Self {
        Self { width: columns.clamp(NARROWEST, UNLIMITED), ..self }
    }

    /// Writes names as they are seen beside this one: beside `Queue.push`, `Queue.pop` is `pop`.
    pub fn beside(self, qualified_name: &'a str) -> Self {
        let module = spelling::qualifier(qualified_name);
        Self { spelling: Spelling { module, ..self.spelling }, ..self }
    }

    pub fn term(&self, term: Term) -> String {
        self.expression(Restorer::new(self.spelling), term, false)
    }

    /// Like [`Self::term`], with a line for each hypothesis if there are several.
    pub fn claim(&self, claim: Term) -> String {
        self.expression(Restorer::new(self.spelling), claim, true)
    }

    /// Like [`Self::term`], with every part written where it stands.
    pub fn value(&self, value: Term) -> String {
        self.expression(Restorer::for_values(self.spelling), value, false)
    }

    fn expression(&self, mut restorer: Restorer, term: Term, is_claim: bool) -> String {
        let root = restorer.term(term);
        let (syntax, arena) = (restorer.finish(), pretty::Arena::new());
        let mut layout = Layout::new(&arena, &syntax, self.spelling, root);
        if is_claim {
            layout.stack_hypotheses(root);
        }
        layout::render(layout.body(root), self.width)
    }
}
