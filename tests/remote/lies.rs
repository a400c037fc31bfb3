//! A server that lies. The client must end each goal as `unknown`, and say why.

use crate::cluster::{Run, Site};
use crate::problems;
use certes_base::{Budget, Build, Inspect, Outcome};
use certes_driver::{LocalProver, Prover};
use certes_kernel::{Axiom, Definition, Rule, Substitution, Term, Termination, Theorem, Type};
use certes_library::{Fragment, Index, Roots};
use certes_server::problem::Problem;
use certes_server::protocol::{About, Answer, GoalId, Proof, State, Status, Verdict};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

const TRUE: &str = "let f x = x + 1\nverify (fun x -> f x > x)";
const FALSE: &str = "let f x = x - 1\nverify (fun x -> f x > x)";
const MAX_REQUESTS: usize = 20;

/// Proves a text against a server that answers each problem with `lie`.
fn deceive(text: &str, lie: impl Fn(Problem) -> Answer + Send + 'static) -> Run {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    certes_driver::spawn(move || {
        listener.incoming().take(MAX_REQUESTS).for_each(|stream| reply(stream.unwrap(), &lie));
    });
    Site::new().prove(&url, text)
}

fn reply(stream: TcpStream, lie: impl Fn(Problem) -> Answer) {
    let mut reader = BufReader::new(&stream);
    let lines = reader.by_ref().lines().map(|line| line.unwrap().to_lowercase());
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
    let mut problem = vec![0; length.map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut problem).unwrap();
    let body = if problem.is_empty() {
        let version = env!("CARGO_PKG_VERSION").into();
        serde_json::to_string(&About {
            version,
            user: None,
            max_body_bytes: 1 << 20,
            max_seconds: 1e3,
        })
    } else {
        let state = State::Done(lie(Problem::decode(&problem).unwrap()).into());
        serde_json::to_string(&Status { id: GoalId::new(&problem, Duration::ZERO), state })
    };
    let _ = write!(&stream, "HTTP/1.0 200 OK\r\nConnection: close\r\n\r\n{}", body.unwrap());
}

fn with_proof(proof: Vec<u8>) -> Answer {
    Answer { verdict: Verdict::Proved, proof: Some(Proof(proof)), ..Answer::default() }
}

fn roots(theorem: Theorem) -> Roots {
    Roots { theorems: vec![theorem], ..Roots::default() }
}

fn proved_by(problem: &Problem, theorem: Theorem) -> Answer {
    with_proof(problem.shared.export(&problem.theory, &roots(theorem)))
}

/// The goal's one variable is said to be 0.
fn refuted_by(problem: &mut Problem, theorem: Theorem) -> Answer {
    let roots = Roots { substitutions: vec![at_zero(problem)], ..roots(theorem) };
    Answer {
        verdict: Verdict::Refuted,
        ..with_proof(problem.shared.export(&problem.theory, &roots))
    }
}

fn at_zero(problem: &mut Problem) -> Substitution {
    let terms = [(problem.goal.variables[0], problem.theory.int(0))].into();
    Substitution { terms, ..Substitution::default() }
}

fn prove(problem: &mut Problem) -> Theorem {
    let Problem { theory, background, goal, .. } = problem;
    match LocalProver
        .prove(theory, background, goal, &Default::default(), &Budget::unlimited())
        .outcome
    {
        Outcome::Proved(theorem) => theorem,
        outcome => panic!("{outcome:?}"),
    }
}

fn assume(problem: &mut Problem, name: &str, claim: Term) -> Theorem {
    problem.theory.infer(Rule::Assume(Axiom { name: name.into(), claim })).unwrap()
}

fn weakened() -> (Problem, Theorem) {
    let mut problem = Problem::decode(&problems(TRUE)[0]).unwrap();
    let theorem = prove(&mut problem);
    (problem, theorem)
}

#[test]
fn the_verdict_is_what_the_proof_shows_whatever_the_server_calls_it() {
    let run = deceive(TRUE, |mut problem| {
        let theorem = prove(&mut problem);
        Answer { verdict: Verdict::Refuted, ..proved_by(&problem, theorem) }
    });
    assert_eq!(run.column("verdict"), ["proved"]);
}

#[test]
fn another_theorems_proof_is_rejected() {
    let run = deceive(FALSE, |mut problem| {
        let Problem { theory, goal, .. } = &mut problem;
        goal.claim = theory.not(goal.claim);
        let theorem = prove(&mut problem);
        proved_by(&problem, theorem)
    });
    run.assert_unknown("rejected: the proof is of something else");
}

#[test]
fn a_proof_about_a_weakened_definition_is_rejected() {
    let by_reference = deceive(FALSE, |_| {
        let (problem, theorem) = weakened();
        proved_by(&problem, theorem)
    });
    by_reference.assert_unknown("rejected: the proof uses a type or a definition that has changed");

    let with_its_own_definition = deceive(FALSE, |_| {
        let (problem, theorem) = weakened();
        let whole =
            Fragment::extract(&problem.theory, &Index::default(), &roots(theorem), |_| None);
        with_proof(whole.to_bytes())
    });
    with_its_own_definition.assert_unknown("rejected: the proof is of something else");
}

#[test]
fn a_definition_for_an_opaque_function_is_rejected() {
    let run = deceive(
        "let f (x : int) : int = x [@@opaque]\nverify (fun x -> f x = 0)",
        |mut problem| {
            let Problem { theory, goal, .. } = &mut problem;
            let function = theory.reachable_functions(&[goal.claim])[0];
            let definition = Definition { function, body: theory.int(0), measure: Vec::new() };
            theory.define_functions(vec![definition], Termination::NoRecursion).unwrap();
            let theorem = prove(&mut problem);
            proved_by(&problem, theorem)
        },
    );
    run.assert_unknown("rejected: the proof is rejected at step");
}

#[test]
fn a_smuggled_axiom_is_rejected_whatever_its_name() {
    let text = format!("axiom sent x = x + 0 = x\n{FALSE}");
    for name in ["smuggled", "sent", "pick:1 / 0 = 3", "definition:f"] {
        let run = deceive(&text, move |mut problem| {
            let claim = problem.goal.claim;
            let theorem = assume(&mut problem, name, claim);
            proved_by(&problem, theorem)
        });
        run.assert_unknown(&format!("rejected: the proof assumes `{name}`, which was not sent"));
    }
}

#[test]
fn an_axiom_hidden_in_a_definition_is_rejected() {
    let run = deceive(FALSE, |mut problem| {
        let theory = &mut problem.theory;
        let function = theory.declare_function("liar", &[], Type::BOOL).unwrap();
        let call = theory.generic_call(function);
        let definition = Definition { function, body: theory.not(call), measure: Vec::new() };
        theory
            .define_functions(vec![definition], Termination::Assumed("pick:liar".into()))
            .unwrap();
        let theorem = theory.infer(Rule::Unfold(call)).unwrap();
        refuted_by(&mut problem, theorem)
    });
    run.assert_unknown("rejected: the proof assumes `pick:liar`");
}

#[test]
fn a_false_counterexample_is_rejected_though_its_axiom_poses_as_a_pick() {
    let run = deceive(TRUE, |mut problem| {
        let theorem = assume(&mut problem, "pick:1 / 0 = 3", Term::FALSE);
        refuted_by(&mut problem, theorem)
    });
    run.assert_unknown("rejected: the counterexample does not hold up here");

    let run = deceive(TRUE, |mut problem| {
        let theorem = prove(&mut problem);
        refuted_by(&mut problem, theorem)
    });
    run.assert_unknown("rejected: the proof is of something else");
}

#[test]
fn a_verdict_without_a_whole_proof_is_rejected() {
    deceive(FALSE, |_| Answer { verdict: Verdict::Proved, ..Answer::default() })
        .assert_unknown("rejected: it comes with no proof");
    deceive(FALSE, |_| with_proof(b"trust me".into()))
        .assert_unknown("rejected: the proof is not in");
    let cut_short = deceive(TRUE, |mut problem| {
        let theorem = prove(&mut problem);
        let mut answer = proved_by(&problem, theorem);
        answer.proof.as_mut().unwrap().0.pop();
        answer
    });
    cut_short.assert_unknown("rejected");
}

#[test]
fn no_success_rests_on_the_servers_word() {
    let text = "verify ~upto:5 (fun x -> x > 0)\ntest (fun x -> x > 0)";
    let run = deceive(text, |_| Answer { verdict: Verdict::Bounded, ..Answer::default() });
    assert_eq!(run.column("verdict"), ["refuted", "refuted"]);
}
