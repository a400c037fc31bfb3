//! Checking a whole file: its header, its hash, each record, and then each statement.

use crate::error::ensure;
use crate::record::{Attachment, Operator, Record, Step};
use crate::statement::beneath;
use crate::{Fault, Finding, Hash, Rejection, Replay, Statement};
use certes_kernel::{Assumption, Op, Term, Theory, Type};
use std::collections::BTreeMap;

pub const MAGIC: &[u8; 8] = b"\x89CERTES\n";
pub const VERSION: u32 = 1;

/// What a hostile file may cost.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub bytes: u64,
    /// Of a term that the file spells out.
    pub depth: u64,
    /// Of a number that the file spells out.
    pub number_bits: u64,
    /// Kernel fuel. Without a figure, it is linear in the size of the file.
    pub work: Option<u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: 1 << 30, depth: 1 << 20, number_bits: 1 << 18, work: None }
    }
}

impl Limits {
    /// The work that any file may take by default, and what each of its bytes adds.
    pub const WORK: u64 = 100_000_000;
    pub const WORK_PER_BYTE: u64 = 500;

    pub fn fuel(&self, bytes: usize) -> u64 {
        self.work.unwrap_or(Self::WORK + Self::WORK_PER_BYTE * bytes as u64)
    }
}

/// A certificate in which every record has been checked.
pub struct Checked {
    pub theory: Theory,
    pub results: Vec<Accepted>,
    /// The statement of each assumption that some result rests on.
    pub assumptions: BTreeMap<Assumption, Statement>,
    pub attachments: Vec<Attachment>,
    pub steps: usize,
}

pub struct Accepted {
    pub finding: Finding,
    pub statement: Statement,
    /// What each binding of the finding's values mentions.
    pub values: Vec<Statement>,
}

/// The memory that checking a file may take by default, in mebibytes. No file can raise it.
pub const MEMORY: u64 = 2048;

/// Checks a file, with no limit on memory but that on work.
pub fn check(file: &[u8], limits: &Limits) -> Result<Checked, Rejection> {
    check_in(Theory::new(), file, limits)
}

/// As [`check`], in about that many mebibytes. [`Theory::rule`] is of use only with `keep_rules`.
pub fn check_within(
    file: &[u8],
    limits: &Limits,
    memory: u64,
    keep_rules: bool,
) -> Result<Checked, Rejection> {
    let mut theory = Theory::new();
    if !keep_rules {
        theory.forget_rules();
    }
    theory.set_room(memory.saturating_mul(1 << 20).saturating_sub(file.len() as u64));
    let mut checked = check_in(theory, file, limits)?;
    checked.theory.set_room(u64::MAX);
    Ok(checked)
}

fn check_in(mut theory: Theory, file: &[u8], limits: &Limits) -> Result<Checked, Rejection> {
    let mut records = open(file, limits)?;
    theory.set_fuel(limits.fuel(file.len()));
    let mut replay = Replay::new(&mut theory, *limits);
    let (mut findings, mut attachments) = (Vec::new(), Vec::new());
    loop {
        let rest = records;
        let record = Record::read(&mut records).map_err(|fault| replay.reject(fault, rest))?;
        let bytes = kept_bytes(&record, rest.len() - records.len());
        replay.theory.occupy(bytes).map_err(|error| replay.reject(error.into(), rest))?;
        match record {
            Record::End => break,
            Record::Attachment(attachment) => attachments.push(attachment),
            record => findings.extend(replay.record(&record).map_err(|f| replay.reject(f, rest))?),
        }
    }
    ensure(records.is_empty(), Fault::Malformed)?;
    let (steps, results, assumptions) = (replay.theorems.len(), Vec::new(), BTreeMap::new());
    let mut checked = Checked { theory, results, assumptions, attachments, steps };
    // Only now: a record after a result may still have defined a symbol that it mentions.
    for finding in findings {
        let (result, place) = (Some(finding.name.clone()), Some("the statement".into()));
        if let Err(fault) = checked.accept(finding) {
            return Err(Rejection { fault: fault.in_theory(&checked.theory), place, result });
        }
    }
    Ok(checked)
}

/// About what is kept of a record of that length, beside what the kernel takes room for.
fn kept_bytes(record: &Record, length: usize) -> usize {
    match record {
        Record::Term { operator: Operator::Variable(_), .. }
        | Record::Step(Step::Assume(..))
        | Record::Attachment(_) => 128 + length,
        Record::Term { .. } | Record::Step(_) => 16,
        _ => 256 + 24 * length,
    }
}

/// The records of a file whose header and hash are right.
pub fn open<'a>(file: &'a [u8], limits: &Limits) -> Result<&'a [u8], Fault> {
    let rest = file.strip_prefix(MAGIC).ok_or(Fault::NotACertificate)?;
    let (version, rest) = rest.split_first_chunk().ok_or(Fault::Damaged)?;
    let version = u32::from_le_bytes(*version);
    ensure(version == VERSION, Fault::Version(version))?;
    ensure(file.len() as u64 <= limits.bytes, Fault::Limit("--max-bytes"))?;
    let (records, hash) = rest.split_last_chunk().ok_or(Fault::Damaged)?;
    let hashed = &file[..file.len() - blake3::OUT_LEN];
    ensure(blake3::hash(hashed) == Hash::from_bytes(*hash), Fault::Damaged)?;
    Ok(records)
}

impl Checked {
    fn accept(&mut self, mut finding: Finding) -> Result<(), Fault> {
        self.complete_values(&mut finding)?;
        let assumptions = self.theory.assumptions(finding.theorem).to_vec();
        for assumption in assumptions {
            // Reports and locks keep a name and a hash for each assumption of each result.
            let bytes = blake3::OUT_LEN + self.theory.axiom(assumption).name.len();
            self.theory.charge(bytes)?;
            self.theory.occupy(bytes)?;
            if !self.assumptions.contains_key(&assumption) {
                let statement = self.statement(&[self.theory.axiom(assumption).claim], &[])?;
                self.assumptions.insert(assumption, statement);
            }
        }
        let (statement, mut values) = (self.statement(&[finding.claim], &[])?, Vec::new());
        for (&variable, &value) in &finding.values.terms {
            values.push(self.statement(&[variable, value], &[])?);
        }
        for &ty in finding.values.types.values() {
            values.push(self.statement(&[], &[ty])?);
        }
        self.results.push(Accepted { finding, statement, values });
        Ok(())
    }

    /// A variable with no value keeps its name at its new type, where it may become one with
    /// another. Unless that is given as its value, the two read as free to differ.
    fn complete_values(&mut self, finding: &mut Finding) -> Result<(), Fault> {
        let mut variables = self.theory.subterms(&[finding.claim]);
        variables.retain(|&term| matches!(self.theory.op(term), Op::Variable(_)));
        let values = self.theory.substitute_all(&variables, &finding.values)?;
        let changed = variables.into_iter().zip(values).filter(|(old, new)| old != new);
        finding.values.terms.extend(changed);
        Ok(())
    }

    /// Many small results can share one huge statement, so each pays for its walk.
    fn statement(&mut self, terms: &[Term], types: &[Type]) -> Result<Statement, Fault> {
        let statement = beneath(&self.theory, terms, types);
        self.theory.charge(statement.bytes)?;
        self.theory.occupy(256 + 8 * (statement.functions.len() + statement.datatypes.len()))?;
        Ok(statement)
    }
}
