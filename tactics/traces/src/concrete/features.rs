//! What makes a state new. A feature is the hash of a coarse fact: that a field has some constructor,
//! that a list has about some length, that a comparison was missed by about so much.

use crate::layout::{Form, LayoutId, Layouts};
use certes_refute::{Branch, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};
use std::hash::{BuildHasher, Hash};

pub type Feature = u64;

/// How many elements of a list or a map are looked into.
const MAX_ELEMENTS: usize = 16;
/// An outline tells only so many of the greatest numbers in a field from the rest.
const MAX_RANK: usize = 2;
/// How far a list is counted.
const MAX_LENGTH: usize = 1 << 10;

pub fn feature(fact: impl Hash) -> Feature {
    FxBuildHasher.hash_one(fact)
}

/// The number with all but its `kept` leading bits forgotten.
fn rounded(number: u64, kept: u32) -> u64 {
    let dropped = (u64::BITS - number.leading_zeros()).saturating_sub(kept);
    number >> dropped << dropped
}

/// The smallest numbers stand for themselves, and others for their order of magnitude.
fn magnitude(number: i64) -> i64 {
    if number <= 2 { number.max(-1) } else { 2 + i64::from(number.ilog2().min(12)) / 2 }
}

/// What is noted of a state. The order of elements and the keys of maps are forgotten where they are
/// numbers, so that states which differ by a renaming of processes look alike.
pub struct Description {
    /// In ascending order. A fact that holds in several places has a feature for that count too.
    pub features: Vec<Feature>,
    /// The whole state as one feature, with each number replaced by its rank among those in the same
    /// field.
    pub outline: Feature,
    /// How many parts were looked at.
    pub size: usize,
}

pub fn describe(layouts: &Layouts, id: LayoutId, state: &Value) -> Description {
    let mut survey = Survey { layouts, facts: Vec::new(), numbers: Vec::new(), size: 0 };
    survey.gather_numbers(id, state, 1);
    survey.numbers.sort_unstable();
    survey.numbers.dedup();
    let outline = survey.outline(id, state, 1);
    for field in survey.numbers.chunk_by(|left, right| left.0 == right.0) {
        survey.facts.push(feature((field[0].0, 'd', about(field.len()))));
    }
    survey.facts.sort_unstable();
    let mut features = Vec::new();
    for same in survey.facts.chunk_by(|left, right| left == right) {
        features.push(same[0]);
        if same.len() > 1 {
            features.push(feature((same[0], about(same.len()))));
        }
    }
    features.sort_unstable();
    Description { features, outline, size: survey.size }
}

fn about(count: usize) -> u64 {
    rounded(count as u64, if count < 32 { 5 } else { 1 })
}

struct Survey<'a> {
    layouts: &'a Layouts,
    facts: Vec<Feature>,
    /// Each with the path to its field.
    numbers: Vec<(u64, i64)>,
    size: usize,
}

/// A field or an element, with the path to it.
type Part<'a> = (LayoutId, &'a Value, u64);

impl<'a> Survey<'a> {
    /// The fields of a value, or the first elements of a collection together with their number.
    fn parts(
        &self,
        id: LayoutId,
        value: &'a Value,
        path: u64,
    ) -> (SmallVec<[Part<'a>; 8]>, Option<usize>) {
        let layouts = self.layouts;
        if let Form::Function(_, range) = layouts[id].form {
            let entries = value.entries().iter().take(MAX_ELEMENTS);
            let part = |(key, result): &'a (Value, Value)| {
                (range, result, feature((path, key.constructor())))
            };
            return (entries.map(part).collect(), Some(value.entries().len()));
        } else if !layouts[id].is_recursive {
            let fields = layouts.fields(id, value).enumerate();
            let part = |(at, (id, field))| (id, field, feature((path, value.constructor(), at)));
            return (fields.map(part).collect(), None);
        }
        let (mut parts, mut count) = (SmallVec::new(), 0);
        let mut pending: SmallVec<[&Value; 8]> = smallvec![value];
        while let Some(node) = pending.pop().filter(|_| count < MAX_LENGTH) {
            for (at, (of, field)) in layouts.fields(id, node).enumerate() {
                if of == id {
                    pending.push(field);
                } else if count < MAX_ELEMENTS {
                    parts.push((of, field, feature((path, at))));
                }
            }
            count += usize::from(!node.fields().is_empty());
        }
        (parts, Some(count))
    }

    fn gather_numbers(&mut self, id: LayoutId, value: &'a Value, path: u64) {
        match *value {
            Value::Int(number) => self.numbers.push((path, number)),
            Value::Bool(_) | Value::Constant(_) => {}
            _ => {
                for (id, part, path) in self.parts(id, value, path).0 {
                    self.gather_numbers(id, part, path);
                }
            }
        }
    }

    fn outline(&mut self, id: LayoutId, value: &'a Value, path: u64) -> Feature {
        self.size += 1;
        if let Value::Int(number) = *value {
            self.facts.push(feature((path, magnitude(number))));
            let later = &self.numbers[self.numbers.partition_point(|&it| it <= (path, number))..];
            return later.iter().take(MAX_RANK).filter(|it| it.0 == path).count() as u64;
        }
        let (parts, count) = self.parts(id, value, path);
        let mut outlines: SmallVec<[Feature; 8]> =
            parts.into_iter().map(|(id, part, path)| self.outline(id, part, path)).collect();
        let Some(count) = count else {
            let head = (value.constructor(), value.is_true());
            if !matches!(&self.layouts[id].form, Form::Data(only) if only.len() == 1) {
                self.facts.push(feature((path, head)));
            }
            return feature((head, &outlines[..]));
        };
        self.size += count / 4;
        self.facts.push(feature((path, 'n', about(count))));
        self.facts.extend(outlines.iter().map(|outline| feature((path, 'e', outline))));
        outlines.sort_unstable();
        feature(&outlines[..])
    }
}

/// Turns the tests of an evaluation into features.
#[derive(Default)]
pub struct Tests {
    /// Sites are addresses, which differ from run to run. The order in which they turn up does not.
    numbers: FxHashMap<usize, usize>,
    /// For each outcome at each site, how often it came up and by how little.
    tallies: Vec<(u64, u64)>,
    touched: Vec<usize>,
}

impl Tests {
    /// Also gives one feature for the way that the evaluation took.
    pub fn features(&mut self, branches: &[Branch], found: &mut Vec<Feature>) -> Feature {
        for branch in branches {
            let count = self.numbers.len();
            let site = *self.numbers.entry(branch.site).or_insert(count);
            self.tallies.resize(2 * self.numbers.len(), (0, u64::MAX));
            let slot = 2 * site + usize::from(branch.outcome);
            let (times, distance) = &mut self.tallies[slot];
            if *times == 0 {
                self.touched.push(slot);
            }
            *times += 1;
            if let Some([Value::Int(left), Value::Int(right)]) = branch.operands {
                *distance = left.abs_diff(right).min(*distance);
            }
        }
        let mut way: Feature = 0;
        for slot in self.touched.drain(..) {
            way = way.wrapping_add(feature(slot));
            let (times, distance) = std::mem::replace(&mut self.tallies[slot], (0, u64::MAX));
            found.push(feature((slot, 't', rounded(times, if times < 16 { 4 } else { 1 }))));
            if distance < u64::MAX {
                let kept = if distance < 1 << 12 { 3 } else { 1 };
                found.push(feature((slot, 'm', rounded(distance.min(1 << 24), kept))));
            }
        }
        way
    }
}
