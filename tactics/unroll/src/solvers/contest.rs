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

/// With less, a search would end before another solver had repaid its start.
const SMALLEST_BUDGET: u64 = 8_000_000;
/// What the ground solver gets before any other is started.
const HEAD_START: u64 = 1_000_000;
/// What varisat gets, which is a million conflicts or so, before Z3 is asked.
const VARISAT_ALLOWANCE: u64 = 200_000_000;
const SHORTEST_TURN: u64 = 2_000_000;
/// A turn is this fraction of those before it, which bounds the wait for a loser's last turn.
const TURN_DIVISOR: u64 = 4;
/// Z3's turns are this much shorter, since its answer has yet to be replayed.
const HANDICAP: u64 = 2;
/// They are shorter still where the ground solver tends to be the faster: in the opening of a formula
/// without numbers, and throughout on difference constraints, where Z3 logs only with its simplex.
const HEAVY_HANDICAP: u64 = 8;
const OPENING: u64 = 12_000_000;
/// Z3's own tactics see the formula whole, and may simplify it away. They start afresh each time, so
/// they get a turn only when the logged search has lasted this many times as long as at their last.
const TACTICS_PERIOD: u64 = 4;
const FIRST_FOR_TACTICS: u64 = 4_000_000;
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
            if budget.work_left() < SMALLEST_BUDGET {
                return Ok(None);
            }
            match budget.limited(HEAD_START, || self.check_ground(theory, facts, &[], budget)) {
                Ok(answer) => return Ok(Some(answer)),
                Err(Failure::Incomplete) => self.is_z3_alone = true,
                Err(_) => self.ground.settle(theory, budget)?,
            }
        }
        match self.ground.logic() {
            Logic::Propositional if self.route == Route::Cheapest => {
                let solve = || self.ground.solve_by_sat(theory, budget);
                let solved = budget.limited(VARISAT_ALLOWANCE, solve);
                Ok(self.note(solved, Decider::Varisat).ok())
            }
            Logic::Nonlinear => Ok(None),
            _ => {
                let mut is_unsatisfiable = false;
                match self.contest(theory, facts, &mut is_unsatisfiable, budget) {
                    Err(stop) if is_unsatisfiable || matches!(stop, Stop::Unreplayed) => {
                        budget.statistics().count_unreplayed();
                        Err(Stop::Unreplayed)
                    }
                    answer => answer,
                }
            }
        }
    }

    /// After Z3's tactics have answered unsat.
    pub(super) fn refutes_by_log(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        budget: &Budget,
    ) -> Result<bool> {
        Ok(matches!(
            self.contest(theory, facts, &mut true, budget)?,
            Some(Answer::Unsatisfiable(_))
        ))
    }

    /// `is_unsatisfiable` is whether Z3's tactics have said so, before or meanwhile.
    fn contest(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        is_unsatisfiable: &mut bool,
        budget: &Budget,
    ) -> Result<Option<Answer>> {
        let has_log = crate::z3::logs_clauses() && !self.means.is_without_log;
        if !has_log || self.route == Route::Core || self.has_logged {
            return Ok(None);
        }
        let mut logged = Logged::start(theory, self.goal, facts, budget)?;
        if logged.logic() == Logic::Nonlinear && !*is_unsatisfiable {
            self.is_nonlinear = true;
            return Ok(None);
        }
        self.has_logged = true;
        let (mut total, mut z3_total, mut next_for_tactics) = (0, 0, FIRST_FOR_TACTICS);
        if self.route != Route::Cheapest {
            // Whoever asks for the replay can wait longer for it.
            next_for_tactics *= TACTICS_PERIOD;
        }
        let held_back_until = match logged.logic() {
            Logic::Equality => OPENING,
            Logic::Differences => u64::MAX,
            _ => 0,
        };
        loop {
            let turn = SHORTEST_TURN.max(total / TURN_DIVISOR).min(budget.work_left() / 2 + 1);
            let is_held_back = !self.is_z3_alone && total < held_back_until;
            let z3_turn = turn.div_ceil(if is_held_back { HEAVY_HANDICAP } else { HANDICAP });
            (total, z3_total) = (total + turn, z3_total + z3_turn);
            if self.means.has_free_core {
                logged.begin_turn(z3_turn)?;
            }
            if !self.is_z3_alone {
                match budget.limited(turn, || self.check_ground(theory, facts, &[], budget)) {
                    Ok(answer) => {
                        self.decider =
                            if *is_unsatisfiable { Decider::Z3Core } else { Decider::Ground };
                        return Ok(Some(answer));
                    }
                    Err(Failure::Incomplete) => self.is_z3_alone = true,
                    Err(_) => budget.spend(1)?,
                }
            }
            if !self.means.has_free_core {
                logged.begin_turn(z3_turn)?;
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
            if !*is_unsatisfiable && z3_total >= next_for_tactics {
                next_for_tactics = z3_total.saturating_mul(TACTICS_PERIOD);
                let allowance = z3_total / TACTICS_DIVISOR;
                match budget.limited(allowance, || self.check_z3(theory, facts, &[], budget)) {
                    Ok(Answer::Satisfiable) => return Ok(Some(Answer::Satisfiable)),
                    Ok(Answer::Unsatisfiable(_)) => {
                        // They have found what the logged search has not, and perhaps never will.
                        (*is_unsatisfiable, self.is_z3_alone) = (true, false);
                    }
                    _ => {}
                }
            }
        }
    }
}
