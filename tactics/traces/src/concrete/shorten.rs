//! A walk wanders, so the events that the failure does not need are taken out.

use super::machine::{Machine, Trace};
use certes_base::{Budget, Model};
use std::time::Duration;

/// The most work that goes into taking events out of one trace, and then into smaller arguments.
const WORK: u64 = 1_000_000;
const SHRINKING: u64 = 500_000;
/// How long that may take when the time is up.
const GRACE: Duration = Duration::from_millis(200);
/// In a trace up to this length, events are also taken out in pairs, such as a lock and its unlock.
const MAX_PAIRED: usize = 80;

/// The model of a trace at which the property fails, unless the claim excuses it however short.
pub fn conclude(machine: &mut Machine, mut trace: Trace) -> Option<Model> {
    // Finishing is no part of the search: it goes on when the work allowed for that is used up, and
    // other methods are not given as much again to get ahead of it.
    let budget = Budget::new(machine.budget.time_left().max(GRACE));
    let is_excused = !machine.fails(&trace, false, &budget);
    let mut shortener = Shortener { machine, budget: &budget, is_excused };
    let before = budget.work_left();
    budget.limited(WORK, || while shortener.blocks(&mut trace) || shortener.pairs(&mut trace) {});
    if shortener.is_excused {
        machine.budget.spend(before - budget.work_left()).ok()?;
        return None;
    }
    let model = machine.model(&trace, &budget)?;
    let shrink = || certes_refute::shrink(machine.theory, machine.system.original, model, &budget);
    Some(budget.limited(SHRINKING, shrink))
}

struct Shortener<'a, 'm> {
    machine: &'a mut Machine<'m>,
    budget: &'a Budget,
    /// Whether the claim still holds of the trace, because of what it says about traces alone.
    is_excused: bool,
}

impl Shortener<'_, '_> {
    /// Tries without each block of events, from halves to single ones. Says whether any went.
    fn blocks(&mut self, trace: &mut Trace) -> bool {
        let length = trace.events.len();
        let mut width = length / 2;
        while width > 0 {
            let mut start = 0;
            while start + width <= trace.events.len() && !self.budget.is_exhausted() {
                if !self.remove(trace, |at| (start..start + width).contains(&at)) {
                    start += width.div_ceil(4);
                }
            }
            width = if width > 8 { width / 2 } else { width - 1 };
        }
        trace.events.len() < length
    }

    fn pairs(&mut self, trace: &mut Trace) -> bool {
        let length = if trace.events.len() <= MAX_PAIRED { trace.events.len() } else { 0 };
        let mut pairs =
            (0..length).flat_map(|second| (0..second).map(move |first| [first, second]));
        pairs.any(|pair| !self.budget.is_exhausted() && self.remove(trace, |at| pair.contains(&at)))
    }

    /// Takes events out if the trace still fails without them.
    fn remove(&mut self, trace: &mut Trace, is_removed: impl Fn(usize) -> bool) -> bool {
        let kept = trace.events.iter().enumerate().filter(|(at, _)| !is_removed(*at));
        let events: Vec<_> = kept.map(|(_, event)| event.clone()).collect();
        let (parameters, queries) = (trace.parameters.clone(), trace.queries.clone());
        let shorter = Trace { parameters, events, queries };
        if self.budget.spend(shorter.events.len() as u64).is_err()
            || !self.machine.fails(&shorter, self.is_excused, self.budget)
        {
            return false;
        }
        self.is_excused = self.is_excused && !self.machine.fails(&shorter, false, self.budget);
        *trace = shorter;
        true
    }
}
