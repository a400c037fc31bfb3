//! Large input works, and input past a limit is refused.

use crate::{accepted, refused, values};

fn joined(count: usize, separator: &str, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_long_list() {
    let text = format!("let l = [{}];; List.hd l", joined(50_000, "; ", |n| (n + 7).to_string()));
    assert_eq!(values(&text), "7");
}

#[test]
fn a_wide_type_and_a_match_on_pairs_of_it() {
    let text = format!(
        "type t = {} let same a b = match a, b with {} -> true | _ -> false;; (same C5 C5, same C5 C6)",
        joined(2_000, " | ", |n| format!("C{n}")),
        joined(2_000, " | ", |n| format!("C{n}, C{n}")),
    );
    assert_eq!(values(&text), "(true, false)");
}

#[test]
fn a_long_file() {
    let text = joined(10_000, "\n", |n| format!("let f{} x = f{n} x + 1", n + 1));
    assert_eq!(
        accepted(&format!("let f0 x = x\n{text}")).reports.last().unwrap().place.line(),
        10_001
    );
}

#[test]
fn sharing_keeps_terms_small() {
    let text = format!("let f x = {} x;; f 1 > 0", joined(200, " ", |_| "let x = x + x in".into()));
    assert_eq!(values(&text), "true");
}

#[test]
fn a_long_chain_of_binding_operators_lifts_no_lambda() {
    let steps = joined(2_000, " ", |n| format!("let* x = if x > {n} then Some x else None in"));
    let recorder = accepted(&format!("verify (fun x -> Option.({steps} Some x) <> None)"));
    let claim = recorder.goals[0].claim;
    assert_eq!(certes_base::Inspect::reachable_functions(&recorder.theory, &[claim]), []);
}

#[test]
fn deep_nesting_is_refused() {
    for (opening, closing) in
        [("(", ")"), ("[", "]"), ("- ", ""), ("fun x -> ", ""), ("1 + ", ""), ("Some (", ")")]
    {
        let text =
            format!("let x = {}1{}\nlet y = 2", opening.repeat(30_000), closing.repeat(30_000));
        refused(&text, "limit of 10000 levels of nesting");
    }
    let modules = format!("{}{}", "module M = struct ".repeat(300), "end ".repeat(300));
    refused(&modules, "limit of 200 nested modules");
}

#[test]
fn what_would_take_exponential_time_is_refused() {
    let doubling = joined(30, " ", |n| format!("let x{} = (x{n}, x{n}) in", n + 1));
    refused(&format!("let f x0 = {doubling} x30"), "parts in a type");
    let tactics = joined(40, " ", |n| format!("let t{} = t{n} @> t{n} in", n + 1));
    refused(&format!("verify true [@@by let t0 = auto in {tactics} t40]"), "tactics in a script");
    refused("let x = 1e999999999", "digits in a number");
}
