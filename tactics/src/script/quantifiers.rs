//! `[%witness]`, `[%instantiate]`, `[%fix]` and `[%obtain]`.

use super::Runner;
use super::goal::{Assumption, Goal, Step, conjuncts};
use crate::opening::Opener;
use crate::proof::{Fact, Reason};
use crate::sequent::name_of;
use certes_base::quantifiers::Opening;
use certes_base::{Inspect, show_type};
use certes_kernel::{Term, Theory};

impl Runner<'_, '_> {
    pub(super) fn open(
        &mut self,
        goal: &Goal,
        opening: Opening,
        call: Term,
    ) -> Result<Step, String> {
        let mut subgoal = self.intros(goal);
        let is_new = matches!(opening, Opening::Fix | Opening::Obtain);
        let call = if is_new { call } else { goal.term(self.prover.theory, call) };
        let values = self.prover.theory.arguments(call);
        if is_new {
            let name = name_of(self.prover.theory, values[0]);
            if self.variable(goal, name).is_some() || goal.aliases.contains_key(&values[0]) {
                return Err(format!("needs a new name, and `{name}` is in use"));
            }
        }
        let theory = &mut *self.prover.theory;
        let mut opener = Opener::new(theory, opening);
        let is_done = match opening {
            Opening::Instantiate => instantiate(&mut opener, &mut subgoal, &values),
            Opening::Obtain => subgoal.hypotheses.iter_mut().any(|hypothesis| {
                let opened = opener.literal(hypothesis.literal, true, &values);
                opened.map(|literal| *hypothesis = Assumption::from(literal)).is_some()
            }),
            _ => subgoal.conclusions.iter_mut().any(|conclusion| {
                opener.literal(*conclusion, false, &values).map(|it| *conclusion = it).is_some()
            }),
        };
        let Opener { facts, bindings, .. } = opener;
        if !is_done {
            return Err(missing(theory, opening, &values));
        }
        let step = goal.step(
            theory,
            Reason::Hints,
            facts.into_iter().map(Fact::Theorem).collect(),
            Vec::new(),
        );
        Ok(Step { subgoals: vec![(subgoal, bindings)], ..step })
    }
}

fn missing(theory: &Theory, opening: Opening, values: &[Term]) -> String {
    let types: Vec<_> = values.iter().map(|&it| show_type(theory, theory.type_of(it))).collect();
    let (quantifier, side) = match opening {
        Opening::Witness => ("exists", "conclusions"),
        Opening::Fix => ("forall", "conclusions"),
        Opening::Obtain => ("exists", "hypotheses"),
        _ => ("forall", "hypotheses"),
    };
    format!("finds no `{quantifier}` over {} among the {side}", types.join(", then "))
}

/// Adds what the instances say, and keeps the hypotheses for further ones.
fn instantiate(opener: &mut Opener, goal: &mut Goal, values: &[Term]) -> bool {
    let (mut instances, mut is_done) = (Vec::new(), false);
    for hypothesis in &goal.hypotheses {
        let Some(opened) = opener.literal(hypothesis.literal, true, values) else { continue };
        let mut known = conjuncts(opener.theory, hypothesis.literal);
        known.extend(goal.hypotheses.iter().map(|it| it.literal));
        let parts = conjuncts(opener.theory, opened).into_iter();
        instances.extend(parts.filter(|part| !known.contains(part)).map(Assumption::from));
        is_done = true;
    }
    goal.hypotheses.splice(..0, instances);
    is_done
}
