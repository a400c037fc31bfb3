//! `ground_eval` and `enumerate`: proof by computation.

use super::Runner;
use super::goal::{Goal, Step};
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::sequent::{Sequent, name_of};
use certes_base::{Inspect, quantifiers};
use certes_kernel::{Term, Theorem, Type};
use certes_refute::evaluate_in_stages;
use std::rc::Rc;

/// What the kernel burns on a slow machine.
const FUEL_PER_SECOND: f64 = 4e7;
/// One step of the kernel holds all its terms, so a longer evaluation goes in stages.
const MAX_FUEL: u64 = 20_000_000;
/// What a hypothesis gets to rule a case out, before the next variable is split.
const PRUNING_FUEL: u64 = 20_000;
const MAX_CASES: usize = 20_000;

impl Prover<'_> {
    /// Closes a goal of which one closed literal evaluates to true.
    pub fn prove_by_evaluation(&mut self, goal: &Sequent) -> Option<Rc<Proof>> {
        let theorem =
            [PRUNING_FUEL, MAX_FUEL].into_iter().find_map(|fuel| true_literal(self, goal, fuel))?;
        Some(Proof::leaf(goal, Reason::Simplification, vec![Fact::Theorem(theorem)]))
    }

    /// The same, for an evaluation that is too long for one step.
    pub fn prove_in_stages(&mut self, goal: &Sequent) -> Option<Rc<Proof>> {
        let theorem = goal.literals.iter().find_map(|literal| {
            let (atom, truth) = (literal.atom(), literal.is_positive());
            self.theory
                .is_closed(atom)
                .then(|| evaluate_in_stages(self.theory, atom, truth, self.budget))?
        });
        let theorem = theorem.or_else(|| true_literal(self, goal, 5 * MAX_FUEL))?;
        Some(Proof::leaf(goal, Reason::Simplification, vec![Fact::Theorem(theorem)]))
    }
}

fn true_literal(prover: &mut Prover, goal: &Sequent, fuel: u64) -> Option<Theorem> {
    // The kernel cannot be interrupted, so it gets no more fuel than it can burn before the timeout.
    let fuel = fuel.min((prover.budget.time_left().as_secs_f64() * FUEL_PER_SECOND) as u64);
    goal.literals.iter().find_map(|literal| {
        let (value, theorem) = prover.computed(literal.atom(), fuel)?;
        (value == Term::from_bool(literal.is_positive())).then_some(theorem)
    })
}

impl Runner<'_, '_> {
    /// The variable of that name, if the goal still has it.
    pub(super) fn variable(&self, goal: &Goal, name: &str) -> Option<Term> {
        let theory = &*self.prover.theory;
        theory.variables(&goal.atoms()).into_iter().find(|&it| name_of(theory, it) == name)
    }

    /// A goal for each value of a variable; none if a hypothesis already rules the goal out.
    pub(super) fn enumerate(&mut self, goal: &Goal, name: &str) -> Result<Step, String> {
        let mut sequent = goal.sequent(self.prover.theory);
        sequent.literals.pop();
        if let Some(theorem) = true_literal(self.prover, &sequent, PRUNING_FUEL) {
            let facts = vec![Fact::Theorem(theorem)];
            return Ok(goal.step(self.prover.theory, Reason::Simplification, facts, Vec::new()));
        }
        let Some(variable) = self.variable(goal, name) else { return Ok(self.unchanged(goal)) };
        let values = self.values(self.prover.theory.type_of(variable));
        let values = values.ok_or_else(|| format!("finds too many values of `{name}`"))?;
        let (mut cases, mut facts) = (Vec::new(), Vec::new());
        for value in values {
            self.prover.budget.spend(50).map_err(|_| "runs out of time")?;
            cases.push(goal.at(self.prover.theory, variable, value));
            facts.extend(self.replaced(goal, variable, value).1);
        }
        Ok(goal.step(self.prover.theory, Reason::Cases(variable), facts, cases))
    }

    /// Whether the goal's variables have few values between them.
    pub(super) fn is_finite(&mut self, goal: &Goal) -> bool {
        let variables = self.prover.theory.variables(&goal.atoms());
        let count = variables.into_iter().try_fold(1, |count: usize, variable| {
            let values = self.values(self.prover.theory.type_of(variable))?;
            Some(count * values.len()).filter(|&count| count <= MAX_CASES)
        });
        count.is_some()
    }

    fn values(&mut self, ty: Type) -> Option<Vec<Term>> {
        quantifiers::values(self.prover.theory, ty, MAX_CASES)
    }
}
