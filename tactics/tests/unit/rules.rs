//! The rules that a lemma becomes, and where they fire.

use super::simplifier::simplified;
use super::source::{each_goal, with_source};
use crate::effort::Effort;
use crate::sequent::Sequent;
use certes_base::show;

const OPAQUE: &str = "
    let f : int -> int = () [@@opaque]
    let g : int -> int -> int = () [@@opaque]
    let p : int -> bool = () [@@opaque]
";

fn rewritten(text: &str) -> Vec<String> {
    simplified(&format!("{OPAQUE}{text}"))
}

/// Whether the solver closes each goal with the forward rules, on the goal as it was written.
fn decided(text: &str) -> Vec<bool> {
    each_goal(&format!("{OPAQUE}{text}"), |prover, claim| {
        prover.decide(&Sequent::of(prover.theory, claim), Effort::SHALLOW).is_some()
    })
}

fn warnings(text: &str) -> Vec<String> {
    with_source(&format!("{OPAQUE}{text}"), |loaded| loaded.warnings)
}

#[test]
fn a_rewrite_rule_waits_for_its_condition() {
    let text = "axiom fixed x = p x ==> f x = x [@@rw]
                verify (fun a -> p a ==> f a = a)
                verify (fun a -> p (f a))
                verify (fun a -> p a ==> f a = a) [@@disable fixed]";
    assert_eq!(rewritten(text), ["true", "p (f a)", "p a ==> f a = a"]);
}

#[test]
fn a_condition_is_relieved_by_other_rules_and_by_arithmetic() {
    let text = "axiom fixed x = p x ==> f x = x [@@rw]
                axiom large x = x > 10 ==> p x [@@rw]
                verify (fun a -> a > 20 ==> f a = a)";
    assert_eq!(rewritten(text), ["true"]);
}

#[test]
fn a_permutative_rule_sorts_and_stops() {
    let text = "axiom swap x y = g x y = g y x [@@rw]
                verify (fun a b -> p (g a b))
                verify (fun a b -> p (g b a))";
    assert_eq!(rewritten(text), ["p (g a b)"; 2]);
}

#[test]
fn a_forward_rule_needs_all_its_triggers() {
    let text = "axiom grows x y = x <= y ==> (f x [@trigger 0i]) <= (f y [@trigger 0i]) [@@fc]
                verify (fun a -> f a <= f (a + 1))
                verify (fun a -> f (a + 1) <= f a)";
    assert_eq!(decided(text), [true, false]);
}

#[test]
fn a_trigger_matches_modulo_the_assumed_equations() {
    let text = "axiom nested x y = p (g (f x) y [@trigger]) [@@fc]
                axiom diagonal x = (g x x [@trigger]) = 0 [@@fc]
                verify (fun a b c -> b = f a ==> p (g b c))
                verify (fun a b c -> b <> f a ==> p (g b c))
                verify (fun a b c -> a = b && b = c ==> g a c = 0)
                verify (fun a c -> g a c = 0)";
    assert_eq!(decided(text), [true, false, true, false]);
}

#[test]
fn a_trigger_that_would_feed_itself_is_not_chosen() {
    let triggers =
        each_goal(&format!("{OPAQUE} verify (fun x -> f x < f (g x 1))"), |prover, claim| {
            let goal = Sequent::of(prover.theory, claim);
            let triggers = prover.installer().triggers(&goal.literals);
            triggers.concat().into_iter().map(|term| show(prover.theory, term)).collect::<Vec<_>>()
        });
    assert_eq!(triggers, [["f (g x 1)", "g x 1"]]);
}

#[test]
fn a_useless_rule_draws_a_warning() {
    let text = "axiom grows x = f x = f (f x) [@@rw]
                axiom bare x = x = g x 0 [@@rw]
                axiom general x y = g (x + 1) y = y [@@rw]
                axiom special x = g (x + 1) 5 = 5 [@@rw]";
    let warnings = warnings(text);
    let expected = ["grows loops", "bare can never fire", "special is subsumed by general"];
    assert_eq!(warnings.len(), expected.len(), "{warnings:?}");
    for (warning, expected) in warnings.iter().zip(expected) {
        assert!(warning.contains(expected), "{warning}");
    }
}
