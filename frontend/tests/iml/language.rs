//! Expressions, patterns and commands mean what they do in OCaml and Imandra.

use certes_base::GoalKind;

use crate::{accepted, claims, refused, run, values, warnings};

#[test]
fn arrows_bind_more_loosely_than_connectives() {
    let text = "eval (false && true ==> false, false ==> false ==> false, true <==> false || true)
                eval (true <== false, false ==> true <==> false)";
    assert_eq!(values(text), "(true, true, true) | (true, false)");
}

#[test]
fn operators_have_ocamls_precedence() {
    let text = "let ( +++ ) a b = 10 * a + b  let ( ** ) a b = a - b  let ( !! ) a = a + 1;;
                (1 + 2 * 3 :: [4] @ [5], 1 +++ 2 +++ 3, 9 ** 4 ** 1, - !! 2 * 2, 3 - -1, 2 |> succ);;
                if true then 1, 2 else 3, 4";
    assert_eq!(values(text), "([7; 4; 5], 123, 6, -6, 4, 3) | (1, 2)");
}

#[test]
fn literals() {
    let text = r#"eval (0x2A, 1_000, 0b11, 0o17, 3i, 2., 1.5e-2, 1e3, -0.25)
                  eval ("a\n\065\x42\u{e9}", {|"\|}, {l|a|l} = ['a'], '\'' = '\039')"#;
    let expected = r#"(42, 1000, 3, 15, 3, 2.0, 0.015, 1000.0, -0.25) | ("a\010AB\195\169", "\"\\", true, true)"#;
    assert_eq!(values(text), expected);
}

#[test]
fn comments_nest_and_hide_their_strings() {
    assert_eq!(values("(* a (* b *) \"*)\" it's 5\" long '\"' *) eval ( * ) 2 3"), "6");
}

#[test]
fn a_comment_ends_where_it_does_in_ocaml() {
    let value = |opening: &str, closing: &str| {
        let recorder =
            accepted(&format!("let x = 1 (* {opening} *)\nlet x = 2\n(* {closing} *) eval x"));
        (recorder.values.join(""), warnings(&recorder).join(""))
    };
    let hiding = [
        ("3\"", "5\""),
        ("{|", "|}"),
        ("{a_b|", "|a_b}"),
        ("{%x.y z|", "|z}"),
        ("x'\"'", "\""),
        ("''\"'", "\""),
    ];
    for (opening, closing) in hiding {
        let (value, warning) = value(opening, closing);
        assert!(value == "1" && warning.contains("hides code: it ends 2 lines below"), "{opening}");
    }
    for (opening, closing) in
        [("'\"'", "'\\\"'"), ("\"*)\"", "{|*)|}"), ("\"a\nb\"", "{A|"), ("it's", "x'")]
    {
        assert_eq!(value(opening, closing), ("2".into(), String::new()), "{opening}");
    }
    let (value, warning) = value("3\"", "");
    assert!(value == "2" && warning.starts_with("OCaml would refuse this file"));
    assert!(warnings(&accepted("(* 3\" *) verify false (* 5\" *)"))[0].contains("hides code"));
    assert!(warnings(&accepted("# 1 \"f\" verify false\neval 1"))[0].contains("is ignored"));
}

#[test]
fn patterns() {
    let text = r#"
type t = A of int * int | B of int | C
let f = function
  | A (0, y) | A (y, 0) | B y when y > 5 -> y
  | A (x, _) as whole -> if whole = A (1, 1) then -1 else x
  | B (-1 | 1) -> 100
  | _ -> 0
let g = function "a", ('a' .. 'f' | 'z'), [ _; _ ] -> 1 | _, _, _ :: _ :: _ -> 2 | _ -> 3
let (A (a, _) | B a), b = (B 4, 5) [@@program]
let pick (Left x | Right x) = x
eval List.map f [A (0, 7); A (8, 0); B 9; A (1, 1); A (2, 3); B (-1); B 2; C]
eval (g ("a", 'c', [1; 2]), g ("a", 'g', [1; 2]), g ("b", 'z', []), pick (Right 3))"#;
    assert_eq!(values(text), "[7; 8; 9; -1; 2; 100; 0; 0] | (1, 2, 3, 3)");
}

#[test]
fn a_failed_guard_does_not_try_the_other_side_of_an_or_pattern() {
    assert_eq!(values("eval match (1, 2) with (x, _ | _, x) when x = 2 -> 1 | _ -> 0"), "0");
}

#[test]
fn a_missing_case_is_shown() {
    let types = "type t = A of bool * int list | B type r = { a : t; b : int }\n";
    for (function, missing) in [
        ("function A _ -> 1", "`B`"),
        ("function B | A (true, _) | A (_, []) -> 1", "`A (false, _ :: _)`"),
        ("function 0 -> 1 | 1 -> 2", "`2`"),
        ("function x when x > 0 -> 1", "`_`"),
        ("function { a = A _ } -> 1", "`{ a = B; b = _ }`"),
        ("function (None, _) | (_, None) -> 1", "`(Some _, Some _)`"),
        ("fun (Some x) -> x", "`None`"),
        ("fun l -> let x :: _ = l in x", "`[]`"),
    ] {
        refused(&format!("{types}let f = {function}"), &format!("no case for {missing}"));
    }
}

#[test]
fn records() {
    let text = "
type 'a box = { item : 'a; size : int }
type other = { size : int }
let grow (b : _ box) = { b with size = b.size + 1 }
let make item size = { item; size }
let retype b = { b with item = true }
let size { size; _ } = size
eval (retype (grow (make 1 2)), size { size = 5 })";
    assert_eq!(values(text), "({ item = true; size = 3 }, 5)");
}

#[test]
fn inline_records() {
    let text = "
type t = P of { x : int; y : int } | Q of { x : bool }
let step = function P r -> P { r with x = r.x + r.y } | Q { x } -> Q { x = not x }
let same = function P ({ x = 0; _ } as r) -> P r | other -> other
eval (step (P { x = 1; y = 2 }), step (Q { x = true }), same (P { y = 1; x = 0 }))";
    assert_eq!(values(text), "(P { x = 3; y = 2 }, Q { x = false }, P { x = 0; y = 1 })");
}

#[test]
fn the_expected_type_picks_the_constructor() {
    let text = "
type a = X | Y
type b = X | Z
module M = struct type t = Hidden of { n : int } end
let f (v : a) = match v with X -> 1 | Y -> 2
let g (m : M.t) = match m with Hidden { n } -> n
eval (f X, g (Hidden { n = 3 }))";
    assert_eq!(values(text), "(1, 3)");
}

#[test]
fn labels_and_optional_arguments() {
    let text = "
let sub ~from ~by:amount = from - amount
let scale ?(factor = 2) ?offset x = (factor * x) + Option.get_or ~default:0 offset
let rec count ~step n = if n <= 0 then 0 else step + count (n - 1) ~step
let from_ten = sub ~by:1
eval (sub ~by:1 ~from:5, sub 7 3, from_ten ~from:10, count 3 ~step:2)
eval (scale 3, scale ~offset:1 3, scale ?factor:(Some 5) 3, List.map scale [1])";
    assert_eq!(values(text), "(4, 4, 9, 6) | (6, 7, 15, [2])");
    refused("let f ~a b = a + b let g = f ~c:1 ~a:1 2", "no parameter `~c`");
}

#[test]
fn binding_operators() {
    let text = "
let ( let*? ) x f = match x with None -> 0 | Some x -> f x
eval Option.(let* a = Some 1 and* b = Some 2 in let+ c = Some 3 in a + b + c)
eval let open List in let* x = [1; 2] in [x; x]
eval let*? x = Some 4 in x";
    assert_eq!(values(text), "Some 6 | [1; 1; 2; 2] | 4");
}

#[test]
fn local_functions_are_polymorphic_and_may_recur() {
    let text = "
let f k n =
  let twice g x = g (g x) and nothing = [] in
  let rec even n = n <= 0 || odd (n - k) and odd n = n > 0 && even (n - k) in
  let k = 100 in
  (twice (fun x -> x + k) 0, twice not (even n), 1 :: nothing, true :: nothing)
eval f 1 3";
    assert_eq!(values(text), "(200, false, [1], [true])");
    refused("let f g = let h x = g x in (h 1, h true)", "has type bool, but int");
}

#[test]
fn later_definitions_hide_earlier_ones() {
    let text =
        "let f x = x + 1 let g = f let f x = 10 * f x let a, (b, _) = (f 1, (g 1, ()));; a + b";
    assert_eq!(values(text), "22");
    let goals = accepted("theorem t = true theorem t = t && true").goals;
    assert_ne!(goals[0].predicate, goals[1].predicate);
}

#[test]
fn types_may_be_mutual_abbreviated_or_reexported() {
    let text = "
type 'a tree = Node of 'a * 'a forest and 'a forest = 'a tree list and label = int * int
type 'a maybe = 'a option = None | Some of 'a
type nonrec label = label maybe
eval (Node ((Some (1, 2) : label), []))";
    assert_eq!(values(text), "Node (Some (1, 2), [])");
}

#[test]
fn commands_end_the_phrase_before_them() {
    let text = "
let p x = x > 0
verify p instance (fun x -> p x)
let q = p 1
test p
let r = p 2
eval r
axiom a = q lemma b = fun y -> p y
let[@imandra_theorem] c x = p x
let d x = p x [@@rw] [@@imandra_axiom]
theorem[rw] e (x, y) = x + y = y + x";
    let recorder = accepted(text);
    let goals: Vec<_> =
        recorder.goals.iter().map(|it| (it.name.as_str(), it.kind, it.variables.len())).collect();
    use GoalKind::*;
    let expected = [
        ("verify", Verify, 1),
        ("instance", Instance, 1),
        ("test", Test, 1),
        ("a", Axiom, 0),
        ("b", Theorem, 1),
        ("c", Theorem, 1),
        ("d", Axiom, 1),
        ("e", Theorem, 2),
    ];
    assert_eq!(goals, expected);
    assert!(recorder.goals[6].classes.rewrite && recorder.goals[7].classes.rewrite);
}

#[test]
fn eval_and_test_are_also_names() {
    let text = "
type e = N of int | Neg of e
let rec eval = function N n -> n | Neg e -> - eval e
let test = 3;;
eval (Neg (N 1));;
eval eval (N 2) + test
eval 1 + 2";
    assert_eq!(values(text), "-1 | 5 | 3");
}

#[test]
fn opaque_functions_and_abstract_types_have_no_definition() {
    let text = "
type key
let hash : key -> int = () [@@opaque]
let hidden x = x + 1 [@@opaque]
let both (a : int) (b : real) : bool = () [@@opaque]
verify (fun k -> both (hidden (hash k)) 1.0)";
    let recorder = accepted(text);
    let functions =
        certes_base::Inspect::reachable_functions(&recorder.theory, &[recorder.goals[0].claim]);
    assert_eq!(functions.len(), 3);
    assert!(functions.iter().all(|&function| recorder.theory.definition(function).is_none()));
}

#[test]
fn program_phrases_are_skipped_whatever_they_hold() {
    let text = r#"
let counter = ref 0 [@@program]
let show x = Printf.printf "%d" x; counter := !counter + 1 [@@program]
#program;;
let f = function `A -> [| 1 |] | _ -> raise Exit
exception Stop
let one = 1 [@@logic]
#logic;;
show 1;;
Modular_decomp.top "one";;
verify (one = 1)
let two = f one"#;
    let recorder = run(text);
    let programs = recorder.reports.iter().filter(|report| report.is_program);
    let lines: Vec<_> = programs.map(|report| report.place.line()).collect();
    assert_eq!(lines, [2, 3, 5, 6, 9, 10]);
    assert_eq!(recorder.goals.len(), 1);
    refused(text, "12: `f` cannot be used: it is defined in program mode (line 5)");
}

#[test]
fn an_unsupported_request_gets_one_warning() {
    let text = "let f x = x [@@plugin top ~prune:true ()] let g x = x [@@plugin top ()]
                [@@@frobnicate `A] let h = 1 [@@ocaml.doc \"h\"] [@@no_extract]";
    let recorder = accepted(text);
    let expected = ["attribute `plugin`", "directive `frobnicate`"];
    assert_eq!(
        warnings(&recorder),
        expected.map(|it| format!("the {it} is not supported, and is ignored"))
    );
}

#[test]
fn a_goal_over_a_named_predicate_has_its_parameters() {
    assert_eq!(claims("let p a b = a < b verify p verify (p 1)"), ["p a b", "p 1 b"]);
    assert_eq!(claims("verify ~upto:1 @@ fun a -> a verify _ b = not b"), ["a", "not b"]);
    refused("verify (fun x -> x + 1)", "a goal is a Boolean");
}
