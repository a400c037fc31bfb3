//! What the statement hash covers, and what it leaves out.

use crate::assembler::{assemble, seal};
use certes_certs::{Hash, Limits, check, datatype_statement};

const LIBRARY: &str = "
    (datatype t 0 A (B (: size int)))
    (var int x) (declare g (x) int) (declare g~2 (x) int)
    (function inner (x) t (B (g x)))
    (declare outer (x) bool) (define plain (outer (A? (inner x))))
    (let claim (or (outer x) (< (g x) 1)))
    (proved name claim (assume axiom claim))";

fn statement(text: &str) -> Hash {
    check(&assemble(text), &Limits::default()).unwrap().results[0].statement.hash
}

fn edited(old: &str, new: &str) -> Hash {
    assert!(LIBRARY.contains(old));
    statement(&LIBRARY.replace(old, new))
}

#[test]
fn a_statement_leaves_out_proofs_measures_and_positions() {
    for (old, new) in [
        ("(assume axiom claim)", "(assume other false)"),
        ("proved name", "proved other"),
        ("(A? (inner x)))", "(A? (inner x)) x)"),
        ("define plain", "define (assumed equation)"),
        ("(datatype t", "(datatype u 1 U) (var real r) (declare h (r) real) (datatype t"),
    ] {
        assert_eq!(edited(old, new), statement(LIBRARY), "{new}");
    }
}

#[test]
fn a_statement_covers_all_beneath_the_claim() {
    for (old, new) in [
        ("(g x) 1", "(g x) 2"),
        ("(B (g x))", "(B (g 0))"),
        ("(: size int))", "(: size int)) C"),
        (": size", ": weight"),
        ("inner", "renamed"),
        ("(< (g x)", "(< (g~2 x)"),
        ("(assume axiom claim))", "(assume axiom claim)) (define plain (g x))"),
    ] {
        assert_ne!(edited(old, new), statement(LIBRARY), "{new}");
    }
}

#[test]
fn a_datatype_is_seen_without_its_group() {
    let file = assemble(
        "(datatype t 0 A B)
         (declare-type u 0) (declare-type t~2 0) (define-types (u U) (t~2 A~2 B~2))
         (datatype t~3 0 A~3 (B~3 u))",
    );
    let theory = check(&file, &Limits::default()).unwrap().theory;
    let hashes: Vec<_> =
        theory.datatypes().map(|of| datatype_statement(&theory, of).hash).collect();
    let [_ordinal, alone, _u, grouped, other] = hashes[..] else { panic!("{hashes:?}") };
    assert_eq!(alone, grouped);
    assert_ne!(alone, other);
}

#[test]
fn the_example_in_the_manual_is_right() {
    let terms = b"\x01\x01\x02\x00\x01x\x00\x00\x01\x00\x02\x06\x02\x00\x00\x01";
    let proof = b"\x07\x06\x01\x02\x00\x08\x04refl\x00\x01\x00\x00\x00\x00";
    let checked = check(&seal(&[&terms[..], proof].concat()), &Limits::default()).unwrap();
    let hashed = [&b"certes statement 1\n"[..], terms, b"\x00"].concat();
    assert_eq!(checked.results[0].statement.hash, blake3::hash(&hashed));
    assert!(certes_certs::describe::number(&0.into()).numerator.is_empty());
}

#[test]
fn a_rejection_names_the_theorem_the_step_and_the_rule() {
    let file =
        assemble("(proved fine true (resolve (true))) (proved \\1b\\bad false (resolve ()))");
    assert_eq!(
        check(&file, &Limits::default()).err().unwrap().to_string(),
        r#"in "\u{1b}bad", step 1 (resolve): denying the clause leads to no conflict"#
    );
}
