//! The contest for a formula that will not grow: the ground solver's own search against a search
//! that leaves a log to follow. Turns are counted in work, and the ground solver's comes first. So
//! the winner is the same whether the turns run one after another or side by side.

use super::{Answer, Latest, Solvers};
use crate::facts::Fact;
use crate::replay::{Logged, Outcome};
use crate::{Decider, Result, Route, Stop};
use certes_base::Budget;
use certes_ground::{Failure, Logic};
use certes_kernel::Theory;

/// What the ground solver gets before any other is started.
const HEAD_START: u64 = 1_000_000;
/// What varisat gets, which is about a minute, before Z3 is asked.
const VARISAT_ALLOWANCE: u64 = 200_000_000;
const SHORTEST_TURN: u64 = 2_000_000;
/// A turn is this fraction of those before it, which bounds the wait for a loser's last turn.
const TURN_DIVISOR: u64 = 4;
/// Z3's turns are this much shorter, since its answer has yet to be replayed.
const HANDICAP: u64 = 2;
/// And this much on difference constraints. It logs clauses only with its simplex,
/// which the ground solver's table of distances outruns.
const HANDICAP_ON_DIFFERENCES: u64 = 8;
/// Z3's own tactics see the formula whole, and may simplify it away. They start afresh each time, so
/// they get a turn only when the contest has lasted this many times as long as at their last.
const TACTICS_PERIOD: u64 = 4;
const TACTICS_DIVISOR: u64 = 4;

impl Solvers {
    /// None leaves the formula to the solvers that take it as it grows.
    pub(super) fn check_once(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        budget: &Budget,
    ) -> Result<Option<Answer>> {
        if self.route == Route::Cheapest {
            match budget.limited(HEAD_START, || self.check_ground(theory, facts, &[], budget)) {
                Ok(answer) => return Ok(Some(answer)),
                Err(Failure::Incomplete) => self.is_z3_alone = true,
                Err(_) => budget.spend(1)?,
            }
        }
        match self.ground.logic() {
            Logic::Propositional if self.route == Route::Cheapest => {
                let solve = || self.ground.solve_by_sat(theory, budget);
                let solved = budget.limited(VARISAT_ALLOWANCE, solve);
                Ok(self.note(solved, Decider::Varisat).ok())
            }
            Logic::Nonlinear => Ok(None),
            _ => self.contest(theory, facts, false, budget).inspect_err(|stop| {
                if matches!(stop, Stop::Unreplayed) {
                    budget.statistics().count_unreplayed();
                }
            }),
        }
    }

    /// After Z3's tactics have answered unsat.
    pub(super) fn refutes_by_log(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        budget: &Budget,
    ) -> Result<bool> {
        Ok(matches!(self.contest(theory, facts, true, budget)?, Some(Answer::Unsatisfiable(_))))
    }

    fn contest(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        mut is_unsatisfiable: bool,
        budget: &Budget,
    ) -> Result<Option<Answer>> {
        let has_log = crate::z3::logs_clauses() && !self.means.is_without_log;
        if !has_log || self.route == Route::Core || self.has_logged {
            return Ok(None);
        }
        let mut logged = Logged::start(theory, self.goal, facts, budget)?;
        if logged.logic() == Logic::Nonlinear && !is_unsatisfiable {
            self.is_nonlinear = true;
            return Ok(None);
        }
        self.has_logged = true;
        let is_outmatched = logged.logic() == Logic::Differences && !self.is_z3_alone;
        let handicap = if is_outmatched { HANDICAP_ON_DIFFERENCES } else { HANDICAP };
        let (mut total, mut next_for_tactics) = (0, SHORTEST_TURN * TACTICS_PERIOD * handicap);
        loop {
            let turn = SHORTEST_TURN.max(total / TURN_DIVISOR).min(budget.work_left() / 2 + 1);
            total += turn;
            if self.means.has_free_core {
                logged.begin_turn(turn / handicap + 1)?;
            }
            if !self.is_z3_alone {
                match budget.limited(turn, || self.check_ground(theory, facts, &[], budget)) {
                    Ok(answer) => return Ok(Some(answer)),
                    Err(Failure::Incomplete) => self.is_z3_alone = true,
                    Err(_) => budget.spend(1)?,
                }
            }
            if !self.means.has_free_core {
                logged.begin_turn(turn / handicap + 1)?;
            }
            match logged.end_turn(theory, budget)? {
                Outcome::Paused => {}
                Outcome::Failed => return Ok(None),
                Outcome::Refuted(solver, refutation) => {
                    (self.ground, self.told.0) = (*solver, facts.len());
                    return Ok(self.note(Ok(refutation), Decider::Z3Log).ok());
                }
                Outcome::Satisfied(assignment) => {
                    (self.latest, self.decider) =
                        (Latest::Assignment(assignment), Decider::Z3Model);
                    return Ok(Some(Answer::Satisfiable));
                }
            }
            if !is_unsatisfiable && total >= next_for_tactics {
                next_for_tactics = total.saturating_mul(TACTICS_PERIOD);
                let allowance = total / TACTICS_DIVISOR / handicap;
                match budget.limited(allowance, || self.check_z3(theory, facts, &[], budget)) {
                    Ok(Answer::Satisfiable) => return Ok(Some(Answer::Satisfiable)),
                    answer => is_unsatisfiable = matches!(answer, Ok(Answer::Unsatisfiable(_))),
                }
            }
        }
    }
}
