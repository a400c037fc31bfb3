//! This server's counts, in Prometheus's text format. No label holds a caller's text.

use super::Shared;
use crate::backend::{Depth, Enqueued};
use crate::goals::Submitted;
use crate::protocol::Verdict;
use axum::extract::{MatchedPath, Request, State};
use axum::http::header::CONTENT_TYPE;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use prometheus_client::encoding::prometheus_text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;
use std::time::Instant;

/// The upper bounds of the histogram, in seconds.
const BUCKETS: [f64; 8] = [0.001, 0.005, 0.01, 0.05, 0.25, 1.0, 5.0, 30.0];

type Labelled<M> = Family<[(&'static str, &'static str); 1], M>;

pub(super) struct Metrics {
    requests: Family<[(&'static str, String); 2], Counter>,
    seconds: Histogram,
    submissions: Labelled<Counter>,
    verdicts: Labelled<Counter>,
}

impl Default for Metrics {
    fn default() -> Self {
        let (requests, submissions, verdicts) = Default::default();
        Self { requests, seconds: Histogram::new(BUCKETS), submissions, verdicts }
    }
}

impl Metrics {
    pub fn count_submission(&self, submitted: &Submitted) {
        let outcome = match submitted {
            Submitted::Known(_) => "known",
            Submitted::Enqueued(Enqueued::New) => "queued",
            Submitted::Enqueued(Enqueued::Joined) => "joined",
            Submitted::Enqueued(Enqueued::Full) => "busy",
        };
        self.submissions.get_or_create(&[("outcome", outcome)]).inc();
    }

    pub fn count_verdict(&self, verdict: Verdict) {
        self.verdicts.get_or_create(&[("verdict", verdict.name())]).inc();
    }

    fn count_request(&self, route: String, status: u16, seconds: f64) {
        self.requests.get_or_create(&[("route", route), ("status", status.to_string())]).inc();
        self.seconds.observe(seconds);
    }

    /// `depth` is none if the storage does not answer. It is asked anew for each report, so each
    /// has gauges, and so a registry, of its own.
    fn text(&self, depth: Option<Depth>) -> String {
        let (goals, storage) = (Labelled::<Gauge>::default(), Gauge::<i64>::default());
        if let Some(Depth { waiting, running }) = depth {
            goals.get_or_create(&[("state", "waiting")]).set(waiting as i64);
            goals.get_or_create(&[("state", "running")]).set(running as i64);
            storage.set(1);
        }
        let mut registry = Registry::with_prefix("certes");
        registry.register("requests", "Requests, by route and status", self.requests.clone());
        let meaning = "Time until a request's answer began, with its wait";
        registry.register("request_seconds", meaning, self.seconds.clone());
        let meaning = "Goals submitted: queued, joined, known or busy";
        registry.register("submissions", meaning, self.submissions.clone());
        registry.register("verdicts", "Verdicts delivered to clients", self.verdicts.clone());
        let meaning = "Goals in the queue that all servers share: waiting or running";
        registry.register("goals", meaning, goals);
        registry.register("storage_up", "Whether the folder or NATS answers", storage);
        let mut text = String::new();
        encode(&mut text, &registry).expect("a string takes any text");
        text
    }
}

pub(super) async fn observe(State(service): Shared, request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("none", MatchedPath::as_str);
    let (route, start) = (route.to_string(), Instant::now());
    let response = next.run(request).await;
    service.metrics.count_request(route, response.status().as_u16(), start.elapsed().as_secs_f64());
    response
}

pub(super) async fn report(State(service): Shared) -> impl IntoResponse {
    let text = service.metrics.text(service.backend.depth().await.ok());
    ([(CONTENT_TYPE, "text/plain; version=0.0.4")], text)
}
