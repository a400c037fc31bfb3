//! Runs searches side by side, each on a thread of its own. A search is plain code that spends a
//! [`Budget`]: it is paused and resumed inside [`Budget::spend`], and so never starts again.
//!
//! Each has a clock that counts its work, divided by its share. The winner is the one that answers at
//! the earliest reading of its own clock, so an answer stands only once the others have passed that
//! reading. Which threads run when has no bearing on the result, unless the timeout comes first.
#![forbid(unsafe_code)]

use certes_base::{Budget, Pace};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The share of a search that runs at full speed.
const FULL_SHARE: u64 = 8;
/// How far a search's clock may run ahead of one that waits for a core.
const QUANTUM: u64 = 50_000;
/// A search that reports no work for this long, as inside Z3, keeps no other from running.
const SILENCE: Duration = Duration::from_millis(250);
/// How often the caller's thread looks for silence, a timeout or an interrupt.
const POLL: Duration = Duration::from_millis(10);

/// The answers that a search can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Seeks {
    Proofs,
    Counterexamples,
    Both,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    Proof,
    Counterexample,
}

/// The terms on which a search takes part.
#[derive(Clone, Copy, Debug)]
pub struct Entrant {
    seeks: Seeks,
    start: u64,
    share: u64,
}

impl Entrant {
    /// It starts at once, and runs at full speed.
    pub const fn new(seeks: Seeks) -> Self {
        Self { seeks, start: 0, share: FULL_SHARE }
    }

    /// Its clock starts at this reading, so it waits for the others to get there or to give up.
    pub const fn after(self, start: u64) -> Self {
        Self { start, ..self }
    }

    /// It gets so many units of work, at least one, for every eight that full speed gets.
    pub const fn share(self, share: u64) -> Self {
        Self { share: if share == 0 { 1 } else { share }, ..self }
    }
}

#[derive(Debug)]
pub enum Ending<T> {
    Won(T),
    /// Nobody has answered. With the position and the result of each search that started.
    Open(Vec<(usize, T)>),
}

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
    entrant: Entrant,
    /// Cancelled once the lane cannot win.
    budget: Budget,
}

impl Lane {
    fn is_busy(&self) -> bool {
        matches!(self.state, State::Running(heard) if heard.elapsed() < SILENCE)
    }

    /// A paused search is let go, so that it can see that it is to stop.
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
            if self.is_beaten(other) || Some(self.lanes[other].entrant.seeks) == ruled_out {
                self.lanes[other].retire();
            }
        }
    }
}

#[derive(Debug)]
struct Race {
    board: Mutex<Board>,
    changed: Condvar,
    is_exclusive: bool,
}

impl Race {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn end(&self, position: usize, answer: Option<Answer>) {
        let mut board = self.board();
        board.lanes[position].state = State::Ended;
        if let Some(answer) = answer {
            let ruled_out =
                if answer == Answer::Proof { Seeks::Counterexamples } else { Seeks::Proofs };
            board.answer(position, Some(ruled_out).filter(|_| self.is_exclusive));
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
        lane.clock =
            lane.clock.saturating_add(work.saturating_mul(FULL_SHARE) / lane.entrant.share);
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

/// Calls `search` with the position of each entrant and its budget, on at most `cores` cores at a
/// time. With `is_exclusive`, a proof and a counterexample cannot both exist, so after one of them
/// nobody waits for a search that seeks only the other. A panic is raised only if nobody answers.
pub fn race<T: Send>(
    entrants: &[Entrant],
    cores: usize,
    is_exclusive: bool,
    budget: &Budget,
    search: impl Fn(usize, &Budget) -> (Option<Answer>, T) + Sync,
) -> Ending<T> {
    let lane = |&entrant: &Entrant| Lane {
        state: State::Unstarted,
        clock: entrant.start,
        entrant,
        budget: budget.fork(),
    };
    let board =
        Board { lanes: entrants.iter().map(lane).collect(), cores: cores.max(1), best: None };
    let race = Arc::new(Race { board: Mutex::new(board), changed: Condvar::new(), is_exclusive });
    let run = |position: usize| {
        let budget =
            race.board().lanes[position].budget.paced(Arc::new(Pacer(race.clone(), position)));
        let result = catch_unwind(AssertUnwindSafe(|| search(position, &budget)));
        race.end(position, result.as_ref().ok().and_then(|(answer, _)| *answer));
        result.map(|(_, result)| result)
    };
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        let (mut threads, mut has_thread) = (Vec::new(), vec![false; entrants.len()]);
        while let Some(position) = race.due(&has_thread, budget) {
            has_thread[position] = true;
            let builder = certes_base::thread();
            match builder.spawn_scoped(scope, move || run(position)) {
                Ok(thread) => threads.push((position, thread)),
                Err(_) => race.end(position, None),
            }
        }
        threads.sort_by_key(|(position, _)| *position);
        results.extend(
            threads
                .into_iter()
                .map(|(position, thread)| (position, thread.join().and_then(|it| it))),
        );
    });
    let winner = race.board().best.map(|(_, position)| position);
    let mut open = Vec::new();
    for (position, result) in results.into_iter().filter(|it| winner.is_none_or(|at| at == it.0)) {
        let result = result.unwrap_or_else(|panic| resume_unwind(panic));
        if winner.is_some() {
            return Ending::Won(result);
        }
        open.push((position, result));
    }
    Ending::Open(open)
}
