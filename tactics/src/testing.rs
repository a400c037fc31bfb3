//! Running conjectures on test data, which filters every heuristic step.

use crate::prover::Prover;
use certes_base::Build;
use certes_kernel::{Literal, Term};
use certes_refute::{Generator, Program, Tester, Value};
use rustc_hash::FxHashMap;

const TESTS: u32 = 120;
/// As many as a mask has bits for.
pub(crate) const SAMPLES: usize = 48;
const SAMPLE_FUEL: u64 = 500;

#[derive(Default)]
pub(crate) struct Testing {
    pub tester: Tester,
    plausible: FxHashMap<Vec<Literal>, bool>,
}

/// What a term comes to on each sample; none where that takes too long.
pub(crate) type Column = Vec<Option<Value>>;

impl Prover<'_> {
    /// Whether no test falsifies the clause.
    pub fn is_plausible(&mut self, clause: &[Literal]) -> bool {
        if let Some(&known) = self.caches.testing.plausible.get(clause) {
            return known;
        }
        let claim = self.theory.disjunction(clause);
        let tests = TESTS * clause.len().clamp(1, 4) as u32;
        let plausible =
            self.caches.testing.tester.falsify(self.theory, claim, tests, self.budget).is_none();
        if self.budget.is_exhausted() {
            return false;
        }
        self.caches.testing.plausible.insert(clause.to_vec(), plausible);
        plausible
    }

    /// Like [`Self::is_plausible`], but tests know nothing of axioms, so a clause about opaque
    /// functions gets the benefit of the doubt.
    pub fn may_hold(&mut self, clause: &[Literal]) -> bool {
        self.is_plausible(clause) || self.is_opaque(clause)
    }

    pub fn is_opaque(&self, clause: &[Literal]) -> bool {
        let functions =
            certes_base::Inspect::reachable_functions(self.theory, &crate::sequent::atoms(clause));
        functions.into_iter().any(|function| self.theory.definition(function).is_none())
    }

    /// A column of small values for each variable.
    pub fn samples(&mut self, variables: &[Term]) -> Vec<Column> {
        let evaluator = &mut self.caches.testing.tester.evaluator;
        let sorts: Vec<_> = variables
            .iter()
            .map(|&variable| evaluator.sort(self.theory, self.theory.type_of(variable)))
            .collect();
        let (mut generator, mut columns) =
            (Generator::new(1), vec![Column::new(); variables.len()]);
        for sample in 0..SAMPLES {
            generator.forget();
            let size = [3, 5, 2, 4, 6, 2, 3, 7][sample % 8];
            for (column, &sort) in columns.iter_mut().zip(&sorts) {
                column.push(Some(generator.random(evaluator, sort, size)));
            }
        }
        columns
    }

    pub fn compile(&mut self, term: Term, variables: &[Term]) -> Program {
        self.caches.testing.tester.evaluator.compile(self.theory, term, variables)
    }

    pub fn run_on(
        &mut self,
        program: &Program,
        inputs: &[&Column],
        sample: usize,
    ) -> Option<Value> {
        let arguments: Option<Vec<_>> =
            inputs.iter().map(|column| column[sample].clone()).collect();
        self.budget.spend(1).ok()?;
        let evaluator = &mut self.caches.testing.tester.evaluator;
        evaluator.set_picks(Some(0));
        evaluator.run(program, &arguments?, SAMPLE_FUEL, self.budget).ok()
    }

    /// A term that keeps running out of fuel is not tried on the rest.
    pub fn column(&mut self, program: &Program, inputs: &[&Column]) -> Column {
        let (mut column, mut failures) = (Column::new(), 0);
        while column.len() < SAMPLES && failures < 4 + column.len() / 2 {
            column.push(self.run_on(program, inputs, column.len()));
            failures += usize::from(column.last() == Some(&None));
        }
        column.resize(SAMPLES, None);
        column
    }
}
