//! What users see of `forall` and `exists`: in messages, `eval`, the report and an export.

use crate::Project;
use crate::ocaml::has_ocaml;
use std::fs;

const FINITE: &str = "module Paint = struct
  type color = Red | Green | Mix of { r : bool; g : bool }
  type cell = { shade : color option; lit : bool }
  let warm = function Red -> true | _ -> false
  let some_warm = exists warm
  let all_lit = forall (fun cell -> cell.lit || cell.shade <> Some (Mix { r = true; g = true }))
end
let has_other b = b ==> forall (fun (c : Paint.color) -> exists (fun d -> d <> c))
let pair = exists @@ fun (a, b) -> a && not b
let letter = (exists (fun c -> c = 'x'))
";
const INFINITE: &str = "let grows f = forall (fun x -> f x > x)\n";

fn proving(text: &str) -> String {
    let run = Project::new(&[("a.iml", text)]).run("prove a.iml");
    run.stdout + &run.stderr
}

/// The audit page of a file, without its tags.
fn report(name: &str, text: &str) -> String {
    let project = Project::new(&[(name, text)]);
    project.run(&format!("prove {name} --out ."));
    project.run("audit a.cert --out page.html");
    let page = fs::read_to_string(project.path("page.html")).unwrap();
    page.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in\n{text}");
}

#[test]
fn eval_and_ocaml_try_every_value_of_a_finite_type() {
    let values = "Paint.some_warm, Paint.all_lit, has_other true, pair, letter";
    assert_has(&proving(&format!("{FINITE}eval ({values})")), "(true, false, true, true, true)");
    if has_ocaml() {
        let program = format!(
            "{FINITE}let () = let a, b, c, d, e = {values} in
               Printf.printf \"%b %b %b %b %b\" a b c d e [@@program]"
        );
        let run = Project::new(&[("a.iml", &program)]).run("run --bytecode a.iml");
        assert_eq!(run.stdout, "true false true true true", "{}", run.stderr);
    }
}

#[test]
fn an_infinite_type_is_an_error_of_eval_even_with_an_easy_witness() {
    assert_has(&proving(&format!("{INFINITE}eval grows succ")), "`forall` cannot be evaluated");
    assert_has(&proving("eval exists (fun x -> x = 0)"), "`exists` cannot be evaluated");
    assert_has(&proving(&format!("{INFINITE}eval true || grows succ")), "bool = true");
}

#[test]
fn an_infinite_type_in_a_definition_is_an_error_of_export() {
    let export = |text| Project::new(&[("a.iml", text)]).run("export --ocaml a.iml");
    let refused = export(INFINITE);
    assert_eq!((refused.code, refused.stdout.as_str()), (Some(2), ""));
    assert_has(&refused.stderr, "OCaml cannot run this `forall`: it is over int");
    assert_has(&refused.stderr, "a.iml:1:15");
    assert_has(&export("let all p = forall p").stderr, "over a type variable");
    assert_eq!(export("theorem t n = forall (fun x -> x + n = n + x)").code, Some(0));
}

#[test]
fn a_counterexample_gives_the_quantified_variables_in_a_note() {
    let text = "verify (forall (fun x -> forall (fun y -> x <> 3 || y <> 4)))";
    assert_has(&proving(text), "take x = 3, y = 4");
}

#[test]
fn scripts_that_open_quantifiers_are_followed() {
    let project = Project::new(&[("a.iml", include_str!("../cases/binders/steps.iml"))]);
    let answers = project.run("prove a.iml --json --timeout 60").answers();
    let proved: Vec<_> = answers.iter().filter(|answer| answer["verdict"] == "proved").collect();
    assert!(!proved.is_empty() && proved.iter().all(|it| it["notes"].is_null()), "{proved:?}");
}

#[test]
fn a_step_that_does_not_fit_shows_the_quantifiers() {
    let text = "let f : int -> int = () [@@opaque]
        axiom moves = f 0 <> f 1
        theorem t = forall (fun x -> f x > x) ==> f 1 > 3
        [@@by [%instantiate 1] @> [%witness true] @> arith] [@@timeout 3]";
    let shown = proving(text);
    assert_has(&shown, "`[%witness]` finds no `exists` over bool among the conclusions");
    assert_has(&shown, "H0. f 1 > 1");
    assert_has(&shown, "H1. forall (fun (x : int) -> ");
}

#[test]
fn mistakes_get_help() {
    assert_has(&proving("verify (forall (fun x y -> x < y))"), "it takes one variable");
    assert_has(&proving("verify (forall x. x > 0)"), "write `forall (fun x -> ...)`");
    assert_has(&proving("let f p l = exists p l"), "`List.exists p l` for a list");
    assert_has(&proving("verify (forall (fun x -> x = x))"), "so `int` is assumed");
    assert!(
        !proving("let f b = let all p = forall p in all (fun c -> b || c)").contains("assumed")
    );
    let untyped = format!("{INFINITE}theorem t = grows succ [@@by [%fix n] @> arith]");
    assert_has(&proving(&untyped), "write `(n : TYPE)`");
}

#[test]
fn a_users_own_quantifier_is_noted() {
    let posing = proving("let forall _ = true\nverify (forall (fun (_ : int) -> false))");
    assert_has(&posing, "the source's own `forall`");
    let on_lists = proving("let exists = List.exists\nverify (exists (fun x -> x > 0) [1])");
    assert!(!on_lists.contains("source's own"), "{on_lists}");
}

#[test]
fn the_report_shows_quantifiers_with_their_types_and_without_patterns() {
    let script = "(declare-fun f (Real) Real)
        (prove (let ((p (forall ((x Real)) (! (< (f x) 0.0) :pattern ((f x)))))) (or p (not p))))";
    assert_has(&report("a.smt2", script), "forall (fun (x : real) -&gt; f x &lt;. 0.0)");
}

#[test]
fn the_report_shows_a_type_that_no_variable_in_sight_has() {
    let text = "let single (_ : 'k) (_ : 'v) =
          forall (fun (_ : bool) -> forall (fun (x : 'v) -> forall (fun y -> x = y)))
        verify (single 0 ())";
    let shown = report("a.iml", text).split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(
        &shown,
        "(_ : bool) -&gt; forall (fun (x : 'b) -&gt; forall (fun (y : 'b) -&gt; x = y)))",
    );
}
