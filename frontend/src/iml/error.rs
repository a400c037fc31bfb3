//! Errors within one source text. The elaborator gives them their file.

use std::ops::Range;

/// A range of bytes in a source's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }
}

#[derive(Clone, Debug)]
pub struct Error {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    pub cause: Cause,
}

/// The causes that a caller treats specially.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// More text could complete the phrase.
    EndOfInput,
    /// The phrase uses a name that is defined in program mode, or in an OCaml library.
    ProgramName,
    UnknownName,
    Other,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(span: Span, message: impl Into<String>) -> Error {
        Error { span, message: message.into(), help: None, cause: Cause::Other }
    }

    pub fn help(self, help: impl Into<String>) -> Error {
        Error { help: Some(help.into()), ..self }
    }

    pub fn because(self, cause: Cause) -> Error {
        Error { cause, ..self }
    }

    pub fn character(character: char, span: Span, what: &str) -> Error {
        Error::new(span, format!("{what} (U+{:04X}) cannot be used in code", u32::from(character)))
    }

    /// For a character that a web page or a word processor puts in, unseen or in place of another.
    pub fn mistyped(character: char, span: Span) -> Option<Error> {
        let (what, help) = match character {
            '“' | '”' | '„' => ("a smart quote", "replace it with a plain `\"`"),
            '‘' | '’' => ("a smart quote", "replace it with a plain `'`"),
            '\u{a0}' | '\u{202f}' | '\u{2007}' => {
                ("a non-breaking space", "replace it with a plain space")
            }
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{202a}'..='\u{202e}' => {
                ("an invisible character", "delete it")
            }
            '–' | '—' | '−' => ("a typographic dash", "replace it with a plain `-`"),
            _ if character.is_whitespace() => ("an unusual space", "replace it with a plain space"),
            _ if character.is_control() => ("a control character", "delete it"),
            _ => return None,
        };
        Some(Error::character(character, span, what).help(help))
    }

    pub fn limit(span: Span, what: &str, limit: usize) -> Error {
        Error::new(span, format!("this is past the limit of {limit} {what}"))
            .help("split it into smaller definitions")
    }
}

/// Places a refusal of the kernel's in the source.
pub trait At<T> {
    fn at(self, span: Span) -> Result<T>;
}

impl<T> At<T> for certes_kernel::Result<T> {
    fn at(self, span: Span) -> Result<T> {
        self.map_err(|error| Error::new(span, format!("this cannot be expressed: {error}")))
    }
}
