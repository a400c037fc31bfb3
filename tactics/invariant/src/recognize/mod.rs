//! Finds the loops of a goal: the recursive calls on which plain induction fails, because they start
//! from a particular state.

mod backward;
mod forward;
mod paths;
mod run;

use crate::system::System;
use crate::terms::{Kind, fresh, include, kind, recursive_calls, replaced};
use crate::workbench::Workbench;
use certes_base::{Build, Inspect, disjuncts, names};
use certes_kernel::{Op, Term, Theory, Type};
use run::{Run, Slot};

const MAX_SYSTEMS: usize = 3;
/// A goal with more recursive calls is about data, and has only so many looked at.
const MAX_CALLS: usize = 24;

/// The readings of a goal as a loop, the likeliest first. The goal has all definitions opened but
/// the recursive ones.
pub fn systems(bench: &mut Workbench, goal: Term) -> Vec<System> {
    let mut calls = recursive_calls(bench.theory, &[goal]);
    calls.truncate(MAX_CALLS);
    let mut systems = Vec::new();
    for &call in &calls {
        let fused = Run::fused(bench, call, &mut bench.theory.variables(&[goal]));
        if let Some(run) =
            fused.filter(|run| systems.is_empty() && is_loop(bench.theory, goal, run))
        {
            systems.extend(forward::system(bench.theory, goal, &[run]));
        }
    }
    let theory = &mut *bench.theory;
    let mut runs: Vec<Run> = Vec::new();
    for call in calls {
        let run = Run::of(theory, call, &[], &mut theory.variables(&[goal]));
        // What is computed from a loop's result is part of the property.
        let is_outer = runs.iter().any(|inner| theory.occurs(inner.call, call));
        runs.extend(run.filter(|run| !is_outer && is_loop(theory, goal, run)));
    }
    let conclusion = disjuncts(theory, &[theory.literal(goal)]).last().map(|last| last.atom());
    runs.sort_by_key(|run| {
        let is_concluded = conclusion.is_some_and(|last| theory.occurs(run.call, last));
        (!run.is_tail_recursive(), theory.type_of(run.call) == Type::BOOL, !is_concluded)
    });
    while !runs.is_empty() && systems.len() < MAX_SYSTEMS {
        let group = take_group(theory, goal, &mut runs);
        systems.extend(forward::system(theory, goal, &group));
        if let [run] = &group[..]
            && is_built_upwards(theory, run)
        {
            systems.push(backward::system(theory, goal, run));
        }
    }
    systems
}

/// Whether a claim passes some function a list that is written out with unknown members, as in
/// `run [e1; e2; e3]`.
pub fn has_written_events(theory: &Theory, claim: Term) -> bool {
    let is_written = |&list: &Term| {
        let tails = std::iter::successors(Some(list), |&it| theory.args(it).get(1).copied());
        let name = |term: Term| match theory.op(term) {
            Op::Construct(constructor) => theory.variant(constructor).map(|it| it.name.as_str()),
            _ => None,
        };
        let end = tails.map(name).find(|&name| name != Some(names::CONS));
        !theory.is_closed(list) && end == Some(Some(names::NIL))
    };
    let mut calls = theory.subterms(&[claim]).into_iter().filter(|&it| theory.callee(it).is_some());
    calls.any(|call| theory.args(call).iter().any(is_written))
}

/// Takes the first run, and those that keep step with it.
fn take_group(theory: &mut Theory, goal: Term, runs: &mut Vec<Run>) -> Vec<Run> {
    let mut taken = theory.variables(&[goal]);
    let first = runs.remove(0);
    taken.extend(first.slots.iter().map(|slot| slot.variable));
    let mut group = vec![first];
    runs.retain(|other| {
        let mut names = taken.clone();
        let joined = Run::of(theory, other.call, &group[0].slots, &mut names).filter(|run| {
            let is_shared =
                |slot: &Slot| group[0].slots.iter().any(|it| it.variable == slot.variable);
            run.slots.iter().any(is_shared) && forward::can_follow(theory, run)
        });
        let Some(run) = joined.filter(|_| forward::can_follow(theory, &group[0])) else {
            return true;
        };
        taken = names;
        group.push(run);
        false
    });
    group
}

fn is_loop(theory: &mut Theory, goal: Term, run: &Run) -> bool {
    if is_built_upwards(theory, run) {
        return true;
    }
    let placeholder = theory.var("result#", theory.type_of(run.call));
    let elsewhere = replaced(theory, goal, &[(run.call, placeholder)]);
    let is_particular = |theory: &mut Theory, slot: &Slot| {
        let is_free = theory.is_variable(slot.start) && !theory.occurs(slot.start, elsewhere);
        // A lone counter that starts at a variable is what plain induction is for.
        let is_lone = run.slots.len() == 1 && !theory.is_closed(slot.start);
        !is_free && !is_lone && !slot.is_consumed(theory)
    };
    run.slots.iter().any(|slot| is_particular(theory, slot)) && forward::can_follow(theory, run)
}

/// Whether each recursive result goes through a step, as in `step (run rest) event`.
fn is_built_upwards(theory: &mut Theory, run: &Run) -> bool {
    let is_state = matches!(
        kind(theory, theory.type_of(run.call)),
        Kind::Record(_) | Kind::Variant | Kind::Word(_)
    );
    let is_counted = run.slots.iter().all(|slot| theory.type_of(slot.variable) == Type::INT);
    let is_stepped = |path: &paths::Path| {
        !path.is_tail_call() && matches!(theory.op(path.value), Op::Call(_) | Op::Apply)
    };
    let mut recurring = run.paths.iter().filter(|path| path.call.is_some());
    match (is_state, is_counted) {
        (true, _) => !run.is_tail_recursive() && run.slots.len() == 1,
        (false, true) => recurring.all(is_stepped),
        _ => false,
    }
}

/// A goal, divided by what its parts speak of.
struct Parts {
    /// Hypotheses that only say where the loop starts.
    at_start: Vec<Term>,
    context: Vec<Term>,
    ghosts: Vec<Term>,
    property: Term,
    results: Vec<Term>,
}

impl Parts {
    fn of(theory: &mut Theory, goal: Term, runs: &[Run], state: &[Term]) -> Self {
        let mut taken = [&theory.variables(&[goal]), state].concat();
        let mut pairs = Vec::new();
        for run in runs {
            pairs.push((run.call, fresh(theory, "result", theory.type_of(run.call), &mut taken)));
        }
        let results: Vec<_> = pairs.iter().map(|pair| pair.1).collect();
        let goal = replaced(theory, goal, &pairs);
        let (conclusions, hypotheses): (Vec<_>, Vec<_>) =
            disjuncts(theory, &[theory.literal(goal)]).into_iter().partition(|literal| {
                results.iter().any(|&result| theory.occurs(result, literal.atom()))
            });
        let property = theory.disjunction(&conclusions);
        let mut at_start: Vec<_> = hypotheses.into_iter().map(|it| theory.term_of(!it)).collect();
        let roots: Vec<_> = runs.iter().map(|run| run.generic).chain([property]).collect();
        let mut ghosts = theory.variables(&roots);
        ghosts.retain(|variable| !state.contains(variable) && !results.contains(variable));
        let mut context = Vec::new();
        while let Some(position) = at_start
            .iter()
            .position(|&hypothesis| ghosts.iter().any(|&ghost| theory.occurs(ghost, hypothesis)))
        {
            let hypothesis = at_start.remove(position);
            theory.variables(&[hypothesis]).into_iter().for_each(|it| include(&mut ghosts, it));
            context.push(hypothesis);
        }
        Self { at_start, context, ghosts, property, results }
    }

    /// The variables of the slots whose contents the goal says nothing of.
    fn inputs(&self, theory: &mut Theory, slots: &[Slot]) -> Vec<Term> {
        let mut spoken_of = [&self.ghosts[..], &self.at_start].concat();
        let (consumed, others): (Vec<_>, Vec<_>) =
            slots.iter().partition(|slot| slot.is_consumed(theory));
        spoken_of.extend(others.iter().map(|slot| slot.start));
        let spoken_of = theory.variables(&spoken_of);
        let is_unknown = |slot: &&Slot| {
            let variables = theory.variables(&[slot.start]);
            let is_plain =
                |&term: &Term| matches!(theory.op(term), Op::Variable(_) | Op::Construct(_));
            !variables.is_empty()
                && variables.iter().all(|variable| !spoken_of.contains(variable))
                && theory.subterms(&[slot.start]).iter().all(is_plain)
        };
        consumed.into_iter().filter(is_unknown).map(|slot| slot.variable).collect()
    }
}
