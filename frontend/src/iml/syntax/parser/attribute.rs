//! Attributes (`[@@name e]`), directives (`#name e`) and extensions (`[%name e]`).

use super::Parser;
use crate::iml::error::Result;
use crate::iml::syntax::ast::{Attribute, Expr, ExprKind, Identifier};
use crate::iml::syntax::lexer::Kind;

/// The payload of any other attribute is skipped unread, since it may be any OCaml.
fn payload_matters(name: &str) -> bool {
    const NAMES: &[&str] = &[
        "adm",
        "apply",
        "by",
        "disable",
        "enable",
        "ensures",
        "expect",
        "import",
        "induct",
        "induct_term",
        "induct_unroll",
        "invariant",
        "max_induct",
        "measure",
        "mod_use",
        "require",
        "require_mod_use",
        "require_use",
        "requires",
        "skip_proofs",
        "timeout",
        "trace",
        "trigger",
        "unroll",
        "untrace",
        "upto",
        "upto_bound",
        "use",
    ];
    NAMES.contains(&name)
}

/// A call that ends in holes is a call that lacks those arguments.
fn without_last_holes(call: Expr) -> Expr {
    let ExprKind::Apply(function, mut arguments) = call.kind else { return call };
    while arguments.pop_if(|last| matches!(last.value.kind, ExprKind::Hole)).is_some() {}
    if arguments.is_empty() {
        *function
    } else {
        Expr { kind: ExprKind::Apply(function, arguments), span: call.span }
    }
}

impl Parser<'_> {
    /// Every attribute at the cursor that opens with `opening`.
    pub(super) fn attributes(&mut self, opening: &str) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while self.at(opening) {
            attributes.push(self.attribute()?);
        }
        Ok(attributes)
    }

    pub(super) fn attribute(&mut self) -> Result<Attribute> {
        let start = self.advance().span;
        let name = self.attribute_name()?;
        let mut payload = None;
        if payload_matters(&name.name) && !self.at("]") {
            payload = Some(self.expression()?);
            self.expect("]")?;
        } else {
            if &*name.name == "decomp" {
                payload = self.optional_payload();
            }
            self.skip_to_closing_bracket()?;
        }
        Ok(Attribute { name, payload, span: self.since(start) })
    }

    /// A payload that proofs do not need, so that a fault in it must not refuse the phrase.
    fn optional_payload(&mut self) -> Option<Expr> {
        let start = self.position;
        let payload = self.expression().ok().filter(|_| self.at("]"));
        if payload.is_none() {
            self.position = start;
        }
        payload
    }

    /// `#name argument`, which ends with its line.
    pub(super) fn directive(&mut self) -> Result<Attribute> {
        let start = self.advance().span;
        let name = self.attribute_name()?;
        let ended = |parser: &Self| {
            parser.token(0).starts_line || parser.at(";;") || parser.kind() == Kind::End
        };
        let mut payload = None;
        if !payload_matters(&name.name) {
            while !ended(self) {
                self.advance();
            }
        } else if !ended(self) {
            let mut parts = self.separated(",", Self::simple_expression)?;
            let span = self.since(parts[0].span);
            payload = match parts.len() {
                1 => parts.pop(),
                _ => Some(Expr { kind: ExprKind::Tuple(parts), span }),
            };
        }
        Ok(Attribute { name, payload, span: self.since(start) })
    }

    pub(super) fn extension(&mut self) -> Result<ExprKind> {
        let outer = std::mem::replace(&mut self.in_extension, true);
        let extension = self.extension_contents();
        self.in_extension = outer;
        extension
    }

    /// `[? at pattern]`. Certes seeks the argument by the lemma's own shape, so the pattern is unread.
    pub(super) fn hole(&mut self) -> Result<ExprKind> {
        self.advance();
        self.skip_to_closing_bracket().map(|()| ExprKind::Hole)
    }

    fn extension_contents(&mut self) -> Result<ExprKind> {
        self.advance();
        let name = self.attribute_name()?;
        let mut parts = Vec::new();
        match &*name.name {
            "have" => {
                if self.peek(1) == ":=" {
                    self.advance();
                    self.advance();
                }
                self.stop_at_by = true;
                let claim = self.expression();
                self.stop_at_by = false;
                parts.push(claim?);
                if self.eat("by") {
                    parts.push(self.expression()?);
                }
            }
            "let" => {
                parts.push(self.simple_expression()?);
                self.expect("=")?;
                parts.push(self.expression()?);
            }
            _ if self.at("]") => {}
            _ => parts.push(without_last_holes(self.expression()?)),
        }
        self.expect("]")?;
        Ok(ExprKind::Extension(name, parts))
    }

    fn attribute_name(&mut self) -> Result<Identifier> {
        let start = self.span();
        let parts = self.separated(".", |parser| {
            let word = parser.peek(0);
            if !word.starts_with(|first: char| first.is_ascii_alphabetic()) {
                return Err(parser.unexpected("a name"));
            }
            parser.advance();
            Ok(word)
        })?;
        Ok(Identifier { name: parts.join(".").into(), span: self.since(start) })
    }

    fn skip_to_closing_bracket(&mut self) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            match (self.kind(), self.peek(0)) {
                (Kind::End, _) => return Err(self.unexpected("`]`")),
                _ if self.at_margin() && self.at_phrase_keyword() => {
                    return Err(self.unexpected("`]`"));
                }
                (Kind::Reserved, "]" | "|]") => depth -= 1,
                (Kind::Reserved, text) if text.starts_with('[') => depth += 1,
                _ => {}
            }
            self.advance();
        }
        Ok(())
    }
}
