//! Samples of the reachable states, from runs of the loop. A run goes on from states that showed
//! something new, so that deep phases are met; with finitely many events, every one is tried there.

use crate::learn::samples::Samples;
use crate::model::Model;
use crate::relation;
use crate::system::{Direction, Rule};
use crate::terms::{Kind, kind};
use crate::workbench::Workbench;
use certes_refute::{Generator, Program, Sort, Value};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

/// How often values are drawn before a guard is taken for too narrow.
const TRIES: usize = 12;
const MAX_RUN: usize = 24;
const LONG_RUN: usize = 120;
/// Into how many episodes the states are divided, and how many random runs follow each.
const EPISODES: usize = 5;
const WALKS: usize = 4;
/// How many events are tried at a state that showed something new.
const SMALL_EVENTS: usize = 32;
/// A state that shows no new combination of atoms is kept only while there are fewer rows.
const ORDINARY_ROWS: usize = 250;
const MAX_ROWS: usize = 4_000;
/// How many keys a state is looked at with.
const KEY_DRAWS: usize = 4;
/// A run takes no step that gives a finite map more keys, since its words cost their square to evaluate.
const MAX_MAP_KEYS: i64 = 3;

type Point = Vec<Value>;

pub struct Simulation<'a> {
    model: &'a Model,
    sorts: Vec<Sort>,
    /// The positions of the inputs, each with the sort of its members if it is a list.
    inputs: Vec<(usize, Option<Sort>)>,
    /// The smallest events, and whether there are no others.
    events: Vec<Value>,
    is_finite: bool,
    /// The loop's call, where the state is built from its results.
    result: Option<Program>,
    map_sizes: Vec<Program>,
    generator: Generator,
    patterns: FxHashSet<Vec<Option<bool>>>,
    /// For each atom and truth value, those that it has been seen with.
    pairs: Vec<FixedBitSet>,
    /// The states that showed a new combination of atoms, and those of them not yet left.
    landmarks: Vec<Point>,
    frontier: VecDeque<Point>,
    /// Where the episodes so far have begun.
    starts: Vec<Point>,
    episodes: usize,
    pub states: usize,
}

impl<'a> Simulation<'a> {
    pub fn new(bench: &mut Workbench, model: &'a Model) -> Self {
        let (theory, evaluator) = (&mut *bench.theory, &mut bench.tester.evaluator);
        let sorts =
            model.variables.iter().map(|&it| evaluator.sort(theory, theory.type_of(it))).collect();
        let mut inputs = Vec::new();
        for (position, variable) in model.system.state.iter().enumerate() {
            match kind(theory, theory.type_of(*variable)) {
                _ if !model.system.inputs.contains(variable) => {}
                Kind::List { element } => {
                    inputs.push((position, Some(evaluator.sort(theory, element))))
                }
                _ => inputs.push((position, None)),
            }
        }
        // A loop that builds its state from its results steps like any other, given one event at a time.
        let is_backward = matches!(model.system.direction, Direction::Backward)
            && inputs.len() + 1 < model.system.state.len();
        let events = match inputs[..] {
            [(_, Some(event))] if !is_backward => evaluator.small_values(event, SMALL_EVENTS),
            _ => Vec::new(),
        };
        let mut generator = Generator::new(3);
        let constants = model.words.constants.iter();
        let constants =
            constants.flat_map(|it| theory.numeral(it.clone(), certes_kernel::Type::REAL));
        let constants: Vec<_> = constants.collect();
        generator.mix_in_literals(theory, &constants);
        Self {
            model,
            sorts,
            inputs,
            is_finite: events.len() < SMALL_EVENTS,
            events,
            pairs: vec![FixedBitSet::new(); 2 * model.words.plain_atoms],
            result: is_backward.then(|| bench.compile(model.system.calls[0], &model.variables)),
            map_sizes: bench.compile_all(&model.words.map_sizes, &model.variables),
            generator,
            patterns: FxHashSet::default(),
            landmarks: Vec::new(),
            frontier: VecDeque::new(),
            starts: Vec::new(),
            episodes: 0,
            states: 0,
        }
    }

    /// Goes on until so many states have been visited in all. Where only a solver can find a
    /// successor, each counts for several.
    pub fn run(&mut self, bench: &mut Workbench, samples: &mut Samples, states: usize) {
        while self.states < states && !bench.budget.is_exhausted() {
            if self.events.is_empty() || states < EPISODES * SMALL_EVENTS {
                self.walk(bench, samples, MAX_RUN.min(states / 4));
                continue;
            }
            let end = if self.is_finite { states } else { self.states + states / EPISODES };
            self.begin_episode(bench, samples);
            while let Some(point) = self.frontier.pop_front().filter(|_| self.states < end) {
                self.expand(bench, samples, point);
            }
            (0..WALKS).for_each(|_| self.walk(bench, samples, MAX_RUN));
        }
    }

    /// What is new is judged afresh from each start. The smallest starts come first, since a protocol
    /// gets far only with few parties.
    fn begin_episode(&mut self, bench: &mut Workbench, samples: &mut Samples) {
        self.episodes += 1;
        let smallest = self.sorts.iter().map(|&sort| {
            let mut values = bench.tester.evaluator.small_values(sort, 2 * self.episodes);
            values.pop().unwrap_or_else(|| self.generator.random(&bench.tester.evaluator, sort, 0))
        });
        let smallest = smallest.collect();
        let Some(start) = self.start_at(bench, smallest).or_else(|| self.start(bench)) else {
            return;
        };
        let state = ..self.model.system.state.len();
        if self.starts.iter().all(|known| self.differs(&known[state], &start[state])) {
            self.patterns.clear();
            self.pairs.fill(FixedBitSet::new());
            self.frontier.clear();
            self.visit(bench, samples, &start);
            self.starts.push(start);
        }
    }

    fn walk(&mut self, bench: &mut Workbench, samples: &mut Samples, longest: usize) {
        self.states += 1;
        let is_resumed = self.result.is_none() && !self.inputs.is_empty() && bench.rng.u8(..3) == 0;
        let resumed = bench.rng.choice(&self.landmarks).filter(|_| is_resumed).cloned();
        let mut point = resumed.or_else(|| self.start(bench));
        // Now and then a run is long, for counters that must pass a threshold.
        let longest =
            if self.states > LONG_RUN && bench.rng.u8(..8) == 0 { LONG_RUN } else { longest };
        for _ in 0..bench.rng.usize(2..=longest) {
            let Some(current) = point else { break };
            self.visit(bench, samples, &current);
            point = if self.result.is_none() { self.step(bench, &current) } else { None };
        }
    }

    fn draw(&mut self, bench: &mut Workbench, sort: Sort, size: u32) -> Value {
        bench.spend(2 + u64::from(size));
        self.generator.random(&bench.tester.evaluator, sort, size)
    }

    fn start(&mut self, bench: &mut Workbench) -> Option<Point> {
        for _ in 0..TRIES {
            self.generator.forget();
            let size = bench.rng.u32(1..=if self.result.is_some() { 24 } else { 9 });
            let point =
                self.sorts.clone().into_iter().map(|it| self.draw(bench, it, size)).collect();
            if let Some(start) = self.start_at(bench, point) {
                return Some(start);
            }
        }
        self.states += relation::COST;
        self.result.is_none().then(|| relation::start(bench, self.model))?
    }

    fn start_at(&self, bench: &mut Workbench, mut point: Point) -> Option<Point> {
        if let Some(call) = &self.result {
            point[self.model.system.state.len() - 1] = bench.run(call, &point).ok()?;
            return self.enabled(bench, &point, |rule| !rule.is_exit()).map(|_| point);
        }
        let point = self.model.without_events(bench, &point);
        let rule = self.enabled(bench, &point, |rule| rule.is_start())?;
        self.model.after(bench, rule, &point)
    }

    fn enabled(
        &self,
        bench: &mut Workbench,
        point: &[Value],
        fits: fn(&Rule) -> bool,
    ) -> Option<usize> {
        let rules = &self.model.system.rules;
        (0..rules.len())
            .find(|&rule| fits(&rules[rule]) && self.model.is_enabled(bench, rule, point))
    }

    fn successor(&self, bench: &mut Workbench, point: &[Value]) -> Option<Point> {
        let rule = self.enabled(bench, point, |rule| rule.is_step())?;
        let next = self.model.after(bench, rule, point)?;
        let is_large = |size| matches!(size, Ok(Value::Int(keys)) if keys > MAX_MAP_KEYS);
        let has_grown = |it| is_large(bench.run(it, &next)) && !is_large(bench.run(it, point));
        Some(if self.map_sizes.iter().any(has_grown) { point.to_vec() } else { next })
    }

    /// A successor, and if one is soon found, a different one.
    fn step(&mut self, bench: &mut Workbench, point: &[Value]) -> Option<Point> {
        if self.inputs.is_empty() {
            return self.successor(bench, point);
        }
        let mut found = None;
        for _ in 0..TRIES {
            let mut point = point.to_vec();
            for (position, element) in self.inputs.clone() {
                let size = [1, 2, 2, 4, 9][bench.rng.usize(..5)];
                point[position] = match element {
                    Some(element) => only(self.draw(bench, element, size)),
                    None => self.draw(bench, self.sorts[position], size),
                };
            }
            found = self.successor(bench, &point).or(found);
            if found.as_ref().is_some_and(|next| self.differs(next, &point)) {
                break;
            }
        }
        found.or_else(|| {
            self.states += relation::COST;
            relation::successor(bench, self.model, point)
        })
    }

    fn differs(&self, first: &[Value], second: &[Value]) -> bool {
        let is_input = |position| self.inputs.iter().any(|input| input.0 == position);
        (0..first.len()).any(|position| !is_input(position) && first[position] != second[position])
    }

    fn expand(&mut self, bench: &mut Workbench, samples: &mut Samples, mut point: Point) {
        for event in self.events.clone() {
            point[self.inputs[0].0] = only(event);
            if let Some(next) = self.successor(bench, &point).filter(|it| self.differs(it, &point))
            {
                self.visit(bench, samples, &next);
            }
        }
    }

    fn visit(&mut self, bench: &mut Workbench, samples: &mut Samples, point: &[Value]) {
        self.states += 1;
        let key_sorts = self.sorts[self.sorts.len() - self.model.words.keys.len()..].to_vec();
        let mut novelty = Novelty::None;
        for draw in 0..if key_sorts.is_empty() { 1 } else { KEY_DRAWS } {
            // The smallest events have the smallest keys.
            let key = |(position, &sort): (usize, &Sort)| {
                let small = bench.tester.evaluator.small_values(sort, 2).into_iter();
                let chosen = small.cycle().nth(draw + position).filter(|_| draw < 2);
                chosen.unwrap_or_else(|| self.draw(bench, sort, 2))
            };
            let keys: Vec<_> = key_sorts.iter().enumerate().map(key).collect();
            let Some(row) = samples.observe(bench, self.model.with_keys(point, &keys)) else {
                continue;
            };
            let shown = self.novelty(&row.truths[..self.model.words.plain_atoms]);
            if samples.rows.len() < if shown > Novelty::None { MAX_ROWS } else { ORDINARY_ROWS } {
                samples.add(row);
                novelty = novelty.max(shown);
            }
        }
        match novelty {
            Novelty::None => return,
            _ if self.events.is_empty() => {}
            Novelty::Atom => self.frontier.push_front(point.to_vec()),
            Novelty::Pattern if !self.is_finite => return,
            Novelty::Pair | Novelty::Pattern => self.frontier.push_back(point.to_vec()),
        }
        self.landmarks.push(point.to_vec());
    }

    fn novelty(&mut self, truths: &[Option<bool>]) -> Novelty {
        if !self.patterns.insert(truths.to_vec()) {
            return Novelty::None;
        }
        let literals =
            truths.iter().enumerate().flat_map(|(atom, it)| Some(2 * atom + usize::from((*it)?)));
        let literals: FixedBitSet = literals.collect();
        let novelties = literals.ones().map(|literal| {
            let seen = &mut self.pairs[literal];
            let novelty = match seen.is_clear() {
                true => Novelty::Atom,
                false if !literals.is_subset(seen) => Novelty::Pair,
                false => Novelty::Pattern,
            };
            seen.union_with(&literals);
            novelty
        });
        novelties.max().unwrap_or(Novelty::Pattern)
    }
}

/// What a state shows for the first time: a combination of all atoms, of two, or the value of one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Novelty {
    None,
    Pattern,
    Pair,
    Atom,
}

/// The list of one event.
fn only(event: Value) -> Value {
    Value::construct(1, &[event, Value::Constant(0)])
}
