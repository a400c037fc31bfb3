//! This server's counts, in Prometheus's text format. No label holds a caller's text.

use super::Shared;
use crate::backend::{Depth, Enqueued};
use crate::goals::Submitted;
use crate::protocol::Verdict;
use axum::extract::{MatchedPath, Request, State};
use axum::http::header::CONTENT_TYPE;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

/// The upper bounds of the histogram, in seconds.
const BUCKETS: [f64; 8] = [0.001, 0.005, 0.01, 0.05, 0.25, 1.0, 5.0, 30.0];

/// Each family's name, type and meaning.
const FAMILIES: [(&str, &str, &str); 6] = [
    ("certes_requests_total", "counter", "Requests, by route and status."),
    ("certes_request_seconds", "histogram", "Time until a request's answer began, with its wait."),
    ("certes_submissions_total", "counter", "Goals submitted: queued, joined, known or busy."),
    ("certes_verdicts_total", "counter", "Verdicts delivered to clients."),
    ("certes_goals", "gauge", "Goals in the queue that all servers share: waiting or running."),
    ("certes_storage_up", "gauge", "Whether the folder or NATS answers."),
];

#[derive(Default)]
pub(super) struct Metrics(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    /// By name with labels.
    counters: BTreeMap<String, u64>,
    /// Cumulative, as in the format.
    buckets: [u64; BUCKETS.len()],
    requests: u64,
    seconds: f64,
}

impl Metrics {
    pub fn count_submission(&self, submitted: &Submitted) {
        let outcome = match submitted {
            Submitted::Known(_) => "known",
            Submitted::Enqueued(Enqueued::New) => "queued",
            Submitted::Enqueued(Enqueued::Joined) => "joined",
            Submitted::Enqueued(Enqueued::Full) => "busy",
        };
        self.count(format!("certes_submissions_total{{outcome=\"{outcome}\"}}"));
    }

    pub fn count_verdict(&self, verdict: Verdict) {
        self.count(format!("certes_verdicts_total{{verdict=\"{}\"}}", verdict.name()));
    }

    fn count(&self, series: String) {
        self.with(|counts| *counts.counters.entry(series).or_default() += 1);
    }

    fn with<T>(&self, job: impl FnOnce(&mut Counts) -> T) -> T {
        job(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Counts {
    fn time(&mut self, seconds: f64) {
        for (count, bound) in self.buckets.iter_mut().zip(BUCKETS) {
            *count += u64::from(seconds <= bound);
        }
        self.requests += 1;
        self.seconds += seconds;
    }

    fn samples(&self) -> Vec<String> {
        let counters = self.counters.iter().map(|(series, count)| format!("{series} {count}\n"));
        let bounds = BUCKETS.iter().map(f64::to_string).chain(["+Inf".into()]);
        let buckets = bounds.zip(self.buckets.iter().chain([&self.requests]));
        let buckets = buckets.map(|(bound, count)| {
            format!("certes_request_seconds_bucket{{le=\"{bound}\"}} {count}\n")
        });
        let totals = [
            format!("certes_request_seconds_sum {}\n", self.seconds),
            format!("certes_request_seconds_count {}\n", self.requests),
        ];
        counters.chain(buckets).chain(totals).collect()
    }
}

pub(super) async fn observe(State(service): Shared, request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("none", MatchedPath::as_str);
    let (route, start) = (route.to_string(), Instant::now());
    let response = next.run(request).await;
    let (metrics, status) = (&service.metrics, response.status().as_u16());
    metrics.count(format!("certes_requests_total{{route=\"{route}\",status=\"{status}\"}}"));
    metrics.with(|counts| counts.time(start.elapsed().as_secs_f64()));
    response
}

pub(super) async fn report(State(service): Shared) -> impl IntoResponse {
    let depth = service.backend.depth().await.ok();
    let mut samples = service.metrics.with(|counts| counts.samples());
    samples.push(format!("certes_storage_up {}\n", u8::from(depth.is_some())));
    if let Some(Depth { waiting, running }) = depth {
        samples.push(format!("certes_goals{{state=\"waiting\"}} {waiting}\n"));
        samples.push(format!("certes_goals{{state=\"running\"}} {running}\n"));
    }
    let mut text = String::new();
    for (name, kind, meaning) in FAMILIES {
        text += &format!("# HELP {name} {meaning}\n# TYPE {name} {kind}\n");
        text.extend(samples.iter().filter(|sample| sample.starts_with(name)).map(String::as_str));
    }
    ([(CONTENT_TYPE, "text/plain; version=0.0.4")], text)
}
