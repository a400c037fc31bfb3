//! Breadth-first search with a set of the states seen. Where events are few it tries them all, and
//! then knows what it has covered. Otherwise it tries small ones and those that the guards ask for.

use super::draw::Source;
use super::machine::{Machine, Position, Trace};
use super::repair::repair;
use crate::Coverage;
use crate::layout::LayoutId;
use certes_base::Exhausted;
use certes_refute::Value;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// A type with no more values than this has each of them tried.
const MAX_CHOICES: usize = 512;
/// For a larger type: how many small values are tried, and how many repairs may follow from each.
const SMALL_VALUES: usize = 24;
const REPAIRS: usize = 2;
const SAMPLED_QUERIES: usize = 4;
const MAX_STATES: usize = 300_000;

/// The values to try in one place, and whether there are no others.
struct Choices {
    values: Vec<Value>,
    are_all: bool,
}

impl Choices {
    fn new(machine: &Machine, id: LayoutId, source: &mut Source, count: usize) -> Self {
        if let Some(values) = machine.layouts.all_values(id, MAX_CHOICES) {
            return Self { values, are_all: true };
        }
        let small =
            machine.layouts[id].sort.map(|it| machine.tester.evaluator.small_values(it, count));
        let mut values = small.unwrap_or_default();
        for _ in 0..count / 2 {
            let value = source.draw(machine, id);
            if !values.contains(&value) {
                values.push(value);
            }
        }
        Self { values, are_all: false }
    }
}

pub struct BreadthFirst {
    pub coverage: Coverage,
    /// Whether it has left no trace out so far.
    pub is_exact: bool,
    source: Source,
    starts: Option<Choices>,
    events: Choices,
    queries: Choices,
    seen: FxHashSet<Value>,
    queue: VecDeque<Position>,
}

impl BreadthFirst {
    pub fn new(machine: &Machine) -> Self {
        let mut source = Source::new(0);
        let starts = Choices::new(machine, machine.parameters, &mut source, SMALL_VALUES);
        let events = Choices::new(machine, machine.event, &mut source, SMALL_VALUES);
        let queries = Choices::new(machine, machine.queries, &mut source, 2 * SAMPLED_QUERIES);
        Self {
            coverage: Coverage::default(),
            is_exact: starts.are_all
                && events.are_all
                && queries.are_all
                && machine.forgets_history,
            starts: Some(starts),
            seen: FxHashSet::default(),
            queue: VecDeque::new(),
            source,
            events,
            queries,
        }
    }

    pub fn is_over(&self) -> bool {
        self.starts.is_none() && self.queue.is_empty()
    }

    /// Visits the start states, or the successors of one state.
    pub fn advance(&mut self, machine: &mut Machine) -> Result<Option<Trace>, Exhausted> {
        let from = self.queue.pop_front();
        let depth = from.as_ref().map_or(0, |from| from.depth + 1);
        let (id, values, are_all) = match self.starts.take() {
            Some(starts) => (machine.parameters, starts.values, starts.are_all),
            None => (machine.event, self.events.values.clone(), self.events.are_all),
        };
        for mut value in values {
            for _ in 0..=if are_all { 0 } else { REPAIRS } {
                let next = match &from {
                    Some(from) => machine.step(from, &value)?,
                    None => machine.start(&value)?,
                };
                let branches = if are_all { &[][..] } else { &machine.branches };
                let repaired = repair(&machine.layouts, id, &value, branches, &mut self.source.rng);
                if let Some(trace) = self.visit(machine, next)? {
                    self.is_exact = false;
                    return Ok(Some(trace));
                }
                let Some(repaired) = repaired else { break };
                value = repaired;
            }
        }
        self.is_exact &= machine.is_faithful;
        if self.is_exact && self.queue.front().is_none_or(|next| next.depth == depth) {
            self.coverage.depth = Some(depth);
            self.coverage.is_complete = self.queue.is_empty();
        }
        if self.seen.len() > MAX_STATES {
            (self.queue, self.seen) = Default::default();
        }
        Ok(None)
    }

    fn visit(
        &mut self,
        machine: &mut Machine,
        position: Option<Position>,
    ) -> Result<Option<Trace>, Exhausted> {
        let Some(position) = position else { return Ok(None) };
        // The set hashes the state again, and this charges for it.
        machine.digest(&position.state)?;
        let is_new = self.seen.insert(position.state.clone());
        if !is_new && machine.forgets_history {
            return Ok(None);
        }
        for queries in &self.queries.values {
            if let Some(trace) = machine.check(&position, queries)? {
                return Ok(Some(trace));
            }
        }
        if is_new {
            self.queue.push_back(position);
        }
        Ok(None)
    }
}
