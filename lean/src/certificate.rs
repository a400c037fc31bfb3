//! Reads a certificate into a theory, with its steps and its results.

use crate::Error;
use certes_certs::record::Record;
use certes_certs::{Fault, Finding, Limits, Rejection, Replay};
use certes_kernel::{Assumption, Termination, Theorem, Theory};
use std::collections::BTreeSet;

/// The deepest term that is exported. Reading and printing recur on terms, and so does Lean.
const DEEPEST: u64 = 20_000;

pub struct Certificate {
    pub theory: Theory,
    pub steps: Vec<Theorem>,
    pub results: Vec<Finding>,
    /// The file's hash, which no name in the file can start with.
    pub hash: String,
}

impl Certificate {
    pub fn read(file: &[u8], limits: &Limits, memory: u64) -> Result<Self, Error> {
        let rejected = |rejection: Rejection| Error::Rejected(rejection.to_string());
        // The checker decides what is valid, but does not keep the steps.
        certes_certs::check_within(file, limits, memory, false).map_err(rejected)?;
        Self::replay(file, Limits { depth: DEEPEST, ..*limits }).map_err(
            |rejection| match rejection {
                Rejection { fault: Fault::Limit(_), result, place } => Error::Refused {
                    name: result.or(place).unwrap_or_default(),
                    reason: format!("a term is nested more than {DEEPEST} deep"),
                },
                _ => rejected(rejection),
            },
        )
    }

    fn replay(file: &[u8], limits: Limits) -> Result<Self, Rejection> {
        let (mut records, mut theory) = (certes_certs::open(file, &limits)?, Theory::new());
        let (mut replay, mut results) = (Replay::new(&mut theory, limits), Vec::new());
        loop {
            let rest = records;
            match Record::read(&mut records)? {
                Record::End => break,
                Record::Attachment(_) => {}
                record => {
                    results.extend(replay.record(&record).map_err(|it| replay.reject(it, rest))?)
                }
            }
        }
        let steps = replay.theorems;
        let hash = file.iter().rev().take(32).rev().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { theory, steps, results, hash })
    }

    /// All that any step or definition rests on.
    pub fn assumptions(&self) -> Vec<Assumption> {
        let theory = &self.theory;
        let of_steps = self.steps.iter().flat_map(|&step| theory.assumptions(step));
        let of_groups =
            theory.functions().filter_map(|it| theory.group(it)).flat_map(|it| &it.assumptions);
        of_steps.chain(of_groups).copied().collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The steps that results and definitions cite, each with the name of one.
    pub fn cited(&self) -> Vec<(Theorem, &str)> {
        let theory = &self.theory;
        let definitions =
            theory.functions().filter_map(|function| match theory.group(function)?.termination {
                Termination::Proved(step) => Some((step, &*theory.function(function).name)),
                _ => None,
            });
        self.results
            .iter()
            .map(|result| (result.theorem, &*result.name))
            .chain(definitions)
            .collect()
    }
}
