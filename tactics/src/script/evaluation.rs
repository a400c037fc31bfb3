//! `ground_eval` and `enumerate`: proof by computation.

use super::Runner;
use super::engines::Verdict;
use super::goal::{Goal, Step};
use crate::proof::{Fact, Proof, Reason};
use crate::recursion::is_recursive_type;
use crate::sequent::{Sequent, name_of, sides};
use certes_base::{Build, Inspect, with_fuel};
use certes_kernel::{Literal, Op, Rule, Term, Theorem, Type};
use std::rc::Rc;

/// The kernel cannot be interrupted, so it gets the fuel that it surely burns in the time left.
const FUEL_PER_SECOND: f64 = 4e7;
/// The checker's default allowance. A longer evaluation would be refused, and only fill the memory.
const MAX_FUEL: u64 = 100_000_000;
/// What a hypothesis gets to rule a case out, before the next variable is split.
const PRUNING_FUEL: u64 = 20_000;
const MAX_CASES: usize = 20_000;

impl Runner<'_, '_> {
    /// Closes a goal of which one closed literal evaluates to true.
    pub(super) fn evaluate(&mut self, goal: &Sequent) -> Verdict<Rc<Proof>> {
        let fuel = (self.prover.budget.time_left().as_secs_f64() * FUEL_PER_SECOND) as u64;
        let fuel = fuel.min(MAX_FUEL);
        let theorem =
            self.true_literal(goal, PRUNING_FUEL).or_else(|| self.true_literal(goal, fuel));
        let leaf =
            |theorem| Proof::leaf(goal, Reason::Simplification, vec![Fact::Theorem(theorem)]);
        theorem.map(leaf).map_or(Verdict::Never, Verdict::Proved)
    }

    fn true_literal(&mut self, goal: &Sequent, fuel: u64) -> Option<Theorem> {
        goal.literals.iter().find_map(|&literal| self.computed(literal, fuel))
    }

    fn computed(&mut self, literal: Literal, fuel: u64) -> Option<Theorem> {
        let (theory, term) = (&mut *self.prover.theory, literal.atom());
        if !theory.is_closed(term) {
            return None;
        }
        let (computed, spent) = with_fuel(theory, fuel, |theory| {
            let before = theory.fuel();
            (theory.infer(Rule::Compute { term, equations: Vec::new() }), before - theory.fuel())
        });
        // A result that has been paid for is kept, even where that was the last of the work.
        let _ = self.prover.budget.spend(spent / 4);
        let theorem = computed.ok()?;
        let (_, value) = sides(theory, theory.clause(theorem)[0].atom())?;
        (value == Term::from_bool(literal.is_positive())).then_some(theorem)
    }

    /// The variable of that name, if the goal still has it.
    pub(super) fn variable(&self, goal: &Goal, name: &str) -> Option<Term> {
        let theory = &*self.prover.theory;
        theory.variables(&goal.atoms()).into_iter().find(|&it| name_of(theory, it) == name)
    }

    /// A goal for each value of a variable; none if a hypothesis already rules the goal out.
    pub(super) fn enumerate(&mut self, goal: &Goal, name: &str) -> Result<Step, String> {
        let mut sequent = goal.sequent(self.prover.theory);
        sequent.literals.pop();
        if let Some(theorem) = self.true_literal(&sequent, PRUNING_FUEL) {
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

    /// All the values of a finite type.
    fn values(&mut self, ty: Type) -> Option<Vec<Term>> {
        if ty == Type::BOOL {
            return Some(vec![Term::TRUE, Term::FALSE]);
        }
        let constructors = self.prover.theory.constructors(ty);
        if constructors.is_empty() || is_recursive_type(self.prover.theory, ty) {
            return None;
        }
        let mut all = Vec::new();
        for constructor in constructors {
            let mut tuples = vec![Vec::new()];
            for field in self.prover.theory.field_types(constructor, ty).ok()? {
                let values = self.values(field)?;
                if all.len() + tuples.len() * values.len() > MAX_CASES {
                    return None;
                }
                let extend = |tuple: &Vec<Term>| {
                    values.iter().map(|&value| [&tuple[..], &[value]].concat()).collect::<Vec<_>>()
                };
                tuples = tuples.iter().flat_map(extend).collect();
            }
            let theory = &mut *self.prover.theory;
            all.extend(
                tuples.iter().map(|args| theory.build(Op::Construct(constructor), args, ty)),
            );
        }
        Some(all)
    }
}
