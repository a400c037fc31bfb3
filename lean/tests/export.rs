//! What can be seen of an export without Lean. `tests/lean/` has Lean check them.

use certes_certs::record::{Operator, Record, Shape, Step, TermId, TypeId};
use certes_certs::{Limits, MAGIC, VERSION, Verdict};
use certes_lean::{Error, Options, export};
use std::collections::BTreeSet;
use std::path::Path;

/// The name and the bytes of each certificate of the conformance set with this outcome.
fn conformance(outcome: &str) -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance");
    let expected = std::fs::read_to_string(folder.join("expected.jsonl")).unwrap();
    let cases =
        expected.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let read = |case: serde_json::Value| {
        let name = case["file"].as_str().unwrap();
        (name.into(), std::fs::read(folder.join("certificates").join(name)).unwrap())
    };
    cases.filter(|case| case["outcome"] == outcome).map(read).collect()
}

fn exported(name: &str) -> String {
    let (_, file) = conformance("accepted").into_iter().find(|case| case.0 == name).unwrap();
    export(&file, &Options::default()).unwrap()
}

#[test]
fn the_valid_certificates_use_every_rule() {
    let mut rules = BTreeSet::new();
    for (_, file) in conformance("accepted") {
        let mut records = certes_certs::open(&file, &Limits::default()).unwrap();
        while let Ok(record) = Record::read(&mut records) {
            if let Record::Step(step) = record {
                rules.insert(step.name());
            }
        }
    }
    assert_eq!(rules.len(), 16, "{rules:?}");
}

#[test]
fn each_valid_certificate_gives_one_text_with_no_escape_from_the_kernel() {
    for (name, file) in conformance("accepted") {
        let text = export(&file, &Options::default()).unwrap();
        assert_eq!(text, export(&file, &Options::default()).unwrap(), "{name}");
        let words: BTreeSet<_> =
            text.split(|it: char| !it.is_alphanumeric() && it != '_').collect();
        for word in ["sorry", "axiom", "unsafe", "native_decide", "partial", "implemented_by"] {
            // A result of one certificate is called `partial`, which is quoted.
            assert!(!words.contains(word) || text.contains(&format!("«{word}»")), "{name}: {word}");
        }
    }
}

#[test]
fn no_forged_certificate_is_exported() {
    // The others are there to be slow.
    for (name, file) in conformance("rejected").iter().filter(|case| !case.0.starts_with("large-"))
    {
        assert!(matches!(export(file, &Options::default()), Err(Error::Rejected(_))), "{name}");
    }
}

#[test]
fn names_that_mislead_are_escaped_and_kept_apart() {
    let text = exported("format-misleading-names.cert");
    assert!(!text.contains(['\u{1b}', '\u{202e}', '\u{445}']));
    assert!(text.contains("theorem «\\u{a}proved» (c c' x : Int)"), "{text}");
}

#[test]
fn a_shared_term_is_written_once() {
    assert!(exported("large-shared-term.cert").len() < 200_000);
}

#[test]
fn an_assumption_about_a_zero_divisor_makes_it_a_parameter() {
    assert!(exported("compute-equations.cert").contains("(quotient_by_zero «opaque» : Int → Int)"));
    assert!(!exported("arithmetic-division.cert").contains("quotient_by_zero"));
}

#[test]
fn a_term_that_is_too_deep_is_refused_by_name() {
    let term = |operator, args: &[u32]| Record::Term {
        operator,
        args: args.iter().map(|&it| TermId(it)).collect(),
        ty: TypeId(0),
    };
    let mut records = vec![Record::Type(Shape::Bool), term(Operator::Bool(true), &[])];
    records.extend((0..30_000).map(|previous| term(Operator::Not, &[previous])));
    records.push(Record::Step(Step::Assume("given".into(), TermId(30_000))));
    let (name, claim, step) = ("abyss".into(), TermId(30_000), certes_certs::record::StepId(0));
    records.push(Record::Result {
        name,
        verdict: Verdict::Proved,
        claim,
        values: Default::default(),
        step,
    });
    let mut file = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    records.iter().chain([&Record::End]).for_each(|record| record.write(&mut file));
    file.extend(blake3::hash(&file).as_bytes());
    let error = export(&file, &Options::default()).unwrap_err();
    assert_eq!(error.to_string(), "cannot export \"abyss\": a term is nested more than 20000 deep");
}
