//! `induction`: one step, with the base cases as one goal and the other cases after it, last
//! recursive call first.

use super::Runner;
use super::goal::{Assumption, Goal, Step};
use super::kinds::tactics_of;
use crate::limits;
use crate::proof::{Fact, Reason};
use crate::sequent::{Inductive, Sequent};
use crate::waterfall::Scheme;
use certes_base::{Build, Inspect, Script};
use certes_kernel::{Bindings, Op, Term};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

/// No further definitions are opened once they have this many terms.
const MAX_OPENED: usize = 2_000;
const MAX_INSTANCES: usize = 8;

impl Runner<'_, '_> {
    /// Without a scheme in `request`, the goal's scheme of that rank. Base cases stay apart where
    /// that gives a goal for each of the `branches`.
    pub(super) fn induction(
        &mut self,
        goal: &Goal,
        request: &certes_base::Scheme,
        rank: usize,
        branches: &[Script],
    ) -> Result<Step, String> {
        let (claim, citations) = (goal.without_citations(), goal.citations());
        let sequent = claim.sequent(self.prover.theory);
        let mut scheme = self
            .scheme(&sequent, request, rank, branches)
            .ok_or("finds no scheme that fits its goal")?;
        let bases = scheme.cases.iter().filter(|case| case.instances.is_empty()).count();
        scheme.cases.sort_by_key(|case| !case.instances.is_empty());
        scheme.cases[bases..].reverse();
        if bases > 1 && !branches.is_empty() && branches.len() != scheme.cases.len() {
            self.merge_bases(&mut scheme, bases);
        }
        let reduction = self.prover.induction(&sequent, &scheme);
        let mut subgoals = Vec::new();
        for subgoal in reduction.subgoals {
            let Sequent { literals, hypotheses } = subgoal.goal;
            let assumed = literals[..literals.len() - sequent.literals.len()].iter();
            let mut case = Goal { inductions: hypotheses, ..claim.clone() };
            case.hypotheses.splice(0..0, assumed.map(|&denied| Assumption::from(!denied)));
            let case = citations
                .iter()
                .rev()
                .fold(case, |case, fact| case.citing(self.prover.theory, fact));
            subgoals.push((case, Bindings::new()));
        }
        let facts = [reduction.facts, citations].concat();
        Ok(Step { proves: sequent, reason: reduction.reason, facts, subgoals })
    }

    /// The calls that suggest a scheme may stand behind definitions that do not recur.
    fn scheme(
        &mut self,
        goal: &Sequent,
        request: &certes_base::Scheme,
        rank: usize,
        branches: &[Script],
    ) -> Option<Scheme> {
        let opened = self
            .prover
            .within(limits::SCRIPT_OPENING, |prover| prover.simplify_literals(goal, false));
        let opened = opened.and_then(|mut reduction| reduction.subgoals.pop());
        let both = goal.with(
            [&goal.literals[..], &opened.map_or(Vec::new(), |it| it.goal.literals)[..]].concat(),
        );
        match request {
            certes_base::Scheme::Automatic => {
                let mut schemes = self.prover.schemes(&both);
                schemes.sort_by_cached_key(|scheme| Reverse(self.fit(scheme, branches)));
                schemes.into_iter().nth(rank)
            }
            _ => self.prover.inductions().requested(&both.atoms(), request),
        }
    }

    /// Whether the branches take the scheme's variables apart, and whether their number is right.
    fn fit(&self, scheme: &Scheme, branches: &[Script]) -> (bool, bool) {
        let theory = &*self.prover.theory;
        let cited = tactics_of(branches).into_iter().filter_map(|tactic| match tactic {
            Script::Use(term) | Script::ExpandCall(term) | Script::Subgoal(term) => Some(*term),
            _ => None,
        });
        let takes_apart = theory.subterms(&cited.collect::<Vec<_>>()).into_iter().any(|term| {
            matches!(theory.op(term), Op::Select(..) | Op::Subtract)
                && scheme.measured.contains(&theory.args(term)[0])
        });
        let steps = scheme.cases.iter().filter(|case| !case.instances.is_empty()).count();
        (takes_apart, [steps + 1, scheme.cases.len()].contains(&branches.len()))
    }

    /// The terms, and the bodies of the calls in them that do not recur, and so on.
    pub(super) fn opened(&mut self, mut roots: Vec<Term>) -> Vec<Term> {
        let (prover, mut seen, mut next) = (&mut *self.prover, FxHashSet::default(), 0);
        while next < roots.len() && seen.len() < MAX_OPENED {
            let terms = prover.theory.subterms(&roots[std::mem::replace(&mut next, roots.len())..]);
            for term in terms.into_iter().filter(|&term| seen.insert(term)) {
                let is_plain =
                    |it| !prover.theory.is_recursive(it) && !prover.context.disabled.contains(&it);
                if prover.theory.callee(term).is_some_and(is_plain)
                    && !prover.theory.is_closed(term)
                {
                    roots.extend(prover.theory.unfolded(term));
                }
            }
        }
        roots
    }

    fn recursive_calls(&mut self, root: Term) -> Vec<Term> {
        let roots = self.opened(vec![root]);
        let theory = &*self.prover.theory;
        let mut calls = theory.subterms(&roots);
        calls.retain(|&call| theory.callee(call).is_some_and(|callee| theory.is_recursive(callee)));
        calls
    }

    /// For each recursive call of a function at this call, what becomes of its variable arguments.
    fn moves(&mut self, call: Term) -> Vec<Bindings> {
        let Some(body) = self.prover.theory.unfolded(call) else { return Vec::new() };
        let theory = &*self.prover.theory;
        let mut moves = Vec::new();
        for next in theory.subterms(&[body]) {
            if theory.callee(next) == theory.callee(call) && !theory.occurs(next, call) {
                let pairs =
                    theory.args(call).iter().copied().zip(theory.args(next).iter().copied());
                let changes = |&(old, new): &(Term, Term)| {
                    theory.is_variable(old)
                        && old != new
                        && theory.type_of(old) == theory.type_of(new)
                };
                moves.push(pairs.filter(changes).collect());
            }
        }
        moves
    }

    /// Assumes the induction hypothesis wherever the claim's calls recur together. A scheme follows
    /// one function, and the others may move variables that it leaves alone.
    pub(super) fn instantiate_hypotheses(&mut self, goal: &Goal) -> Step {
        let (mut subgoal, mut facts) = (goal.clone(), Vec::new());
        for hypothesis in goal.inductions.iter().filter(|it| it.current == it.inductive.variables) {
            let Inductive { claim, variables, measure } = &*hypothesis.inductive;
            let calls = self.recursive_calls(*claim);
            let moves: Vec<_> = calls.into_iter().map(|call| self.moves(call)).collect();
            let measured = self.prover.theory.variables(measure);
            for instance in combinations(&moves, &measured) {
                let values: Vec<_> =
                    variables.iter().map(|it| *instance.get(it).unwrap_or(it)).collect();
                let theory = &mut *self.prover.theory;
                let assumed = theory.instance(*claim, &instance.into());
                if goal.hypotheses.iter().all(|known| known.literal != theory.literal(assumed)) {
                    subgoal = subgoal.assuming(hypothesis.instance(theory, &values));
                    facts.push(Fact::Hypothesis(hypothesis.clone(), values));
                }
            }
        }
        goal.step(self.prover.theory, Reason::Hypotheses, facts, vec![subgoal])
    }

    fn merge_bases(&mut self, scheme: &mut Scheme, bases: usize) {
        let theory = &mut *self.prover.theory;
        let mut alternatives = Vec::new();
        for case in &scheme.cases[..bases] {
            let conditions: Vec<_> = case.conditions.iter().map(|&it| theory.term_of(it)).collect();
            alternatives.push(theory.and(&conditions));
        }
        let condition = theory.or(&alternatives);
        scheme.cases.drain(1..bases);
        scheme.cases[0].conditions = vec![theory.literal(condition)];
    }
}

/// Each move of a measured variable, alone and joined with a move of every other call that agrees.
fn combinations(moves: &[Vec<Bindings>], measured: &[Term]) -> Vec<Bindings> {
    let mut found = Vec::new();
    for seed in moves
        .iter()
        .flatten()
        .filter(|it| measured.iter().any(|variable| it.contains_key(variable)))
    {
        let mut joined = vec![seed.clone()];
        for options in moves {
            let join = |known: Bindings| {
                let agrees = |other: &&Bindings| {
                    other.iter().all(|(key, new)| known.get(key).is_none_or(|old| old == new))
                };
                let extended = options
                    .iter()
                    .filter(agrees)
                    .map(|other| known.clone().into_iter().chain(other.clone()).collect());
                let extended: Vec<Bindings> = extended.collect();
                if extended.is_empty() { vec![known] } else { extended }
            };
            joined = joined.into_iter().flat_map(join).take(MAX_INSTANCES).collect();
        }
        for instance in joined.into_iter().chain([seed.clone()]) {
            if !found.contains(&instance) && found.len() < MAX_INSTANCES {
                found.push(instance);
            }
        }
    }
    found
}
