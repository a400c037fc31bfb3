//! The state of a theory, its clones, its fuel and its room.

use crate::datatype::Admitted;
use crate::error::ensure;
use crate::substitution::Workspace;
use crate::table::Table;
use crate::term::Entry;
use crate::theorem::Proved;
use crate::types::TypeEntry;
use crate::values::Values;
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
    /// The clauses of the theorems, one after another.
    pub(crate) literals: Table<Literal>,
    pub(crate) assumption_sets: Table<Box<[Assumption]>>,
    /// One for each theorem, for as long as `keeps_rules`.
    pub(crate) rules: Table<Rule>,
    pub(crate) keeps_rules: bool,
    pub(crate) scratch: Scratch,
    fuel: u64,
    pub(crate) room: u64,
}

/// What a clone does not inherit.
#[derive(Default)]
pub(crate) struct Scratch {
    /// Marks the theorems that this very theory proves.
    pub stamp: u64,
    /// The assumptions that the inference under way has drawn on.
    pub assumed: Vec<Assumption>,
    /// The room that the inference under way has taken, and will give back.
    pub borrowed: u64,
    /// Which literals the resolution under way holds false.
    pub denied: Vec<bool>,
    pub substitution: Option<Box<Workspace>>,
    /// For one rule at a time, which drops it on an error. Between two, no term has a value.
    pub values: Values,
    /// Kept only to spare an allocation for each new term.
    pub types: Vec<Type>,
    pub polynomials: HashMap<Term, Arc<Polynomial>>,
}

impl Scratch {
    fn new() -> Self {
        static STAMPS: AtomicU64 = AtomicU64::new(0);
        Self { stamp: STAMPS.fetch_add(1, Ordering::Relaxed), ..Self::default() }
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
    /// The initial theory: Booleans, numbers and ordinals, with unlimited fuel and room.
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
            literals: Table::default(),
            assumption_sets: Table::default(),
            rules: Table::default(),
            keeps_rules: true,
            scratch: Scratch::new(),
            fuel: u64::MAX,
            room: u64::MAX,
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
        self.assumption_sets.intern(Box::default())?;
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
        self.literals.share();
        self.assumption_sets.share();
        self.rules.share();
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
    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<()> {
        self.fuel = self.fuel.checked_sub(work as u64).ok_or(Error::OutOfFuel)?;
        Ok(())
    }

    /// About how many more bytes of memory the theory may take. If it wanted more than there were,
    /// the error was [`Error::OutOfFuel`] and this is zero.
    pub fn room(&self) -> u64 {
        self.room
    }

    pub fn set_room(&mut self, bytes: u64) {
        (self.room, self.scratch.borrowed) = (bytes, 0);
    }

    /// Takes room, for the kernel's own tables or for a caller's.
    #[inline]
    pub fn occupy(&mut self, bytes: usize) -> Result<()> {
        self.room = self.room.saturating_sub(bytes as u64);
        ensure(self.room > 0, Error::OutOfFuel)
    }

    /// Checks that so many bytes could be taken.
    #[inline]
    pub(crate) fn ensure_room(&mut self, bytes: usize) -> Result<()> {
        if self.room > bytes as u64 { Ok(()) } else { self.occupy(bytes) }
    }

    /// Takes room until the next inference.
    pub(crate) fn borrow(&mut self, bytes: usize) -> Result<()> {
        self.occupy(bytes).map(|()| self.scratch.borrowed += bytes as u64)
    }

    /// Saves the memory that only [`Theory::rule`] needs. It will say nothing true of later theorems.
    pub fn forget_rules(&mut self) {
        self.keeps_rules = false;
    }
}
