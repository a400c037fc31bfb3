//! Where a comment ends. As in OCaml it holds strings, quoted strings and characters, and a `*)`
//! inside one of those ends nothing.

use super::lexer::{is_word, lex, tokenize};
use crate::iml::error::{Error, Span};

/// The same tokens, each on the line where it was.
pub fn without_comments(text: &str) -> String {
    let (mut kept, mut end) = (String::new(), 0);
    for token in tokenize(text) {
        let (start, gap) = (token.span.start as usize, &text[end..token.span.start as usize]);
        let last_line = gap.rsplit('\n').next().unwrap_or_default();
        kept.extend(gap.matches('\n'));
        kept.extend(std::iter::repeat_n(' ', last_line.len()));
        end = token.span.end as usize;
        kept.push_str(&text[start..end]);
    }
    kept
}

/// The text with a backquote for each stray quote in a comment, for which OCaml would refuse it.
/// A text that OCaml accepts is unchanged.
pub fn without_stray_quotes(text: &str) -> String {
    let mut mended = text.to_owned();
    for stray in lex(text).comments.strays {
        mended.replace_range(stray..=stray, "`");
    }
    mended
}

/// The reader of one text's comments, and what it has noticed in them.
#[derive(Default)]
pub(super) struct Comments {
    /// A string must close on its own line, and any other quote is prose. This is only for texts
    /// that OCaml refuses.
    is_forgiving: bool,
    strays: Vec<usize>,
    pub warnings: Vec<Error>,
}

impl Comments {
    pub fn forgiving() -> Comments {
        Comments { is_forgiving: true, ..Comments::default() }
    }

    /// The end of the comment that opens at `start`, if it has one.
    pub fn skip(&mut self, text: &[u8], start: usize) -> Option<usize> {
        let (mut position, mut depth, mut prose_until) = (start, 0, 0);
        loop {
            let rest = &text[position..];
            position += match rest {
                [] => return None,
                [b'(', b'*', ..] => {
                    depth += 1;
                    2
                }
                [b'*', b')', ..] if depth == 1 => return Some(position + 2),
                [b'*', b')', ..] => {
                    depth -= 1;
                    2
                }
                [b'\'', b'\'', ..] => 2,
                [b'\'', ..] => character_length(rest).unwrap_or(1),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => count(rest, is_word),
                _ => match Quote::opening(rest) {
                    Some(quote) => self.string(&quote, rest, position, depth, &mut prose_until)?,
                    None => 1,
                },
            };
        }
    }

    /// How much of `rest`, which is at `position`, the string takes.
    fn string(
        &mut self,
        quote: &Quote,
        rest: &[u8],
        position: usize,
        depth: usize,
        prose_until: &mut usize,
    ) -> Option<usize> {
        let is_prose = position < *prose_until;
        let length = if is_prose { None } else { quote.length(rest, !self.is_forgiving) };
        let opening = Span::new(position, position + quote.opening);
        let Some(length) = length else {
            if !self.is_forgiving {
                return None;
            }
            // No later quote on this line opens a string, so the line is searched only once.
            if !is_prose {
                *prose_until = position + count(rest, |byte| byte != b'\n');
            }
            if self.strays.is_empty() {
                self.warnings.push(stray_quote(opening));
            }
            self.strays.push(position);
            return Some(1);
        };
        if hides_code(&rest[quote.opening..length - quote.closing.len()], depth) {
            self.warnings.push(hidden_code(opening, &rest[..length]));
        }
        Some(length)
    }
}

fn stray_quote(span: Span) -> Error {
    Error::new(span, "OCaml would refuse this file, as a string in a comment is never closed")
        .help("this quote is read as prose; to suit OCaml, close it or remove it")
}

fn hidden_code(span: Span, string: &[u8]) -> Error {
    let place = match string.iter().filter(|&&byte| byte == b'\n').count() {
        0 => "later on this line".to_owned(),
        1 => "on the next line".to_owned(),
        lines => format!("{lines} lines below"),
    };
    let message = format!(
        "a string in this comment hides code: it ends {place}, so the `*)` inside it ends nothing"
    );
    Error::new(span, message)
        .help("OCaml reads it so too; if the code is meant to count, close or remove the quote")
}

/// Whether some of a string would be code to a reader who did not take it for a string.
fn hides_code(mut contents: &[u8], mut depth: usize) -> bool {
    loop {
        (contents, depth) = match contents {
            [] => return false,
            [b'(', b'*', rest @ ..] => (rest, depth + 1),
            [b'*', b')', rest @ ..] => (rest, depth.saturating_sub(1)),
            [byte, ..] if depth == 0 && !byte.is_ascii_whitespace() => return true,
            [_, rest @ ..] => (rest, depth),
        };
    }
}

fn count(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    bytes.iter().take_while(|&&byte| test(byte)).count()
}

/// The length of the well-formed character literal that `text` starts with.
fn character_length(text: &[u8]) -> Option<usize> {
    let length = match &text[1..] {
        [b'\\', b'\\' | b'"' | b'\'' | b'n' | b't' | b'b' | b'r' | b' ', ..] => 4,
        [b'\\', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] => 6,
        [b'\\', b'o', b'0'..=b'3', b'0'..=b'7', b'0'..=b'7', ..] => 7,
        [b'\\', b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => 6,
        [b'\\' | b'\r', ..] => return None,
        _ => 3,
    };
    (text.get(length - 1) == Some(&b'\'')).then_some(length)
}

/// The delimiters of a string: `"`, or `{id|` and `|id}`.
pub(super) struct Quote {
    /// The length of the first.
    opening: usize,
    closing: Vec<u8>,
}

impl Quote {
    /// The one that `text` starts with. `{%name id|` is a quoted string for a preprocessor.
    pub fn opening(text: &[u8]) -> Option<Quote> {
        let start = match text {
            [b'"', ..] => return Some(Quote { opening: 1, closing: vec![b'"'] }),
            [b'{', b'%', b'%', rest @ ..] => 3 + extension_length(rest)?,
            [b'{', b'%', rest @ ..] => 2 + extension_length(rest)?,
            [b'{', ..] => 1,
            _ => return None,
        };
        let end = start + count(&text[start..], |byte| byte.is_ascii_lowercase() || byte == b'_');
        let closing = [b"|", &text[start..end], b"}"].concat();
        (text.get(end) == Some(&b'|')).then_some(Quote { opening: end + 1, closing })
    }

    /// The length of the string that `text` starts with, if it is closed.
    pub fn length(&self, text: &[u8], may_span_lines: bool) -> Option<usize> {
        let mut length = self.opening;
        while !text.get(length..)?.starts_with(&self.closing) {
            length += match text.get(length)? {
                b'\n' if !may_span_lines => return None,
                b'\\' if self.opening == 1 => 2,
                _ => 1,
            };
        }
        Some(length + self.closing.len())
    }
}

/// The length of a dotted name and the blanks after it.
fn extension_length(text: &[u8]) -> Option<usize> {
    let name = count(text, |byte| is_word(byte) || byte == b'.');
    let is_name = |part: &[u8]| matches!(part, [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]);
    let blanks = count(&text[name..], |byte| b" \t\x0c".contains(&byte));
    text[..name].split(|&byte| byte == b'.').all(is_name).then_some(name + blanks)
}
