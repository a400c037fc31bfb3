//! Attributes, directives and proof scripts.

use std::time::Duration;

use certes_base::{Directive, Scheme, Script, Strategy, show};
use certes_kernel::Theory;

use crate::{accepted, refused, warnings};

const BEFORE: &str = "
let rec f n = if n <= 0 then 0 else f (n - 1)
lemma zero n = f n = 0
lemma same a b = a = b ==> b = a
";

fn outline(theory: &Theory, script: &Script) -> String {
    let (term, inner) = (|term: &_| show(theory, *term), |script| outline(theory, script));
    match script {
        Script::Then(a, b) => format!("{}; {}", inner(a), inner(b)),
        Script::OrElse(a, b) => format!("({} or {})", inner(a), inner(b)),
        Script::Branch(a, each) => {
            format!("{} [{}]", inner(a), each.iter().map(inner).collect::<Vec<_>>().join(" | "))
        }
        Script::Use(call) => format!("use {}", term(call)),
        Script::Rewrite(call) => format!("rewrite {}", term(call)),
        Script::ExpandCall(call) => format!("expand {}", term(call)),
        Script::Cases(cases) => {
            format!("cases {}", cases.iter().map(term).collect::<Vec<_>>().join(", "))
        }
        Script::Have(claim, proof) => format!("have {} by {}", term(claim), inner(proof)),
        Script::Generalize(part, name) => format!("generalize {} as {name}", term(part)),
        Script::Induction(induction) | Script::Induct(induction) => match &induction.scheme {
            Scheme::Functional(function) => format!("follow {}", theory.function(*function).name),
            other => format!("{other:?} {:?}", induction.do_not),
        },
        other => format!("{other:?}"),
    }
}

#[track_caller]
fn script(definitions: &str, text: &str) -> String {
    let recorder =
        accepted(&format!("{BEFORE}{definitions}\ntheorem t x y = f x <= y [@@by {text}]"));
    let Strategy::Script(script) = &recorder.goals[2].hints.strategy else { panic!("no script") };
    outline(&recorder.theory, script)
}

#[test]
fn tactics_and_combinators() {
    for (text, expected) in [
        ("intros @> [%use zero (x + 1)] @> auto", "Intros; use zero (x + 1); Auto"),
        (
            "induction ~id:[%id f] () @>| [arith; [%expand f x] @> unroll 3;]",
            "follow f [Decide | expand f x; Unroll(3)]",
        ),
        ("induct ~on_vars:[\"x\"] ~do_not:[\"gen\"] ~otf:true ()", "Variables([\"x\"]) [\"gen\"]"),
        (
            "[%cases x = 0, x < y] @>>| nonlin () <|> try_ esimp",
            "(cases x = 0, x < y; Nonlinear or (LightSimplify or Skip))",
        ),
        ("[%have h := x >= 0 by unroll 0] @> swap (-2)", "have 0 <= x by Unroll(0); Swap(-2)"),
        ("[%use zero x] [%use zero y]", "use zero x; use zero y"),
        ("expand ~all:true \"f\"", "ExpandFunction { name: \"f\", index: 0, all: true }"),
    ] {
        assert_eq!(script("", text), expected);
    }
}

#[test]
fn scripts_name_terms_and_tactics() {
    for (text, expected) in [
        (
            "let d = x - y in let go = [%use zero d] in go @> go",
            "use zero (x - y); use zero (x - y)",
        ),
        ("[%let d = f x] @> [%cases d = 0]", "Skip; cases f x = 0"),
        ("generalize (quote_term (f x)) \"v\" @> [%use zero v]", "generalize f x as v; use zero v"),
        ("let at n = [%use zero (n + 1)] in at y", "use zero (y + 1)"),
    ] {
        assert_eq!(script("", text), expected);
    }
}

#[test]
fn tactics_can_be_defined_at_the_top_level() {
    let definitions = "let steps = 7
module T = struct
  let bounded limit n = Tactic.unroll ~smt:\"other\" ~query_timeout:limit n [@@no_extract]
  let crush = Tactic.(intros @> bounded 100 steps)
end
let steps = 8";
    assert_eq!(script(definitions, "T.crush @> T.bounded 1 steps"), "Intros; Unroll(7); Unroll(8)");
    refused("let go = Tactic.auto let x = go + 1", "`go` is a tactic");
}

#[test]
fn a_function_that_shares_a_tactics_name_is_not_one() {
    let text =
        "let apply auto = auto 1 let skip n = n + 1 let two = skip 1 verify (apply skip = two)";
    assert_eq!(accepted(text).goals.len(), 1);
}

#[test]
fn a_selector_leaves_an_argument_to_be_found() {
    assert_eq!(script("", "[%rewrite same x [? at (_ = _) in asm index(1)]]"), "rewrite same x");
    assert_eq!(script("", "[%use same [? at ((_ : int))] y]"), "use same ? y");
}

#[test]
fn mistakes_in_scripts() {
    for (text, expected) in [
        ("atuo", "did you mean `auto`?"),
        ("[%use f x]", "`f` is not a theorem"),
        ("[%use zero true]", "has type bool"),
        ("[%uses zero x]", "did you mean `use`?"),
        ("zero x", "write `[%use lemma arguments]`"),
        ("unroll", "needs a number"),
        ("intros auto", "tactics are joined by `@>`"),
    ] {
        refused(&format!("{BEFORE}theorem t x = f x = 0 [@@by {text}]"), expected);
    }
}

#[test]
fn a_hint_may_narrow_the_type_of_its_goal() {
    let recorder =
        accepted(&format!("{BEFORE}theorem t a b = [a] <> [] || b = b [@@by [%use zero a]]"));
    assert_eq!(
        warnings(&recorder),
        ["to suit its hints, this is stated at the type int -> 'a -> bool"]
    );
}

#[test]
fn classic_attributes() {
    let text = "theorem t x y = (f x [@trigger 0i]) = (f y [@trigger 0i]) || (f 1 [@trigger]) = (y [@trigger rw])
[@@induct structural_mult (x, y)] [@@auto] [@@apply zero x] [@@disable f, zero, ( + )] [@@enable same]
[@@timeout 5] [@@fc] [@@gen] [@@no_validate]
verify ~upto_bound:4 (fun x -> f x = 0) [@@simp]
verify (fun x -> f x = 0) [@blast]";
    let recorder = accepted(&format!("{BEFORE}{text}"));
    let (hints, classes) = (&recorder.goals[2].hints, &recorder.goals[2].classes);
    assert!(format!("{:?}", hints.strategy).contains(r#"variables: ["x", "y"], product: true"#));
    assert_eq!((hints.apply.len(), hints.disable.len()), (1, 2));
    assert_eq!(hints.enable.first(), recorder.goals[1].predicate.as_ref());
    assert_eq!((hints.timeout, hints.assume_on_failure), (Some(Duration::from_secs(5)), true));
    assert!(classes.forward_chaining && classes.generalization && !classes.rewrite);
    assert_eq!(
        (classes.triggers.iter().map(Vec::len).collect(), classes.binders.len()),
        (vec![2, 1], 1)
    );
    assert!(matches!(recorder.goals[3].hints.strategy, Strategy::Simplify));
    assert_eq!(recorder.goals[3].hints.upto_bound, Some(4));
    assert!(matches!(recorder.goals[4].hints.strategy, Strategy::Blast));
}

#[test]
fn directives_set_defaults() {
    let text = "#unroll 9;; [@@@max_induct 2] #timeout 1500
#skip_proofs true
#redef;; [@@@disable zero]
verify true verify ~upto:1 true
let rec g (n : int) = g n [@@by [%use zero n]]";
    let recorder = accepted(&format!("{BEFORE}{text}"));
    let hints = &recorder.goals[2].hints;
    assert_eq!((hints.upto, hints.max_induct), (Some(9), Some(2)));
    assert_eq!((hints.timeout, hints.assume_on_failure), (Some(Duration::from_millis(1500)), true));
    assert_eq!(recorder.goals[3].hints.upto, Some(1));
    assert_eq!(recorder.directives, [Directive::Disable(recorder.goals[0].predicate.unwrap())]);
    let termination = &recorder.recursions[1].hints;
    assert!(termination.assume_on_failure && matches!(termination.strategy, Strategy::Script(_)));
}

#[test]
fn an_invariant_is_a_formula_over_the_state_and_leaves_the_claim_alone() {
    let recorder = accepted(
        "let ordered low high = low <= high
        verify (fun start l -> List.fold_left max start l >= start)
        [@@invariant fun s -> s >= start] [@@invariant ordered]",
    );
    let (theory, goal) = (&recorder.theory, &recorder.goals[0]);
    let shown = |(state, body): (Vec<_>, _)| (state.len(), show(theory, body));
    let invariants = certes_base::supplied_invariants(theory, &goal.hints);
    let variable = |position: usize| show(theory, invariants[1].0[position]);
    let (first, second) = (variable(0), variable(1));
    assert_eq!(
        invariants.iter().cloned().map(shown).collect::<Vec<_>>(),
        [(1, format!("start <= {first}")), (2, format!("ordered {first} {second}"))]
    );
    assert!(matches!(goal.hints.strategy, Strategy::Auto));
    refused("verify (fun x -> x > 0) [@@invariant x > 0]", "is not a predicate");
    refused("verify (fun x -> x > 0) [@@invariant succ]", "is not a predicate");
    refused("theorem same x = x = x [@@invariant fun s -> s > x]", "has type 'a");
}
