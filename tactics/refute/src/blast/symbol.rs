//! Symbolic values: for each head that a value may have, the signal that says it does, and symbolic
//! fields. They are shared, so that equal calls are recognised.

use super::circuit::{Assignment, Circuit, Signal};
use crate::eval::RoutineId;
use crate::generate::extremes;
use crate::sort::{Layout, Sort, Sorts};
use crate::value::{Otherwise, Value};
use certes_base::{Budget, Exhausted};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// An unknown function has at most so many entries beside its default.
const MAX_ENTRIES: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Symbol(u32);

impl Symbol {
    /// What a computation gives that has failed. It has no cases.
    pub const UNDEFINED: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// A Boolean has this one case, whose guard is its truth.
    Truth,
    Number(Value),
    Constructor(u32),
    /// With the number of arguments that it holds.
    Closure(RoutineId, usize),
    /// With the number of its entries. The fields are the default, then keys and results.
    Table(u32),
}

pub(super) type Symbols = SmallVec<[Symbol; 4]>;

/// The guards of a value's cases exclude each other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Case {
    pub guard: Signal,
    pub head: Head,
    pub fields: Symbols,
}

/// How large the unknown inputs may be.
pub(super) struct Bounds<'a> {
    pub sorts: &'a Sorts,
    pub numbers: Vec<Value>,
}

pub(super) struct Store<'a> {
    pub circuit: Circuit,
    budget: &'a Budget,
    charged: usize,
    cases: Vec<Rc<[Case]>>,
    known: FxHashMap<Rc<[Case]>, Symbol>,
    merged: FxHashMap<(Signal, Symbol, Symbol), Symbol>,
    compared: FxHashMap<(Symbol, Symbol), Option<Signal>>,
}

impl<'a> Store<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let none: Rc<[Case]> = Rc::new([]);
        Self {
            circuit: Circuit::new(),
            budget,
            charged: 0,
            cases: vec![none.clone()],
            known: [(none, Symbol::UNDEFINED)].into_iter().collect(),
            merged: FxHashMap::default(),
            compared: FxHashMap::default(),
        }
    }

    /// Pays for so much work, and for the gates made since the last time.
    pub fn charge(&mut self, work: usize) -> Result<(), Exhausted> {
        let gates = self.circuit.size() - std::mem::replace(&mut self.charged, self.circuit.size());
        self.budget.spend((work + gates) as u64)
    }

    pub fn cases(&self, symbol: Symbol) -> Rc<[Case]> {
        self.cases[symbol.0 as usize].clone()
    }

    pub fn symbol(&mut self, cases: &[Case]) -> Symbol {
        self.known.get(cases).copied().unwrap_or_else(|| {
            let (cases, symbol) = (Rc::<[Case]>::from(cases), Symbol(self.cases.len() as u32));
            self.cases.push(cases.clone());
            self.known.insert(cases, symbol);
            symbol
        })
    }

    pub fn certain(&mut self, head: Head, fields: Symbols) -> Symbol {
        self.symbol(&[Case { guard: Signal::TRUE, head, fields }])
    }

    pub fn boolean(&mut self, truth: Signal) -> Symbol {
        self.symbol(&[Case { guard: truth, head: Head::Truth, fields: Symbols::new() }])
    }

    pub fn truth(&self, symbol: Symbol) -> Signal {
        self.cases[symbol.0 as usize].first().map_or(Signal::FALSE, |case| case.guard)
    }

    /// A value that holds no closure.
    pub fn constant(&mut self, value: &Value) -> Symbol {
        match (value, value.constructor()) {
            (Value::Bool(truth), _) => self.boolean(Signal::constant(*truth)),
            (_, Some(index)) => {
                let fields = value.fields().iter().map(|field| self.constant(field)).collect();
                self.certain(Head::Constructor(index), fields)
            }
            _ if value.is_function() => Symbol::UNDEFINED,
            _ => self.certain(Head::Number(value.clone()), Symbols::new()),
        }
    }

    /// `if condition then left else right`.
    pub fn merge(
        &mut self,
        condition: Signal,
        left: Symbol,
        right: Symbol,
    ) -> Result<Symbol, Exhausted> {
        if left == right || condition == Signal::TRUE || right == Symbol::UNDEFINED {
            return Ok(left);
        } else if condition == Signal::FALSE || left == Symbol::UNDEFINED {
            return Ok(right);
        } else if let Some(&merged) = self.merged.get(&(condition, left, right)) {
            return Ok(merged);
        }
        let (first, second, mut cases) = (self.cases(left), self.cases(right), Vec::new());
        self.charge(3 + first.len() * second.len() / 16)?;
        for case in first.iter() {
            let (mut case, other) =
                (case.clone(), second.iter().find(|other| other.head == case.head));
            case.guard = self.circuit.choose(
                condition,
                case.guard,
                other.map_or(Signal::FALSE, |other| other.guard),
            );
            for (field, &other) in
                case.fields.iter_mut().zip(other.iter().flat_map(|other| &other.fields))
            {
                *field = self.merge(condition, *field, other)?;
            }
            cases.push(case);
        }
        for case in second.iter().filter(|case| first.iter().all(|other| other.head != case.head)) {
            cases.push(Case { guard: self.circuit.and(!condition, case.guard), ..case.clone() });
        }
        cases.retain(|case| case.guard != Signal::FALSE || case.head == Head::Truth);
        let merged = self.symbol(&cases);
        self.merged.insert((condition, left, right), merged);
        Ok(merged)
    }

    /// None if that takes a comparison of functions.
    pub fn equal(&mut self, left: Symbol, right: Symbol) -> Result<Option<Signal>, Exhausted> {
        let key = (left.min(right), left.max(right));
        if left == right {
            return Ok(Some(Signal::TRUE));
        } else if let Some(&known) = self.compared.get(&key) {
            return Ok(known);
        }
        let (first, second, mut equal) = (self.cases(left), self.cases(right), Signal::FALSE);
        self.charge(2 + first.len() * second.len() / 16)?;
        for case in first.iter() {
            match (&case.head, second.iter().find(|other| other.head == case.head)) {
                (Head::Closure(..) | Head::Table(_), _) => return Ok(None),
                (Head::Truth, Some(other)) => {
                    equal = self.circuit.choose(case.guard, other.guard, !other.guard)
                }
                (_, Some(other)) => {
                    let mut all = self.circuit.and(case.guard, other.guard);
                    for (&left, &right) in case.fields.iter().zip(&other.fields) {
                        let Some(same) = self.equal(left, right)? else { return Ok(None) };
                        all = self.circuit.and(all, same);
                    }
                    equal = self.circuit.or(equal, all);
                }
                (_, None) => {}
            }
        }
        self.compared.insert(key, Some(equal));
        Ok(Some(equal))
    }

    /// An unknown value, in which at most `left` recursive constructors nest. A recursive type inside
    /// it gets a share of `depth`.
    pub fn unknown(
        &mut self,
        bounds: &Bounds,
        sort: Sort,
        left: u32,
        depth: u32,
    ) -> Result<Symbol, Exhausted> {
        let mut choices: Vec<(Head, Symbols)> = Vec::new();
        match bounds.sorts.layout(sort) {
            Layout::Bool => {
                let truth = self.circuit.input();
                return Ok(self.boolean(truth));
            }
            Layout::Arrow(domain, range) => {
                let entries = depth.min(MAX_ENTRIES);
                let sorts =
                    [*range].into_iter().chain((0..entries).flat_map(|_| [*domain, *range]));
                let fields = sorts.map(|sort| self.unknown(bounds, sort, depth / 2, depth / 2));
                choices.push((Head::Table(entries), fields.collect::<Result<_, _>>()?));
            }
            Layout::Data(alternatives) => {
                let is_recursive = alternatives.iter().any(|each| each.is_recursive());
                let inner = if is_recursive { depth * 2 / 3 } else { depth };
                let forks = alternatives
                    .iter()
                    .any(|each| each.recurs.iter().filter(|&&recurs| recurs).count() > 1);
                let below = if forks { left * 2 / 3 } else { left.saturating_sub(1) };
                // Constructors share their fields, so that a call on one of them serves them all.
                let mut shared: Vec<(Sort, Symbol)> = Vec::new();
                for (index, alternative) in (0..).zip(alternatives) {
                    if left == 0
                        && alternative.is_recursive()
                        && alternative.weight > bounds.sorts.weight(sort)
                    {
                        continue;
                    }
                    let mut fields = Symbols::new();
                    for (position, (&field, &recurs)) in
                        alternative.fields.iter().zip(&alternative.recurs).enumerate()
                    {
                        let rank = alternative.fields[..position]
                            .iter()
                            .filter(|&&each| each == field)
                            .count();
                        let known = shared
                            .iter()
                            .filter(|each| each.0 == field)
                            .nth(rank)
                            .map(|each| each.1);
                        let (left, depth) = if recurs { (below, depth) } else { (inner, inner) };
                        let symbol =
                            known.map_or_else(|| self.unknown(bounds, field, left, depth), Ok)?;
                        shared.extend(known.is_none().then_some((field, symbol)));
                        fields.push(symbol);
                    }
                    choices.push((Head::Constructor(index), fields));
                }
            }
            &Layout::Word(word) => {
                let words = bounds.numbers.iter().map(|number| number.wrapped(word));
                for value in words.chain(extremes(word)) {
                    let choice = (Head::Number(value), Symbols::new());
                    choices.extend((!choices.contains(&choice)).then_some(choice));
                }
            }
            _ => choices.extend(
                bounds.numbers.iter().map(|number| (Head::Number(number.clone()), Symbols::new())),
            ),
        }
        self.charge(2 + choices.len())?;
        // Each choice is taken if its own input is set and no earlier one is; the last needs none.
        let (mut none_yet, last) = (Signal::TRUE, choices.len() - 1);
        let cases = choices.into_iter().enumerate().map(|(position, (head, fields))| {
            let taken = if position == last { Signal::TRUE } else { self.circuit.input() };
            let guard = self.circuit.and(none_yet, taken);
            none_yet = self.circuit.and(none_yet, !taken);
            Case { guard, head, fields }
        });
        let cases: Vec<_> = cases.collect();
        Ok(self.symbol(&cases))
    }

    /// What an unknown value is under an assignment.
    pub fn read(
        &self,
        sorts: &Sorts,
        symbol: Symbol,
        sort: Sort,
        assignment: &Assignment,
    ) -> Value {
        let cases = self.cases(symbol);
        let Some(case) = cases.iter().find(|case| assignment.holds(case.guard)) else {
            return sorts.least(sort);
        };
        let read = |(&field, &sort): (&Symbol, &Sort)| self.read(sorts, field, sort, assignment);
        match (&case.head, sorts.arrow(sort)) {
            (Head::Number(number), _) => number.clone(),
            (Head::Constructor(index), _) => {
                let fields =
                    case.fields.iter().zip(&sorts.alternatives(sort)[*index as usize].fields);
                Value::construct(*index, &fields.map(read).collect::<Vec<_>>())
            }
            (_, Some((domain, range))) => {
                let mut entries: Vec<(Value, Value)> = Vec::new();
                for entry in case.fields[1..].chunks(2) {
                    let key = read((&entry[0], &domain));
                    if entries.iter().all(|earlier| earlier.0 != key) {
                        entries.push((key, read((&entry[1], &range))));
                    }
                }
                Value::table(sort, entries, Otherwise::Constant(read((&case.fields[0], &range))))
            }
            _ => Value::Bool(true),
        }
    }
}
