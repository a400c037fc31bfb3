//! The goals that a text spells out and that reading it never stated.

use std::fmt;
use std::sync::Arc;

use certes_base::escape;
use rustc_hash::{FxHashMap, FxHashSet};

use super::driver::Report;
use super::elaborate::{command_name, is_import};
use super::error::Span;
use super::source::{Place, Source};
use super::syntax::ast::{Binding, Item, ItemKind, ModuleExpr};
use super::syntax::{Kind, parse, tokenize};

/// A goal, or an import that may hold some, which gets no verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Skipped {
    pub place: Place,
    /// With its modules; or else its command.
    pub name: String,
    pub omission: Omission,
}

/// Why a goal is not stated. It displays as a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Omission {
    Program,
    /// Nothing applies the functor around it. The name is empty if that has none.
    Functor(String),
    /// It comes after SMT-LIB's `exit`.
    Exit,
}

impl fmt::Display for Omission {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program => write!(out, "it is skipped, in program mode"),
            Self::Functor(name) if name.is_empty() => write!(out, "its functor is never applied"),
            Self::Functor(name) => write!(out, "the functor {} is never applied", escape(name)),
            Self::Exit => write!(out, "it is skipped, as it comes after `exit`"),
        }
    }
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
    /// `unread` is why these phrases were not read, if they were not.
    fn items(&mut self, items: &[Item], prefix: &str, unread: Option<&Omission>) {
        for item in items {
            let reason = match self.is_program.get(&(Arc::as_ptr(self.source), item.span.start)) {
                Some(true) => Some(&Omission::Program),
                Some(false) => None,
                None => unread.or(Some(&Omission::Program)),
            };
            match (&item.kind, reason) {
                (ItemKind::Module(name, module), _) => {
                    self.module(module, &format!("{prefix}{}.", name.name), reason);
                }
                (ItemKind::Open(module) | ItemKind::Include(module), _) => {
                    self.module(module, prefix, reason);
                }
                (kind, Some(omission)) => self.leaf(kind, item.span, prefix, omission),
                (_, None) => {}
            }
        }
    }

    fn module(&mut self, module: &ModuleExpr, prefix: &str, unread: Option<&Omission>) {
        match module {
            ModuleExpr::Path(_) => {}
            ModuleExpr::Structure(items) => self.items(items, prefix, unread),
            ModuleExpr::Functor(functor) => {
                let own = Omission::Functor(prefix.trim_end_matches('.').into());
                self.module(&functor.body, prefix, unread.or(Some(&own)));
            }
            ModuleExpr::Apply(functor, argument) => {
                self.module(functor, prefix, unread);
                self.module(argument, prefix, unread);
            }
            ModuleExpr::Constrained(inner, _) => self.module(inner, prefix, unread),
        }
    }

    fn leaf(&mut self, kind: &ItemKind, span: Span, prefix: &str, omission: &Omission) {
        let names = match kind {
            ItemKind::Goal(goal) => match &goal.name {
                Some(name) => vec![format!("{prefix}{}", name.name)],
                None => vec![command_name(goal.command).into()],
            },
            ItemKind::Let(group) => {
                let is_promised =
                    |it: &&Binding| it.attributes.iter().any(|it| &*it.name.name == "ensures");
                let names = group
                    .bindings
                    .iter()
                    .filter(is_promised)
                    .filter_map(|it| it.pattern.variable());
                names.map(|name| format!("{prefix}{}.ensures", name.name)).collect()
            }
            ItemKind::CommandOrCall(command, _) => {
                return self.leaf(command, span, prefix, omission);
            }
            ItemKind::Directive(directive) if is_import(directive) => {
                vec![self.source.place(span).text().into()]
            }
            // A program may be any OCaml, of which the parser reads only a part.
            ItemKind::Malformed(..) => goal_words(self.source.place(span).text()),
            _ => Vec::new(),
        };
        let place = self.source.place(span);
        let skipped = |name| Skipped { place: place.clone(), name, omission: omission.clone() };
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
