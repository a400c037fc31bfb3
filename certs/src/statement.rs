//! The `statement` hash: of a claim and of every type and definition beneath it, written out as
//! records in one fixed order.
//!
//! Symbols are numbered as they are met, not hashed one by one. So two symbols that look alike,
//! such as two opaque functions of one name, are never taken for one.

use crate::Hash;
use crate::describe::{self, Numbering};
use crate::record::{self, DatatypeId, FunctionId, Record, TermId, TypeId};
use certes_kernel::{Datatype, Function, Term, Theory, Type};
use hashbrown::HashMap;

const DOMAIN: &[u8] = b"certes statement 1\n";

#[derive(Clone, Debug)]
pub struct Statement {
    pub hash: Hash,
    /// All that the claim mentions, directly or through definitions, in the order met.
    pub datatypes: Vec<Datatype>,
    pub functions: Vec<Function>,
    /// How much was hashed.
    pub(crate) bytes: usize,
}

impl Statement {
    /// What a checker charges for it.
    pub fn work(&self) -> u64 {
        self.bytes as u64
    }
}

/// The hash changes when a symbol beneath the claim is defined, so take it after the last one is.
pub fn statement(theory: &Theory, claim: Term) -> Statement {
    beneath(theory, &[claim], &[])
}

/// All that statements see of a datatype. Two with one hash can stand for each other in any
/// statement that mentions only one, however they were grouped or ordered when they were defined.
pub fn datatype_statement(theory: &Theory, datatype: Datatype) -> Statement {
    hashed(theory, |stream| _ = stream.datatype(datatype))
}

pub(crate) fn beneath(theory: &Theory, terms: &[Term], types: &[Type]) -> Statement {
    hashed(theory, |stream| {
        stream.terms(terms);
        types.iter().for_each(|&ty| _ = stream.ty(ty));
    })
}

fn hashed(theory: &Theory, write_roots: impl FnOnce(&mut Stream)) -> Statement {
    let mut stream = Stream { theory, bytes: DOMAIN.to_vec(), met: Met::default() };
    write_roots(&mut stream);
    Record::End.write(&mut stream.bytes);
    // Functions first: they mention datatypes, and datatypes mention no function.
    let mut next = 0;
    while let Some(&function) = stream.met.functions.get(next) {
        stream.write_function(function);
        next += 1;
    }
    next = 0;
    while let Some(&datatype) = stream.met.datatypes.get(next) {
        stream.write_datatype(datatype);
        next += 1;
    }
    let Stream { bytes, met: Met { datatypes, functions, .. }, .. } = stream;
    Statement { hash: blake3::hash(&bytes), datatypes, functions, bytes: bytes.len() }
}

struct Stream<'a> {
    theory: &'a Theory,
    bytes: Vec<u8>,
    met: Met,
}

#[derive(Default)]
struct Met {
    datatypes: Vec<Datatype>,
    functions: Vec<Function>,
    datatype_ids: HashMap<Datatype, DatatypeId>,
    function_ids: HashMap<Function, FunctionId>,
    type_ids: HashMap<Type, TypeId>,
    term_ids: HashMap<Term, TermId>,
}

impl Stream<'_> {
    /// Measures and termination proofs are left out: they do not change what a function is.
    fn write_function(&mut self, function: Function) {
        describe::function(self.theory, function, self).write(&mut self.bytes);
        if let Some(definition) = self.theory.definition(function) {
            let (function, body) = (self.function(function), self.term(definition.body));
            let group = vec![record::Definition { function, body, measure: Vec::new() }];
            Record::DefineFunctions(group, record::Termination::NoRecursion).write(&mut self.bytes);
        }
    }

    fn write_datatype(&mut self, datatype: Datatype) {
        describe::datatype(self.theory, datatype).write(&mut self.bytes);
        let variants = describe::variants(self.theory.variants(datatype), self);
        if !variants.is_empty() {
            let group = vec![(self.datatype(datatype), variants)];
            Record::DefineDatatypes(group).write(&mut self.bytes);
        }
    }
}

impl Numbering for Stream<'_> {
    fn datatype(&mut self, datatype: Datatype) -> DatatypeId {
        *self.met.datatype_ids.entry(datatype).or_insert_with(|| {
            self.met.datatypes.push(datatype);
            DatatypeId(self.met.datatypes.len() as u32 - 1)
        })
    }

    fn function(&mut self, function: Function) -> FunctionId {
        *self.met.function_ids.entry(function).or_insert_with(|| {
            self.met.functions.push(function);
            FunctionId(self.met.functions.len() as u32 - 1)
        })
    }

    fn ty(&mut self, ty: Type) -> TypeId {
        if !self.met.type_ids.contains_key(&ty) {
            describe::ty(self.theory, ty, self).write(&mut self.bytes);
            self.met.type_ids.insert(ty, TypeId(self.met.type_ids.len() as u32));
        }
        self.met.type_ids[&ty]
    }

    /// Arguments come first, so describing a term recurses no further than to their numbers.
    fn term(&mut self, root: Term) -> TermId {
        if let Some(&id) = self.met.term_ids.get(&root) {
            return id;
        }
        let mut stack = vec![(root, false)];
        while let Some((term, expanded)) = stack.pop() {
            if expanded {
                describe::term(self.theory, term, self).write(&mut self.bytes);
                self.met.term_ids.insert(term, TermId(self.met.term_ids.len() as u32));
            } else if !self.met.term_ids.contains_key(&term) {
                stack.push((term, true));
                stack.extend(self.theory.args(term).iter().rev().map(|&arg| (arg, false)));
            }
        }
        self.met.term_ids[&root]
    }
}
