//! What proof scripts tell their author.

use crate::Project;
use serde_json::Value;

fn proved(text: &str) -> Vec<Value> {
    let mut answers = Project::new(&[("a.iml", text)]).run("prove a.iml --json").answers();
    answers.retain(|answer| answer["verdict"] == "proved");
    assert!(!answers.is_empty());
    answers
}

#[test]
fn a_script_that_fits_is_followed() {
    for answer in proved(include_str!("../cases/scripts/tactics.iml")) {
        assert!(answer["notes"].is_null(), "{answer}");
    }
}

#[test]
fn a_script_that_does_not_fit_gets_a_note() {
    for answer in proved(include_str!("../cases/scripts/hints.iml")) {
        assert!(answer["notes"][0].is_string(), "{answer}");
    }
}

#[test]
fn a_failing_script_shows_its_goal() {
    let text = "let f : int -> int = () [@@opaque]
        axiom positive x = f x > 0
        axiom large x = f x > 5
        lemma l x = x > 2 ==> f x > 1 [@@timeout 1] [@@disable positive] [@@disable large]
        [@@by intros @> [%cases x = 3] @>| [[%use positive 3] @> nonlin (); auto]]";
    let answers = Project::new(&[("a.iml", text)]).run("prove a.iml --json").answers();
    let message = answers[2]["message"].as_str().unwrap();
    for part in ["`nonlin` does not close its goal", "H0. f 3 > 0", "H1. x = 3", "|- f x > 1"] {
        assert!(message.contains(part), "{message}");
    }
}
