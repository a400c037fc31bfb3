//! `certes-check`, run as a user runs it.

use crate::assembler::assemble;
use certes_certs::{Limits, check};
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

const LIBRARY: &str = "
    (var int x) (declare f (x) int) (function limit () int 3)
    (let bounded (< (f x) limit))
    (proved bounded bounded (assume bound bounded))
    (proved truth true (resolve (true)))";

struct Folder(TempDir);

impl Folder {
    fn with(proofs: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        proofs.iter().for_each(|(name, proof)| folder.write(name, assemble(proof)));
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// The exit code, standard output and standard error.
    fn run(&self, arguments: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_certes-check"));
        let output =
            command.args(arguments.split_whitespace()).current_dir(&self.0).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }

    #[track_caller]
    fn expect(&self, arguments: &str, code: i32, message: &str) {
        let (actual, stdout, stderr) = self.run(arguments);
        let text = if code == 0 { stdout } else { stderr };
        assert!(actual == code && text.contains(message), "{arguments}: {actual}, {text}");
    }
}

#[test]
fn the_conformance_set_comes_out_as_published() {
    let set = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance");
    let (folder, parse) = (Folder::with(&[]), |line: &str| line.parse::<Value>().unwrap());
    for expected in fs::read_to_string(set.join("expected.jsonl")).unwrap().lines().map(parse) {
        let file = set.join("certificates").join(expected["file"].as_str().unwrap());
        folder.write("case", fs::read(file).unwrap());
        if let Some(reason) = expected["reason"].as_str() {
            folder.expect("case --allow-axioms", 1, reason);
        } else {
            let (code, stdout, _) = folder.run("case --json --allow-axioms");
            assert_eq!((code, &stdout.lines().map(parse).collect()), (0, &expected["results"]));
            folder.expect("case --allow-axioms", 0, "accepted \"case\"");
        }
    }
}

#[test]
fn an_assumption_must_be_allowed() {
    let folder = Folder::with(&[("a", LIBRARY)]);
    folder.expect("a", 1, "it assumes \"bound\"");
    assert_eq!(folder.run("a --json").1, "");
    folder.expect("a --allow-axiom other", 1, "it assumes \"bound\"");
    folder.expect("a --allow-axiom bound", 0, "[@@assumes bound]");
    folder.expect("--allow-axiom=bound -q -- a", 0, "2 results, 1 assumption, 2 steps");
}

#[test]
fn a_name_allows_one_assumption_only() {
    let absurd = "(proved absurd false (assume bound false))";
    let twins = "(declare c () bool) (declare c~2 () bool)
                 (proved a c (assume bound c)) (proved b c~2 (assume bound c~2))";
    let both = format!("{LIBRARY} {absurd}");
    let folder = Folder::with(&[("a", LIBRARY), ("b", absurd), ("both", &both), ("twins", twins)]);
    folder.expect("a a --allow-axiom bound", 0, "accepted");
    for files in ["both", "a b", "twins"] {
        folder.expect(&format!("{files} --allow-axiom bound"), 1, "two different assumptions");
    }
}

#[test]
fn a_lock_pins_meaning_verdict_and_assumptions() {
    let folder = Folder::with(&[("a", LIBRARY)]);
    let checked = check(&assemble(LIBRARY), &Limits::default()).unwrap();
    folder.write("lock", certes_library::lock(&[checked]).unwrap());
    folder.expect("a --expect lock", 0, "accepted");
    for (old, new, complaint) in [
        ("proved truth", "proved other", "\"truth\" is missing"),
        ("int 3", "int 4", "\"bounded\" says something else"),
        ("proved truth", "found truth", "has the verdict `found`, not `proved`"),
        ("(resolve (true))", "(resolve (true) #0)", "\"truth\" assumes \"bound\""),
        ("(assume bound bounded)", "(assume bound false)", "new or has changed"),
    ] {
        folder.write("b", assemble(&LIBRARY.replace(old, new)));
        folder.expect("b --expect lock --allow-axioms", 1, complaint);
    }
    folder.write("b", assemble(&format!("{LIBRARY} (proved more false (assume bound false))")));
    folder.expect("b --expect lock", 1, "it assumes \"bound\"");
}

#[test]
fn a_lock_lends_no_assumption_to_another_result() {
    let picks = "(declare c () bool) (step yes (assume pick:c c)) (step no (assume pick:c (not c)))
                 (found sometimes c yes) (refuted always c no)";
    let folder = Folder::with(&[("a", picks)]);
    let checked = check(&assemble(picks), &Limits::default()).unwrap();
    folder.write("lock", certes_library::lock(&[checked]).unwrap());
    folder.expect("a --expect lock", 0, "accepted");
    for forged in [
        "(proved absurd false (resolve () yes no))",
        "(proved always c yes)",
        "(refuted always true (resolve () yes no))",
        "(refuted always c (resolve () yes no))",
        "(refuted other c no)",
    ] {
        folder.write("b", assemble(&format!("{picks} {forged}")));
        folder.expect("b --expect lock", 1, "it assumes \"pick:c\"");
    }
}

#[test]
fn an_unusable_call_exits_2() {
    let folder = Folder::with(&[("a", LIBRARY)]);
    folder.write("empty", "");
    folder.write("lock", "certes lock 1\n\nproved 12 \"short\"\n");
    for (arguments, message) in [
        ("", "Usage"),
        ("missing", "cannot read \"missing\""),
        (".", "cannot read"),
        ("a --jsno", "no option \"--jsno\""),
        ("a --allow-axiom", "needs a value"),
        ("a --allow-axioms=no", "takes no value"),
        ("a --max-work lots", "needs a whole number"),
        ("a --expect empty", "line 1"),
        ("a --expect lock", "line 3"),
    ] {
        folder.expect(arguments, 2, message);
    }
    folder.expect("--help", 0, "--expect LOCK");
}

#[test]
fn each_limit_has_its_flag_and_one_rejection_fails_the_run() {
    let folder = Folder::with(&[("a", LIBRARY), ("forged", "(proved no false (resolve ()))")]);
    for flag in ["--max-bytes", "--max-depth", "--max-number-bits", "--max-work"] {
        folder.expect(&format!("a --allow-axioms {flag} 1"), 1, flag);
    }
    folder.expect("a --allow-axioms --max-memory 0", 1, "--max-memory");
    folder.expect("forged a --allow-axioms", 1, "in \"no\", step 0 (resolve)");
}

#[test]
fn files_are_reported_in_order_however_many_are_checked_at_once() {
    let slow = "(var int n) (declare down (n) int)
                (define (assumed down) (down (if (<= n 0) 0 (down (- n 1)))))
                (proved zero (= (down 50000) 0) (compute (down 50000)))";
    let folder = Folder::with(&[
        ("slow", slow),
        ("a", LIBRARY),
        ("forged", "(proved no false (resolve ()))"),
    ]);
    let run =
        |jobs| folder.run(&format!("slow forged a slow a --allow-axioms --quiet --jobs {jobs}"));
    let (code, accepted, rejected) = run(1);
    assert_eq!((code, accepted.lines().count(), rejected.lines().count()), (1, 4, 1));
    assert_eq!(run(4), (code, accepted, rejected));
}
