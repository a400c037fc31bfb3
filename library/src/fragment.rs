//! Proofs that move between theories: from a fork to its parent, from the store, from a server.

use crate::Index;
use crate::writer::{Import, Writer};
use bincode::config::{Configuration, Limit, LittleEndian, Varint};
use certes_certs::describe::Numbering;
use certes_certs::record::{self, Attachment, Record, StepId, TermId};
use certes_certs::{Fault, Hash, Limits, Rejection, Replay, VERSION};
use certes_kernel::{Substitution, Term, Theorem, Theory};
use serde::{Deserialize, Serialize};

const ENCODING: Configuration<LittleEndian, Varint, Limit<{ 1 << 30 }>> =
    bincode::config::standard().with_limit();

/// What a fragment is for. All else in it is there because these need it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Roots {
    pub theorems: Vec<Theorem>,
    pub terms: Vec<Term>,
    pub substitutions: Vec<Substitution>,
}

/// Certificate records that refer by hash to the symbols and theorems their reader has already.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fragment {
    outline: Outline,
    records: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Outline {
    version: u32,
    /// Each with the offset of the record that it comes before.
    imports: Vec<(usize, Import)>,
    theorems: Vec<StepId>,
    terms: Vec<TermId>,
    substitutions: Vec<record::Substitution>,
}

#[derive(Debug, thiserror::Error)]
pub enum FragmentError {
    #[error("the proof is not in a format that this version reads")]
    Malformed,
    #[error("the proof uses a type or a definition that has changed")]
    MissingSymbol,
    #[error("the proof uses a theorem that is not at hand ({0})")]
    MissingTheorem(Hash),
    #[error("the proof defines a symbol that is not its own")]
    ForeignDefinition,
    #[error("the proof is rejected at {0}")]
    Rejected(#[from] Rejection),
}

impl Fragment {
    /// Takes what the roots need out of a theory. The symbols in `index` stay outside, and so do
    /// the theorems to which `outside` gives a hash.
    pub fn extract(
        theory: &Theory,
        index: &Index,
        roots: &Roots,
        outside: impl Fn(Theorem) -> Option<Hash>,
    ) -> Self {
        let mut writer = Writer::new(theory);
        (writer.index, writer.outside) = (Some(index), &outside);
        let outline = writer.complete(|writer| Outline {
            version: VERSION,
            theorems: writer.theorems(&roots.theorems),
            terms: writer.terms(&roots.terms),
            substitutions: roots.substitutions.iter().map(|by| writer.substitution(by)).collect(),
            imports: writer.imports.clone(),
        });
        Self { outline, records: writer.bytes }
    }

    /// The hashes of the theorems that stayed outside.
    pub fn premises(&self) -> impl Iterator<Item = Hash> {
        self.outline.imports.iter().filter_map(|(_, import)| match import {
            Import::Theorem(hash) => Some(Hash::from(*hash)),
            _ => None,
        })
    }

    /// Adds something that travels with the proof, and that replay passes over.
    pub fn attach(&mut self, attachment: Attachment) {
        Record::Attachment(attachment).write(&mut self.records);
    }

    /// The content of what was attached under that name.
    pub fn attachment(&self, name: &str) -> Option<Vec<u8>> {
        let start = self.outline.imports.last().map_or(0, |(offset, _)| *offset);
        let mut records = self.records.get(start..)?;
        loop {
            match Record::read(&mut records).ok()? {
                Record::Attachment(found) if found.name == name => return Some(found.content),
                _ => {}
            }
        }
    }

    /// Has the kernel derive the roots again in `theory`, to which `index` belongs, within the
    /// checker's default limits. What they then say and assume is for the caller to look at. The
    /// theory's fuel pays for a replay that succeeds.
    pub fn replay(
        &self,
        theory: &mut Theory,
        index: &mut Index,
        premise: impl FnMut(Hash) -> Option<Theorem>,
    ) -> Result<Roots, FragmentError> {
        index.update(theory);
        let (limits, fuel) = (Limits::default(), theory.fuel());
        let allowance = fuel.min(limits.fuel(self.records.len()));
        theory.set_fuel(allowance);
        let roots = self.run(Replay::new(theory, limits), index, premise);
        let spent = if roots.is_ok() { allowance - theory.fuel() } else { 0 };
        theory.set_fuel(fuel - spent);
        roots
    }

    fn run(
        &self,
        mut replay: Replay,
        index: &Index,
        mut premise: impl FnMut(Hash) -> Option<Theorem>,
    ) -> Result<Roots, FragmentError> {
        use FragmentError::{Malformed, MissingSymbol, MissingTheorem};
        let mut start = 0;
        for &(end, import) in &self.outline.imports {
            replay_records(&mut replay, index, self.records.get(start..end).ok_or(Malformed)?)?;
            start = end;
            match import {
                Import::Datatype(address) => {
                    replay.datatypes.push(index.datatypes.find(address).ok_or(MissingSymbol)?);
                }
                Import::Function(address) => {
                    replay.functions.push(index.functions.find(address).ok_or(MissingSymbol)?);
                }
                Import::Theorem(hash) => {
                    replay.theorems.push(premise(hash.into()).ok_or(MissingTheorem(hash.into()))?);
                }
            }
        }
        replay_records(&mut replay, index, &self.records[start..])?;
        self.roots(&replay).map_err(|_| Malformed)
    }

    fn roots(&self, replay: &Replay) -> Result<Roots, Fault> {
        let Outline { theorems, terms, substitutions, .. } = &self.outline;
        let substitutions = substitutions.iter().map(|by| replay.substitution(by));
        Ok(Roots {
            theorems: theorems.iter().map(|&id| replay.theorem(id)).collect::<Result<_, _>>()?,
            terms: terms.iter().map(|&id| replay.term(id)).collect::<Result<_, _>>()?,
            substitutions: substitutions.collect::<Result<_, _>>()?,
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = bincode::serde::encode_to_vec(&self.outline, ENCODING)
            .expect("an outline has a known length");
        bytes.extend_from_slice(&self.records);
        bytes
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FragmentError> {
        match bincode::serde::decode_from_slice::<Outline, _>(bytes, ENCODING) {
            Ok((outline, length)) if outline.version == VERSION => {
                Ok(Self { outline, records: bytes[length..].to_vec() })
            }
            _ => Err(FragmentError::Malformed),
        }
    }
}

fn replay_records(
    replay: &mut Replay,
    index: &Index,
    mut bytes: &[u8],
) -> Result<(), FragmentError> {
    while !bytes.is_empty() {
        let rest = bytes;
        let record = Record::read(&mut bytes).map_err(|_| FragmentError::Malformed)?;
        if defines_import(replay, index, &record) {
            return Err(FragmentError::ForeignDefinition);
        }
        if !matches!(record, Record::Attachment(_)) {
            replay.record(&record).map_err(|fault| replay.reject(fault, rest))?;
        }
    }
    Ok(())
}

/// The kernel would let a stored proof define the user's opaque symbols, and so change what the
/// goal means.
fn defines_import(replay: &Replay, index: &Index, record: &Record) -> bool {
    match record {
        Record::DefineDatatypes(group) => group
            .iter()
            .filter_map(|(id, _)| replay.datatypes.get(id.0 as usize))
            .any(|&datatype| index.datatype(datatype).is_some()),
        Record::DefineFunctions(group, _) => group
            .iter()
            .filter_map(|member| replay.functions.get(member.function.0 as usize))
            .any(|&function| index.function(function).is_some()),
        _ => false,
    }
}
