//! The smallest values of a sort, in order of size.

use crate::eval::Evaluator;
use crate::sort::{Layout, Sort, Sorts};
use crate::value::{Otherwise, Value};
use rustc_hash::FxHashMap;

/// Enumeration stops at values with so many constructors more than the least.
const MAX_SMALL_SIZE: u32 = 64;

impl Evaluator {
    /// The first `count` values of a sort, smallest first; fewer if there are no more.
    pub fn small_values(&self, sort: Sort, count: usize) -> Vec<Value> {
        small_values(&self.library.sorts, sort, count)
    }
}

pub(crate) fn small_values(sorts: &Sorts, sort: Sort, count: usize) -> Vec<Value> {
    let mut enumerator = Enumerator { sorts, count, known: Default::default() };
    let sizes = 0..match sorts.word(sort) {
        Some(word) => 1u32.checked_shl(word.width).unwrap_or(u32::MAX),
        None if sorts.is_number(sort) => u32::MAX,
        None => MAX_SMALL_SIZE,
    };
    sizes.flat_map(|size| enumerator.of_size(sort, size)).take(count).collect()
}

struct Enumerator<'a> {
    sorts: &'a Sorts,
    count: usize,
    known: FxHashMap<(Sort, u32), Vec<Value>>,
}

impl Enumerator<'_> {
    /// Up to `count` values of exactly this size, in which a recursive constructor counts one.
    fn of_size(&mut self, sort: Sort, size: u32) -> Vec<Value> {
        if let Some(values) = self.known.get(&(sort, size)) {
            return values.clone();
        }
        let magnitude = i64::from(size);
        let values = match self.sorts.layout(sort) {
            Layout::Bool if size == 0 => vec![Value::Bool(false), Value::Bool(true)],
            Layout::Bool => Vec::new(),
            Layout::Int | Layout::Real if size > 0 => {
                vec![Value::Int(magnitude), Value::Int(-magnitude)]
            }
            Layout::Int | Layout::Real | Layout::Abstract => vec![Value::Int(magnitude)],
            Layout::Word(word) => {
                let (least, greatest) = crate::word::range(*word);
                let numbers = [magnitude].into_iter().chain((size > 0).then_some(-magnitude));
                numbers
                    .filter(|number| (least..=greatest).contains(number))
                    .map(Value::Int)
                    .collect()
            }
            Layout::Arrow(_, range) => {
                let constant = |value| Value::table(sort, Vec::new(), Otherwise::Constant(value));
                self.of_size(*range, size).into_iter().map(constant).collect()
            }
            Layout::Data(alternatives) => {
                let mut values = Vec::new();
                for (index, alternative) in (0..).zip(alternatives) {
                    if let Some(left) = size.checked_sub(alternative.is_recursive().into()) {
                        let rows = self.rows(&alternative.fields, left).into_iter();
                        values.extend(rows.map(|fields| Value::construct(index, &fields)));
                    }
                }
                values.truncate(self.count);
                values
            }
        };
        self.known.insert((sort, size), values.clone());
        values
    }

    /// Up to `count` rows of values whose sizes add up to `size`.
    fn rows(&mut self, fields: &[Sort], size: u32) -> Vec<Vec<Value>> {
        let mut by_size = vec![Vec::new(); size as usize + 1];
        by_size[0].push(Vec::new());
        for &field in fields {
            let mut longer = vec![Vec::new(); by_size.len()];
            for own in 0..=size {
                let values = self.of_size(field, own);
                for (rows, longer) in by_size.iter().zip(&mut longer[own as usize..]) {
                    let pairs =
                        rows.iter().flat_map(|row| values.iter().map(move |value| (row, value)));
                    let room = self.count - longer.len();
                    longer.extend(pairs.take(room).map(|(row, value): (&Vec<_>, _)| {
                        [&row[..], std::slice::from_ref(value)].concat()
                    }));
                }
            }
            by_size = longer;
        }
        by_size.pop().unwrap_or_default()
    }
}
