//! Runs `certes prove` on each file under tests/cases/ and corpus/rules/, and checks its certificate.
//!
//! `(* expect: VERDICT *)`, or `; expect: VERDICT` in SMT-LIB, stands on the first line of a
//! phrase. `a|b` allows either, and `assuming` after it says that the result rests on an assumption.
//! A proof without `assuming` must rest on nothing, and no other phrase may be refused. A file with
//! no expectation is there to be imported.

use certes_certs::Limits;
use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// Far more than any case needs. One that is to end `unknown` sets a short `[@@timeout]`.
const TIMEOUT: &str = "60";

struct Expectation {
    verdicts: Vec<String>,
    assuming: bool,
}

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut files = vec![root.join("corpus/demo.iml")];
    collect(&root.join("tests/cases"), &mut files);
    collect(&root.join("corpus/rules"), &mut files);
    files.sort();
    let trials = files.into_iter().filter_map(|path| {
        let name = path.strip_prefix(&root).unwrap().display().to_string();
        let expected = expectations(&String::from_utf8_lossy(&fs::read(&path).unwrap()));
        (!expected.is_empty()).then(|| Trial::test(name, move || run(&path, expected)))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            collect(&path, files);
        } else if path.extension().is_some_and(|it| it == "iml" || it == "smt2") {
            files.push(path);
        }
    }
}

fn expectations(text: &str) -> BTreeMap<u64, Expectation> {
    let expectation = |line: &str| {
        let (_, rest) = line.split_once("(* expect: ").or(line.split_once("; expect: "))?;
        let mut words = rest.split_whitespace();
        let verdicts = words.next()?.split('|').map(String::from).collect();
        Some(Expectation { verdicts, assuming: words.next() == Some("assuming") })
    };
    (1..)
        .zip(text.lines())
        .filter_map(|(number, line)| Some((number, expectation(line)?)))
        .collect()
}

fn run(path: &Path, mut expected: BTreeMap<u64, Expectation>) -> Result<(), Failed> {
    let out = tempfile::tempdir()?;
    let output = Command::new(env!("CARGO_BIN_EXE_certes"))
        .args(["prove", "--json", "--no-cache", "--timeout", TIMEOUT, "--out"])
        .args([out.path(), path])
        .output()?;
    let mut faults = Vec::new();
    if !matches!(output.status.code(), Some(0..=2)) {
        faults.push(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr)));
    }
    let stdout = String::from_utf8(output.stdout)?;
    let answers = stdout.lines().map(serde_json::from_str).collect::<Result<Vec<Value>, _>>()?;
    for answer in answers.iter().filter(|answer| answer["file"].as_str() == path.to_str()) {
        let expectation = answer["line"].as_u64().and_then(|line| expected.remove(&line));
        if !expectation.map_or(answer["verdict"] != "error", |it| it.allows(answer)) {
            faults.push(format!("not as expected: {answer:#}"));
        }
    }
    faults.extend(expected.keys().map(|line| format!("line {line} has no answer")));
    check_certificate(&answers)?;
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

impl Expectation {
    fn allows(&self, answer: &Value) -> bool {
        let assumes = answer["assumes"].as_array().is_some_and(|names| !names.is_empty());
        let rests_as_expected =
            if self.assuming { assumes } else { !assumes || answer["verdict"] != "proved" };
        self.verdicts.iter().any(|verdict| answer["verdict"] == *verdict) && rests_as_expected
    }
}

/// The certificate must hold exactly the certified answers.
fn check_certificate(answers: &[Value]) -> Result<(), Failed> {
    let is_certified = |it: &&Value| {
        ["proved", "refuted", "found", "none"].iter().any(|verdict| it["verdict"] == *verdict)
    };
    let certified: Vec<_> = answers.iter().filter(is_certified).collect();
    let Some(first) = certified.first() else { return Ok(()) };
    let bytes = fs::read(first["certificate"].as_str().ok_or("no certificate is named")?)?;
    let checked = certes_certs::check(&bytes, &Limits::default())?;
    assert_eq!(checked.results.len(), certified.len());
    for (result, answer) in checked.results.iter().zip(certified) {
        assert_eq!(answer["statement"], result.statement.hash.to_string());
        assert_eq!(answer["verdict"], result.finding.verdict.name());
        let assumptions = checked.theory.assumptions(result.finding.theorem);
        assert_eq!(answer["assumes"].as_array().map(Vec::len), Some(assumptions.len()));
    }
    Ok(())
}
