//! Tells the driver when a name takes on a new meaning, since earlier goals keep the old one.

use std::mem::discriminant;

use certes_kernel::Theory;

use super::Run;
use crate::iml::driver::{Meant, Origin, Reach, Replacement};
use crate::iml::error::Span;
use crate::iml::scope::{Meaning, Module, Scope, Slot, Table, TypeName, Unusable, Value};
use crate::iml::source::Place;
use crate::iml::syntax::ast::Name;
use crate::iml::types::Type;

/// A name whose meaning is hidden.
struct Hidden {
    /// The name in scope through which it was reached: its own, or its outermost module's.
    root: Name,
    path: String,
    old: Meant,
    new: Meant,
    defined_at: Option<Place>,
    changes_labels: bool,
}

impl Run<'_> {
    /// Brings names into scope. Those of an `open` are not exported.
    pub(super) fn bind(&mut self, names: &Scope, span: Span, is_exported: bool) {
        if self.origin != Origin::Prelude {
            let mut hidden = Vec::new();
            let former: Vec<_> =
                names.modules.keys().flat_map(|name| self.former_modules(name)).collect();
            let environment = &self.state.environment;
            let layers =
                [&environment.scope].into_iter().chain(&former).chain([&environment.prelude]);
            compare(self.driver.theory(), &layers.collect::<Vec<_>>(), names, &[], &mut hidden);
            hidden.into_iter().for_each(|it| self.replace(it, span, is_exported));
        }
        self.state.environment.scope.extend(names);
        if is_exported {
            self.exports.extend(names);
        }
    }

    /// The modules that have had a name here, latest first, each alone in a scope. A member can be
    /// replaced by way of a module that lacks it. The present one is about to join them.
    fn former_modules(&mut self, name: &Name) -> Vec<Scope> {
        let qualified = self.qualified(name);
        let mut former = self.state.former_modules.get(&qualified).cloned().unwrap_or_default();
        let alone = |module: &Module| Scope {
            modules: Table::unit(name.clone(), Ok(module.clone())),
            ..Scope::default()
        };
        let scopes = former.iter().map(alone).collect();
        if let Some(Ok(present)) = self.state.environment.scope.modules.get(name) {
            former.push_front(present.clone());
            self.state.former_modules.insert(qualified, former);
        }
        scopes
    }

    fn replace(&mut self, hidden: Hidden, span: Span, is_exported: bool) {
        let Hidden { root, path, old, new, defined_at, changes_labels } = hidden;
        let is_prelude = defined_at.is_none_or(|it| it.source.path().starts_with("<prelude>"));
        let Scope { values, types, modules, .. } = &self.exports;
        let was_exported =
            values.contains_key(&root) || types.contains_key(&root) || modules.contains_key(&root);
        let reach = match &self.structure {
            Some(_) if is_exported && was_exported => Reach::Everywhere,
            Some(structure) => Reach::Within(structure.clone()),
            None if is_exported && !is_prelude => Reach::Everywhere,
            None => Reach::Main,
        };
        let (name, place) = (self.qualified(&path).to_string(), self.source.place(span));
        self.driver.replace(Replacement {
            name,
            place,
            old,
            new,
            reach,
            is_prelude,
            changes_labels,
        });
    }
}

/// Finds what `new` hides of the `layers`, of which the first hides the rest.
fn compare<'a>(
    theory: &Theory,
    layers: &[&'a Scope],
    new: &Scope,
    path: &[Name],
    into: &mut Vec<Hidden>,
) {
    let mut hide = |name: &Name, old, new, defined_at: &Option<Place>, changes_labels| {
        let (root, path) =
            (path.first().unwrap_or(name).clone(), [path, std::slice::from_ref(name)].concat());
        into.push(Hidden {
            root,
            path: path.join("."),
            old,
            new,
            defined_at: defined_at.clone(),
            changes_labels,
        });
    };
    for (name, slot) in &new.values {
        let Some(Ok(old)) = layers.iter().find_map(|it| it.values.get(name)) else { continue };
        let is_same = slot.as_ref().is_ok_and(|new| is_same_value(old, new));
        if !is_same && !matches!(old.meaning, Meaning::Primitive(_) | Meaning::Tactic(_)) {
            let changes_labels =
                slot.as_ref().is_ok_and(|new| !has_same_labels(&old.scheme.body, &new.scheme.body));
            let new = slot.as_ref().map_or(Meant::Other, |new| value(theory, new));
            hide(name, value(theory, old), new, &old.place, changes_labels);
        }
    }
    for (name, slot) in &new.types {
        let Some(Ok(old)) = layers.iter().find_map(|it| it.types.get(name)) else { continue };
        if !slot.as_ref().is_ok_and(|new| is_same_type(&old.scheme.body, &new.scheme.body)) {
            let new = slot.as_ref().map_or(Meant::Other, |new| datatype(theory, name, new));
            hide(name, datatype(theory, name, old), new, &old.place, false);
        }
    }
    for (name, slot) in &new.modules {
        let structure = |layer: &&'a Scope| match layer.modules.get(name)? {
            Ok(Module::Structure(old)) => Some(&**old),
            _ => None,
        };
        let olds: Vec<_> = layers.iter().filter_map(structure).collect();
        let Some(&old) = olds.first() else { continue };
        let path = [path, std::slice::from_ref(name)].concat();
        match slot {
            Ok(Module::Structure(new)) if std::ptr::eq(old, &**new) => {}
            Ok(Module::Structure(new)) => compare(theory, &olds, new, &path, into),
            Ok(Module::Functor(_)) => {}
            // The logic cannot see into a program's module, which may hold any of these names.
            Err(reason) => {
                let mut new = Scope::default();
                for old in &olds {
                    new.values.extend(unusable(&old.values, reason));
                    new.types.extend(unusable(&old.types, reason));
                    new.modules.extend(unusable(&old.modules, reason));
                }
                compare(theory, &olds, &new, &path, into);
            }
        }
    }
}

fn unusable<T: Clone>(table: &Table<T>, reason: &Unusable) -> Table<T> {
    table.keys().map(|name| (name.clone(), Slot::<T>::Err(reason.clone()))).collect()
}

pub(super) fn is_same_value(old: &Value, new: &Value) -> bool {
    let has_same_meaning = match (&old.meaning, &new.meaning) {
        (Meaning::Function(old), Meaning::Function(new)) => old == new,
        (Meaning::Inline(old), Meaning::Inline(new)) => {
            (&old.parameters, old.body) == (&new.parameters, new.body)
        }
        _ => false,
    };
    has_same_meaning && has_same_labels(&old.scheme.body, &new.scheme.body)
}

/// Wherever both types have a function.
pub(super) fn has_same_labels(old: &Type, new: &Type) -> bool {
    !matches!((old, new), (Type::Arrow(old, _), Type::Arrow(new, _)) if old != new)
        && old.children().iter().zip(new.children()).all(|(old, new)| has_same_labels(old, new))
}

fn is_same_type(old: &Type, new: &Type) -> bool {
    let has_same_head = match (old, new) {
        (Type::Parameter(old), Type::Parameter(new)) => old == new,
        (Type::Data(old, _), Type::Data(new, _)) => old == new,
        (Type::Arrow(old, _), Type::Arrow(new, _)) => old == new,
        _ => discriminant(old) == discriminant(new),
    };
    let (old, new) = (old.children(), new.children());
    has_same_head
        && old.len() == new.len()
        && old.iter().zip(new).all(|(old, new)| is_same_type(old, new))
}

pub(super) fn value(theory: &Theory, value: &Value) -> Meant {
    let function = value.function(theory).filter(|&it| *theory.function(it).name == *value.name);
    match function {
        Some(predicate) if value.is_theorem => Meant::Theorem(predicate),
        Some(function) => Meant::Function(function),
        None => Meant::Other,
    }
}

/// An abbreviation such as `int list` has no datatype of its own.
pub(super) fn datatype(theory: &Theory, name: &str, named: &TypeName) -> Meant {
    match named.scheme.body {
        Type::Data(of, _) if theory.datatype(of).name.rsplit('.').next() == Some(name) => {
            Meant::Datatype(of)
        }
        _ => Meant::Other,
    }
}
