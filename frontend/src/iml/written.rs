//! The goals that a text spells out and that reading it never stated.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::driver::Report;
use super::elaborate::{command_name, is_import};
use super::error::Span;
use super::source::{Place, Source};
use super::syntax::ast::{Item, ItemKind, ModuleExpr};
use super::syntax::{Kind, parse, tokenize};

/// A goal, or an import that may hold some, which gets no verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Skipped {
    pub place: Place,
    /// With its modules; or else its command.
    pub name: String,
    /// The functor around it, which nothing applies. With none, it is in program mode.
    pub functor: Option<String>,
}

/// Goes by the syntax of every file that the reports are of, and not by what elaboration chose to
/// look at, so that no way of leaving a goal out can go unseen.
pub fn skipped_goals(reports: &[Report]) -> Vec<Skipped> {
    let (mut sources, mut seen, mut is_program) =
        (Vec::new(), FxHashSet::default(), FxHashMap::default());
    for Report { place, is_program: skipped, .. } in reports {
        let identity = Arc::as_ptr(&place.source);
        if seen.insert(identity) {
            sources.push(&place.source);
        }
        // A functor's body is read at each application, and perhaps in either mode.
        *is_program.entry((identity, place.span.start)).or_default() |= *skipped;
    }
    let mut skipped = Vec::new();
    for source in sources {
        let mut walk = Walk { source, is_program: &is_program, skipped: &mut skipped };
        walk.items(&parse(source.text()), "", None);
    }
    skipped
}

struct Walk<'a> {
    source: &'a Arc<Source>,
    /// For each phrase that was read, by its source and its start.
    is_program: &'a FxHashMap<(*const Source, u32), bool>,
    skipped: &'a mut Vec<Skipped>,
}

impl Walk<'_> {
    /// `unread` is why these phrases were not read, if they were not: the name of a functor, or
    /// with `Some(None)` that they are part of a program.
    fn items(&mut self, items: &[Item], prefix: &str, unread: Option<Option<&str>>) {
        for item in items {
            let reason = match self.is_program.get(&(Arc::as_ptr(self.source), item.span.start)) {
                Some(true) => Some(None),
                Some(false) => None,
                None => Some(unread.flatten()),
            };
            match (&item.kind, reason) {
                (ItemKind::Module(name, module), _) => {
                    self.module(module, &format!("{prefix}{}.", name.name), reason);
                }
                (ItemKind::Open(module) | ItemKind::Include(module), _) => {
                    self.module(module, prefix, reason);
                }
                (kind, Some(functor)) => self.leaf(kind, item.span, prefix, functor),
                (_, None) => {}
            }
        }
    }

    fn module(&mut self, module: &ModuleExpr, prefix: &str, unread: Option<Option<&str>>) {
        match module {
            ModuleExpr::Path(_) => {}
            ModuleExpr::Structure(items) => self.items(items, prefix, unread),
            ModuleExpr::Functor(functor) => {
                let own = Some(Some(prefix.trim_end_matches('.')));
                self.module(&functor.body, prefix, unread.or(own));
            }
            ModuleExpr::Apply(functor, argument) => {
                self.module(functor, prefix, unread);
                self.module(argument, prefix, unread);
            }
            ModuleExpr::Constrained(inner, _) => self.module(inner, prefix, unread),
        }
    }

    fn leaf(&mut self, kind: &ItemKind, span: Span, prefix: &str, functor: Option<&str>) {
        let names = match kind {
            ItemKind::Goal(goal) => match &goal.name {
                Some(name) => vec![format!("{prefix}{}", name.name)],
                None => vec![command_name(goal.command).into()],
            },
            ItemKind::CommandOrCall(command, _) => {
                return self.leaf(command, span, prefix, functor);
            }
            ItemKind::Directive(directive) if is_import(directive) => {
                vec![self.source.place(span).text().into()]
            }
            // A program may be any OCaml, of which the parser reads only a part.
            ItemKind::Malformed(..) => goal_words(self.source.place(span).text()),
            _ => Vec::new(),
        };
        let (place, functor) = (self.source.place(span), functor.map(String::from));
        let skipped = |name| Skipped { place: place.clone(), name, functor: functor.clone() };
        self.skipped.extend(names.into_iter().map(skipped));
    }
}

/// The names of what looks like goals in a text that does not parse.
fn goal_words(text: &str) -> Vec<String> {
    let tokens = tokenize(text);
    let word = |position: usize| Some(&text[tokens.get(position)?.span.range()]);
    let is_name = |position: usize| tokens.get(position).is_some_and(|it| it.kind == Kind::Lower);
    let name = |position: usize| match word(position)? {
        _ if matches!(position.checked_sub(1).and_then(word), Some("let" | "rec" | ".")) => None,
        "theorem" | "lemma" | "axiom" if is_name(position + 1) => word(position + 1),
        command @ ("verify" | "instance") => Some(command),
        _ => None,
    };
    (0..tokens.len()).filter_map(name).map(String::from).collect()
}
