//! Has a server prove a goal: submits it, waits through restarts and a full queue, and checks what
//! comes back.

use super::{Client, ClientError, check};
use crate::problem;
use crate::protocol::{Answer, GoalId, State, Status, Verdict};
use certes_base::{Budget, Goal, GoalKind, Outcome};
use certes_driver::{Background, LocalProver, Prover};
use certes_kernel::Theory;
use certes_tactics::{Options, Report, TraceLine};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use ureq::http::Method;

/// Timeouts are rounded up to this, so that equal goals have equal ids.
const TIMEOUT_GRAIN_MILLISECONDS: u128 = 100;
/// The longest wait within one request, and so the longest that an interrupt goes unnoticed.
const POLL: Duration = Duration::from_millis(400);
/// A worker's clock starts after the client's. This is how long its last word is waited for.
const LAST_WORD: Duration = Duration::from_millis(300);
const FIRST_DELAY: Duration = Duration::from_millis(10);
const CANCEL_TIMEOUT: Duration = Duration::from_millis(150);
/// A depth becomes indentation, which takes memory.
const MAX_TRACE_DEPTH: usize = 1000;

impl Prover for Client {
    fn prove(
        &self,
        theory: &mut Theory,
        background: &Background,
        goal: &Goal,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        // Passing a test has no certificate, so the server's word could not be checked.
        if goal.kind == GoalKind::Test {
            return LocalProver.prove(theory, background, goal, options, budget);
        }
        let timeout = rounded(budget.time_left());
        let (problem, shared) = problem::encode(theory, background, goal, options.trace);
        let id = GoalId::new(&problem, timeout);
        let answer = self.ask(id, &problem, budget);
        self.is_unavailable.store(answer.is_err(), Relaxed);
        let Answer { verdict, message, proof, notes, lemmas, trace, .. } = match answer {
            Ok(answer) => *answer,
            Err(reason) => return Outcome::Unknown(reason).into(),
        };
        let message = message.unwrap_or_else(|| "the server gave no reason".into());
        let asks_for_bound = goal.hints.upto.is_some() || goal.hints.upto_bound.is_some();
        let outcome = match (verdict, proof) {
            // Nor has a bound, and here it would count as success.
            (Verdict::Bounded, _) if asks_for_bound => {
                return LocalProver.prove(theory, background, goal, options, budget);
            }
            (Verdict::Bounded, _) => Outcome::Bounded(message),
            (Verdict::Unknown | Verdict::Error, _) => Outcome::Unknown(message),
            (_, proof) => match check::outcome(theory, shared, goal, proof) {
                Ok(outcome) => outcome,
                Err(lie) => {
                    self.withdraw(id, true);
                    return Outcome::Unknown(format!("the server's answer is rejected: {lie}"))
                        .into();
                }
            },
        };
        let line =
            |(depth, text): (usize, _)| TraceLine { depth: depth.min(MAX_TRACE_DEPTH), text };
        Report { outcome, notes, lemmas, trace: trace.into_iter().map(line).collect() }
    }

    fn is_unavailable(&self) -> bool {
        self.is_unavailable.load(Relaxed)
    }
}

fn rounded(timeout: Duration) -> Duration {
    let grains = timeout.as_millis().div_ceil(TIMEOUT_GRAIN_MILLISECONDS).max(1);
    Duration::from_millis((grains * TIMEOUT_GRAIN_MILLISECONDS) as u64)
}

impl Client {
    /// The server's answer, or why there is none.
    fn ask(&self, id: GoalId, problem: &[u8], budget: &Budget) -> Result<Box<Answer>, String> {
        let (size, limit) = (problem.len(), self.about.max_body_bytes);
        if size > limit {
            return Err(format!("the goal takes {size} bytes, and the server's limit is {limit}"));
        }
        let end = Instant::now() + budget.time_left() + LAST_WORD;
        let (mut is_accepted, mut obstacle, mut delay) = (false, None, FIRST_DELAY);
        let is_interrupted = || budget.is_stopped() && !budget.time_left().is_zero();
        while let Some(left) = end.checked_duration_since(Instant::now())
            && !is_interrupted()
        {
            match self.poll(id, (!is_accepted).then_some(problem), left) {
                Ok(State::Done(answer)) => return Ok(answer),
                Ok(State::Pending) => {
                    (is_accepted, obstacle, delay) = (true, None, FIRST_DELAY);
                    continue;
                }
                // Another client that had asked the same has cancelled it.
                Ok(State::Gone) => is_accepted = false,
                Err(error) if is_accepted && error.has_status(404) => is_accepted = false,
                // The last request had almost no time, so its failure says less than the one before.
                Err(ClientError::Unreachable { .. })
                    if Instant::now() >= end && (is_accepted || obstacle.is_some()) => {}
                Err(error) if error.is_passing() => obstacle = Some(error),
                Err(error) => return Err(error.to_string()),
            }
            std::thread::sleep(delay.min(end.saturating_duration_since(Instant::now())));
            delay = POLL.min(delay * 2);
        }
        if is_accepted {
            self.withdraw(id, false);
        }
        let late = "the time limit passed with no answer; the server's workers may all be busy";
        Err(obstacle.map_or(late.into(), |error| error.to_string()))
    }

    /// Submits the problem if one is given, and waits a little for the goal's answer.
    fn poll(
        &self,
        id: GoalId,
        problem: Option<&[u8]>,
        left: Duration,
    ) -> Result<State, ClientError> {
        let (wait, timeout) = (left.min(POLL).as_secs_f64(), id.timeout().as_secs_f64());
        let (method, path) = match problem {
            Some(_) => (Method::POST, format!("/v1/goals?timeout={timeout}&wait={wait}")),
            None => (Method::GET, format!("/v1/goals/{id}?wait={wait}")),
        };
        let body = problem.unwrap_or_default();
        Ok(self.connection.json::<Status>(method, &path, body, left + CANCEL_TIMEOUT)?.state)
    }

    /// A courtesy to the server, which changes nothing here if it fails.
    fn withdraw(&self, id: GoalId, forget: bool) {
        let path = format!("/v1/goals/{id}?forget={forget}");
        let _ = self.connection.call(Method::DELETE, &path, &[], CANCEL_TIMEOUT);
    }
}
