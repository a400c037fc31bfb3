//! Proofs move between forks and runs, and bring no more than they should.

use crate::{checked, valid_certificates};
use certes_certs::{Hash, statement};
use certes_kernel::*;
use certes_library::{Fragment, FragmentError, Index, Roots};

const SHARED: &str = "
    (datatype list 1 Nil (Cons 'a (list 'a))) (var int x) (declare opaque (x) int)
    (declare opaque~2 (x) int) (function wrap (x) (list int) (Cons (opaque~2 x) (: Nil (list int))))";
const GOAL: &str = "
    (datatype local 0 (Local (list int))) (function helper (x) local (Local (wrap x)))
    (step lemma (assume lemma (= (opaque~2 1) 5)))
    (let head (Cons.0 (Local.0 (helper 1))))
    (proved lemma (= (opaque~2 1) 5) lemma) (proved goal (= head 5) (compute head lemma))";

fn indexed(theory: &Theory) -> Index {
    let mut index = Index::default();
    index.update(theory);
    index
}

fn only(theorem: Theorem) -> Roots {
    Roots { theorems: vec![theorem], ..Roots::default() }
}

/// The proof of `GOAL` without `SHARED` or the lemma, and the statement that it proves.
fn extracted() -> (Fragment, Hash) {
    let (index, fork) = (indexed(&checked(SHARED).theory), checked(&format!("{SHARED} {GOAL}")));
    let [lemma, goal] = &fork.results[..] else { panic!() };
    let outside = |theorem| (theorem == lemma.finding.theorem).then_some(lemma.statement.hash);
    let fragment = Fragment::extract(&fork.theory, &index, &only(goal.finding.theorem), outside);
    assert_eq!(Vec::from_iter(fragment.premises()), [lemma.statement.hash]);
    (Fragment::from_bytes(&fragment.to_bytes()).unwrap(), goal.statement.hash)
}

fn replay(fragment: &Fragment, shared: &str) -> std::result::Result<Hash, FragmentError> {
    let lemma = "(proved lemma (= (opaque~2 1) 5) (assume real (= (opaque~2 1) 5)))";
    let mut main = checked(&format!("(datatype first 0 F) (declare f () real) {shared} {lemma}"));
    let lemma = &main.results[0];
    let premise = |hash| (hash == lemma.statement.hash).then_some(lemma.finding.theorem);
    let roots = fragment.replay(&mut main.theory, &mut Index::default(), premise)?;
    let theorem = *roots.theorems.first().ok_or(FragmentError::Malformed)?;
    Ok(statement(&main.theory, main.theory.clause(theorem)[0].atom()).hash)
}

#[test]
fn a_fragment_finds_its_symbols_and_lemmas_in_another_run() {
    let (fragment, goal) = extracted();
    assert_eq!(replay(&fragment, SHARED).unwrap(), goal);
    let edited = replay(&fragment, &SHARED.replace("(opaque~2 x)", "x"));
    assert!(matches!(edited, Err(FragmentError::MissingSymbol)));
    let mut theory = checked(SHARED).theory;
    let alone = fragment.replay(&mut theory, &mut Index::default(), |_| None);
    assert!(matches!(alone, Err(FragmentError::MissingTheorem(_))));
}

#[test]
fn a_damaged_fragment_is_an_error_and_no_panic() {
    let (bytes, mut refused) = (extracted().0.to_bytes(), 0);
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        for damaged in [&changed, &bytes[..at]] {
            let replayed = Fragment::from_bytes(damaged).and_then(|it| replay(&it, SHARED));
            refused += usize::from(replayed.is_err());
        }
    }
    assert!(refused > bytes.len());
}

#[test]
fn roots_come_back_as_the_same_handles() {
    for mut checked in valid_certificates() {
        let mut index = indexed(&checked.theory);
        for finding in crate::findings(&checked) {
            let (terms, substitutions) = (vec![finding.claim], vec![finding.values]);
            let roots = Roots { terms, substitutions, ..only(finding.theorem) };
            let fragment = Fragment::extract(&checked.theory, &index, &roots, |_| None);
            let back = fragment.replay(&mut checked.theory, &mut index, |_| None).unwrap();
            assert_eq!((back.terms, back.substitutions), (roots.terms, roots.substitutions));
            let theory = &checked.theory;
            assert_eq!(theory.clause(back.theorems[0]), theory.clause(finding.theorem));
            assert_eq!(theory.assumptions(back.theorems[0]), theory.assumptions(finding.theorem));
        }
    }
}

#[test]
fn a_fragment_cannot_define_the_users_opaque_function() {
    let mut main = checked("(declare c () bool)").theory;
    let (mut index, function) = (indexed(&main), main.functions().last().unwrap());
    let call = main.term(Op::Call(function), &[], Type::BOOL).unwrap();
    let roots = Roots { terms: vec![call], ..Roots::default() };
    let mut bytes = Fragment::extract(&main, &index, &roots, |_| None).to_bytes();
    // The term `true`, then a definition of function 2 by it.
    bytes.extend([2, 1, 1, 0, 0, 6, 1, 2, 1, 0, 0]);
    let replayed = Fragment::from_bytes(&bytes).unwrap().replay(&mut main, &mut index, |_| None);
    assert!(matches!(replayed, Err(FragmentError::ForeignDefinition)));
    assert!(main.definition(function).is_none());
}

#[test]
fn an_index_follows_later_definitions() {
    let mut theory = checked("(declare c () bool) (function d () bool (not c))").theory;
    let functions: Vec<_> = theory.functions().collect();
    let (mut index, c, d) = (indexed(&theory), functions[2], functions[3]);
    let before = index.function(d);
    let group = vec![Definition { function: c, body: Term::TRUE, measure: Vec::new() }];
    theory.define_functions(group, Termination::NoRecursion).unwrap();
    index.update(&theory);
    assert_ne!(index.function(d), before);
    assert_eq!(index.function(d), indexed(&theory).function(d));
}
