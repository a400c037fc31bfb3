//! What a CI job relies on: expected verdicts, JUnit and SARIF.

use crate::Project;
use quick_xml::Reader;
use quick_xml::events::Event;
use serde_json::{Value, json};
use std::fs;

const MIXED: &str = r#"verify (fun x -> x + 1 > x)
verify (fun (s : string) -> s <> "]]><b>&[a](b){0}")
verify (fun x -> x <> 3) [@@expect refuted]
axiom given x = x * x >= 0
let broken = 1 + true
verify (1 = 1) [@@expect refuted] [@@odd]
"#;

#[test]
fn an_expected_verdict_is_as_asked_and_any_other_is_not() {
    let code = |text: &str| Project::new(&[("a.iml", text)]).run("prove a.iml").code;
    assert_eq!(code("theorem old_bug x = x <> 3 [@@expect refuted]"), Some(0));
    assert_eq!(code("instance (fun x -> x < x) [@@expect none]"), Some(0));
    assert_eq!(code("verify (fun x -> x <> 3) [@@expect refuted]\nverify (1 = 2)"), Some(1));
    let run = Project::new(&[("a.iml", "verify (1 = 1) [@@expect refuted]")]).run("prove a.iml");
    assert_eq!(run.code, Some(1));
    assert!(run.stdout.contains("expected to be `refuted`"), "{}", run.stdout);
}

#[test]
fn a_verdict_that_the_goal_cannot_have_is_an_error() {
    for attribute in ["found", "refutd", "", "refuted] [@@expect proved"] {
        let text = format!("verify (1 = 2) [@@expect {attribute}]");
        let run = Project::new(&[("a.iml", &text)]).run("prove a.iml");
        assert_eq!(run.code, Some(2), "{attribute}");
        assert!(run.stderr.contains("verdict"), "{}", run.stderr);
    }
}

#[test]
fn a_theorem_that_is_expected_to_be_false_is_never_used() {
    let text = "let f : int -> int = () [@@opaque]
        theorem bug x = f x = 0 [@@rw] [@@expect refuted]
        verify (f 1 = 0)";
    let run = Project::new(&[("a.iml", text)]).run("prove a.iml --json");
    assert_eq!(run.column("verdict"), ["refuted", "refuted"]);
}

#[test]
fn junit_has_a_case_for_each_goal_and_error() {
    let project = Project::new(&[("a.iml", MIXED)]);
    assert_eq!(project.run("prove a.iml missing.iml --junit out/results.xml").code, Some(2));
    let xml = fs::read_to_string(project.path("out/results.xml")).unwrap();
    let (mut reader, mut elements) = (Reader::from_str(&xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(start) => elements.push(start.name().as_ref().to_owned()),
            Event::Eof => break,
            _ => {}
        }
    }
    elements.retain(|name| name != "testcase");
    let expected =
        "testsuites testsuite system-out failure system-out skipped error failure testsuite error";
    assert_eq!(elements.join(" "), expected);
    assert!(xml.contains(r#"name="certes" tests="7" failures="2" errors="2""#), "{xml}");
    assert!(xml.contains(r#"<testcase name="verify #2" classname="a.iml""#), "{xml}");
}

#[test]
fn sarif_has_a_result_for_each_trouble() {
    let project = Project::new(&[("my models/é.iml", MIXED)]);
    project.command("prove --sarif a.sarif").arg("./my models/é.iml").output().unwrap();
    let log: Value = serde_json::from_slice(&fs::read(project.path("a.sarif")).unwrap()).unwrap();
    let results = log["runs"][0]["results"].as_array().unwrap();
    let rules: Vec<_> = results.iter().map(|result| &result["ruleId"]).collect();
    assert_eq!(rules, ["refuted", "assumed", "error", "unexpected", "warning"]);
    let text = results[0]["message"]["text"].as_str().unwrap();
    assert!(text.contains("[a] (b){{0}}"), "{text}");
    let expected = json!({
        "artifactLocation": { "uri": "my%20models/%C3%A9.iml" },
        "region": { "startLine": 5, "startColumn": 18, "endLine": 5, "endColumn": 22 },
    });
    assert_eq!(results[2]["locations"][0]["physicalLocation"], expected);
}

#[test]
fn a_report_never_replaces_a_source() {
    let project = Project::new(&[("a.iml", "verify (1 = 1)"), ("b", "verify (2 = 2)")]);
    for arguments in ["--junit a.iml b", "a.iml b --sarif ./b", "a.iml --junit x --sarif x"] {
        assert_eq!(project.run(&format!("prove {arguments}")).code, Some(2), "{arguments}");
    }
    assert_eq!(project.run("prove a.iml b").code, Some(0));
}
