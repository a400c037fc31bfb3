//! A system with its vocabulary, compiled so that its rules can be run on values.

use crate::system::System;
use crate::vocabulary::Vocabulary;
use crate::workbench::Workbench;
use certes_base::{Build, Inspect};
use certes_kernel::Term;
use certes_refute::{Program, Value};

pub struct Model {
    pub system: System,
    pub words: Vocabulary,
    /// The state, the goal's variables and the keys, in that order. A point has a value for each.
    pub variables: Vec<Term>,
    rules: Vec<Compiled>,
}

struct Compiled {
    premise: Option<Vec<Program>>,
    guard: Program,
    /// None for an exit.
    next: Option<Vec<Program>>,
}

impl Model {
    pub fn new(bench: &mut Workbench, system: System, words: Vocabulary) -> Self {
        let of_goal = bench.theory.variables(&[system.goal]);
        let variables = [&system.state[..], &of_goal, &words.keys].concat();
        let rules = system.rules.iter().map(|rule| {
            let guard = bench.theory.and(&rule.guard);
            Compiled {
                premise: rule.premise.as_ref().map(|terms| bench.compile_all(terms, &variables)),
                guard: bench.compile(guard, &variables),
                next: (!rule.is_exit()).then(|| bench.compile_all(rule.head.terms(), &variables)),
            }
        });
        Self { rules: rules.collect(), system, words, variables }
    }

    pub fn is_enabled(&self, bench: &mut Workbench, rule: usize, point: &[Value]) -> bool {
        bench.truth(&self.rules[rule].guard, point) == Some(true)
    }

    /// The point with the state that the rule's premise speaks of.
    pub fn before(
        &self,
        bench: &mut Workbench,
        rule: usize,
        point: &[Value],
    ) -> Option<Vec<Value>> {
        with_state(bench, self.rules[rule].premise.as_ref()?, point)
    }

    /// The point with the state that the rule leads to.
    pub fn after(&self, bench: &mut Workbench, rule: usize, point: &[Value]) -> Option<Vec<Value>> {
        with_state(bench, self.rules[rule].next.as_ref()?, point)
    }

    pub fn with_keys(&self, point: &[Value], keys: &[Value]) -> Vec<Value> {
        [&point[..point.len() - keys.len()], keys].concat()
    }
}

fn with_state(bench: &mut Workbench, state: &[Program], point: &[Value]) -> Option<Vec<Value>> {
    let mut values = bench.run_all(state, point)?;
    values.extend_from_slice(&point[state.len()..]);
    Some(values)
}
