//! What a toplevel and an editor need: snapshots, types of uses, completions, and `CX`.

use certes_base::{Build, Counterexample};
use certes_frontend::iml::{BindingKind, Elaborator, Options, Source, parse};
use certes_kernel::{Axiom, Rule, Substitution, Term};

use crate::host::{Recorder, with_stack};
use crate::refused;

fn more(elaborator: &mut Elaborator, recorder: &mut Recorder, text: &str) {
    let phrases = parse(&Source::new("more.iml", text));
    with_stack(|| phrases.iter().for_each(|phrase| elaborator.phrase(phrase, recorder)));
}

#[test]
fn a_clone_is_a_snapshot() {
    let mut recorder = Recorder::default();
    let mut elaborator = recorder.elaborate("main.iml", b"let x = 1", Options::default());
    let mut snapshot = elaborator.clone();
    more(&mut elaborator, &mut recorder, "let x = List.length [1; 2];; x");
    more(&mut snapshot, &mut recorder, "x + List.length []");
    assert_eq!(recorder.values, ["2", "1"]);
}

#[test]
fn an_unfinished_phrase_is_told_from_a_wrong_one() {
    let unfinished = |text| parse(&Source::new("", text))[0].is_unfinished();
    assert!(
        ["let x =", "let x = (1", "module M = struct let x = 1", "(* open"]
            .into_iter()
            .all(unfinished)
    );
    assert!(!["let x = 1", "let x = )"].into_iter().any(unfinished));
}

#[test]
fn uses_have_types_and_definitions() {
    let text = "type t = K of int\nlet same x = x\nlet f (K n) =\n  same n";
    let mut recorder = Recorder::default();
    recorder.elaborate(
        "main.iml",
        text.as_bytes(),
        Options { record_references: true, ..Options::default() },
    );
    let report = recorder.reports.last().unwrap();
    let uses = report.references.iter().map(|it| {
        (&text[it.span.range()], it.description.as_str(), it.definition.as_ref().unwrap().line())
    });
    let expected = [
        ("f", "t -> int", 3),
        ("K", "t", 1),
        ("n", "int", 3),
        ("same", "int -> int", 2),
        ("n", "int", 3),
    ];
    assert_eq!(uses.collect::<Vec<_>>(), expected);
    assert_eq!(
        (report.bindings[0].name.as_str(), report.bindings[0].description.as_str()),
        ("f", "t -> int")
    );
}

#[test]
fn completions_list_the_scope_and_modules() {
    let mut recorder = Recorder::default();
    let mut elaborator = recorder.elaborate("main.iml", b"theorem mine = true", Options::default());
    let find = |elaborator: &Elaborator, path: &[&str], name: &str| {
        elaborator
            .completions(path)
            .into_iter()
            .find(|it| it.name == name)
            .map(|it| (it.kind, it.description))
    };
    assert_eq!(find(&elaborator, &[], "mine"), Some((BindingKind::Theorem, "bool".into())));
    assert_eq!(find(&elaborator, &[], "Option"), Some((BindingKind::Module, "module".into())));
    with_stack(|| elaborator.load("Option", &mut recorder));
    let expected = (BindingKind::Value, "default:'a -> 'a option -> 'a".into());
    assert_eq!(find(&elaborator, &["Option"], "get_or"), Some(expected));
}

#[test]
fn cx_holds_the_latest_counterexample() {
    let mut recorder = Recorder::default();
    let mut elaborator =
        recorder.elaborate("main.iml", b"verify (fun (n, _) -> n > 0)", Options::default());
    let (goal, theory) = (recorder.goals[0].clone(), &mut recorder.theory);
    let values =
        Substitution::from(certes_kernel::Bindings::from([(goal.variables[0], theory.int(-4))]));
    let theorem =
        theory.infer(Rule::Assume(Axiom { name: "test".into(), claim: Term::TRUE })).unwrap();
    recorder.counterexample = Some((goal, Counterexample { values, theorem }));
    more(&mut elaborator, &mut recorder, "let kept = CX.n + 1;; kept");
    assert_eq!(recorder.values, ["-3"]);
    refused("eval CX.n", "no goal so far has a counterexample");
}
