//! Content hashes of a theory's symbols, by which a proof finds them in another theory or run.

use crate::writer::{Import, Writer, datatype_group, function_group};
use certes_certs::Hash;
use certes_certs::describe::Numbering;
use certes_kernel::{Datatype, Function, Term, Theory};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// A hash covers a symbol's name, its definition and those beneath, but no measure or proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Address {
    hash: [u8; 32],
    /// How many older symbols have the same hash, as when a file repeats a definition.
    twin: u32,
}

/// The symbols that one theory had at the last [`Index::update`].
#[derive(Clone, Default)]
pub struct Index {
    pub(crate) datatypes: Symbols<Datatype>,
    pub(crate) functions: Symbols<Function>,
}

#[derive(Clone)]
pub(crate) struct Symbols<S> {
    /// Oldest first.
    entries: Vec<(S, Address)>,
    by_address: FxHashMap<Address, S>,
    /// Those that had no definition when they were hashed, oldest first.
    undefined: Vec<S>,
}

impl<S> Default for Symbols<S> {
    fn default() -> Self {
        Self { entries: Vec::new(), by_address: FxHashMap::default(), undefined: Vec::new() }
    }
}

impl<S: Copy + Ord> Symbols<S> {
    pub fn address(&self, symbol: S) -> Option<Address> {
        let position = self.entries.binary_search_by_key(&symbol, |entry| entry.0).ok()?;
        Some(self.entries[position].1)
    }

    /// A twin that is gone is stood in for by the newest that is left.
    pub fn find(&self, address: Address) -> Option<S> {
        let twin = |twin| self.by_address.get(&Address { twin, ..address }).copied();
        twin(address.twin).or_else(|| (0..address.twin).map_while(twin).last())
    }

    fn add(&mut self, members: Vec<S>, group: Hash, defined: bool) {
        for (position, symbol) in (0u32..).zip(members) {
            let hash = blake3::keyed_hash(group.as_bytes(), &position.to_le_bytes()).into();
            let mut address = Address { hash, twin: 0 };
            while self.by_address.contains_key(&address) {
                address.twin += 1;
            }
            self.by_address.insert(address, symbol);
            self.entries.push((symbol, address));
            self.undefined.extend((!defined).then_some(symbol));
        }
    }

    /// Forgets the oldest symbol that has been defined since it was hashed, and all after it.
    fn forget_stale(&mut self, is_defined: impl Fn(S) -> bool) -> bool {
        let Some(first) = self.undefined.iter().position(|&symbol| is_defined(symbol)) else {
            return false;
        };
        let kept = self.entries.partition_point(|entry| entry.0 < self.undefined[first]);
        for (_, address) in self.entries.drain(kept..) {
            self.by_address.remove(&address);
        }
        self.undefined.truncate(first);
        true
    }
}

impl Index {
    /// Takes in what the theory has declared or defined since the last update.
    pub fn update(&mut self, theory: &Theory) {
        if self.datatypes.forget_stale(|datatype| !theory.variants(datatype).is_empty()) {
            self.functions = Symbols::default();
        }
        self.functions.forget_stale(|function| theory.group(function).is_some());
        for datatype in theory.datatypes().skip(self.datatypes.entries.len()) {
            if self.datatypes.address(datatype).is_none() {
                let hash = self.digest(theory, |writer| vec![writer.datatype(datatype).0]);
                let defined = !theory.variants(datatype).is_empty();
                self.datatypes.add(datatype_group(theory, datatype), hash, defined);
            }
        }
        for function in theory.functions().skip(self.functions.entries.len()) {
            if self.functions.address(function).is_none() {
                let hash = self.digest(theory, |writer| vec![writer.function(function).0]);
                let defined = theory.group(function).is_some();
                self.functions.add(function_group(theory, function), hash, defined);
            }
        }
    }

    /// A hash of some terms and of the definitions beneath them, for use as a key of the store.
    /// It takes time for the terms and for symbols newer than the index, and for nothing else.
    pub fn key(&self, theory: &Theory, terms: &[Term]) -> Hash {
        self.digest(theory, |writer| writer.terms(terms).iter().map(|id| id.0).collect())
    }

    /// Like [`Index::key`], but different for claims about different copies of a repeated definition:
    /// a theorem about one copy is no premise for a proof about another.
    pub fn claim_key(&self, theory: &Theory, claim: Term) -> Hash {
        let mut writer = Writer::new(theory);
        (writer.index, writer.with_proofs) = (Some(self), false);
        writer.complete(|writer| writer.terms(&[claim]));
        let twins = writer.imports.iter().map(|(_, import)| match import {
            Import::Datatype(address) | Import::Function(address) => address.twin,
            Import::Theorem(_) => 0,
        });
        let (twins, key): (Vec<_>, _) =
            (twins.flat_map(u32::to_le_bytes).collect(), self.key(theory, &[claim]));
        if twins.iter().all(|&byte| byte == 0) {
            key
        } else {
            blake3::keyed_hash(key.as_bytes(), &twins)
        }
    }

    /// The content hash of a datatype that the index holds.
    pub fn datatype(&self, datatype: Datatype) -> Option<Hash> {
        self.datatypes.address(datatype).map(|address| address.hash.into())
    }

    /// The content hash of a function that the index holds.
    pub fn function(&self, function: Function) -> Option<Hash> {
        self.functions.address(function).map(|address| address.hash.into())
    }

    fn digest(&self, theory: &Theory, roots: impl Fn(&mut Writer) -> Vec<u32>) -> Hash {
        let mut writer = Writer::new(theory);
        (writer.index, writer.with_proofs) = (Some(self), false);
        let roots = writer.complete(roots);
        let mut hashed = Vec::new();
        for count in [roots.len(), writer.imports.len()] {
            hashed.extend((count as u64).to_le_bytes());
        }
        hashed.extend(roots.into_iter().flat_map(u32::to_le_bytes));
        for (offset, import) in &writer.imports {
            let (Import::Datatype(Address { hash, .. })
            | Import::Function(Address { hash, .. })
            | Import::Theorem(hash)) = import;
            hashed.extend((*offset as u64).to_le_bytes());
            hashed.extend(hash);
        }
        hashed.append(&mut writer.bytes);
        blake3::hash(&hashed)
    }
}
