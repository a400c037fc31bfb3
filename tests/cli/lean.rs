//! `certes export --lean`, as far as it can be tested without Lean.

use crate::Project;
use std::fs;

const MODEL: &str = "
let rec total = function [] -> 0 | x :: rest -> x + total rest
theorem total_append a b = total (a @ b) = total a + total b
verify (fun l -> total l >= 0)
";

fn proved() -> Project {
    let project = Project::new(&[("model.iml", MODEL)]);
    assert_eq!(project.run("prove model.iml --out . --timeout 60").code, Some(1));
    project
}

#[test]
fn a_certificate_becomes_definitions_and_theorems() {
    let project = proved();
    let text = project.run("export --lean model.cert").stdout;
    for part in [
        "def total (l : List Int) : Int :=\n  match l with\n  | [] => 0\n",
        "termination_by structural l\n",
        "theorem total_append (a b : List Int) :\n    total (List.append a b) = total a + total b :=",
        "theorem verify :\n    ∃ (l : List Int),\n    ¬(0 ≤ total l) :=",
    ] {
        assert!(text.contains(part), "{part}");
    }
    let run = project.run("export --lean model.cert -o Model.lean");
    assert_eq!((run.code, &*run.stdout), (Some(0), ""));
    assert_eq!(fs::read_to_string(project.path("Model.lean")).unwrap(), text);
}

#[test]
fn an_archive_is_exported_into_the_chosen_namespace() {
    let project = proved();
    project.run("pack model.iml --timeout 60");
    let text = project.run("export --lean model.certlib --namespace Audit.Ledger").stdout;
    assert!(
        text.contains("\nnamespace Audit.Ledger\n") && text.contains("theorem Model.total_append")
    );
}

#[test]
fn a_bad_call_says_why_and_leaves_the_files_alone() {
    let project = proved();
    let certificate = fs::read(project.path("model.cert")).unwrap();
    project.write("cut.cert", &certificate[..certificate.len() - 1]);
    project.write("Old.lean", "kept");
    for (call, reason) in [
        ("--lean model.iml -o Old.lean", "model.iml is not a certificate"),
        ("--lean absent.cert -o Old.lean", "cannot read absent.cert"),
        ("--lean cut.cert -o Old.lean", "cut.cert: the certificate is rejected"),
        ("--lean model.cert -o Old.lean --max-work 5", "--max-work"),
        ("--lean model.cert -o Old.lean --namespace end", "\"end\" cannot be the namespace"),
        ("--lean model.cert -o model.cert", "would overwrite model.cert"),
        ("--lean --ocaml model.cert", "cannot be used with"),
        ("model.cert", "<--ocaml|--lean>"),
    ] {
        let run = project.run(&format!("export {call}"));
        assert_eq!(run.code, Some(2), "{call}");
        assert!(run.stderr.contains(reason), "{call}: {}", run.stderr);
    }
    assert_eq!(fs::read(project.path("Old.lean")).unwrap(), b"kept");
    assert_eq!(fs::read(project.path("model.cert")).unwrap(), certificate);
}
