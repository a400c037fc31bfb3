//! The answers to an editor's questions about a document.

use crate::document::Document;
use crate::positions::{self, Lines};
use certes_driver::Survey;
use certes_driver::complete::{self, Completion};
use certes_driver::questions;
use certes_driver::render::escape_lines;
use certes_frontend::iml::{Binding, BindingKind, Place, Reference, Report, Span};
use lsp_types::*;
use std::sync::Arc;

impl Document {
    fn reports(&self) -> impl Iterator<Item = &Report> {
        let reports = self.survey.iter().flat_map(Survey::reports);
        reports.filter(|report| Arc::ptr_eq(&report.place.source, &self.source))
    }

    /// The narrowest use or definition of a name at the position.
    fn reference(&mut self, position: Position) -> Option<Reference> {
        let offset = self.lines().offset(position) as u32;
        let covers = |span: Span| (span.start..=span.end).contains(&offset);
        let defined = |binding: &Binding| {
            let place =
                binding.definition.as_ref().filter(|it| Arc::ptr_eq(&it.source, &self.source))?;
            let (description, definition) = (binding.description.clone(), Some(place.clone()));
            Some(Reference { span: place.span, description, definition })
        };
        let reports = self.reports().filter(|report| covers(report.place.span));
        let references = reports
            .flat_map(|it| it.bindings.iter().filter_map(defined).chain(it.references.clone()));
        let narrowest =
            references.filter(|it| covers(it.span)).min_by_key(|it| it.span.range().len());
        narrowest.or_else(|| self.in_scope(offset))
    }

    /// For the names of types and modules, and for a phrase that has an error.
    fn in_scope(&mut self, offset: u32) -> Option<Reference> {
        let name = complete::name_at(self.source.text(), offset as usize);
        let mut path: Vec<_> = self.source.text()[name.clone()].split('.').collect();
        let last = path.pop().filter(|last| !last.is_empty())?;
        let binding =
            self.survey.as_mut()?.names(offset, &path).into_iter().find(|it| it.name == last)?;
        let Binding { description, definition, .. } = binding;
        Some(Reference { span: Span::new(name.start, name.end), description, definition })
    }

    fn is_global(&self, reference: &Reference) -> bool {
        reference.definition.as_ref().is_some_and(|place| {
            let mut bindings = self.reports().flat_map(|report| &report.bindings);
            !Arc::ptr_eq(&place.source, &self.source)
                || bindings.any(|it| it.definition.as_ref().is_some_and(|it| it.span == place.span))
        })
    }

    /// The type of a name, and below it the theorems about it, or the goals around a tactic.
    pub fn hover(&mut self, position: Position) -> Option<Hover> {
        let (offset, reference) = (self.lines().offset(position) as u32, self.reference(position));
        let name = reference.as_ref().and_then(|it| self.source.text().get(it.span.range()));
        let typed =
            name.zip(reference.as_ref()).map(|(name, it)| format!("{name} : {}", it.description));
        let name = name.filter(|_| reference.as_ref().is_some_and(|it| self.is_global(it)));
        let about = questions::at(self.survey.as_mut()?, &self.source, offset, name);
        let span = reference.map(|it| it.span).or(about.as_ref().and_then(|it| it.tactic))?;
        let parts: Vec<_> = typed.into_iter().chain(about.map(|it| it.text)).collect();
        let value = escape_lines(&parts.join("\n\n"));
        let contents =
            MarkedString::LanguageString(LanguageString { language: "iml".into(), value });
        Some(Hover {
            contents: HoverContents::Scalar(contents),
            range: Some(self.lines().range(span)),
        })
    }

    pub fn definition(&mut self, uri: &Uri, position: Position) -> Option<GotoDefinitionResponse> {
        let Place { source, span } = self.reference(position)?.definition?;
        let is_here = Arc::ptr_eq(&source, &self.source);
        let uri = if is_here { uri.clone() } else { positions::uri(source.path())? };
        Some(Location { uri, range: Lines::new(source.text()).range(span) }.into())
    }

    pub fn completions(&mut self, position: Position) -> Option<CompletionResponse> {
        let (offset, survey) = (self.lines().offset(position), self.survey.as_mut()?);
        let before = &self.source.text()[..offset];
        let (_, found) =
            complete::complete(before, false, |path| survey.names(offset as u32, path));
        let item = |Completion { label, kind, detail }| CompletionItem {
            label,
            kind: Some(kind.map_or(CompletionItemKind::KEYWORD, |kind| kinds(kind).0)),
            detail: (!detail.is_empty()).then_some(detail),
            ..CompletionItem::default()
        };
        Some(found.into_iter().map(item).collect::<Vec<_>>().into())
    }

    pub fn outline(&self) -> Option<DocumentSymbolResponse> {
        let (lines, mut symbols) = (self.lines(), Vec::<DocumentSymbol>::new());
        for report in self.reports() {
            // What lies inside a module has been reported just before it.
            let range = lines.range(report.place.span);
            let first_inner = symbols.partition_point(|symbol| symbol.range.start < range.start);
            let mut inner = Some(symbols.split_off(first_inner)).filter(|inner| !inner.is_empty());
            let is_own = |place: &&Place| {
                Arc::ptr_eq(&place.source, &self.source)
                    && report.place.span.range().contains(&place.span.range().start)
            };
            let mut symbol = |name: &str, kind, detail, selection_range| {
                #[expect(deprecated, reason = "the struct cannot be built without the field")]
                symbols.push(DocumentSymbol {
                    name: escape_lines(name),
                    detail,
                    kind,
                    range,
                    selection_range,
                    children: inner.take(),
                    tags: None,
                    deprecated: None,
                });
            };
            let is_listed =
                |it: &&Binding| !matches!(it.kind, BindingKind::Constructor | BindingKind::Field);
            for binding in report.bindings.iter().filter(is_listed) {
                let name =
                    binding.definition.as_ref().filter(is_own).map(|it| lines.range(it.span));
                if name.is_some() || binding.kind == BindingKind::Module {
                    let detail = Some(binding.description.clone());
                    symbol(&binding.name, kinds(binding.kind).1, detail, name.unwrap_or(range));
                }
            }
            if let (Some(name), []) = (&report.name, &report.bindings[..]) {
                symbol(name, SymbolKind::EVENT, None, range);
            }
        }
        Some(symbols.into())
    }

    pub fn inlay_hints(&self, range: Range) -> Option<Vec<InlayHint>> {
        let lines = self.lines();
        let hints = self.marks().filter_map(|mark| mark.inlay_hint(&lines));
        Some(hints.filter(|hint| (range.start..=range.end).contains(&hint.position)).collect())
    }

    /// Offers to put a goal's discovered lemmas into the source before it.
    pub fn code_actions(&self, uri: &Uri, range: Range) -> Option<CodeActionResponse> {
        let (lines, mut actions) = (self.lines(), Vec::new());
        let newline = if self.source.text().contains("\r\n") { "\r\n" } else { "\n" };
        for mark in self.marks().filter(|mark| !mark.lemmas.is_empty()) {
            let Range { start, end } = lines.range(mark.subject.span);
            if start.line > range.end.line || end.line < range.start.line {
                continue;
            }
            let gap = format!("{newline}{newline}{}", " ".repeat(start.character as usize));
            let lemmas =
                mark.lemmas.iter().map(|it| it.replace('\n', &gap[newline.len()..]) + &gap);
            let edit = TextEdit::new(Range::new(start, start), lemmas.collect());
            let title = match &mark.lemmas[..] {
                [only] => {
                    let words: Vec<_> = only.split_whitespace().collect();
                    escape_lines(&format!("Insert {}", words.join(" ")))
                }
                several => format!("Insert {} discovered lemmas", several.len()),
            };
            actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![mark.diagnostic(&lines)]),
                edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
                ..CodeAction::default()
            }));
        }
        Some(actions)
    }
}

fn kinds(kind: BindingKind) -> (CompletionItemKind, SymbolKind) {
    match kind {
        BindingKind::Value | BindingKind::Tactic => {
            (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION)
        }
        BindingKind::Theorem => (CompletionItemKind::EVENT, SymbolKind::EVENT),
        BindingKind::Constructor => (CompletionItemKind::CONSTRUCTOR, SymbolKind::CONSTRUCTOR),
        BindingKind::Field => (CompletionItemKind::FIELD, SymbolKind::FIELD),
        BindingKind::Type => (CompletionItemKind::STRUCT, SymbolKind::STRUCT),
        BindingKind::Module => (CompletionItemKind::MODULE, SymbolKind::MODULE),
        BindingKind::Signature => (CompletionItemKind::INTERFACE, SymbolKind::INTERFACE),
    }
}
