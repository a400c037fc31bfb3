//! Formulas that each need one kind of reasoning.

use crate::language::Language;
use certes_base::{Budget, Build};
use certes_ground::{Failure, core, prove};
use certes_kernel::{Axiom, Op, Rule, Theorem, Type};

const WORK: u64 = 10_000_000;

fn attempt(text: &str) -> Result<Theorem, Failure> {
    let (mut language, budget) = (Language::new(), Budget::unlimited());
    let goal = language.literal(text);
    budget.limited(WORK, || prove(&mut language.theory, &[goal], &[], &budget))
}

#[track_caller]
pub fn assert_proved(goals: &[&str]) {
    let failed: Vec<_> = goals.iter().filter(|goal| attempt(goal).is_err()).collect();
    assert!(failed.is_empty(), "not proved: {failed:#?}");
}

#[track_caller]
pub fn assert_satisfiable(goals: &[&str]) {
    for goal in goals {
        assert!(matches!(attempt(goal), Err(Failure::Satisfiable(_))), "{goal}");
    }
}

#[test]
fn booleans_and_equality() {
    assert_proved(&[
        "true",
        "(or p (not p))",
        "(= (= p q) (= q p))",
        "(=> (= (h (h (h u))) u) (= (h (h (h (h (h u))))) u) (= (h u) u))",
        "(=> (= p (not q)) (= (record (not p) e) (record q e)))",
    ]);
    assert_satisfiable(&["false", "(=> (= (h u) (h u1)) (= u u1))"]);
}

#[test]
fn diamonds_of_equalities_stay_small() {
    let diamond = |at| {
        let way = |by| format!("(and (= u{at} {by}{at}) (= {by}{at} u{}))", at + 1);
        format!("(or {} {})", way("uy"), way("uz"))
    };
    let diamonds: String = (0..100).map(diamond).collect();
    assert_proved(&[&format!("(=> {diamonds} (= u0 u100))")]);
}

#[test]
fn sums_of_conditionals_are_bounded() {
    let summand = |at| format!("(if p{at} (if q{at} (+ i 1) (+ i 3)) i)");
    let sum = format!("(- (+ {}) (* 60 i))", (0..60).map(summand).collect::<String>());
    assert_proved(&[&format!("(and (<= 0 {sum}) (<= {sum} 180))")]);
    assert_satisfiable(&[&format!("(< {sum} 180)")]);
}

#[test]
fn a_claim_about_the_end_of_a_chain_is_tried_of_each_link() {
    let link = |at| {
        let (paid, drawn) = (format!("(+ i{at} k{at})"), format!("(- i{at} m{at})"));
        let drawn = format!("(if (and q{at} (<= m{at} i{at})) {drawn} i{at})");
        format!("(= i{} (if (and p{at} (< 0 k{at})) {paid} {drawn}))", at + 1)
    };
    let chain: String = (0..40).map(link).collect();
    assert_proved(&[&format!("(=> (= i0 0) {chain} (<= 0 i40))")]);
    assert_satisfiable(&[&format!("(=> (= i0 0) {chain} (< 0 i40))")]);
}

#[test]
fn datatypes() {
    assert_proved(&[
        "(=> (= (cons i s) (cons j t)) (and (= s t) (<= i j)))",
        "(<> (cons i s) nil)",
        "(not (and (= s (cons 1 t)) (= t (cons 2 s))))",
        "(=> (cons? s) (<> (cons.1 s) s))",
        "(or (= e1 e2) (= e1 e3) (= e1 e4) (= e2 e3) (= e2 e4) (= e3 e4))",
        "(= r (record (record.0 r) (record.1 r)))",
        "(=> (<> s nil) (< (size (cons.1 s)) (size s)))",
        "(= (size (cons i nil)) 2)",
        "(> (size s) 0)",
    ]);
    assert_satisfiable(&["(= (cons.0 nil) 0)", "(< (size (cons.1 s)) (size s))"]);
}

#[test]
fn linear_arithmetic() {
    assert_proved(&[
        "(=> (< x y) (< x (/ (+ x y) 2.)))",
        "(<> (* 2 i) (+ (* 4 j) 1))",
        "(=> (= i (* 3 j)) (<= 1 (- i (* 3 k))) (> (- i (* 3 k)) 2))",
        "(not (and (<= 27 (+ (* 11 i) (* 13 j))) (<= (+ (* 11 i) (* 13 j)) 45)
                   (<= -10 (- (* 7 i) (* 9 j))) (<= (- (* 7 i) (* 9 j)) 4)))",
        "(= (mod (+ i 7) 7) (mod i 7))",
        "(=> (> i 0) (< (/ i 2) i))",
        "(=> (> j 0) (and (<= 0 (mod i j)) (< (mod i j) j)))",
        "(= (floor (+ x (real i))) (+ (floor x) i))",
        "(=> (<= i j) (<= j i) (= (f i) (f j)))",
        "(= (f (* (+ i j) (- i j))) (f (- (* i i) (* j j))))",
        "(=> (= i j) (= (/ i 0) (/ j 0)))",
    ]);
    assert_satisfiable(&["(= (/ i 0) 0)", "(<> (+ (* 6 i) (* 10 j) (* 15 k)) 1)"]);
}

#[test]
fn closures_are_applied_and_compared() {
    let mut language = Language::new();
    let function_type = language.arrow(Type::INT, Type::INT);
    let theory = &mut language.theory;
    let [i, j] = ["i", "j"].map(|name| theory.var(name, Type::INT));
    let add = Op::Call(theory.declare_function("add", &[i, j], Type::INT).unwrap());
    let (closure, call) =
        (theory.build(add, &[i], function_type), theory.build(add, &[i, j], Type::INT));
    let [f, g] = ["f", "g"].map(|name| theory.var(name, function_type));
    let applied = theory.apply(f, j);
    let (named, same) = (theory.equal(f, closure), theory.equal(applied, call));
    let clause = [!theory.literal(named), theory.literal(same)];
    assert!(prove(theory, &clause, &[], &Budget::unlimited()).is_ok());

    let place = theory.build(Op::Diff, &[f, g], Type::INT);
    let values = [f, g].map(|function| theory.apply(function, place));
    let (agree, equal) = (theory.equal(values[0], values[1]), theory.equal(f, g));
    let clause = [!theory.literal(agree), theory.literal(equal)];
    assert!(prove(theory, &clause, &[], &Budget::unlimited()).is_ok());
}

#[test]
fn only_what_is_needed_is_used() {
    let mut language = Language::new();
    let facts = ["(< i j)", "(= u u1)", "(< j k)"].map(|text| language.literal(text));
    let clause = ["p", "(< i k)"].map(|text| language.literal(text));
    let (theory, budget) = (&mut language.theory, Budget::unlimited());
    assert_eq!(core(theory, &clause, &facts.map(|fact| vec![fact]), &budget).unwrap(), [0, 2]);
    let facts = facts.map(|fact| {
        theory.infer(Rule::Assume(Axiom { name: "fact".into(), claim: fact.atom() })).unwrap()
    });
    let theorem = prove(theory, &clause, &facts, &budget).unwrap();
    assert_eq!((theory.clause(theorem), theory.assumptions(theorem).len()), (&clause[1..], 2));
}

#[test]
fn the_budget_stops_a_hard_problem() {
    let apart = (0..14).flat_map(|a| (0..a).map(move |b| format!("(<> i{a} i{b})")));
    let within = (0..14).map(|a| format!("(<= 1 i{a}) (<= i{a} 13)"));
    let pigeons: String = apart.chain(within).collect();
    assert!(matches!(attempt(&format!("(not (and {pigeons}))")), Err(Failure::Exhausted)));
}
