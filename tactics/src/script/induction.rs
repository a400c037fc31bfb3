//! `induction`: one step, with the base cases as one goal and the other cases after it, last
//! recursive call first.

use super::Runner;
use super::goal::{Assumption, Goal, Step};
use crate::sequent::Sequent;
use crate::waterfall::Scheme;
use certes_base::Build;
use certes_kernel::Bindings;

/// What opening a goal's definitions may take.
const OPENING_WORK: u64 = 500_000;

impl Runner<'_, '_> {
    /// Without a scheme in `request`, the goal's scheme of that rank. Base cases stay apart where
    /// that gives the `wanted` number of goals.
    pub(super) fn induction(
        &mut self,
        goal: &Goal,
        request: &certes_base::Scheme,
        rank: usize,
        wanted: Option<usize>,
    ) -> Result<Step, String> {
        let (claim, citations) = (goal.without_citations(), goal.citations());
        let sequent = claim.sequent(self.prover.theory);
        let mut scheme =
            self.scheme(&sequent, request, rank).ok_or("finds no scheme that fits its goal")?;
        let bases = scheme.cases.iter().filter(|case| case.instances.is_empty()).count();
        scheme.cases.sort_by_key(|case| !case.instances.is_empty());
        scheme.cases[bases..].reverse();
        if bases > 1 && wanted.is_some_and(|wanted| wanted != scheme.cases.len()) {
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
    ) -> Option<Scheme> {
        let opened = self.prover.within(OPENING_WORK, |prover| prover.simplify_literals(goal));
        let opened = opened.and_then(|mut reduction| reduction.subgoals.pop());
        let both = goal.with(
            [&goal.literals[..], &opened.map_or(Vec::new(), |it| it.goal.literals)[..]].concat(),
        );
        match request {
            certes_base::Scheme::Automatic => self.prover.schemes(&both).into_iter().nth(rank),
            _ => self.prover.requested_scheme(&both, request),
        }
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
