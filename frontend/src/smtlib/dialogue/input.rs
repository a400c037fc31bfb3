//! Commands from a stream. Reading stops at each command's last byte, since the client may wait
//! for the response before it writes more.

use crate::iml::Source;
use crate::iml::error::{Error, Span};
use crate::iml::limits::FILE_BYTES;
use crate::smtlib::syntax::{self, Expression};
use std::io::{self, BufRead};
use std::sync::Arc;
use typed_arena::Arena;

const BYTE_ORDER_MARK: [u8; 3] = [0xef, 0xbb, 0xbf];

/// A text that outlasts every reader of the dialogue, and where it began in the input.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub source: &'a Arc<Source>,
    line: usize,
    column: usize,
}

impl<'a> Text<'a> {
    pub fn of(&self, expression: &Expression) -> &'a str {
        &self.source.text()[expression.span.range()]
    }

    /// An error in this text, with its place in the whole input.
    pub fn locate(&self, error: Error) -> String {
        let (line, column) = self.source.position(error.span.start);
        let column = if line == 1 { self.column + column - 1 } else { column };
        let help = error.help.map(|help| format!("; {help}")).unwrap_or_default();
        format!("line {} column {column}: {}{help}", self.line + line - 1, error.message)
    }

    pub fn line(&self) -> usize {
        self.line
    }
}

/// The line of a text that is no command, and what is wrong with it.
pub type Refusal = (usize, String);

pub struct Input<'a, 's> {
    stream: &'s mut dyn BufRead,
    texts: &'a Arena<Arc<Source>>,
    line: usize,
    column: usize,
}

/// What has been seen of a command so far.
#[derive(Default)]
struct Scan {
    depth: usize,
    /// The byte that ends the comment, string or quoted symbol under way.
    awaited: Option<u8>,
}

impl Scan {
    /// Whether the byte ends the command. What stands outside parentheses ends with its line.
    fn ends_with(&mut self, byte: u8) -> bool {
        match (self.awaited, byte) {
            (_, b'\n') if self.depth == 0 => return true,
            (Some(b'\n'), b'\r') => self.awaited = None,
            (Some(awaited), _) => self.awaited = (byte != awaited).then_some(awaited),
            (None, b';') => self.awaited = Some(b'\n'),
            (None, b'"' | b'|') => self.awaited = Some(byte),
            (None, b'(') => self.depth += 1,
            (None, b')') => {
                self.depth = self.depth.saturating_sub(1);
                return self.depth == 0;
            }
            _ => {}
        }
        false
    }
}

impl<'a, 's> Input<'a, 's> {
    pub fn new(stream: &'s mut dyn BufRead, texts: &'a Arena<Arc<Source>>) -> Self {
        Self { stream, texts, line: 1, column: 1 }
    }

    /// The next command or the error in it, and none at the end of the input.
    pub fn next(&mut self) -> io::Result<Option<Result<(Text<'a>, Expression<'a>), Refusal>>> {
        self.skip_space()?;
        let (line, column) = (self.line, self.column);
        let (mut bytes, mut scan) = (Vec::new(), Scan::default());
        while let Some(byte) = self.peek()? {
            let is_stray = scan.depth == 0 && !bytes.is_empty();
            if is_stray && byte == b'(' {
                break;
            }
            self.advance(byte);
            if bytes.len() <= FILE_BYTES {
                bytes.push(byte);
            }
            if bytes == BYTE_ORDER_MARK && line == 1 {
                self.column = 1;
                return self.next();
            } else if scan.ends_with(byte) {
                break;
            }
        }
        if bytes.is_empty() {
            return Ok(None);
        }
        Ok(Some(match Source::decode("", &bytes) {
            Ok(source) => parsed(Text { source: self.texts.alloc(source), line, column }),
            Err(error) => Err((line, format!("line {line} column {column}: {}", error.message))),
        }))
    }

    /// A command that stands for a part of the one in `origin`.
    pub fn derive(&self, origin: Text, command: String) -> Option<(Text<'a>, Expression<'a>)> {
        let source = self.texts.alloc(Source::new("", command));
        parsed(Text { source, line: origin.line, column: origin.column }).ok()
    }

    fn skip_space(&mut self) -> io::Result<()> {
        let mut is_comment = false;
        while let Some(byte) = self.peek()? {
            is_comment = !matches!(byte, b'\n' | b'\r') && (is_comment || byte == b';');
            if !is_comment && !byte.is_ascii_whitespace() {
                break;
            }
            self.advance(byte);
        }
        Ok(())
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        loop {
            match self.stream.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                buffer => return Ok(buffer?.first().copied()),
            }
        }
    }

    fn advance(&mut self, byte: u8) {
        self.stream.consume(1);
        let continues_character = byte & 0xc0 == 0x80;
        if byte == b'\n' {
            (self.line, self.column) = (self.line + 1, 1);
        } else if !continues_character {
            self.column += 1;
        }
    }
}

fn parsed(text: Text<'_>) -> Result<(Text<'_>, Expression<'_>), Refusal> {
    let (mut expressions, error) = syntax::parse(text.source.text());
    let stray = || {
        Error::new(Span::default(), "expected a command").help("a command stands in parentheses")
    };
    match (error, expressions.pop()) {
        (None, Some(command)) if expressions.is_empty() && command.call().is_some() => {
            Ok((text, command))
        }
        (error, _) => Err((text.line, text.locate(error.unwrap_or_else(stray)))),
    }
}
