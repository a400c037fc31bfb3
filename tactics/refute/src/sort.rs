//! Sorts: types without variables, laid out so that values can be made and taken apart without
//! the theory. A type variable stands for `int`.

use crate::value::{Otherwise, Value};
use certes_base::words::{self, Word};
use certes_base::{Inspect, names};
use certes_kernel::{Constructor, Shape, Theory, Type, TypeBindings};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort(u32);

impl Sort {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Layout {
    Bool,
    Int,
    Real,
    Abstract,
    Word(Word),
    Arrow(Sort, Sort),
    Data(Vec<Alternative>),
}

/// A constructor at one sort.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub fields: Vec<Sort>,
    /// Which fields can hold a value of the sort itself.
    pub recurs: Vec<bool>,
    /// How many constructors its least value has.
    pub weight: u64,
}

impl Alternative {
    pub fn is_recursive(&self) -> bool {
        self.recurs.contains(&true)
    }
}

/// Datatypes of which some values read much better than others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Idiom {
    /// A default beside a function. Users build those whose function gives the default at all but a
    /// few keys.
    Map,
    /// Eight Booleans. Letters are the easiest to read.
    Character,
    /// One small word and one at the end of the range say more than two in the middle.
    Word(Word),
}

#[derive(Clone)]
struct Entry {
    ty: Type,
    is_character: bool,
    layout: Layout,
    /// A least value and its number of constructors; none only while the sort is being added.
    least: Option<(Value, u64)>,
}

#[derive(Clone, Default)]
pub(crate) struct Sorts {
    entries: Vec<Entry>,
    by_type: FxHashMap<Type, Sort>,
}

/// The type under the bindings, with `int` for any other variable.
pub(crate) fn ground(theory: &mut Theory, ty: Type, bindings: &TypeBindings) -> Type {
    if !theory.is_generic(ty) {
        return ty;
    }
    let mut all = TypeBindings::new();
    theory.match_type(ty, ty, &mut all);
    for (variable, ty) in &mut all {
        *ty = bindings.get(variable).copied().unwrap_or(Type::INT);
    }
    // The kernel refuses only an enormous type, whose values then count as numbers.
    theory.substitute_type(ty, &all).unwrap_or(Type::INT)
}

impl Sorts {
    pub fn of(&mut self, theory: &mut Theory, ty: Type) -> Sort {
        if let Some(&sort) = self.by_type.get(&ty) {
            return sort;
        }
        let first = self.entries.len();
        let grounded = ground(theory, ty, &TypeBindings::new());
        let sort = self.add(theory, grounded);
        self.by_type.insert(ty, sort);
        (first..self.entries.len()).for_each(|at| self.mark_recursion(Sort(at as u32), first));
        while (first..self.entries.len()).filter(|&at| self.improve_least(at)).count() > 0 {}
        sort
    }

    fn add(&mut self, theory: &mut Theory, ty: Type) -> Sort {
        if let Some(&sort) = self.by_type.get(&ty) {
            return sort;
        }
        let sort = Sort(self.entries.len() as u32);
        let constructors = theory.constructors(ty);
        let variant = constructors.first().and_then(|&first| theory.variant(first));
        let is_character = variant.is_some_and(|only| {
            only.name == names::CHARACTER
                && only.fields.len() == 8
                && only.fields.iter().all(|bit| bit.ty == Type::BOOL)
        });
        self.entries.push(Entry { ty, is_character, layout: Layout::Abstract, least: None });
        self.by_type.insert(ty, sort);
        if let Some(word) = words::of_type(theory, ty) {
            self.entries[sort.index()].layout = Layout::Word(word);
            return sort;
        }
        self.entries[sort.index()].layout = match *theory.shape(ty) {
            Shape::Bool => Layout::Bool,
            Shape::Int | Shape::Variable(_) => Layout::Int,
            Shape::Real => Layout::Real,
            Shape::Arrow([from, to]) => Layout::Arrow(self.add(theory, from), self.add(theory, to)),
            Shape::Data(datatype, _) if theory.variants(datatype).is_empty() => Layout::Abstract,
            Shape::Data(datatype, _) => {
                let indices = 0..theory.variants(datatype).len() as u32;
                let alternatives = indices.map(|index| {
                    let types = theory.field_types(Constructor { datatype, index }, ty);
                    let fields = types.into_iter().flatten().map(|ty| self.add(theory, ty));
                    Alternative { fields: fields.collect(), recurs: Vec::new(), weight: u64::MAX }
                });
                Layout::Data(alternatives.collect())
            }
        };
        sort
    }

    /// Sorts older than `first` cannot lead back to a new one.
    fn mark_recursion(&mut self, sort: Sort, first: usize) {
        let leads_back = |&start: &Sort| {
            let (mut pending, mut seen) = (vec![start], FxHashSet::default());
            while let Some(next) = pending.pop() {
                if next.index() >= first && seen.insert(next) {
                    pending.extend(self.alternatives(next).iter().flat_map(|each| &each.fields));
                }
            }
            seen.contains(&sort)
        };
        let marks = self.alternatives(sort).iter().map(|each| each.fields.iter().map(leads_back));
        let marks: Vec<Vec<bool>> = marks.map(Iterator::collect).collect();
        if let Layout::Data(alternatives) = &mut self.entries[sort.index()].layout {
            alternatives.iter_mut().zip(marks).for_each(|(each, marks)| each.recurs = marks);
        }
    }

    /// One step towards the least value of a sort; says whether it changed anything.
    fn improve_least(&mut self, at: usize) -> bool {
        let least = |sort: &Sort| self.entries[sort.index()].least.clone();
        let candidates: Vec<Option<(Value, u64)>> = match &self.entries[at].layout {
            Layout::Bool => vec![Some((Value::Bool(false), 0))],
            Layout::Int | Layout::Real | Layout::Abstract | Layout::Word(_) => {
                vec![Some((Value::Int(0), 0))]
            }
            Layout::Arrow(_, range) => vec![least(range).map(|(value, weight)| {
                (Value::table(Sort(at as u32), Vec::new(), Otherwise::Constant(value)), weight)
            })],
            Layout::Data(alternatives) => (0..)
                .zip(alternatives)
                .map(|(index, alternative)| {
                    let parts = alternative.fields.iter().map(least).collect::<Option<Vec<_>>>()?;
                    let weight = parts.iter().fold(1, |sum, part| part.1.saturating_add(sum));
                    let fields: Vec<_> = parts.into_iter().map(|part| part.0).collect();
                    Some((Value::construct(index, &fields), weight))
                })
                .collect(),
        };
        let entry = &mut self.entries[at];
        if let Layout::Data(alternatives) = &mut entry.layout {
            for (alternative, candidate) in alternatives.iter_mut().zip(&candidates) {
                alternative.weight = candidate.as_ref().map_or(u64::MAX, |found| found.1);
            }
        }
        let best = candidates.into_iter().flatten().min_by_key(|found| found.1);
        let better = best.filter(|new| entry.least.as_ref().is_none_or(|old| new.1 < old.1));
        better.map(|new| entry.least = Some(new)).is_some()
    }

    pub fn type_of(&self, sort: Sort) -> Type {
        self.entries[sort.index()].ty
    }

    pub fn layout(&self, sort: Sort) -> &Layout {
        &self.entries[sort.index()].layout
    }

    pub fn word(&self, sort: Sort) -> Option<Word> {
        match *self.layout(sort) {
            Layout::Word(word) => Some(word),
            _ => None,
        }
    }

    /// Whether the values are numbers, as words and the elements of an abstract type are.
    pub fn is_number(&self, sort: Sort) -> bool {
        matches!(self.layout(sort), Layout::Int | Layout::Real | Layout::Abstract | Layout::Word(_))
    }

    /// None unless the sort is a datatype.
    pub fn alternatives(&self, sort: Sort) -> &[Alternative] {
        match self.layout(sort) {
            Layout::Data(alternatives) => alternatives,
            _ => &[],
        }
    }

    /// The sorts of the fields of a value's constructor.
    pub fn field_sorts(&self, sort: Sort, value: &Value) -> &[Sort] {
        let alternative =
            value.constructor().and_then(|at| self.alternatives(sort).get(at as usize));
        alternative.map_or(&[], |alternative| &alternative.fields)
    }

    pub fn idiom(&self, sort: Sort) -> Option<Idiom> {
        if let Some(word) = self.word(sort) {
            return Some(Idiom::Word(word));
        }
        let [only] = self.alternatives(sort) else { return None };
        match only.fields[..] {
            [default, function] if self.arrow(function)?.1 == default => Some(Idiom::Map),
            _ => self.entries[sort.index()].is_character.then_some(Idiom::Character),
        }
    }

    /// The domain and the range of a function.
    pub fn arrow(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match *self.layout(sort) {
            Layout::Arrow(domain, range) => Some((domain, range)),
            _ => None,
        }
    }

    pub fn least(&self, sort: Sort) -> Value {
        self.entries[sort.index()].least.as_ref().map_or(Value::Int(0), |least| least.0.clone())
    }

    /// How many constructors the least value has.
    pub fn weight(&self, sort: Sort) -> u64 {
        self.entries[sort.index()].least.as_ref().map_or(0, |least| least.1)
    }
}
