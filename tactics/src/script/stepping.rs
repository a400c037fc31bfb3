//! One tactic at a time, for those who write a script. Nothing is certified.

use super::goal::Goal;
use super::plan::{Reading, Task};
use super::{ROUNDS, Runner};
use crate::proof::Fact;
use crate::{Knowledge, prover::Prover};
use certes_advice::Adviser;
use certes_advice::stepping::{Tactics, walk};
use certes_base::{Budget, Script, Strategy};
use certes_kernel::{Function, Theory};

/// The goals that come to the [marker](certes_advice::stepping::MARKER) in a goal's script, or why
/// the script stops before it. With a theorem's predicate, what that does as a rule to each.
pub fn goals_at_marker(
    theory: &mut Theory,
    knowledge: &Knowledge,
    stated: &certes_base::Goal,
    rule: Option<Function>,
    budget: &Budget,
) -> Result<Vec<String>, String> {
    let Strategy::Script(script) = &stated.hints.strategy else { return Ok(Vec::new()) };
    let prover = &mut Prover::new(theory, knowledge, &stated.hints, budget);
    let mut goal =
        Goal { conclusions: vec![prover.theory.literal(stated.claim)], ..Goal::default() };
    let mut runner =
        Runner { prover, failures: Default::default(), cited: Vec::new(), stuck: None };
    for &call in &stated.hints.apply {
        goal = runner.step(&goal, &Script::Use(call), &[]).map_or(goal, |mut it| it.remove(0));
    }
    let goals = walk(&mut runner, goal, script)?;
    let describe = |goal: Goal| match rule {
        Some(rule) => runner.effect(stated, &goal, rule),
        None => goal.show(runner.prover.theory),
    };
    Ok(goals.into_iter().map(describe).collect())
}

impl Tactics for Runner<'_, '_> {
    type Goal = Goal;

    fn step(
        &mut self,
        goal: &Goal,
        tactic: &Script,
        branches: &[Script],
    ) -> Result<Vec<Goal>, String> {
        use Script::*;
        let step = match tactic {
            Auto | Induct(_) | Decide | Nonlinear | Unroll(_) | GroundEval => {
                let mut task = Task::alone(goal.clone(), tactic);
                let is_closed = (0..ROUNDS).any(|round| self.solve(&mut task, round).is_some());
                return Ok(if is_closed { Vec::new() } else { vec![goal.clone()] });
            }
            Enumerate(names) if names.len() > 1 => {
                let (first, others) = (Enumerate(names[..1].into()), Enumerate(names[1..].into()));
                let goals = self.step(goal, &first, &[])?.into_iter();
                let goals = goals.map(|goal| self.step(&goal, &others, &[]));
                return Ok(goals.collect::<Result<Vec<_>, _>>()?.concat());
            }
            Enumerate(names) => self.enumerate(goal, names.first().ok_or("needs a variable")?),
            Induction(induction) => self.induction(goal, &induction.scheme, 0, branches),
            _ => self.apply(goal, tactic, Reading::Literal, branches.len() > 1),
        };
        Ok(step?.subgoals.into_iter().map(|(goal, _)| goal).collect())
    }

    fn is_same(&self, first: &Goal, second: &Goal) -> bool {
        first.atoms() == second.atoms() && first.conclusions == second.conclusions
    }
}

impl Runner<'_, '_> {
    fn effect(&mut self, stated: &certes_base::Goal, goal: &Goal, rule: Function) -> String {
        if !self.prover.context.cited.contains_key(&rule) {
            return format!(
                "{} is no theorem before this goal",
                self.prover.theory.function(rule).name
            );
        }
        let step = self.simplify(goal, None, false, false);
        let (name, mut rules) =
            (&self.prover.theory.function(rule).name, self.prover.learned.rules.rewrites.entries());
        rules.retain(|rewrite| rewrite.lemma.predicate == Some(rule));
        let fires =
            |it: &Fact| matches!(it, Fact::Instance(lemma, _) if lemma.predicate == Some(rule));
        let simple = match step.subgoals.first() {
            _ if step.facts.iter().any(fires) => {
                return format!("the rule {name} fires when this goal is simplified");
            }
            _ if rules.is_empty() => {
                return format!(
                    "{name} is no rewrite rule: mark it [@@rw], or cite it with [%use]"
                );
            }
            None => return format!("this goal simplifies to true without {name}"),
            Some((simple, _)) => simple.sequent(self.prover.theory).literals,
        };
        let rules: Vec<_> = rules.iter().map(|rule| self.prover.outline(rule)).collect();
        let mut adviser = Adviser::new(self.prover.theory, stated);
        rules.iter().map(|rule| adviser.why_not(rule, &simple)).collect::<Vec<_>>().join("\n")
    }
}
