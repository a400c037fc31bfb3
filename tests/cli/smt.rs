//! `certes smt`, through its standard input and output.

use super::{Project, Run};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn answer(script: &str) -> (Project, Run) {
    let project = Project::new(&[("a.smt2", script)]);
    let run = project.run("smt a.smt2 --out out --timeout 100");
    (project, run)
}

/// Each line of the transcript is a command, or after `> ` what is printed.
#[track_caller]
fn assert_transcript(transcript: &str) -> Project {
    let lines = || transcript.lines().map(str::trim);
    let commands: Vec<_> = lines().map(|it| if it.starts_with('>') { "" } else { it }).collect();
    let (project, run) = answer(&commands.join("\n"));
    let expected: Vec<_> = lines().filter_map(|line| line.strip_prefix("> ")).collect();
    let actual: Vec<_> = run.stdout.lines().map(str::trim).collect();
    let agree = |(expected, actual): (&&str, &&str)| match expected.strip_suffix("...") {
        Some(start) => actual.starts_with(start),
        None => expected == actual,
    };
    let is_as_expected = expected.len() == actual.len() && expected.iter().zip(&actual).all(agree);
    assert!(is_as_expected, "{}{}", run.stdout, run.stderr);
    let has_error = actual.iter().any(|line| line.starts_with("(error"));
    assert_eq!(run.code, Some(if has_error { 2 } else { 0 }));
    project
}

#[track_caller]
fn assert_certified(project: &Project, count: usize) {
    assert_eq!(std::fs::read_dir(project.path("out")).unwrap().count(), 2 * count);
    for number in 1..=count {
        let files = format!("out/a-{number}.cert --source out/a-{number}.smt2");
        let run = project.run(&format!("check {files} --allow-axioms"));
        assert_eq!(run.code, Some(0), "{number}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
fn each_response_comes_before_the_next_command_is_written() {
    let project = Project::new(&[]);
    let mut command = project.command("smt --timeout 100");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut lines = BufReader::new(output).lines();
    for (command, response) in [
        ("\u{feff}; a comment (\r\n(set-option :print-success true)", "success"),
        ("(declare-fun f (Int) Int)", "success"),
        ("(declare-const |a)| Int)", "success"),
        ("(assert (= (f |a)|) ; )\n 3))", "success"),
        ("(check-sat)", "sat"),
        ("(get-value ((f |a)|)))", "(((f |a)|) 3))"),
        ("(echo \"\"\")\"\" \")", "\"\"\")\"\" \""),
        // This makes a constant of `f`, which has been read as a variable.
        ("(assert (forall ((x Int)) (< (f x) 0)))", "success"),
        ("(check-sat)", "unsat"),
        ("(exit)", "success"),
    ] {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), response, "{command}");
    }
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(std::fs::read_dir(&project.0).unwrap().count(), 0);
}

#[test]
fn every_answer_has_a_certificate_about_the_commands_in_force() {
    let project = assert_transcript(
        "(set-logic ALL) (declare-const x Int) (assert (> x 0))
         (push 2) (declare-sort T 0) (declare-const t T) (assert (< x 0)) (check-sat)
         > unsat
         (pop 1) (get-info :assertion-stack-levels)
         > (:assertion-stack-levels 1)
         (declare-sort U 0) (declare-fun f (U) Int) (declare-const t U) (assert (= (f t) x)) (check-sat)
         > sat
         (push) (assert (forall ((u U)) (< (f u) 0))) (check-sat)
         > unsat
         (pop) (check-sat-assuming ((= x 4)))
         > sat
         (get-value ((f t)))
         > (((f t) 4))
         (pop) (get-assertions)
         > (
         > (> x 0)
         > )",
    );
    assert_certified(&project, 4);
    project.run("smt a.smt2 --out out --timeout 100");
    assert_certified(&project, 8);
}

#[test]
fn values_are_written_at_the_sorts_of_the_script() {
    assert_transcript(
        "(declare-datatype E (par (a b) ((left (l a)) (right (r b)) (|no ne|))))
         (declare-sort U 0) (declare-const u U) (declare-const v U) (declare-const idle Real)
         (declare-const e (E Int Bool)) (declare-const q Real) (declare-const a (Array Bool Int))
         (assert (and (distinct u v) (= e ((as left (E Int Bool)) (- 2))) (= (* 3 q) (- 1))))
         (assert (! (and (= (select a true) 1) (= (select a false) 1)) :named ones))
         (check-sat)
         > sat
         (get-value (u v u))
         > ((u (as @U_0 U)) (v (as @U_1 U)) (u (as @U_0 U)))
         (get-value (e q idle (as |no ne| (E U U))))
         > ((e ((as left (E Int Bool)) (- 2))) (q (- (/ 1.0 3.0))) (idle 0.0) ((as |no ne| (E U U)) (as |no ne| (E U U))))
         (define-fun both () (Array Bool Int) (store (store ((as const (Array Bool Int)) 7) true 1) false 1))
         (get-value ((= a both) (= a (store a true 2)) both))
         > (((= a both) true) ((= a (store a true 2)) false) (both (store (store ((as const (Array Bool Int)) 7) true 1) false 1)))
         (get-assignment)
         > ((ones true))",
    );
}

#[test]
fn no_value_is_made_up_that_an_axiom_may_contradict() {
    assert_transcript(
        "(assert (forall ((x Bool)) (= (div (ite x 1 2) 0) 7))) (check-sat)
         > sat
         (get-value ((div 3 0)))
         > (error ...",
    );
    assert_transcript(
        "(declare-sort U 0) (declare-const a U) (assert (forall ((x U) (y U)) (= x y))) (check-sat)
         > sat
         (get-value ((forall ((x U)) (= x a))))
         > (error ...
         (declare-const b U) (declare-const c U) (get-value ((= b c)))
         > (error ...",
    );
}

#[test]
fn open_terms_keep_the_values_that_the_model_or_an_earlier_response_gave() {
    assert_transcript(
        "(declare-const x Int) (assert (= x 5)) (assert (= (div x 0) 9)) (check-sat)
         > sat
         (get-value ((div 5 0) (ite (= (div 6 0) (div (+ x 1) 0)) 1 2)))
         > (((div 5 0) 9) ((ite (= (div 6 0) (div (+ x 1) 0)) 1 2) 1))",
    );
}

#[test]
fn a_core_leaves_out_what_is_not_needed_and_is_certified() {
    let project = assert_transcript(
        "(declare-const x Int) (declare-const p Bool) (declare-const q Bool) (declare-fun f (Int) Int)
         (assert (! (> x 0) :named a)) (assert (! (< x 9) :named b)) (assert (=> p (< x 0)))
         (check-sat-assuming (q p))
         > unsat
         (get-unsat-core)
         > (a)
         (get-unsat-assumptions)
         > (p)
         (assert (! (forall ((y Int)) (> (f y) y)) :named grows))
         (assert (! (forall ((y Real)) (>= (* y y) 0.0)) :named idle))
         (assert (! (< (f x) 0) :named |is low|))
         (check-sat)
         > unsat
         (get-unsat-core)
         > (a grows |is low|)",
    );
    assert_certified(&project, 4);
}

#[test]
fn a_command_with_an_error_has_no_effect_but_that_sat_is_withheld() {
    assert_transcript(
        "(declare-const x Int) (declare-const x Int)
         > (error \"line 1 column 38: `x` is already declared...
         (get-value (x)) (pop) (get-proof) (set-option :colour red) (check-sat)
         > (error \"line 3 column 1: there is no `sat` answer...
         > (error \"line 3 column 17: this pops more levels...
         > unsupported
         > unsupported
         > sat
         (push) (assert (! (> x y) :named n)) (check-sat) (get-info :reason-unknown)
         > (error \"line 9 column 24: unknown...
         > unknown
         > (:reason-unknown incomplete)
         (assert (! (< x x) :named n)) (check-sat) (pop) (check-sat)
         > unsat
         > sat
         (assert (> x 0)) (get-model) stray ) (echo \"on\") (assert
         > (error \"line 16 column 18: there is no `sat` answer...
         > (error \"line 16 column 36: this `)` closes nothing...
         > \"on\"
         > (error \"line 16 column 50: this `(` is never closed...",
    );
}

#[test]
fn global_declarations_outlast_their_level() {
    assert_transcript(
        "(set-option :global-declarations true) (set-logic QF_LRA) (push) (declare-const x Real)
         (assert (! (> x 1) :named big)) (pop) (assert (not big)) (assert (= x (/ 1 2))) (check-sat)
         > sat
         (reset-assertions) (assert big) (check-sat) (get-option :global-declarations)
         > sat
         > true
         (reset) (get-option :global-declarations) (push) (declare-const x Int) (pop) (assert (> x 0))
         > false
         > (error ...",
    );
}

#[test]
fn a_long_dialogue_outlasts_the_clearing_of_what_was_popped() {
    let popped = "(push) (assert (> x 1)) (assert (> x 2)) (assert (< x 0)) (pop)\n".repeat(1500);
    let script = format!("(declare-const x Int) (push) (assert (= x 7)) {popped}");
    let (project, run) =
        answer(&(script + "(check-sat) (get-value (x)) (pop) (assert (= x 8)) (check-sat)"));
    assert_eq!(run.stdout, "sat\n((x 7))\nsat\n");
    assert_certified(&project, 2);
}

#[test]
fn prove_says_that_it_does_not_answer_get_value() {
    let project = Project::new(&[("a.smt2", "(declare-const x Int)(check-sat)(get-value (x))")]);
    let run = project.run("prove a.smt2");
    assert!(
        run.stderr.contains("certes smt") && !run.stdout.contains("get-value"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_distinct_that_cannot_be_stated_in_time_leaves_only_its_own_goals_open() {
    let numbers: String = (0..2000).map(|n| format!(" {n}")).collect();
    let script =
        format!("(push)(assert (distinct{numbers}))(check-sat)(pop)(assert false)(check-sat)");
    let run = Project::new(&[("a.smt2", &script)]).run("prove a.smt2 --timeout 7 --json");
    assert_eq!(run.column("verdict"), ["unknown", "proved"]);
    assert_eq!(run.code, Some(1));
}

#[test]
fn bit_vectors_are_written_as_the_standard_spells_them() {
    assert_transcript(
        "(declare-const x (_ BitVec 8)) (declare-const y (_ BitVec 3))
         (assert (and (= (bvmul x #x03) #x01) (= y ((_ extract 4 2) x)))) (check-sat) (get-model)
         > sat
         > (
         > (define-fun x () (_ BitVec 8) #xab)
         > (define-fun y () (_ BitVec 3) #b010)
         > )",
    );
}
