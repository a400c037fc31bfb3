//! The loop: the ground solver finds a case, and the case gets the instances that it calls for.
//!
//! An instance costs one more than the generation of the terms that it is made of, and its new terms
//! are of that generation. Cheap instances come first, so that none that feed each other take over.

use crate::case::Case;
use crate::elimination::Eliminations;
use crate::enumeration::enumerate;
use crate::matching::{Match, Matcher};
use crate::stock::{Stock, Universal};
use crate::violation::{Inspector, Violation};
use crate::{Outcome, Result};
use certes_base::Budget;
use certes_ground::{Failure, Solver};
use certes_kernel::{Bindings, Op, Rule, Shape, Term, Theorem, Theory};
use certes_unroll::{Options, Unrolled, unroll};
use rustc_hash::FxHashSet;

/// What a trigger in reserve and a split into constructors add to the cost.
const RESERVE_COST: u32 = 2;
/// The ceiling on costs rises after so many rounds, even if cheaper instances are left.
const ROUNDS_PER_LEVEL: u32 = 3;
/// From this level on, clauses with triggers are put to the models too.
const LEVEL_OF_MODELS: u32 = 5;
/// From this level on, or with no instance left, the solver asks where any two functions differ.
const LEVEL_OF_EXTENSIONALITY: u32 = 12;
/// The most instances of one clause in a round, at first.
const QUOTA: usize = 16;
/// The steps of matching for one clause in a round, at first.
const MATCHING_STEPS: u64 = 4_000;
/// The work of looking at a case, for each term.
const CASE_WORK: u64 = 14;
const TUPLES: usize = 200;
const VIOLATION_WORK: u64 = 200_000;
/// The ground solver's work for a case before Z3 is asked, at first.
const SOLVER_WORK: u64 = 4_000_000;
/// More would only fill the memory.
const MAX_FACTS: usize = 100_000;

pub struct Search<'a> {
    pub theory: &'a mut Theory,
    pub stock: Stock<'a>,
    pub budget: &'a Budget,
    /// The atoms whose meaning the stock has, each with the truth that it was wanted for.
    pub explained: FxHashSet<(Term, bool)>,
    solver: Solver,
    /// How many facts the solver has.
    told: usize,
    allowance: u64,
    eliminations: Eliminations,
    split: FxHashSet<Term>,
    /// The ceiling on costs, and the number of rounds since it rose.
    level: u32,
    rounds: u32,
}

/// What matching left undone in a round.
#[derive(Default)]
struct Backlog {
    /// Whether there may be instances above the ceiling or the quota.
    is_waiting: bool,
    /// Instances that hold in the case, each with its clause and its cost. Their terms may yet help.
    satisfied: Vec<(usize, Match, u32)>,
}

impl<'a> Search<'a> {
    pub fn new(theory: &'a mut Theory, stock: Stock<'a>, budget: &'a Budget) -> Self {
        let mut solver = Solver::new();
        solver.deny(theory, theory.literal(stock.goal));
        Self {
            theory,
            stock,
            budget,
            explained: FxHashSet::default(),
            solver,
            told: 0,
            allowance: SOLVER_WORK,
            eliminations: Eliminations::default(),
            split: FxHashSet::default(),
            level: 1,
            rounds: 0,
        }
    }

    /// A proof is of the goal in normal form.
    pub fn run(&mut self, last_level: u32) -> Result<Outcome> {
        let mut is_extensional = false;
        while self.stock.facts.len() < MAX_FACTS {
            self.solver.set_extensionality(is_extensional);
            self.stock.survey(self.theory)?;
            for fact in &self.stock.facts[self.told..] {
                self.solver.add_fact(self.theory, fact.theorem);
            }
            self.told = self.stock.facts.len();
            let solve = || self.solver.solve(self.theory, &[], self.budget);
            let assignment = match self.budget.limited(self.allowance, solve) {
                Ok(refutation) => {
                    let certify = || self.solver.certify(self.theory, &refutation, self.budget);
                    return Ok(Outcome::Proved(self.budget.unmetered(certify)?));
                }
                Err(Failure::Satisfiable(assignment)) => Some(assignment),
                Err(_) => match self.ask_z3()? {
                    Some(theorem) => return Ok(Outcome::Proved(theorem)),
                    None => None,
                },
            };
            if self.level > last_level {
                break;
            }
            let mut case = Case::new(self.theory, &self.stock, assignment.as_ref());
            self.budget.spend(CASE_WORK * self.stock.generations.len() as u64)?;
            let has_grown = self.refine(&mut case, last_level)?;
            if !has_grown && is_extensional {
                return Ok(Outcome::Saturated(case.model(self.theory, self.stock.goal)));
            }
            is_extensional |= !has_grown || self.level >= LEVEL_OF_EXTENSIONALITY;
        }
        Ok(Outcome::Stopped)
    }

    /// For facts that are beyond the ground solver: the unroller has Z3 decide them, and replays it.
    fn ask_z3(&mut self) -> Result<Option<Theorem>> {
        self.budget.spend(1)?;
        let facts = self.stock.facts.iter().map(|fact| fact.theorem).collect();
        let options = Options {
            facts,
            disabled: self.theory.functions().collect(),
            steps: 0,
            ..Options::default()
        };
        let (goal, allowance) = (self.stock.goal, self.allowance);
        self.allowance = allowance.saturating_mul(2);
        match self
            .budget
            .limited(2 * allowance, || unroll(self.theory, goal, &options, self.budget))
        {
            Unrolled::Proved(theorem) => Ok(Some(theorem)),
            _ => Ok(None),
        }
    }

    /// Adds facts that the case calls for, and says whether there were any.
    fn refine(&mut self, case: &mut Case, last_level: u32) -> Result<bool> {
        let mut has_grown = self.explain_atoms(case)?;
        self.stock.survey(self.theory)?;
        self.rounds += 1;
        loop {
            let mut backlog = Backlog::default();
            for position in self.active(case) {
                has_grown |= self.add_matches(case, position, &mut backlog)?;
            }
            if has_grown && self.rounds < ROUNDS_PER_LEVEL {
                return Ok(true);
            }
            let is_stuck = !has_grown && !backlog.is_waiting;
            let (has_found, is_model) = self.add_violations(case, is_stuck)?;
            has_grown |= has_found;
            (self.level, self.rounds) = (self.level + 1, 0);
            if is_stuck && !is_model {
                for (position, found, cost) in backlog.satisfied {
                    has_grown |=
                        self.add_instance(case, position, found.terms, cost, found.causes)?;
                }
            }
            if has_grown || is_stuck || self.level > last_level {
                return Ok(has_grown);
            }
        }
    }

    /// Opens the quantified atoms that hold in the case, and gives a witness to those that do not.
    fn explain_atoms(&mut self, case: &mut Case) -> Result<bool> {
        let known = self.stock.facts.len();
        for atom in case.terms.clone() {
            let is_universal = self.stock.normalizer.is_universal(self.theory, atom);
            if !is_universal && !is_equation_of_functions(self.theory, atom) {
                continue;
            }
            let (value, age) = (case.value(self.theory, atom), case.age(atom));
            if value != Some(Term::TRUE) && self.explained.insert((atom, false)) {
                let theorem = self.stock.normalizer.skolemize(self.theory, atom)?;
                self.stock.add_fact(self.theory, theorem, age, vec![atom]);
            }
            let is_closure = |&side: &Term| self.stock.normalizer.is_closure(self.theory, side);
            let says_more = is_universal || self.theory.args(atom).iter().any(is_closure);
            if says_more && value != Some(Term::FALSE) && self.explained.insert((atom, true)) {
                self.stock.open(self.theory, atom, Vec::new(), age)?;
            }
        }
        Ok(self.stock.facts.len() > known)
    }

    /// The clauses that hold in the case.
    fn active(&mut self, case: &mut Case) -> Vec<usize> {
        let mut positions: Vec<_> = (0..self.stock.universals.len()).collect();
        positions.retain(|&position| {
            let Universal { clause, open, .. } = &self.stock.universals[position];
            clause.guard.is_none_or(|guard| {
                !open.contains(&guard)
                    && case.depends_on(guard)
                    && case.value(self.theory, guard) != Some(Term::FALSE)
            })
        });
        positions
    }

    fn add_matches(
        &mut self,
        case: &mut Case,
        position: usize,
        backlog: &mut Backlog,
    ) -> Result<bool> {
        let universal = &self.stock.universals[position];
        let preferred = universal.triggers.preferred.iter().map(|trigger| (trigger, 1));
        let reserve = universal.triggers.reserve.iter().map(|trigger| (trigger, 1 + RESERVE_COST));
        let (mut candidates, mut unsplit, mut seen) =
            (Vec::new(), Vec::new(), FxHashSet::default());
        for (trigger, price) in preferred.chain(reserve) {
            let Some(horizon) = self.level.checked_sub(price) else {
                backlog.is_waiting = true;
                continue;
            };
            let steps = MATCHING_STEPS * u64::from(self.level);
            let (theory, steps_left) = (&mut *self.theory, steps);
            let mut matcher = Matcher {
                theory,
                case,
                universal,
                horizon,
                steps_left,
                found: Vec::new(),
                unsplit: Vec::new(),
                is_partial: false,
            };
            matcher.run(trigger);
            self.budget.spend(1 + steps - matcher.steps_left)?;
            backlog.is_waiting |= matcher.is_partial;
            unsplit.append(&mut matcher.unsplit);
            for found in matcher.found {
                let known = universal.instances.get(&found.terms);
                let values: Vec<_> =
                    found.terms.iter().map(|&it| case.class(self.theory, it)).collect();
                if !seen.insert(values)
                    || known.is_some_and(|&fact| case.is_live.get(fact) != Some(&false))
                {
                    continue;
                }
                self.budget.spend(universal.open.len() as u64)?;
                let cost = found.age + price;
                match case.truth_at(self.theory, universal, &found.terms) {
                    Some(true) if known.is_none() && !universal.is_definition => {
                        backlog.satisfied.push((position, found, cost))
                    }
                    truth => candidates.push((truth != Some(false), cost, found)),
                }
            }
        }
        candidates.sort_by_key(|(is_open, cost, _)| (*is_open, *cost));
        let quota = QUOTA + 2 * self.level as usize;
        backlog.is_waiting |= candidates.len() > quota;
        let mut has_grown = false;
        for (_, cost, found) in candidates.into_iter().take(quota) {
            has_grown |= self.add_instance(case, position, found.terms, cost, found.causes)?;
        }
        for term in unsplit {
            let cost = case.age(term) + 1 + RESERVE_COST;
            backlog.is_waiting |= cost > self.level;
            if cost <= self.level && self.split.insert(term) {
                let theorem = self.theory.infer(Rule::Exhaustive(term))?;
                self.stock.add_fact(self.theory, theorem, cost, vec![term]);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }

    /// Adds instances that no trigger asks for. Says whether it did, and whether every clause holds
    /// in the model that is made of the case.
    fn add_violations(&mut self, case: &mut Case, is_stuck: bool) -> Result<(bool, bool)> {
        let (mut found, mut doubted, mut is_model) = (Vec::new(), Vec::new(), !case.is_blind());
        for position in self.active(case) {
            let universal = &self.stock.universals[position];
            let is_due = is_stuck
                || universal.triggers.preferred.is_empty()
                || self.level >= LEVEL_OF_MODELS;
            if universal.is_definition || !is_due {
                continue;
            }
            let mut inspector = Inspector {
                theory: self.theory,
                case,
                normalizer: &mut self.stock.normalizer,
                eliminations: &mut self.eliminations,
                budget: self.budget,
            };
            let work = VIOLATION_WORK * if is_stuck { 20 } else { 1 };
            let violation = self.budget.limited(work, || inspector.violation(universal));
            self.budget.spend(1)?;
            is_model &= matches!(violation, Violation::None);
            if let Violation::At(choices) = violation {
                let mut choices =
                    choices.into_iter().filter(|it| !universal.instances.contains_key(it));
                let is_useful =
                    |terms: &Vec<Term>| case.truth_at(self.theory, universal, terms) != Some(true);
                found.extend(choices.find(is_useful).map(|terms| (position, terms)));
            }
            let is_arithmetic = universal.triggers.is_empty()
                && universal
                    .clause
                    .variables
                    .iter()
                    .all(|&it| crate::bounds::is_scalar(self.theory.type_of(it)));
            if !is_arithmetic
                || found.last().is_none_or(|(last, _)| *last != position)
                || self.level.is_multiple_of(8)
            {
                doubted.push(position);
            }
        }
        for position in doubted.into_iter().filter(|_| !is_model) {
            let universal = &self.stock.universals[position];
            self.budget.spend((TUPLES * universal.open.len() / 4 + case.terms.len()) as u64)?;
            let tuples = enumerate(self.theory, case, universal, TUPLES);
            found.extend(tuples.into_iter().map(|terms| (position, terms)));
        }
        let mut has_grown = false;
        for (position, terms) in found {
            let Universal { clause, generation, .. } = &self.stock.universals[position];
            let ages = self.theory.subterms(&terms).into_iter().map(|term| case.age(term));
            let (cost, guard) = (ages.fold(*generation, u32::max) + 1, clause.guard);
            has_grown |= self.add_instance(case, position, terms, cost, Vec::from_iter(guard))?;
        }
        Ok((has_grown, is_model))
    }

    /// An instance that is there already, but that the case did not depend on, counts from now on.
    fn add_instance(
        &mut self,
        case: &Case,
        position: usize,
        terms: Vec<Term>,
        cost: u32,
        causes: Vec<Term>,
    ) -> Result<bool> {
        let universal = &mut self.stock.universals[position];
        if let Some(&fact) = universal.instances.get(&terms) {
            let is_dormant = case.is_live.get(fact) == Some(&false);
            return Ok(is_dormant && !std::mem::take(&mut self.stock.facts[fact].causes).is_empty());
        }
        self.budget.spend(10 * universal.open.len() as u64)?;
        let bindings: Bindings =
            universal.clause.variables.iter().copied().zip(terms.clone()).collect();
        let theorem =
            self.theory.infer(Rule::Instantiate(universal.clause.theorem, bindings.into()))?;
        universal.instances.insert(terms, self.stock.facts.len());
        // A term of the solver's own making is met only after the facts have been looked at.
        let is_stated = |cause: &Term| self.stock.generations.contains_key(cause);
        let causes = causes.into_iter().filter(is_stated).collect();
        self.stock.add_fact(self.theory, theorem, cost, causes);
        Ok(true)
    }
}

pub fn is_equation_of_functions(theory: &Theory, term: Term) -> bool {
    theory.op(term) == Op::Equal
        && matches!(theory.shape(theory.type_of(theory.args(term)[0])), Shape::Arrow(_))
}
