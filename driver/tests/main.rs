//! Sessions under provers that hang, panic or lie, and the prelude's table.

use certes_base::{Budget, Build, Counterexample, Goal, Outcome};
use certes_driver::*;
use certes_frontend::iml::Source;
use certes_kernel::{Axiom, Rule, Substitution, Term, Theory};
use certes_tactics::{Options, Report};
use std::sync::Arc;
use std::time::Duration;

/// Misbehaves on the goal named `bad`.
struct Faulty(fn(&mut Theory, &Goal) -> Outcome);

impl Prover for Faulty {
    fn prove(
        &self,
        theory: &mut Theory,
        background: &Background,
        goal: &Goal,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        match goal.name.as_str() {
            "bad" => self.0(theory, goal).into(),
            _ => LocalProver.prove(theory, background, goal, options, budget),
        }
    }
}

fn answers(engine: &Engine, path: &str, text: &str) -> Vec<Answer> {
    let (engine, source) = (engine.clone(), Source::new(path, text));
    let read = move || {
        let mut answers = Vec::new();
        Session::new(&engine).read(&source, &Control::default(), &mut |event| {
            if let Event::Answer(answer) = event {
                answers.push(*answer);
            }
        });
        answers
    };
    spawn(read).join().unwrap()
}

fn verdicts(answers: &[Answer]) -> Vec<&str> {
    answers.iter().map(|answer| answer.verdict.name()).collect()
}

fn remembering() -> Engine {
    Engine::new(Settings { remember: true, ..Settings::default() })
}

/// The one worker fails on the first goal, which must cost that goal only.
fn assert_contained(fault: fn(&mut Theory, &Goal) -> Outcome, message: &str) {
    let engine = Engine::with_prover(Settings::default(), Arc::new(Faulty(fault)));
    let text = "theorem bad x = x > 0 [@@timeout 1]\nverify (fun (b : bool) -> b = b)";
    let answers = answers(&engine, "a.iml", text);
    assert_eq!(verdicts(&answers), ["unknown", "proved"]);
    assert!(answers[0].message.as_ref().unwrap().contains(message), "{:?}", answers[0].message);
}

fn assume(theory: &mut Theory, name: &str, claim: Term) -> Outcome {
    Outcome::Proved(theory.infer(Rule::Assume(Axiom { name: name.into(), claim })).unwrap())
}

#[test]
fn a_search_that_hangs_is_abandoned() {
    let hang = |_: &mut Theory, _: &Goal| loop {
        std::thread::sleep(Duration::from_secs(3600));
    };
    assert_contained(hang, "abandoned");
}

#[test]
fn a_search_that_panics_is_unknown() {
    assert_contained(|_, _| panic!("out of cheese"), "out of cheese");
}

#[test]
fn a_smuggled_axiom_is_refused() {
    assert_contained(|theory, goal| assume(theory, "bad", goal.claim), "assumes `bad`");
    assert_contained(|theory, _| assume(theory, "pick:x", Term::FALSE), "assumes `pick:x`");
}

/// A counterexample at `x = 1`, from an assumption of that name which says just what it needs.
fn by_fiat(theory: &mut Theory, goal: &Goal, name: &str) -> Outcome {
    let mut values = Substitution::default();
    values.terms.insert(goal.variables[0], theory.int(1));
    let instance = theory.instance(goal.claim, &values);
    let literal = !theory.literal(instance);
    let axiom = Axiom { name: name.into(), claim: theory.term_of(literal) };
    Outcome::Refuted(Counterexample { values, theorem: theory.infer(Rule::Assume(axiom)).unwrap() })
}

#[test]
fn a_pick_is_believed_for_what_it_says_and_not_for_its_name() {
    assert_contained(
        |theory, goal| by_fiat(theory, goal, "pick:1 / 0 = 3"),
        "does not give a value",
    );
    let outcome = |fault, axiom: &str| {
        let engine = Engine::with_prover(Settings::default(), Arc::new(Faulty(fault)));
        let text = format!("let f : int -> int = () [@@opaque] {axiom} theorem bad x = f x <> 0");
        let answer = answers(&engine, "a.iml", &text).pop().unwrap();
        answer.message.unwrap_or(answer.verdict.name().into())
    };
    let honest: fn(&mut Theory, &Goal) -> Outcome =
        |theory, goal| by_fiat(theory, goal, "pick:f 1 = 0");
    assert_eq!(outcome(honest, ""), "refuted");
    assert!(outcome(honest, "axiom up x = f x > 0").contains("the axiom `up` rules that out"));
    assert!(
        outcome(|theory, goal| by_fiat(theory, goal, "pick:f 1 = 5"), "")
            .contains("not what its name says")
    );
}

#[test]
fn a_popped_assertion_cannot_be_assumed_anew() {
    /// Assumes the first assertion again, in the very words of the source.
    struct Nostalgic;
    impl Prover for Nostalgic {
        fn prove(
            &self,
            theory: &mut Theory,
            background: &Background,
            _: &Goal,
            _: &Options,
            _: &Budget,
        ) -> Report {
            let Some(Lesson::Theorem(popped, _)) = background.lessons().next() else { panic!() };
            assume(theory, &popped.name, popped.claim).into()
        }
    }
    let claim = "(forall ((x Int)) (> (f x) 0))";
    let text =
        |pop| format!("(declare-fun f (Int) Int) (push 1) (assert {claim}) {pop} (prove {claim})");
    let engine = Engine::with_prover(Settings::default(), Arc::new(Nostalgic));
    let message = answers(&engine, "a.smt2", &text("(pop 1)")).pop().unwrap().message.unwrap();
    assert!(message.contains("assumes `assert:1`"), "{message}");
}

#[test]
fn a_proof_of_another_claim_is_refused() {
    let truth = |theory: &mut Theory, _: &Goal| {
        let clause = vec![theory.literal(Term::TRUE)];
        Outcome::Proved(theory.infer(Rule::Resolve { clause, premises: Vec::new() }).unwrap())
    };
    assert_contained(truth, "something else");
}

#[test]
fn a_kept_proof_follows_the_fate_of_its_premises() {
    let text = |kind| {
        format!(
            "let f : int -> int = () [@@opaque]
             {kind} positive x = f x > 0
             verify (fun x -> f x <> 0) [@@apply positive x]"
        )
    };
    let engine = remembering();
    assert_eq!(answers(&engine, "a.iml", &text("axiom"))[1].assumes, ["positive"]);
    assert_eq!(verdicts(&answers(&engine, "a.iml", &text("theorem"))), ["refuted", "refuted"]);
}

#[test]
fn a_kept_proof_cannot_use_an_assertion_that_was_popped() {
    let text = "(declare-fun f (Int) Int)
        (push 1) (assert (forall ((x Int)) (> (f x) 0))) (prove (> (f 3) 0)) (pop 1)
        (prove (> (f 3) 0))";
    let answers = answers(&remembering(), "a.smt2", text);
    assert_eq!(verdicts(&answers)[..2], ["assumed", "proved"]);
    assert_ne!(answers[2].verdict, Verdict::Proved);
}

#[test]
fn a_failure_is_remembered_until_a_lemma_is_added() {
    let (engine, sum) = (remembering(), "let rec sum n = if n <= 0 then 0 else n + sum (n - 1)");
    let recalled = |between| {
        let text = format!("{sum}\n{between}\nverify ~upto:3 (fun n -> sum n >= 0)");
        answers(&engine, "a.iml", &text).pop().unwrap().recalled
    };
    let edits = ["", "let other = 1", "theorem natural n = sum n >= 0 [@@auto] [@@rw]"];
    assert_eq!(edits.map(recalled), [false, true, false]);
}

#[test]
fn more_goals_than_run_ahead_are_answered_in_order() {
    let text: String = (0..200).map(|n| format!("theorem t{n} = {n} mod 50 <> 0\n")).collect();
    let settings = Settings { jobs: 3.try_into().unwrap(), ..Settings::default() };
    let expected: Vec<_> =
        (0..200).map(|n| if n % 50 == 0 { "refuted" } else { "proved" }).collect();
    assert_eq!(verdicts(&answers(&Engine::new(settings), "a.iml", &text)), expected);
}

#[test]
fn the_prelude_is_proved_by_its_table() {
    let check = || {
        let (control, mut faults) = (Control::default(), String::new());
        prelude::table(&control, &mut |event| faults.push_str(&render::plain(&event)));
        assert!(faults.is_empty(), "{faults}");
        assert_eq!(control.totals().searched, 0, "the prelude has changed: run `make prelude`");
    };
    spawn(check).join().unwrap();
}
