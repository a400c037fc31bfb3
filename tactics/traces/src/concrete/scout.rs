//! One step of a walk: finding an event that does something, and noting where it leads.

use super::archive::Archives;
use super::draw::{Source, Style};
use super::features::{Description, Feature, Tests, describe};
use super::machine::{Machine, Position, Trace, elements};
use super::repair::{continued, repair};
use certes_base::Exhausted;
use certes_kernel::Term;
use certes_refute::{Branch, Value};
use rustc_hash::FxHashSet;

/// How many events are tried before a state counts as stuck, and how many of them in a row have one
/// constructor. Without that persistence, events that are easy to get right would crowd out the rest.
const TRIES: u32 = 24;
const STREAK: u32 = 6;
const PEEKS: u32 = 3;
/// Repairs that get further through a guard are not counted as tries, up to this number.
const MAX_REPAIRS: u32 = 200;
/// How many values of the queries are tried in a state, and in one with a new feature.
const QUERIES: u32 = 3;
const QUERIES_IF_NEW: u32 = 12;

pub struct Scout {
    pub source: Source,
    pub archives: Archives,
    /// The states of the present walk.
    pub visited: FxHashSet<u64>,
    tests: Tests,
    /// The way that the latest step took, until its state is surveyed.
    effect: Option<Feature>,
    /// The features of the latest state, and the queries that did best there.
    features: Vec<Feature>,
    queries: Option<Value>,
}

/// An event that has not done anything yet, and how far its variations have come.
#[derive(Default)]
struct Streak {
    best: Option<(Value, Vec<Branch>)>,
    tries: u32,
    repairs: u32,
}

impl Scout {
    pub fn new() -> Self {
        Self {
            source: Source::new(1),
            archives: Archives::default(),
            visited: FxHashSet::default(),
            tests: Tests::default(),
            effect: None,
            features: Vec::new(),
            queries: None,
        }
    }

    /// Seeks an event that leads to a state that is new to this walk; or, from nowhere, parameters.
    pub fn step(
        &mut self,
        machine: &mut Machine,
        from: Option<&Position>,
    ) -> Result<Option<Position>, Exhausted> {
        if let Some(from) = from
            && let Some(next) = self.peek(machine, from)?
        {
            return Ok(Some(next));
        }
        let (mut streak, mut tries, mut successors) = (Streak::default(), 0, Vec::new());
        while tries < TRIES && successors.len() <= self.source.style.rivals {
            if streak.tries >= STREAK && streak.repairs == 0 {
                streak = Streak::default();
            }
            let (value, is_repair) = self.propose(machine, from, &streak, tries == 0);
            let next = match from {
                Some(from) => machine.step(from, &value)?,
                None => machine.start(&value)?,
            };
            (tries, streak.tries) = (tries + 1, streak.tries + 1);
            let is_blocked = next.is_none();
            let may_return = self.source.style.revisits && !machine.forgets_history;
            if let Some(next) =
                next.filter(|next| may_return || from.is_none_or(|from| from.state != next.state))
            {
                let digest = machine.digest(&next.state)?;
                if may_return || !self.visited.contains(&digest) {
                    successors.push((self.note_tests(machine, &next)?, digest, next));
                    streak = Streak::default();
                    continue;
                }
            }
            // A state is also worth keeping if an event came close to passing its guard there.
            if let Some(from) = from {
                self.note_tests(machine, from)?;
            }
            let reached = streak.best.as_ref().map_or(0, |best| best.1.len());
            if is_blocked
                && is_repair
                && machine.branches.len() > reached
                && streak.repairs < MAX_REPAIRS
            {
                (tries, streak.repairs) = (tries / 2 + 1, streak.repairs + 1);
            }
            if machine.branches.len() >= reached {
                streak.best = Some((value, std::mem::take(&mut machine.branches)));
            }
        }
        let rarest = successors.into_iter().min_by_key(|it| self.archives.effects.count(it.0));
        let Some((effect, digest, next)) = rarest else { return Ok(None) };
        self.visited.insert(digest);
        self.effect = Some(effect);
        Ok(Some(next))
    }

    /// Tries a few events of any kind, in case the walk has enabled one that its style leaves out.
    /// Only one with a rare effect is taken.
    fn peek(
        &mut self,
        machine: &mut Machine,
        from: &Position,
    ) -> Result<Option<Position>, Exhausted> {
        let style = self.source.style;
        for _ in 0..PEEKS {
            self.source.style = style.levelled();
            let event = self.source.draw(machine, machine.event);
            self.source.style = style;
            if let Some(next) = self.replay(machine, from, &event)?
                && self.effect.is_some_and(|effect| self.archives.effects.is_rare(effect))
            {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }

    /// The next value to try, and whether it is a repair.
    fn propose(
        &mut self,
        machine: &Machine,
        from: Option<&Position>,
        streak: &Streak,
        is_first: bool,
    ) -> (Value, bool) {
        let id = if from.is_some() { machine.event } else { machine.parameters };
        let Style { repeated, period, .. } = self.source.style;
        let rng = &mut self.source.rng;
        if let Some((value, branches)) = &streak.best {
            if (streak.repairs > 0 || rng.bool())
                && let Some(repaired) = repair(&machine.layouts, id, value, branches, rng)
            {
                return (repaired, true);
            } else if !value.fields().is_empty() {
                return (self.source.redraw(machine, id, value), false);
            }
        } else if let Some(from) = from.filter(|_| is_first) {
            // Behind a guard, an event drawn afresh seldom gets through.
            let is_guarded = machine.system.enabled != Term::TRUE && rng.u8(..4) > 0;
            let period = if is_guarded && rng.bool() { 1 } else { period };
            let mut earlier = elements(&from.history).skip(period - 1).step_by(period);
            if let Some(event) = earlier.next()
                && (is_guarded || rng.u8(..8) < repeated)
            {
                let before = earlier.next().filter(|_| is_guarded || rng.u8(..4) == 0);
                return (continued(&machine.layouts, id, before.unwrap_or(event), event), false);
            }
        }
        (self.source.draw(machine, id), false)
    }

    /// None unless the event changes the state.
    pub fn replay(
        &mut self,
        machine: &mut Machine,
        from: &Position,
        event: &Value,
    ) -> Result<Option<Position>, Exhausted> {
        let Some(next) = machine.step(from, event)?.filter(|next| next.state != from.state) else {
            return Ok(None);
        };
        self.effect = Some(self.note_tests(machine, &next)?);
        Ok(Some(next))
    }

    /// Files a state under its features, and evaluates the property there.
    pub fn survey(
        &mut self,
        machine: &mut Machine,
        position: &Position,
    ) -> Result<Option<Trace>, Exhausted> {
        let Description { features, outline, size } =
            describe(&machine.layouts, machine.state, &position.state);
        let parts = self.source.look_at(machine, position);
        machine.budget.spend((2 * size + parts / 2) as u64)?;
        let (archives, source) = (&mut self.archives, &mut self.source);
        let discoveries = archives.features.len();
        for &new in features.iter().filter(|it| self.features.binary_search(it).is_err()) {
            archives.features.record(new, position, source);
        }
        self.features = features;
        archives.outlines.record(outline, position, source);
        if let Some(effect) = self.effect.take() {
            archives.effects.record(effect, outline, position, source);
        }
        let tries = match archives.features.len() > discoveries {
            _ if machine.system.queries.is_empty() => 1,
            true => QUERIES_IF_NEW,
            false => QUERIES,
        };
        let (mut next, mut rarest) = (self.queries.take(), None);
        for _ in 0..tries {
            let queries = next.unwrap_or_else(|| self.source.draw(machine, machine.queries));
            if let Some(trace) = machine.check(position, &queries)? {
                return Ok(Some(trace));
            }
            let way = self.note_tests(machine, position)?;
            let rng = &mut self.source.rng;
            let branches = if rng.u8(..4) == 0 { &[][..] } else { &machine.branches };
            next = repair(&machine.layouts, machine.queries, &queries, branches, rng);
            let goals = &mut self.archives.goals;
            goals.pass(way);
            if rarest.is_none_or(|other| goals.count(way) < goals.count(other)) {
                (rarest, self.queries) = (Some(way), Some(queries));
            }
        }
        if let Some(way) = rarest {
            self.archives.goals.record(way, outline, position, &mut self.source);
        }
        Ok(None)
    }

    /// Files a state under the tests of the latest evaluation, and gives the way that this took.
    fn note_tests(&mut self, machine: &Machine, position: &Position) -> Result<Feature, Exhausted> {
        let mut features = Vec::new();
        let way = self.tests.features(&machine.branches, &mut features);
        for &feature in &features {
            self.archives.features.record(feature, position, &mut self.source);
        }
        machine.budget.spend(4 + features.len() as u64 / 2)?;
        Ok(way)
    }
}
