//! What a failed proof says, and what a successful one lists on request.

use crate::Project;

const REV: &str = "let rec rev = function [] -> [] | x :: rest -> rev rest @ [x]\n";

/// With one induction and no more, the search ends by itself, whatever the machine's load.
fn message(text: &str) -> String {
    let answers =
        Project::new(&[("a.iml", text)]).run("prove a.iml --json --timeout 100").answers();
    let failed = answers.iter().find(|answer| answer["verdict"] == "unknown");
    failed.unwrap_or_else(|| panic!("{answers:?}"))["message"].as_str().unwrap().into()
}

#[test]
fn the_suggested_lemma_can_be_pasted_and_proves_the_goal() {
    let goal = "theorem twice l = rev (rev l) = l [@@max_induct 1]";
    let file = |lemma: &str| format!("module Lists = struct {REV}{lemma}\n{goal} end");
    let message = message(&file(""));
    assert!(message.starts_with("no proof was found\n  induction: "), "{message}");
    assert!(message.matches("checkpoint:").count() <= 3 && message.len() < 2_000, "{message}");
    let (_, lemma) = message.split_once("and with it so is the goal:\n").expect(&message);
    let run = Project::new(&[("a.iml", &file(lemma))]).run("prove a.iml --json");
    assert_eq!(run.column("verdict"), ["proved", "proved"], "{lemma}");
}

#[test]
fn a_rule_that_matches_a_checkpoint_says_what_stops_it() {
    let text = format!(
        "{REV}lemma rev_last l x = rev (l @ [x]) = x :: rev l [@@rw]
         #disable rev_last
         theorem twice l = rev (rev l) = l [@@max_induct 1]"
    );
    let message = message(&text);
    assert!(message.contains("the rule rev_last matches `rev (rev "), "{message}");
    assert!(message.contains("but it is disabled"), "{message}");
}

#[test]
fn discovered_lemmas_are_counted_and_listed_on_request() {
    let goal = "theorem twice l = rev (rev l) = l";
    let project = Project::new(&[("a.iml", &format!("{REV}{goal}"))]);
    let brief = project.run("prove a.iml --no-cache").stdout;
    assert!(brief.contains("twice: proved, with ") && !brief.contains("[@@"), "{brief}");
    assert!(project.run("prove a.iml --no-cache -v").stdout.contains("lemma twice_found_"));
    let answers = project.run("prove a.iml --no-cache --json").answers();
    let lemmas = answers[0]["lemmas"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
    project.write("b.iml", format!("{REV}{}\n{goal}", lemmas.collect::<Vec<_>>().join("\n")));
    assert_eq!(project.run("prove b.iml --no-cache").code, Some(0));
}

#[test]
fn a_traced_function_shows_its_calls() {
    let text = "let rec total = function [] -> 0 | x :: rest -> x + total rest
        #trace total
        eval (List.map total [[7]])
        #untrace total
        eval (total [8])
        #trace nothing";
    let run = Project::new(&[("a.iml", text)]).run("prove a.iml");
    let expected =
        "= [7]\n(* total [7]\n     total [] = 0\n   = 7 *)\na.iml:5: - : int = 8\nno goals";
    assert!(run.stdout.contains(expected), "{}", run.stdout);
    assert!(run.code == Some(0) && run.stderr.contains("warning: unknown name"), "{}", run.stderr);
}
