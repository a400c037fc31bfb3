//! Phrases in program mode. They are not elaborated, but the names that they bind hide the logic's.

use std::mem::replace;
use std::sync::Arc;

use super::{Run, unusable};
use crate::iml::error::{Error, Result, Span};
use crate::iml::scope::{Module, Scope, Slot, Table, Unusable};
use crate::iml::source::Place;
use crate::iml::syntax::ast::{Item, ItemKind, ModuleExpr, Path};

/// The names that a program's module holds, each unusable. A functor has those of its result.
#[derive(Clone, Default)]
pub(super) struct Outline {
    names: Scope,
    /// It may hold others too.
    is_partial: bool,
}

/// A phrase, by the address of its source and its start.
pub(super) type PhraseKey = (usize, u32);

fn key(place: &Place) -> PhraseKey {
    (Arc::as_ptr(&place.source).addr(), place.span.start)
}

impl Outline {
    fn unknown() -> Outline {
        Outline { names: Scope::default(), is_partial: true }
    }

    fn of(scope: &Scope, place: &Place) -> Outline {
        fn marked<T: Clone>(table: &Table<T>, place: &Place) -> Table<T> {
            let mark = |slot: &Slot<T>| match slot {
                Ok(_) => Slot::<T>::Err(Unusable::Program(place.clone())),
                Err(reason) => Err(reason.clone()),
            };
            table.iter().map(|(name, slot)| (name.clone(), mark(slot))).collect()
        }
        let names = Scope {
            values: marked(&scope.values, place),
            types: marked(&scope.types, place),
            constructors: marked(&scope.constructors, place),
            fields: marked(&scope.fields, place),
            modules: marked(&scope.modules, place),
            signatures: marked(&scope.signatures, place),
        };
        Outline { names, is_partial: false }
    }
}

impl Run<'_> {
    /// Gives the names that a program's phrase defines, and binds those that it opens.
    pub(super) fn skip(&mut self, item: &Item) -> Result<Scope> {
        let is_import = matches!(item.kind, ItemKind::Open(_) | ItemKind::Include(_));
        if is_import {
            self.prepare(&item.mentions);
        }
        let Outline { names, is_partial } = match &item.kind {
            // A program's `open` or `include` of a module of the logic holds for the logic too.
            ItemKind::Open(ModuleExpr::Path(path)) | ItemKind::Include(ModuleExpr::Path(path))
                if self.checker().structure(path).is_ok() =>
            {
                let names = Arc::unwrap_or_clone(self.checker().structure(path)?);
                Outline { names, is_partial: false }
            }
            _ => self.outline_item(item)?,
        };
        if is_partial {
            let message =
                "this program may replace names of the logic, and Certes cannot see which";
            let help = "put it before the definitions, or name what it holds by its module";
            self.warnings.push(Error::new(item.span, message).help(help));
        }
        if let ItemKind::Open(_) = item.kind {
            self.bind(&names, item.span, false);
            return Ok(Scope::default());
        }
        Ok(names)
    }

    /// What a phrase brings into scope.
    fn outline_item(&mut self, item: &Item) -> Result<Outline> {
        let place = self.source.place(item.span);
        let mut is_partial = false;
        match &item.kind {
            ItemKind::Open(module) | ItemKind::Include(module) => {
                return self.outline(module, item.span);
            }
            ItemKind::Module(_, module) => {
                let outline = self.outline(module, item.span)?;
                self.state.outlines.insert(key(&place), outline);
            }
            ItemKind::Malformed(..) if item.unparsed.has_unsure_end => {
                let message = "it is not clear where this program's phrase ends";
                let help = "close each bracket and `struct`, and give each inner `let` its `in`";
                return Err(Error::new(item.span, message).help(help));
            }
            ItemKind::Malformed(..) => is_partial = item.unparsed.opens_module,
            _ => {}
        }
        Ok(Outline { names: unusable(item, Unusable::Program(place)), is_partial })
    }

    /// Signatures are passed over, so this may hold names that the module hides.
    fn outline(&mut self, module: &ModuleExpr, span: Span) -> Result<Outline> {
        let outer = self.state.environment.scope.clone();
        let outline = self.deeper(span, |run| match module {
            ModuleExpr::Path(path) => run.outline_path(path, span),
            ModuleExpr::Structure(items) => run.outline_structure(items),
            ModuleExpr::Functor(functor) => {
                if let Some((parameter, _)) = &functor.parameter {
                    let unknown = Err(Unusable::Program(run.source.place(parameter.span)));
                    run.state.environment.scope.modules.insert(parameter.name.clone(), unknown);
                }
                run.outline(&functor.body, span)
            }
            ModuleExpr::Apply(inner, _) | ModuleExpr::Constrained(inner, _) => {
                run.outline(inner, span)
            }
        });
        self.state.environment.scope = outer;
        outline
    }

    fn outline_structure(&mut self, items: &[Item]) -> Result<Outline> {
        let mut whole = Outline::default();
        for item in items {
            let Outline { names, is_partial } = self.outline_item(item)?;
            self.state.environment.scope.extend(&names);
            if !matches!(item.kind, ItemKind::Open(_)) {
                whole.names.extend(&names);
                whole.is_partial |= is_partial;
            }
        }
        Ok(whole)
    }

    fn outline_path(&mut self, path: &Path, span: Span) -> Result<Outline> {
        let mut holder = self.state.environment.scope.clone();
        let mut outline = Outline::default();
        for (position, step) in path.modules.iter().chain([&path.last]).enumerate() {
            outline = match holder.modules.get(&step.name).cloned() {
                // The prelude's and OCaml's own modules hold no one's version of a model.
                None if position == 0 => return Ok(Outline::default()),
                None => return Ok(Outline::unknown()),
                Some(Ok(Module::Structure(scope))) => {
                    outline = Outline::of(&scope, &self.source.place(span));
                    holder = Arc::unwrap_or_clone(scope);
                    continue;
                }
                Some(Ok(Module::Functor(functor))) => {
                    self.expand(span)?;
                    self.state.environment.scope = functor.scope.clone();
                    let outer = replace(&mut self.source, functor.source.clone());
                    let body = ModuleExpr::Functor(functor.syntax.clone());
                    let outline = self.outline(&body, Span::default());
                    self.source = outer;
                    outline.map_err(|error| Error { span, ..error })?
                }
                Some(Err(Unusable::Program(place))) => {
                    self.state.outlines.get(&key(&place)).cloned().unwrap_or_else(Outline::unknown)
                }
                Some(Err(_)) => Outline::unknown(),
            };
            holder = outline.names.clone();
        }
        Ok(outline)
    }
}
