//! The library's tests, in one binary.

#[path = "../../kernel/tests/assembler/mod.rs"]
mod assembler;
mod certificates;
mod fragments;
mod reports;
mod store;

use certes_certs::{Checked, Finding, Limits, check};

fn checked(proof: &str) -> Checked {
    check(&assembler::assemble(proof), &Limits::default()).unwrap()
}

fn findings(checked: &Checked) -> Vec<Finding> {
    checked.results.iter().map(|result| result.finding.clone()).collect()
}

/// The valid certificates of the conformance set, which use every rule and kind of definition.
fn valid_certificates() -> Vec<Checked> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/conformance/certificates");
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let valid =
        files.filter_map(|path| check(&std::fs::read(path).unwrap(), &Limits::default()).ok());
    let valid: Vec<_> = valid.collect();
    assert!(valid.len() > 30);
    valid
}
