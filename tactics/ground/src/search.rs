//! The main loop: propagate, learn from a conflict or decide, and check complete assignments.

use crate::Failure;
use crate::arithmetic::Mended;
use crate::clauses::Logic;
use crate::encoding::Instance;
use crate::graph::Request;
use crate::proof::ClauseId;
use crate::rational::Rational;
use crate::sat::{Conflict, Reason, Signed, Variable};
use crate::solver::Solver;
use certes_base::{Budget, Exhausted};
use certes_kernel::{Op, Theory};

const RESTART_INTERVAL: u64 = 100;
const FIRST_LEARNED_LIMIT: usize = 2000;
const LEARNED_LIMIT_STEP: usize = 200;

/// Why propagation or a check stopped short.
pub(crate) enum Stop {
    Conflict(Conflict),
    Failure(Failure),
}

impl From<Conflict> for Stop {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Failure(Failure::Exhausted)
    }
}

/// Luby's sequence 1, 1, 2, 1, 1, 2, 4, .., counted from one.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

impl Solver {
    /// Derives a clause of negated assumptions.
    pub(crate) fn search(
        &mut self,
        theory: &mut Theory,
        assumptions: &[Signed],
        budget: &Budget,
    ) -> Result<ClauseId, Failure> {
        let (mut restarts, mut conflicts_left) = (1, RESTART_INTERVAL);
        let mut learned_limit = FIRST_LEARNED_LIMIT;
        let work = budget.work_left();
        self.arithmetic.start_search();
        loop {
            if let Some(contradiction) = self.contradiction {
                return Ok(contradiction);
            }
            let step = self.propagate(theory, budget).and_then(|()| {
                if conflicts_left == 0 {
                    restarts += 1;
                    self.graph.wants_all_shortcuts = true;
                    conflicts_left = RESTART_INTERVAL * luby(restarts);
                    self.backtrack(0);
                    self.review_differences(theory, budget)?;
                    self.bound_conditionals(theory);
                    self.probe(theory, work - budget.work_left(), budget);
                    self.restart_words(theory, assumptions, work - budget.work_left(), budget);
                    return if self.sat.log.is_full() { Err(Exhausted.into()) } else { Ok(None) };
                }
                self.advance(theory, assumptions, budget)
            });
            match step {
                Ok(None) => {}
                Ok(Some(clause)) => return Ok(clause),
                Err(Stop::Failure(failure)) => return Err(failure),
                Err(Stop::Conflict(conflict)) => {
                    if self.sat.learned_count() > learned_limit {
                        learned_limit += LEARNED_LIMIT_STEP;
                        self.sat.forget();
                    }
                    self.learn(conflict);

                    conflicts_left = conflicts_left.saturating_sub(1);
                }
            }
        }
    }

    fn review_differences(&mut self, theory: &mut Theory, budget: &Budget) -> Result<(), Stop> {
        self.sat.work += self.graph.len() as u64 / 8;
        let is_alone = self.logic() == Logic::Differences;
        if is_alone {
            self.propagate(theory, budget)?;
        }
        Ok(self.arithmetic.review_differences(&mut self.sat, is_alone)?)
    }

    /// Takes the next assumption or decision. Returns a clause if an assumption is false.
    fn advance(
        &mut self,
        theory: &mut Theory,
        assumptions: &[Signed],
        budget: &Budget,
    ) -> Result<Option<ClauseId>, Stop> {
        let next = assumptions.get(self.sat.level()).copied().or_else(|| self.choose());
        let Some(literal) = next else {
            return self.check_complete(theory, budget).map(|()| None);
        };
        if self.sat.is_true(!literal) {
            return Ok(Some(self.refute_assumption(literal)));
        }
        self.open_level();
        if !self.sat.is_true(literal) {
            self.sat.assign(literal, Reason::Decision);
        }
        Ok(None)
    }

    fn choose(&mut self) -> Option<Signed> {
        loop {
            let variable = self.sat.order.pop()?;
            if self.sat.value(variable.signed(true)).is_none() {
                let saved = self.sat.phases[variable.index()];
                let phase = self.arithmetic.phase(variable).or(saved);
                return Some(variable.signed(phase.unwrap_or(false)));
            }
        }
    }

    /// Gives every atom its meaning, and draws what follows without a decision.
    pub fn settle(&mut self, theory: &mut Theory, budget: &Budget) -> Result<(), Exhausted> {
        if self.contradiction.is_none() {
            match self.propagate(theory, budget) {
                Ok(()) => {}
                Err(Stop::Conflict(conflict)) => self.learn(conflict),
                Err(Stop::Failure(_)) => return Err(Exhausted),
            }
        }
        Ok(())
    }

    pub(crate) fn open_level(&mut self) {
        self.sat.open_level();
        self.graph.open_level();
        self.arithmetic.open_level();
    }

    pub(crate) fn backtrack(&mut self, level: usize) {
        if level < self.sat.level() {
            self.sat.backtrack(level);
            self.graph.backtrack(level);
            self.arithmetic.backtrack(level);
            self.asserted = self.asserted.min(self.sat.trail.len());
        }
    }

    /// Runs to a fixed point, the cheapest reasoning first.
    pub(crate) fn propagate(&mut self, theory: &mut Theory, budget: &Budget) -> Result<(), Stop> {
        loop {
            budget.spend(1 + std::mem::take(&mut self.sat.work))?;
            self.sat.propagate()?;
            if self.defined < self.sat.variable_count() {
                self.defined += 1;
                self.define(theory, Variable::new(self.defined - 1));
                continue;
            }
            self.graph.attach(&mut self.sat)?;
            self.arithmetic.attach(&mut self.sat)?;
            while let Some(&literal) = self.sat.trail.get(self.asserted) {
                self.asserted += 1;
                self.sat.work += 1;
                self.graph.assert(&mut self.sat, literal)?;
                self.arithmetic.assert(&mut self.sat, literal)?;
            }
            if !self.sat.is_quiet() || self.serve_requests(theory) {
                continue;
            }
            if !self.arithmetic.keeps_distances() {
                self.arithmetic.check(&mut self.sat, budget)?;
            }
            if self.sat.is_quiet() {
                return Ok(());
            }
        }
    }

    /// Makes the atoms and axioms that the theories ask for, and says whether they asked.
    fn serve_requests(&mut self, theory: &mut Theory) -> bool {
        let asked = !self.graph.requests.is_empty() || !self.arithmetic.pinned.is_empty();
        while let Some(request) = self.graph.requests.pop() {
            match request {
                Request::Equation(left, right) => {
                    self.equation(theory, self.graph[left].term, self.graph[right].term);
                }
                Request::Construction(tester) => {
                    let subject = self.graph[tester].children[0];
                    if let (Op::Test(constructor), None) =
                        (self.graph[tester].op, self.graph.constructor(subject))
                    {
                        let subject = self.graph[subject].term;
                        self.instantiate(theory, Instance::Construction(constructor, subject));
                    }
                }
            }
        }
        while let Some(equation) = self.arithmetic.pinned.pop() {
            self.split_equation(theory, equation);
        }
        asked
    }

    /// Every atom has a value. Adds what the assignment overlooks, or ends the search.
    fn check_complete(&mut self, theory: &mut Theory, budget: &Budget) -> Result<(), Stop> {
        self.sat.work += (self.graph.len() + self.sat.variable_count() / 4) as u64;
        if self.arithmetic.keeps_distances() {
            self.arithmetic.check(&mut self.sat, budget)?;
        }
        self.check_acyclicity()?;
        if self.split_datatypes(theory) | self.unfold_sizes(theory) | self.apply_closures(theory) {
            return Ok(());
        }
        if self.check_words(theory, budget)? {
            return Ok(());
        } else if self.is_partial {
            return Err(Stop::Failure(Failure::Incomplete));
        }
        let mut values = self.arithmetic.concrete_values();
        let is_linear = self.arithmetic.respects_products(&values);

        if (is_linear && self.check_integers(theory, &values, budget)?)
            || self.reconcile(theory, &values)
        {
            return Ok(());
        }
        if !is_linear {
            values = match self.mend_products(theory, &values, budget) {
                Ok(Mended::Values(values)) => values,
                Ok(Mended::Split) => return Ok(()),
                Err(Stop::Failure(Failure::Incomplete))
                    if self.branch_instead(theory, &values, budget)? =>
                {
                    return Ok(());
                }
                Err(stop) => return Err(stop),
            };
            if self.reconcile(theory, &values) {
                return Ok(());
            }
        }
        if self.confirm_words(theory, &values, budget)? {
            return Ok(());
        }
        Err(Stop::Failure(Failure::Satisfiable(self.assignment(theory, &values))))
    }

    /// Says whether the values of numbers and the classes of the graph called for new atoms.
    fn reconcile(&mut self, theory: &mut Theory, values: &[Rational]) -> bool {
        self.check_disequations(theory, values)
            || self.combine(theory, values)
            || (self.separates_functions && self.separate_functions(theory))
            || self.check_put_off(theory, values)
    }
}
