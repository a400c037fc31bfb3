//! Hindley-Milner inference for one phrase. Expected types flow inwards, as in OCaml, to tell
//! apart constructors and fields of the same name.

mod annotation;
mod application;
mod binding;
mod caveats;
mod contract;
mod data;
mod display;
mod expression;
mod habits;
mod opaque;
mod pattern;
mod resolve;
pub mod typed;
mod unify;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::caveats::Caveats;
pub use self::contract::{Clause, is_clause};
use self::display::TypePrinter;
pub use self::display::{show_declaration, show_type};
pub use self::habits::similar;
pub use self::resolve::Resolved;
use self::typed::{Local, LocalInfo};
use self::unify::Mismatch;
pub use self::unify::Unifier;
use super::driver::Reference;
use super::environment::Environment;
use super::error::{Error, Result, Span};
use super::limits;
use super::scope::Scope;
use super::source::{Place, Source};
use super::syntax::ast::Name;
use super::types::{Scheme, TooLarge, Type};

pub struct Checker<'a> {
    pub environment: &'a Environment,
    /// The top-level names in force, which are others while a tactic's definition is read.
    pub scope: Scope,
    pub source: Arc<Source>,
    pub unifier: Unifier,
    /// What `'a` means, throughout the phrase.
    pub type_variables: FxHashMap<Name, Type>,
    /// Of the names that have been checked so far.
    pub caveats: Caveats,
    body: opaque::Body,
    /// The names of the `let`s, without `rec`, whose values are being checked.
    defining: Vec<Name>,
    locals: Vec<(LocalInfo, Polymorphism)>,
    /// The locals in scope, oldest first.
    trail: Vec<Local>,
    /// The positions in the trail that bind each name.
    visible: FxHashMap<Name, Vec<usize>>,
    /// Locally opened modules, each with the length of the trail when it was opened.
    opened: Vec<(usize, Arc<Scope>)>,
    /// How many type parameters the phrase's names have been given.
    arity: usize,
    references: Vec<Use>,
    contracts: FxHashMap<Local, Rc<contract::Contract>>,
}

/// Where a name is used, at what type, and where it is defined.
pub type Use = (Span, Type, Option<Place>);

enum Polymorphism {
    None,
    Function,
    /// A constant such as `[]`, which each use makes anew at its own type.
    Constant(binding::Constant),
}

/// A point to which local scope can be taken back.
#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    opened: usize,
}

impl<'a> Checker<'a> {
    pub fn new(environment: &'a Environment, source: &Arc<Source>) -> Self {
        Checker {
            environment,
            scope: environment.scope.clone(),
            source: source.clone(),
            unifier: Unifier::default(),
            type_variables: FxHashMap::default(),
            caveats: Caveats::default(),
            body: opaque::Body::Logic,
            defining: Vec::new(),
            locals: Vec::new(),
            trail: Vec::new(),
            visible: FxHashMap::default(),
            opened: Vec::new(),
            arity: 0,
            references: Vec::new(),
            contracts: FxHashMap::default(),
        }
    }

    pub fn latest_named(&self, name: &str) -> Option<&LocalInfo> {
        self.locals.iter().rev().map(|(info, _)| info).find(|info| *info.name == *name)
    }

    pub fn local(&self, local: Local) -> &LocalInfo {
        &self.locals[local.0 as usize].0
    }

    /// A variable that is not yet in scope.
    pub fn new_local(&mut self, name: Name, ty: Type, span: Span) -> Local {
        self.locals.push((LocalInfo { name, ty, span }, Polymorphism::None));
        Local(self.locals.len() as u32 - 1)
    }

    pub fn reveal(&mut self, local: Local) {
        let name = self.local(local).name.clone();
        self.visible.entry(name).or_default().push(self.trail.len());
        self.trail.push(local);
    }

    pub fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), opened: self.opened.len() }
    }

    pub fn restore(&mut self, mark: Mark) {
        self.opened.truncate(mark.opened);
        for local in self.trail.split_off(mark.trail) {
            let name = &self.locals[local.0 as usize].0.name;
            self.visible.get_mut(name).and_then(Vec::pop);
        }
    }

    /// Runs `job`, then forgets the names that it brought into scope.
    fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.mark();
        let result = job(self);
        self.restore(mark);
        result
    }

    pub fn open(&mut self, module: Arc<Scope>) {
        self.opened.push((self.trail.len(), module));
    }

    pub fn head(&self, ty: &Type) -> Type {
        self.unifier.head(ty).clone()
    }

    pub fn is_function(&self, ty: &Type) -> bool {
        matches!(self.unifier.head(ty), Type::Arrow(..))
    }

    pub fn instantiate(&mut self, scheme: &Scheme) -> Type {
        scheme.body.substitute(&self.unifier.several(scheme.arity))
    }

    /// The type of a top-level name. From here on its variables equal only themselves.
    pub fn quantify(&mut self, ty: &Type, span: Span) -> Result<Scheme> {
        let body = self.unifier.quantify(ty, &mut self.arity).map_err(too_large(span))?;
        Ok(Scheme { arity: self.arity, body })
    }

    /// Lets the variables that `quantify` fixed be inferred again.
    pub fn release(&mut self) {
        self.unifier.release();
        self.arity = 0;
    }

    pub fn show(&self, ty: &Type) -> String {
        TypePrinter::new(self.environment, &self.unifier).show(ty)
    }

    /// Requires the expression at `span`, of type `found`, to have the type `expected`.
    pub fn expect(&mut self, span: Span, found: &Type, expected: &Type) -> Result<()> {
        self.expect_of("this expression", span, found, expected)
    }

    pub fn expect_of(
        &mut self,
        what: &str,
        span: Span,
        found: &Type,
        expected: &Type,
    ) -> Result<()> {
        let Err(mismatch) = self.unifier.unify(found, expected) else { return Ok(()) };
        let mut printer = TypePrinter::new(self.environment, &self.unifier);
        let (has, needs) = (printer.show(found), printer.show(expected));
        let mut error = Error::new(span, format!("{what} has type {has}, but {needs} is expected"));
        error.help = match mismatch {
            Mismatch::TooLarge => return Err(too_large(span)(TooLarge)),
            Mismatch::Cyclic => Some("no type can contain itself".into()),
            Mismatch::Different if has == "Float.t" || needs == "Float.t" => {
                Some(habits::FLOAT.into())
            }
            Mismatch::Different
                if has.ends_with(" option")
                    && !needs.ends_with(" option")
                    && !has.contains("->") =>
            {
                Some(habits::OPTION.into())
            }
            Mismatch::Different if has == needs => {
                Some("these are different types of one name: one hides the other".into())
            }
            Mismatch::Different => habits::word_mismatch(&has, &needs)
                .or_else(|| habits::mismatch(&self.head(found), &self.head(expected))),
        };
        Err(error)
    }

    fn refer(&mut self, span: Span, ty: &Type, definition: Option<&Place>) {
        if self.environment.record_references {
            self.references.push((span, ty.clone(), definition.cloned()));
        }
    }

    fn refer_to_local(&mut self, span: Span, ty: &Type, local: Local) {
        if self.environment.record_references {
            self.refer(span, ty, Some(&self.source.place(self.local(local).span)));
        }
    }

    pub fn reference_count(&self) -> usize {
        self.references.len()
    }

    /// Drops the later references, made in syntax whose spans mean nothing in this phrase.
    pub fn forget_references(&mut self, count: usize) {
        self.references.truncate(count);
    }

    pub fn take_uses(&mut self) -> Vec<Use> {
        std::mem::take(&mut self.references)
    }

    pub fn describe_uses(&self, uses: &[Use]) -> Vec<Reference> {
        let describe = |(span, ty, definition): &Use| Reference {
            span: *span,
            description: self.show(ty),
            definition: definition.clone(),
        };
        uses.iter().map(describe).collect()
    }
}

fn too_large(span: Span) -> impl Fn(TooLarge) -> Error {
    move |_| Error::limit(span, "parts in a type", limits::TYPE_SIZE)
}
