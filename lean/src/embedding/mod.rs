//! How the logic's types and terms stand in Lean.
//!
//! Proofs speak of a term in one way, [`Embedding::term`], in which every formula is a `Bool` and
//! every operator one function. That commutes with substitution, so the kernel mostly compares
//! terms that are the same. What people read is in `reading`, with a proof that it is equal.

mod constructors;
mod datatypes;
mod equation;
mod lemmas;
mod locals;
mod terms;

pub use datatypes::{Decision, Kind, Rendering};
pub use equation::Equation;
pub use lemmas::Constant;
pub use locals::{Class, Local, Open, Parameter};
pub use terms::{Head, Operator};

use crate::Result;
use crate::expression::{Expression, Expressions};
use crate::names::Names;
use certes_kernel::*;
use rustc_hash::FxHashMap;
use std::cell::{Ref, RefCell, RefMut};
use std::collections::BTreeSet;
use std::hash::Hash;

/// Results that are worked out once, where working out one may ask for another.
pub struct Memo<K, V>(RefCell<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn get(&self, key: &K) -> Option<V> {
        self.0.borrow().get(key).cloned()
    }

    pub fn set(&self, key: K, value: V) -> V {
        self.0.borrow_mut().insert(key, value.clone());
        value
    }

    pub fn get_or(&self, key: K, make: impl FnOnce() -> V) -> V {
        self.get(&key).unwrap_or_else(|| self.set(key, make()))
    }

    pub fn try_get_or(&self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        self.get(&key).map_or_else(|| Ok(self.set(key, make()?)), Ok)
    }

    fn clear(&self) {
        self.0.take();
    }
}

/// What the assumptions could notice of the things that the logic leaves open.
#[derive(Clone, Default)]
pub struct Freedom {
    /// These are parameters, and the others take Lean's values. With no set, all are parameters.
    pub open: Option<BTreeSet<Open>>,
    /// Whether an opaque function may depend on the sizes of its type arguments.
    pub sized: bool,
}

pub struct Embedding {
    pub lean: Expressions,
    pub names: RefCell<Names>,
    /// The equations of functions. Those of ordinary definitions are here from the start.
    pub laws: Memo<Function, Constant>,
    theory: RefCell<Theory>,
    freedom: Freedom,
    datatypes: Vec<Rendering>,
    locals: locals::Locals,
    heads: Memo<Function, Head>,
    types: Memo<Type, Expression>,
    terms: Memo<Term, Expression>,
    helpers: Memo<constructors::Helper, Constant>,
    /// The datatypes whose equality some definition may have to decide.
    compared: Memo<Datatype, ()>,
    /// Lemmas that go into the file even if nothing uses them.
    roots: RefCell<Vec<Expression>>,
}

impl Embedding {
    /// No variable of the theory may have a name that starts with `unused`.
    pub fn new(theory: Theory, mut names: Names, freedom: Freedom, unused: &str) -> Self {
        Self {
            lean: Expressions::default(),
            datatypes: datatypes::renderings(&theory, &mut names),
            names: RefCell::new(names),
            theory: RefCell::new(theory),
            freedom,
            laws: Memo::default(),
            locals: locals::Locals::new(unused),
            heads: Memo::default(),
            types: Memo::default(),
            terms: Memo::default(),
            helpers: Memo::default(),
            compared: Memo::default(),
            roots: RefCell::default(),
        }
    }

    /// The command that gives the lemmas to Lean's kernel.
    pub fn finish(self) -> String {
        crate::stream::lemmas(&self.lean.into_table(), &self.roots.into_inner())
    }

    pub fn theory(&self) -> Ref<'_, Theory> {
        self.theory.borrow()
    }

    pub fn theory_mut(&self) -> RefMut<'_, Theory> {
        self.theory.borrow_mut()
    }

    pub fn node(&self, term: Term) -> Node {
        self.theory().node(term).clone()
    }

    pub fn op(&self, term: Term) -> Op {
        self.theory().op(term)
    }

    pub fn args(&self, term: Term) -> Vec<Term> {
        self.theory().args(term).to_vec()
    }

    pub fn type_of(&self, term: Term) -> Type {
        self.theory().type_of(term)
    }

    pub fn shape(&self, ty: Type) -> Shape {
        self.theory().shape(ty).clone()
    }

    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        self.theory().subterms(roots)
    }

    pub fn variables(&self, roots: &[Term]) -> Vec<Term> {
        let mut terms = self.subterms(roots);
        terms.retain(|&term| matches!(self.op(term), Op::Variable(_)));
        terms
    }

    pub fn make(&self, op: Op, args: &[Term], ty: Type) -> Result<Term> {
        Ok(self.theory_mut().term(op, args, ty)?)
    }

    pub fn substitute(&self, term: Term, by: &Substitution) -> Result<Term> {
        Ok(self.theory_mut().substitute(term, by)?)
    }

    /// Something of the support library, applied.
    pub fn support(&self, name: &str, arguments: &[Expression]) -> Expression {
        self.lean.apply(self.lean.constant(&format!("Certes.{name}"), &[]), arguments)
    }

    /// Something of Lean's own library, applied.
    pub fn core(&self, name: &str, levels: &'static [u8], arguments: &[Expression]) -> Expression {
        self.lean.apply(self.lean.constant(&format!("_root_.{name}"), levels), arguments)
    }

    pub fn truth(&self, value: bool) -> Expression {
        self.term(Term::from_bool(value))
    }

    /// The proposition `left = right`.
    pub fn equals(&self, ty: Expression, left: Expression, right: Expression) -> Expression {
        self.core("Eq", &[1], &[ty, left, right])
    }

    /// The proposition that a `Bool` has this value.
    pub fn is(&self, formula: Expression, value: bool) -> Expression {
        self.equals(self.ty(Type::BOOL), formula, self.truth(value))
    }

    /// A proof of `value = value`.
    pub fn evident(&self, value: bool) -> Expression {
        self.support("refl", &[self.ty(Type::BOOL), self.truth(value)])
    }

    /// The proposition that formulas cannot all differ from their signs.
    pub fn clause(&self, literals: &[(Expression, bool)]) -> Expression {
        let denials: Vec<_> = literals.iter().map(|&(atom, sign)| self.is(atom, !sign)).collect();
        self.lean.arrows(&denials, self.core("False", &[], &[]))
    }
}

/// Where the support library keeps what it has for a numeric type.
pub fn numbers(ty: Type) -> &'static str {
    if ty == Type::INT { "int" } else { "real" }
}

/// The type variables in some types.
pub fn type_variables(theory: &Theory, types: &[Type]) -> TypeBindings {
    let mut found = TypeBindings::new();
    types.iter().for_each(|&ty| _ = theory.match_type(ty, ty, &mut found));
    found
}

/// How the support library's lemmas on `And` or `Or` start, and the operand that changes nothing.
pub fn junction(op: Op) -> (&'static str, bool) {
    if op == Op::And { ("and", true) } else { ("or", false) }
}
