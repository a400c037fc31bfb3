//! Where a program's phrase ends, and which names it hides.

use crate::{accepted, refused, run, values, warnings};

const OCAML: &str = "let log s = try print_string s with _ -> ()";

#[track_caller]
fn hides(program: &str, name: &str) {
    let text = format!("let cap = 1 let ( +! ) a b = a + b\n{program}\n;; let used = {name}");
    refused(&text, "cannot be used: it is defined in program mode");
}

#[test]
fn a_program_ends_where_the_grammar_says_whatever_the_layout() {
    for gap in [" ", "\n  "] {
        for program in [
            format!("{OCAML} [@@program]"),
            format!("{OCAML} [@@program] [@@inline] and other = [| 1 |] [@@inline]"),
            format!("[@@@program] {OCAML}{gap}[@@@logic]"),
            format!("#program;; {OCAML}{gap}#logic;;"),
            "let[@program] log s = let t = [| s |] [@@inline] in for i = 1 to 2 do () done".into(),
        ] {
            assert_eq!(values(&format!("let cap = 1\n{program}{gap}let cap = 2\neval cap")), "2");
        }
        let text = format!("[@@@program]\n{OCAML}{gap}theorem t = true{gap}axiom a = true");
        assert_eq!(accepted(&text).goals.len(), 2);
        let text = format!("[@@@program]\n{OCAML}{gap}let cap = 2 [@@logic]\n#logic;;\neval cap");
        assert_eq!(values(&text), "2");
    }
}

#[test]
fn an_opaque_body_swallows_no_phrase() {
    let text = "let f : int = try 1 with _ -> 2\n let cap = 2\n let g : int = () [@@opaque]";
    refused(text, "1: IML has no exceptions");
}

#[test]
fn a_program_whose_end_is_unsure_is_refused() {
    for open in ["(try 1", "let a = [| 1 |]", "[| 1"] {
        let text = format!("let[@program] log s = {open}\n let cap = 2");
        refused(&text, "1: it is not clear where this program's phrase ends");
    }
}

#[test]
fn every_name_in_a_programs_headers_is_hidden() {
    hides("let[@inline always] cap = [| 1 |] [@@program]", "cap");
    hides("let rec a = let b = [| 1 |] and c = 2 in b and cap x = x [@@program]", "cap");
    hides("let a, (Some cap : int option) = [| 1 |], None [@@program]", "cap");
    hides("let { contents = cap } = try r with _ -> r [@@program]", "cap");
    hides("let ( +! ) a b = try a with _ -> b [@@program]", "1 +! 2");
    hides("let (a, ( +! )) = [| 1 |], max [@@program]", "1 +! 2");
}

#[test]
fn parameters_labels_types_and_local_names_hide_nothing() {
    for program in [
        "let f cap = [| cap |]",
        "let { cap = other } = [| 1 |].(0)",
        "let (other : cap), _ = [| 1 |].(0)",
        "let[@cap] other = let a = [| 1 |] and cap = 2 in a",
        "include struct open struct let cap = 2 end end",
        "open Printf",
    ] {
        assert_eq!(values(&format!("let cap = 1\n{program} [@@program]\neval cap")), "1");
    }
}

#[test]
fn what_a_program_includes_or_opens_is_hidden() {
    for word in ["include", "open"] {
        hides(&format!("{word} struct let cap = [| 2 |] end [@@program]"), "cap");
        let nested = "module P = struct module Q = struct let cap = 2 end end [@@program]";
        hides(&format!("{nested} {word} P.Q [@@program]"), "cap");
        hides(&format!("module F () = struct let cap = 2 end {word} F () [@@program]"), "cap");
        let logic = "let cap = 1 module E = struct let cap = 2 end";
        assert_eq!(values(&format!("{logic} {word} E [@@program]\neval cap")), "2");
    }
}

#[test]
fn a_module_that_cannot_be_seen_into_gets_a_warning() {
    let recorder = run("include (val packed) [@@program]");
    let expected = "this program may replace names of the logic, and Certes cannot see which";
    assert_eq!(warnings(&recorder), [expected]);
}
