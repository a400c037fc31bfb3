//! What simplification alone leaves of a goal.

use super::source::{LISTS, each_goal};
use crate::effort::Effort;
use crate::sequent::Sequent;
use certes_base::{Build, show};

/// For each goal, what is left once simplification stops; `true` if nothing is.
pub fn simplified(text: &str) -> Vec<String> {
    each_goal(text, |prover, claim| {
        let (goal, mut left) = (Sequent::of(prover.theory, claim), None);
        let proof = prover.simplified(&goal, Effort::SHALLOW, |prover, simple| {
            left = Some(prover.theory.disjunction(&simple.literals));
            None
        });
        assert!(proof.is_none_or(|proof| prover.certify_claim(claim, &proof).is_some()));
        left.map_or("true".into(), |left| show(prover.theory, left))
    })
}

fn over_lists(goals: &str) -> Vec<String> {
    simplified(&format!("{LISTS}{goals}"))
}

#[test]
fn a_recursive_call_unfolds_only_as_far_as_its_constructors_go() {
    let goals = "verify (fun x y l -> length (x :: y :: l) = 5)
                 verify (fun a b -> length (append a b) = 5)
                 verify (length (reverse [1; 2; 3]) = 3)";
    assert_eq!(over_lists(goals), ["length l = 3", "length (append a b) = 5", "true"]);
}

#[test]
fn a_disabled_definition_stays_folded() {
    let goals = "verify (fun x l -> length (x :: l) = 5) [@@disable length]";
    assert_eq!(over_lists(goals), ["length (x :: l) = 5"]);
}

#[test]
fn sums_and_comparisons_have_one_spelling() {
    let goals = "verify (fun x y -> (x + y) * (x - y) = x * x - y * y)
                 verify (fun x y -> (x < y) = not (y <= x))
                 verify (fun x -> 2 * x <> 7)
                 verify (fun x -> 3 * x < 10)";
    assert_eq!(simplified(goals), ["true", "true", "true", "x <= 3"]);
}

#[test]
fn a_literal_is_simplified_under_the_denial_of_the_others() {
    let goals = "verify (fun l x -> length l = 2 ==> length (x :: l) = 3)
                 verify (fun p (x : int) y -> x > 0 ==> (if x > 0 then p x else p y) = p x)
                 verify (fun (l : int list) -> l = [] ==> reverse l = l)";
    assert_eq!(over_lists(goals), ["true"; 3]);
}

#[test]
fn constructors_are_injective_distinct_and_acyclic() {
    let goals = "verify (fun (x : int) y l -> x :: l = y :: l ==> x = y)
                 verify (fun (x : int) -> Some x <> None)
                 verify (fun (x : int) l -> x :: l <> l)";
    assert_eq!(simplified(goals), ["true"; 3]);
}

#[test]
fn an_assumed_equation_between_one_variable_and_itself_is_no_arithmetic() {
    let goals = "type side = Left | Right
                 verify (fun (s : side) n -> s = s ==> n > 0)
                 verify (fun (f : int -> int) n -> f = f ==> n > 0)
                 verify (fun (l : int list) m n -> l = m && m = l ==> n > 0)";
    assert_eq!(simplified(goals), ["not (n <= 0)"; 3]);
}
