//! Written certificates are valid, trimmed and reproducible.

use crate::{checked, findings, valid_certificates};
use certes_certs::{Checked, Limits, check};
use certes_checker::Lock;
use certes_library::certificate;

fn written(checked: &Checked) -> Vec<u8> {
    certificate(&checked.theory, &findings(checked))
}

#[test]
fn a_written_certificate_says_the_same_and_is_written_the_same_again() {
    for original in valid_certificates() {
        let file = written(&original);
        let copy = check(&file, &Limits::default()).unwrap();
        assert_eq!(Lock::of(&copy), Lock::of(&original));
        assert_eq!(written(&copy), file);
    }
}

#[test]
fn the_bytes_do_not_depend_on_handles_or_on_what_is_unused() {
    let proof = "
        (let claim (or (= (f x y) (g x y)) (= x~2 x~2)))
        (step general (resolve (claim) (equality ((= x~2 x~2))) (connective claim 1)))
        (found some claim (x 1) (y 2) (x~2 p) (instantiate general (x 1) (y 2) (x~2 p)))";
    let one = "(var int x y) (var bool x~2 p) (declare f (x y) int) (function g (x y) int x)";
    let other = "(datatype unused 0 U) (var bool p x~2) (var int z y x) (size z) (let t (+ 2 1))
                 (function g (x y) int x) (declare h (z) int) (declare f (x y) int)";
    let [one, other] = [one, other].map(|start| written(&checked(&format!("{start} {proof}"))));
    assert_eq!(one, other);
}

/// The step is made while `f` is uninterpreted, and would conclude something else afterwards.
#[test]
fn a_step_of_a_termination_proof_stays_before_the_definition() {
    let original = checked(
        "(var int n) (declare f (n) int) (step stuck (compute (f 0)))
         (define (by (resolve (true) stuck)) (f 7))
         (proved stuck (= (f 0) (f 0)) stuck) (proved seven (= (f 0) 7) (compute (f 0)))",
    );
    assert_eq!(check(&written(&original), &Limits::default()).unwrap().results.len(), 2);
}

#[test]
fn long_proofs_and_deep_terms_are_written_on_a_small_stack() {
    let chain = "(let t (not t)) (step s (resolve (true) s))".repeat(30_000);
    let proof = format!("(let t true) (step s (resolve (t))) {chain} (proved deep t s)");
    let job = move || check(&written(&checked(&proof)), &Limits::default()).unwrap().steps;
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(job);
    assert_eq!(thread.unwrap().join().unwrap(), 30_001);
}
