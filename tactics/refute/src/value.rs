//! Run-time values. They carry no types, and nothing here recurses over one, so a list of any
//! length can be dropped, compared and hashed.

use crate::sort::Sort;
use certes_kernel::Number;
use dashu_int::ops::BitTest;
use rustc_hash::FxHasher;
use smallvec::{SmallVec, smallvec};
use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A hash looks at this many nodes, since sharing can make a small value an enormous tree.
const HASHED_NODES: usize = 4096;

/// The reference counts and the allocator's header.
const ALLOCATION_OVERHEAD: usize = 32;

thread_local! {
    static LIVE_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// About how much memory the values of this thread take.
pub(crate) fn live_bytes() -> usize {
    LIVE_BYTES.get()
}

#[inline]
fn count_allocation(bytes: usize) {
    LIVE_BYTES.set(LIVE_BYTES.get() + bytes + ALLOCATION_OVERHEAD);
}

#[inline]
fn count_release(bytes: usize) {
    LIVE_BYTES.set(LIVE_BYTES.get() - bytes - ALLOCATION_OVERHEAD);
}

/// Two words, cheap to clone. Equality is structural, so different closures are unequal even when
/// they are one function.
#[derive(Debug)]
#[repr(u32)]
pub enum Value {
    Bool(bool),
    /// A whole number that fits, of either numeric type; an element of an abstract type; or a word.
    Int(i64),
    /// A constructor without fields, by its index.
    Constant(u32),
    /// Any other number.
    Big(Rc<Big>),
    /// Constructors with fields. The common widths take one allocation each.
    Unary(u32, Rc<Fields<[Value; 1]>>),
    Binary(u32, Rc<Fields<[Value; 2]>>),
    Ternary(u32, Rc<Fields<[Value; 3]>>),
    Wide(u32, Rc<Fields<Box<[Value]>>>),
    /// A routine of the evaluator that made it, and its first arguments.
    Closure(u32, Rc<Fields<Box<[Value]>>>),
    Table(Rc<Table>),
}

/// Written out so that it is inlined: most of the machine's instructions copy a value.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        match self {
            Self::Bool(truth) => Self::Bool(*truth),
            Self::Int(small) => Self::Int(*small),
            Self::Constant(index) => Self::Constant(*index),
            Self::Big(big) => Self::Big(big.clone()),
            Self::Unary(index, fields) => Self::Unary(*index, fields.clone()),
            Self::Binary(index, fields) => Self::Binary(*index, fields.clone()),
            Self::Ternary(index, fields) => Self::Ternary(*index, fields.clone()),
            Self::Wide(index, fields) => Self::Wide(*index, fields.clone()),
            Self::Closure(routine, held) => Self::Closure(*routine, held.clone()),
            Self::Table(table) => Self::Table(table.clone()),
        }
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Big(Number);

impl Big {
    fn bytes(&self) -> usize {
        size_of::<Self>() + bits(&self.0) / 8
    }
}

impl Drop for Big {
    fn drop(&mut self) {
        count_release(self.bytes());
    }
}

pub(crate) fn bits(number: &Number) -> usize {
    number.numerator().bit_len() + number.denominator().bit_len()
}

/// A function given by its results.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Table {
    /// An arrow.
    pub(crate) sort: Sort,
    pub(crate) entries: Vec<(Value, Value)>,
    pub(crate) otherwise: Otherwise,
}

/// What a table gives where it has no entry.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Otherwise {
    Constant(Value),
    /// A random value, drawn with the hash of this seed and the argument.
    Hashed(u64),
}

#[derive(Debug)]
pub struct Fields<Store: AsMut<[Value]>>(pub(crate) Store);

impl<Store: AsMut<[Value]>> Fields<Store> {
    #[inline]
    pub(crate) fn new(mut store: Store) -> Rc<Self> {
        count_allocation(size_of_val(store.as_mut()));
        Rc::new(Self(store))
    }
}

impl<Store: AsMut<[Value]>> Drop for Fields<Store> {
    #[inline]
    fn drop(&mut self) {
        let fields = self.0.as_mut();
        count_release(size_of_val(fields));
        for field in fields {
            let mut field = field.take();
            if field.owned_fields().is_some() {
                dismantle(field);
            }
        }
    }
}

/// Empties each node before dropping it, so that no drop goes deeper than one level.
fn dismantle(mut value: Value) {
    let mut pending: SmallVec<[Value; 8]> = SmallVec::new();
    loop {
        for field in value.owned_fields().unwrap_or_default() {
            let mut field = field.take();
            if field.owned_fields().is_some() {
                pending.push(field);
            }
        }
        let Some(next) = pending.pop() else { return };
        value = next;
    }
}

impl Value {
    pub fn from_number(number: Number) -> Self {
        if number.denominator().is_one()
            && let Ok(small) = i64::try_from(number.numerator())
        {
            return Self::Int(small);
        }
        let big = Big(number);
        count_allocation(big.bytes());
        Self::Big(Rc::new(big))
    }

    pub fn number(&self) -> Option<Number> {
        match self {
            Self::Int(small) => Some((*small).into()),
            Self::Big(big) => Some(big.0.clone()),
            _ => None,
        }
    }

    /// The value of the constructor with this index.
    pub fn construct(index: u32, fields: &[Self]) -> Self {
        match fields {
            [] => Self::Constant(index),
            [a] => Self::Unary(index, Fields::new([a.clone()])),
            [a, b] => Self::Binary(index, Fields::new([a.clone(), b.clone()])),
            [a, b, c] => Self::Ternary(index, Fields::new([a.clone(), b.clone(), c.clone()])),
            _ => Self::Wide(index, Fields::new(fields.into())),
        }
    }

    pub(crate) fn table(sort: Sort, entries: Vec<(Self, Self)>, otherwise: Otherwise) -> Self {
        Self::Table(Rc::new(Table { sort, entries, otherwise }))
    }

    /// For a default beside a table, the same with that default in the table too.
    pub(crate) fn with_default_inside(&self) -> Self {
        let [default, Self::Table(table)] = self.fields() else { return self.clone() };
        let table =
            Self::table(table.sort, table.entries.clone(), Otherwise::Constant(default.clone()));
        Self::construct(0, &[default.clone(), table])
    }

    /// The index of the constructor, for a value of a datatype.
    #[inline]
    pub fn constructor(&self) -> Option<u32> {
        match self {
            Self::Constant(index)
            | Self::Unary(index, _)
            | Self::Binary(index, _)
            | Self::Ternary(index, _)
            | Self::Wide(index, _) => Some(*index),
            _ => None,
        }
    }

    /// The fields of a constructor, or the arguments that a closure holds.
    #[inline]
    pub fn fields(&self) -> &[Self] {
        match self {
            Self::Unary(_, fields) => &fields.0,
            Self::Binary(_, fields) => &fields.0,
            Self::Ternary(_, fields) => &fields.0,
            Self::Wide(_, fields) | Self::Closure(_, fields) => &fields.0,
            _ => &[],
        }
    }

    /// The fields, if no other value shares them.
    #[inline]
    fn owned_fields(&mut self) -> Option<&mut [Self]> {
        Some(match self {
            Self::Unary(_, fields) => &mut Rc::get_mut(fields)?.0,
            Self::Binary(_, fields) => &mut Rc::get_mut(fields)?.0,
            Self::Ternary(_, fields) => &mut Rc::get_mut(fields)?.0,
            Self::Wide(_, fields) | Self::Closure(_, fields) => &mut Rc::get_mut(fields)?.0,
            _ => return None,
        })
    }

    #[inline]
    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::Int(0))
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    pub(crate) fn is_function(&self) -> bool {
        matches!(self, Self::Closure(..) | Self::Table(_))
    }

    /// The nodes of the value as a tree, in preorder. Sharing can make them very many.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending: SmallVec<[&Self; 16]> = smallvec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|node| pending.extend(node.fields().iter().rev()))
        })
    }

    pub(crate) fn is_larger_than(&self, nodes: usize) -> bool {
        self.nodes().nth(nodes).is_some()
    }

    /// Whether the values are equal but for their fields.
    #[inline]
    pub(crate) fn same_head(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Big(a), Self::Big(b)) => a == b,
            (Self::Table(a), Self::Table(b)) => a == b,
            (Self::Closure(a, _), Self::Closure(b, _)) => {
                a == b && self.fields().len() == other.fields().len()
            }
            _ => self.constructor().is_some() && self.constructor() == other.constructor(),
        }
    }

    /// A hash on which all functions agree, so that it respects the logic's equality.
    pub(crate) fn fingerprint(&self, seed: u64) -> u64 {
        let mut hasher = FxHasher::with_seed(seed as usize);
        self.hash_nodes(&mut hasher, false);
        hasher.finish()
    }

    fn hash_nodes(&self, hasher: &mut impl Hasher, with_functions: bool) {
        let mut pending: SmallVec<[&Self; 16]> = smallvec![self];
        for _ in 0..HASHED_NODES {
            let Some(value) = pending.pop() else { return };
            match value {
                _ if value.is_function() && !with_functions => continue,
                Self::Bool(truth) => hasher.write_u8(1 + u8::from(*truth)),
                Self::Int(small) => hasher.write_i64(small ^ 0x5bd1_e995),
                Self::Big(big) => big.hash(hasher),
                Self::Table(table) => table.hash(hasher),
                Self::Closure(routine, _) => hasher.write_u32(!routine),
                _ => hasher.write_u32(value.constructor().map_or(0, |index| index + 1)),
            }
            pending.extend(value.fields().iter().rev());
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        let mut pending: SmallVec<[(&Self, &Self); 8]> = smallvec![(self, other)];
        while let Some((left, right)) = pending.pop() {
            if !left.same_head(right) {
                return false;
            }
            if !std::ptr::eq(left.fields(), right.fields()) {
                pending.extend(left.fields().iter().zip(right.fields()).rev());
            }
        }
        true
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.hash_nodes(hasher, true);
    }
}
