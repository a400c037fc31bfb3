//! Writes the records that some roots need, each after its parts, depth first and from left to
//! right. The order follows the structure alone, and the stack is on the heap.

use crate::index::{Address, Index};
use certes_certs::Hash;
use certes_certs::describe::{self, Numbering};
use certes_certs::record::{self, DatatypeId, FunctionId, Record, StepId, TermId, TypeId};
use certes_kernel::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// Something that the reader has already, which takes the next number of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Import {
    Datatype(Address),
    Function(Address),
    Theorem([u8; 32]),
}

#[derive(Clone, Copy)]
enum Task {
    Type(Type),
    Term(Term),
    Theorem(Theorem),
    DeclareDatatypes(Datatype),
    DefineDatatypes(Datatype),
    DeclareFunctions(Function),
    DefineFunctions(Function),
}

pub(crate) struct Writer<'a> {
    pub theory: &'a Theory,
    /// The symbols to import.
    pub index: Option<&'a Index>,
    /// The theorems to import.
    pub outside: &'a dyn Fn(Theorem) -> Option<Hash>,
    /// Whether definitions come with their measures and termination proofs.
    pub with_proofs: bool,
    pub bytes: Vec<u8>,
    /// Each with the length that `bytes` had when it was made.
    pub imports: Vec<(usize, Import)>,
    /// The parts that the record being built has asked for in vain.
    missing: Vec<Task>,
    datatypes: FxHashMap<Datatype, u32>,
    functions: FxHashMap<Function, u32>,
    types: FxHashMap<Type, u32>,
    terms: FxHashMap<Term, u32>,
    theorems: FxHashMap<usize, u32>,
}

fn number<K: std::hash::Hash + Eq>(ids: &mut FxHashMap<K, u32>, key: K) {
    ids.insert(key, ids.len() as u32);
}

impl<'a> Writer<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        let functions = [(Function::ORDINAL_LESS, 0), (Function::ORDINAL_IS_VALID, 1)];
        Self {
            theory,
            index: None,
            outside: &|_| None,
            with_proofs: true,
            bytes: Vec::new(),
            imports: Vec::new(),
            missing: Vec::new(),
            datatypes: [(Datatype::ORDINAL, 0)].into_iter().collect(),
            functions: functions.into_iter().collect(),
            types: FxHashMap::default(),
            terms: FxHashMap::default(),
            theorems: FxHashMap::default(),
        }
    }

    /// Takes it that the reader has this datatype already, under the next number.
    pub fn presume_datatype(&mut self, datatype: Datatype) {
        number(&mut self.datatypes, datatype);
    }

    pub fn presume_function(&mut self, function: Function) {
        number(&mut self.functions, function);
    }

    /// Writes all that `build` asks for, and returns what it builds from the numbers.
    ///
    /// A task whose parts are missing waits beneath them. It may come up again above itself, since
    /// a termination proof mentions the function it is for; whichever comes second finds it done.
    pub fn complete<T>(&mut self, build: impl Fn(&mut Self) -> T) -> T {
        build(self);
        let mut stack: Vec<_> = self.missing.drain(..).rev().collect();
        while let Some(task) = stack.pop() {
            let sequel = self.attempt(task);
            if self.missing.is_empty() {
                stack.extend(sequel);
            } else {
                stack.push(task);
                stack.extend(self.missing.drain(..).rev());
            }
        }
        build(self)
    }

    /// Does a task unless parts are missing, and returns the task that must follow at once.
    fn attempt(&mut self, task: Task) -> Option<Task> {
        let theory = self.theory;
        match task {
            Task::Type(ty) if !self.types.contains_key(&ty) => {
                let record = describe::ty(theory, ty, self);
                self.write(&[record])?;
                number(&mut self.types, ty);
            }
            Task::Term(term) if !self.terms.contains_key(&term) => {
                let record = describe::term(theory, term, self);
                self.write(&[record])?;
                number(&mut self.terms, term);
            }
            Task::Theorem(theorem) if !self.theorems.contains_key(&theorem.index()) => {
                if let Some(hash) = (self.outside)(theorem) {
                    self.import(Import::Theorem(hash.into()));
                } else {
                    let record = Record::Step(self.step(theory.rule(theorem)));
                    self.write(&[record])?;
                }
                number(&mut self.theorems, theorem.index());
            }
            Task::DeclareDatatypes(datatype) if !self.datatypes.contains_key(&datatype) => {
                return self.declare_datatypes(datatype);
            }
            Task::DeclareFunctions(function) if !self.functions.contains_key(&function) => {
                return self.declare_functions(function);
            }
            Task::DefineDatatypes(datatype) => self.define_datatypes(datatype)?,
            Task::DefineFunctions(function) => self.define_functions(function)?,
            _ => {}
        }
        None
    }

    /// Writes nothing while a part is missing.
    fn write(&mut self, records: &[Record]) -> Option<()> {
        let write = || records.iter().for_each(|record| record.write(&mut self.bytes));
        self.missing.is_empty().then(write)
    }

    fn import(&mut self, import: Import) {
        self.imports.push((self.bytes.len(), import));
    }

    /// The kernel wants a group declared in one run, after every other symbol that it mentions.
    fn declare_datatypes(&mut self, datatype: Datatype) -> Option<Task> {
        if let Some(address) = self.index.and_then(|index| index.datatypes.address(datatype)) {
            self.import(Import::Datatype(address));
            number(&mut self.datatypes, datatype);
            return None;
        }
        let theory = self.theory;
        let (group, members) = (theory.datatype_group(datatype), datatype_group(theory, datatype));
        let variants = group.iter().flat_map(|member| &member.variants);
        let mut types: Vec<_> =
            variants.flat_map(|variant| &variant.fields).map(|field| field.ty).collect();
        while let Some(ty) = types.pop() {
            types.extend(theory.shape(ty).arguments());
            match theory.shape(ty) {
                Shape::Data(other, _) if *other < members[0] => self.datatype(*other),
                _ => continue,
            };
        }
        let declare = |&member: &Datatype| describe::datatype(theory, member);
        self.write(&members.iter().map(declare).collect::<Vec<_>>())?;
        members.into_iter().for_each(|member| number(&mut self.datatypes, member));
        (!group.is_empty()).then_some(Task::DefineDatatypes(datatype))
    }

    fn define_datatypes(&mut self, datatype: Datatype) -> Option<()> {
        let group = self.theory.datatype_group(datatype).iter().map(|member| {
            (self.datatype(member.datatype), describe::variants(&member.variants, self))
        });
        let record = Record::DefineDatatypes(group.collect());
        self.write(&[record])
    }

    fn declare_functions(&mut self, function: Function) -> Option<Task> {
        if let Some(address) = self.index.and_then(|index| index.functions.address(function)) {
            self.import(Import::Function(address));
            number(&mut self.functions, function);
            return None;
        }
        let theory = self.theory;
        let (members, mut roots) = (function_group(theory, function), Vec::new());
        for definition in members.iter().filter_map(|&member| theory.definition(member)) {
            roots.push(definition.body);
            roots.extend(self.measure(definition));
        }
        for term in theory.subterms(&roots) {
            match theory.op(term) {
                Op::Call(other) if other < members[0] => self.function(other),
                _ => continue,
            };
        }
        let declare = |&member: &Function| describe::function(theory, member, self);
        let records: Vec<_> = members.iter().map(declare).collect();
        self.write(&records)?;
        members.into_iter().for_each(|member| number(&mut self.functions, member));
        Some(Task::DefineFunctions(function))
    }

    fn define_functions(&mut self, function: Function) -> Option<()> {
        let group = self.theory.group(function)?;
        let definitions = group.definitions.iter().map(|definition| record::Definition {
            function: self.function(definition.function),
            body: self.term(definition.body),
            measure: self.terms(self.measure(definition)),
        });
        let definitions = definitions.collect();
        let termination = match &group.termination {
            Termination::Proved(theorem) if self.with_proofs => {
                record::Termination::Proved(self.theorem(*theorem))
            }
            Termination::Assumed(name) if self.with_proofs => {
                record::Termination::Assumed(name.clone())
            }
            _ => record::Termination::NoRecursion,
        };
        self.write(&[Record::DefineFunctions(definitions, termination)])
    }

    fn measure(&self, definition: &'a Definition) -> &'a [Term] {
        if self.with_proofs { &definition.measure } else { &[] }
    }

    pub fn theorem(&mut self, theorem: Theorem) -> StepId {
        StepId(self.or_ask(self.theorems.get(&theorem.index()).copied(), Task::Theorem(theorem)))
    }

    /// Any number does for a missing part, as the record will be built again.
    fn or_ask(&mut self, id: Option<u32>, task: Task) -> u32 {
        id.unwrap_or_else(|| {
            self.missing.push(task);
            0
        })
    }
}

impl Numbering for Writer<'_> {
    fn datatype(&mut self, datatype: Datatype) -> DatatypeId {
        let id = self.datatypes.get(&datatype).copied();
        DatatypeId(self.or_ask(id, Task::DeclareDatatypes(datatype)))
    }

    fn function(&mut self, function: Function) -> FunctionId {
        let id = self.functions.get(&function).copied();
        FunctionId(self.or_ask(id, Task::DeclareFunctions(function)))
    }

    fn ty(&mut self, ty: Type) -> TypeId {
        TypeId(self.or_ask(self.types.get(&ty).copied(), Task::Type(ty)))
    }

    fn term(&mut self, term: Term) -> TermId {
        TermId(self.or_ask(self.terms.get(&term).copied(), Task::Term(term)))
    }
}

/// The datatypes defined with this one; itself alone if it is abstract.
pub(crate) fn datatype_group(theory: &Theory, datatype: Datatype) -> Vec<Datatype> {
    match theory.datatype_group(datatype) {
        [] => vec![datatype],
        group => group.iter().map(|member| member.datatype).collect(),
    }
}

/// The functions defined with this one; itself alone if it is opaque.
pub(crate) fn function_group(theory: &Theory, function: Function) -> Vec<Function> {
    let members = |group: &Group| group.definitions.iter().map(|member| member.function).collect();
    theory.group(function).map_or_else(|| vec![function], members)
}
