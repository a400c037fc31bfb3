//! The solvers behind one interface. The ground solver proves what it refutes and starts at no cost,
//! so the others are started only when that one gives up or has used its allowance.

mod contest;

use crate::facts::Fact;
use crate::model::Valuation;
use crate::replay::{Replayed, replay};
use crate::simplify::Simplifier;
use crate::z3::Session;
use crate::{Decider, Means, Result, Route, Stop};
use certes_base::{Budget, Phase};
use certes_ground::{Assignment, Failure, Logic, Refutation};
use certes_kernel::{Literal, Theorem, Theory};

/// The work that the ground solver gets in a check before Z3 has a turn.
const FIRST_ALLOWANCE: u64 = 4_000_000;
/// Z3's turns are this much shorter, and each pair of turns is this much longer than the last.
const TURN_RATIO: u64 = 4;
/// The work that the ground solver gets to go on with its own search once Z3 has answered unsat.
const CATCH_UP_ALLOWANCE: u64 = 60_000_000;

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
    pub means: Means,
    /// The solver behind the latest answer.
    pub decider: Decider,
    goal: Literal,
    route: Route,
    ground: certes_ground::Solver,
    z3: Option<Session>,
    /// Whether checks go to Z3 alone, because the formula is beyond the ground solver.
    is_z3_alone: bool,
    /// How many facts the ground solver and Z3 have been told.
    told: (usize, usize),
    latest: Latest,
    is_first_check: bool,
    /// Whether Z3's clause log has been tried on the facts as they are.
    has_logged: bool,
    /// Whether products were found although the ground solver has not looked at the formula.
    is_nonlinear: bool,
}

impl Solvers {
    pub fn new(theory: &Theory, goal: Literal, route: Route) -> Self {
        let mut ground = certes_ground::Solver::new();
        ground.deny(theory, goal);
        Self {
            means: Means::default(),
            decider: Decider::Ground,
            goal,
            route,
            ground,
            z3: None,
            is_z3_alone: route != Route::Cheapest,
            told: (0, 0),
            latest: Latest::InZ3,
            is_first_check: true,
            has_logged: false,
            is_nonlinear: false,
        }
    }

    /// Seeks values that falsify the goal and satisfy the facts and the assumptions.
    pub fn check(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Result<Answer> {
        if let Some(answer) = self.check_words(theory, facts, assumptions, budget) {
            return answer;
        }
        self.has_logged = false;
        // With no call blocked, the first check is likely to be the only one.
        if std::mem::take(&mut self.is_first_check)
            && assumptions.is_empty()
            && let Some(answer) = self.check_once(theory, facts, budget)?
        {
            return Ok(answer);
        }
        let mut allowance = FIRST_ALLOWANCE;
        while !self.is_z3_alone {
            match budget
                .limited(allowance, || self.check_ground(theory, facts, assumptions, budget))
            {
                Ok(answer) => return Ok(answer),
                Err(Failure::Incomplete) => self.is_z3_alone = true,
                Err(_) if budget.is_exhausted() => return Err(Stop::Exhausted),
                Err(_) => match budget.limited(allowance / TURN_RATIO, || {
                    self.check_z3(theory, facts, assumptions, budget)
                }) {
                    Ok(Answer::Unknown(_)) | Err(_) => {
                        allowance = allowance.saturating_mul(TURN_RATIO)
                    }
                    answer => return answer,
                },
            }
        }
        // Z3 says what it has spent only when it returns, and a scheduler may be waiting to hear.
        let mut allowance = FIRST_ALLOWANCE / TURN_RATIO;
        loop {
            match budget.limited(allowance, || self.check_z3(theory, facts, assumptions, budget)) {
                Err(Stop::Exhausted) if !budget.is_exhausted() => {
                    allowance = allowance.saturating_mul(TURN_RATIO)
                }
                answer => return answer,
            }
        }
    }

    /// Only the ground solver knows the operations on words.
    fn check_words(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Option<Result<Answer>> {
        self.tell_ground(theory, facts);
        if !self.ground.mentions_words(theory) {
            return None;
        }
        Some(self.check_ground(theory, facts, assumptions, budget).map_err(
            |failure| match failure {
                Failure::Incomplete => Stop::Words,
                _ => Stop::Exhausted,
            },
        ))
    }

    /// Whether the ground solver finds a contradiction, with no assumption and no help from Z3.
    pub fn refutes_alone(&mut self, theory: &mut Theory, facts: &[Fact], budget: &Budget) -> bool {
        matches!(self.check_ground(theory, facts, &[], budget), Ok(Answer::Unsatisfiable(_)))
    }

    fn check_ground(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        assumptions: &[Literal],
        budget: &Budget,
    ) -> std::result::Result<Answer, Failure> {
        self.tell_ground(theory, facts);
        let solved = self.ground.solve(theory, assumptions, budget);
        self.note(solved, Decider::Ground)
    }

    /// Keeps what a search came to as the latest answer.
    fn note(
        &mut self,
        solved: std::result::Result<Refutation, Failure>,
        decider: Decider,
    ) -> std::result::Result<Answer, Failure> {
        let answer;
        (answer, self.latest) = match solved {
            Ok(refutation) => (
                Answer::Unsatisfiable(refutation.assumptions.clone()),
                Latest::Refutation(refutation),
            ),
            Err(Failure::Satisfiable(assignment)) => {
                (Answer::Satisfiable, Latest::Assignment(assignment))
            }
            Err(failure) => return Err(failure),
        };
        self.decider = decider;
        Ok(answer)
    }

    fn tell_ground(&mut self, theory: &Theory, facts: &[Fact]) {
        for fact in &facts[std::mem::replace(&mut self.told.0, facts.len())..] {
            self.ground.add_clause(theory, &fact.clause);
        }
    }

    fn check_z3(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Result<Answer> {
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
        (self.latest, self.decider) = (Latest::InZ3, Decider::Z3Model);
        z3.check(theory, assumptions, budget)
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
        if let Latest::Refutation(_) = self.latest {
            return self.certify(theory, facts, simplifier, budget);
        }
        self.z3 = None;
        self.follow_z3(theory, facts, simplifier, budget).map_err(|_| {
            budget.statistics().count_unreplayed();
            Stop::Unreplayed
        })
    }

    /// The routes from Z3's unsat to a proof, fastest first.
    fn follow_z3(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        simplifier: &mut Simplifier,
        budget: &Budget,
    ) -> Result<Theorem> {
        // Z3's search by clauses is weak on products, and its lemmas about them seldom have proofs.
        let is_linear = !self.is_nonlinear && self.ground.logic() != Logic::Nonlinear;
        if is_linear && self.refutes_by_log(theory, facts, budget)? {
            return self.certify(theory, facts, simplifier, budget);
        }
        let by_term = self.follow_proof_term(theory, facts, simplifier, budget);
        if by_term.is_err() && self.refutes_by_log(theory, facts, budget)? {
            return self.certify(theory, facts, simplifier, budget);
        }
        by_term
    }

    fn follow_proof_term(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        simplifier: &mut Simplifier,
        budget: &Budget,
    ) -> Result<Theorem> {
        if !self.is_z3_alone
            && budget.limited(CATCH_UP_ALLOWANCE, || self.resume(theory, facts, budget))
        {
            self.decider = Decider::Z3Core;
            return self.certify(theory, facts, simplifier, budget);
        }
        let lemmas = match replay(theory, self.goal, facts, simplifier, self.route, budget)? {
            Replayed::Proved(theorem, decider) => {
                self.decider = decider;
                return Ok(theorem);
            }
            Replayed::Lemmas(lemmas) => lemmas,
        };
        self.tell_ground(theory, facts);
        for lemma in lemmas {
            self.ground.add_fact(theory, lemma);
        }
        self.resume(theory, facts, budget);
        self.decider = Decider::Z3ProofTerm;
        self.certify(theory, facts, simplifier, budget)
    }

    /// Lets the ground solver go on from what it has learned, and says whether it refutes.
    fn resume(&mut self, theory: &mut Theory, facts: &[Fact], budget: &Budget) -> bool {
        budget.statistics().timed(Phase::Replay, || self.refutes_alone(theory, facts, budget))
    }

    fn certify(
        &mut self,
        theory: &mut Theory,
        facts: &[Fact],
        simplifier: &mut Simplifier,
        budget: &Budget,
    ) -> Result<Theorem> {
        let Latest::Refutation(refutation) = &self.latest else { return Err(Stop::Unreplayed) };
        budget.statistics().timed(Phase::Replay, || {
            for &number in refutation.facts.iter().filter(|&&number| number < facts.len()) {
                self.ground.supply(number, facts[number].prove(theory, simplifier)?);
            }
            self.ground.certify(theory, refutation, budget).map_err(|_| Stop::Exhausted)
        })
    }
}
