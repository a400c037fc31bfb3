//! The tactics that put equals for equals. None of them eliminates a variable, because the tactics
//! that follow may mention it.

use super::Runner;
use super::engines::{Verdict, decide};
use super::goal::{Assumption, Goal, Step, conjuncts, implication};
use crate::limits;
use crate::proof::{Fact, Reason};
use crate::sequent::{push_disjuncts, sides};
use crate::simplify::{Simplifier, Terms};
use certes_base::{Build, Inspect, replace};
use certes_kernel::{Function, Literal, Op, Rule, Term};
use certes_printer::show;
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MAX_PASSES: usize = 8;
/// Conditionals are split until there are this many goals.
const MAX_SPLITS: usize = 32;

impl Runner<'_, '_> {
    /// The goal with `new` for `old`, and facts that make it the same goal where those are equal.
    pub(super) fn replaced(&mut self, goal: &Goal, old: Term, new: Term) -> (Goal, Vec<Fact>) {
        let theory = &mut *self.prover.theory;
        let (mut done, mut facts) = (FxHashMap::from_iter([(old, new)]), Vec::new());
        let premise = theory.equal(old, new);
        let goal = goal.map(theory, |theory, atom| {
            let changed = replace(theory, atom, &mut done);
            if changed != atom && atom != old {
                let parts = theory.subterms(&[atom]).into_iter().filter(|&part| part != old);
                let pairs = parts.filter_map(|part| Some((part, *done.get(&part)?)));
                let congruences = pairs.filter(|(before, after)| before != after).collect();
                let conclusion = theory.equal(atom, changed);
                let clause = vec![!theory.literal(premise), theory.literal(conclusion)];
                facts.extend(
                    theory.infer(Rule::Equality { clause, congruences }).ok().map(Fact::Theorem),
                );
            }
            changed
        });
        (goal, facts)
    }

    /// The calls of a function, outermost first and from the left.
    pub(super) fn calls_of(&self, goal: &Goal, name: &str) -> Vec<Term> {
        let theory = &*self.prover.theory;
        let (mut calls, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut pending: Vec<_> = goal.atoms().into_iter().rev().collect();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                let callee = theory.callee(term).map(|callee| &theory.function(callee).name);
                // A script may spell a name with the modules that the file is imported as.
                let is_named = |it: &String| {
                    it == name || name.strip_suffix(it.as_str()).is_some_and(|it| it.ends_with('.'))
                };
                calls.extend(callee.is_some_and(is_named).then_some(term));
                pending.extend(theory.args(term).iter().rev());
            }
        }
        calls
    }

    /// Puts the body for each call. A call that the goal lacks, and with `assume` any call, is
    /// assumed to equal its body.
    pub(super) fn expand(
        &mut self,
        goal: &Goal,
        calls: &[Term],
        assume: bool,
    ) -> Result<Step, String> {
        let (mut subgoal, mut facts) = (goal.clone(), Vec::new());
        for &call in calls {
            let theory = &mut *self.prover.theory;
            let theorem = theory.infer(Rule::Unfold(call));
            let theorem =
                theorem.map_err(|_| format!("finds no definition for `{}`", show(theory, call)))?;
            let body = theory.args(theory.clause(theorem)[0].atom())[1];
            facts.push(Fact::Theorem(theorem));
            if assume || !subgoal.atoms().into_iter().any(|atom| theory.occurs(call, atom)) {
                subgoal = subgoal.citing(theory, &Fact::Theorem(theorem));
            } else {
                let (expanded, congruences) = self.replaced(&subgoal, call, body);
                subgoal = expanded;
                facts.extend(congruences);
            }
        }
        if calls.is_empty() {
            return Err("finds no such call".into());
        }
        Ok(goal.step(self.prover.theory, Reason::Simplification, facts, vec![subgoal]))
    }

    /// `[%replace t]`. The equation may stand under premises that the other hypotheses give.
    pub(super) fn substitute(&mut self, goal: &Goal, term: Term) -> Result<Step, String> {
        let (term, goal) = (goal.term(self.prover.theory, term), self.intros(goal));
        for (position, hypothesis) in goal.hypotheses.iter().enumerate() {
            let (premises, conclusion) = implication(self.prover.theory, hypothesis.literal);
            for equation in conjuncts(self.prover.theory, conclusion) {
                let value = match sides(self.prover.theory, equation.atom())
                    .filter(|_| equation.is_positive())
                {
                    Some((left, right)) if left == term => right,
                    Some((left, right)) if right == term => left,
                    _ => continue,
                };
                if premises.is_empty() || self.gives(&goal, equation) {
                    let (mut subgoal, facts) = self.replaced(&goal, term, value);
                    subgoal.hypotheses[position] = hypothesis.clone();
                    return Ok(goal.step(
                        self.prover.theory,
                        Reason::Simplification,
                        facts,
                        vec![subgoal],
                    ));
                }
            }
        }
        Err(format!("finds no hypothesis that gives `{}` a value", show(self.prover.theory, term)))
    }

    fn gives(&mut self, goal: &Goal, literal: Literal) -> bool {
        let claim = Goal { conclusions: vec![literal], ..goal.clone() }.sequent(self.prover.theory);
        self.prover.follows(&claim.literals, &[], limits::SCRIPT_DECISION).is_some()
    }

    /// `[%rewrite lemma]`: from left to right, where the hypotheses give the lemma's premises.
    pub(super) fn rewrite(&mut self, goal: &Goal, call: Term) -> Result<Step, String> {
        let goal = self.intros(goal);
        for fact in self.instances(&goal, call)? {
            let cited = goal.citing(self.prover.theory, &fact);
            let (_, conclusion) = implication(self.prover.theory, cited.hypotheses[0].literal);
            let equation =
                sides(self.prover.theory, conclusion.atom()).filter(|_| conclusion.is_positive());
            let (left, right) =
                equation.unwrap_or((conclusion.atom(), Term::from_bool(conclusion.is_positive())));
            let is_present =
                goal.atoms().into_iter().any(|atom| self.prover.theory.occurs(left, atom));
            if is_present && self.gives(&cited, conclusion) {
                let (subgoal, mut facts) = self.replaced(&goal, left, right);
                facts.push(fact);
                return Ok(goal.step(
                    self.prover.theory,
                    Reason::Simplification,
                    facts,
                    vec![subgoal],
                ));
            }
        }
        Err("finds nothing that the lemma rewrites".into())
    }

    pub(super) fn normalize(&mut self, goal: &Goal, term: Term) -> Step {
        let term = goal.term(self.prover.theory, term);
        let others = goal.sequent(self.prover.theory).literals.into_iter();
        let others: Vec<_> =
            others.filter(|it| !self.prover.theory.occurs(term, it.atom())).collect();
        let (normal, mut facts) = self.prover.within(limits::SCRIPT_SIMPLIFICATION, |prover| {
            let mut simplifier = Simplifier::denying(prover, &others);
            (simplifier.simplify(term), simplifier.facts)
        });
        let (subgoal, congruences) = self.replaced(goal, term, normal);
        facts.extend(congruences);
        goal.step(self.prover.theory, Reason::Simplification, facts, vec![subgoal])
    }

    /// `rules` are the only rules to use, and with `only` the only definitions too. Cases are split
    /// only for a script that expects several goals.
    pub(super) fn simplify(
        &mut self,
        goal: &Goal,
        rules: Option<&[Function]>,
        only: bool,
        split: bool,
    ) -> Step {
        let before = (self.prover.learned.rules.clone(), self.prover.context.clone());
        if let Some(rules) = rules {
            self.restrict(goal, rules, only);
        }
        let (mut pending, mut subgoals, mut facts) =
            (vec![self.intros(goal)], Vec::new(), Vec::new());
        while let Some(next) = pending.pop() {
            let Some(simple) = self.simplified(next, &mut facts) else { continue };
            let has_room = split && pending.len() + subgoals.len() < MAX_SPLITS;
            let cases = has_room
                .then(|| self.split_if(&simple, &mut facts).or_else(|| self.split_and(&simple)));
            match cases.flatten() {
                Some(cases) => pending.extend(cases.into_iter().rev()),
                None => subgoals.push(simple),
            }
        }
        (self.prover.learned.rules, self.prover.context) = before;
        goal.step(self.prover.theory, Reason::Simplification, facts, subgoals)
    }

    fn restrict(&mut self, goal: &Goal, allowed: &[Function], only: bool) {
        let prover = &mut *self.prover;
        prover.learned.rules = Default::default();
        let context = Rc::make_mut(&mut prover.context);
        if only {
            context.disabled.extend(prover.theory.reachable_functions(&goal.atoms()));
        }
        for function in allowed {
            context.disabled.remove(function);
        }
        for function in allowed {
            if let Some(lemma) = prover.context.cited.get(function).cloned() {
                prover.installer().install_oriented(&lemma);
            }
        }
    }

    /// None if the goal simplifies to true.
    fn simplified(&mut self, mut goal: Goal, facts: &mut Vec<Fact>) -> Option<Goal> {
        for _ in 0..MAX_PASSES {
            let before = goal.sequent(self.prover.theory);
            if let Verdict::Proved(proof) = decide(self.prover, &before, limits::SCRIPT_DECISION) {
                facts.extend(proof.facts.iter().cloned());
                return None;
            }
            let budget = self.prover.budget;
            goal =
                budget.limited(limits::SCRIPT_SIMPLIFICATION, || self.simplify_once(&goal, facts));
            if goal.sequent(self.prover.theory).literals == before.literals {
                break;
            }
        }
        Some(goal)
    }

    /// Each formula under the denial of the others. A cited lemma does not rewrite its own instance.
    fn simplify_once(&mut self, goal: &Goal, facts: &mut Vec<Fact>) -> Goal {
        let terms = Rc::new(Terms::under(self.prover.theory, &goal.atoms()));
        let mut simplifier = Simplifier::new(self.prover, terms);
        let denied = goal.hypotheses.iter().map(|hypothesis| !hypothesis.literal);
        let mut clause: Vec<_> = denied.chain(goal.conclusions.iter().copied()).collect();
        for position in 0..clause.len() {
            let mut others = Vec::new();
            for (_, &other) in clause.iter().enumerate().filter(|(other, _)| *other != position) {
                push_disjuncts(simplifier.prover.theory, other, &mut others);
            }
            simplifier.deny(others.into_iter());
            simplifier.masked = match goal.hypotheses.get(position).and_then(|it| it.cited.as_ref())
            {
                Some(Fact::Instance(lemma, _)) => Some(lemma.clone()),
                _ => None,
            };
            clause[position] = simplifier.literal(clause[position]);
        }
        facts.extend(simplifier.facts);
        let conclusions = clause.split_off(goal.hypotheses.len());
        let mut hypotheses = Vec::new();
        for (denied, old) in clause.into_iter().zip(&goal.hypotheses) {
            let parts = conjuncts(self.prover.theory, !denied).into_iter();
            hypotheses
                .extend(parts.map(|literal| Assumption { literal, cited: old.cited.clone() }));
        }
        Goal { hypotheses, conclusions, ..goal.clone() }
    }

    pub(super) fn lift_ifs(&mut self, goal: &Goal) -> Step {
        let (mut pending, mut subgoals, mut facts) = (vec![goal.clone()], Vec::new(), Vec::new());
        while let Some(next) = pending.pop() {
            let has_room = pending.len() + subgoals.len() < MAX_SPLITS;
            match has_room.then(|| self.split_if(&next, &mut facts)).flatten() {
                Some(cases) => pending.extend(cases.into_iter().rev()),
                None => subgoals.push(next),
            }
        }
        goal.step(self.prover.theory, Reason::Hints, facts, subgoals)
    }

    /// The two cases of the last of the outermost conditionals.
    fn split_if(&mut self, goal: &Goal, facts: &mut Vec<Fact>) -> Option<Vec<Goal>> {
        let theory = &*self.prover.theory;
        let conditional =
            theory.subterms(&goal.atoms()).into_iter().rfind(|&it| theory.op(it) == Op::If)?;
        let parts = theory.arguments(conditional);
        let condition = theory.literal(parts[0]);
        let cases = [(condition, parts[1]), (!condition, parts[2])].map(|(assumed, branch)| {
            let (case, congruences) = self.replaced(goal, conditional, branch);
            facts.extend(congruences);
            case.assuming(assumed)
        });
        Some(cases.into())
    }
}
