//! Z3 searches the ground solver's clauses, a turn at a time, and the ground solver follows its log.

use crate::facts::Fact;
use crate::z3::{Progress, Session};
use crate::{Result, Stop};
use certes_base::{Budget, Phase};
use certes_ground::{Assignment, ClauseLog, Failure, Lemmas, Logic, Refutation, Solver};
use certes_kernel::{Literal, Theory};

/// What the ground solver may take to find values for the atoms that Z3 has made true.
const MODEL_ALLOWANCE: u64 = 20_000_000;

pub enum Outcome {
    Paused,
    /// With the solver that can certify it.
    Refuted(Box<Solver>, Refutation),
    Satisfied(Assignment),
    /// Z3 gave up, or the ground solver could make nothing of its answer.
    Failed,
}

pub struct Logged<'a> {
    goal: Literal,
    facts: &'a [Fact],
    solver: Solver,
    z3: Session,
}

impl<'a> Logged<'a> {
    pub fn start(
        theory: &mut Theory,
        goal: Literal,
        facts: &'a [Fact],
        budget: &Budget,
    ) -> Result<Self> {
        let (mut solver, mut z3) = (told(theory, goal, facts), Session::start(false)?);
        let clauses = solver.clauses(theory, budget)?;
        z3.pose(theory, clauses);
        Ok(Self { goal, facts, solver, z3 })
    }

    pub fn logic(&self) -> Logic {
        self.solver.logic()
    }

    /// Sets Z3 going. The caller is free until it ends the turn.
    pub fn begin_turn(&mut self, allowance: u64) -> Result<()> {
        self.z3.begin_turn(allowance)
    }

    pub fn end_turn(&mut self, theory: &mut Theory, budget: &Budget) -> Result<Outcome> {
        let outcome = match self.z3.end_turn(budget)? {
            Progress::Paused => Outcome::Paused,
            Progress::GaveUp => Outcome::Failed,
            Progress::Satisfiable(literals) => {
                let solve = || self.solver.solve(theory, &literals, budget);
                match budget.limited(MODEL_ALLOWANCE, solve) {
                    Err(Failure::Satisfiable(assignment)) => Outcome::Satisfied(assignment),
                    _ => Outcome::Failed,
                }
            }
            Progress::Unsatisfiable(log) => budget.statistics().timed(Phase::Replay, || {
                let log = log.import(theory);
                self.follow(theory, &log, budget)
            })?,
        };
        Ok(outcome)
    }

    fn follow(&mut self, theory: &mut Theory, log: &ClauseLog, budget: &Budget) -> Result<Outcome> {
        let mut solver = std::mem::take(&mut self.solver);
        let mut followed = solver.follow(theory, log, Lemmas::IfNeeded, budget);
        if matches!(followed, Err(Failure::Incomplete)) {
            solver = told(theory, self.goal, self.facts);
            solver.clauses(theory, budget)?;
            followed = solver.follow(theory, log, Lemmas::AtOnce, budget);
        }
        match followed {
            Ok(refutation) => Ok(Outcome::Refuted(Box::new(solver), refutation)),
            Err(_) if budget.is_exhausted() => Err(Stop::Unreplayed),
            Err(_) => Ok(Outcome::Failed),
        }
    }
}

fn told(theory: &Theory, goal: Literal, facts: &[Fact]) -> Solver {
    let mut solver = Solver::new();
    solver.deny(theory, goal);
    for fact in facts {
        solver.add_clause(theory, &fact.clause);
    }
    solver
}
