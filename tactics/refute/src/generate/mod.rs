//! Values to test with: random ones by size, the smallest of a sort, and variations on others.

mod small;
mod variation;
mod words;

pub(crate) use small::small_values;
pub(crate) use words::extremes;

use crate::eval::Evaluator;
use crate::sort::{Alternative, Idiom, Layout, Sort, Sorts};
use crate::value::{Otherwise, Value};
use certes_base::Inspect;
use certes_base::words::{are_declared, constant, of_function};
use certes_kernel::{Number, Term, Theory};
use fastrand::Rng;
use smallvec::SmallVec;
use variation::Rearrangement;

/// How many recent values are kept to be repeated.
const RECENT: usize = 24;
/// How many of a claim's literals are kept.
const LITERALS: usize = 64;
/// The size of the values that hashed functions and picks have.
const HASHED_SIZE: u32 = 3;

/// A seeded source of random values, in which repeats and boundary values are likely.
pub struct Generator {
    pub(crate) rng: Rng,
    literals: Vec<Value>,
    /// Whether this test keeps its elements to a few values, so that they often coincide.
    is_narrow: bool,
    recent: SmallVec<[(Sort, Value); RECENT]>,
}

/// The value that a seed stands for.
pub(crate) fn hashed_value(sorts: &Sorts, sort: Sort, seed: u64) -> Value {
    Generator::new(seed).draw(sorts, sort, HASHED_SIZE)
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            literals: Vec::new(),
            is_narrow: false,
            recent: SmallVec::new(),
        }
    }

    /// Mixes the numbers in these terms, and their neighbours, into later values.
    pub fn mix_in_literals(&mut self, theory: &Theory, terms: &[Term]) {
        for term in theory.subterms(terms) {
            let word = || constant(theory, term).map(|(word, natural)| word.read(&natural).into());
            if let Some(value) = theory.number(term).cloned().or_else(word).map(Value::from_number)
                && self.literals.len() < LITERALS
                && !matches!(value, Value::Int(0 | 1))
                && !self.literals.contains(&value)
            {
                self.literals.push(value);
            }
        }
    }

    /// Mixes in the large numbers that these recursive calls test for, such as the 128 of a varint.
    /// Small values would never take the recursion past its first step.
    pub fn mix_in_thresholds(&mut self, theory: &Theory, calls: &[Term]) {
        let callees = calls.iter().filter_map(|&call| theory.callee(call));
        let recursive = callees.filter(|&callee| theory.is_recursive(callee));
        let bodies: Vec<_> = recursive.filter_map(|it| Some(theory.definition(it)?.body)).collect();
        let mut numbers = theory.subterms(&bodies);
        let thresholds = Number::from(8)..=Number::from(256);
        numbers.retain(|&term| theory.number(term).is_some_and(|it| thresholds.contains(it)));
        self.mix_in_literals(theory, &numbers);
    }

    /// Mixes in the words that the definitions beneath a claim mention: their masks and limits.
    pub(crate) fn mix_in_words(&mut self, theory: &Theory, claim: Term) {
        if !are_declared(theory) {
            return;
        }
        let mut functions = theory.reachable_functions(&[claim]);
        functions.retain(|&function| of_function(theory, function).is_none());
        let bodies = functions.into_iter().filter_map(|it| Some(theory.definition(it)?.body));
        let mut words = theory.subterms(&bodies.collect::<Vec<_>>());
        words.retain(|&term| constant(theory, term).is_some());
        self.mix_in_literals(theory, &words);
    }

    /// Starts a new test: later values no longer repeat earlier ones.
    pub fn forget(&mut self) {
        self.recent.clear();
        self.is_narrow = self.rng.u8(..5) < 2;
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
            Layout::Word(word) => self.word(*word, size),
            Layout::Abstract => Value::Int(self.rng.i64(0..=i64::from(size.min(3)))),
            Layout::Arrow(..) if self.rng.u8(..4) > 0 => {
                Value::table(sort, Vec::new(), Otherwise::Hashed(self.rng.u64(..)))
            }
            Layout::Arrow(..) => self.table(sorts, sort, size),
            Layout::Data(only)
                if sorts.idiom(sort) == Some(Idiom::Map) && self.rng.u8(..16) > 0 =>
            {
                let [default, function] = [only[0].fields[0], only[0].fields[1]];
                let fields =
                    [self.draw(sorts, default, size / 4), self.table(sorts, function, size)];
                Value::construct(0, &fields).with_default_inside()
            }
            Layout::Data(_) => {
                let nodes = self.rng.u32(..=size).max(self.rng.u32(..=size / 2));
                self.structure(sorts, sort, nodes, size)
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

    fn table(&mut self, sorts: &Sorts, sort: Sort, size: u32) -> Value {
        let Some(parts) = sorts.arrow(sort) else { return sorts.least(sort) };
        let mut entries: Vec<(Value, Value)> = Vec::new();
        for _ in 0..self.rng.u32(..=size.min(4)) {
            let entry = (self.draw(sorts, parts.0, size / 2), self.draw(sorts, parts.1, size / 2));
            if !entry.0.is_function() && entries.iter().all(|known| known.0 != entry.0) {
                entries.push(entry);
            }
        }
        Value::table(sort, entries, Otherwise::Constant(self.draw(sorts, parts.1, size / 2)))
    }

    /// A value of a datatype. One that recurs is now and then sorted, or a variation on a recent one.
    fn structure(&mut self, sorts: &Sorts, sort: Sort, nodes: u32, size: u32) -> Value {
        if size < 2 || !sorts.alternatives(sort).iter().any(Alternative::is_recursive) {
            return self.data(sorts, sort, nodes, size);
        }
        let alike =
            self.recent.iter().rfind(|recent| recent.0 == sort).map(|recent| recent.1.clone());
        match (self.rng.u8(..16), alike) {
            (0..2, Some(value)) => self.rearrange(sorts, sort, &value, Rearrangement::Shuffle),
            (2, Some(value)) => self.rearrange(sorts, sort, &value, Rearrangement::Swap),
            (3..5, Some(value)) => self.mutate(sorts, sort, &value, size / 2),
            (5, Some(value)) => value,
            (6..8, _) => {
                let value = self.data(sorts, sort, nodes, size);
                self.rearrange(sorts, sort, &value, Rearrangement::Sort)
            }
            _ => self.data(sorts, sort, nodes, size),
        }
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
                let largest = if nests { size / 3 + 2 } else { size };
                let largest =
                    if is_recursive && self.is_narrow { 1 + u32::from(nests) } else { largest };
                return self.draw(sorts, field, size.min(largest));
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
}
