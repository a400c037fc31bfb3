//! `eval`: values, run-time errors and limits.

use crate::model::{load, on_large_stack};
use certes_base::{Budget, show};
use certes_refute::{Evaluator, Stop, evaluate};
use std::collections::HashSet;

/// What each `eval` of a text prints.
fn shown(text: &str) -> Vec<String> {
    on_large_stack(|| {
        let mut loaded = load("test.iml", text);
        let results = loaded.evaluated.iter().map(|&term| {
            match evaluate(&mut loaded.theory, term, &Budget::unlimited()) {
                Ok(value) => show(&loaded.theory, value),
                Err(stop) => stop.explain(&loaded.theory),
            }
        });
        results.collect()
    })
}

#[test]
fn numbers_are_exact_and_division_is_euclidean() {
    let text = "eval (-7 / 2, -7 mod 2, 7 / -2, 7 mod -2)
                ;; eval 9223372036854775807 + 1 - 2
                ;; eval -9223372036854775808 / -1
                ;; eval (1.0 /. 3.0 *. 3.0 = 1.0, Real.to_int (-2.5), 0.25 <. 0.3)";
    let expected =
        ["(-4, 1, -3, 1)", "9223372036854775806", "9223372036854775808", "(true, -2, true)"];
    assert_eq!(shown(text), expected);
}

#[test]
fn what_has_no_value_is_a_run_time_error() {
    let text = "let price : int -> int = () [@@opaque]
                ;; eval 1 / 0
                ;; eval 1 + List.hd []
                ;; eval price 3
                ;; eval false && 1 / 0 = 1";
    let expected = [
        "division by zero, whose value is unspecified",
        "the head of an empty list, which is unspecified",
        "`price` is opaque, so it has no value",
        "false",
    ];
    assert_eq!(shown(text), expected);
}

#[test]
fn maps_are_compared_by_their_contents() {
    let text = "eval Set.of_list [1; 2] = Set.of_list [2; 1; 2]
                ;; eval Set.of_list [1; 2] = Set.of_list [2; 3]
                ;; eval Set.subset (Set.of_list [[1]]) (Set.of_list [[]; [1]])";
    assert_eq!(shown(text), ["true", "false", "true"]);
}

#[test]
fn a_long_list_needs_no_native_stack() {
    let text = "eval 0 -- 1_000_000;; eval List.map succ (-1 -- 999_999)";
    let mut loaded = on_large_stack(|| load("test.iml", text));
    let mut evaluator = Evaluator::new();
    let lists = loaded.evaluated.iter().map(|&term| {
        evaluator.evaluate(&mut loaded.theory, term, u64::MAX, &Budget::unlimited()).unwrap()
    });
    assert_eq!(lists.collect::<HashSet<_>>().len(), 1);
}

#[test]
fn a_runaway_evaluation_is_stopped() {
    let text = "let rec spin (n : int) : int = spin (n + 1)
                let rec grow (n : int) : int list = n :: grow (n + 1)
                let rec square (n : int) : int = square (n * n)
                ;; eval spin 0;; eval grow 0;; eval square 3";
    let mut loaded = on_large_stack(|| load("test.iml", text));
    let (mut evaluator, budget) = (Evaluator::new(), Budget::unlimited());
    evaluator.set_memory_limit(1 << 22);
    let mut stop = |position: usize, fuel| {
        evaluator.evaluate(&mut loaded.theory, loaded.evaluated[position], fuel, &budget).err()
    };
    // Tail calls take no memory, so this is not what stops them.
    assert_eq!(stop(0, 1_000_000), Some(Stop::Fuel));
    assert_eq!(budget.limited(10_000, || stop(0, u64::MAX)), Some(Stop::Budget));
    assert_eq!(stop(1, u64::MAX), Some(Stop::Memory));
    assert_eq!(stop(2, u64::MAX), Some(Stop::HugeNumber));
}

#[test]
fn a_deep_recursion_lets_go_of_what_it_has_consumed() {
    let text = "let rec chain n l =
                  if n <= 0 then List.length l else 1 + chain (n - 1) (n -- (n + 1000))
                ;; eval chain 1000 []";
    let mut loaded = on_large_stack(|| load("test.iml", text));
    let mut evaluator = Evaluator::new();
    evaluator.set_memory_limit(1 << 22);
    let (term, budget) = (loaded.evaluated[0], Budget::unlimited());
    let value = evaluator.evaluate(&mut loaded.theory, term, u64::MAX, &budget);
    assert!(matches!(value, Ok(certes_refute::Value::Int(2000))), "{value:?}");
}
