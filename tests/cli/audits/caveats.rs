//! What a goal's text says and its statement does not show: waived termination and rebound operators.

use super::{CHECK, honest, presented};
use crate::Project;

const WAIVED: &str = "whose termination is only assumed";
const REBOUND: &str = "and not the prelude's";

#[test]
fn waived_termination_is_remarked_on_whatever_the_proof_cites() {
    let spin = "let rec spin (n : int) : int = let _ = spin n in 1 [@@no_validate]\n";
    for goal in [
        "theorem one n = spin n = 1",
        "let twice n = 2 * spin n theorem two n = twice n = 2",
        // The statement does not even mention it.
        "let after n = let _ = spin n in 3 theorem three n = after n = 3",
        "instance (fun n -> spin n = n)",
    ] {
        let project = honest(&[spin, goal].concat());
        let note = format!("this is about `spin`, {WAIVED}");
        for _ in 0..2 {
            project.says("prove m.iml --out .", 0, &[&note]);
        }
        let checked = project.says(CHECK, 0, &[&note, "1 goal with a note"]);
        assert_eq!(checked.matches(WAIVED).count(), 1, "{checked}");
        project.says("audit m.cert --source m.iml", 0, &[]);
        assert!(project.text("m.html").contains(WAIVED));
    }
}

#[test]
fn a_certificate_of_a_terminating_twin_does_not_hide_the_waiver() {
    let text = |body: &str| format!("let rec down n : int = {body}\ntheorem zero = down 0 = 0");
    let guarded = text("if n <= 0 then 0 else down (n - 1)");
    let eager = text("let r = down (n - 1) in if n <= 0 then 0 else r [@@no_validate]");
    presented("m.iml", &guarded, &eager).says(CHECK, 0, &["`down`", WAIVED]);
}

#[test]
fn the_report_lists_only_the_users_functions() {
    let text = "let rec down n : int = if n <= 0 then 0 else let _ = down (n - 1) in 0
        theorem zero = down 0 = 0\n";
    let has_sequence = |text: &str| {
        let project = honest(text);
        project.says("audit m.cert --source m.iml", 0, &[]);
        project.text("m.html").contains(">sequence<")
    };
    assert!(!has_sequence(text));
    assert!(has_sequence(&format!("{text}let sequence n = n + 1")));
}

#[test]
fn a_rebound_operator_is_remarked_on() {
    let lax = "let ( ==> ) (a : bool) (b : bool) = true";
    for (text, operator) in [
        (format!("{lax} theorem t n = n > 0 ==> n > 1"), "==>"),
        ("[@@@import \"lax.iml\"] open Lax theorem t n = n > 0 ==> n > 1".into(), "==>"),
        ("[@@@import \"lax.iml\"] theorem t n = Lax.(n > 0 ==> n > 1)".into(), "==>"),
        (format!("theorem t n = {lax} in n > 0 ==> n > 1"), "==>"),
        ("let ( < ) = ( <= ) [@@macro] theorem t n = n < n".into(), "<"),
        ("let not (b : bool) = b theorem t = not true".into(), "not"),
        ("let ( <. ) (a : real) (b : real) = true theorem t = 1.0 <. 0.0".into(), "<."),
    ] {
        let project = Project::new(&[("m.iml", &text), ("lax.iml", lax)]);
        let note = format!("this uses the source's own `{operator}`, {REBOUND}");
        project.says("prove m.iml --out .", 0, &[&note]);
        project.says(CHECK, 0, &[&note]);
    }
}

#[test]
fn a_goal_that_neither_touches_gets_no_note() {
    for text in [
        "let rec down n = if n <= 0 then 0 else down (n - 1) [@@no_validate] theorem t = down 0 = 0",
        "let rec spin (n : int) : int = let _ = spin n in 1 [@@no_validate] theorem t = 0 < 1",
        "theorem t x = Real.(x <= x) && Int.(1 < 2)",
        "open Real theorem t x = x >= x",
        "module M = struct let ( < ) (a : int) (b : int) = true end theorem t = 0 < 1",
        "let knot (b : bool) = b theorem t = knot true",
    ] {
        let said = honest(text).says(CHECK, 0, &["\"t\" proved"]);
        assert!(!said.contains("note"), "{text}\n{said}");
    }
}
