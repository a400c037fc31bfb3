//! The inside of a worker's child process, where problems are decoded and searched. Whatever a
//! problem or Z3 does to this process, it has no socket and no other goal to lose.

use super::child::Reply;
use crate::problem::Problem;
use crate::protocol::{Answer, Proof, Verdict, to_json};
use certes_base::{Budget, GoalKind, Outcome};
use certes_certs::Finding;
use certes_driver::{LocalProver, Prover};
use certes_kernel::{Substitution, Theorem};
use certes_library::{Roots, Written};
use certes_tactics::{Options, Report};
use signal_hook::low_level::exit;
use std::io::{self, Read, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// The exit code of a child that has passed its memory limit.
pub(super) const OUT_OF_MEMORY: i32 = 3;
const MEMORY_INTERVAL: Duration = Duration::from_millis(20);

/// Answers the problems that a worker writes to standard input, and ends the process when the
/// worker goes, even in the middle of a search.
pub fn search(max_resident_bytes: usize) -> ! {
    let (sender, requests) = mpsc::channel::<(Duration, Vec<u8>)>();
    certes_driver::spawn(move || {
        // A panic ends the process, since the solver may be left in any state.
        let served = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            requests.iter().try_for_each(|(timeout, problem)| {
                write_reply(&within_memory(max_resident_bytes, || solve(&problem, timeout)))
            })
        }));
        exit(if served.is_ok() { 0 } else { 101 })
    });
    while read_request().is_ok_and(|request| sender.send(request).is_ok()) {}
    // An ordinary exit would run Z3's destructors under the search.
    exit(0)
}

/// A limit on address space would not do: the stacks alone reserve gigabytes that they never use.
fn within_memory<T>(max_resident_bytes: usize, job: impl FnOnce() -> T) -> T {
    let (_running, ended) = mpsc::channel::<()>();
    std::thread::spawn(move || {
        while ended.recv_timeout(MEMORY_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if memory_stats::memory_stats().is_some_and(|it| it.physical_mem > max_resident_bytes) {
                exit(OUT_OF_MEMORY);
            }
        }
    });
    job()
}

fn read_request() -> io::Result<(Duration, Vec<u8>)> {
    let milliseconds = read_frame()?.try_into().map_err(|_| io::ErrorKind::InvalidData)?;
    Ok((Duration::from_millis(u64::from_le_bytes(milliseconds)), read_frame()?))
}

fn read_frame() -> io::Result<Vec<u8>> {
    let (mut length, mut frame) = ([0; 8], Vec::new());
    io::stdin().read_exact(&mut length)?;
    io::stdin().take(u64::from_le_bytes(length)).read_to_end(&mut frame).map(|_| frame)
}

fn write_reply(reply: &Reply) -> io::Result<()> {
    let mut message = Vec::new();
    for frame in [&to_json(&reply.answer), &reply.certificate] {
        message.extend((frame.len() as u64).to_le_bytes());
        message.extend(frame);
    }
    io::stdout().write_all(&message)?;
    io::stdout().flush()
}

fn solve(problem: &[u8], timeout: Duration) -> Reply {
    let budget = Budget::new(timeout);
    let mut problem = match Problem::decode(problem) {
        Ok(problem) => problem,
        Err(error) => return Answer::failure(Verdict::Error, error.to_string()).into(),
    };
    let (start, options) = (Instant::now(), Options { threads: 1, trace: problem.trace });
    let Problem { theory, background, goal, .. } = &mut problem;
    let Report { outcome, notes, lemmas, trace } =
        LocalProver.prove(theory, background, goal, &options, &budget);
    let seconds = start.elapsed().as_secs_f64();
    let mut reply = match outcome {
        Outcome::Proved(theorem) => certified(&problem, theorem, None),
        Outcome::Refuted(found) => certified(&problem, found.theorem, Some(found.values)),
        Outcome::Bounded(bound) => Answer::failure(Verdict::Bounded, bound).into(),
        Outcome::Unknown(reason) => Answer::failure(Verdict::Unknown, reason).into(),
    };
    let trace = trace.into_iter().map(|line| (line.depth, line.text)).collect();
    let notes = [notes, std::mem::take(&mut reply.answer.notes)].concat();
    reply.answer = Answer { notes, lemmas, trace, seconds, ..reply.answer };
    reply
}

fn certified(problem: &Problem, theorem: Theorem, values: Option<Substitution>) -> Reply {
    use certes_certs::Verdict as Certified;
    let Problem { theory, goal, shared, .. } = problem;
    let (verdict, certified) = match (goal.kind, &values) {
        (GoalKind::Instance, None) => (Verdict::None, Certified::None),
        (GoalKind::Instance, Some(_)) => (Verdict::Found, Certified::Found),
        (_, None) => (Verdict::Proved, Certified::Proved),
        (_, Some(_)) => (Verdict::Refuted, Certified::Refuted),
    };
    let substitutions = values.iter().cloned().collect();
    let roots = Roots { theorems: vec![theorem], terms: Vec::new(), substitutions };
    let (name, values) = (goal.name.clone(), values.unwrap_or_default());
    let finding = Finding { name, verdict: certified, claim: goal.claim, values, theorem };
    // The search has done all that a checker will do, and more.
    let written = Written::new(theory, &[finding], Vec::new(), u64::MAX - theory.fuel());
    let (notes, certificate) = (Vec::from_iter(written.warning("the certificate")), written.bytes);
    let answer = Answer {
        verdict,
        statement: Some(certes_certs::statement(theory, goal.claim).hash.to_string()),
        certificate: Some(blake3::hash(&certificate).to_string()),
        proof: Some(Proof(shared.export(theory, &roots))),
        notes,
        ..Answer::default()
    };
    Reply { answer, certificate }
}
