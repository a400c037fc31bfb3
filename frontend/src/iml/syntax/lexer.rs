//! Splits text into tokens. Text that is no token becomes an `Invalid` one, so that only the
//! phrase around it is refused.

use super::comments::{Comments, Quote};
use crate::iml::error::{Error, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Lower,
    Upper,
    /// A keyword or punctuation.
    Reserved,
    Operator,
    /// `let*`, `and+` and the like.
    BindingOperator,
    TypeVariable,
    /// `~name:` or `?name:`
    Label,
    Number,
    Char,
    String,
    /// `{id|text|id}`
    QuotedString,
    Invalid(Fault),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Character,
    OpenComment,
    OpenString,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Bytes between the start of the line and the token.
    pub column: u32,
    pub starts_line: bool,
}

fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &[&str] = &[
        "_",
        "and",
        "as",
        "assert",
        "axiom",
        "begin",
        "class",
        "do",
        "done",
        "downto",
        "else",
        "end",
        "exception",
        "external",
        "false",
        "for",
        "fun",
        "function",
        "functor",
        "if",
        "in",
        "include",
        "instance",
        "lazy",
        "lemma",
        "let",
        "match",
        "module",
        "mutable",
        "nonrec",
        "object",
        "of",
        "open",
        "private",
        "rec",
        "sig",
        "struct",
        "then",
        "theorem",
        "to",
        "true",
        "try",
        "type",
        "val",
        "verify",
        "when",
        "while",
        "with",
    ];
    KEYWORDS.binary_search(&word).is_ok()
}

/// Longer ones come before their prefixes.
const PUNCTUATION: &[&str] = &[
    "[@@@", "[@@", "[@", "[%%", "[%", "[|", "[?", "[", "]", "(", ")", "{", "}", ";;", ";", ",",
    "::", ":=", ":>", ":", "..", ".", "#", "`", "|]",
];

pub(super) fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn is_symbol(byte: u8) -> bool {
    b"!$%&*+-./:<=>?@^|~".contains(&byte)
}

/// The tokens of `text`, ending with `Kind::End`.
pub fn tokenize(text: &str) -> Vec<Token> {
    lex(text).tokens
}

pub(super) struct Lexed {
    pub tokens: Vec<Token>,
    pub comments: Comments,
}

impl Lexed {
    fn leaves_open(&self) -> bool {
        let is_open = |token: &Token| {
            matches!(token.kind, Kind::Invalid(Fault::OpenComment | Fault::OpenString))
        };
        self.tokens.iter().any(is_open)
    }
}

/// Reads the text as OCaml does. Only if that leaves a comment or a string open, so that OCaml
/// refuses it, are stray quotes in comments forgiven.
pub(super) fn lex(text: &str) -> Lexed {
    let exact = lex_with(text, Comments::default());
    if exact.leaves_open() { lex_with(text, Comments::forgiving()) } else { exact }
}

fn lex_with(text: &str, comments: Comments) -> Lexed {
    let mut lexer = Lexer { text, bytes: text.as_bytes(), position: 0, comments };
    let mut tokens = Vec::with_capacity(text.len() / 4);
    let (mut line_start, mut counted) = (0, 0);
    loop {
        let closed = lexer.skip_layout();
        let start = lexer.position;
        let kind = if closed {
            lexer.token()
        } else {
            lexer.position = text.len();
            Kind::Invalid(Fault::OpenComment)
        };
        let newline = text[counted..start].rfind('\n');
        if let Some(offset) = newline {
            line_start = counted + offset + 1;
        }
        counted = start;
        tokens.push(Token {
            kind,
            span: Span::new(start, lexer.position),
            column: (start - line_start) as u32,
            starts_line: newline.is_some() || tokens.is_empty(),
        });
        if kind == Kind::End {
            return Lexed { tokens, comments: lexer.comments };
        }
    }
}

struct Lexer<'a> {
    text: &'a str,
    bytes: &'a [u8],
    position: usize,
    comments: Comments,
}

impl Lexer<'_> {
    fn peek(&self, ahead: usize) -> u8 {
        self.bytes.get(self.position + ahead).copied().unwrap_or(0)
    }

    fn rest(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    fn at(&self, prefix: &str) -> bool {
        self.rest().starts_with(prefix.as_bytes())
    }

    /// How many bytes in a row satisfy `test`, from `ahead` bytes on.
    fn run(&self, ahead: usize, test: impl Fn(u8) -> bool) -> usize {
        self.bytes[self.position + ahead..].iter().take_while(|&&byte| test(byte)).count()
    }

    fn take(&mut self, length: usize, kind: Kind) -> Kind {
        self.position += length;
        kind
    }

    /// Skips blanks, comments and line directives. False, and stopped at its start, if a comment
    /// never ends.
    fn skip_layout(&mut self) -> bool {
        loop {
            self.position += self.run(0, |byte| byte.is_ascii_whitespace());
            if self.at("(*") {
                let Some(end) = self.comments.skip(self.bytes, self.position) else { return false };
                self.position = end;
            } else if let Some(length) = self.line_directive_length() {
                self.position += length;
                self.skip_rest_of_directive();
            } else {
                return true;
            }
        }
    }

    /// Of `# 12 "file"` at the start of a line, as preprocessors write it.
    fn line_directive_length(&self) -> Option<usize> {
        if self.peek(0) != b'#' || self.position > 0 && self.bytes[self.position - 1] != b'\n' {
            return None;
        }
        let past_blanks = |ahead| ahead + self.run(ahead, |byte| byte == b' ' || byte == b'\t');
        let number = past_blanks(1);
        let digits = self.run(number, |byte| byte.is_ascii_digit());
        let quote = past_blanks(number + digits);
        if digits == 0 || self.peek(quote) != b'"' {
            return None;
        }
        let closing = quote + 1 + self.run(quote + 1, |byte| byte != b'"' && byte != b'\n');
        (self.peek(closing) == b'"').then_some(closing + 1)
    }

    /// OCaml ignores the rest of the line, where C's preprocessor puts numbers.
    fn skip_rest_of_directive(&mut self) {
        let length = self.run(0, |byte| byte != b'\n');
        if self.run(0, |byte| byte.is_ascii_digit() || b" \t\r;".contains(&byte)) < length {
            let span = Span::new(self.position, self.position + length);
            let warning = Error::new(span, "what follows a line directive on its line is ignored");
            self.comments
                .warnings
                .push(warning.help("if it is meant to count, put it on the next line"));
        }
        self.position += length;
    }

    fn token(&mut self) -> Kind {
        let Some(first) = self.text[self.position..].chars().next() else { return Kind::End };
        match first {
            'a'..='z' | '_' => self.word(),
            'A'..='Z' => self.take(self.run(0, is_word), Kind::Upper),
            '0'..='9' => self.number(),
            '"' => match self.string_length() {
                Some(length) => self.take(length, Kind::String),
                None => {
                    self.take(self.run(0, |byte| byte != b'\n'), Kind::Invalid(Fault::OpenString))
                }
            },
            '\'' => match self.char_length() {
                Some(length) => self.take(length, Kind::Char),
                None if self.peek(1).is_ascii_alphabetic() || self.peek(1) == b'_' => {
                    self.take(self.run(0, is_word), Kind::TypeVariable)
                }
                None => self.take(1, Kind::Invalid(Fault::Character)),
            },
            '~' | '?' if self.peek(1).is_ascii_lowercase() || self.peek(1) == b'_' => {
                let length = 1 + self.run(1, is_word);
                if self.peek(length) == b':' {
                    self.take(length + 1, Kind::Label)
                } else {
                    self.take(1, Kind::Reserved)
                }
            }
            '{' if self.peek(1) != b'%' && Quote::opening(self.rest()).is_some() => {
                match self.string_length() {
                    Some(length) => self.take(length, Kind::QuotedString),
                    None => self.take(self.rest().len(), Kind::Invalid(Fault::OpenString)),
                }
            }
            _ => self.symbol(first),
        }
    }

    fn word(&mut self) -> Kind {
        let length = self.run(0, is_word);
        let word = &self.text[self.position..self.position + length];
        match word {
            "let" | "and" if b"$&*+-/<=>@^|".contains(&self.peek(length)) => {
                self.take(length + self.run(length, is_symbol), Kind::BindingOperator)
            }
            "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr" => {
                self.take(length, Kind::Operator)
            }
            _ if is_keyword(word) => self.take(length, Kind::Reserved),
            _ => self.take(length, Kind::Lower),
        }
    }

    fn number(&mut self) -> Kind {
        let digit = |byte: u8| byte.is_ascii_digit() || byte == b'_';
        self.position += self.run(0, digit);
        if self.peek(0) == b'.' && self.peek(1) != b'.' {
            self.position += 1 + self.run(1, digit);
        }
        if matches!(self.peek(0), b'e' | b'E') && matches!(self.peek(1), b'+' | b'-') {
            self.position += 2;
        }
        self.take(self.run(0, |byte| byte.is_ascii_alphanumeric() || byte == b'_'), Kind::Number)
    }

    fn symbol(&mut self, first: char) -> Kind {
        if let Some(found) = PUNCTUATION.iter().find(|punctuation| self.at(punctuation)) {
            return self.take(found.len(), Kind::Reserved);
        }
        let length = self.run(0, is_symbol);
        match &self.text[self.position..self.position + length] {
            "" => self.take(first.len_utf8(), Kind::Invalid(Fault::Character)),
            "|" | "->" | "<-" | "~" | "?" => self.take(length, Kind::Reserved),
            _ => self.take(length, Kind::Operator),
        }
    }

    fn string_length(&self) -> Option<usize> {
        Quote::opening(self.rest())?.length(self.rest(), true)
    }

    fn char_length(&self) -> Option<usize> {
        if self.peek(0) != b'\'' {
            return None;
        }
        let closing = match (self.peek(1), self.peek(2)) {
            (b'\\', b'0'..=b'9' | b'x') => 5,
            (b'\\', b'o') => 6,
            (b'\\', _) => 3,
            (b'\'', _) => return None,
            _ => 2,
        };
        (self.peek(closing) == b'\'').then_some(closing + 1)
    }
}
