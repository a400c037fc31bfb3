//! One goal for each thing that unrolling does, on every route.

use crate::problem::{Problem, Verdict, on_large_stack};
use certes_base::{Budget, Inspect, Phase};
use certes_unroll::{Route, lower};
use std::time::Duration;

const DEFINITIONS: &str = "
    (declare-datatype Nat ((Z) (S (pred Nat))))
    (declare-datatype list (par (a) ((nil) (cons (head a) (tail (list a))))))
    (declare-datatype tree ((node (label Int) (children (list tree)))))
    (define-fun-rec length (par (a) (((l (list a))) Int))
      (match l ((nil 0) ((cons x r) (+ 1 (length r))))))
    (define-fun-rec append (par (a) (((l (list a)) (m (list a))) (list a)))
      (match l ((nil m) ((cons x r) (cons x (append r m))))))
    (define-fun-rec rev (par (a) (((l (list a))) (list a)))
      (match l ((nil l) ((cons x r) (append (rev r) (cons x nil))))))
    (define-fun-rec map (par (a b) (((f (=> a b)) (l (list a))) (list b)))
      (match l ((nil nil) ((cons x r) (cons (@ f x) (map f r))))))
    (define-fun-rec fact ((n Int)) Int (ite (> n 1) (* n (fact (- n 1))) 1))
    (define-fun-rec fill ((n Int) (a (Array Int Int))) (Array Int Int)
      (ite (<= n 0) a (store (fill (- n 1) a) n n)))
    (declare-const l (list Int)) (declare-const m (list Int))
    (declare-const x Int) (declare-const y Int) (declare-const r Real)
    (declare-const a (Array Int Int)) (declare-const b (Array Int Int))";

fn problem(script: &str) -> Problem {
    Problem::read(&format!("{DEFINITIONS} {script}"))
}

#[track_caller]
fn check(script: &str, expected: Verdict) {
    on_large_stack(|| {
        for route in [Route::Cheapest, Route::Core, Route::Hints] {
            let mut problem = problem(script);
            problem.options.route = route;
            assert_eq!(problem.solve(&Budget::unlimited()), expected, "{script} by {route:?}");
        }
    });
}

#[test]
fn finds_counterexamples_through_recursion() {
    check("(prove (= (rev l) l))", Verdict::Refuted);
    check("(prove (par (t) (forall ((k (list t))) (= (rev k) k))))", Verdict::Refuted);
    check("(prove (distinct (length l) 40))", Verdict::Refuted);
    check("(prove (distinct (fact x) 720))", Verdict::Refuted);
    check(
        "(prove (forall ((t tree)) (distinct (length (children t)) (label t) 0)))",
        Verdict::Refuted,
    );
}

#[test]
fn proves_what_finitely_many_expansions_settle() {
    check("(prove (=> (= l nil) (= (append l m) m)))", Verdict::Proved);
    check("(prove (=> (<= 0 x 4) (<= (fact x) 24)))", Verdict::Proved);
    check("(prove (=> (= l m) (= (rev l) (rev m))))", Verdict::Proved);
}

#[test]
fn concrete_calls_take_no_steps() {
    let mut problem = problem(
        "(prove (and (> (fact 300) 0) (= (rev (rev (cons x (cons y nil)))) (cons x (cons y nil)))))",
    );
    problem.options.steps = 0;
    assert_eq!(problem.solve(&Budget::unlimited()), Verdict::Proved);
}

#[test]
fn stops_at_the_bound() {
    check("(prove (>= (length l) 0))", Verdict::Bounded(100));
}

#[test]
fn lemmas_are_instantiated_at_matching_calls() {
    let lemma = "(assert (par (t) (forall ((k (list t))) (>= (length k) 0))))";
    check(&format!("{lemma} (prove (>= (+ (length l) (length (rev m))) 0))"), Verdict::Proved);
}

#[test]
fn a_disabled_function_stays_folded() {
    let mut problem = problem("(prove (=> (= l nil) (= (length l) 0)))");
    problem.options.disabled = problem.theory.reachable_functions(&[problem.claim()]);
    let verdict = problem.solve(&Budget::unlimited());
    assert!(
        matches!(&verdict, Verdict::Unknown(reason) if reason.contains("folded")),
        "{verdict:?}"
    );
}

#[test]
fn functions_are_extensional() {
    check("(prove (= (store (store a x 1) x 2) (store a x 2)))", Verdict::Proved);
    check("(prove (=> (= b (store a x y)) (= (select b x) y)))", Verdict::Proved);
    check("(prove (=> (= x 2) (= (select (fill x a) 1) 1)))", Verdict::Proved);
    check("(prove (= (store (store a x 1) y 2) (store (store a y 2) x 1)))", Verdict::Refuted);
    check("(prove (=> (= b (store a x y)) (= (select b 0) y)))", Verdict::Refuted);
    check("(prove (forall ((f (=> Int Int))) (= (map f (map f l)) (map f l))))", Verdict::Refuted);
}

#[test]
fn unspecified_terms_are_picked() {
    check("(prove (= (div x 0) (div y 0)))", Verdict::Refuted);
    check("(prove (=> (= y 0) (= (mod x y) x)))", Verdict::Refuted);
    check("(prove (=> (= l nil) (distinct (head l) 7)))", Verdict::Refuted);
    check("(prove (=> (= l m) (= (head l) (head m))))", Verdict::Proved);
}

#[test]
fn unconstrained_values_are_kept_apart() {
    check(
        "(prove (forall ((i Nat) (j Nat) (k Nat)) (not (distinct i j k (S i) (S (S j)) Z))))",
        Verdict::Refuted,
    );
}

#[test]
fn an_irrational_model_is_unknown() {
    let verdict = problem("(prove (distinct (* r r) 2.0))").solve(&Budget::unlimited());
    assert!(
        matches!(&verdict, Verdict::Unknown(reason) if reason.contains("irrational")),
        "{verdict:?}"
    );
}

#[test]
fn small_goals_need_no_z3() {
    let budget = Budget::unlimited();
    assert_eq!(problem("(prove (= (rev l) l))").solve(&budget), Verdict::Refuted);
    assert_eq!(problem("(prove (< x (+ x 1)))").solve(&budget), Verdict::Proved);
    assert_eq!(budget.statistics().time(Phase::Z3), Duration::ZERO);
}

#[test]
fn z3_stops_when_the_work_runs_out() {
    let mut problem =
        problem("(declare-const z Int) (prove (distinct (+ (* x x x) (* y y y) (* z z z)) 33))");
    problem.options.route = Route::Core;
    let budget = Budget::unlimited();
    assert!(matches!(budget.limited(20_000, || problem.solve(&budget)), Verdict::Unknown(_)));
}

#[test]
fn lowering_specialises_and_monomorphises() {
    let mut problem = problem("(prove (= (length (map (lambda ((n Int)) (+ n 1)) l)) (length l)))");
    let claim = problem.claim();
    let expected = "\
type int_list = nil_int | cons_int of int * int_list
let rec length_int (l : int_list) : int =
  match l with
  | nil_int -> 0
  | cons_int (x'1, x'2) -> 1 + length_int x'2
let lambda (n : int) : int =
  n + 1
let rec map_lambda (l : int_list) : int_list =
  match l with
  | nil_int -> nil_int
  | cons_int (x'1, x'2) -> cons_int (lambda x'1, map_lambda x'2)
theorem same_len (l : int_list) : bool =
  length_int (map_lambda l) = length_int l
";
    assert_eq!(lower(&mut problem.theory, "same_len", claim), expected);
}
