//! A recursive-descent parser. This file holds the cursor and names; a file each holds phrases,
//! modules, expressions, bindings, patterns, types and attributes.

mod attribute;
mod binding;
mod expression;
mod extent;
mod item;
mod module;
mod pattern;
mod recovery;
mod toplevel;
mod types;

use rustc_hash::FxHashMap;

use super::ast::{Identifier, Item, Literal, Path};
use super::lexer::{Kind, Lexed, Token, lex};
use super::literal;
use crate::iml::error::{Error, Result, Span};
use crate::iml::limits;

/// The phrases of `text`. One that does not parse becomes `ItemKind::Malformed`.
pub fn parse(text: &str) -> Vec<Item> {
    let Lexed { tokens, comments } = lex(text);
    let is = |token: &Token, word| &text[token.span.range()] == word;
    let is_inner_eval =
        |pair: &[Token]| is(&pair[1], "eval") && !pair[1].starts_line && !is(&pair[0], ";;");
    let eval_is_keyword = !tokens.windows(2).any(is_inner_eval);
    let defines_system =
        tokens.windows(2).any(|pair| is(&pair[0], "module") && is(&pair[1], "System"));
    let structures = FxHashMap::default();
    Parser {
        text,
        tokens,
        position: 0,
        depth: 0,
        margin: 0,
        stop_at_by: false,
        in_extension: false,
        in_list: false,
        skips_bodies: false,
        eval_is_keyword,
        defines_system,
        structures,
    }
    .file(comments.warnings)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    position: usize,
    /// How deep the tree under construction is.
    depth: usize,
    /// The column at which the current phrase starts.
    margin: u32,
    /// Inside `[%have p by t]`, where `by` is a keyword.
    stop_at_by: bool,
    in_extension: bool,
    /// The innermost list or record is a list, so a `;` might separate its elements.
    in_list: bool,
    /// The phrase is being read again as an opaque definition, whose body may be any OCaml.
    skips_bodies: bool,
    /// `System.use` is the file's own, and not Imandra's.
    defines_system: bool,
    /// `eval` only ever starts a line, so it is a command however it is indented.
    eval_is_keyword: bool,
    /// From the first token inside each `struct` read so far, to its `end`.
    structures: FxHashMap<usize, usize>,
}

impl<'a> Parser<'a> {
    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn text_of(&self, token: Token) -> &'a str {
        &self.text[token.span.range()]
    }

    fn kind(&self) -> Kind {
        self.token(0).kind
    }

    /// The text of the token `ahead` of the current one.
    fn peek(&self, ahead: usize) -> &'a str {
        self.text_of(self.token(ahead))
    }

    fn span(&self) -> Span {
        self.token(0).span
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0) == text
    }

    fn advance(&mut self) -> Token {
        let token = self.token(0);
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Goes one level deeper. The enclosing `nested` comes back up.
    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(Error::limit(self.span(), "levels of nesting", limits::NESTING));
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let result = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        result
    }

    /// One or more of `parse`, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut parse: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut parts = vec![parse(self)?];
        while self.eat(separator) {
            parts.push(parse(self)?);
        }
        Ok(parts)
    }

    /// Any number of `parse` separated by `;`, which may also end them, and then `closing`.
    fn sequence<T>(
        &mut self,
        closing: &str,
        mut parse: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut parts = Vec::new();
        while !self.eat(closing) {
            parts.push(parse(self)?);
            if !self.eat(";") && !self.at(closing) {
                return Err(self.unexpected(&format!("`;` or `{closing}`")));
            }
        }
        Ok(parts)
    }

    /// The current token as a name, whatever its kind.
    fn any_identifier(&mut self) -> Identifier {
        let token = self.advance();
        Identifier { name: self.text_of(token).into(), span: token.span }
    }

    fn identifier(&mut self, kind: Kind, what: &str) -> Result<Identifier> {
        if self.kind() == kind { Ok(self.any_identifier()) } else { Err(self.unexpected(what)) }
    }

    /// At `( + )` or `( let* )`.
    fn at_operator_name(&self) -> bool {
        self.at("(")
            && matches!(self.token(1).kind, Kind::Operator | Kind::BindingOperator)
            && self.peek(2) == ")"
    }

    fn value_name(&mut self) -> Result<Identifier> {
        if !self.at_operator_name() {
            return self.identifier(Kind::Lower, "a name that starts with a small letter");
        }
        self.advance();
        let name = self.any_identifier();
        self.advance();
        Ok(name)
    }

    /// The `A.B.` that starts a path.
    fn qualifiers(&mut self) -> Vec<Identifier> {
        let mut modules = Vec::new();
        while self.kind() == Kind::Upper && self.peek(1) == "." {
            modules.push(self.any_identifier());
            self.advance();
        }
        modules
    }

    fn path(&mut self, kind: Kind, what: &str) -> Result<Path> {
        let modules = self.qualifiers();
        Ok(Path { modules, last: self.identifier(kind, what)? })
    }

    fn module_path(&mut self) -> Result<Path> {
        self.path(Kind::Upper, "a module name")
    }

    fn at_literal(&self) -> bool {
        matches!(self.kind(), Kind::Number | Kind::Char | Kind::String | Kind::QuotedString)
            || self.at("true")
            || self.at("false")
    }

    fn literal(&mut self) -> Result<Literal> {
        let token = self.advance();
        match self.text_of(token) {
            "true" => Ok(Literal::Bool(true)),
            "false" => Ok(Literal::Bool(false)),
            text => literal::value(token.kind, text, token.span),
        }
    }

    /// A number after its sign, as one literal.
    fn negated_number(&mut self) -> Result<Literal> {
        let token = self.advance();
        literal::signed_number(self.text_of(token), true, token.span)
    }
}
