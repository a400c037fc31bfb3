//! The inductions that a goal suggests.

use super::source::{LISTS, each_goal};
use crate::sequent::Sequent;
use certes_base::show;

/// For each goal's best scheme: its measure, and for each case what its hypotheses move.
fn best(text: &str) -> Vec<String> {
    each_goal(&format!("{LISTS}{text}"), |prover, claim| {
        let schemes = prover.schemes(&Sequent::of(prover.theory, claim));
        let Some(scheme) = schemes.first() else { return "none".into() };
        let shown = |term: &_| show(prover.theory, *term);
        let cases = scheme.cases.iter().map(|case| {
            let moved = case.instances.iter().map(|instance| {
                let mut variables: Vec<_> = instance.keys().map(shown).collect();
                variables.sort();
                variables.join("+")
            });
            format!("[{}]", moved.collect::<Vec<_>>().join(", "))
        });
        let measure: Vec<_> = scheme.measure.iter().map(shown).collect();
        format!("{}: {}", measure.join(", "), cases.collect::<String>())
    })
}

#[test]
fn the_variable_that_unfolds_most_calls_is_chosen() {
    let goals = "verify (fun a b c -> append (append a b) c = append a (append b c))";
    assert_eq!(best(goals), ["size a: [][a]"]);
}

#[test]
fn a_scheme_has_the_cases_and_the_hypotheses_of_its_function() {
    let text = "type tree = Leaf | Node of tree * tree
                let rec leaves = function Leaf -> 1 | Node (l, r) -> leaves l + leaves r
                let rec evens = function [] -> [] | [x] -> [x] | x :: _ :: rest -> x :: evens rest
                let rec sum n total = if n <= 0 then total else sum (n - 1) (total + n)
                verify (fun t -> leaves t > 0)
                verify (fun (l : int list) -> evens l = l)
                verify (fun n total -> sum n total >= total)";
    assert_eq!(best(text), ["size t: [][t, t]", "size l: [][][l]", "n: [][n+total]"]);
}

#[test]
fn schemes_that_move_a_variable_the_same_way_are_merged() {
    let text = "let rec onto l acc = match l with [] -> acc | x :: rest -> onto rest (x :: acc)
                verify (fun (l : int list) acc -> length l <= length (onto l acc))";
    assert_eq!(best(text), ["size l: [][acc+l]"]);
}

#[test]
fn a_goal_without_recursion_suggests_nothing() {
    assert_eq!(best("verify (fun x y -> x + y > x)"), ["none"]);
}
