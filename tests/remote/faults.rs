//! `kill -9` of each part in mid-run, and searches that go wrong.

use crate::cluster::{Nats, Run, Server, Site};
use crate::process::{Process, signal};
use crate::{eventually, problems, truths};
use std::process::Child;

/// One goal is with the only worker, whose search is frozen, and the others are queued. Some were
/// submitted once and for all, and some come from a client that is waiting.
struct MidRun {
    accepted: Vec<String>,
    client: Child,
    worker: Process,
    server: Server,
    nats: Nats,
    site: Site,
}

impl MidRun {
    fn new() -> Self {
        let site = Site::new();
        let nats = site.nats();
        let server = site.serve(&format!("--lease 1 {}", nats.option()));
        let (api, mut worker) = (server.api(), site.worker(&nats));
        worker.freeze();
        let accepted = problems(&truths(12)).iter().map(|problem| api.accepted(problem)).collect();
        worker.after(" started");
        site.write("a.iml", truths(6).replace(" > ", " <> "));
        let client = Run::begin(site.prover(&format!("a.iml -j 3 --remote {}", server.url)));
        let waiting = || api.metric("certes_goals{state=\"waiting\"}");
        eventually(|| "the client's goals".into(), || (waiting() >= 14).then_some(()));
        Self { accepted, client, worker, server, nats, site }
    }

    fn assert_nothing_is_lost(mut self) {
        self.worker.thaw();
        for id in &self.accepted {
            assert_eq!(self.server.api().answer(id)["verdict"], "proved");
        }
        let run = Run::finish(self.client);
        assert_eq!(run.column("verdict"), ["proved"; 6], "{run:#?}");
    }
}

#[test]
fn killing_a_worker_loses_no_goal() {
    let mut run = MidRun::new();
    run.worker.kill();
    run.worker = run.site.worker(&run.nats);
    run.assert_nothing_is_lost();
}

#[test]
fn killing_the_server_loses_no_goal() {
    let mut run = MidRun::new();
    run.server.process.kill();
    run.worker.thaw();
    run.worker.after(" proved in ");
    run.site.revive(&mut run.server);
    run.assert_nothing_is_lost();
}

#[test]
fn killing_nats_loses_no_goal() {
    let mut run = MidRun::new();
    run.nats.process.kill();
    let api = run.server.api();
    eventually(|| "bad health".into(), || (api.get("/health").status == 503).then_some(()));
    api.submit(&problems("verify true")[0]).assert_refused(503, "unavailable");
    run.worker.thaw();
    run.worker.after("trying again");
    run.site.revive_nats(&mut run.nats);
    run.assert_nothing_is_lost();
}

#[test]
fn health_follows_a_nats_that_hangs_or_comes_back_empty() {
    let site = Site::new();
    let mut nats = site.nats();
    let (server, _worker) = (site.serve(&nats.option()), site.worker(&nats));
    let api = server.api();
    let health = |status| {
        eventually(
            || format!("health {status}"),
            || (api.get("/health").status == status).then_some(()),
        )
    };
    nats.process.signal("STOP");
    health(503);
    nats.process.signal("CONT");
    health(200);
    nats.process.kill();
    health(503);
    site.erase_nats();
    site.revive_nats(&mut nats);
    health(200);
    let id = api.accepted(&problems(&truths(1))[0]);
    assert_eq!(api.answer(&id)["verdict"], "proved");
}

#[test]
fn nats_may_be_one_of_several_and_have_any_password() {
    let site = Site::new();
    let mut gone = site.nats();
    gone.process.kill();
    let nats = site.nats_at("-1", &["--user", "ada", "--pass", "p@ss/w:rd%"]);
    let list = format!("nats://ada:p%40ss%2Fw%3Ard%25@{},nats://{}", gone.address, nats.address);
    assert_eq!(site.serve(&format!("--nats {list}")).api().get("/health").status, 200);
}

#[test]
fn killing_a_server_that_stands_alone_loses_no_goal() {
    let site = Site::new();
    let mut server = site.serve("-j 1");
    server.process.freeze();
    let ids: Vec<_> = problems(&truths(5)).iter().map(|it| server.api().accepted(it)).collect();
    server.process.after(" started");
    let second = Run::of(site.certes("serve --listen 127.0.0.1:0"));
    assert!(second.code == Some(2) && second.stderr.contains("another server"), "{second:?}");
    server.process.kill();
    site.revive(&mut server);
    for id in ids {
        assert_eq!(server.api().answer(&id)["verdict"], "proved");
    }
}

#[test]
fn a_goal_that_keeps_killing_workers_ends_unknown() {
    let site = Site::new();
    let nats = site.nats();
    let server = site.serve(&format!("--lease 1 {}", nats.option()));
    let goals = problems(&truths(2));
    let mut id = None;
    let mut worker = site.worker(&nats);
    for death in 1..=3 {
        worker.freeze();
        id.get_or_insert_with(|| server.api().accepted(&goals[0]));
        worker.after(" started");
        // The lease is renewed while the next worker starts, so that it cannot take the goal early.
        let mut next = site.worker(&nats);
        (death < 3).then(|| next.freeze());
        std::mem::replace(&mut worker, next).kill();
    }
    let answer = server.api().answer(&id.unwrap());
    assert_eq!(answer["verdict"], "unknown");
    assert_eq!(answer["message"], "3 workers died while they had this goal");
    assert_eq!(server.api().answer(&server.api().accepted(&goals[1]))["verdict"], "proved");
}

#[test]
fn a_search_that_is_killed_once_is_done_again() {
    let site = Site::new();
    let mut server = site.serve("-j 1");
    server.process.freeze();
    let id = server.api().accepted(&problems(&truths(1))[0]);
    server.process.after(" started");
    signal("KILL", &server.process.forget_frozen());
    assert_eq!(server.api().answer(&id)["verdict"], "proved");
}

#[test]
fn a_search_that_passes_the_memory_limit_costs_one_goal() {
    let site = Site::new();
    let server = site.serve("-j 1 --max-memory 1");
    let text = "let rec sum n = if n <= 0 then 0 else n + sum (n - 1)\nverify (sum 1000000000 > 0)";
    site.prove(&server.url, text).assert_unknown("memory limit");
    assert_eq!(server.api().get("/health").status, 200);
}

#[test]
fn a_missing_service_is_a_clear_error() {
    let site = Site::new();
    let mut nats = site.nats();
    let mut server = site.serve(&nats.option());
    server.process.kill();
    let client = site.prove(&server.url, "verify true");
    assert!(
        client.code == Some(2) && client.stderr.contains("cannot reach the server"),
        "{client:?}"
    );
    nats.process.kill();
    let option = nats.option().replace("://", "://ada:secret@");
    let worker = Run::of(site.certes(&format!("worker {option}")));
    assert!(
        worker.code == Some(2) && worker.stderr.contains("cannot connect to NATS"),
        "{worker:?}"
    );
    assert!(!worker.stderr.contains("secret"));
}
