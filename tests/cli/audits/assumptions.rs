//! A result may assume only what its source has in scope, and genuine picks.

use super::{CHECK, honest, presented};
use crate::Project;
use certes_base::{Build, Goal};
use certes_certs::{Finding, Verdict};
use certes_driver::{Engine, Settings, Survey};
use certes_frontend::iml::Source;
use certes_kernel::{Axiom, Op, Rule, Substitution, Term, Theory};

const RATE: &str = "let rate : int -> int = () [@@opaque]\n";
const POSITIVE: &str = "axiom positive x = rate x > 0\n";
const USES: &str = "theorem nonzero = rate 3 <> 0 [@@apply positive 3]\n";

type Forge = fn(&mut Theory, &[Goal]) -> Vec<(&'static str, Term)>;

/// A source with a certificate in which its last goal has the verdict, by assuming what `forge`
/// gives. The first assumption must be the result itself.
fn forged(text: &str, verdict: Verdict, forge: Forge) -> Project {
    let source = Source::new("m.iml", text);
    let bytes = certes_driver::spawn(move || {
        let mut survey = Survey::new(&Engine::new(Settings::default()), &source);
        let goals: Vec<_> = survey.goals().iter().map(|(_, goal)| goal.clone()).collect();
        let (theory, Goal { name, claim, .. }) = (survey.theory(), goals.last().unwrap().clone());
        let assumed = forge(theory, &goals).into_iter();
        let assumed = assumed.map(|(name, claim)| Rule::Assume(Axiom { name: name.into(), claim }));
        let premises: Vec<_> =
            assumed.collect::<Vec<_>>().into_iter().map(|it| theory.infer(it).unwrap()).collect();
        let clause = theory.clause(premises[0]).to_vec();
        let theorem =
            theory.infer(Rule::Resolve { clause, premises: premises.into_iter().rev().collect() });
        let (values, theorem) = (Substitution::default(), theorem.unwrap());
        certes_library::certificate(theory, &[Finding { name, verdict, claim, values, theorem }])
    });
    let project = Project::new(&[("m.iml", text)]);
    project.write("m.cert", bytes.join().unwrap());
    project
}

#[test]
fn each_assumption_is_printed_with_its_text() {
    let expected = [
        "  assumes \"positive\"",
        "(* an axiom *)\nassume positive (x : int) =\n  0 < rate x",
        "with 1 assumption",
    ];
    honest(&[RATE, POSITIVE, USES].concat()).says(CHECK, 0, &expected);
}

#[test]
fn a_theorem_may_not_assume_itself() {
    let project = forged("theorem absurd = 1 = 2", Verdict::Proved, |_, goals| {
        vec![("absurd", goals[0].claim)]
    });
    project.says("certes-check m.cert --allow-axioms", 0, &[]);
    project.says(CHECK, 1, &["assumes \"absurd\", which is not what the source has in scope"]);
}

#[test]
fn an_axiom_counts_only_after_it_is_stated() {
    let late = [RATE, "theorem nonzero = rate 3 <> 0\n", POSITIVE].concat();
    presented("m.iml", &[RATE, POSITIVE, USES].concat(), &late).says(
        CHECK,
        1,
        &["assumes \"positive\""],
    );
}

#[test]
fn an_axiom_in_a_program_or_an_unapplied_functor_is_not_in_scope() {
    let proved = format!(
        "{RATE}module M = struct {POSITIVE} end\ntheorem nonzero = rate 3 <> 0 [@@apply M.positive 3]"
    );
    for module in ["module M () = struct AXIOM end", "module M = struct AXIOM end [@@program]"] {
        let shown =
            format!("{RATE}{}\ntheorem nonzero = rate 3 <> 0", module.replace("AXIOM", POSITIVE));
        presented("m.iml", &proved, &shown).says(CHECK, 1, &["assumes \"M.positive\""]);
    }
}

#[test]
fn what_is_popped_or_reset_is_gone() {
    let check = "check m.cert --source m.smt2 --allow-axioms";
    let text = |before, after| {
        format!(
            "(declare-fun g (Int) Int) {before} (assert (forall ((n Int)) (= (g n) n))) {after} (prove (= (g 4) 4))"
        )
    };
    presented("m.smt2", &text("", ""), &text("(push 1)", "")).says(
        check,
        0,
        &["assumes \"assert:1\""],
    );
    presented("m.smt2", &text("", ""), &text("(push 2)", "(pop 1)")).says(
        check,
        1,
        &["assumes \"assert:1\""],
    );
}

#[test]
fn termination_may_be_assumed_only_where_the_source_allows_it() {
    let text = |attribute| {
        format!(
            "let rec up (n : int) : int = up n + 1 {attribute}\ntheorem odd = up 0 = up 0 + 1 [@@by [%expand up 0] @> auto]"
        )
    };
    let allowed = text("[@@no_validate]");
    honest(&allowed).says(
        CHECK,
        0,
        &["a recursion whose termination is not proved", "contradicts itself"],
    );
    presented("m.iml", &allowed, &text("")).says(CHECK, 2, &["up"]);
}

#[test]
fn a_pick_must_give_a_value_to_an_open_term_and_say_so() {
    let instance = |claim| format!("{RATE}instance ({claim})");
    let genuine = forged(&instance("rate 1 = 7"), Verdict::Found, |_, goals| {
        vec![("pick:rate 1 = 7", goals[0].claim)]
    });
    genuine.says(CHECK, 0, &["a value that a counterexample picks"]);
    forged(&instance("rate 1 = 7"), Verdict::Found, |_, goals| {
        vec![("pick:1 / 0 = 0", goals[0].claim)]
    })
    .says(CHECK, 1, &["is not what its name says"]);
    forged(&instance("1 + 1 = 7"), Verdict::Found, |_, goals| {
        vec![("pick:1 + 1 = 7", goals[0].claim)]
    })
    .says(CHECK, 1, &["does not give a value"]);
    forged(&instance("rate 1 = rate 1 + 1"), Verdict::Found, |_, goals| {
        vec![("pick:rate 1 = rate 1 + 1", goals[0].claim)]
    })
    .says(CHECK, 1, &["does not give a value"]);
    forged(&format!("{RATE}theorem t = rate 1 = 7"), Verdict::Proved, |_, goals| {
        vec![("pick:rate 1 = 7", goals[0].claim)]
    })
    .says(CHECK, 1, &["not what the source has in scope"]);
}

#[test]
fn picks_may_not_contradict_each_other() {
    let project =
        forged(&format!("{RATE}instance (rate 1 = 7)"), Verdict::Found, |theory, goals| {
            let (call, eight) = (theory.args(goals[0].claim)[0], theory.int(8));
            let other = theory.build(Op::Equal, &[call, eight], certes_kernel::Type::BOOL);
            vec![("pick:rate 1 = 7", goals[0].claim), ("pick:rate 1 = 8", other)]
        });
    project.says(CHECK, 1, &["may contradict another pick"]);
}

#[test]
fn a_counterexample_must_obey_the_axioms_in_scope() {
    let goal = "verify (rate 2 >= 0)";
    let (free, bound) = ([RATE, goal].concat(), [RATE, POSITIVE, goal].concat());
    presented("m.iml", &free, &bound).says(CHECK, 1, &["the axiom `positive` rules that out"]);
    presented("m.iml", &free, &[RATE, goal, "\n", POSITIVE].concat()).says(CHECK, 0, &["refuted"]);
    honest(&[RATE, POSITIVE, "verify (rate 2 > 5)"].concat()).says(CHECK, 0, &["refuted"]);
}

#[test]
fn a_stored_or_packed_counterexample_is_held_to_the_axioms_of_the_day() {
    let goal = "verify (rate 2 >= 0)";
    let project = Project::new(&[("m.iml", &[RATE, goal].concat())]);
    project.says("prove m.iml", 1, &["1 refuted"]);
    project.write("m.iml", [RATE, POSITIVE, goal].concat());
    assert_ne!(project.run("prove m.iml --json").column("verdict")[1], "refuted");

    project.write("lib.iml", [RATE, goal].concat());
    project.says("pack lib.iml --no-cache", 0, &[]);
    let user =
        "[@@@import \"lib.certlib\"]\naxiom positive x = Lib.rate x > 0\nverify (Lib.rate 2 >= 0)";
    project.write("user.iml", user);
    assert_ne!(project.run("prove user.iml --json --no-cache").column("verdict")[2], "refuted");
}

#[test]
fn assumed_equations_over_a_declared_constant_are_the_sources_own() {
    let text = include_str!("../../cases/language/equations.smt2");
    presented("m.smt2", text, text).says(
        "check m.cert --source m.smt2 --allow-axioms",
        0,
        &["definition:down"],
    );
}
