//! S-expressions, as SMT-LIB 2.6 spells them.

use crate::iml::error::{Error, Result, Span};

/// Later passes recurse over expressions.
const MAX_DEPTH: usize = 200_000;

#[derive(Debug)]
pub struct Expression<'a> {
    pub span: Span,
    pub form: Form<'a>,
}

#[derive(Debug)]
pub enum Form<'a> {
    /// Without the bars, if it was quoted.
    Symbol(&'a str),
    /// Digits, perhaps with a decimal point.
    Number(&'a str),
    Keyword(&'a str),
    String,
    BitVector,
    List(Vec<Expression<'a>>),
}

impl<'a> Expression<'a> {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(self.span, message)
    }

    pub fn expected(&self, shape: &str) -> Error {
        self.error(format!("expected {shape}"))
    }

    pub fn unsupported(&self, feature: &str) -> Error {
        self.error(format!("{feature} are not supported")).help(
            "Certes reads Booleans, integers, reals, bit-vectors, datatypes, arrays and functions",
        )
    }

    pub fn as_symbol(&self) -> Option<&'a str> {
        if let Form::Symbol(name) = self.form { Some(name) } else { None }
    }

    pub fn symbol(&self) -> Result<&'a str> {
        self.as_symbol().ok_or_else(|| self.expected("a symbol"))
    }

    /// Empty unless this is a list.
    pub fn items(&self) -> &[Self] {
        if let Form::List(items) = &self.form { items } else { &[] }
    }

    pub fn list(&self) -> Result<&[Self]> {
        if let Form::List(items) = &self.form { Ok(items) } else { Err(self.expected("a list")) }
    }

    /// A list that starts with a symbol, taken apart.
    pub fn call(&self) -> Option<(&'a str, &[Self])> {
        let (head, rest) = self.items().split_first()?;
        Some((head.as_symbol()?, rest))
    }

    /// Whether this is a symbol between bars, which is never a reserved word.
    pub fn is_quoted(&self) -> bool {
        self.as_symbol().is_some_and(|name| name.len() < self.span.range().len())
    }

    /// As [`Self::call`], for a list that may start with a reserved word such as `let` or `!`.
    pub fn construct(&self) -> Option<(&'a str, &[Self])> {
        self.call().filter(|_| !self.items()[0].is_quoted())
    }

    /// `(name value)`.
    pub fn pair(&self, shape: &str) -> Result<(&'a str, &Self)> {
        match self.call() {
            Some((name, [value])) => Ok((name, value)),
            _ => Err(self.expected(shape)),
        }
    }

    pub fn count(&self) -> Result<usize> {
        let digits = if let Form::Number(digits) = self.form { digits } else { "" };
        digits.parse().map_err(|_| self.expected("a small natural number"))
    }

    /// The sort parameters of `(par (a b) body)` and its body; otherwise none and itself.
    pub fn parametric(&self) -> (&[Self], &Self) {
        match self.construct() {
            Some(("par", [parameters, body])) => (parameters.items(), body),
            _ => (&[], self),
        }
    }

    /// Itself and all that it holds.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.items())))
    }
}

/// The commands of a script, up to its first lexical error.
pub fn parse(text: &str) -> (Vec<Expression<'_>>, Option<Error>) {
    let mut parser = Parser { text, position: 0, items: Vec::new(), open: Vec::new() };
    let error = parser.run().err();
    if let Some(&(_, first)) = parser.open.first() {
        parser.items.truncate(first);
    }
    (parser.items, error)
}

struct Parser<'a> {
    text: &'a str,
    position: usize,
    /// Finished commands, then the finished items of each open list.
    items: Vec<Expression<'a>>,
    /// For each open list, where it starts in the text and in `items`.
    open: Vec<(usize, usize)>,
}

impl<'a> Parser<'a> {
    fn run(&mut self) -> Result<()> {
        while let Some(&byte) = self.text.as_bytes().get(self.position) {
            let mut start = self.position;
            let here = Span::new(start, start + 1);
            self.position += 1;
            let form = match byte {
                _ if byte.is_ascii_whitespace() => continue,
                b';' => {
                    self.position = self.find('\n').unwrap_or(self.text.len());
                    continue;
                }
                b'(' if self.open.len() == MAX_DEPTH => {
                    return Err(Error::limit(here, "nested parentheses", MAX_DEPTH));
                }
                b'(' => {
                    self.open.push((start, self.items.len()));
                    continue;
                }
                b')' => {
                    let unmatched =
                        || Error::new(here, "this `)` closes nothing").help("remove it");
                    let (opening, first) = self.open.pop().ok_or_else(unmatched)?;
                    start = opening;
                    Form::List(self.items.split_off(first))
                }
                b'|' => Form::Symbol(self.until('|', here)?),
                b'"' => self.string(here)?,
                _ => self.word(start)?,
            };
            let expression = Expression { span: Span::new(start, self.position), form };
            if expression.as_symbol().is_some_and(certes_base::words::is_reserved) {
                let message = "this name belongs to the definitions of bit-vectors";
                return Err(expression.error(message).help("give it another name"));
            }
            self.items.push(expression);
        }
        match self.open.first() {
            Some(&(start, _)) => Err(unclosed(Span::new(start, start + 1), '(', ')')),
            None => Ok(()),
        }
    }

    fn find(&self, wanted: char) -> Option<usize> {
        self.text[self.position..].find(wanted).map(|offset| self.position + offset)
    }

    fn until(&mut self, quote: char, opening: Span) -> Result<&'a str> {
        let end = self.find(quote).ok_or_else(|| unclosed(opening, quote, quote))?;
        Ok(&self.text[std::mem::replace(&mut self.position, end + 1)..end])
    }

    /// Within a string, a quotation mark is doubled.
    fn string(&mut self, opening: Span) -> Result<Form<'a>> {
        self.until('"', opening)?;
        while self.text[self.position..].starts_with('"') {
            self.position += 1;
            self.until('"', opening)?;
        }
        Ok(Form::String)
    }

    fn word(&mut self, start: usize) -> Result<Form<'a>> {
        let rest = &self.text[start..];
        let ends = |byte: u8| byte.is_ascii_whitespace() || b"();|\"".contains(&byte);
        let word = &rest[..rest.bytes().position(ends).unwrap_or(rest.len())];
        self.position = start + word.len();
        let mistyped = |(offset, character): (usize, char)| {
            let start = start + offset;
            Error::mistyped(character, Span::new(start, start + character.len_utf8()))
        };
        if let Some(error) = word.char_indices().find_map(mistyped) {
            return Err(error);
        }
        Ok(match word.as_bytes() {
            [b':', ..] => Form::Keyword(word),
            [b'#', b'b' | b'x', ..] => Form::BitVector,
            _ if is_number(word) => Form::Number(word),
            _ => Form::Symbol(word),
        })
    }
}

pub fn is_number(word: &str) -> bool {
    let (whole, fraction) = word.split_once('.').unwrap_or((word, ""));
    !whole.is_empty() && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
}

fn unclosed(span: Span, opening: char, closing: char) -> Error {
    Error::new(span, format!("this `{opening}` is never closed")).help(format!("add a `{closing}`"))
}
