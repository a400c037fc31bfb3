//! The tactics that cite lemmas, take cases and move formulas about.

use super::goal::{Assumption, Goal, Step, conjuncts, implication};
use super::kinds::reshapes;
use super::plan::Reading;
use super::{Runner, describe};
use crate::proof::{Fact, Reason};
use crate::sequent::{atoms, name_of, signed};
use crate::simplify::{MAX_MATCHES, Terms};
use certes_base::quantifiers::Opening;
use certes_base::{Build, Inspect, Script, replace};
use certes_kernel::{Bindings, Literal, Op, Term};
use std::sync::Arc;

/// The variable that stands for a selector, `[? at ...]`.
const HOLE: &str = "?";

impl Runner<'_, '_> {
    /// What a tactic that does not search makes of a goal, or why it does not apply. With `split`,
    /// the script expects several goals.
    pub(super) fn apply(
        &mut self,
        goal: &Goal,
        tactic: &Script,
        reading: Reading,
        split: bool,
    ) -> Result<Step, String> {
        let loose = reading == Reading::Loose;
        let subgoals = match tactic {
            Script::Use(call) => {
                return match Opening::of_call(self.prover.theory, *call) {
                    Some(opening) => self.open(goal, opening, *call),
                    None => self.cite(goal, *call),
                };
            }
            Script::Rewrite(call) if loose => return self.cite(goal, *call),
            Script::Rewrite(call) => return self.rewrite(goal, *call),
            Script::Cases(cases) => return Ok(self.cases(goal, cases, loose)),
            Script::Subgoal(claim) => return Ok(self.cut(goal, *claim, false)),
            Script::ExpandCall(call) => {
                let call = goal.term(self.prover.theory, *call);
                return self.expand(goal, &[call], loose);
            }
            Script::ExpandFunction { name, index, all } => {
                let calls = self.calls_of(goal, name);
                let chosen = if *all || loose {
                    &calls[..]
                } else {
                    calls.get(*index..=*index).unwrap_or(&[])
                };
                return self.expand(goal, chosen, loose);
            }
            Script::Generalize(term, name) => return self.generalize(goal, *term, name, loose),
            Script::Simplify { rules, .. } if loose => {
                let lemmas =
                    rules.iter().flatten().filter_map(|rule| self.prover.context.cited.get(rule));
                lemmas.cloned().collect::<Vec<_>>().iter().for_each(|lemma| self.remember(lemma));
                vec![goal.clone()]
            }
            _ if loose && reshapes(tactic) => vec![goal.clone()],
            Script::Simplify { rules, only } => {
                return Ok(self.simplify(goal, rules.as_deref(), *only, split));
            }
            Script::LightSimplify => return Ok(self.simplify(goal, Some(&[]), true, false)),
            Script::Normalize(term) => return Ok(self.normalize(goal, *term)),
            Script::Replace(term) => return self.substitute(goal, *term),
            Script::LiftIfs => return Ok(self.lift_ifs(goal)),
            Script::Intros => vec![self.intros(goal)],
            Script::Unintros => vec![self.unintros(goal)],
            Script::SplitAnd => self.split_and(goal).ok_or("finds no conjunction to prove")?,
            Script::OrLeft | Script::OrRight => {
                let chosen = self.disjunct(goal, matches!(tactic, Script::OrLeft));
                vec![chosen.ok_or("finds no disjunction to prove")?]
            }
            Script::Swap(position) | Script::Drop(position) => {
                let moved = moved(goal, *position, matches!(tactic, Script::Swap(_)));
                vec![moved.ok_or_else(|| format!("finds no formula at {position}"))?]
            }
            _ => return Err("fails".into()),
        };
        Ok(goal.step(self.prover.theory, Reason::Hints, Vec::new(), subgoals))
    }

    pub(super) fn name(&self, tactic: &Script) -> &'static str {
        let Script::Use(call) = tactic else { return describe::name(tactic) };
        Opening::of_call(self.prover.theory, *call).map_or(describe::name(tactic), Opening::name)
    }

    pub(super) fn unchanged(&self, goal: &Goal) -> Step {
        goal.step(self.prover.theory, Reason::Hints, Vec::new(), vec![goal.clone()])
    }

    fn remember(&mut self, lemma: &Arc<crate::rules::Lemma>) {
        if !self.cited.iter().any(|known| Arc::ptr_eq(known, lemma)) {
            self.cited.push(lemma.clone());
        }
    }

    /// The instances that a call of a theorem stands for. Missing arguments come from the goal.
    pub(super) fn instances(&mut self, goal: &Goal, call: Term) -> Result<Vec<Fact>, String> {
        let call = goal.term(self.prover.theory, call);
        let Some(Fact::Instance(lemma, mut given)) = self.prover.citation(call) else {
            return Err("cites a claim that is not a theorem".into());
        };
        self.remember(&lemma);
        let theory = &*self.prover.theory;
        given.terms.retain(|_, value| {
            theory.variables(&[*value]).iter().all(|&it| name_of(theory, it) != HOLE)
        });
        let mut instances = Vec::new();
        let variables = self.prover.theory.variables(&atoms(&lemma.clause));
        if variables.iter().any(|variable| !given.terms.contains_key(variable)) {
            let roots = self.opened(goal.atoms());
            let mut terms = Terms::under(self.prover.theory, &roots);
            terms.deny(self.prover.theory, &goal.sequent(self.prover.theory).literals);
            for trigger in self.prover.installer().triggers(&lemma.clause) {
                instances.extend(terms.matches(
                    self.prover.theory,
                    &trigger,
                    given.clone(),
                    MAX_MATCHES,
                ));
            }
        }
        instances.dedup();
        instances.extend(instances.is_empty().then_some(given));
        Ok(instances.into_iter().map(|instance| Fact::Instance(lemma.clone(), instance)).collect())
    }

    fn cite(&mut self, goal: &Goal, call: Term) -> Result<Step, String> {
        let facts = self.instances(goal, call)?;
        let theory = &mut *self.prover.theory;
        let subgoal = facts.iter().fold(goal.clone(), |goal, fact| goal.citing(theory, fact));
        Ok(goal.step(theory, Reason::Hints, facts, vec![subgoal]))
    }

    /// With `exclusive`, each case also denies those before it.
    fn cases(&mut self, goal: &Goal, cases: &[Term], exclusive: bool) -> Step {
        let theory = &mut *self.prover.theory;
        let cases: Vec<_> = cases.iter().map(|&case| goal.term(theory, case)).collect();
        let (mut subgoals, mut rest) = (Vec::new(), goal.clone());
        for &case in &cases {
            subgoals.push(if exclusive { &rest } else { goal }.assuming(theory.literal(case)));
            rest = rest.assuming(!theory.literal(case));
        }
        subgoals.push(rest);
        let reason = Reason::Cases(theory.or(&cases));
        goal.step(theory, reason, Vec::new(), subgoals)
    }

    /// A goal that assumes the claim, then one that proves it: `alone`, or else the old conclusion.
    pub(super) fn cut(&mut self, goal: &Goal, claim: Term, alone: bool) -> Step {
        let mut proving = self.intros(goal);
        let theory = &mut *self.prover.theory;
        let claim = goal.term(theory, claim);
        proving.conclusions.retain(|_| !alone);
        proving.conclusions.push(theory.literal(claim));
        let subgoals = vec![goal.assuming(theory.literal(claim)), proving];
        goal.step(theory, Reason::Cases(claim), Vec::new(), subgoals)
    }

    pub(super) fn intros(&mut self, goal: &Goal) -> Goal {
        let (theory, mut goal) = (&mut *self.prover.theory, goal.clone());
        for conclusion in &mut goal.conclusions {
            let premises;
            (premises, *conclusion) = implication(theory, *conclusion);
            goal.hypotheses.extend(premises.into_iter().map(Assumption::from));
        }
        goal
    }

    fn unintros(&mut self, goal: &Goal) -> Goal {
        let theory = &mut *self.prover.theory;
        let premises: Vec<_> =
            goal.hypotheses.iter().map(|it| theory.term_of(it.literal)).collect();
        let (premise, conclusion) = (theory.and(&premises), theory.disjunction(&goal.conclusions));
        let claim =
            if premises.is_empty() { conclusion } else { theory.implies(premise, conclusion) };
        Goal { hypotheses: Vec::new(), conclusions: vec![theory.literal(claim)], ..goal.clone() }
    }

    pub(super) fn split_and(&self, goal: &Goal) -> Option<Vec<Goal>> {
        let theory = &*self.prover.theory;
        let is_conjunction = |it: &Literal| it.is_positive() && theory.op(it.atom()) == Op::And;
        let position = goal.conclusions.iter().position(is_conjunction)?;
        let subgoals = conjuncts(theory, goal.conclusions[position]).into_iter().map(|conjunct| {
            let mut subgoal = goal.clone();
            subgoal.conclusions[position] = conjunct;
            subgoal
        });
        Some(subgoals.collect())
    }

    fn disjunct(&mut self, goal: &Goal, left: bool) -> Option<Goal> {
        let (theory, mut goal) = (&mut *self.prover.theory, goal.clone());
        let is_disjunction = |it: &&mut Literal| it.is_positive() && theory.op(it.atom()) == Op::Or;
        let conclusion = goal.conclusions.iter_mut().find(is_disjunction)?;
        let operands = theory.arguments(conclusion.atom());
        let chosen = theory.or(if left { operands.get(..1)? } else { operands.get(1..)? });
        *conclusion = signed(theory, chosen, *conclusion);
        Some(goal)
    }

    /// Read loosely, the variable is only a name for the term.
    fn generalize(
        &mut self,
        goal: &Goal,
        term: Term,
        name: &str,
        loose: bool,
    ) -> Result<Step, String> {
        let is_taken = self.variable(goal, name).is_some();
        let theory = &mut *self.prover.theory;
        let term = goal.term(theory, term);
        let variable = theory.var(name, theory.type_of(term));
        if is_taken {
            return Err(format!("needs a new name, and `{name}` is in use"));
        } else if loose {
            let mut subgoal = goal.clone();
            subgoal.aliases.insert(variable, term);
            return Ok(goal.step(theory, Reason::Hints, Vec::new(), vec![subgoal]));
        }
        let mut done = [(term, variable)].into_iter().collect();
        let mut subgoal = goal.map(theory, |theory, atom| replace(theory, atom, &mut done));
        subgoal.hypotheses.iter_mut().for_each(|hypothesis| hypothesis.cited = None);
        subgoal.inductions.clear();
        subgoal.aliases.remove(&variable);
        let subgoals = vec![(subgoal, Bindings::from([(variable, term)]))];
        Ok(Step { subgoals, ..goal.step(theory, Reason::Generalization, Vec::new(), Vec::new()) })
    }
}

/// The goal without a formula, or with `swap`, with its negation on the other side.
fn moved(goal: &Goal, position: i64, swap: bool) -> Option<Goal> {
    let mut goal = goal.clone();
    if let Ok(position) = usize::try_from(position) {
        let hypothesis =
            (position < goal.hypotheses.len()).then(|| goal.hypotheses.remove(position))?;
        goal.conclusions.extend(swap.then_some(!hypothesis.literal));
    } else {
        let position = usize::try_from(-(position + 1)).ok()?;
        let conclusion =
            (position < goal.conclusions.len()).then(|| goal.conclusions.remove(position))?;
        goal.hypotheses.extend(swap.then(|| Assumption::from(!conclusion)));
    }
    Some(goal)
}
