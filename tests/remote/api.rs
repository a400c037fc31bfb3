//! The HTTP API of goals: streams, cancellation, certificates, limits and metrics.

use crate::cluster::{Run, Site, on_both_backends};
use crate::{problems, truths};
use certes_certs::Limits;
use certes_server::problem::HEADER;
use serde_json::Value;
use std::io::{BufRead, BufReader};

#[test]
fn a_certificate_is_fetched_by_its_hash_and_stands_alone() {
    on_both_backends("-j 1", |site, server| {
        let text = "let f x = x + 1\nverify (fun x -> f x > x)";
        let (api, local) = (server.api(), site.prove(&server.url, text));
        let answer = api.answer(&api.accepted(&problems(text)[0]));
        let file =
            api.get(&format!("/v1/certificates/{}", answer["certificate"].as_str().unwrap()));
        let checked = certes_certs::check(&file.body, &Limits::default()).unwrap();
        assert_eq!(local.column("statement"), [checked.results[0].statement.hash.to_string()]);
        assert_eq!(local.column("statement"), [answer["statement"].clone()]);
        api.get(&format!("/v1/certificates/{}", "0".repeat(64))).assert_refused(404, "missing");
        api.get("/v1/certificates/..%2Flock").assert_refused(400, "malformed");
    });
}

#[test]
fn verdicts_are_streamed_as_they_land_and_cancelling_stops_a_search() {
    on_both_backends("-j 1", |_, mut server| {
        server.process.freeze();
        let api = server.api();
        let ids: Vec<_> = problems(&truths(3)).iter().map(|it| api.accepted(it)).collect();
        server.process.after(" started");
        let stream = api.open("GET", &format!("/v1/verdicts?goals={}", ids.join(",")), &[]);
        let lines = BufReader::new(stream).lines().map(Result::unwrap);
        let mut statuses = lines.filter_map(|line| serde_json::from_str::<Value>(&line).ok());
        let mut expect = |id: &str, state: &str| {
            let status = statuses.next().unwrap();
            assert_eq!((&status["id"], &status["state"]), (&id.into(), &state.into()));
        };
        let cancel = |id: &str| api.call("DELETE", &format!("/v1/goals/{id}"), &[]).status;
        assert_eq!(cancel(&ids[2]), 204);
        expect(&ids[2], "gone");
        server.process.forget_frozen();
        assert_eq!(cancel(&ids[0]), 204);
        // The one worker is free for the last goal only if it has killed its frozen search.
        let mut rest: Vec<_> = statuses.map(|it| it["state"].to_string()).collect();
        rest.sort();
        assert_eq!(rest, ["\"done\"", "\"gone\""]);
        assert_eq!(api.answer(&ids[1])["verdict"], "proved");
        assert_eq!(cancel(&ids[0]), 404);
        api.get(&format!("/v1/goals/{}", ids[0])).assert_refused(404, "missing");
    });
}

#[test]
fn a_forgotten_answer_is_sought_again() {
    on_both_backends("-j 1", |_, server| {
        let (api, problem) = (server.api(), problems(&truths(1)).remove(0));
        let id = api.accepted(&problem);
        api.answer(&id);
        assert_eq!(api.submit(&problem).status, 200);
        assert_eq!(api.call("DELETE", &format!("/v1/goals/{id}?forget=true"), &[]).status, 204);
        assert_eq!(api.submit(&problem).status, 202);
        assert_eq!(api.answer(&id)["verdict"], "proved");
    });
}

#[test]
fn limits_have_clear_answers() {
    on_both_backends("-j 0 --max-queue 2 --max-body 4000 --max-timeout 120", |site, server| {
        let (api, goals) = (server.api(), problems(&truths(3)));
        api.submit(&[0; 4001]).assert_refused(413, "too_large");
        api.call("POST", "/v1/goals?timeout=121", &goals[0]).assert_refused(422, "too_long");
        for query in ["timeout=0", "timeout=NaN", "timeout=soon", "wait=-1", "path=/etc/passwd"] {
            api.call("POST", &format!("/v1/goals?{query}"), &goals[0])
                .assert_refused(400, "malformed");
        }
        api.submit(b"[@@@import \"a.iml\"]").assert_refused(400, "malformed");
        api.get("/v1/goals/..%2Flock").assert_refused(400, "malformed");
        api.get("/v2").assert_refused(404, "missing");
        api.get("/v1/goals").assert_refused(405, "method");

        for goal in [&goals[0], &goals[1], &goals[0]] {
            api.accepted(goal);
        }
        let busy = api.submit(&goals[2]);
        busy.assert_refused(429, "busy");
        assert!(busy.head.contains("retry-after: 1"));
        for (series, count) in [
            ("certes_goals{state=\"waiting\"}", 2),
            ("certes_submissions_total{outcome=\"queued\"}", 2),
            ("certes_submissions_total{outcome=\"joined\"}", 1),
            ("certes_requests_total{route=\"/v1/goals\",status=\"429\"}", 1),
            ("certes_storage_up", 1),
        ] {
            assert_eq!(api.metric(series), count, "{series}");
        }
        // Dashboards know a series by its very text, and the older format has no `# EOF`.
        let text = api.get("/metrics").text();
        for line in
            ["# TYPE certes_requests_total counter\n", "certes_request_seconds_bucket{le=\"1\"} "]
        {
            assert!(text.contains(line) && !text.contains("# EOF"), "{text}");
        }

        let name = "x".repeat(4000);
        site.prove(&server.url, &format!("verify (fun {name} -> {name} > 0)"))
            .assert_unknown("the server's limit is 4000");
        site.write("a.iml", truths(1));
        Run::of(site.prover(&format!("a.iml --timeout 500 --remote {}", server.url)))
            .assert_unknown("limit of 120 seconds");
    });
}

#[test]
fn a_damaged_problem_costs_only_its_own_answer() {
    let site = Site::new();
    let server = site.serve("-j 1");
    let text =
        "let rec f n = if n <= 0 then 0 else f (n - 1)\nlemma a = f 0 = 0 [@@rw]\nverify (f 1 = 0)";
    let (api, problem) = (server.api(), problems(text).pop().unwrap());
    let cut = api.answer(&api.accepted(&problem[..problem.len() / 2]));
    assert_eq!(cut["verdict"], "error");
    for position in (HEADER.len()..problem.len()).step_by(problem.len() / 40) {
        let mut damaged = problem.clone();
        damaged[position] ^= 0x55;
        let response = api.call("POST", "/v1/goals?timeout=1", &damaged);
        api.answer(response.json()["id"].as_str().unwrap());
    }
    assert_eq!(api.answer(&api.accepted(&problem))["verdict"], "proved");
}
