//! A second solver that reads words as integers in a range, for when the bits prove stubborn. Order
//! and sums on wide words take a SAT solver long and the simplex no time.

use super::{View, Words};
use crate::Failure;
use crate::proof::{ClauseId, Justification};
use crate::sat::Signed;
use crate::solver::Solver;
use certes_base::{Budget, Build};
use certes_kernel::{Literal, Theory};

/// Up to this much work the integers get half as much as the bits, and from then on an eighth.
const EARLY: u64 = 400_000;
/// A shorter turn would go into starting it.
const SHORTEST_TURN: u64 = 20_000;

#[derive(Default)]
pub(super) struct Integers {
    solver: Option<Box<Solver>>,
    /// How many clauses of the log have been looked at.
    seen: usize,
    /// The assumptions with which it gave up, unless it has been told more since.
    beaten_by: Option<Vec<Literal>>,
    spent: u64,
}

impl Solver {
    /// Gives the integers a turn, if one is due after the bits have `spent` so much. What they prove
    /// becomes a clause. There must be no decision.
    pub(super) fn try_integers(
        &mut self,
        theory: &mut Theory,
        assumptions: &[Signed],
        spent: u64,
        budget: &Budget,
    ) {
        let earned = spent.min(EARLY) / 2 + spent.saturating_sub(EARLY) / 8;
        let turn = (earned + SHORTEST_TURN).saturating_sub(self.words.integers.spent);
        if turn < SHORTEST_TURN.max(self.words.integers.spent / 4) {
            return;
        }
        let inputs = self.new_inputs(theory);
        let assumptions: Vec<_> = assumptions.iter().map(|&it| self.sat.literal(it)).collect();
        let integers = &mut self.words.integers;
        if inputs.is_empty() && integers.beaten_by.as_ref() == Some(&assumptions) {
            return;
        }
        let solver =
            integers.solver.get_or_insert_with(|| Box::new(Self::with_words_as_integers()));
        inputs.into_iter().for_each(|input| solver.deny(theory, !input));
        let before = budget.work_left();
        let outcome = budget.limited(turn, || solver.solve(theory, &assumptions, budget));
        integers.spent += before - budget.work_left();
        integers.beaten_by = matches!(outcome, Err(Failure::Incomplete)).then_some(assumptions);
        if let Ok(theorem) = outcome.and_then(|it| solver.certify(theory, &it, budget)) {
            let mut clause: Vec<_> =
                theory.clause(theorem).iter().map(|&it| self.signed(it)).collect();
            self.add_lemma(&mut clause, Justification::Theorem(theorem));
        }
    }

    fn with_words_as_integers() -> Self {
        Self { words: Words { view: View::Integers, ..Words::default() }, ..Self::new() }
    }

    /// The facts and denials since the last call, each as one literal.
    fn new_inputs(&mut self, theory: &mut Theory) -> Vec<Literal> {
        let (log, mut inputs) = (&self.sat.log, Vec::new());
        for id in (self.words.integers.seen..log.len()).map(ClauseId::new) {
            if matches!(log.justification(id), Justification::Denied | Justification::Fact(_)) {
                let clause: Vec<_> =
                    log.literals(id).iter().map(|&it| self.sat.literal(it)).collect();
                let disjunction = theory.disjunction(&clause);
                inputs.push(theory.literal(disjunction));
            }
        }
        self.words.integers.seen = log.len();
        inputs
    }
}
