//! Runs methods side by side. Each has a clock that counts its work, divided by its share. The
//! winner is the one that answers at the earliest reading of its own clock, so an answer stands only
//! once the others have passed that reading. Which threads run when has no bearing on the result.

use super::{Attempt, Ending, FULL_SHARE, Finding, Problem, Row, Seeks};
use certes_base::{Budget, Pace, STACK_BYTES};
use certes_kernel::Theory;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How far a method's clock may run ahead of one that waits for a core.
const QUANTUM: u64 = 50_000;
/// A method that reports no work for this long, as inside Z3, keeps no other from running.
const SILENCE: Duration = Duration::from_millis(250);
/// How often the caller's thread looks for silence, a timeout or an interrupt.
const POLL: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Unstarted,
    Paused,
    /// With the time at which it was last heard of.
    Running(Instant),
    Ended,
}

#[derive(Debug)]
struct Lane {
    state: State,
    clock: u64,
    share: u64,
    seeks: Seeks,
    /// Cancelled once the lane cannot win.
    budget: Budget,
}

impl Lane {
    fn is_busy(&self) -> bool {
        matches!(self.state, State::Running(heard) if heard.elapsed() < SILENCE)
    }

    /// A paused method is let go, so that it can see that it is to stop.
    fn retire(&mut self) {
        self.budget.cancel();
        self.state = match self.state {
            State::Unstarted | State::Ended => State::Ended,
            _ => State::Running(Instant::now()),
        };
    }
}

#[derive(Debug)]
struct Board {
    lanes: Vec<Lane>,
    cores: usize,
    /// The clock and the position of the best answer so far.
    best: Option<(u64, usize)>,
}

impl Board {
    /// The lane with the earliest clock among those that wait for a core.
    fn next(&self) -> Option<usize> {
        let started = self.lanes.iter().filter(|it| it.state == State::Paused || it.is_busy());
        let now = started.map(|lane| lane.clock).min().unwrap_or(u64::MAX);
        let waiting = self.lanes.iter().enumerate().filter(|(_, lane)| {
            lane.state == State::Paused || (lane.state == State::Unstarted && lane.clock <= now)
        });
        waiting.min_by_key(|(_, lane)| lane.clock).map(|(position, _)| position)
    }

    /// Gives the cores to the earliest clocks, and says whether anything changed.
    fn assign(&mut self) -> bool {
        let mut has_changed = false;
        while self.lanes.iter().filter(|lane| lane.is_busy()).count() < self.cores
            && let Some(next) = self.next()
        {
            self.lanes[next].state = State::Running(Instant::now());
            has_changed = true;
        }
        has_changed
    }

    /// Whether this is the running lane that is furthest ahead, and well ahead of one that waits.
    fn should_pause(&self, position: usize) -> bool {
        let clock = self.lanes[position].clock;
        self.next().is_some_and(|next| self.lanes[next].clock.saturating_add(QUANTUM) < clock)
            && self.lanes.iter().all(|lane| !lane.is_busy() || lane.clock <= clock)
    }

    fn is_beaten(&self, position: usize) -> bool {
        self.best.is_some_and(|best| best < (self.lanes[position].clock, position))
    }

    /// `ruled_out` is what cannot be found once this lane has answered.
    fn answer(&mut self, position: usize, ruled_out: Option<Seeks>) {
        if !self.is_beaten(position) {
            self.best = Some((self.lanes[position].clock, position));
        }
        for other in 0..self.lanes.len() {
            if self.is_beaten(other) || Some(self.lanes[other].seeks) == ruled_out {
                self.lanes[other].retire();
            }
        }
    }
}

#[derive(Debug)]
struct Race {
    board: Mutex<Board>,
    changed: Condvar,
}

impl Race {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self, position: usize, attempt: Option<&Attempt>, is_consistent: bool) {
        let mut board = self.board();
        board.lanes[position].state = State::Ended;
        // From an assumption that is false, a refuted claim may be proved as well.
        let unless_inconsistent = |seeks| Some(seeks).filter(|_| is_consistent);
        match attempt.map(|attempt| &attempt.finding) {
            Some(Finding::Proved(_)) => {
                board.answer(position, unless_inconsistent(Seeks::Counterexamples))
            }
            Some(Finding::Refuted(_)) => board.answer(position, unless_inconsistent(Seeks::Proofs)),
            _ => {}
        }
        board.assign();
        self.changed.notify_all();
    }

    /// Waits until a lane that has no thread is to run. None once all have ended.
    fn due(&self, has_thread: &[bool], budget: &Budget) -> Option<usize> {
        let mut board = self.board();
        loop {
            if budget.is_stopped() {
                board.lanes.iter_mut().for_each(Lane::retire);
            }
            if board.assign() || budget.is_stopped() {
                self.changed.notify_all();
            }
            let is_due = |at: &usize| matches!(board.lanes[*at].state, State::Running(_));
            let due = (0..has_thread.len()).filter(is_due).find(|&at| !has_thread[at]);
            if due.is_some() || board.lanes.iter().all(|lane| lane.state == State::Ended) {
                return due;
            }
            board =
                self.changed.wait_timeout(board, POLL).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

/// One lane's hold on the race.
#[derive(Debug)]
struct Pacer(Arc<Race>, usize);

impl Pace for Pacer {
    fn advance(&self, work: u64) {
        let (race, position) = (&self.0, self.1);
        let mut board = race.board();
        let lane = &mut board.lanes[position];
        lane.clock = lane.clock.saturating_add(work.saturating_mul(FULL_SHARE) / lane.share);
        lane.state = State::Running(Instant::now());
        if board.is_beaten(position) {
            return board.lanes[position].retire();
        } else if board.should_pause(position) && !board.lanes[position].budget.is_stopped() {
            board.lanes[position].state = State::Paused;
        }
        if board.assign() {
            race.changed.notify_all();
        }
        drop(race.changed.wait_while(board, |board| board.lanes[position].state == State::Paused));
    }
}

/// At most `cores` methods run at a time. The winner's theory takes the place of `theory`.
pub(super) fn run(
    rows: &[Row],
    theory: &mut Theory,
    problem: &Problem,
    cores: usize,
    budget: &Budget,
) -> Ending {
    let lane = |row: &Row| Lane {
        state: State::Unstarted,
        clock: row.start,
        share: row.share,
        seeks: row.method.seeks(),
        budget: budget.fork(),
    };
    let board = Board { lanes: rows.iter().map(lane).collect(), cores: cores.max(1), best: None };
    let race = Arc::new(Race { board: Mutex::new(board), changed: Condvar::new() });
    let (start, is_consistent) = (theory.fork(), problem.knowledge.assumes_nothing(theory));
    let run_lane = |position: usize| {
        let pacer = Arc::new(Pacer(race.clone(), position));
        let (mut theory, budget) =
            (start.clone(), race.board().lanes[position].budget.paced(pacer));
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            rows[position].attempt(&mut problem.prover(&mut theory, &budget), problem)
        }));
        race.end(position, attempt.as_ref().ok(), is_consistent);
        attempt.map(|attempt| (attempt.is_decisive().then_some(theory), attempt))
    };
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let (mut threads, mut has_thread) = (Vec::new(), vec![false; rows.len()]);
        while let Some(position) = race.due(&has_thread, budget) {
            has_thread[position] = true;
            let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
            match builder.spawn_scoped(scope, move || run_lane(position)) {
                Ok(thread) => threads.push((position, thread)),
                Err(_) => race.end(position, None, is_consistent),
            }
        }
        threads
            .into_iter()
            .map(|(position, thread)| (position, thread.join().and_then(|it| it)))
            .collect()
    });
    results.sort_by_key(|(position, _)| *position);
    let (winner, mut attempts) = (race.board().best.map(|(_, position)| position), Vec::new());
    for (position, result) in results.into_iter().filter(|it| winner.is_none_or(|at| at == it.0)) {
        // A fault in one method is raised only if no other has the answer.
        match result.unwrap_or_else(|panic| resume_unwind(panic)) {
            (Some(own), attempt) => {
                *theory = own;
                return Ending::Won(attempt);
            }
            (None, attempt) => attempts.push((rows[position].method.name(), attempt)),
        }
    }
    Ending::Open(attempts)
}
