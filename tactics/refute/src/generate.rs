//! Values to test with: the smallest of a sort, random ones by size, and mutations of others.

use crate::eval::Evaluator;
use crate::sort::{Alternative, Layout, Sort, Sorts};
use crate::value::{Otherwise, Value};
use certes_kernel::{Number, Term, Theory};
use fastrand::Rng;
use smallvec::SmallVec;

/// How many recent values are kept to be repeated.
const RECENT: usize = 24;
/// How many of a claim's literals are kept.
const LITERALS: usize = 64;
/// The size of the values that hashed functions and picks have.
const HASHED_SIZE: u32 = 3;
/// Enumeration stops at values with so many constructors more than the least.
const MAX_SMALL_SIZE: u32 = 64;

/// A seeded source of random values, in which repeats and boundary values are likely.
pub struct Generator {
    pub(crate) rng: Rng,
    pub(crate) literals: Vec<Value>,
    recent: SmallVec<[(Sort, Value); RECENT]>,
}

/// The value that a seed stands for.
pub(crate) fn hashed_value(sorts: &Sorts, sort: Sort, seed: u64) -> Value {
    Generator::new(seed).draw(sorts, sort, HASHED_SIZE)
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), literals: Vec::new(), recent: SmallVec::new() }
    }

    /// Mixes the numbers in these terms, and their neighbours, into later values.
    pub fn mix_in_literals(&mut self, theory: &Theory, terms: &[Term]) {
        for term in theory.subterms(terms) {
            if let Some(value) = theory.number(term).cloned().map(Value::from_number)
                && self.literals.len() < LITERALS
                && !matches!(value, Value::Int(0 | 1))
                && !self.literals.contains(&value)
            {
                self.literals.push(value);
            }
        }
    }

    /// Starts a new test: later values no longer repeat earlier ones.
    pub fn forget(&mut self) {
        self.recent.clear();
    }

    /// A value with at most about `size` recursive constructors, and numbers of about that size.
    pub fn random(&mut self, evaluator: &Evaluator, sort: Sort, size: u32) -> Value {
        self.draw(&evaluator.library.sorts, sort, size)
    }

    pub(crate) fn draw(&mut self, sorts: &Sorts, sort: Sort, size: u32) -> Value {
        if !self.recent.is_empty() && self.rng.u8(..6) == 0 {
            let (of, value) = &self.recent[self.rng.usize(..self.recent.len())];
            if *of == sort {
                return value.clone();
            }
        }
        let value = match sorts.layout(sort) {
            Layout::Bool => return Value::Bool(self.rng.bool()),
            Layout::Int => self.integer(size),
            Layout::Real => self.real(size),
            Layout::Abstract => Value::Int(self.rng.i64(0..=i64::from(size.min(3)))),
            Layout::Arrow(domain, range) => self.function(sorts, sort, (*domain, *range), size),
            Layout::Data(_) => {
                let nodes = self.rng.u32(..=size).max(self.rng.u32(..=size / 2));
                self.data(sorts, sort, nodes, size)
            }
        };
        if self.recent.len() < RECENT {
            self.recent.push((sort, value.clone()));
        } else {
            self.recent[self.rng.usize(..RECENT)] = (sort, value.clone());
        }
        value
    }

    fn integer(&mut self, size: u32) -> Value {
        let size = i64::from(size);
        match self.rng.u8(..32) {
            0..6 if !self.literals.is_empty() => {
                let literal = self.near_literal(Number::ONE);
                Value::from_number(literal.floor().into())
            }
            6..11 => Value::Int(self.rng.i64(-1 - size / 2..0)),
            11 if size > 8 => Value::Int(self.rng.i64(-size * size..=size * size)),
            12..18 => Value::Int(self.rng.i64(0..=2)),
            _ => Value::Int(self.rng.i64(0..=size + 1)),
        }
    }

    fn near_literal(&mut self, step: Number) -> Number {
        let literal = &self.literals[self.rng.usize(..self.literals.len())];
        let literal = literal.number().unwrap_or_default();
        match self.rng.u8(..4) {
            0 => literal - step,
            1 => literal + step,
            _ => literal,
        }
    }

    fn real(&mut self, size: u32) -> Value {
        let denominator = Number::from([2, 2, 4, 3, 10][self.rng.usize(..5)]);
        match self.rng.u8(..8) {
            0..2 if !self.literals.is_empty() => {
                Value::from_number(self.near_literal(Number::ONE / denominator))
            }
            2..5 if size > 1 => {
                Value::from_number(self.integer(size).number().unwrap_or_default() / denominator)
            }
            _ => self.integer(size),
        }
    }

    fn function(&mut self, sorts: &Sorts, sort: Sort, parts: (Sort, Sort), size: u32) -> Value {
        if self.rng.u8(..4) > 0 {
            return Value::table(sort, Vec::new(), Otherwise::Hashed(self.rng.u64(..)));
        }
        let mut entries: Vec<(Value, Value)> = Vec::new();
        for _ in 0..self.rng.u32(..=size.min(3)) {
            let entry = (self.draw(sorts, parts.0, size / 2), self.draw(sorts, parts.1, size / 2));
            if !entry.0.is_function() && entries.iter().all(|known| known.0 != entry.0) {
                entries.push(entry);
            }
        }
        Value::table(sort, entries, Otherwise::Constant(self.draw(sorts, parts.1, size / 2)))
    }

    /// A value with about `nodes` recursive constructors, which its recursive fields share.
    fn data(&mut self, sorts: &Sorts, sort: Sort, nodes: u32, size: u32) -> Value {
        let alternatives = sorts.alternatives(sort);
        let is_recursive = alternatives.iter().any(Alternative::is_recursive);
        let suits = |alternative: &Alternative| match nodes {
            _ if !is_recursive => true,
            0 => !alternative.is_recursive() || alternative.weight == sorts.weight(sort),
            _ => alternative.is_recursive(),
        };
        let chosen =
            self.rng.usize(..alternatives.iter().filter(|each| suits(each)).count().max(1));
        let found = (0..).zip(alternatives).filter(|(_, each)| suits(each)).nth(chosen);
        let Some((index, alternative)) = found else { return sorts.least(sort) };
        let mut sharers = alternative.recurs.iter().filter(|&&recurs| recurs).count() as u32;
        let mut left = nodes.saturating_sub(1);
        let fields = alternative.fields.iter().zip(&alternative.recurs).map(|(&field, &recurs)| {
            if !recurs {
                let nests = is_recursive && !sorts.alternatives(field).is_empty();
                return self.draw(sorts, field, if nests { size.min(size / 3 + 2) } else { size });
            }
            let share = match sharers {
                1 => left,
                _ => self.rng.u32(..=2 * left / sharers),
            };
            (sharers, left) = (sharers - 1, left - share);
            self.data(sorts, field, share, size)
        });
        Value::construct(index, &fields.collect::<SmallVec<[_; 4]>>())
    }

    /// The value with one part changed: replaced, removed, or wrapped in a new constructor.
    pub(crate) fn mutate(&mut self, sorts: &Sorts, sort: Sort, value: &Value, size: u32) -> Value {
        let parts = self.recall_parts(sorts, sort, value);
        let mut position = self.rng.usize(..parts);
        self.mutate_at(sorts, sort, value, &mut position, size).unwrap_or_else(|| value.clone())
    }

    /// Makes the parts of a value likely to be repeated, and counts them.
    pub(crate) fn recall_parts(&mut self, sorts: &Sorts, sort: Sort, value: &Value) -> usize {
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

    fn replacement(&mut self, sorts: &Sorts, sort: Sort, value: &Value, size: u32) -> Value {
        let position_of_own = |value: &Value, rng: &mut Rng| {
            let own =
                sorts.field_sorts(sort, value).iter().enumerate().filter(|each| *each.1 == sort);
            rng.choice(own.map(|each| each.0).collect::<SmallVec<[_; 4]>>())
        };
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
pub(crate) fn with_field(value: &Value, at: usize, field: Value) -> Option<Value> {
    let mut fields: SmallVec<[Value; 4]> = value.fields().into();
    fields[at] = field;
    Some(Value::construct(value.constructor()?, &fields))
}

impl Evaluator {
    /// The first `count` values of a sort, smallest first; fewer if there are no more.
    pub fn small_values(&self, sort: Sort, count: usize) -> Vec<Value> {
        small_values(&self.library.sorts, sort, count)
    }
}

pub(crate) fn small_values(sorts: &Sorts, sort: Sort, count: usize) -> Vec<Value> {
    let mut enumerator = Enumerator { sorts, count, known: Default::default() };
    let sizes = 0..if sorts.is_number(sort) { u32::MAX } else { MAX_SMALL_SIZE };
    sizes.flat_map(|size| enumerator.of_size(sort, size)).take(count).collect()
}

struct Enumerator<'a> {
    sorts: &'a Sorts,
    count: usize,
    known: rustc_hash::FxHashMap<(Sort, u32), Vec<Value>>,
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
