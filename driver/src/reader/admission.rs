//! Recursive definitions. Reading waits for their termination proofs, as later phrases need them.

use super::{Entry, Reader};
use crate::search::{Attempt, Evidence};
use crate::{Admitted, Event, Language};
use certes_base::{Build, Inspect, Recursion};
use certes_certs::Hash;
use certes_frontend::iml::{Origin, Place};
use certes_kernel::{Function, Term, Theory};
use certes_printer::show;
use std::sync::Arc;

/// The share of an SMT-LIB problem's timeout that its termination proofs may take together.
const TERMINATION_SHARE: f64 = 0.4;

impl Reader<'_> {
    pub(super) fn admit_recursion(&mut self, recursion: Recursion) -> Result<(), String> {
        let recursion = Arc::new(recursion);
        let key = self.state.ledger.recursion_key(&recursion);
        let reason = loop {
            let retractions = self.retractions;
            let Err(reason) = self.prove_termination(key, &recursion) else {
                self.describe(&recursion);
                return Ok(());
            };
            // A rule that misled the search may yet turn out false.
            self.settle_all();
            if retractions == self.retractions {
                break reason;
            }
        };
        if !recursion.hints.assume_on_failure || self.control.is_interrupted() {
            return Err(reason);
        }
        self.assume_recursion(&recursion)?;
        if self.engine.settings.trace {
            self.warn(&self.phrase.clone(), format!("termination is assumed: {reason}"));
        }
        Ok(())
    }

    pub(crate) fn assume_recursion(&mut self, recursion: &Recursion) -> Result<(), String> {
        let assumption =
            self.state.ledger.assume_termination(recursion).map_err(|it| it.to_string())?;
        self.state.consistency.add(assumption, &self.phrase.place);
        Ok(())
    }

    fn prove_termination(&mut self, key: Hash, recursion: &Arc<Recursion>) -> Result<(), String> {
        let phrase = self.phrase.clone();
        let keys = self.state.context.keys(key, &phrase.place, &recursion.hints);
        if let Some(attempt) = self.recall(&phrase, keys) {
            let result = self.define(key, recursion, &attempt);
            if result.is_ok() || attempt.fragment().is_none() {
                self.control.count(|totals| totals.recalled += 1);
                return result;
            }
        }
        let mut timeout = self.timeout(&recursion.hints);
        if self.language == Language::SmtLib {
            // Half of what is left, so that one hard definition does not starve the easy ones.
            timeout = timeout.mul_f64(TERMINATION_SHARE).saturating_sub(self.termination_time) / 2;
        }
        let fork = self.state.ledger.fork(&self.state.context.background);
        let (prover, asked) = (self.engine.prover.clone(), recursion.clone());
        let ticket = self.engine.admitters.submit(self.control, timeout, move |allowance| {
            fork.terminate(&*prover, &asked, &allowance.budget)
        });
        let attempt = self.wait(&ticket);
        self.termination_time += attempt.time;
        let result = self.define(key, recursion, &attempt);
        if result.is_ok() || attempt.fragment().is_none() {
            self.keep(&phrase, keys, &attempt);
        }
        result
    }

    fn define(
        &mut self,
        key: Hash,
        recursion: &Recursion,
        attempt: &Attempt,
    ) -> Result<(), String> {
        let fragment = match &attempt.evidence {
            Evidence::Proof(fragment) => fragment,
            Evidence::Bounded(reason) | Evidence::Unknown(reason) => return Err(reason.clone()),
        };
        if fragment.premises().any(|premise| self.state.ledger.premise(premise).is_none()) {
            self.settle_all();
        }
        let (result, _) = self.check(key, fragment, |ledger| ledger.admit(recursion, fragment));
        result.map_err(|refusal| format!("a measure was found, but {refusal}"))
    }

    fn describe(&mut self, recursion: &Recursion) {
        if self.engine.settings.trace && self.phrase.origin == Origin::Main {
            let group: Vec<_> = recursion.functions.iter().map(|member| member.function).collect();
            for member in &recursion.functions {
                let (theory, place) = (&mut self.state.ledger.theory, self.phrase.place.clone());
                let head = theory.generic_call(member.function);
                let admitted = admitted(theory, place, &group, head, member.body);
                self.queue.extend(admitted.map(Event::Admitted).map(Entry::Event));
            }
        }
    }
}

fn admitted(
    theory: &mut Theory,
    place: Place,
    group: &[Function],
    head: Term,
    body: Term,
) -> Option<Admitted> {
    let mut calls = theory.subterms(&[body]);
    calls.retain(|&term| theory.callee(term).is_some_and(|callee| group.contains(&callee)));
    let calls = calls.into_iter().filter_map(|call| measured(theory, call)).collect();
    Some(Admitted { place, head: measured(theory, head)?, calls })
}

/// A call and its measure, as IML.
fn measured(theory: &mut Theory, call: Term) -> Option<(String, String)> {
    let measure = theory.definition(theory.callee(call)?)?.measure.clone();
    let instance = theory.call_instance(call)?.ok()?;
    let parts = theory.substitute_all(&measure, &instance).ok()?;
    let parts: Vec<_> = parts.into_iter().map(|part| show(theory, part)).collect();
    Some((show(theory, call), parts.join(", ")))
}
