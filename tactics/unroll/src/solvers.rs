//! The two solvers behind one interface. The ground solver proves what it refutes and starts at no
//! cost, so Z3 is started only when that one gives up or has used its allowance.

use crate::facts::Fact;
use crate::model::Valuation;
use crate::simplify::Simplifier;
use crate::z3::Session;
use crate::{Result, Route, Stop, replay};
use certes_base::{Budget, Phase};
use certes_ground::{Assignment, Failure, Refutation};
use certes_kernel::{Literal, Theorem, Theory};

/// The work that the ground solver gets for one check.
const GROUND_ALLOWANCE: u64 = 10_000_000;

pub enum Answer {
    Satisfiable,
    /// With the assumptions that it takes.
    Unsatisfiable(Vec<Literal>),
    Unknown(String),
}

/// What the latest check came to.
enum Latest {
    Assignment(Assignment),
    Refutation(Refutation),
    InZ3,
}

pub struct Solvers {
    goal: Literal,
    route: Route,
    ground: certes_ground::Solver,
    z3: Option<Session>,
    /// How many facts the ground solver and Z3 have been told.
    told: (usize, usize),
    latest: Latest,
}

impl Solvers {
    pub fn new(theory: &Theory, goal: Literal, route: Route) -> Self {
        let mut ground = certes_ground::Solver::new();
        ground.deny(theory, goal);
        Self { goal, route, ground, z3: None, told: (0, 0), latest: Latest::InZ3 }
    }

    /// Seeks values that falsify the goal and satisfy the facts and the assumptions.
    pub fn check(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Result<Answer> {
        if self.z3.is_none() && self.route == Route::Cheapest {
            match budget
                .limited(GROUND_ALLOWANCE, || self.check_ground(theory, facts, assumptions, budget))
            {
                Ok(answer) => return Ok(answer),
                Err(_) => budget.spend(1)?,
            }
        }
        let z3 = match &mut self.z3 {
            Some(z3) => z3,
            None => {
                let z3 = self.z3.insert(Session::start(false)?);
                z3.assert(theory, &[!self.goal]);
                z3
            }
        };
        for fact in &facts[std::mem::replace(&mut self.told.1, facts.len())..] {
            z3.assert(theory, &fact.clause);
        }
        self.latest = Latest::InZ3;
        z3.check(theory, assumptions, budget)
    }

    fn check_ground(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        assumptions: &[Literal],
        budget: &Budget,
    ) -> std::result::Result<Answer, Failure> {
        for fact in &facts[std::mem::replace(&mut self.told.0, facts.len())..] {
            self.ground.add_clause(theory, &fact.clause);
        }
        let answer;
        (answer, self.latest) = match self.ground.solve(theory, assumptions, budget) {
            Ok(refutation) => (
                Answer::Unsatisfiable(refutation.assumptions.clone()),
                Latest::Refutation(refutation),
            ),
            Err(Failure::Satisfiable(assignment)) => {
                (Answer::Satisfiable, Latest::Assignment(assignment))
            }
            Err(failure) => return Err(failure),
        };
        Ok(answer)
    }

    /// The model of the latest check, which was satisfiable.
    pub fn valuation(&mut self, theory: &mut Theory, budget: &Budget) -> Result<Valuation> {
        match (&self.latest, &mut self.z3) {
            (Latest::Assignment(assignment), _) => {
                Ok(Valuation::from_assignment(theory, assignment))
            }
            (_, Some(z3)) => z3.valuation(theory, budget),
            _ => Err(Stop::Spurious),
        }
    }

    /// Proves the goal, after a check that was unsatisfiable with an empty core.
    pub fn prove(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        simplifier: &mut Simplifier,
        budget: &Budget,
    ) -> Result<Theorem> {
        let statistics = budget.statistics();
        let Latest::Refutation(refutation) = &self.latest else {
            self.z3 = None;
            let replayed = replay::replay(theory, self.goal, facts, simplifier, self.route, budget);
            return replayed.map_err(|_| {
                statistics.count_unreplayed();
                Stop::Unreplayed
            });
        };
        statistics.timed(Phase::Replay, || {
            for &fact in &refutation.facts {
                self.ground.supply(fact, facts[fact].prove(theory, simplifier)?);
            }
            self.ground.certify(theory, refutation, budget).map_err(|_| Stop::Exhausted)
        })
    }
}
