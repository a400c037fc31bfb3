//! Every truncation of a small certificate, and every flipped bit in it.

use crate::assembler::{assemble, seal};
use crate::reference::Model;
use certes_certs::{Limits, check};

const PROOF: &str = "
    (datatype list 1 Nil (Cons 'a (list 'a)))
    (var int x y) (var (list int) l)
    (function double (x) int (+ x x))
    (let even (= (double x) (* 2 x)))
    (proved even even (resolve (even) (unfold (double x))
      (arithmetic (1 (~ even)) (-1 (= (double x) (+ x x))))))
    (let empty (Nil? (Cons y l)))
    (none empty empty (resolve ((~ empty)) (unfold empty) (connective (= empty false) 0)))
    (let small (< (double 2) 3))
    (refuted small (< (double x) 3) (x 2)
      (resolve ((~ small)) (compute small) (connective (= small false) 0)))";

fn flips(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..8 * bytes.len()).map(|bit| {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        flipped
    })
}

fn truncations(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len()).map(|length| bytes[..length].to_vec())
}

#[test]
fn any_damage_is_rejected() {
    let file = assemble(PROOF);
    assert_eq!(check(&file, &Limits::default()).unwrap().results.len(), 3);
    for damaged in truncations(&file).chain(flips(&file)) {
        assert!(check(&damaged, &Limits::default()).is_err());
    }
}

#[test]
fn damage_behind_the_hash_proves_nothing_false() {
    let file = assemble(PROOF);
    let records = &file[12..file.len() - 32];
    assert!(truncations(records).all(|cut| check(&seal(&cut), &Limits::default()).is_err()));
    let mut judged = 0;
    for flipped in flips(records) {
        let Ok(checked) = check(&seal(&flipped), &Limits::default()) else { continue };
        for model in (0..20).map(|seed| Model::new(&checked.theory, seed)) {
            assert!(checked.results.iter().all(|result| model.bears_out(result) == Some(true)));
            judged += 1;
        }
    }
    // A flip in a name leaves a valid proof.
    assert!(judged > 1000);
}
