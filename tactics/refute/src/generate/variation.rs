//! Values that are near others: mutations and rearrangements.

use super::{Generator, RECENT};
use crate::sort::{Sort, Sorts};
use crate::value::Value;
use fastrand::Rng;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// Copying one part over another can double a value, so mutation starts afresh beyond this size.
const MAX_PARTS: usize = 400;

#[derive(Clone, Copy)]
pub(super) enum Rearrangement {
    Sort,
    Shuffle,
    Swap,
}

impl Generator {
    /// The value with one part changed: replaced, removed, or wrapped in a new constructor.
    pub(crate) fn mutate(&mut self, sorts: &Sorts, sort: Sort, value: &Value, size: u32) -> Value {
        if value.is_larger_than(MAX_PARTS) {
            return sorts.least(sort);
        }
        let parts = self.recall_parts(sorts, sort, value);
        let mut position = self.rng.usize(..parts);
        self.mutate_at(sorts, sort, value, &mut position, size).unwrap_or_else(|| value.clone())
    }

    /// Makes the parts of a value likely to be repeated, and counts them.
    fn recall_parts(&mut self, sorts: &Sorts, sort: Sort, value: &Value) -> usize {
        if self.recent.len() < RECENT {
            self.recent.push((sort, value.clone()));
        } else if self.rng.bool() {
            self.recent[self.rng.usize(..RECENT)] = (sort, value.clone());
        }
        let fields = value.fields().iter().zip(sorts.field_sorts(sort, value));
        1 + fields.map(|(field, &sort)| self.recall_parts(sorts, sort, field)).sum::<usize>()
    }

    /// Changes the part that is `position` steps on in preorder, if the value reaches that far.
    fn mutate_at(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        value: &Value,
        position: &mut usize,
        size: u32,
    ) -> Option<Value> {
        if *position == 0 {
            return Some(self.replacement(sorts, sort, value, size));
        }
        *position -= 1;
        let mut fields = value.fields().iter().zip(sorts.field_sorts(sort, value)).enumerate();
        let (at, changed) = fields.find_map(|(at, (field, &sort))| {
            Some((at, self.mutate_at(sorts, sort, field, position, size)?))
        })?;
        with_field(value, at, changed)
    }

    /// The same shape with the same elements: sorted, shuffled, or with two exchanged.
    pub(super) fn rearrange(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        value: &Value,
        how: Rearrangement,
    ) -> Value {
        let mut elements = Vec::new();
        map_elements(sorts, sort, value, &mut |sort, element| {
            elements.push((sort, element.clone()));
            element.clone()
        });
        let Some(&(chosen, _)) = self.rng.choice(&elements) else { return value.clone() };
        elements.retain(|element| element.0 == chosen);
        let count = elements.len();
        match how {
            Rearrangement::Sort => elements.sort_by(|a, b| compare(&a.1, &b.1)),
            Rearrangement::Shuffle => self.rng.shuffle(&mut elements),
            Rearrangement::Swap => elements.swap(self.rng.usize(..count), self.rng.usize(..count)),
        }
        let mut elements = elements.into_iter().map(|element| element.1);
        map_elements(sorts, sort, value, &mut |sort, element| {
            (sort == chosen).then(|| elements.next()).flatten().unwrap_or_else(|| element.clone())
        })
    }

    fn replacement(&mut self, sorts: &Sorts, sort: Sort, value: &Value, size: u32) -> Value {
        let position_of_own = |value: &Value, rng: &mut Rng| {
            let own =
                sorts.field_sorts(sort, value).iter().enumerate().filter(|each| *each.1 == sort);
            rng.choice(own.map(|each| each.0).collect::<SmallVec<[_; 4]>>())
        };
        if let Some(word) = sorts.word(sort) {
            return if self.rng.bool() {
                self.nearby_word(word, value)
            } else {
                self.draw(sorts, sort, size)
            };
        }
        let changed = match (value, self.rng.u8(..8)) {
            (Value::Bool(truth), _) => Some(Value::Bool(!truth)),
            (_, 0..2) => {
                let alike = self.recent.iter().filter(|recent| recent.0 == sort);
                self.rng
                    .choice(alike.collect::<SmallVec<[_; RECENT]>>())
                    .map(|recent| recent.1.clone())
            }
            (Value::Int(small), 2..5) => {
                Some(Value::Int(small.saturating_add(self.rng.i64(0..2) * 2 - 1)))
            }
            (_, 2) => position_of_own(value, &mut self.rng).map(|at| value.fields()[at].clone()),
            (_, 3..7) if value.constructor().is_some() => {
                let wrapper = self.data(sorts, sort, 1, size);
                let at = position_of_own(&wrapper, &mut self.rng);
                at.and_then(|at| with_field(&wrapper, at, value.clone()))
            }
            _ => None,
        };
        changed.unwrap_or_else(|| self.draw(sorts, sort, size))
    }
}

/// The value of a datatype with one field replaced.
fn with_field(value: &Value, at: usize, field: Value) -> Option<Value> {
    let mut fields: SmallVec<[Value; 4]> = value.fields().into();
    fields[at] = field;
    Some(Value::construct(value.constructor()?, &fields))
}

/// Changes the elements of a list or a tree, which are its fields that do not recur, left to right.
fn map_elements(
    sorts: &Sorts,
    sort: Sort,
    value: &Value,
    change: &mut impl FnMut(Sort, &Value) -> Value,
) -> Value {
    let Some(index) = value.constructor() else { return value.clone() };
    let alternative = &sorts.alternatives(sort)[index as usize];
    let fields = value.fields().iter().zip(alternative.fields.iter().zip(&alternative.recurs));
    let fields = fields.map(|(field, (&sort, &recurs))| {
        if recurs { map_elements(sorts, sort, field, change) } else { change(sort, field) }
    });
    Value::construct(index, &fields.collect::<SmallVec<[_; 4]>>())
}

/// The order that users' own comparisons are likely to follow: by number, then lexicographic.
fn compare(left: &Value, right: &Value) -> Ordering {
    let head = |value: &Value| (value.is_true(), value.constructor(), value.number());
    let mut fields =
        left.fields().iter().zip(right.fields()).map(|(left, right)| compare(left, right));
    head(left)
        .cmp(&head(right))
        .then_with(|| fields.find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
}
