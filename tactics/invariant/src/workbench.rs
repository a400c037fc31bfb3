//! The tools that every part of the search works with.

use crate::finite_maps::Views;
use certes_base::Budget;
use certes_kernel::{Term, Theory};
use certes_refute::{Program, Stop, Tester, Value};
use certes_unroll::Normalizer;
use rustc_hash::FxHashSet;

/// How many calls one evaluation may take.
const FUEL: u64 = 20_000;

pub struct Workbench<'a> {
    pub theory: &'a mut Theory,
    pub budget: &'a Budget,
    pub normalizer: Normalizer<'a>,
    pub tester: Tester,
    pub rng: fastrand::Rng,
    /// The equations that have been guessed as lemmas, as their obligations have them.
    pub guessed: FxHashSet<Term>,
    pub views: Views,
    /// Whether the goal or a supplied invariant has a quantifier.
    pub is_quantified: bool,
}

impl<'a> Workbench<'a> {
    pub fn new(theory: &'a mut Theory, budget: &'a Budget) -> Self {
        let (normalizer, rng) = (Normalizer::new(&[], budget), fastrand::Rng::with_seed(1));
        Self {
            theory,
            budget,
            normalizer,
            tester: Tester::new(),
            rng,
            guessed: FxHashSet::default(),
            views: Views::default(),
            is_quantified: false,
        }
    }

    /// The term itself once the budget is spent.
    pub fn normal(&mut self, term: Term) -> Term {
        let normal = self.budget.unmetered(|| self.normalizer.normal(self.theory, term));
        normal.unwrap_or(term)
    }

    pub fn compile(&mut self, term: Term, variables: &[Term]) -> Program {
        self.spend(20);
        self.tester.evaluator.compile(self.theory, term, variables)
    }

    pub fn compile_all(&mut self, terms: &[Term], variables: &[Term]) -> Vec<Program> {
        terms.iter().map(|&term| self.compile(term, variables)).collect()
    }

    pub fn run(&mut self, program: &Program, values: &[Value]) -> Result<Value, Stop> {
        self.spend(1 + values.len() as u64 / 4);
        self.tester.evaluator.run(program, values, FUEL, self.budget)
    }

    pub fn run_all(&mut self, programs: &[Program], values: &[Value]) -> Option<Vec<Value>> {
        programs.iter().map(|program| self.run(program, values).ok()).collect()
    }

    /// None where the formula has no value, as on a field of the wrong constructor.
    pub fn truth(&mut self, program: &Program, values: &[Value]) -> Option<bool> {
        self.run(program, values).ok().map(|value| value.is_true())
    }

    /// The smallest value of a term's type.
    pub fn least(&mut self, term: Term) -> Value {
        let ty = self.theory.type_of(term);
        let sort = self.tester.evaluator.sort(self.theory, ty);
        let smallest = self.tester.evaluator.small_values(sort, 1).pop();
        smallest.unwrap_or_else(|| {
            certes_refute::Generator::new(0).random(&self.tester.evaluator, sort, 0)
        })
    }

    /// Charges for work that is done. Loops ask the budget whether to go on.
    pub fn spend(&self, work: u64) {
        let _ = self.budget.spend(work);
    }
}
