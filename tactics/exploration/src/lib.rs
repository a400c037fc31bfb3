//! Theory exploration: guesses what a term equals, implies or is bounded by, from its values on
//! test data. It proves nothing, and knows nothing of goals or rules.
#![forbid(unsafe_code)]

mod equations;
mod fit;
mod logical;
mod numeric;
mod pool;
mod signature;
mod testing;

use certes_base::{Budget, Inspect};
use certes_kernel::{Function, Literal, Op, Term, Theory};
use certes_rewriting::{Comparisons, Order};
use certes_schemes::{Pattern, Patterns};
use std::rc::Rc;

pub use signature::{Operator, Signature};

/// What one search has sampled and tested so far.
#[derive(Default)]
#[non_exhaustive]
pub struct Samples {
    pub signature: Signature,
    pub tester: certes_refute::Tester,
    plausible: rustc_hash::FxHashMap<Vec<Literal>, bool>,
    pools: rustc_hash::FxHashMap<(Vec<Term>, Vec<Literal>, u32), Rc<pool::Pool>>,
}

pub struct Explorer<'a> {
    theory: &'a mut Theory,
    budget: &'a Budget,
    known: &'a mut Samples,
    comparisons: &'a mut Comparisons,
    patterns: &'a mut Patterns,
    auxiliaries: &'a [Function],
}

/// A term to find laws of, and what may be assumed of its variables.
#[derive(Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Subject {
    pub term: Term,
    pub premises: Vec<Literal>,
}

impl Subject {
    pub fn new(term: Term, premises: Vec<Literal>) -> Self {
        Self { term, premises }
    }
}

impl From<Term> for Subject {
    fn from(term: Term) -> Self {
        Self::new(term, Vec::new())
    }
}

/// A clause that has passed its tests.
#[derive(Clone)]
#[non_exhaustive]
pub struct Conjecture {
    pub clause: Vec<Literal>,
    pub usage: Usage,
    /// The first round of the search in which it is worth proving.
    pub round: u32,
}

#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Usage {
    /// An equation from left to right, which leaves nothing more to say of its subject.
    Replace,
    /// A rewrite rule, perhaps under conditions.
    Rewrite,
    /// A fact for the solver wherever this term stands.
    Inform(Term),
    /// A fact for the solver, with the triggers that its form suggests.
    Forward,
}

impl<'a> Explorer<'a> {
    /// `auxiliaries` are the functions that the search has defined.
    pub fn new(
        theory: &'a mut Theory,
        budget: &'a Budget,
        known: &'a mut Samples,
        comparisons: &'a mut Comparisons,
        patterns: &'a mut Patterns,
        auxiliaries: &'a [Function],
    ) -> Self {
        Self { theory, budget, known, comparisons, patterns, auxiliaries }
    }

    fn order(&mut self) -> Order<'_> {
        Order::new(self.theory, self.budget, self.comparisons, self.patterns, self.auxiliaries)
    }

    fn pattern_at(&mut self, call: Term) -> Option<Rc<Pattern>> {
        self.patterns.of(self.theory, self.theory.callee(call)?)
    }
}

fn is_construction(theory: &Theory, term: Term) -> bool {
    matches!(theory.op(term), Op::Construct(_))
}
