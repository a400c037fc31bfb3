//! Splits text into tokens. Text that is no token becomes an `Invalid` one, so that only the
//! phrase around it is refused.

use crate::iml::error::Span;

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

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn is_symbol(byte: u8) -> bool {
    b"!$%&*+-./:<=>?@^|~".contains(&byte)
}

/// The tokens of `text`, ending with `Kind::End`.
pub fn tokenize(text: &str) -> Vec<Token> {
    let mut lexer = Lexer { text, bytes: text.as_bytes(), position: 0 };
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
            return tokens;
        }
    }
}

struct Lexer<'a> {
    text: &'a str,
    bytes: &'a [u8],
    position: usize,
}

impl Lexer<'_> {
    fn peek(&self, ahead: usize) -> u8 {
        self.bytes.get(self.position + ahead).copied().unwrap_or(0)
    }

    fn at(&self, prefix: &str) -> bool {
        self.bytes[self.position..].starts_with(prefix.as_bytes())
    }

    /// How many bytes in a row satisfy `test`, from `ahead` bytes on.
    fn run(&self, ahead: usize, test: impl Fn(u8) -> bool) -> usize {
        self.bytes[self.position + ahead..].iter().take_while(|&&byte| test(byte)).count()
    }

    fn take(&mut self, length: usize, kind: Kind) -> Kind {
        self.position += length;
        kind
    }

    /// Skips blanks and comments. False, and stopped at its start, if a comment never ends.
    fn skip_layout(&mut self) -> bool {
        loop {
            self.position += self.run(0, |byte| byte.is_ascii_whitespace());
            if !self.at("(*") {
                return true;
            }
            let start = self.position;
            if !self.skip_comment() {
                self.position = start;
                return false;
            }
        }
    }

    fn skip_comment(&mut self) -> bool {
        // After a stray quote, no other on its line starts a string.
        let (mut depth, mut plain_until) = (0, 0);
        while self.position < self.bytes.len() {
            if self.at("(*") {
                depth += 1;
                self.position += 2;
            } else if self.at("*)") {
                depth -= 1;
                self.position += 2;
                if depth == 0 {
                    return true;
                }
            } else if self.peek(0) == b'"' {
                // As in OCaml a string hides `*)`, but a stray quote in prose is forgiven.
                let length =
                    (self.position >= plain_until).then(|| self.string_length(false)).flatten();
                if length.is_none() && self.position >= plain_until {
                    plain_until = self.position + self.run(0, |byte| byte != b'\n');
                }
                self.position += length.unwrap_or(1);
            } else {
                self.position += self.char_length().unwrap_or(1);
            }
        }
        false
    }

    fn token(&mut self) -> Kind {
        let Some(first) = self.text[self.position..].chars().next() else { return Kind::End };
        match first {
            'a'..='z' | '_' => self.word(),
            'A'..='Z' => self.take(self.run(0, is_word), Kind::Upper),
            '0'..='9' => self.number(),
            '"' => match self.string_length(true) {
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
            '{' if self.peek(1 + self.run(1, |byte| byte.is_ascii_lowercase())) == b'|' => {
                self.quoted_string()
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

    fn string_length(&self, multiline: bool) -> Option<usize> {
        let mut length = 1;
        loop {
            match *self.bytes.get(self.position + length)? {
                b'"' => return Some(length + 1),
                b'\n' if !multiline => return None,
                b'\\' => length += 2,
                _ => length += 1,
            }
        }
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

    fn quoted_string(&mut self) -> Kind {
        let opening = 2 + self.run(1, |byte| byte.is_ascii_lowercase());
        let rest = &self.text[self.position..];
        let closing = format!("|{}}}", &rest[1..opening - 1]);
        match rest[opening..].find(&closing) {
            Some(length) => self.take(opening + length + closing.len(), Kind::QuotedString),
            None => self.take(rest.len(), Kind::Invalid(Fault::OpenString)),
        }
    }
}
