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
    /// Whether the loop, ending in a state, makes the goal false.
    is_bad: Program,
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
        let rules = rules.collect();
        let mut endings = Vec::new();
        for rule in system.rules.iter().filter(|rule| rule.is_exit()) {
            let mut premise = rule.premise.iter().flatten().zip(&system.state);
            if premise.all(|(term, variable)| term == variable || system.inputs.contains(variable))
            {
                let property = system.property_of(bench.theory, rule.head.terms());
                let denied = bench.theory.not(property);
                endings.push(bench.theory.and(&[&rule.guard[..], &[denied]].concat()));
            }
        }
        let is_bad = bench.theory.or(&endings);
        Self { is_bad: bench.compile(is_bad, &variables), rules, system, words, variables }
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

    /// The point with no events to come.
    pub fn without_events(&self, bench: &mut Workbench, point: &[Value]) -> Vec<Value> {
        let value = |(variable, value): (&Term, &Value)| {
            if self.system.inputs.contains(variable) {
                bench.least(*variable)
            } else {
                value.clone()
            }
        };
        self.variables.iter().zip(point).map(value).collect()
    }

    /// No invariant that gives the property holds of such a state.
    pub fn is_bad(&self, bench: &mut Workbench, point: &[Value]) -> bool {
        let point = self.without_events(bench, point);
        bench.truth(&self.is_bad, &point) == Some(true)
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
