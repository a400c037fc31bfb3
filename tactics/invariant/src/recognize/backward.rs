//! Loops whose state is their result: `let rec run = function [] -> start | e :: l -> step (run l) e`.

use super::Parts;
use super::run::Run;
use crate::system::{Direction, Head, Rule, System};
use crate::terms::replaced;
use certes_kernel::{Term, Theory};

pub fn system(theory: &mut Theory, goal: Term, run: &Run) -> System {
    let arguments: Vec<_> = run.slots.iter().map(|slot| slot.variable).collect();
    let parts = Parts::of(theory, goal, std::slice::from_ref(run), &arguments);
    let result = parts.results[0];
    let with = |arguments: &[Term], result: Term| [arguments, &[result]].concat();
    let mut rules = Vec::new();
    for path in &run.paths {
        let premise = path.call.map(|call| {
            let inner: Vec<_> = run.next(theory, call).into_iter().map(|pair| pair.1).collect();
            with(&inner, result)
        });
        let value = replaced(theory, path.value, path.call.map(|call| (call, result)).as_slice());
        let guard = [&parts.context[..], &path.guard].concat();
        rules.push(Rule { premise, guard, head: Head::State(with(&arguments, value)) });
    }
    let starts: Vec<_> = run.slots.iter().map(|slot| slot.start).collect();
    rules.push(Rule {
        premise: Some(with(&starts, result)),
        guard: [&parts.context[..], &parts.at_start].concat(),
        head: Head::Property(vec![result]),
    });
    System {
        goal,
        state: with(&arguments, result),
        inputs: parts.inputs(theory, &run.slots),
        ghosts: parts.ghosts,
        context: parts.context,
        property: parts.property,
        results: parts.results,
        rules,
        direction: Direction::Backward,
        calls: vec![run.generic],
        leaders: vec![run.leader],
        rewritten: Vec::new(),
        start: with(&starts, run.call),
        identities: Vec::new(),
    }
}
