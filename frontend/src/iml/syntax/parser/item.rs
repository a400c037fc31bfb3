//! Phrases: definitions, goals, directives and expressions to evaluate.

use rustc_hash::FxHashSet;

use super::Parser;
use crate::iml::error::{Error, Result, Span};
use crate::iml::syntax::ast::{
    Attribute, Command, Expr, ExprKind, GoalItem, Identifier, Item, ItemKind, Mode, Name, Unparsed,
};
use crate::iml::syntax::lexer::{Kind, Token};

/// A phrase that means nothing, for the warnings of a file that is all comment.
fn documentation(span: Span) -> Item {
    let name = Identifier { name: "ocaml.text".into(), span };
    let kind = ItemKind::Directive(Attribute { name, payload: None, span });
    let (mentions, warnings) = (Vec::new(), Vec::new());
    Item { kind, span, mode: None, mentions, warnings, unparsed: Unparsed::default() }
}

/// The module of the prelude that brings the types of words, which their literals need too.
const WORDS: &str = "Machine_word";

impl Parser<'_> {
    /// Each of the lexer's `warnings` goes to the phrase that holds it, or else to a neighbour.
    pub(super) fn file(mut self, warnings: Vec<Error>) -> Vec<Item> {
        let mut items = Vec::new();
        while self.skip_separators() {
            items.push(self.item(false));
        }
        for warning in warnings {
            if items.is_empty() {
                items.push(documentation(warning.span));
            }
            let next = items.partition_point(|item| item.span.end <= warning.span.start);
            let position = next.min(items.len() - 1);
            items[position].warnings.push(warning);
        }
        items
    }

    /// The phrases of a `struct`, up to its `end`.
    pub(super) fn structure(&mut self) -> Result<Vec<Item>> {
        let (start, margin) = (self.position, self.margin);
        let mut items = Vec::new();
        while self.skip_separators() && !self.at("end") {
            items.push(self.item(true));
        }
        self.margin = margin;
        self.structures.insert(start, self.position);
        self.expect("end")?;
        Ok(items)
    }

    /// Skips `;;`. False at the end of the text.
    pub(super) fn skip_separators(&mut self) -> bool {
        while self.eat(";;") {}
        self.kind() != Kind::End
    }

    fn item(&mut self, in_structure: bool) -> Item {
        let (start, first) = (self.position, self.token(0));
        self.margin = first.column;
        let kind =
            self.nested(Self::whole_item).or_else(|error| self.opaque_program(start).ok_or(error));
        let mut unparsed = Unparsed::default();
        let kind = kind.unwrap_or_else(|error| {
            let failure = std::mem::replace(&mut self.position, start);
            self.margin = first.column;
            unparsed.opens_module = matches!(self.peek(0), "open" | "include");
            unparsed.has_unsure_end = !self.skip_phrase(failure, in_structure);
            unparsed.names = self.intended_names(start);
            ItemKind::Malformed(error, unparsed.names.first().cloned())
        });
        let tokens = self.own_tokens(start);
        let (mode, mentions) = (self.mode(&tokens), self.mentions(&tokens));
        // `System.use` is a program's call, but the file that it loads is read in the mode around it.
        let is_call =
            matches!(kind, ItemKind::Directive(_)) && !matches!(self.text_of(first), "#" | "[@@@");
        let mode = mode.filter(|_| !is_call);
        Item { kind, span: self.since(first.span), mode, mentions, warnings: Vec::new(), unparsed }
    }

    pub(super) fn whole_item(&mut self) -> Result<ItemKind> {
        let kind = self.item_kind()?;
        self.attributes("[@@")?;
        let ended = self.at_phrase_end() || matches!(kind, ItemKind::Directive(_));
        if ended { Ok(kind) } else { Err(self.unexpected("the end of the phrase")) }
    }

    pub(super) fn at_phrase_end(&self) -> bool {
        self.kind() == Kind::End
            || matches!(self.peek(0), ";;" | "end")
            || self.at_phrase_keyword()
            || self.at_soft_command()
            || (self.at_margin() && matches!(self.kind(), Kind::Invalid(_)))
    }

    fn item_kind(&mut self) -> Result<ItemKind> {
        if let Some(directive) = self.system_call() {
            return Ok(ItemKind::Directive(directive));
        }
        match self.peek(0) {
            "let" if !matches!(self.peek(1), "open" | "module") => self.let_item(),
            "type" => {
                self.advance();
                self.attributes("[@")?;
                let recursive = !self.eat("nonrec");
                Ok(ItemKind::Types { recursive, declarations: self.type_declarations()? })
            }
            "external" => self.external(),
            "module" | "open" | "include" => self.module_item(),
            "#" => Ok(ItemKind::Directive(self.directive()?)),
            "[@@@" => Ok(ItemKind::Directive(self.attribute()?)),
            "theorem" | "lemma" => self.named_goal(Command::Theorem),
            "axiom" => self.named_goal(Command::Axiom),
            "verify" => self.anonymous_goal(Command::Verify),
            "instance" => self.anonymous_goal(Command::Instance),
            _ if self.at_soft_command() => self.soft_command(),
            _ => Ok(ItemKind::Eval(self.statement()?)),
        }
    }

    fn let_item(&mut self) -> Result<ItemKind> {
        let start = self.advance().span;
        let mut group = self.bindings()?;
        if self.at("in") {
            let kind = ExprKind::Let(group, self.body_after_in()?);
            return Ok(ItemKind::Eval(self.expression_since(start, kind)));
        }
        let command = |attribute: &Attribute| match &*attribute.name.name {
            "imandra_theorem" | "imandra_lemma" => Some(Command::Theorem),
            "imandra_axiom" => Some(Command::Axiom),
            "imandra_verify" => Some(Command::Verify),
            "imandra_instance" => Some(Command::Instance),
            _ => None,
        };
        if let [only] = &group.bindings[..]
            && let Some(stated) = only.attributes.iter().find_map(command)
        {
            let mut binding = group.bindings.remove(0);
            binding.attributes.retain(|attribute| command(attribute).is_none());
            return Ok(ItemKind::Goal(GoalItem {
                command: stated,
                name: binding.pattern.variable(),
                claim: binding.value,
                attributes: binding.attributes,
            }));
        }
        Ok(ItemKind::Let(group))
    }

    fn external(&mut self) -> Result<ItemKind> {
        self.advance();
        let name = self.value_name()?;
        self.expect(":")?;
        let declared = self.type_expression()?;
        self.expect("=")?;
        let primitive = self.identifier(Kind::String, "a string")?;
        Ok(ItemKind::External(name, declared, primitive.name.trim_matches('"').into()))
    }

    fn named_goal(&mut self, command: Command) -> Result<ItemKind> {
        self.advance();
        let mut attributes = self.attributes("[@")?;
        // The oldest dialect writes `theorem[rw] name`.
        if self.eat("[") {
            let rules = self.separated(",", |parser| parser.identifier(Kind::Lower, "a rule"))?;
            let attribute = |name: Identifier| Attribute { span: name.span, name, payload: None };
            attributes.extend(rules.into_iter().map(attribute));
            self.expect("]")?;
        }
        let name = if self.eat("_") { None } else { Some(self.value_name()?) };
        let claim = self.definition_body()?;
        attributes.extend(self.attributes("[@@")?);
        Ok(ItemKind::Goal(GoalItem { command, name, claim, attributes }))
    }

    fn anonymous_goal(&mut self, command: Command) -> Result<ItemKind> {
        self.advance();
        let mut attributes = self.attributes("[@")?;
        while self.kind() == Kind::Label {
            let span = self.span();
            let option = self.argument()?;
            let name = Identifier { name: option.label.name().unwrap_or_default().into(), span };
            attributes.push(Attribute { name, payload: Some(option.value), span });
        }
        self.eat("@@");
        // The oldest dialect writes `verify _ x = e`.
        let mut claim = if self.eat("_") { self.definition_body()? } else { self.statement()? };
        // `verify f [@blast]` gives the hint to the goal, not to a subterm.
        while let Expr { kind: ExprKind::Attributed(inner, attribute), .. } = claim {
            attributes.push(*attribute);
            claim = *inner;
        }
        attributes.extend(self.attributes("[@@")?);
        Ok(ItemKind::Goal(GoalItem { command, name: None, claim, attributes }))
    }

    fn soft_command(&mut self) -> Result<ItemKind> {
        let start = self.position;
        let call = self.statement().map(|call| (call, self.position));
        self.position = start;
        let command = if self.eat("eval") {
            self.statement().map(ItemKind::Eval)
        } else {
            self.anonymous_goal(Command::Test)
        };
        match (command, call) {
            (Ok(command), Ok((call, end))) if end == self.position => {
                Ok(ItemKind::CommandOrCall(Box::new(command), call))
            }
            (Err(_), Ok((call, end))) if end > start + 1 => {
                self.position = end;
                Ok(ItemKind::Eval(call))
            }
            (command, _) => command,
        }
    }

    /// The tokens from `start` to the cursor, without those of inner phrases.
    fn own_tokens(&self, start: usize) -> Vec<Token> {
        let next = |index: &usize| Some(*self.structures.get(&(index + 1)).unwrap_or(&(index + 1)));
        let indices = std::iter::successors(Some(start), next);
        indices.take_while(|&index| index < self.position).map(|index| self.tokens[index]).collect()
    }

    /// The mode that an attribute gives a phrase. It is read from the tokens, because a program
    /// need not parse as IML.
    fn mode(&self, tokens: &[Token]) -> Option<Mode> {
        let mut open_structures = 0usize;
        for (index, pair) in tokens.windows(2).enumerate() {
            let is_own = |opening| opening == "[@@" || (opening == "[@" && index == 1);
            match (self.text_of(pair[0]), self.text_of(pair[1])) {
                ("struct" | "sig" | "begin", _) => open_structures += 1,
                ("end", _) => open_structures = open_structures.saturating_sub(1),
                (opening, "program") if is_own(opening) && open_structures == 0 => {
                    return Some(Mode::Program);
                }
                (opening, "logic") if is_own(opening) && open_structures == 0 => {
                    return Some(Mode::Logic);
                }
                _ => {}
            }
        }
        None
    }

    fn mentions(&self, tokens: &[Token]) -> Vec<Name> {
        let mut seen = FxHashSet::default();
        // Without one of these words, a capitalised name that no dot follows is a constructor.
        let is_module_word =
            |&token: &Token| matches!(self.text_of(token), "open" | "include" | "module");
        let has_bare_modules = tokens.iter().any(is_module_word);
        let is_qualifier =
            |token: &Token| self.text[token.span.end as usize..].trim_start().starts_with('.');
        let is_module =
            |token: &Token| token.kind == Kind::Upper && (has_bare_modules || is_qualifier(token));
        let mention = |token: &Token| match (token.kind, self.text_of(*token)) {
            (Kind::Operator, text) | (Kind::Lower, text @ "lnot") => Some(text),
            (Kind::Lower, "int32" | "int64" | "uint8" | "uint16" | "uint32" | "uint64") => {
                Some(WORDS)
            }
            (Kind::Number, text) => super::literal::word_suffix(text).map(|_| WORDS),
            (_, text) => is_module(token).then_some(text),
        };
        tokens
            .iter()
            .filter_map(mention)
            .filter(|&text| seen.insert(text))
            .map(Name::from)
            .collect()
    }
}
