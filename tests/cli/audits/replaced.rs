//! A theorem about a definition that is later replaced under the same name.

use super::{CHECK, FEE, honest};
use crate::Project;

const GREEDY: &str = "let fee amount = 0 - amount\n";

/// The same bytes with no word of the replacement, as an older prover or a forger writes them.
fn strip(project: &Project, file: &str) {
    let mut bytes = std::fs::read(project.path(file)).unwrap();
    let at = bytes.windows(9).position(|text| text == b"replaced:").unwrap();
    bytes[at] = b'x';
    project.write(file, certes_library::seal(&bytes[12..bytes.len() - 32]));
}

#[test]
fn every_command_says_so() {
    let project = Project::new(&[("old/m.iml", FEE), ("m.iml", &[FEE, GREEDY].concat())]);
    let (warning, earlier) =
        ("this replaces `fee`, and `fee_natural` is about the earlier", "an earlier \"fee\"");
    project.says("prove old/m.iml --out old", 0, &[]);
    for _ in 0..2 {
        project.says(
            "prove m.iml --out .",
            0,
            &[warning, "1 proved (1 about a replaced definition)"],
        );
    }
    project.says("pack m.iml", 0, &["this replaces `M.fee`"]);
    project.says(CHECK, 0, &[warning, earlier, "1 goal about a replaced definition"]);
    project.says("certes-check m.cert --quiet", 0, &[earlier]);
    project.says("lock m.cert --out m.lock", 0, &[earlier]);
    assert!(project.text("m.lock").contains(earlier));
    project.says("audit m.cert", 0, &[earlier]);
    assert!(project.text("m.html").contains("replaces"));
    project.says(
        "diff old/m.cert m.cert",
        1,
        &["replaced  fee_natural is about an earlier \"fee\""],
    );
    project.says("diff old/m.cert m.cert --json", 1, &["\"replaced\":["]);
    project.says("diff m.cert m.cert", 0, &["no differences", earlier]);
    let typed = project.typed(&format!("{}{GREEDY};;\n#check\n", FEE.replace('\n', ";;\n")));
    assert!(typed.contains(warning) && typed.contains(earlier), "{typed}");
}

#[test]
fn the_source_tells_what_a_certificate_leaves_out() {
    let project = honest(&[FEE, GREEDY].concat());
    strip(&project, "m.cert");
    project.says(CHECK, 0, &["an earlier \"fee\""]);
    project.says("lock m.cert --source m.iml", 0, &["an earlier \"fee\""]);
    project.write("old/m.iml", FEE);
    project.says("pack old/m.iml", 0, &[]);
    project.says("pack m.iml", 0, &[]);
    strip(&project, "m.certlib");
    for (command, code) in [("check", 0), ("lock", 0), ("audit", 0), ("diff old/m.certlib", 1)] {
        project.says(&format!("{command} m.certlib"), code, &["an earlier \"M.fee\""]);
    }
}

#[test]
fn a_lock_approves_only_the_replacement_that_it_lists() {
    let (project, expect) = (honest(FEE), "certes-check m.cert --expect m.lock");
    project.says("lock m.cert --out m.lock", 0, &[]);
    let prove = |text: String| {
        project.write("m.iml", text);
        project.says("prove m.iml --out .", 0, &[]);
    };
    prove([FEE, GREEDY].concat());
    project.says(expect, 1, &["the lock is not met", "an earlier \"fee\""]);
    // The first release wrote no such line, and its locks keep their meaning.
    project.write("first.lock", project.text("m.lock").replace("#! replacements are listed\n", ""));
    project.says("certes-check m.cert --expect first.lock", 0, &["an earlier \"fee\""]);
    project.says("lock m.cert --out m.lock", 0, &[]);
    project.says(expect, 0, &["accepted"]);
    prove([FEE, GREEDY, "let fee amount = amount"].concat());
    project.says(expect, 1, &["the lock is not met"]);
}

#[test]
fn each_way_to_replace_a_name_is_seen() {
    let module = format!("module M = struct {FEE} end\n");
    let functor = format!("module F () = struct {FEE}{GREEDY} end\nmodule A = F ()");
    let bad = format!("module Bad = struct {GREEDY} end\n");
    for (text, name) in [
        (format!("{FEE}{GREEDY} [@@program]"), "fee"),
        (format!("{FEE}let fee : int -> int = () [@@opaque]"), "fee"),
        (format!("{FEE}let (fee, _) = ((fun (a : int) -> a), 0)"), "fee"),
        (format!("{bad}{FEE}include Bad"), "fee"),
        (format!("{bad}{FEE}open Bad"), "fee"),
        (format!("{FEE}#use \"greedy.iml\";;"), "fee"),
        (format!("{module}module M = struct include M {GREEDY} end"), "M.fee"),
        (format!("{module}module M = struct {GREEDY} end [@@program]"), "M.fee"),
        (format!("{module}module N = struct include M {GREEDY} end"), "N.fee"),
        (format!("{module}[@@@import M, \"greedy.iml\"]"), "M.fee"),
        (format!("{module}open M\n{GREEDY}"), "fee"),
        (functor, "A.fee"),
        // By way of something harmless.
        (format!("{FEE}{}\n{GREEDY}", FEE.lines().next().unwrap()), "fee"),
        (format!("{FEE}let fee = fee\nlet fee = fee\n{GREEDY}"), "fee"),
        (
            format!(
                "{module}module M = struct end module M () = struct end module M = struct {GREEDY} end"
            ),
            "M.fee",
        ),
        ("let cap = 5 let ok x = x < cap theorem t = ok 4 let cap = 1".into(), "cap"),
        ("type side = Buy theorem only s = s = Buy type side = Buy | Sell".into(), "side"),
        (
            "type cents = int theorem t (c : cents) = c > 0 ==> c >= 1 type cents = real".into(),
            "cents",
        ),
        ("theorem t x = abs x >= 0 let abs x = x - 1".into(), "abs"),
        ("let at f = f 1 [@@macro] theorem t = at (fun x -> x = 1) let at f = f 2".into(), "at"),
        ("theorem safe = 1 < 2 theorem safe = true".into(), "safe"),
    ] {
        let project = Project::new(&[("m.iml", &text), ("greedy.iml", GREEDY)]);
        project.says(
            "prove m.iml --out .",
            0,
            &[&format!("`{name}`"), "about a replaced definition"],
        );
        project.says(CHECK, 0, &[&format!("an earlier \"{name}\"")]);
    }
}

#[test]
fn a_namesake_of_what_is_exported_is_seen() {
    let (fair, natural) = FEE.split_once('\n').unwrap();
    let hidden = format!("{GREEDY}open struct {fair} end {natural}");
    let imports = "[@@@import Fair, \"fair/tariff.iml\"] [@@@import \"tariff.iml\"]";
    let signature = "sig val fee_natural : int -> bool end";
    for (text, name) in [
        (hidden.clone(), "fee"),
        (format!("module M = struct {hidden} end"), "M.fee"),
        (
            format!("module F (X : sig end) = struct {GREEDY} end module M = F (struct {FEE} end)"),
            "M.fee",
        ),
        (
            format!("module M = struct {GREEDY} end open struct module M = struct {FEE} end end"),
            "M.fee",
        ),
        (format!("{GREEDY}include (struct {FEE} end : {signature})"), "fee"),
        (
            format!("module M : {signature} = struct {FEE} end module M = struct {GREEDY} end"),
            "M.fee",
        ),
        (imports.into(), "Tariff.fee"),
        ("[@@@import Other, \"hidden.iml\"]".into(), "Hidden.fee"),
        ("[@@@import \"both.iml\"]".into(), "Tariff.fee"),
        (
            "type side = Buy | Sell open struct type side = Buy end theorem only s = s = Buy"
                .into(),
            "side",
        ),
    ] {
        let project = Project::new(&[
            ("m.iml", &text),
            ("fair/tariff.iml", FEE),
            ("tariff.iml", GREEDY),
            ("hidden.iml", &hidden),
            ("both.iml", imports),
        ]);
        let warning = format!("this is exported as `{name}`");
        project.says("prove m.iml --out .", 0, &[&warning, "1 about a replaced definition"]);
        let remark = format!("an earlier \"{name}\"");
        assert_eq!(project.says(CHECK, 0, &[]).matches(&remark).count(), 1, "{text}");
    }
}

#[test]
fn a_copy_with_other_labels_is_a_replacement() {
    let net = "let net ~gross:x ~fee:y = x - y
        theorem less g f = f >= 0 ==> net ~gross:g ~fee:f <= g\n";
    for swapped in
        ["let net ~fee:x ~gross:y = x - y", "let net ~fee:x ~gross:y = net ~gross:x ~fee:y"]
    {
        honest(&[net, swapped].concat()).says(CHECK, 0, &["an earlier \"net\""]);
    }
    for same in ["let net ~gross:x ~fee:y = x - y", "let net = net"] {
        assert!(!honest(&[net, same].concat()).says(CHECK, 0, &[]).contains("earlier"), "{same}");
    }
}

#[test]
fn a_definition_made_anew_after_a_pop_is_seen() {
    for (parameters, call) in [("()", "k"), ("((n Int))", "(k 3)")] {
        let define = |value| format!("(define-fun k {parameters} Int {value})");
        let text = |value| {
            format!(
                "(push 1) {} (assert (< {call} 1)) (check-sat) (pop 1) {}",
                define(1),
                define(value)
            )
        };
        let project = Project::new(&[("other.smt2", &text(0)), ("same.smt2", &text(1))]);
        project.says("prove other.smt2", 0, &["this replaces `k`"]);
        assert_eq!(project.run("prove same.smt2").stderr, "");
    }
}

#[test]
fn harmless_reuse_of_a_name_is_let_be() {
    for text in [
        [GREEDY, FEE].concat(),
        [FEE, FEE].concat(),
        format!("{FEE}module Local = struct {GREEDY} end"),
        format!("{FEE}let other x = let fee = x in fee"),
        format!("module M = struct {FEE} end open M let fee = M.fee"),
        format!("{GREEDY}let fee a = abs (fee a) theorem wrapped a = fee a >= 0"),
        format!("{GREEDY}verify (fun a -> fee a >= 0)\n{FEE}"),
        format!("module M : sig val fee : int -> int end = struct {FEE} end"),
        format!("module M : sig end = struct {FEE} end"),
        format!("module M = struct open struct {FEE} end let fee = fee end"),
        "module Bag (X : sig type t val size : t -> int end) = struct
           type t = X.t list
           let size (bag : t) = match bag with [] -> 0 | x :: _ -> abs (X.size x)
         end
         module Coins = Bag (struct type t = Coin of int let size (Coin n) = n end)
         theorem natural bag = Coins.size bag >= 0"
            .into(),
        "module Stack (X : sig type t end) = struct
           type t = Empty | Push of X.t * t
           let keep (top : X.t) = top
         end
         module Sides = Stack (struct type t = Buy | Sell end)
         theorem kept side = Sides.keep side = side"
            .into(),
        "type t = int theorem same (x : t) = x = x type t = int".into(),
    ] {
        let run = Project::new(&[("m.iml", &text)]).run("prove m.iml");
        assert!(
            run.stderr.is_empty() && !run.stdout.contains("replaced"),
            "{text}\n{}",
            run.stderr
        );
    }
}
