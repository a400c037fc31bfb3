//! OCaml that files written for Imandra's toplevel hold among their logic: calls that load a file,
//! and the bodies of opaque definitions.

use super::Parser;
use super::extent::Nesting;
use crate::iml::error::Result;
use crate::iml::syntax::ast::{Attribute, Binding, Expr, ExprKind, Identifier, ItemKind};
use crate::iml::syntax::lexer::Kind;

impl Parser<'_> {
    /// `System.use "file"` and its kin, perhaps after `let () =`, as the directive of that name.
    pub(super) fn system_call(&mut self) -> Option<Attribute> {
        let (position, start) = (self.position, self.span());
        let call = self.loading_call();
        if call.is_none() {
            self.position = position;
        }
        call.map(|(name, path)| Attribute { name, payload: Some(path), span: self.since(start) })
    }

    fn loading_call(&mut self) -> Option<(Identifier, Expr)> {
        if self.eat("let") {
            let is_unit = self.eat("_") || (self.eat("(") && self.eat(")"));
            if !is_unit || !self.eat("=") {
                return None;
            }
        }
        if self.at("ignore") && self.peek(1) == "(" {
            self.advance();
        }
        if !self.at_system() {
            return None;
        }
        let mut call = self.application().ok()?;
        if self.eat("@@") {
            let path = self.simple_expression().ok()?;
            call = self.expression_since(call.span, super::expression::apply(call, path));
        }
        let ExprKind::Apply(function, mut arguments) = call.kind else { return None };
        let ExprKind::Name(function) = function.kind else { return None };
        // Options such as `~quiet` only tune what Imandra prints.
        arguments.retain(|argument| argument.label.name().is_none());
        let path = arguments.pop().filter(|_| arguments.is_empty())?.value;
        let loads = function.modules.len() == 1
            && matches!(
                &*function.last.name,
                "use" | "mod_use" | "import" | "require" | "require_use" | "require_mod_use"
            );
        // After a `;` the next such call is read as a phrase of its own.
        let continues = self.eat(";") && self.at_system();
        let is_whole = continues || self.at("[@@") || self.at_phrase_end();
        (loads && is_whole).then_some((function.last, path))
    }

    fn at_system(&self) -> bool {
        let ahead = usize::from(matches!(self.peek(0), "(" | "begin"));
        self.peek(ahead) == "System" && self.peek(ahead + 1) == "." && !self.defines_system
    }

    /// Reads a phrase that does not parse again from `start`, in case it is an opaque definition.
    pub(super) fn opaque_program(&mut self, start: usize) -> Option<ItemKind> {
        let failure = std::mem::replace(&mut self.position, start);
        self.skips_bodies = true;
        let item = if self.at("let") { self.nested(Self::whole_item).ok() } else { None };
        self.skips_bodies = false;
        let is_opaque =
            |binding: &Binding| binding.attributes.iter().any(|it| &*it.name.name == "opaque");
        let item = item.filter(
            |item| matches!(item, ItemKind::Let(group) if group.bindings.iter().all(is_opaque)),
        );
        if item.is_none() {
            self.position = failure;
        }
        item
    }

    /// Passes over the body of a definition, of which only the brackets must match.
    pub(super) fn skipped_body(&mut self) -> Result<Expr> {
        let (start, first, mut depth) = (self.span(), self.position, 0usize);
        let mut nesting = Nesting::default();
        loop {
            let text = if self.kind() == Kind::Reserved { self.peek(0) } else { "" };
            let begins_next = (self.at_margin() && (self.at_phrase_keyword() || text == "and"))
                || (nesting.is_closed() && (self.at_new_phrase() || text == "and"));
            let is_over = matches!(text, "[@@" | ";;" | "end") || begins_next;
            if depth == 0 && self.position > first && (is_over || self.kind() == Kind::End) {
                return Ok(self.expression_since(start, ExprKind::Hole));
            }
            let opens = text.starts_with(['(', '[', '{'])
                || matches!(text, "begin" | "struct" | "sig" | "object");
            let closes = text.ends_with([')', ']', '}']) || text == "end";
            let is_lost = matches!(self.kind(), Kind::End | Kind::Invalid(_)) || text == ";;";
            if is_lost || (begins_next && self.position > first) || (closes && depth == 0) {
                return Err(self.unexpected("an expression"));
            }
            depth = depth + usize::from(opens) - usize::from(closes);
            nesting.pass(self.peek(0));
            self.advance();
        }
    }
}
