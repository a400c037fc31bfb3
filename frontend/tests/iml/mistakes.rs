//! Errors say what is wrong and what to do, and cost only their own phrase.

use crate::{refused, run};

#[test]
fn habits_from_ocaml_get_a_hint() {
    for (text, hint) in [
        ("let f x = if x then 1 else failwith \"no\"", "no exceptions"),
        ("let f x = try x with _ -> 0", "no exceptions"),
        ("let f x = assert false", "no assertions"),
        ("let r = ref 0", "no references"),
        ("let f r = r := 1", "no assignments"),
        ("type t = { mutable a : int }", "no mutable fields"),
        ("let a = [| 1 |]", "no arrays"),
        ("let f a = a.(0)", "no arrays"),
        ("let a = Array.make 1 1", "no arrays"),
        ("let f n = for i = 0 to n do () done", "no loops"),
        ("let f (x : real) = x < 1.0", "on reals write `<.`"),
        ("let f x = x *. 2", "write a real with a dot"),
        ("let f = abs 1.0", "`Real.abs`"),
        ("let f = \"a\" < \"b\"", "takes only int"),
        ("let f (l : int list) = List.nth l 0", "the index comes first"),
        ("let f l i = 1 + List.nth l i", "`List.nth i l`"),
        ("let f l = List.nth l 0", "the index comes first"),
        ("let f l = List.lenght l", "did you mean `length`?"),
        ("let f count = cuont + 1", "did you mean `count`?"),
        ("let f l = Lsit.rev l", "did you mean `List`?"),
        ("let f l = List.rev (filter not l)", "did you mean `List.filter`?"),
        ("let f n = if n = 0 then 1 else f (n - 1)", "`let rec`"),
        ("type t = { width : int } let f r = r.widht", "did you mean `width`?"),
        ("let f a b = a == b", "equality is `=`"),
        ("verify (fun a -> a => a)", "implication is `==>`"),
        ("let f x = if x then 1", "has no `else`"),
        ("let f x = (x; x)", "no side effects"),
        ("let f (x : float) = x +. 1.0", "use `real`"),
        ("let x = 1.5p +. 2.0", "a `float` has no operations"),
        ("let l = [let x = 1 in x; 2]", "put it in parentheses"),
        ("let l = [fun x -> x; succ]", "put it in parentheses"),
        ("let a = 1;\nlet b = 2", "no side effects"),
        ("let f x = Hashtbl.hash x [@@opaque]", "the type of `f` must be written"),
        ("let f x = x + true [@@opaque]", "has type bool"),
        ("let l = List.map Some []", "a constructor is not a function"),
        ("type t = P of int * int let p = P 1 2", "`P (a, b)`"),
        ("let f x = x x", "no type can contain itself"),
        ("let instance = 1", "is a keyword"),
        ("external f : int -> int = \"add\"", "declare it opaque"),
    ] {
        refused(text, hint);
    }
}

#[test]
fn characters_from_word_processors_are_named() {
    refused("let s = “a”", "a smart quote (U+201C)");
    refused("let x =\u{a0}1", "a non-breaking space (U+00A0)");
    refused("let x = 1 – 2", "a typographic dash");
    refused("let x = 1 \u{202e}", "an invisible character (U+202E)");
    refused("let x = \u{1b}[2J", "a control character (U+001B)");
}

#[test]
fn bad_declarations_are_refused() {
    for (text, why) in [
        ("type t = More of t", "no finite value"),
        ("type t = K of (t -> bool) | L", "recurs inside a function"),
        ("type t = K of (int, t) Map.t | L", "recurs inside a function"),
        ("type 'a t = A of 'a | B of int t", "other type arguments"),
        ("type t = t list", "stands for itself"),
        ("type t = A of 'a", "not a parameter"),
        ("type t = A | A", "`A` is declared twice"),
        ("type t = bool option = Some of bool | None", "differs from its definition"),
        ("type t = list", "takes 1 argument, not 0"),
        ("let f (x, x) = x", "bound twice"),
        ("let f = function Some x | None -> 1", "both sides"),
        ("type r = { a : int; b : int } let r = { a = 1 }", "lacks the field `b`"),
        ("type r = { a : int } let r = { a = 1; a = 2 }", "given twice"),
        ("type t = A let a = A type t = A let same = (a : t) = A", "one hides the other"),
        ("let x = \"\\q\"", "invalid escape"),
        ("let x = 12abc", "not a well-formed number"),
        ("let x = 1 (* never closed", "never closed"),
    ] {
        refused(text, why);
    }
}

#[test]
fn a_syntax_error_costs_one_phrase() {
    for broken in [
        "(1 +",
        "[1; 2",
        "match 1 with",
        "1 +",
        "{ a =",
        "1 )",
        "\n  let y = 1",
        "fun ->",
        "1 [@@rw",
        "1 end",
    ] {
        let recorder =
            run(&format!("let a = 1\nlet b = {broken}\nlet c = 3\ntheorem t = a < c\neval a + c"));
        assert_eq!((recorder.errors().len(), recorder.goals.len()), (1, 1), "{broken}");
        assert_eq!(recorder.values, ["4"], "{broken}");
    }
}

#[test]
fn a_refused_name_still_hides_an_older_one() {
    for second in ["let f x = x + true", "let f x = x +", "theorem f x = ("] {
        let errors = run(&format!("let f x = x\n{second}\nverify (f 1 = 1)")).errors();
        assert!(
            errors[1].starts_with("3: `f` cannot be used: its definition (line 2) was refused")
        );
    }
    let errors = run("type t = A\ntype t = A of t\nlet a = A").errors();
    assert!(errors[1].starts_with("3: `A` cannot be used"));
}

#[test]
fn damaged_text_never_panics() {
    let samples = [
        include_str!("../../prelude/list.iml"),
        include_str!("../../prelude/int.iml"),
        include_str!("sample.iml"),
    ];
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..300 {
        let mut words: Vec<_> =
            samples[round % samples.len()].split_inclusive([' ', '(', '[', '.']).collect();
        for _ in 0..random.usize(1..6) {
            let (a, b) = (random.usize(..words.len()), random.usize(..words.len()));
            match random.u8(..3) {
                0 => words.swap(a, b),
                1 => words[a] = words[b],
                _ => drop(words.remove(a)),
            }
        }
        let text = words.concat();
        for report in run(&text).reports {
            let place = report.error.map_or(report.place, |error| error.place);
            assert!(place.source.text().get(place.span.range()).is_some(), "{text}");
        }
    }
}
