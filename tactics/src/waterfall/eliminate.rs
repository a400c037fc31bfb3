//! Destructor elimination: trades terms that take a value apart for variables that build it.

use super::{Effort, Step, Verdict};
use crate::proof::{Fact, Reason, Reduction, Subgoal};
use crate::prover::Prover;
use crate::rules::Elimination;
use crate::sequent::{Sequent, instantiate, name_of, replace_in};
use certes_base::{Build, Inspect, replace};
use certes_kernel::{Op, Substitution};

pub(super) struct EliminateDestructors;

impl Step for EliminateDestructors {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        let is_allowed = !effort.steering.skips_elimination && !effort.is_frozen;
        let Some(effort) = effort.retry().filter(|_| is_allowed) else {
            return Verdict::Pass;
        };
        match prover.eliminate_selectors(goal) {
            Some(reduction) => prover.commit(goal, reduction, effort),
            None => Verdict::or_pass(
                prover
                    .eliminate_by_rule(goal)
                    .and_then(|reduction| prover.solve_all(goal, reduction, effort)),
            ),
        }
    }
}

impl Prover<'_> {
    /// Names the fields of a term whose constructor is assumed.
    fn eliminate_selectors(&mut self, goal: &Sequent) -> Option<Reduction> {
        let subterms = self.theory.subterms(&goal.atoms());
        let (position, (constructor, term)) =
            goal.literals.iter().enumerate().find_map(|(position, &literal)| {
                let (constructor, term) = self.built_by(!literal)?;
                let selects = |&other: &_| {
                    matches!(self.theory.op(other), Op::Select(..))
                        && self.theory.args(other) == [term]
                };
                subterms.iter().any(selects).then_some((position, (constructor, term)))
            })?;
        let mut rest = goal.clone();
        rest.literals.remove(position);
        let subgoal = self.constructor_case(&rest, term, constructor);
        Some(Reduction {
            reason: Reason::Elimination(term),
            facts: Vec::new(),
            subgoals: vec![subgoal],
        })
    }

    fn eliminate_by_rule(&mut self, goal: &Sequent) -> Option<Reduction> {
        for term in self.theory.subterms(&goal.atoms()) {
            for rule in self.learned.rules.eliminations.candidates(self.theory, term) {
                let instance = rule
                    .destructors
                    .iter()
                    .find_map(|&destructor| self.instance_of(destructor, term));
                let on_variable = |instance: &Substitution| {
                    instance
                        .terms
                        .get(&rule.variable)
                        .is_some_and(|&value| self.theory.is_variable(value))
                };
                if let Some(instance) = instance
                    .filter(|instance| self.is_enabled(&rule.lemma) && on_variable(instance))
                {
                    return Some(self.elimination(goal, &rule, instance));
                }
            }
        }
        None
    }

    /// A goal for each condition that may fail, and one in which the variable is built anew.
    fn elimination(
        &mut self,
        goal: &Sequent,
        rule: &Elimination,
        instance: Substitution,
    ) -> Reduction {
        let conditions = instantiate(self.theory, &rule.conditions, &instance);
        let variable = self.theory.instance(rule.variable, &instance);
        let destructors: Vec<_> =
            rule.destructors.iter().map(|&term| self.theory.instance(term, &instance)).collect();
        let (mut names, hint) =
            (goal.names(self.theory), name_of(self.theory, variable).to_string());
        let mut pairs = Vec::new();
        for &destructor in &destructors {
            pairs.push((
                destructor,
                names.fresh(self.theory, &hint, self.theory.type_of(destructor)),
            ));
        }
        let (restrictions, mut facts) = self.restrictions(&destructors);
        let constructed = self.theory.instance(rule.constructed, &instance);
        let constructed = replace(self.theory, constructed, &mut pairs.iter().copied().collect());
        let equation = self.theory.equal(variable, constructed);
        let mut literals: Vec<_> =
            conditions.iter().map(|&condition| !condition).chain(restrictions).collect();
        literals.extend(&goal.literals);
        let built = goal
            .with(replace_in(self.theory, &literals, &pairs))
            .assuming(self.theory.literal(equation));
        let mut subgoals: Vec<Subgoal> =
            conditions.iter().map(|&condition| goal.assuming(!condition).into()).collect();
        subgoals.push(Subgoal {
            goal: built,
            bindings: pairs.into_iter().map(|(term, variable)| (variable, term)).collect(),
        });
        facts.push(Fact::Instance(rule.lemma.clone(), instance));
        Reduction { reason: Reason::Elimination(variable), facts, subgoals }
    }
}
