//! IML source to kernel definitions and goals.
//!
//! A phrase goes through three stages: `syntax` parses it, `check` resolves its names and infers
//! its types, and `lower` makes kernel terms of it. `elaborate` takes the phrases of a file through
//! them in turn, and hands what needs a proof to the caller's [`Driver`].
//!
//! The stages recurse over the input, so they need a stack of [`certes_base::STACK_BYTES`].

mod check;
pub(crate) mod components;
// Public for `certes-regions` only: it grows with the language of requests.
#[doc(hidden)]
pub mod decomposition;
mod driver;
mod elaborate;
mod environment;
pub(crate) mod error;
pub(crate) mod limits;
mod lower;
mod scope;
mod script;
mod source;
// Public for the export to OCaml only: the tree changes with the language.
#[doc(hidden)]
pub mod syntax;
mod types;
mod written;

use std::sync::Arc;

pub use driver::{
    Binding, BindingKind, Driver, Import, Meant, Origin, Reach, Reference, Replacement, Report,
};
pub use elaborate::{
    DIRECTIVES, Elaborator, NARROWED, Notice, Obligation, Options, is_guard_name, prelude_sources,
};
pub use error::Span;
pub use script::hints::NAMES as ATTRIBUTES;
pub use source::{Diagnostic, Place, Source};
pub use syntax::without_comments;
pub use written::{Omission, Skipped, skipped_goals};

use error::Cause;
use syntax::ast::{Item, ItemKind};

/// A top-level phrase, parsed. One with a syntax error is refused when it is elaborated.
#[derive(Clone, Debug)]
pub struct Phrase {
    source: Arc<Source>,
    item: Arc<Item>,
}

impl Phrase {
    pub fn place(&self) -> Place {
        self.source.place(self.item.span)
    }

    /// Whether it has a syntax error.
    pub fn is_malformed(&self) -> bool {
        matches!(self.item.kind, ItemKind::Malformed(..))
    }

    /// Whether the text ended before the phrase did.
    pub fn is_unfinished(&self) -> bool {
        matches!(&self.item.kind, ItemKind::Malformed(error, _) if error.cause == Cause::EndOfInput)
    }
}

pub fn parse(source: &Arc<Source>) -> Vec<Phrase> {
    let phrase = |item| Phrase { source: source.clone(), item: Arc::new(item) };
    syntax::parse(source.text()).into_iter().map(phrase).collect()
}
