//! `certes prove --remote`, when all goes well and when the server has too much to do.

use crate::cluster::{Run, Site, TIMEOUT, on_both_backends};
use crate::{eventually, root, truths};
use certes_certs::Limits;
use serde_json::Value;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|it| it == "iml") {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// Proves files here and on the server, and compares the two.
fn assert_same_as_local(site: &Site, url: &str, files: &[PathBuf]) -> Vec<Value> {
    let prove = |options: &str| {
        let mut command = site.prover(options);
        command.args(files);
        Run::of(command)
    };
    let (local, remote) = (prove("--out local"), prove(&format!("-j 3 --out out --remote {url}")));
    assert_eq!(local.code, remote.code, "{remote:#?}");
    assert_eq!(local.answers().len(), remote.answers().len());
    for (local, remote) in local.answers().iter().zip(remote.answers()) {
        for field in ["file", "line", "name", "verdict", "statement"] {
            assert_eq!(local[field], remote[field], "{local}\n{remote}");
        }
    }
    for path in site.path("out").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        certes_certs::check(&std::fs::read(path).unwrap(), &Limits::default()).unwrap();
    }
    remote.answers()
}

#[test]
fn three_workers_prove_the_corpus_with_the_statements_of_a_local_run() {
    let site = Site::new();
    let nats = site.nats();
    let server = site.serve(&nats.option());
    let workers = [(); 3].map(|()| site.worker(&nats));
    let answers = assert_same_as_local(&site, &server.url, &sources(&root().join("corpus")));
    assert!(answers.iter().any(|answer| answer["verdict"] == "proved"));
    assert!(workers.iter().filter(|worker| worker.started() > 0).count() > 1);
}

#[test]
fn every_kind_of_goal_and_hint_reaches_the_servers_own_workers() {
    let site = Site::new();
    let server = site.serve("-j 2");
    site.write(
        "b.smt2",
        "(declare-const x Int) (assert (< x 0)) (check-sat) (assert (> x 0)) (check-sat)",
    );
    let files = [root().join("tests/remote/sample.iml"), site.path("b.smt2")];
    let answers = assert_same_as_local(&site, &server.url, &files);
    let verdicts: Vec<_> = answers.iter().map(|it| it["verdict"].as_str().unwrap()).collect();
    assert_eq!(
        verdicts.join(" "),
        "proved proved proved proved proved proved refuted refuted refuted found none bounded \
         proved refuted assumed proved refuted proved"
    );
    assert!(answers[8]["assumes"][0].as_str().unwrap().starts_with("pick:"));
    assert_eq!(answers[15]["assumes"][0], "secret_is_positive");
    assert!(server.process.started() >= answers.len() - 1);
}

#[test]
fn a_trace_comes_back_with_the_proof() {
    let site = Site::new();
    let server = site.serve("-j 1");
    site.write(
        "a.iml",
        "let rec n = function [] -> 0 | _ :: r -> 1 + n r\nlemma a l = n l >= 0 [@@auto]",
    );
    let run = Run::of(site.prover(&format!("a.iml --trace --remote {}", server.url)));
    assert!(run.column("trace")[0].as_array().is_some_and(|it| !it.is_empty()), "{run:#?}");
}

#[test]
fn equal_goals_are_proved_once() {
    on_both_backends("-j 1", |site, mut server| {
        server.process.freeze();
        site.write("a.iml", "let f x = x + 1\ntheorem one x = f x > x");
        site.write(
            "b.iml",
            "let g = 2\n\nlet f x = (x + 1) (* again *)\ntheorem other x = f x > x",
        );
        let prover = |arguments| site.prover(&format!("{arguments} --remote {}", server.url));
        let clients = ["a.iml", "b.iml"].map(|file| Run::begin(prover(file)));
        let joined = || server.api().metric("certes_submissions_total{outcome=\"joined\"}");
        eventually(|| "the second client".into(), || (joined() == 1).then_some(()));
        let later = prover("a.iml --timeout 99");
        server.process.thaw();
        let [first, second] = clients.map(Run::finish);
        for run in [first, second, Run::of(later)] {
            assert_eq!(run.column("verdict"), ["proved"]);
        }
        assert_eq!(server.process.started(), 1);
    });
}

#[test]
fn fifty_clients_at_once_get_right_answers_or_a_clear_busy() {
    let site = Site::new();
    let nats = site.nats();
    let server = site.serve(&format!("--max-queue 8 {}", nats.option()));
    let client = |number: usize| {
        let text = format!("verify (fun x -> x + {number} >= x)\nverify (fun x -> x <> {number})");
        site.write(&format!("{number}.iml"), text);
        Run::begin(site.prover(&format!("{number}.iml -j 1 --remote {}", server.url)))
    };
    let clients: Vec<_> = (0..50).map(client).collect();
    // With no worker yet, the queue fills and stays full.
    let busy = || server.api().metric("certes_submissions_total{outcome=\"busy\"}");
    eventually(|| "a full queue".into(), || (busy() >= 42).then_some(()));
    site.write("late.iml", truths(1));
    Run::of(site.prover(&format!("late.iml --timeout 2 --remote {}", server.url)))
        .assert_unknown("the server is busy");

    let _workers = [(); 3].map(|()| site.worker(&nats));
    for (number, run) in clients.into_iter().map(Run::finish).enumerate() {
        assert_eq!(run.column("verdict"), ["proved", "refuted"], "{run:#?}");
        assert_eq!(run.column("values")[1]["x"], number.to_string());
    }
}

#[test]
fn a_client_that_gives_up_cancels_its_goal() {
    on_both_backends("-j 0", |site, server| {
        site.write("a.iml", truths(1));
        let queued = || server.api().metric("certes_submissions_total{outcome=\"queued\"}");
        let waiting = || server.api().metric("certes_goals{state=\"waiting\"}");
        // On a loaded machine, a client's second may pass before it hears that its goal is queued.
        let is_cancelled = (1..=10).any(|seconds| {
            let before = (queued(), waiting());
            let options = format!("a.iml --timeout {seconds} --remote {}", server.url);
            assert_eq!(Run::of(site.prover(&options)).column("verdict"), ["unknown"]);
            queued() > before.0 && waiting() == before.1
        });
        assert!(is_cancelled);
    });
}

#[test]
fn a_large_problem_and_its_proof_go_through_the_object_store() {
    let site = Site::new();
    let nats = site.nats();
    let server = site.serve(&format!("-j 1 {}", nats.option()));
    // The name is in both, and is larger than any message that NATS takes.
    let name = "x".repeat(1_200_000);
    let run = site.prove(&server.url, &format!("verify (fun {name} -> {name} + 1 > {name})"));
    assert_eq!(run.column("verdict"), ["proved"]);
}

#[test]
fn packing_and_exporting_search_on_the_server_too() {
    let site = Site::new();
    let server = site.serve("-j 1");
    for (command, text) in
        [("pack", "verify (fun x -> x + 1 > x)"), ("export --ocaml", "verify (fun x -> x <> 7)")]
    {
        site.write("a.iml", text);
        let run = Run::of(
            site.certes(&format!("{command} a.iml --timeout {TIMEOUT} --remote {}", server.url)),
        );
        assert_eq!(run.code, Some(0), "{run:?}");
    }
    server.process.after(" proved in ");
    server.process.after(" refuted in ");
}
