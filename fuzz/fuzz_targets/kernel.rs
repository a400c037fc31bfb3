//! Mutated proofs, behind the hash: every theorem and result must be true in random models.
#![no_main]

#[allow(dead_code, reason = "the kernel's tests use the rest")]
#[path = "../../kernel/tests/reference.rs"]
mod reference;

use certes_certs::record::Record;
use certes_certs::{Accepted, Limits, Replay, statement};
use certes_kernel::Theory;
use reference::Model;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut records = file.get(12..).unwrap_or_default();
    let (mut theory, mut findings) = (Theory::new(), Vec::new());
    theory.set_fuel(100_000);
    let mut replay = Replay::new(&mut theory, Limits::default());
    // Going on past a refusal lets a mutation reach the steps after it.
    while let Ok(record) = Record::read(&mut records) {
        findings.extend(replay.record(&record).ok().flatten());
    }
    let theorems = replay.theorems;
    for model in (0..3).map(|seed| Model::new(&theory, file.len() as u64 * 3 + seed)) {
        for &theorem in theorems.iter().filter(|&&it| theory.assumptions(it).is_empty()) {
            let truth = model.satisfies(theory.clause(theorem));
            assert_ne!(truth, Some(false), "{:?}", theory.rule(theorem));
        }
        for finding in findings.iter().cloned() {
            let statement = statement(&theory, finding.claim);
            let result = Accepted { finding, statement, values: Vec::new() };
            assert_ne!(model.bears_out(&result), Some(false), "{:?}", result.finding);
        }
    }
});
