//! Holds each symbol's name to what is exported under it. A definition inside `open struct .. end`,
//! a functor's argument or a signature, or in a file that is imported under another name, is called
//! `M.f` in every statement, though a user of `M.f` may get something else.

use std::sync::Arc;

use certes_kernel::{Shape, Theory};
use imbl::Vector;
use rustc_hash::FxHashSet;

use super::Run;
use super::replacement::{datatype, has_same_labels, is_same_value, value};
use crate::iml::driver::{Meant, Origin, Reach, Replacement};
use crate::iml::scope::{Map, Meaning, Module, Scope, Slot, Table, Unusable, Value};
use crate::iml::source::Place;
use crate::iml::syntax::ast::Name;
use crate::iml::types::Type;

/// A definition whose name is not yet known to mean anything else.
#[derive(Clone)]
pub(super) struct Named {
    /// Its modules, as in `A.B.`.
    prefix: Name,
    name: Name,
    symbol: Symbol,
}

#[derive(Clone)]
enum Symbol {
    Value(Arc<Value>),
    Datatype(Meant),
}

/// What the phrases at the top level have left.
#[derive(Clone, Default)]
pub(super) struct TopLevel {
    /// What an importer gets, which has nothing of an `open`.
    exports: Scope,
    /// By the first part of their names.
    named: Map<Name, Vector<Named>>,
}

impl Run<'_> {
    /// Notes what a phrase with no others inside it has defined.
    pub(super) fn note_names(&mut self, defined: &Scope) {
        if self.origin == Origin::Prelude {
            return;
        }
        let (theory, prefix) = (&*self.driver.theory(), Name::from(&*self.prefix));
        let values = defined.values.iter().filter_map(|(name, slot)| {
            let value = slot.as_ref().ok()?;
            let is_term = matches!(value.meaning, Meaning::Function(_) | Meaning::Inline(_));
            is_term.then(|| (name, Symbol::Value(value.clone())))
        });
        let types = defined.types.iter().filter_map(|(name, slot)| {
            let meant = datatype(theory, name, slot.as_ref().ok()?);
            (meant != Meant::Other).then_some((name, Symbol::Datatype(meant)))
        });
        for (name, symbol) in values.chain(types) {
            self.named.push(Named { prefix: prefix.clone(), name: name.clone(), symbol });
        }
    }

    /// Ends a structure, before which `older` names had been noted.
    pub(super) fn compare_exports(&mut self, older: usize, exports: &Scope, place: &Place) {
        for named in self.named.split_off(older) {
            // What an import has brought is named from the top, wherever the import stands.
            let modules = named.prefix.strip_prefix(&self.prefix).unwrap_or(&named.prefix);
            match replacement(self.driver.theory(), &named, modules, exports, place) {
                Some(replacement) => self.driver.replace(replacement),
                None => self.named.push(named),
            }
        }
    }

    /// Ends a phrase at the top level. Any of them may be the last.
    pub(super) fn compare_top_level(&mut self, defined: &Scope, place: &Place) {
        let top = &mut self.state.top_level;
        top.exports.extend(defined);
        let roots = defined.values.keys().chain(defined.types.keys()).chain(defined.modules.keys());
        let mut affected: Vec<_> = roots.filter_map(|it| top.named.remove(it)).flatten().collect();
        affected.append(&mut self.named);
        for named in affected {
            match replacement(self.driver.theory(), &named, &named.prefix, &top.exports, place) {
                Some(replacement) => self.driver.replace(replacement),
                None => {
                    let root = named.prefix.split_once('.').map_or(&*named.name, |(root, _)| root);
                    top.named.entry(root.into()).or_default().push_back(named);
                }
            }
        }
    }
}

/// What `exports` has in the place of a definition, at the path `modules`, if that is another thing.
fn replacement(
    theory: &Theory,
    named: &Named,
    modules: &str,
    exports: &Scope,
    otherwise_at: &Place,
) -> Option<Replacement> {
    let unusable = |reason| match reason {
        Unusable::Program(place) | Unusable::Refused(place) => (Meant::Other, Some(place)),
        Unusable::NoCounterexample => (Meant::Other, None),
    };
    let mut changes_labels = false;
    let (old, (new, place)) = match &named.symbol {
        Symbol::Value(old) => match find(exports, modules, &named.name, |it| &it.values)? {
            Ok(new) if is_same_value(old, &new) => return None,
            Ok(new) => {
                changes_labels = !has_same_labels(&old.scheme.body, &new.scheme.body);
                (value(theory, old), (value(theory, &new), new.place.clone()))
            }
            Err(reason) => (value(theory, old), unusable(reason)),
        },
        &Symbol::Datatype(old) => match find(exports, modules, &named.name, |it| &it.types)? {
            // A functor's `type t = X.t list` is, and its lemmas about `X.t` mislead nobody.
            Ok(new) if is_made_of(theory, &new.scheme.body, old) => return None,
            Ok(new) => (old, (datatype(theory, &named.name, &new), new.place.clone())),
            Err(reason) => (old, unusable(reason)),
        },
    };
    Some(Replacement {
        name: format!("{}{}", named.prefix, named.name),
        place: place.unwrap_or_else(|| otherwise_at.clone()),
        old,
        new,
        reach: Reach::Exported,
        is_prelude: false,
        changes_labels,
    })
}

/// The logic cannot see into a program's module, which may hold any name.
fn find<T: Clone>(
    mut scope: &Scope,
    modules: &str,
    name: &Name,
    table: fn(&Scope) -> &Table<T>,
) -> Option<Slot<T>> {
    for module in modules.split_terminator('.') {
        match scope.modules.get(module)? {
            Ok(Module::Structure(inner)) => scope = inner,
            Ok(Module::Functor(_)) => return None,
            Err(reason) => return Some(Err(reason.clone())),
        }
    }
    table(scope).get(name).cloned()
}

/// Whether a type is made of the datatype, through any others.
fn is_made_of(theory: &Theory, ty: &Type, part: Meant) -> bool {
    let (mut written, mut datatypes) = (vec![ty], Vec::new());
    while let Some(ty) = written.pop() {
        if let Type::Data(datatype, _) = ty {
            datatypes.push(*datatype);
        }
        written.extend(ty.children());
    }
    let (mut fields, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(datatype) = datatypes.pop() {
        if Meant::Datatype(datatype) == part {
            return true;
        }
        fields.extend(theory.variants(datatype).iter().flat_map(|it| &it.fields).map(|it| it.ty));
        while let Some(field) = fields.pop() {
            match theory.shape(field) {
                _ if !seen.insert(field) => {}
                Shape::Data(inner, arguments) => {
                    datatypes.push(*inner);
                    fields.extend(arguments);
                }
                Shape::Arrow(parts) => fields.extend(parts),
                _ => {}
            }
        }
    }
    false
}
