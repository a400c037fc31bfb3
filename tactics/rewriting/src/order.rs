//! Orders on terms. They look at structure and names, never at handles, so that a proof does not
//! depend on what else the theory has built.

use crate::Order;
use certes_base::{Build, Inspect};
use certes_kernel::{Function, Op, Term, Theory};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// Paths of terms heavier than this are not compared, as that takes quadratic time.
const MAX_PATH_WEIGHT: u32 = 120;

/// The weights and comparisons that have been worked out so far.
#[derive(Default)]
pub struct Comparisons {
    weights: FxHashMap<Term, u32>,
    above: FxHashMap<(Term, Term), bool>,
}

impl Comparisons {
    /// The size of a term as a tree, with calls counting double.
    pub fn weight(&mut self, theory: &Theory, term: Term) -> u32 {
        let own = if matches!(theory.op(term), Op::Call(_)) { 2 } else { 1 };
        if theory.args(term).is_empty() {
            return own;
        }
        if let Some(&weight) = self.weights.get(&term) {
            return weight;
        }
        let weight = theory
            .args(term)
            .iter()
            .fold(own, |sum: u32, &arg| sum.saturating_add(self.weight(theory, arg)));
        self.weights.insert(term, weight);
        weight
    }

    /// A total order, lighter terms first.
    pub fn compare(&mut self, theory: &Theory, left: Term, right: Term) -> Ordering {
        if left == right {
            return Ordering::Equal;
        }
        let heads = match (theory.op(left), theory.op(right)) {
            (Op::Variable(a), Op::Variable(b)) => theory.name(a).cmp(theory.name(b)),
            (Op::Number(_), Op::Number(_)) => theory.number(left).cmp(&theory.number(right)),
            (Op::Variable(_), _) => Ordering::Greater,
            (_, Op::Variable(_)) => Ordering::Less,
            (a, b) => a.cmp(&b),
        };
        self.weight(theory, left).cmp(&self.weight(theory, right)).then(heads).then_with(|| {
            let differing = theory.args(left).iter().zip(theory.args(right)).find(|(a, b)| a != b);
            differing.map_or(left.cmp(&right), |(&a, &b)| self.compare(theory, a, b))
        })
    }
}

/// How eagerly rewriting gets rid of a function, least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    /// Combines two values of one type, as `append` does; others distribute over it.
    Combining,
    Auxiliary,
    Plain,
    /// Carries an accumulator, which hides what it computes.
    Accumulating,
}

impl Order<'_> {
    fn class(&mut self, function: Function) -> Class {
        let call = self.theory.generic_call(function);
        let combining = self.patterns.is_join(self.theory, call);
        match self.patterns.of(self.theory, function) {
            Some(pattern) if pattern.accumulates => Class::Accumulating,
            _ if combining => Class::Combining,
            _ if self.auxiliaries.contains(&function) => Class::Auxiliary,
            _ => Class::Plain,
        }
    }

    fn precedence(&mut self, op: Op) -> (u8, Option<(Class, Function)>) {
        match op {
            Op::Bool(_) | Op::Number(_) => (0, None),
            Op::Size => (3, None),
            Op::Call(function) => (4, Some((self.class(function), function))),
            Op::Construct(_) => (1, None),
            _ => (2, None),
        }
    }

    /// The lexicographic path order. Rules that go down in it cannot loop.
    pub fn is_above(&mut self, left: Term, right: Term) -> bool {
        let weight =
            self.known.weight(self.theory, left).max(self.known.weight(self.theory, right));
        weight <= MAX_PATH_WEIGHT && self.path_above(left, right)
    }

    fn path_above(&mut self, left: Term, right: Term) -> bool {
        if left == right || self.theory.is_variable(left) {
            return false;
        } else if self.theory.is_variable(right) {
            return self.theory.occurs(right, left);
        } else if let Some(&known) = self.known.above.get(&(left, right)) {
            return known;
        }
        let (ours, theirs) = (self.theory.arguments(left), self.theory.arguments(right));
        let (f, g) = (self.theory.op(left), self.theory.op(right));
        let head_above = match self.precedence(f).cmp(&self.precedence(g)) {
            Ordering::Equal if f == g => {
                let positions = self.patterns.operands(self.theory, left).into_iter();
                let mut pairs = positions.filter_map(|at| Some((ours[at], *theirs.get(at)?)));
                pairs.find(|(a, b)| a != b).is_some_and(|(a, b)| self.path_above(a, b))
            }
            // One result of a call may be expressed by an earlier one.
            Ordering::Equal if matches!((f, g), (Op::Select(..), Op::Select(..))) => f > g,
            order => order.is_gt(),
        };
        let above = (head_above && theirs.iter().all(|&arg| self.path_above(left, arg)))
            || ours.iter().any(|&arg| arg == right || self.path_above(arg, right));
        self.known.above.insert((left, right), above);
        above
    }
}
