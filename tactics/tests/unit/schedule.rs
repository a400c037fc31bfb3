//! Whole plans, and the side obligations of a method.

use super::source::{LISTS, Loaded, with_source};
use crate::methods::Obligations;
use crate::schedule::Problem;
use crate::{Options, prove};
use certes_base::{Budget, Outcome, show};
use certes_invariant::{Helper, Lemma};

/// What each goal comes to, with a proof as the handle of its theorem and the size of its theory.
fn outcomes(text: &str, threads: usize) -> Vec<String> {
    with_source(text, |Loaded { mut theory, knowledge, goals, .. }| {
        let settle = |goal| {
            let (mut theory, options) = (theory.fork(), Options { threads, trace: true });
            let report = prove(&mut theory, &knowledge, goal, &options, &Budget::unlimited());
            match report.outcome {
                Outcome::Proved(theorem) => {
                    format!("proved {} {:?}", theorem.index(), report.trace)
                }
                Outcome::Refuted(found) => {
                    let values: Vec<_> =
                        found.values.terms.values().map(|&it| show(&theory, it)).collect();
                    format!("refuted {} {values:?}", found.theorem.index())
                }
                Outcome::Bounded(text) | Outcome::Unknown(text) => text,
            }
        };
        goals.iter().map(settle).collect()
    })
}

#[test]
fn neither_verdict_nor_proof_depends_on_the_number_of_cores() {
    let text = format!(
        "{LISTS}
        let rec sum n = if n <= 0 then 0 else n + sum (n - 1)
        theorem twice l = reverse (reverse l) = l
        theorem gauss n = n >= 0 ==> 2 * sum n = n * (n + 1)
        theorem short (l : int list) = reverse l <> [3; 1; 4; 1; 5; 9; 2; 6; 5; 3; 5; 8; 9; 7; 9; 3]
        theorem needle n = sum n <> 465"
    );
    let alone = outcomes(&text, 1);
    let verdicts: Vec<_> = alone.iter().filter_map(|text| text.split(' ').next()).collect();
    assert_eq!(verdicts, ["proved", "proved", "refuted", "refuted"]);
    assert_eq!(outcomes(&text, 2), alone);
    assert_eq!(outcomes(&text, 8), alone);
}

#[test]
fn a_model_that_an_axiom_excludes_is_reported_with_its_name() {
    let text = "let f : int -> int = () [@@opaque]
                axiom harmless x = x + 0 = x
                axiom f_is_odd x = f x mod 2 = 1
                verify (fun x -> f x <> 4) [@@disable f_is_odd]";
    let message = &outcomes(text, 1)[0];
    assert!(message.contains("f_is_odd") && !message.contains("harmless"), "{message}");
}

#[test]
fn obligations_are_proved_refuted_or_left_open_within_their_work() {
    let text = format!(
        "{LISTS} verify (fun l -> reverse (reverse l) = l) verify (fun l -> reverse l = l)"
    );
    with_source(&text, |Loaded { mut theory, knowledge, goals, .. }| {
        let (budget, [holds, fails]) = (Budget::unlimited(), [0, 1].map(|at| goals[at].claim));
        let problem = Problem::new(&theory, &knowledge, &goals[0], holds);
        let mut own = theory.fork();
        let mut prover = problem.prover(&mut theory, &budget);
        let mut obligations = Obligations::new(&mut prover, &problem);
        assert!(matches!(obligations.prove(&mut own, holds, 100), Lemma::Open));
        assert!(matches!(obligations.prove(&mut own, fails, 10_000_000), Lemma::False));
        let Lemma::Proved(theorem) = obligations.prove(&mut own, holds, 50_000_000) else {
            panic!()
        };
        assert!(own.proves(theorem, own.literal(holds)));
        assert!(!prover.learned.found.is_empty(), "the lemmas stay for the next obligation");
    });
}
