//! Texts, places in them, and what is said about those places.

use crate::Error;
use certes_base::escape;
use certes_driver::render::Format;
use certes_frontend::iml::{self, Diagnostic, Place};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A model and its goals.
#[derive(Clone, Debug)]
pub struct Source(pub(crate) Arc<iml::Source>);

impl Source {
    /// Its imports are sought in the [search path](crate::Options::search_path), and in the working
    /// directory.
    pub fn iml(text: impl Into<String>) -> Self {
        Self(iml::Source::new("<text>.iml", text))
    }

    pub fn smtlib(text: impl Into<String>) -> Self {
        Self(iml::Source::new("<text>.smt2", text))
    }

    /// The extension tells the language, or else how the text begins. `-` is standard input.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let source = certes_driver::load(path.as_ref());
        source
            .map(Self)
            .map_err(|error| Error::Unreadable { path: error.path, reason: error.reason })
    }
}

/// Where a phrase starts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    pub file: PathBuf,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
}

impl Location {
    pub(crate) fn of(place: &Place) -> Self {
        Self { file: place.source.path().into(), line: place.line(), column: place.column() }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", escape(&self.file.to_string_lossy()), self.line)
    }
}

/// An error or a warning about a source. It displays as the command line shows it, and with `{:#}`
/// in colour.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    pub location: Location,
    pub text: String,
    /// What to do about it.
    pub help: Option<String>,
    place: Place,
    is_error: bool,
}

impl Message {
    pub(crate) fn warning(Diagnostic { place, message, help }: Diagnostic) -> Self {
        Self { location: Location::of(&place), text: message, help, place, is_error: false }
    }

    pub(crate) fn error(diagnostic: Diagnostic) -> Self {
        Self { is_error: true, ..Self::warning(diagnostic) }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let format = Format { colour: out.alternate(), located: true };
        let (place, message, help) = (self.place.clone(), self.text.clone(), self.help.clone());
        let diagnostic = Diagnostic { place, message, help };
        out.write_str(&match self.is_error {
            true => format.error(&diagnostic),
            false => format.event(&certes_driver::Event::Warning(diagnostic)),
        })
    }
}
