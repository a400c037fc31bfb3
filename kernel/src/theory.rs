//! The state of a theory, its clones and its fuel.

use crate::datatype::Admitted;
use crate::table::Table;
use crate::term::Entry;
use crate::theorem::Proved;
use crate::types::TypeEntry;
use crate::*;
use hashbrown::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Types, terms, definitions and theorems. A handle that it gives out stays valid. A clone keeps
/// every handle made so far, and from then on the two are different theories.
#[derive(Clone)]
pub struct Theory {
    pub(crate) names: Table<Box<str>>,
    pub(crate) numbers: Table<Number>,
    pub(crate) types: Table<TypeEntry>,
    pub(crate) terms: Table<Entry>,
    pub(crate) datatypes: Table<DatatypeDeclaration>,
    pub(crate) variants: Table<(u32, Arc<Admitted>)>,
    pub(crate) functions: Table<Declaration>,
    pub(crate) definitions: Table<(u32, Arc<Group>)>,
    pub(crate) axioms: Table<Axiom>,
    pub(crate) theorems: Table<Proved>,
    pub(crate) scratch: Scratch,
    fuel: u64,
}

/// What a clone does not inherit.
pub(crate) struct Scratch {
    /// Marks the theorems that this very theory proves.
    pub stamp: u64,
    /// The assumptions that the inference under way has drawn on.
    pub assumed: Vec<Assumption>,
    /// Which literals the resolution under way holds false.
    pub denied: Vec<bool>,
    pub polynomials: HashMap<Term, Arc<Polynomial>>,
}

impl Scratch {
    fn new() -> Self {
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        let stamp = STAMPS.fetch_add(1, Ordering::Relaxed);
        Self { stamp, assumed: Vec::new(), denied: Vec::new(), polynomials: HashMap::new() }
    }
}

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl Default for Theory {
    fn default() -> Self {
        Self::new()
    }
}

impl Theory {
    /// The initial theory: Booleans, numbers and ordinals, with unlimited fuel.
    pub fn new() -> Self {
        let mut theory = Self {
            names: Table::default(),
            numbers: Table::default(),
            types: Table::default(),
            terms: Table::default(),
            datatypes: Table::default(),
            variants: Table::default(),
            functions: Table::default(),
            definitions: Table::default(),
            axioms: Table::default(),
            theorems: Table::default(),
            scratch: Scratch::new(),
            fuel: u64::MAX,
        };
        theory.initialise().expect("the initial theory is fixed and well-formed");
        theory.fork()
    }

    fn initialise(&mut self) -> Result<()> {
        for shape in [Shape::Bool, Shape::Int, Shape::Real] {
            self.make_type(shape)?;
        }
        self.term(Op::Bool(true), &[], Type::BOOL)?;
        self.term(Op::Bool(false), &[], Type::BOOL)?;
        self.axioms.push(Axiom { name: String::new(), claim: Term::TRUE })?;
        self.infer(Rule::Resolve { clause: vec![Literal::TRUE], premises: Vec::new() })?;
        self.define_ordinals()
    }

    /// A clone, made in time that depends on recent growth and not on the size of the theory.
    pub fn fork(&mut self) -> Self {
        self.names.share();
        self.numbers.share();
        self.types.share();
        self.terms.share();
        self.datatypes.share();
        self.variants.share();
        self.functions.share();
        self.definitions.share();
        self.axioms.share();
        self.theorems.share();
        self.clone()
    }

    /// Every datatype, oldest first.
    pub fn datatypes(&self) -> impl Iterator<Item = Datatype> + use<> {
        (0..self.datatypes.len() as u32).map(Datatype)
    }

    /// Every function, oldest first.
    pub fn functions(&self) -> impl Iterator<Item = Function> + use<> {
        (0..self.functions.len() as u32).map(Function)
    }

    /// The work that the theory may still do. A unit is about one term or literal visited.
    pub fn fuel(&self) -> u64 {
        self.fuel
    }

    pub fn set_fuel(&mut self, fuel: u64) {
        self.fuel = fuel;
    }

    /// Spends fuel, for the kernel's own work or for a caller's.
    pub fn charge(&mut self, work: usize) -> Result<()> {
        self.fuel = self.fuel.checked_sub(work as u64).ok_or(Error::OutOfFuel)?;
        Ok(())
    }
}
