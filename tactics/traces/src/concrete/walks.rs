//! Random walks of events that change the state. They set out from the start, or from a state that
//! an earlier walk found to be rare in some way.

use super::draw::Style;
use super::machine::{Machine, Position, Trace, elements};
use super::scout::Scout;
use certes_base::Exhausted;
use certes_refute::Value;

const MAX_DEPTH: usize = 5_000;
/// The length of most walks from a rare state, and of the longest trace that is edited.
const SHORT: usize = 4;
const MAX_EDITED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// The start. Such a walk is long, and keeps to one style for as long as that gets anywhere.
    Start,
    /// The latest state with a new feature. Such a walk goes on while it finds more, as up a counter.
    Frontier,
    Feature,
    Outline,
    Effect,
    Goal,
}

/// How the work is shared. No one origin suits all models.
const SHARES: [(Origin, u64); 6] = [
    (Origin::Start, 2),
    (Origin::Frontier, 1),
    (Origin::Feature, 4),
    (Origin::Outline, 1),
    (Origin::Effect, 4),
    (Origin::Goal, 3),
];

struct Plan {
    from: Position,
    length: usize,
    /// For how many steps the walk goes on after a discovery.
    extension: usize,
    /// The events to try after its random steps, last first.
    replayed: Vec<Value>,
}

pub struct Walks {
    scout: Scout,
    /// The work that has gone to each origin.
    spent: [u64; SHARES.len()],
}

impl Walks {
    pub fn new() -> Self {
        Self { scout: Scout::new(), spent: [0; SHARES.len()] }
    }

    pub fn walk(&mut self, machine: &mut Machine) -> Result<Option<Trace>, Exhausted> {
        let due = (0..SHARES.len()).min_by_key(|&at| self.spent[at] / SHARES[at].1).unwrap_or(0);
        let before = machine.budget.work_left();
        machine.budget.spend(8)?;
        let found = match self.plan(machine, SHARES[due].0)? {
            Some(plan) => self.follow(machine, plan)?,
            None => None,
        };
        self.spent[due] += before - machine.budget.work_left();
        Ok(found)
    }

    fn plan(&mut self, machine: &mut Machine, origin: Origin) -> Result<Option<Plan>, Exhausted> {
        let Scout { source, archives, visited, .. } = &mut self.scout;
        visited.clear();
        source.style = Style::random(&machine.constants, &mut source.rng);
        let rng = &mut source.rng;
        let kept = match origin {
            Origin::Start => None,
            Origin::Frontier => archives.frontier.pop().or_else(|| archives.features.choose(rng)),
            Origin::Feature => archives.features.choose(rng),
            Origin::Outline => archives.outlines.choose(rng),
            Origin::Effect => archives.effects.choose(rng),
            Origin::Goal => archives.goals.choose(rng),
        };
        let Some((from, style)) = kept else {
            let length = 16 << rng.u32(..4);
            let start = self.scout.step(machine, None)?;
            return Ok(start.map(|from| Plan {
                from,
                length,
                extension: 16,
                replayed: Vec::new(),
            }));
        };
        if rng.u8(..4) == 0 {
            source.style = style;
        }
        if (1..MAX_EDITED).contains(&from.depth) && rng.u8(..4) == 0 {
            return self.edit(machine, &from);
        }
        if from.depth > 1 && rng.u8(..3) == 0 {
            source.style = source.style.resembling(elements(&from.history).take(MAX_EDITED));
            return Ok(Some(Plan {
                from,
                length: 8 << rng.u32(..3),
                extension: 12,
                replayed: Vec::new(),
            }));
        }
        // Long walks get less of the work with each doubling.
        let length = SHORT << ((rng.u32(..) | 1 << 12).trailing_zeros() * 2 / 3);
        let extension = if origin == Origin::Frontier { length.max(from.depth / 2) } else { 2 };
        Ok(Some(Plan { from, length: length.max(extension), extension, replayed: Vec::new() }))
    }

    /// A walk that changes something early on the way to a position, and then repeats the rest.
    fn edit(
        &mut self,
        machine: &mut Machine,
        position: &Position,
    ) -> Result<Option<Plan>, Exhausted> {
        let rng = &mut self.scout.source.rng;
        let mut replayed: Vec<_> = elements(&position.history).cloned().collect();
        let kept = replayed.split_off(rng.usize(1..=position.depth));
        let (dropped, length) = [(0, 1), (0, 2), (0, 4), (1, 0), (1, 1)][rng.usize(..5)];
        replayed.truncate(replayed.len() - dropped);
        let parameters = &position.state.fields()[..machine.system.parameters.len()];
        let mut from = machine.start(&Value::construct(0, parameters))?;
        for event in kept.iter().rev() {
            let Some(here) = from else { break };
            from = machine.step(&here, event)?;
        }
        Ok(from.map(|from| Plan { from, length, extension: 0, replayed }))
    }

    fn follow(&mut self, machine: &mut Machine, plan: Plan) -> Result<Option<Trace>, Exhausted> {
        let Plan { from: mut here, length: mut steps_left, extension, mut replayed } = plan;
        let (scout, mut behind) = (&mut self.scout, Vec::new());
        scout.visited.insert(machine.digest(&here.state)?);
        if let Some(trace) = scout.survey(machine, &here)? {
            return Ok(Some(trace));
        }
        while here.depth < MAX_DEPTH {
            let discoveries = scout.archives.features.len();
            let next = if steps_left > 0 {
                steps_left -= 1;
                scout.step(machine, Some(&here))?
            } else if let Some(event) = replayed.pop() {
                steps_left = if replayed.is_empty() { SHORT } else { 0 };
                let Some(next) = scout.replay(machine, &here, &event)? else { continue };
                Some(next)
            } else {
                break;
            };
            let Some(next) = next else {
                // Either this style has done all that it can here, or the last event was fatal.
                steps_left -= steps_left / 8;
                if scout.source.rng.u8(..3) == 0 {
                    scout.source.style = Style::random(&machine.constants, &mut scout.source.rng);
                } else if let Some(earlier) = behind.pop() {
                    here = earlier;
                    scout.source.look_at(machine, &here);
                }
                continue;
            };
            if let Some(trace) = scout.survey(machine, &next)? {
                return Ok(Some(trace));
            } else if scout.archives.features.len() > discoveries {
                steps_left = steps_left.max(extension);
                scout.archives.frontier.push((next.clone(), scout.source.style));
            }
            behind.push(std::mem::replace(&mut here, next));
        }
        Ok(None)
    }
}
