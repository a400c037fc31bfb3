//! One definition, with the edits that make OCaml of it.

use super::{Exporter, Result, Setting};
use crate::literals::{Dialect, attach_signs};
use crate::prelude::{CLASSIC, is_classic, native_module, primitive};
use crate::words::{self, Word};
use crate::{Domain, expressions, patterns, quantifiers};
use certes_frontend::iml::syntax::Kind;
use certes_frontend::iml::syntax::ast::*;
use certes_frontend::iml::{Diagnostic, Place, Source, Span};
use std::sync::Arc;

/// What the names of the prelude's `Z` and `Q` begin with, so that Zarith's stay in view.
const LOGIC: &str = "Logic_";

fn structures(module: &ModuleExpr) -> Vec<&[Item]> {
    match module {
        ModuleExpr::Path(_) => Vec::new(),
        ModuleExpr::Structure(items) => vec![items],
        ModuleExpr::Functor(functor) => structures(&functor.body),
        ModuleExpr::Apply(functor, argument) => {
            [structures(functor), structures(argument)].concat()
        }
        ModuleExpr::Constrained(inner, _) => structures(inner),
    }
}

fn has_attribute(binding: &Binding, name: &str) -> bool {
    binding.attributes.iter().any(|attribute| &*attribute.name.name == name)
}

impl Exporter<'_> {
    pub(super) fn definition(
        &mut self,
        source: &Arc<Source>,
        item: &Item,
        setting: Setting,
    ) -> Result<Option<String>> {
        let mut words = words::split(source.text(), item.span);
        let mut prefix = "";
        match &item.kind {
            ItemKind::Module(name, _)
                if setting.is_prelude && native_module(&name.name).is_some() =>
            {
                return Ok(native_module(&name.name));
            }
            ItemKind::External(_, ty, name) if !setting.is_program => {
                let signature = &source.text()[words[0].span.range().end..ty.span.range().end];
                return Ok(Some(primitive(signature, ty, name)));
            }
            ItemKind::Module(_, module) | ItemKind::Open(module) | ItemKind::Include(module) => {
                for items in structures(module) {
                    if let (Some(first), Some(last)) = (items.first(), items.last()) {
                        let text = self.structure(source, items, setting)?;
                        words::collapse(&mut words, first.span.to(last.span), &text);
                    }
                }
            }
            ItemKind::Let(group) => {
                for binding in &group.bindings {
                    self.owners.note(binding, group.recursive);
                    let errors = self.quantifiers(&mut words, source, &binding.value, setting)?;
                    self.errors.extend(errors);
                    self.binding(&mut words, binding);
                }
            }
            ItemKind::Goal(goal) if self.owners.are_opened_by(&goal.claim) => return Ok(None),
            // A closed claim would be evaluated when the program starts.
            ItemKind::Goal(GoalItem { name: Some(name), claim, .. }) if claim.is_function() => {
                self.quantifiers(&mut words, source, claim, setting)?;
                expressions::rewrite(&mut words, claim, self.prelude);
                words::collapse(
                    &mut words,
                    Span { start: item.span.start, end: name.span.start },
                    "let",
                );
            }
            ItemKind::Eval(expression) | ItemKind::CommandOrCall(_, expression)
                if setting.is_program =>
            {
                expressions::rewrite(&mut words, expression, self.prelude);
                prefix = ";;";
            }
            ItemKind::Goal(_) | ItemKind::Eval(_) | ItemKind::CommandOrCall(..) => return Ok(None),
            ItemKind::Malformed(..) => prefix = ";;",
            _ => {}
        }
        words::strip_attributes(&mut words);
        // The phrase that followed a final `;` may be left out, and a `let` must not take its place.
        if let Some(last) = words.last_mut().filter(|last| last.text == ";") {
            last.text.clear();
        }
        let is_script = |word: &Word| matches!(&*word.text, "[%" | "@>" | "@>|" | "@>>|");
        if !setting.is_program && words.iter().any(is_script) {
            return Ok(None);
        }
        // The body of an opaque definition is a program, which takes the logic's values.
        let is_opaque = matches!(&item.kind, ItemKind::Let(group)
            if group.bindings.iter().any(|binding| has_attribute(binding, "opaque")));
        let is_program = setting.is_program || is_opaque;
        self.qualify(&mut words, Setting { is_program, ..setting });
        match &item.kind {
            ItemKind::Module(name, _) if setting.is_prelude && matches!(&*name.name, "Z" | "Q") => {
                words::surround(&mut words, name.span, LOGIC, "");
            }
            ItemKind::Module(name, _) => _ = self.modules.insert(name.name.to_string()),
            _ => {}
        }
        let is_shadowed = self.modules.contains("Z") || self.modules.contains("Q");
        let dialect = Dialect {
            is_program,
            has_native_characters: setting.is_program,
            zarith: if is_shadowed { "Certes." } else { "" },
        };
        attach_signs(&mut words);
        patterns::rewrite(&mut words, dialect);
        dialect.rewrite(&mut words);
        Ok(Some(format!("{prefix}{}", words::join(&words))))
    }

    /// Gives the quantifiers in an expression their values, and an error for each that has none.
    fn quantifiers(
        &mut self,
        words: &mut [Word],
        source: &Source,
        expression: &Expr,
        setting: Setting,
    ) -> Result<Vec<Diagnostic>> {
        const BINDING: &str = "let values = ";
        let is_inside = |domain: &&Domain| {
            let Place { source: own, span } = &domain.place;
            own.path() == source.path() && expression.span.range().contains(&span.range().start)
        };
        let mut errors = Vec::new();
        for domain in self.domains.iter().filter(is_inside) {
            let mut values = None;
            if let Ok(list) = &domain.values {
                let text = format!("{BINDING}{}", quantifiers::unqualified(list));
                let text = self.file(&Source::new("", text), setting)?;
                values = text.trim().strip_prefix(BINDING).map(String::from);
            }
            if quantifiers::rewrite(words, expression, &domain.place, values.as_deref()) {
                errors.extend(domain.error());
            }
        }
        Ok(errors)
    }

    fn binding(&self, words: &mut Vec<Word>, binding: &Binding) {
        expressions::rewrite(words, &binding.value, self.prelude);
        let Some(name) = binding.pattern.variable() else { return };
        if is_classic(binding) {
            words::surround(words, name.span, "", CLASSIC);
        }
        let (mut body, mut takes_more) = (&binding.value, false);
        while let ExprKind::Function(_, inner) | ExprKind::Annotated(inner, _) = &body.kind {
            takes_more = matches!(&body.kind, ExprKind::Annotated(_, ty) if matches!(ty.kind, TypeKind::Arrow(..)));
            body = inner;
        }
        if has_attribute(binding, "opaque")
            && matches!(&body.kind, ExprKind::Tuple(parts) if parts.is_empty())
        {
            let call = format!("Certes.opaque {:?}", name.name);
            words::collapse(
                words,
                body.span,
                &if takes_more { format!("fun _ -> {call}") } else { call },
            );
        }
    }

    /// In the logic `Z` and `Q` are the prelude's. In a program they are Zarith's, `Int32` and
    /// `Int64` are OCaml's, and what the prelude's modules lack comes from OCaml's.
    fn qualify(&mut self, words: &mut [Word], setting: Setting) {
        for position in 0..words.len() {
            let text = |offset: isize| {
                position
                    .checked_add_signed(offset)
                    .and_then(|at| words.get(at))
                    .map_or("", |word| &word.text)
            };
            let is_module = words[position].kind == Kind::Upper
                && text(-1) != "."
                && (text(1) == "." || text(-1) == "open");
            let is_argument =
                text(-1) == "(" && text(1) == ")" && text(-2).starts_with(char::is_uppercase);
            let is_named = text(-1) == "include" || (text(-3), text(-1)) == ("module", "=");
            let is_word = matches!(text(0), "Int32" | "Int64");
            let is_module =
                is_module || is_word && (is_named || is_argument && words[0].text == "module");
            if !is_module || self.modules.contains(text(0)) {
                continue;
            }
            let is_value = words.get(position + 2).is_some_and(|word| word.kind == Kind::Lower);
            match (text(0), setting.is_program) {
                ("Z" | "Q", false) => words[position].text.insert_str(0, LOGIC),
                (_, true) if is_word => words[position].before.push_str("Stdlib."),
                (module, true) if is_value && self.prelude.hides(module, text(2)) => {
                    words[position].before.push_str("Stdlib.")
                }
                _ => {}
            }
        }
    }
}
