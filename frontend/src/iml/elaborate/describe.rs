//! The names in a scope, as an editor or a toplevel shows them.

use super::{Elaborator, prelude};
use crate::iml::check::{show_declaration, show_type};
use crate::iml::driver::{Binding, BindingKind};
use crate::iml::environment::first_constructor;
use crate::iml::scope::{Meaning, Module, Scope, Table};
use crate::iml::source::Place;
use crate::iml::syntax::ast::{Label, Name};
use crate::iml::types::Type;

fn usable<T>(table: &Table<T>) -> impl Iterator<Item = (&Name, &T)> {
    table.iter().filter_map(|(name, slot)| Some((name, slot.as_ref().ok()?)))
}

fn binding(name: &str, kind: BindingKind, description: String, place: Option<&Place>) -> Binding {
    Binding { name: name.into(), kind, description, definition: place.cloned() }
}

impl Elaborator {
    /// The names in the module at `path`, or with an empty path those in scope. A module of the
    /// prelude has none until it is loaded, by a phrase that mentions it or by [`Self::load`].
    pub fn completions(&self, path: &[&str]) -> Vec<Binding> {
        let mut scope = self.environment.prelude.clone();
        scope.extend(&self.environment.scope);
        for &name in path {
            let Some(Ok(Module::Structure(inner))) = scope.modules.get(name) else { return vec![] };
            scope = (**inner).clone();
        }
        let mut bindings = self.describe(&scope);
        let unloaded =
            prelude::modules().filter(|name| path.is_empty() && !scope.modules.contains_key(*name));
        bindings
            .extend(unloaded.map(|name| binding(name, BindingKind::Module, "module".into(), None)));
        bindings
    }

    pub(super) fn describe(&self, scope: &Scope) -> Vec<Binding> {
        let show = |ty: &Type| show_type(&self.environment, ty);
        let mut bindings = Vec::new();
        for (name, value) in usable(&scope.values) {
            let (kind, description) = match value.meaning {
                Meaning::Tactic(_) => (BindingKind::Tactic, "tactic".into()),
                _ if value.is_theorem => (BindingKind::Theorem, show(&value.scheme.body)),
                _ => (BindingKind::Value, show(&value.scheme.body)),
            };
            bindings.push(binding(name, kind, description, value.place.as_ref()));
        }
        for (name, named) in usable(&scope.types) {
            let declaration = show_declaration(&self.environment, name, &named.scheme);
            bindings.push(binding(name, BindingKind::Type, declaration, named.place.as_ref()));
        }
        let generic = |datatype| Type::generic(datatype, self.environment.datatype(datatype).arity);
        for (name, &constructor) in usable(&scope.constructors) {
            let (info, result) =
                (self.environment.constructor(constructor), generic(constructor.datatype));
            let ty = match &info.arguments[..] {
                [] => result,
                [only] => Type::arrow(Label::Positional, only.clone(), result),
                several => Type::arrow(Label::Positional, Type::Tuple(several.into()), result),
            };
            bindings.push(binding(name, BindingKind::Constructor, show(&ty), info.place.as_ref()));
        }
        for (name, records) in usable(&scope.fields) {
            let record =
                records.front().map(|&it| self.environment.constructor(first_constructor(it)));
            if let Some((record, position)) =
                record.and_then(|it| Some((it, it.position(name)? as usize)))
            {
                let (ty, place) = (&record.arguments[position], &record.fields[position].1);
                bindings.push(binding(name, BindingKind::Field, show(ty), Some(place)));
            }
        }
        for (name, module) in usable(&scope.modules) {
            let description =
                if matches!(module, Module::Functor(_)) { "functor" } else { "module" };
            bindings.push(binding(name, BindingKind::Module, description.into(), None));
        }
        for (name, _) in usable(&scope.signatures) {
            bindings.push(binding(name, BindingKind::Signature, "signature".into(), None));
        }
        bindings
    }
}
