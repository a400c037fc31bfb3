//! Finding what a path names.

use std::sync::Arc;

use super::typed::Local;
use super::{Checker, habits};
use crate::iml::elaborate::prelude_modules;
use crate::iml::error::{Cause, Error, Result};
use crate::iml::limits;
use crate::iml::scope::{Module, Scope, Table, Unusable, Value};
use crate::iml::source::Place;
use crate::iml::syntax::ast::{Expr, ExprKind, Identifier, Path};
use crate::iml::types::Type;

pub enum Resolved {
    Local(Local),
    Global(Arc<Value>),
}

impl Checker<'_> {
    /// The scopes that an unqualified name is sought in, innermost first.
    pub(super) fn layers(&self) -> impl Iterator<Item = &Scope> {
        let opened = self.opened.iter().rev().map(|(_, module)| &**module);
        opened.chain([&self.scope, &self.environment.prelude])
    }

    /// What `path` names in the table that `table` selects. `what` is the kind of thing sought.
    pub fn find<T: Clone>(
        &self,
        path: &Path,
        what: &str,
        table: fn(&Scope) -> &Table<T>,
    ) -> Result<T> {
        let holder = self.holder(&path.modules)?;
        self.find_in(holder.as_deref(), &path.modules, &path.last, what, table)
    }

    fn find_in<T: Clone>(
        &self,
        holder: Option<&Scope>,
        modules: &[Identifier],
        name: &Identifier,
        what: &str,
        table: fn(&Scope) -> &Table<T>,
    ) -> Result<T> {
        let slot = match holder {
            Some(holder) => table(holder).get(&name.name),
            None => self.layers().find_map(|layer| table(layer).get(&name.name)),
        };
        if let Some(slot) = slot {
            return slot.clone().map_err(|reason| self.unusable(name, &reason));
        }
        let path = Path { modules: modules.to_vec(), last: name.clone() };
        let mut error =
            Error::new(path.span(), format!("unknown {what} `{path}`")).because(Cause::UnknownName);
        error.help = habits::unknown(what, &path.to_string());
        if what == "name" && modules.is_empty() && self.defining.contains(&name.name) {
            return Err(error.help("a function that calls itself is defined with `let rec`"));
        }
        if what == "module" && modules.is_empty() && habits::is_ocaml_library(&name.name) {
            let help = "this OCaml library is outside the logic: mark the phrase `[@@program]`";
            return Err(Error {
                help: error.help.or(Some(help.into())),
                cause: Cause::ProgramName,
                ..error
            });
        }
        if error.help.is_none() && self.environment.refusals < limits::SUGGESTIONS {
            let layers = holder.map_or_else(|| self.layers().collect(), |holder| vec![holder]);
            let globals = layers.into_iter().flat_map(|layer| table(layer).keys());
            let locals = self.trail.iter().map(|&local| &self.local(local).name);
            let locals = locals.filter(|_| holder.is_none() && what == "name");
            let unloaded = prelude_modules().filter(|_| holder.is_none() && what == "module");
            let mut candidates: Vec<&str> = unloaded.collect();
            candidates.extend(locals.chain(globals).map(|name| &**name));
            error.help = habits::similar(&name.name, candidates.into_iter())
                .or_else(|| holder.is_none().then(|| self.elsewhere(&name.name, table))?);
        }
        Err(error)
    }

    /// Points to a module that has the name.
    fn elsewhere<T>(&self, name: &str, table: fn(&Scope) -> &Table<T>) -> Option<String> {
        self.layers().flat_map(|layer| &layer.modules).find_map(|(module, slot)| match slot {
            Ok(Module::Structure(scope)) if table(scope).contains_key(name) => {
                Some(format!("did you mean `{module}.{name}`?"))
            }
            _ => None,
        })
    }

    fn unusable(&self, name: &Identifier, reason: &Unusable) -> Error {
        let at = |place: &Place| match Arc::ptr_eq(&place.source, &self.source) {
            true => format!("line {}", place.line()),
            false => format!("{}:{}", place.source.path().display(), place.line()),
        };
        let (why, help) = match reason {
            Unusable::Refused(place) => {
                (format!("its definition ({}) was refused", at(place)), "fix that error first")
            }
            Unusable::Program(place) => (
                format!("it is defined in program mode ({})", at(place)),
                "the logic can use only what is defined in logic mode",
            ),
            Unusable::NoCounterexample => (
                "no goal so far has a counterexample or an instance".to_owned(),
                "`CX` holds the values from the latest goal that was refuted or found",
            ),
        };
        let is_program = matches!(reason, Unusable::Program(_));
        Error::new(name.span, format!("`{}` cannot be used: {why}", name.name))
            .help(help)
            .because(if is_program { Cause::ProgramName } else { Cause::Other })
    }

    /// The module that `modules` leads to; none if there are none.
    fn holder(&self, modules: &[Identifier]) -> Result<Option<Arc<Scope>>> {
        let mut holder: Option<Arc<Scope>> = None;
        for (position, name) in modules.iter().enumerate() {
            let before = &modules[..position];
            match self.find_in(holder.as_deref(), before, name, "module", |scope| &scope.modules)? {
                Module::Structure(scope) => holder = Some(scope),
                Module::Functor(_) => return Err(unapplied(name)),
            }
        }
        Ok(holder)
    }

    pub fn module(&self, path: &Path) -> Result<Module> {
        self.find(path, "module", |scope| &scope.modules)
    }

    pub fn structure(&self, path: &Path) -> Result<Arc<Scope>> {
        match self.module(path)? {
            Module::Structure(scope) => Ok(scope),
            Module::Functor(_) => Err(unapplied(&path.last)),
        }
    }

    pub fn value(&self, path: &Path) -> Result<Resolved> {
        if let Some(local) = path.plain().and_then(|name| self.visible_local(name)) {
            return Ok(Resolved::Local(local));
        }
        self.find(path, "name", |scope| &scope.values).map(Resolved::Global)
    }

    /// The top-level value at `path`, if there is one. A miss costs no search for a suggestion.
    pub fn known_value(&self, path: &Path) -> Option<Arc<Value>> {
        let is_known = match self.holder(&path.modules).ok()? {
            Some(holder) => holder.values.contains_key(&path.last.name),
            None => self.is_bound(&path.last.name),
        };
        match is_known.then(|| self.value(path))? {
            Ok(Resolved::Global(value)) => Some(value),
            _ => None,
        }
    }

    /// What `f.go` means, if `f` is no record and has such a function inside it.
    pub fn local_function(&self, expression: &Expr) -> Option<Arc<Value>> {
        let ExprKind::Field(owner, name) = &expression.kind else { return None };
        let ExprKind::Name(owner) = &owner.kind else { return None };
        let (owner, name) = (self.known_value(owner)?, name.plain()?);
        let is_field = matches!(owner.scheme.body, Type::Data(datatype, _)
            if self.environment.datatype(datatype).is_record());
        owner.locals.get(name).filter(|_| !is_field).cloned()
    }

    /// Whether the name means anything, even something that cannot be used.
    pub fn is_bound(&self, name: &str) -> bool {
        self.visible_local(name).is_some() || self.layers().any(|it| it.values.contains_key(name))
    }

    fn visible_local(&self, name: &str) -> Option<Local> {
        let position = *self.visible.get(name)?.last()?;
        let mut later = self.opened.iter().rev().take_while(|(trail, _)| *trail > position);
        let hidden = later.any(|(_, module)| module.values.contains_key(name));
        (!hidden).then(|| self.trail[position])
    }
}

fn unapplied(functor: &Identifier) -> Error {
    Error::new(functor.span, format!("`{}` is a functor, and has no contents", functor.name))
        .help(format!("apply it first: `module M = {} (...)`", functor.name))
}
