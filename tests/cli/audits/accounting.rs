//! `certes check` accounts for every goal that is written.

use super::{CHECK, FEE, honest, presented};

#[test]
fn a_plain_proof_has_no_reservations() {
    let said = honest(FEE).says(CHECK, 0, &[]);
    assert_eq!(said, "m.iml:2: \"fee_natural\" proved\nm.cert is about exactly m.iml\n");
}

#[test]
fn a_goal_that_mentions_a_counterexample_needs_a_result() {
    let hidden = format!("{FEE}theorem free a = fee a = 0 [@@apply fee_natural CX.a]");
    presented("m.iml", FEE, &hidden).says(CHECK, 2, &["CX"]);
    let refuted = format!("{FEE}verify (fun a -> fee a = 0)\n");
    let hidden = format!("{refuted}theorem free = fee CX.a = 0");
    presented("m.iml", &refuted, &hidden).says(CHECK, 1, &["\"free\" has no result"]);
}

#[test]
fn a_counterexample_comes_from_the_certificate_and_needs_no_store() {
    let text =
        "type key\ninstance (fun (f : int -> int) (k : key) l -> f 1 = 5 && List.length l = 2)
                theorem used = CX.f 1 = 5 && CX.k = CX.k && CX.l <> []";
    honest(text).says(CHECK, 0, &["\"instance\" found", "\"used\" proved"]);
}

#[test]
fn goals_in_program_mode_are_listed_however_they_get_there() {
    let text = format!(
        "{FEE}theorem direct = false [@@program]
         module Marked = struct module Deep = struct lemma nested = false end end [@@program]
         module Foreign = struct let r = object end theorem unparsed = false end [@@program]
         #program;;
         module Moded = struct theorem moded = false end;;
         [@@@import \"other.iml\"]"
    );
    let names = ["\"direct\"", "Marked.Deep.nested", "unparsed", "Moded.moded", "other.iml"];
    honest(&text).says(
        CHECK,
        0,
        &[&names[..], &["program mode", "5 goals not certified"]].concat(),
    );
}

#[test]
fn goals_in_a_functor_are_listed_unless_it_is_applied() {
    let library = "module type S = sig val n : int end
        module Idle (X : S) = struct include struct theorem never = X.n > X.n end end
        module Used (X : S) = struct
          theorem same = X.n = X.n
          module Inner (Y : S) = struct verify (Y.n < Y.n) end
        end";
    let project = honest("");
    project.write("functors.iml", library);
    project.write(
        "m.iml",
        "[@@@import \"functors.iml\"] module A = Functors.Used (struct let n = 1 end)",
    );
    project.says("prove m.iml --out .", 0, &[]);
    let expected = [
        "\"A.same\" proved",
        "functors.iml:2: \"Idle.never\" is not certified: the functor Idle is never applied",
        "\"verify\" is not certified: the functor Used.Inner",
        "2 goals not certified",
    ];
    project.says(CHECK, 0, &expected);
}

#[test]
fn bounds_and_skipped_proofs_are_spelt_out() {
    let text = "let rec count n = if n <= 0 then 0 else 1 + count (n - 1)
        theorem brief (l : bool list) = List.length l < 5 [@@upto_bound 2]
        verify ~upto:4 (fun n -> count n < 900000)
        test (fun n -> n + 0 = n)";
    let expected =
        ["depth 2 or less", "a bound of 4 steps", "only tested", "2 goals not certified"];
    let project = honest(text);
    project.says(CHECK, 0, &expected);
    project.says("lock m.cert", 0, &["# note: only for inputs of depth 2 or less"]);
    project.write("m.iml", format!("{text}\n#skip_proofs true;;\ntheorem wild = 1 = 2"));
    project.says(CHECK, 0, &["\"wild\" is not certified: its proof is skipped"]);
    project.write("m.iml", format!("{text}\ntheorem wild = 1 = 2 [@@expect unknown]"));
    project.says(CHECK, 0, &["\"wild\" is not certified: it is expected to stay open"]);
}

#[test]
fn a_type_that_a_hint_narrowed_is_shown() {
    let text = "theorem reflexive (n : int) = n = n\ntheorem same x = x = x [@@apply reflexive x]";
    let project = honest(text);
    project.says(CHECK, 0, &["note: to suit its hints, this is stated at the type int -> bool"]);
    project.says("audit m.cert", 0, &[]);
    assert!(project.text("m.html").contains("stated at the type int"));
}

#[test]
fn a_result_goes_to_the_goal_that_needs_it() {
    let text = "let rec count n = if n <= 0 then 0 else 1 + count (n - 1)
        verify ~upto:2 (fun n -> count n >= 0)
        verify (fun n -> count n >= 0) [@@auto]";
    honest(text).says(
        CHECK,
        0,
        &["m.iml:2: \"verify\" is not certified", "m.iml:3: \"verify\" proved"],
    );
}

#[test]
fn a_recursion_that_proving_would_refuse_is_an_error() {
    let shown = format!("let rec spin (x : int) : int = 1 + spin x\n{FEE}");
    presented("m.iml", FEE, &shown).says(CHECK, 2, &["spin"]);
    // Both have one term, but OCaml never returns from the second.
    let text = |body: &str| format!("let rec down n : int = {body}\ntheorem zero = down 0 = 0");
    let (guarded, eager) =
        ("if n <= 0 then 0 else down (n - 1)", "let r = down (n - 1) in if n <= 0 then 0 else r");
    presented("m.iml", &text(guarded), &text(eager)).says(CHECK, 2, &["down"]);
    honest(&text(&format!("{eager} [@@no_validate]"))).says(
        CHECK,
        0,
        &["assumes \"definition:down\""],
    );
}

#[test]
fn a_goal_after_exit_is_listed() {
    let text = "(declare-const n Int) (prove (= n n))\n(exit)\n(prove (< n n))";
    let expected = "m.smt2:3: \"prove\" is not certified: it is skipped, as it comes after `exit`";
    presented("m.smt2", text, text).says("check m.cert --source m.smt2", 0, &[expected]);
}
