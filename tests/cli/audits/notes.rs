//! Proofs that are valid and say little: vacuous ones, and those on shaky assumptions.

use super::{CHECK, honest};
use crate::Project;

const VACUOUS: &str = "hypotheses contradict each other";
const RATE: &str = "let rate : int -> int = () [@@opaque]\n";

#[test]
fn a_vacuous_proof_is_noted_on_every_run_and_by_every_command() {
    for text in [
        "theorem empty n = n > 5 && n < 3 ==> n = 9",
        "theorem empty n = n > 5 ==> n < 3 ==> n = 9",
        "let claim n = n > 5 && n < 3 ==> n = 9\ntheorem empty n = claim n",
    ] {
        let project = Project::new(&[("m.iml", text)]);
        for command in [
            "prove m.iml --out .",
            "prove m.iml --json",
            "pack m.iml",
            CHECK,
            "check m.certlib",
            "lock m.cert",
        ] {
            project.says(command, 0, &[VACUOUS]);
        }
        project.says("audit m.cert", 0, &[]);
        assert!(project.text("m.html").contains(VACUOUS));
        project.write("m.iml", text.replace("empty n", "empty (* edited *) n"));
        project.says("prove m.iml", 0, &[VACUOUS]);
    }
    let sound = honest("theorem real n = n > 5 ==> n > 3 ==> n <> 0");
    assert!(!sound.says(CHECK, 0, &[]).contains(VACUOUS));
}

#[test]
fn contradictory_axioms_get_a_warning_that_names_them() {
    let both = "the assumptions `a` and `b` contradict each other";
    for (axioms, warning) in [
        ("axiom a = rate 1 = 1 axiom other = rate 2 = 2 axiom b = rate 1 = 3", both),
        ("axiom a x = rate x > 0 theorem between = true axiom b y = rate y < 0", both),
        ("axiom a x = rate x > x axiom b = rate 700 = 12", both),
        (
            "let high x = rate x > 9 axiom a x = high x module M = struct end axiom b = rate 41 = 0",
            both,
        ),
        ("axiom a x y = rate x = rate y axiom b = rate 17 < rate 23", both),
        ("axiom a x = x <= rate 0", "`a` contradicts itself"),
        ("axiom a x = x * x > 0", "the assumption `a` contradicts itself"),
        ("axiom a (l : int list) = List.length l < 2", "`a` contradicts itself"),
    ] {
        let project = Project::new(&[("m.iml", &format!("{RATE}theorem first = true\n{axioms}"))]);
        for command in ["prove m.iml --out .", "prove m.iml", CHECK, "pack m.iml"] {
            let said = project.says(command, 0, &[]).replace("`M.", "`");
            assert!(said.contains(warning), "{command} on {axioms}:\n{said}");
        }
    }
    let sound = format!(
        "{RATE}axiom a x = rate x > x axiom b = rate 3 = 4 axiom c x y = x < y ==> rate x < rate y"
    );
    assert_eq!(Project::new(&[("m.iml", &sound)]).run("prove m.iml").stderr, "");
}

#[test]
fn a_result_from_contradictory_axioms_carries_the_note() {
    let project = honest(&format!(
        "{RATE}axiom a = rate 0 = 0 axiom b = rate 0 = 1 theorem all = 1 = 2 [@@apply a] [@@apply b]"
    ));
    project.says("lock m.cert", 0, &["# note: the assumptions `a` and `b` contradict each other"]);
}

#[test]
fn assertions_that_are_never_in_scope_together_do_not_contradict() {
    let assert = |sign| format!("(assert (forall ((n Int)) ({sign} (g n) 0)))");
    let text =
        |pop| format!("(declare-fun g (Int) Int) (push 1) {} {pop} {}", assert('>'), assert('<'));
    let project = Project::new(&[("apart.smt2", &text("(pop 1)")), ("both.smt2", &text(""))]);
    assert_eq!(project.run("prove apart.smt2").stderr, "");
    project.says("prove both.smt2", 0, &["`assert:1` and `assert:2` contradict"]);
}

#[test]
fn a_proof_from_an_unproved_theorem_is_counted_apart() {
    let text = format!(
        "{RATE}axiom positive = rate 0 > 0
         theorem cubes x y z = x > 0 && y > 0 ==> x * x * x + y * y * y <> z * z * z [@@timeout 1]
         theorem uses y z = y > 0 ==> 8 + y * y * y <> z * z * z [@@apply cubes 2 y z]
         theorem after y z = y > 0 ==> not (z * z * z = 8 + y * y * y) [@@apply uses y z]
         theorem fine = rate 0 >= 0 [@@apply positive]"
    );
    let expected = [
        "1 proved, 2 resting on an unproved theorem, 1 unknown",
        "rests on the unproved theorem `cubes`",
    ];
    Project::new(&[("m.iml", &text)]).says("prove m.iml", 1, &expected);
}
