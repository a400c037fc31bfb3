//! Source files: decoding them as people save them, and places in them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{Error, Span};
use super::limits;

/// A file's text, decoded.
pub struct Source {
    path: PathBuf,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    /// Takes text as it is, so that spans are offsets into it. Imports are relative to `path`.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Source> {
        let text = text.into();
        let starts = text.match_indices('\n').map(|(newline, _)| newline as u32 + 1);
        let line_starts = std::iter::once(0).chain(starts).collect();
        Arc::new(Source { path: path.into(), text, line_starts })
    }

    /// Reads UTF-8, UTF-16 or Latin-1, drops a byte-order mark and makes every line end in `\n`.
    pub fn decode(path: impl Into<PathBuf>, bytes: &[u8]) -> Result<Arc<Source>, Diagnostic> {
        let path = path.into();
        let refuse = |message: String, help: &str| {
            Err(Source::new(&path, "").diagnostic(Error::new(Span::default(), message).help(help)))
        };
        if bytes.len() > limits::FILE_BYTES {
            let message =
                format!("this file is past the limit of {} MiB", limits::FILE_BYTES >> 20);
            return refuse(message, "split it, and import the parts");
        }
        let text = match bytes {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
            [0xef, 0xbb, 0xbf, rest @ ..] => utf8_or_latin1(rest),
            _ => utf8_or_latin1(bytes),
        };
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if let Some((before, _)) = text.split_once('\0') {
            let line = before.split('\n').count();
            let message = format!("this is not a text file: line {line} has a NUL character");
            return refuse(message, "delete that, or save the file as UTF-8 or UTF-16 text");
        }
        Ok(Source::new(path, text))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and the character in it, both from 1, of a byte offset.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line(offset);
        let before = self.text.get(self.line_starts[line - 1] as usize..offset as usize);
        (line, 1 + before.map_or(0, |before| before.chars().count()))
    }

    fn line(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub(crate) fn place(self: &Arc<Self>, span: Span) -> Place {
        Place { source: self.clone(), span }
    }

    pub(crate) fn diagnostic(self: &Arc<Self>, error: Error) -> Diagnostic {
        Diagnostic { place: self.place(error.span), message: error.message, help: error.help }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.path.fmt(f)
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units)
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Bytes that are not UTF-8 are read as Latin-1, with the quotes and dashes that Windows adds.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x91..=0x94 => ['‘', '’', '“', '”'][usize::from(byte - 0x91)],
            0x96 | 0x97 => ['–', '—'][usize::from(byte - 0x96)],
            _ => char::from(byte),
        }));
    }
    text
}

/// A stretch of a source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Span,
}

impl Place {
    /// Where it starts, from 1.
    pub fn line(&self) -> usize {
        self.source.line(self.span.start)
    }

    /// In characters, from 1.
    pub fn column(&self) -> usize {
        self.source.position(self.span.start).1
    }

    pub fn text(&self) -> &str {
        self.source.text.get(self.span.range()).unwrap_or_default()
    }
}

/// An error or a warning: where, why, and what to do.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}:{}:{}: {message}", place.source.path.display(), place.line(), place.column())]
pub struct Diagnostic {
    pub place: Place,
    pub message: String,
    pub help: Option<String>,
}
