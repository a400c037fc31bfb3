//! Machine words and bit operations: literals, types, mistakes, and what is loaded for them.

use certes_frontend::iml::Origin;

use crate::{accepted, refused, values};

#[test]
fn literals_are_read_and_shown_as_in_ocaml() {
    let shown = values(
        "eval 0xFFFF_FFFFl, -2147483648l, 0o17L, -0b11L, 255u8, 0xFFFFu16, 7u32, Some Int64.min_int",
    );
    assert_eq!(
        shown,
        "(-1l, -2147483648l, 15L, -3L, 255u8, 65535u16, 7u32, Some (-9223372036854775808L))"
    );
    assert_eq!(values(r#"eval Int32.of_string "-0x10", UInt8.of_string "200""#), "(-16l, 200u8)");
}

#[test]
fn a_literal_must_fit_its_type() {
    for literal in ["2147483648l", "-2147483649l", "0x1_0000_0000l", "256u8", "-1u64", "0x100u8"] {
        refused(&format!("let x = {literal}"), "does not fit");
    }
    for literal in ["1.5l", "1e3L", "0xl", "1nl", "1u7", r#"Int32.of_string "--1""#] {
        refused(&format!("let x = {literal}"), "not a well-formed number");
    }
}

#[test]
fn two_spellings_of_a_literal_are_one_pattern() {
    assert_eq!(values("eval (function 0xFFFF_FFFFl -> 1 | -1l -> 2 | _ -> 3) (-1l)"), "1");
    refused("let f = function 0l | 1l -> true", "no case for `2l`");
    let bytes: Vec<_> = (0..256).map(|byte| format!("{byte}u8")).collect();
    accepted(&format!("let f = function {} -> true", bytes.join(" | ")));
    refused(&format!("let f = function {} -> true", bytes[..255].join(" | ")), "`255u8`");
}

#[test]
fn a_recursion_may_be_the_first_to_use_a_literal() {
    assert_eq!(values("let rec f n = if n <= 0 then 7u16 else f (n - 1);; eval f 3"), "7u16");
}

#[test]
fn words_are_loaded_only_where_they_are_used() {
    let has = |text, file: &str| {
        let reports = accepted(text).reports.into_iter().filter(|it| it.origin == Origin::Prelude);
        reports.into_iter().any(|it| it.place.source.path().ends_with(file))
    };
    let plain = "type t = Int32 of int let l = Z.add 1 (List.length [Int32 0x1])";
    assert!(!has(plain, "word.iml") && !has(plain, "bitwise.iml"));
    assert!(has("type t = { id : uint64 }", "word.iml") && !has("let x = 1l", "int32.iml"));
    assert!(has("let f = lnot", "bitwise.iml") && !has("let f = Int32.lognot", "bitwise.iml"));
    assert!(!has(
        "let rec ( land ) a b = if a <= 0 then b else (a - 1) land b;; eval 1 land 2",
        "bitwise.iml"
    ));
}

#[test]
fn ones_own_definitions_hide_the_preludes() {
    let text = "type int32 = int
        module Int32 = struct let add (a : int32) b = (a + b) mod 16 end
        let ( land ) a b = 1 + (a land b)
        eval Int32.add 9 9, 6 land 3, 1l";
    assert_eq!(values(text), "(2, 3, 1l)");
}
