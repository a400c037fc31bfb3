//! Files that the first release wrote, which every later one must open whole.

use crate::{Project, Run};
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::Command;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/format-1");
/// Each with its source.
const CERTIFICATES: [(&str, &str); 6] = [
    ("proofs.cert", "proofs.iml"),
    ("induction.cert", "induction.iml"),
    ("counterexamples.cert", "counterexamples.iml"),
    ("assumptions.cert", "assumptions.iml"),
    ("smtlib.cert", "smtlib.smt2"),
    ("queues.certlib", "queues.iml"),
];

/// A copy, since a run writes to its store.
fn fixtures() -> Project {
    let project = Project::new(&[]);
    for folder in ["", "sources", "store"] {
        for entry in fs::read_dir(Path::new(FIXTURES).join(folder)).unwrap() {
            let path = entry.unwrap().path();
            if path.is_file() {
                let name = path.strip_prefix(FIXTURES).unwrap().to_str().unwrap();
                project.write(name, fs::read(&path).unwrap());
            }
        }
    }
    project
}

/// `certes-check` is of another package, which `cargo test --workspace` builds too.
fn check(project: &Project, arguments: &str) -> Run {
    let checker = Path::new(env!("CARGO_BIN_EXE_certes")).with_file_name("certes-check");
    let mut command = Command::new(checker);
    command.args(arguments.split(' ')).current_dir(project.path(""));
    command.output().expect("certes-check is not built: test with --workspace").into()
}

#[track_caller]
fn assert_exits(run: &Run, code: i32) {
    assert_eq!(run.code, Some(code), "{}{}", run.stdout, run.stderr);
}

/// Later releases may add fields.
#[track_caller]
fn assert_recorded(run: &Run, file: &str, fields: &[&str]) {
    let text = fs::read_to_string(Path::new(FIXTURES).join(file).with_extension("jsonl")).unwrap();
    let recorded: Vec<Value> = text.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    for &field in fields {
        let expected: Vec<_> = recorded.iter().map(|result| result[field].clone()).collect();
        assert_eq!(run.column(field), expected, "`{field}` in {file}");
    }
}

fn searches(run: &Run) -> usize {
    let count = run.stderr.lines().find_map(|line| line.strip_prefix("proofs searched for"));
    count.unwrap().trim().parse().unwrap()
}

#[test]
fn certificates_give_the_results_that_they_gave() {
    let project = fixtures();
    for (file, _) in CERTIFICATES {
        let run = check(&project, &format!("{file} --json --allow-axioms"));
        assert_exits(&run, 0);
        assert_recorded(&run, file, &["name", "verdict", "statement", "assumes"]);
    }
}

#[test]
fn certificates_are_still_about_their_sources() {
    let project = fixtures();
    for (file, source) in CERTIFICATES {
        let arguments = format!("check {file} --source sources/{source} --allow-axioms");
        assert_exits(&project.run(&arguments), 0);
    }
}

#[test]
fn the_archive_is_imported_with_its_proofs() {
    let run = fixtures().run("prove importer.iml --json --no-cache --stats");
    assert_exits(&run, 0);
    assert_eq!(run.column("verdict"), ["proved"; 3]);
    assert_eq!(searches(&run), 1, "only the importer's own goal is new");
}

#[test]
fn the_lock_approves_its_certificate_and_no_other() {
    let project = fixtures();
    assert_exits(&check(&project, "assumptions.cert --expect assumptions.lock"), 0);
    assert_exits(&check(&project, "assumptions.cert"), 1);
    assert_exits(&check(&project, "proofs.cert --expect assumptions.lock"), 1);
}

#[test]
fn the_store_spares_every_search() {
    let project = fixtures();
    for name in ["induction", "counterexamples"] {
        let run = project.run(&format!("prove sources/{name}.iml --json --store store --stats"));
        assert_recorded(&run, name, &["verdict", "statement"]);
        assert_eq!(searches(&run), 0, "{}", run.stderr);
    }
}

#[track_caller]
fn assert_says_newer(run: &Run) {
    let said = format!("{}{}", run.stdout, run.stderr);
    assert!(run.code != Some(0) && said.contains("version 9999 is newer"), "{said}");
}

/// The version follows eight bytes of magic. What follows it is a later format's to define, so the
/// hash is left wrong.
fn set_newer_version(project: &Project, file: &str) {
    let mut bytes = fs::read(project.path(file)).unwrap();
    bytes[8..12].copy_from_slice(&9999u32.to_le_bytes());
    project.write(file, bytes);
}

#[test]
fn a_newer_certificate_is_called_newer() {
    let project = fixtures();
    set_newer_version(&project, "proofs.cert");
    assert_says_newer(&check(&project, "proofs.cert"));
    for command in ["audit", "lock", "diff induction.cert", "check --source sources/proofs.iml"] {
        assert_says_newer(&project.run(&format!("{command} proofs.cert")));
    }
}

#[test]
fn a_newer_archive_is_called_newer() {
    let project = fixtures();
    set_newer_version(&project, "queues.certlib");
    assert_says_newer(&check(&project, "queues.certlib"));
    assert_says_newer(&project.run("check queues.certlib"));
    assert_says_newer(&project.run("prove importer.iml"));
}

#[test]
fn a_newer_lock_is_called_newer() {
    let project = fixtures();
    let lock = fs::read_to_string(project.path("assumptions.lock")).unwrap();
    project.write("newer.lock", lock.replacen("certes lock 1", "certes lock 9999", 1));
    assert_says_newer(&check(&project, "assumptions.cert --expect newer.lock"));
}
