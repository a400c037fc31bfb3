//! Runs the valid and forged proofs of `tests/conformance/sources`, and keeps the certificates that
//! are published beside them up to date.

use crate::assembler::syntax::{Form, parse};
use crate::assembler::{Assembler, assemble, seal};
use certes_certs::{Checked, Fault, Limits, check};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

pub struct Case {
    /// `accepted`, or the name of the fault.
    pub outcome: String,
    pub file: Vec<u8>,
    /// The file without its last command, which is where a forgery must lie.
    before: Vec<u8>,
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance")
}

/// The commands outside any `case` are shared by the cases that follow them.
fn read(topic: &str, text: &str, cases: &mut BTreeMap<String, Case>) {
    let mut shared = Assembler::new();
    for form in parse(text) {
        let ("case", [name, outcome, commands @ .., last]) = form.split() else {
            shared.command(&form);
            continue;
        };
        let mut assembler = shared.clone();
        commands.iter().for_each(|command: &Form| assembler.command(command));
        let before = assembler.file();
        assembler.command(last);
        let case = Case { outcome: outcome.word().into(), file: assembler.file(), before };
        assert!(cases.insert(format!("{topic}-{}", name.word()), case).is_none(), "{name:?}");
    }
}

/// Cases that are too long to write out.
fn generated() -> String {
    let repeat = |count, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    let mut text = String::new();
    for last in [256, 65536] {
        let variants = repeat(last + 1, &|at| format!(" ~{at}"));
        text += &format!(
            "(case {last}-is-not-0 NotProved (datatype t 0 {variants})
               (step same (compute (= ~0 ~{last})))
               (step different (resolve ((not (= ~0 ~{last})))
                 same (connective (= (= ~0 ~{last}) false) 0)))
               (proved distinct (not (= ~0 ~{last})) different)
               (proved test (= (~0? ~{last}) false) (unfold (~0? ~{last})))
               (distinct ~0 ~{last} ~0)
               (proved forged (= (= ~0 ~{last}) true) same))"
        );
    }
    let fields = repeat(257, &|_| " int".into());
    let value = format!("(C {})", repeat(257, &|at| format!(" {at}")));
    text += &format!(
        "(case field-256 accepted (datatype t 0 (C {fields})) (let c {value})
           (proved last (= (C.256 c) 256) (unfold (C.256 c))))"
    );
    let unknowns = repeat(1025, &|at| format!(" x{at}"));
    text += &format!(
        "(case wide-product TooLarge (var int {unknowns}) (arithmetic (1 (square (+ {unknowns})))))"
    );
    let doubled = |count| repeat(count, &|_| "(alias t (-> t t))".into());
    let nested = |count| repeat(count, &|_| "(alias t (-> int t))".into());
    text + &format!(
        "(case shared-term accepted (var int x) (let t x) {}
           (proved same (= t t) (equality ((= t t)))))
         (case type-bomb TooLarge (alias t int) {} (alias t (-> t t)))
         (case deep-type TooLarge (alias t int) {} (alias t (-> int t)))
         (case huge-product TooLarge (let t 2) {} (compute t) (compute (* t t)))
         (case huge-coefficient TooLarge (let t 2) {} (arithmetic (1 (< (* t t) 0))))
         (case huge-factor-after-zero TooLarge (let t 2) {} (arithmetic (1 (< (* 0 (* t t)) 0))))
         (case high-degree TooLarge (var int x) (let t x) {}
           (arithmetic (1 (< t t))) (arithmetic (1 (< (* t x) (* t x)))))",
        repeat(200, &|_| "(let t (+ t t))".into()),
        doubled(12),
        nested(255),
        repeat(19, &|_| "(let t (* t t))".into()),
        repeat(19, &|_| "(let t (* t t))".into()),
        repeat(19, &|_| "(let t (* t t))".into()),
        repeat(10, &|_| "(let t (* t t))".into()),
    )
}

/// Faults in what surrounds the records.
fn damaged(cases: &mut BTreeMap<String, Case>) {
    let valid = assemble("(proved truth true (resolve (true)))");
    let (records, last) = (&valid[12..valid.len() - 32], valid.len() - 1);
    let changed = |at: usize, byte: u8| [&valid[..at], &[byte], &valid[at + 1..]].concat();
    let rehashed =
        |file: Vec<u8>| [&file[..last - 31], blake3::hash(&file[..last - 31]).as_bytes()].concat();
    for (name, outcome, file) in [
        ("empty", "NotACertificate", Vec::new()),
        ("magic", "NotACertificate", rehashed(changed(1, b'c'))),
        ("newer-version", "Version", rehashed(changed(8, 2))),
        ("version-zero", "Version", rehashed(changed(8, 0))),
        ("wrong-hash", "Damaged", changed(last, !valid[last])),
        ("cut-off", "Damaged", valid[..last].to_vec()),
        ("bytes-after-the-hash", "Damaged", [&valid[..], &[0]].concat()),
        ("no-end", "Malformed", seal(&records[..records.len() - 1])),
        ("records-after-the-end", "Malformed", seal(&[records, records].concat())),
    ] {
        let case = Case { outcome: outcome.into(), file, before: valid.clone() };
        cases.insert(format!("file-{name}"), case);
    }
}

pub fn cases() -> BTreeMap<String, Case> {
    let mut cases = BTreeMap::new();
    for entry in fs::read_dir(folder().join("sources")).unwrap() {
        let path = entry.unwrap().path();
        let topic = path.file_stem().unwrap().to_str().unwrap();
        read(topic, &fs::read_to_string(&path).unwrap(), &mut cases);
    }
    read("large", &generated(), &mut cases);
    damaged(&mut cases);
    cases
}

fn name_of(fault: Fault) -> String {
    let name = match fault {
        Fault::Kernel(error) => format!("{error:?}"),
        _ => format!("{fault:?}"),
    };
    name.split('(').next().unwrap().into()
}

#[test]
fn each_proof_is_accepted_or_refused_for_its_own_reason() {
    let mut failures = Vec::new();
    for (name, case) in cases() {
        let rejection = check(&case.file, &Limits::default()).err();
        let outcome = rejection.as_ref().map_or("accepted".into(), |why| name_of(why.fault));
        if let Err(early) = check(&case.before, &Limits::default()) {
            failures.push(format!("{name} fails before its last command: {early}"));
        } else if outcome != case.outcome {
            failures.push(format!("{name} is {outcome}, not {}: {rejection:?}", case.outcome));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn results(checked: &Checked) -> Vec<Value> {
    let results = checked.results.iter().map(|result| {
        let assumptions = checked.theory.assumptions(result.finding.theorem).iter();
        let assumes: BTreeSet<_> =
            assumptions.map(|&one| &checked.theory.axiom(one).name).collect();
        json!({
            "name": result.finding.name,
            "verdict": result.finding.verdict.name(),
            "statement": result.statement.hash.to_string(),
            "assumes": assumes,
        })
    });
    results.collect()
}

/// A result named `x,a,b` in a source must rest on exactly `a` and `b`.
#[test]
fn assumptions_are_reported_exactly() {
    for (name, case) in cases().iter().filter(|(_, case)| case.outcome == "accepted") {
        for result in results(&check(&case.file, &Limits::default()).unwrap()) {
            let wanted: Vec<_> = result["name"].as_str().unwrap().split(',').skip(1).collect();
            assert_eq!(result["assumes"], json!(wanted), "{name}: {result}");
        }
    }
}

#[test]
fn the_published_set_is_up_to_date() {
    let (mut wanted, mut expected) = (BTreeMap::new(), String::new());
    for (name, case) in cases() {
        let file = format!("{name}.cert");
        let mut line = match check(&case.file, &Limits::default()) {
            Ok(checked) => {
                json!({"file": file, "outcome": "accepted", "results": results(&checked)})
            }
            Err(why) => json!({"file": file, "outcome": "rejected", "reason": why.to_string()}),
        };
        // The order of keys would depend on the features that other crates ask of serde_json.
        line.sort_all_objects();
        expected += &format!("{line}\n");
        wanted.insert(folder().join("certificates").join(file), case.file);
    }
    if std::env::var_os("BLESS").is_some() {
        _ = fs::remove_dir_all(folder().join("certificates"));
        fs::create_dir(folder().join("certificates")).unwrap();
        wanted.iter().for_each(|(path, file)| fs::write(path, file).unwrap());
        fs::write(folder().join("expected.jsonl"), &expected).unwrap();
    }
    assert_eq!(fs::read_dir(folder().join("certificates")).unwrap().count(), wanted.len());
    wanted.insert(folder().join("expected.jsonl"), expected.into_bytes());
    for (path, content) in wanted {
        assert!(fs::read(&path).is_ok_and(|old| old == content), "{path:?}: run with BLESS=1");
    }
}
