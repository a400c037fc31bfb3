//! What names stand for. The maps are persistent, so a copy of a scope costs nothing.

use std::sync::Arc;

use certes_kernel::{Constructor, Datatype, Function, Op, Term, Theory};
use imbl::{OrdMap, OrdSet, Vector};

use super::lower::Primitive;
use super::lower::obligations::Interface;
use super::source::{Place, Source};
use super::syntax::ast::{Expr, FunctorExpr, Name, SignatureExpr};
use super::types::Scheme;

pub type Map<K, V> = OrdMap<K, V>;
pub type Table<T> = Map<Name, Slot<T>>;

/// A name that cannot be used still hides older ones, so no later phrase means the wrong thing.
pub type Slot<T> = Result<T, Unusable>;

#[derive(Clone, Debug)]
pub enum Unusable {
    Refused(Place),
    Program(Place),
    /// `CX`, when there is none.
    NoCounterexample,
}

/// The names that a module holds, or that are in scope.
#[derive(Clone, Default)]
pub struct Scope {
    pub values: Table<Arc<Value>>,
    pub types: Table<Arc<TypeName>>,
    pub constructors: Table<Constructor>,
    /// The records that have a field, latest first.
    pub fields: Table<Vector<Datatype>>,
    pub modules: Table<Module>,
    pub signatures: Table<Arc<Deferred<SignatureExpr>>>,
}

impl Scope {
    /// Adds the names of `other`, which hide those already here.
    pub fn extend(&mut self, other: &Scope) {
        fn copy<T: Clone>(into: &mut Table<T>, from: &Table<T>) {
            if into.is_empty() {
                *into = from.clone();
            } else {
                into.extend(from.iter().map(|(name, slot)| (name.clone(), slot.clone())));
            }
        }
        copy(&mut self.values, &other.values);
        copy(&mut self.types, &other.types);
        copy(&mut self.constructors, &other.constructors);
        copy(&mut self.modules, &other.modules);
        copy(&mut self.signatures, &other.signatures);
        for (name, slot) in &other.fields {
            match slot {
                Ok(records) => records.iter().rev().for_each(|&it| self.add_field(name, it)),
                Err(_) => _ = self.fields.insert(name.clone(), slot.clone()),
            }
        }
    }

    pub fn add_field(&mut self, name: &Name, record: Datatype) {
        let known = self.fields.get(name).and_then(|slot| slot.as_ref().ok());
        let mut records = known.cloned().unwrap_or_default();
        if records.front() != Some(&record) {
            records.push_front(record);
        }
        self.fields.insert(name.clone(), Ok(records));
    }
}

#[derive(Clone)]
pub struct Value {
    /// With its modules.
    pub name: Name,
    pub scheme: Scheme,
    pub meaning: Meaning,
    pub is_theorem: bool,
    pub is_prelude: bool,
    /// The functions whose termination is only assumed, of itself and those that its text leads to.
    pub waived: OrdSet<Name>,
    pub place: Option<Place>,
    /// What the name means in classic Imandra, which a call with labels selects.
    pub classic: Option<Arc<Value>>,
    /// The recursive functions inside its definition, which `f.go` names.
    pub locals: Map<Name, Arc<Value>>,
    pub interface: Interface,
}

impl Value {
    pub fn new(name: Name, scheme: Scheme, meaning: Meaning, place: Option<Place>) -> Value {
        let (is_theorem, is_prelude, waived, classic, locals, interface) = Default::default();
        Value {
            name,
            scheme,
            meaning,
            is_theorem,
            is_prelude,
            waived,
            place,
            classic,
            locals,
            interface,
        }
    }

    /// The function that a hint means by this name: itself, or the one that it renames.
    pub fn function(&self, theory: &Theory) -> Option<Function> {
        match &self.meaning {
            Meaning::Function(function) => Some(*function),
            Meaning::Inline(template) => match theory.op(template.body) {
                Op::Call(function) => Some(function),
                _ => None,
            },
            Meaning::Primitive(_) | Meaning::Tactic(_) => None,
        }
    }
}

#[derive(Clone)]
pub enum Meaning {
    Function(Function),
    Primitive(Primitive),
    /// Each use is replaced by the body.
    Inline(Arc<Template>),
    Tactic(Arc<Deferred<Expr>>),
}

pub struct Template {
    pub parameters: Vec<Term>,
    pub body: Term,
    /// What stands for it when termination is checked, if `body` lacks calls that OCaml makes.
    pub twin: Option<Function>,
}

impl Template {
    pub fn new(parameters: Vec<Term>, body: Term) -> Template {
        Template { parameters, body, twin: None }
    }
}

pub struct TypeName {
    /// What it stands for, with abbreviations expanded.
    pub scheme: Scheme,
    pub place: Option<Place>,
}

#[derive(Clone)]
pub enum Module {
    Structure(Arc<Scope>),
    Functor(Arc<Deferred<FunctorExpr>>),
}

/// Syntax that is elaborated where it is used, with the names it had where it was written.
pub struct Deferred<T> {
    pub syntax: Arc<T>,
    pub scope: Scope,
    pub source: Arc<Source>,
}
