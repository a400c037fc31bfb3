//! Random events. Each walk draws them in a style of its own, which leaves some constructors out and
//! favours others: a long run of votes is unlikely as long as every step may abort.

use super::Machine;
use super::machine::Position;
use crate::layout::{Form, LayoutId, Layouts};
use certes_base::{Inspect, words};
use certes_kernel::{Number, Op, Term, Theory, Type};
use certes_refute::{Evaluator, Generator, Value};
use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

const MAX_CONSTANTS: usize = 128;
/// How many parts of a state may be copied into an event, and how deep they may lie.
const MAX_PARTS: usize = 192;
const MAX_PART_DEPTH: usize = 14;
/// A value that has recursed this deep is finished with the least one.
const MAX_NESTING: u32 = 6;
const RANGES: [i64; 10] = [1, 1, 2, 2, 3, 3, 4, 8, 16, 100];
/// A constant of the model up to this may be the number of its processes or slots.
const LARGEST_RANGE: i64 = 64;

/// The values that the model mentions, by layout.
pub struct Constants {
    values: FxHashMap<LayoutId, Vec<Value>>,
    ranges: Vec<i64>,
}

impl Constants {
    pub fn new(
        theory: &mut Theory,
        evaluator: &mut Evaluator,
        layouts: &Layouts,
        claim: Term,
    ) -> Self {
        let functions = theory.reachable_functions(&[claim]).into_iter().rev();
        let functions =
            functions.filter(|&function| words::of_function(theory, function).is_none());
        let bodies = functions.filter_map(|function| Some(theory.definition(function)?.body));
        let roots: Vec<_> = [claim].into_iter().chain(bodies).collect();
        let mut constants = Self { values: FxHashMap::default(), ranges: Vec::new() };
        for term in theory.subterms(&roots) {
            let is_compound =
                matches!(theory.op(term), Op::Construct(_)) && !theory.args(term).is_empty();
            if theory.is_closed(term)
                && (is_compound
                    || theory.number(term).is_some()
                    || words::constant(theory, term).is_some())
                && let Some(id) = layouts.find(theory.type_of(term))
                && constants.values.get(&id).is_none_or(|known| known.len() < MAX_CONSTANTS)
                && let Some(value) = evaluator.to_value(theory, term)
            {
                if let Value::Int(range @ 2..=LARGEST_RANGE) = value {
                    constants.ranges.push(range);
                }
                constants.values.entry(id).or_default().push(value);
            }
        }
        constants
    }
}

#[derive(Clone, Copy)]
pub struct Style {
    /// What decides the weight of each constructor. Without one, all weigh the same.
    seed: Option<u64>,
    /// Of eight constructors, about so many are left out.
    omitted: u64,
    /// A bit for each constructor of events that may be drawn at all.
    allowed: u64,
    /// Most numbers are from zero to this.
    range: i64,
    /// Of eight numbers, about so many come from elsewhere.
    unusual: u8,
    /// Of eight events, about so many repeat the one that lies `period` steps back.
    pub repeated: u8,
    pub period: usize,
    /// How many more events that change the state are sought, to take the one with the rarest effect.
    pub rivals: usize,
    /// Whether a walk may come back to a state, if the claim also depends on the way there.
    pub revisits: bool,
}

impl Style {
    pub const PLAIN: Self = Self {
        seed: None,
        omitted: 0,
        allowed: u64::MAX,
        range: 2,
        unusual: 2,
        repeated: 0,
        period: 1,
        rivals: 0,
        revisits: false,
    };

    pub fn random(constants: &Constants, rng: &mut Rng) -> Self {
        let own = rng.choice(&constants.ranges).filter(|_| rng.u8(..3) == 0);
        Self {
            seed: Some(rng.u64(..)).filter(|_| rng.u8(..8) > 0),
            omitted: [0, 2, 3, 4, 5][rng.usize(..5)],
            allowed: u64::MAX,
            range: own.copied().unwrap_or_else(|| RANGES[rng.usize(..RANGES.len())]),
            unusual: [0, 1, 2, 4, 7][rng.usize(..5)],
            repeated: [0, 0, 1, 4, 7][rng.usize(..5)],
            rivals: if rng.u8(..4) == 0 { 3 } else { 0 },
            revisits: rng.u8(..4) == 0,
            period: [1, 1, 2, 2, 3, 4, 5, 6][rng.usize(..8)],
        }
    }

    /// The same numbers, with every constructor as likely as any other.
    pub fn levelled(self) -> Self {
        Self { seed: None, allowed: u64::MAX, ..self }
    }

    /// More of the same: only the kinds of event that occur among these.
    pub fn resembling<'a>(self, events: impl Iterator<Item = &'a Value>) -> Self {
        let allowed =
            events.fold(0, |bits, event| bits | 1 << (event.constructor().unwrap_or(0) % 64));
        Self { allowed, omitted: 0, rivals: 0, ..self }
    }

    fn weight(self, id: LayoutId, index: usize, is_outermost: bool) -> u32 {
        if is_outermost && self.allowed >> (index % 64) & 1 == 0 {
            return 0;
        }
        let Some(seed) = self.seed else { return 1 };
        let hash = Rng::with_seed(FxBuildHasher.hash_one((seed, id, index))).u64(..);
        // An argument such as a side or a process is less often all that stands in the way.
        let omitted = if is_outermost { self.omitted } else { self.omitted / 2 };
        if hash % 8 < omitted { 0 } else { [1, 4, 4, 16][(hash / 8 % 4) as usize] }
    }
}

pub struct Source {
    pub rng: Rng,
    pub style: Style,
    /// Parts of the present state and of the latest events.
    parts: Vec<(LayoutId, Value)>,
}

impl Source {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), style: Style::PLAIN, parts: Vec::new() }
    }

    /// Makes what a state holds available to later draws, and says how many parts that is.
    pub fn look_at(&mut self, machine: &Machine, position: &Position) -> usize {
        self.parts.clear();
        for event in super::machine::elements(&position.history).take(2) {
            self.gather(&machine.layouts, machine.event, event, 0);
        }
        self.gather(&machine.layouts, machine.state, &position.state, 0);
        self.parts.len()
    }

    fn gather(&mut self, layouts: &Layouts, id: LayoutId, value: &Value, depth: usize) {
        if self.parts.len() >= MAX_PARTS || depth > MAX_PART_DEPTH {
            return;
        }
        if let Form::Function(domain, range) = layouts[id].form {
            for (key, result) in value.entries().iter().take(MAX_PART_DEPTH) {
                self.gather(layouts, domain, key, depth + 1);
                self.gather(layouts, range, result, depth + 1);
            }
        } else if !matches!(value, Value::Bool(_) | Value::Constant(_)) {
            self.parts.push((id, value.clone()));
            for (id, field) in layouts.fields(id, value) {
                self.gather(layouts, id, field, depth + 1);
            }
        }
    }

    pub fn draw(&mut self, machine: &Machine, id: LayoutId) -> Value {
        self.value(machine, id, 0, true)
    }

    /// The same constructor, with some of its fields drawn anew.
    pub fn redraw(&mut self, machine: &Machine, id: LayoutId, old: &Value) -> Value {
        let Some(index) = old.constructor().filter(|_| !machine.layouts[id].is_map) else {
            return self.draw(machine, id);
        };
        let mut fields = old.fields().to_vec();
        let certain = self.rng.usize(..fields.len().max(1));
        for (at, (id, _)) in machine.layouts.fields(id, old).enumerate() {
            if at == certain || self.rng.u8(..3) == 0 {
                fields[at] = self.value(machine, id, 0, false);
            }
        }
        Value::construct(index, &fields)
    }

    fn value(
        &mut self,
        machine: &Machine,
        id: LayoutId,
        nesting: u32,
        is_outermost: bool,
    ) -> Value {
        let (layout, evaluator) = (&machine.layouts[id], &machine.tester.evaluator);
        match (&layout.form, layout.sort) {
            (Form::Bool, _) => Value::Bool(self.index(id, 2, false) == 1),
            (Form::Number(ty), _) => self.number(machine, id, *ty),
            // Now and then a word is left to the generator, which knows where words go wrong.
            (Form::Word(word), _) if self.rng.u8(..16) > self.style.unusual => {
                self.number(machine, id, Type::INT).wrapped(*word)
            }
            (Form::Data(alternatives), _) if !layout.is_map && nesting < MAX_NESTING => {
                let copied = if is_outermost { 1 } else { 6 };
                if self.rng.u8(..8) < copied
                    && let Some(known) = self.known(machine, id)
                {
                    return known;
                }
                let index = if layout.is_recursive {
                    self.rng.usize(..alternatives.len())
                } else {
                    self.index(id, alternatives.len(), is_outermost)
                };
                let nesting = nesting + u32::from(layout.is_recursive);
                let fields = alternatives[index].iter();
                let fields: Vec<_> =
                    fields.map(|&id| self.value(machine, id, nesting, false)).collect();
                Value::construct(index as u32, &fields)
            }
            (_, Some(sort)) => {
                let size = if nesting < MAX_NESTING { 3 } else { 0 };
                Generator::new(self.rng.u64(..)).random(evaluator, sort, size)
            }
            (_, None) => unreachable!("a row is a record, and is nested in nothing"),
        }
    }

    fn index(&mut self, id: LayoutId, count: usize, is_outermost: bool) -> usize {
        if count == 1 {
            return 0;
        }
        let style = self.style;
        let weights = (0..count).map(|index| style.weight(id, index, is_outermost));
        weighted(&mut self.rng, weights).unwrap_or_else(|| self.rng.usize(..count))
    }

    /// A part of the state, or a constant of the model.
    fn known(&mut self, machine: &Machine, id: LayoutId) -> Option<Value> {
        let mut parts = self.parts.iter().filter(|part| part.0 == id);
        let count = parts.clone().count();
        match machine.constants.values.get(&id) {
            Some(constants) if count == 0 || self.rng.u8(..3) == 0 => {
                self.rng.choice(constants).cloned()
            }
            _ => parts.nth(self.rng.usize(..count.max(1))).map(|part| part.1.clone()),
        }
    }

    fn number(&mut self, machine: &Machine, id: LayoutId, ty: Type) -> Value {
        let Style { range, unusual, .. } = self.style;
        if self.rng.u8(..8) >= unusual {
            return Value::Int(self.rng.i64(0..=range));
        }
        let known = self.known(machine, id).unwrap_or(Value::Int(0));
        let number = known.number().unwrap_or_default();
        match self.rng.u8(..16) {
            0 => Value::Int(self.rng.i64(-range..0)),
            1 => {
                let bits = self.rng.u32(4..20);
                Value::Int(self.rng.i64(0..1 << bits))
            }
            2 | 3 => Value::from_number(number + Number::ONE),
            4 | 5 => Value::from_number(number - Number::ONE),
            6 if ty == Type::REAL => Value::from_number(number / Number::from(2)),
            6 => Value::from_number((number / Number::from(2)).floor().into()),
            _ => known,
        }
    }
}

/// A position, chosen in proportion to its weight.
pub fn weighted(rng: &mut Rng, mut weights: impl Iterator<Item = u32> + Clone) -> Option<usize> {
    let total = weights.clone().sum::<u32>();
    let (target, mut sum) = (rng.u32(..total.max(1)), 0);
    weights.position(|weight| {
        sum += weight;
        sum > target
    })
}
