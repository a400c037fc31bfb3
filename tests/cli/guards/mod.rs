//! Contracts and `--guards`: what is printed, what an audit sees, and what real OCaml does.

mod programs;

use crate::ocaml::{has_ocaml, seeds};
use crate::{Project, Run};
use serde_json::Value;
use std::collections::BTreeSet;

const MEAN: &str = "let rec sum = function [] -> 0 | x :: rest -> x + sum rest
let mean l =
  sum l / List.length l
[@@requires l <> []]
let spread l = mean l - List.hd l
[@@requires List.length l > 1]
[@@ensures fun result -> result + List.hd l = mean l]
";

fn function_of(answer: &Value) -> String {
    answer["name"].as_str().unwrap().split(' ').next().unwrap().into()
}

/// The functions that have a goal which is not proved.
fn failing(run: &Run) -> BTreeSet<String> {
    assert!(matches!(run.code, Some(0 | 1)), "{}{}", run.stdout, run.stderr);
    run.answers().iter().filter(|it| it["verdict"] != "proved").map(function_of).collect()
}

/// The labels of the calls that raise an exception when OCaml makes them after the model.
fn raising(model: &str, calls: impl Iterator<Item = (String, String)>) -> BTreeSet<String> {
    let mut text = format!("{model}\n#program\nlet small = [-3; -2; -1; 0; 1; 2; 3]\n");
    for (label, call) in calls {
        text += &format!("let () = try {call} with _ -> print_endline \"{label}\"\n");
    }
    let run = Project::new(&[("a.iml", &text)]).run("run --bytecode a.iml");
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    run.stdout.lines().map(String::from).collect()
}

#[test]
fn guards_fail_just_where_ocaml_raises() {
    let model = include_str!("evaluation.iml");
    let names = model.lines().filter_map(|line| line.strip_prefix("let ")?.split(' ').next());
    let tried: Vec<_> =
        names.filter(|it| it.starts_with("raises_") || it.starts_with("safe_")).collect();
    let mut expected: BTreeSet<_> =
        tried.iter().filter(|it| it.starts_with("raises_")).map(|it| it.to_string()).collect();
    if has_ocaml() {
        let call = |name: &&str| {
            (name.to_string(), format!("List.iter (fun x -> ignore ({name} x)) small"))
        };
        assert_eq!(raising(model, tried.iter().map(call)), expected);
    }
    let run = Project::new(&[("a.iml", model)]).run("prove --guards --json --timeout 60 a.iml");
    expected.insert("unknown".into());
    assert_eq!(failing(&run), expected);
    assert!(run.column("verdict").iter().all(|it| it == "proved" || it == "refuted"));
}

#[test]
fn random_programs_raise_only_if_a_guard_fails() {
    const CASES: usize = 25;
    let (mut safe, mut confirmed) = (0, 0);
    for seed in (0..seeds()).filter(|_| has_ocaml()) {
        let model = programs::HELPERS.to_owned() + &programs::program(seed, CASES);
        let run = Project::new(&[("a.iml", &model)])
            .run("prove --guards --json --no-cache --timeout 5 a.iml");
        let (failing, answers) = (failing(&run), run.answers());
        let everywhere = (0..CASES).map(|case| {
            let call = format!("List.iter (fun y -> ignore (case_{case} x y)) small");
            (format!("case_{case}"), format!("List.iter (fun x -> {call}) small"))
        });
        // A counterexample that needs no argument of an inner function is a real input.
        let is_input = |it: &&Value| {
            it["values"].as_object().is_some_and(|values| values.len() == 2)
                && it["notes"].as_array().is_some_and(|notes| notes.len() == 1)
                && it["assumes"].as_array().is_some_and(Vec::is_empty)
        };
        let inputs: Vec<_> = answers
            .iter()
            .filter(is_input)
            .enumerate()
            .map(|(number, answer)| {
                let [x, y] = ["x", "y"].map(|name| answer["values"][name].as_str().unwrap());
                (format!("input_{number}"), format!("ignore ({} ({x}) ({y}))", function_of(answer)))
            })
            .collect();
        let raised = raising(&model, everywhere.chain(inputs.clone()));
        for name in raised.iter().filter(|name| name.starts_with("case_")) {
            assert!(failing.contains(name), "seed {seed}: {name} raises\n{model}");
        }
        confirmed += inputs.iter().filter(|(label, _)| raised.contains(label)).count();
        safe += CASES - failing.len();
    }
    assert!(!has_ocaml() || safe > 0 && confirmed > 0, "{safe} safe, {confirmed} confirmed");
}

#[test]
fn a_failure_gives_the_input_and_the_place() {
    let text = "let rate fee amount =\n  if amount < 0 then 0\n  else 100 * fee / amount";
    let project = Project::new(&[("a.iml", text)]);
    assert_eq!(project.run("prove --json a.iml").stdout, "");
    let run = project.run("prove --guards --json a.iml");
    let [answer] = &run.answers()[..] else { panic!("{}", run.stdout) };
    assert_eq!(
        (run.code, &answer["name"], &answer["line"]),
        (Some(1), &"rate guard".into(), &3.into())
    );
    assert_eq!(answer["values"]["amount"], "0");
    assert_eq!(answer["notes"][0], "at 3:18, `100 * fee / amount` must not divide by zero");
}

#[test]
fn imports_and_constants_are_checked_and_the_store_changes_nothing() {
    let library = "let inverse x = 1 / x\nlet _ = List.hd []";
    let project =
        Project::new(&[("a.iml", "[@@@import \"b.iml\"]\nlet one = 1"), ("b.iml", library)]);
    assert_eq!(project.run("prove a.iml").code, Some(0));
    for _ in 0..2 {
        let run = project.run("prove --guards --json a.iml");
        assert_eq!(Vec::from_iter(failing(&run)), ["B.inverse", "B.let"]);
        assert!(run.column("notes").iter().all(|notes| notes.as_array().unwrap().len() == 1));
    }
    assert_eq!(project.run("prove --guards --assume-imports a.iml").code, Some(2));
}

#[test]
fn the_other_goals_are_the_same_with_guards() {
    let project = Project::new(&[("a.iml", MEAN)]);
    let (plain, guarded) =
        (project.run("prove --json a.iml"), project.run("prove --guards --json a.iml"));
    assert_eq!(plain.column("name"), ["spread.ensures", "spread calls mean"]);
    assert_eq!(
        guarded.column("name"),
        ["mean guard", "spread.ensures", "spread calls mean", "spread guard"]
    );
    assert_eq!(plain.column("statement"), guarded.column("statement")[1..3]);
    assert_eq!((plain.code, guarded.code), (Some(0), Some(0)));
}

#[test]
fn an_expectation_is_for_the_postcondition_alone() {
    let text = "let inverse x = 1 / x [@@ensures fun result -> result > 0] [@@expect refuted]";
    let project = Project::new(&[("a.iml", text)]);
    project.says("prove a.iml", 0, &["inverse.ensures: refuted"]);
    project.says("prove --guards a.iml", 1, &["inverse guard: refuted"]);
}

#[test]
fn a_failed_guard_is_not_the_latest_counterexample() {
    let text = "verify (fun x -> x <> 7)\nlet inverse x = 1 / x\ntheorem kept = CX.x = 7";
    let project = Project::new(&[("a.iml", text)]);
    let run = project.run("prove --guards --json a.iml --out out");
    assert_eq!(run.column("verdict"), ["refuted", "refuted", "proved"]);
    assert_eq!(project.run("check out/a.cert --source a.iml").code, Some(0));
}

#[test]
fn a_certificate_is_tied_to_every_contract_and_guard() {
    let project = Project::new(&[("a.iml", MEAN)]);
    project.run("prove a.iml --out plain");
    project.run("prove --guards a.iml --out guarded");
    let check = |arguments: &str| project.run(&format!("check {arguments} --source a.iml"));
    assert!(check("plain/a.cert").stdout.contains("a.iml:5: \"spread calls mean\" proved"));
    assert!(check("guarded/a.cert").stdout.contains("a.iml:3: \"mean guard\" proved"));
    assert_eq!(check("plain/a.cert --guards").code, Some(1));
    for (old, new) in
        [("> 1]", "> 0]"), ("sum l / List", "1 / 0 + sum l / List"), ("result + ", "result - ")]
    {
        project.write("a.iml", MEAN.replace(old, new));
        assert_eq!(check("guarded/a.cert").code, Some(1), "{new}");
    }
    project.write("a.iml", MEAN.to_owned() + "let last l = List.hd (List.rev l)");
    assert_eq!(check("guarded/a.cert").code, Some(1));
}

#[test]
fn a_lock_on_the_guards_of_a_function_notices_another() {
    let project = Project::new(&[("a.iml", "let f x = if x > 0 then 1 / x else 0")]);
    project.says("prove --guards a.iml --out .", 0, &[]);
    project.says("lock a.cert --out a.lock", 0, &[]);
    project.write("a.iml", "let f x = if x > 0 then 2 / x else 1");
    project.says("prove --guards a.iml --out .", 0, &[]);
    project.says("certes-check a.cert --expect a.lock", 0, &["accepted"]);
    project.write("a.iml", "let f x = if x > 0 then 1 / x else 1 / x");
    project.says("prove --guards a.iml --out .", 1, &[]);
    project.says("certes-check a.cert --expect a.lock", 1, &["\"f guard\" is missing"]);
}

#[test]
fn a_postcondition_in_a_functor_that_is_never_applied_is_listed() {
    let text =
        "module F (X : sig end) = struct let f x = x [@@ensures fun r -> r > x] end\nverify true";
    let project = Project::new(&[("a.iml", text)]);
    project.run("prove a.iml --out out");
    let run = project.run("check out/a.cert --source a.iml");
    assert!(run.stdout.contains("\"F.f.ensures\" is not certified"), "{}", run.stdout);
}

#[test]
fn contracts_stay_out_of_the_export() {
    let text = MEAN.to_owned()
        + "theorem t l = mean.requires l ==> l <> []\nlet () = Z.print (spread [1; 5]) [@@program]";
    if has_ocaml() {
        let run = Project::new(&[("a.iml", &text)]).run("run --bytecode a.iml");
        assert_eq!(run.stdout, "2", "{}", run.stderr);
    }
}
