//! Syntax errors: what to say about a token that does not fit, and where the next phrase starts.

use super::Parser;
use super::extent::Nesting;
use crate::iml::error::{Cause, Error};
use crate::iml::syntax::lexer::Kind;
use crate::iml::syntax::literal;

/// What a token of OCaml that IML lacks is for, and what to write instead.
fn outside_the_logic(token: &str) -> Option<(&'static str, &'static str)> {
    const PURE: &str = "values never change: pass the new value on, as in `{ r with x = 1 }`";
    const RESULT: &str = "return an `option` or a `result`";
    Some(match token {
        "try" | "exception" => ("exceptions", RESULT),
        "assert" => ("assertions", "state it with `verify`, or return an `option`"),
        "while" | "for" => ("loops", "write a recursive function, or use `List.fold_left`"),
        ":=" | "<-" => ("assignments", PURE),
        "mutable" => ("mutable fields", PURE),
        "[|" => ("arrays", "use a list, or a `Map.t` from indices"),
        "`" => ("polymorphic variants", "declare a variant type"),
        "lazy" => ("lazy values", "use a function of `()`"),
        "object" | "class" => ("objects", "use a record"),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn unexpected(&self, expected: &str) -> Error {
        let (text, span) = (self.peek(0), self.span());
        if let Some((feature, help)) = outside_the_logic(text) {
            return Error::new(span, format!("IML has no {feature}")).help(help);
        }
        let found = match self.kind() {
            Kind::Invalid(fault) => return literal::fault(fault, text, span),
            Kind::End => {
                let last = self.tokens[self.position.saturating_sub(1)].span;
                let message = format!("expected {expected}, but the input ends here");
                return Error::new(last, message).because(Cause::EndOfInput);
            }
            Kind::String | Kind::QuotedString => "a string".to_owned(),
            Kind::Char => "a character".to_owned(),
            Kind::Number => "a number".to_owned(),
            _ => format!("`{text}`"),
        };
        let error = Error::new(span, format!("expected {expected}, found {found}"));
        match text {
            ";" => error.help("IML has no side effects, so no `a; b`: use `let ... in`"),
            "theorem" | "lemma" | "axiom" | "verify" | "instance" if !self.token(0).starts_line => {
                error.help(format!("`{text}` is a keyword and cannot be used as a name"))
            }
            _ if self.at_margin() => error.help("the phrase before this line is not finished"),
            _ => error,
        }
    }

    /// First on its line, and no further right than the start of the current phrase.
    pub(super) fn at_margin(&self) -> bool {
        let token = self.token(0);
        token.starts_line && token.column <= self.margin
    }

    /// At a token that can only begin a phrase, or at a `let`.
    pub(super) fn at_phrase_keyword(&self) -> bool {
        match self.peek(0) {
            "let" | "type" | "module" | "open" | "include" | "external" | "exception" | "#"
            | "[@@@" | "theorem" | "lemma" | "axiom" | "verify" | "instance" => true,
            _ => self.at_next_command(),
        }
    }

    /// At a command word that is also a legal name.
    pub(super) fn at_soft_command(&self) -> bool {
        matches!(self.peek(0), "eval" | "test" | "qcheck")
    }

    /// At such a word where it begins a phrase, although it could continue the one before.
    pub(super) fn at_next_command(&self) -> bool {
        (self.at_soft_command() && self.at_margin()) || (self.eval_is_keyword && self.at("eval"))
    }

    /// Moves from the start of a malformed phrase to the start of the next one. Brackets may be
    /// what is wrong, so layout ends it too; the parser had got as far as `failure`. False if
    /// something that was never closed may have hidden another phrase.
    pub(super) fn skip_phrase(&mut self, failure: usize, in_structure: bool) -> bool {
        let (mut nesting, mut has_passed_phrase) = (Nesting::default(), false);
        let mut open_blocks = 0usize;
        let start = self.position;
        while self.kind() != Kind::End {
            if self.position > start {
                let late = self.position >= failure;
                let is_goal = matches!(self.peek(0), "theorem" | "lemma" | "verify" | "instance");
                let is_next = if self.token(0).starts_line {
                    self.at_phrase_keyword() && self.at_margin()
                } else {
                    is_goal && self.position > failure && self.peek(1) == "("
                };
                let is_last = self.at(";;") || (self.at("end") && in_structure && late);
                let continues = self.at("let") && self.previous() == "in";
                if open_blocks == 0 && (is_last || (is_next && !continues)) {
                    break;
                }
                // At the failure itself, a keyword is more likely a misused name.
                let is_misused = self.position == failure && !self.token(0).starts_line;
                if late && !is_misused && self.is_past_phrase(&nesting) {
                    break;
                }
                has_passed_phrase |= self.at_new_phrase() || self.at("let");
            }
            if self.position > start || !self.at("let") {
                nesting.pass(self.peek(0));
            }
            match self.peek(0) {
                "struct" | "sig" | "object" => open_blocks += 1,
                "begin" if in_structure || open_blocks > 0 => open_blocks += 1,
                "end" => open_blocks = open_blocks.saturating_sub(1),
                _ => {}
            }
            self.advance();
        }
        nesting.is_closed() || !has_passed_phrase
    }

    fn previous(&self) -> &str {
        self.text_of(self.tokens[self.position.saturating_sub(1)])
    }
}
