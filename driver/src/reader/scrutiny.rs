//! What is asked of proofs and axioms beyond their validity: whether the axioms contradict each
//! other, whether a proof is vacuous, and whether a counterexample obeys the axioms.

use super::Reader;
use crate::acceptance::{self, Refusal};
use crate::contradiction::contradictions;
use crate::givens::Given;
use crate::pool::Lost;
use crate::{Background, DEFAULT_TIMEOUT, Event, notes};
use certes_base::{Budget, Goal};
use certes_frontend::iml::{Diagnostic, Place};
use certes_kernel::{Assumption, Term, Theory};
use certes_tactics::{VACUOUS, is_vacuous};
use imbl::Vector;
use std::sync::Arc;

/// With how many of the assumptions before it a new one is compared.
const MAX_SEARCHED: usize = 256;

/// The assumptions of the source, as far as contradictions among them go.
#[derive(Clone, Default)]
pub(crate) struct Consistency {
    /// Those that have been searched, and then those that have not. None is known to conflict.
    searched: Vector<(Assumption, Place)>,
    fresh: Vector<(Assumption, Place)>,
    /// Each set that conflicts, with the words for that.
    conflicts: Vector<(Vec<Assumption>, String)>,
}

impl Consistency {
    pub fn add(&mut self, assumption: Assumption, place: &Place) {
        self.fresh.push_back((assumption, place.clone()));
    }
}

impl Reader<'_> {
    /// Waits for a short job on a fork of the theory, which thus stays as it is.
    fn aside<T: Send + 'static>(
        &mut self,
        job: impl FnOnce(&mut Theory, &Budget) -> T + Send + 'static,
    ) -> Result<T, Lost> {
        let mut theory = self.state.ledger.theory.fork();
        // A short timeout is meant for goals. Counted work ends these long before this one.
        let run = move |allowance: crate::pool::Allowance| job(&mut theory, &allowance.budget);
        self.engine.admitters.submit(self.control, DEFAULT_TIMEOUT, run).wait()
    }

    /// Warns of contradictions that the latest assumptions bring.
    pub(crate) fn seek_contradictions(&mut self) {
        let (consistency, ledger) = (&mut self.state.consistency, &self.state.ledger);
        if consistency.fresh.is_empty() {
            return;
        }
        consistency.searched.retain(|(one, _)| ledger.givens.get(*one).is_some());
        consistency.searched =
            consistency.searched.skip(consistency.searched.len().saturating_sub(MAX_SEARCHED));
        let fresh = consistency.searched.len();
        consistency.searched.append(std::mem::take(&mut consistency.fresh));
        let all = consistency.searched.clone();
        let claims: Vec<_> = all.iter().map(|(one, _)| ledger.theory.axiom(*one).claim).collect();
        let search =
            move |theory: &mut _, budget: &_| contradictions(theory, &claims, fresh, budget);
        for positions in self.aside(search).unwrap_or_default() {
            let Some((last, place)) = positions.last().map(|&it| all[it].clone()) else { continue };
            let members: Vec<_> = positions.iter().map(|&it| all[it].0).collect();
            let names =
                notes::listed(members.iter().map(|&it| &*self.state.ledger.theory.axiom(it).name));
            let words = match members.len() {
                1 => format!("the assumption {names} contradicts itself"),
                _ => format!("the assumptions {names} contradict each other"),
            };
            let message = format!("{words}, so anything can be proved from here on");
            (self.report)(Event::Warning(Diagnostic { place, message, help: None }));
            self.state.consistency.searched.retain(|(one, _)| *one != last);
            self.state.consistency.conflicts.push_back((members, words));
        }
    }

    /// For a result that rests on these assumptions of the source.
    pub(crate) fn notes_on_assumptions(&self, assumed: &[Assumption]) -> Vec<String> {
        let ledger = &self.state.ledger;
        let unproved =
            assumed.iter().filter(|&&one| ledger.givens.get(one) == Some(Given::Theorem));
        let unproved: Vec<_> = unproved.map(|&one| &*ledger.theory.axiom(one).name).collect();
        let is_in_scope = |one: &Assumption| ledger.givens.get(*one).is_some();
        let bears = |(members, _): &&(Vec<Assumption>, String)| {
            members.iter().all(is_in_scope) && members.iter().any(|one| assumed.contains(one))
        };
        let conflicts = self.state.consistency.conflicts.iter().filter(bears);
        notes::unproved(&unproved)
            .into_iter()
            .chain(conflicts.map(|(_, words)| words.clone()))
            .collect()
    }

    pub(crate) fn vacuity(&mut self, background: &Background, goal: &Arc<Goal>) -> Option<String> {
        let (background, goal) = (background.clone(), goal.clone());
        let is_vacuous = self
            .aside(move |theory, budget| is_vacuous(theory, &background.knowledge, &goal, budget));
        is_vacuous.ok()?.then(|| VACUOUS.into())
    }

    /// Holds a counterexample from an earlier run to the axioms of this one.
    pub(crate) fn confirm(
        &mut self,
        background: &Background,
        goal: &Arc<Goal>,
        picks: Vec<Term>,
    ) -> Result<(), Refusal> {
        let (background, goal) = (background.clone(), goal.clone());
        let confirmed = self.aside(move |theory, budget| {
            acceptance::confirm(theory, &background, &goal, &picks, budget)
        });
        confirmed.unwrap_or_else(|lost| Err(Refusal::Objection(lost.to_string())))
    }
}
