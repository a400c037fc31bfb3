//! Exploration of concrete states. Two searches take turns: one is thorough near the start, and the
//! other goes deep.

mod archive;
mod breadth;
mod draw;
mod features;
mod machine;
mod repair;
mod scout;
mod shorten;
mod walks;

pub use machine::{Machine, Trace};
pub use shorten::conclude;

use crate::{Coverage, Searched};
use breadth::BreadthFirst;
use certes_base::{Exhausted, Model};
use walks::Walks;

/// The evaluations that go to breadth alone, so that a shallow bug gets a shortest trace.
const HEAD_START: u64 = 2_000;
/// After that, walks get so many evaluations for each of breadth's. It gets more where it tries
/// every event, and may come to an end.
const WALKING_SHARE: u64 = 12;
const WALKING_SHARE_IF_EXACT: u64 = 2;

pub fn explore(mut machine: Machine) -> Searched {
    let mut breadth = BreadthFirst::new(&machine);
    if let Ok(Some(model)) = alternate(&mut machine, &mut breadth) {
        return Searched::Found(model);
    }
    Searched::GaveUp(Coverage { longest: machine.longest, ..breadth.coverage })
}

fn alternate(
    machine: &mut Machine,
    breadth: &mut BreadthFirst,
) -> Result<Option<Model>, Exhausted> {
    let mut walks = Walks::new();
    let (mut on_breadth, mut on_walks, mut excused) = (0, 0, 0_u64);
    while !breadth.coverage.is_complete {
        let before = machine.evaluations;
        let share = if breadth.is_exact { WALKING_SHARE_IF_EXACT } else { WALKING_SHARE };
        let found;
        if !breadth.is_over() && on_breadth <= HEAD_START + on_walks / share {
            found = breadth.advance(machine)?;
            on_breadth += machine.evaluations - before;
        } else {
            found = walks.walk(machine)?;
            on_walks += machine.evaluations - before;
        }
        let Some(trace) = found else { continue };
        // The claim may excuse a trace for its length, and not the same trace once it is shortened.
        if (machine.falsifies(&trace) || excused < 8 || excused.is_multiple_of(32))
            && let Some(model) = conclude(machine, trace)
        {
            return Ok(Some(model));
        }
        excused += 1;
    }
    Ok(None)
}
