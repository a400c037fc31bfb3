//! Tables that are cheap to clone: old entries are shared, recent ones are copied.

use crate::error::{Error, Result, ensure};
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::{BuildHasher, Hash};
use std::ops::Range;
use std::sync::Arc;

/// Literals keep their sign in one bit of an index.
const MAX_ENTRIES: usize = 1 << 31;

/// About what an entry of a table or a map takes, with its share of the index and a small allocation.
pub(crate) const ENTRY_BYTES: usize = 96;

#[derive(Clone)]
struct Layer<T> {
    entries: Vec<T>,
    /// The hash and the position in the whole table of each indexed entry.
    index: HashTable<(u32, u32)>,
}

impl<T> Default for Layer<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), index: HashTable::new() }
    }
}

impl<T> Layer<T> {
    fn record(&mut self, slot: (u32, u32)) {
        self.index.insert_unique(widen(slot.0), slot, |slot| widen(slot.0));
    }
}

fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[derive(Clone)]
pub(crate) struct Table<T> {
    shared: Arc<Layer<T>>,
    own: Layer<T>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { shared: Arc::default(), own: Layer::default(), hasher: Default::default() }
    }
}

impl<T: Clone> Table<T> {
    pub fn len(&self) -> usize {
        self.shared.entries.len() + self.own.entries.len()
    }

    #[inline]
    pub fn get(&self, position: u32) -> Result<&T> {
        let position = position as usize;
        match position.checked_sub(self.shared.entries.len()) {
            None => self.shared.entries.get(position),
            Some(offset) => self.own.entries.get(offset),
        }
        .ok_or(Error::Foreign)
    }

    /// The entry, or the first one for a position out of range. `Theory::new` gives an entry to
    /// every table that is viewed.
    #[inline]
    pub fn view(&self, position: u32) -> &T {
        self.get(position).unwrap_or_else(|_| &self.shared.entries[0])
    }

    pub fn push(&mut self, entry: T) -> Result<u32> {
        let position = self.len();
        ensure(position < MAX_ENTRIES, Error::TooLarge)?;
        self.own.entries.push(entry);
        Ok(position as u32)
    }

    /// Appends entries, which stay side by side, and gives their positions.
    pub fn extend(&mut self, entries: &[T]) -> Result<Range<u32>> {
        let start = self.len();
        ensure(start + entries.len() <= MAX_ENTRIES, Error::TooLarge)?;
        self.own.entries.extend_from_slice(entries);
        Ok(start as u32..self.len() as u32)
    }

    /// The entries of one `extend`.
    #[inline]
    pub fn slice(&self, positions: &Range<u32>) -> &[T] {
        match (positions.start as usize).checked_sub(self.shared.entries.len()) {
            None => &self.shared.entries[positions.start as usize..][..positions.len()],
            Some(offset) => &self.own.entries[offset..][..positions.len()],
        }
    }

    pub fn hash(&self, key: impl Hash) -> u32 {
        self.hasher.hash_one(key) as u32
    }

    /// The hash only narrows the search: `matches` alone decides.
    #[inline]
    pub fn find(&self, hash: u32, matches: impl Fn(&T) -> bool) -> Option<u32> {
        let found = |slot: &(u32, u32)| slot.0 == hash && self.get(slot.1).is_ok_and(&matches);
        let shared = self.shared.index.find(widen(hash), found);
        shared.or_else(|| self.own.index.find(widen(hash), found)).map(|slot| slot.1)
    }

    pub fn insert(&mut self, hash: u32, entry: T) -> Result<u32> {
        let position = self.push(entry)?;
        self.own.record((hash, position));
        Ok(position)
    }

    pub fn intern(&mut self, entry: T) -> Result<u32>
    where
        T: Hash + Eq,
    {
        let hash = self.hash(&entry);
        self.find(hash, |other| *other == entry).map_or_else(|| self.insert(hash, entry), Ok)
    }

    /// Goes back to a length that the table has had since the last `share`. No handle to a later
    /// entry may survive, since its position is used again.
    pub fn truncate(&mut self, length: usize) {
        self.own.entries.truncate(length - self.shared.entries.len());
        self.own.index.retain(|slot| (slot.1 as usize) < length);
        self.own.index.shrink_to_fit(|slot| widen(slot.0));
    }

    /// Moves recent entries to the shared layer, unless that means copying a much larger one.
    pub fn share(&mut self) {
        let recent = self.own.entries.len();
        if Arc::strong_count(&self.shared) == 1 || recent * 64 > self.shared.entries.len() {
            let (shared, own) = (Arc::make_mut(&mut self.shared), std::mem::take(&mut self.own));
            shared.entries.extend(own.entries);
            own.index.into_iter().for_each(|slot| shared.record(slot));
        }
    }
}

/// A table keyed by the position of a symbol.
impl<T: Clone> Table<(u32, T)> {
    pub fn lookup(&self, key: u32) -> Option<&T> {
        let position = self.find(self.hash(key), |entry| entry.0 == key)?;
        self.get(position).ok().map(|entry| &entry.1)
    }

    pub fn bind(&mut self, key: u32, value: T) -> Result<()> {
        self.insert(self.hash(key), (key, value)).map(drop)
    }

    /// Checks that `keys` are consecutive, declared and not yet bound, and returns their range.
    pub fn unbound(&self, keys: &[u32], declared: usize) -> Result<Range<u32>> {
        let first = *keys.first().ok_or(Error::NotAGroup)?;
        ensure(first as usize + keys.len() <= declared, Error::Foreign)?;
        let range = first..first + keys.len() as u32;
        ensure(range.clone().eq(keys.iter().copied()), Error::NotAGroup)?;
        ensure(keys.iter().all(|&key| self.lookup(key).is_none()), Error::AlreadyDefined)?;
        Ok(range)
    }
}

/// Declares a handle: a position in one of a theory's tables.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Dense, and larger for what was made later.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use handle;
