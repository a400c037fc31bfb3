//! Lemmas, and the rules by which proofs use them unasked.

mod classes;
mod triggers;
mod warnings;

use crate::clauses::atoms;
use crate::{Index, Order};
use certes_base::{Inspect, match_term};
use certes_kernel::{Function, Literal, Substitution, Term, Theorem, Theory};
use std::sync::Arc;

pub use triggers::is_trigger;

#[derive(Debug)]
#[non_exhaustive]
pub struct Lemma {
    pub name: String,
    /// By which hints cite and disable it.
    pub predicate: Option<Function>,
    pub clause: Vec<Literal>,
    pub source: Source,
}

impl Lemma {
    pub fn new(
        name: String,
        predicate: Option<Function>,
        clause: Vec<Literal>,
        source: Source,
    ) -> Arc<Self> {
        Arc::new(Self { name, predicate, clause, source })
    }

    /// The substitution of these values for the variables, in order of first occurrence.
    pub fn at(&self, theory: &Theory, values: &[Term]) -> Substitution {
        let mut instance = Substitution::default();
        for (variable, &value) in theory.variables(&atoms(&self.clause)).into_iter().zip(values) {
            match_term(theory, variable, value, &mut instance);
        }
        instance
    }

    /// A lemma that no hint can cite.
    pub fn proved(name: &str, clause: Vec<Literal>, theorem: Theorem) -> Arc<Self> {
        Self::new(name.into(), None, clause, Source::Theorem(theorem))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Theorem(Theorem),
    /// Proved by this search, and certified only if the final proof needs it.
    Found(usize),
}

/// `conditions ==> left = right`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rewrite {
    pub lemma: Arc<Lemma>,
    pub conditions: Vec<Literal>,
    pub left: Term,
    pub right: Term,
    /// Applies only where it makes the term smaller.
    pub permutative: bool,
    /// Terms to find in the goal, for the variables that `left` lacks.
    pub binders: Vec<Term>,
}

/// A clause to assume wherever all of its triggers match.
#[derive(Debug)]
#[non_exhaustive]
pub struct Forward {
    pub lemma: Arc<Lemma>,
    pub triggers: Vec<Term>,
    pub clause: Vec<Literal>,
}

/// `conditions ==> constructed = variable`, where `constructed` holds the destructors.
#[derive(Debug)]
#[non_exhaustive]
pub struct Elimination {
    pub lemma: Arc<Lemma>,
    pub conditions: Vec<Literal>,
    pub constructed: Term,
    pub variable: Term,
    pub destructors: Vec<Term>,
}

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Rules {
    pub rewrites: Index<Rewrite>,
    /// By their first trigger.
    pub forwards: Index<Forward>,
    /// By each of their destructors.
    pub eliminations: Index<Elimination>,
    pub generalizations: Index<Forward>,
    /// Theorems with no rule class, which only a search that is running out of ideas consults.
    pub reserve: Index<Forward>,
    pub is_reserve_open: bool,
}

impl Rules {
    pub fn is_empty(&self) -> bool {
        self.rewrites.is_empty() && self.forwards.is_empty() && self.reserve.is_empty()
    }

    fn add_rewrite(&mut self, theory: &Theory, rule: Rewrite) {
        self.rewrites.insert(theory, rule.left, Arc::new(rule));
    }
}

impl Index<Forward> {
    fn add(
        &mut self,
        theory: &Theory,
        lemma: &Arc<Lemma>,
        triggers: Vec<Term>,
        clause: &[Literal],
    ) {
        if let Some(&first) = triggers.first() {
            let rule = Forward { lemma: lemma.clone(), triggers, clause: clause.to_vec() };
            self.insert(theory, first, Arc::new(rule));
        }
    }
}

/// Adds to a search's rules.
pub struct Installer<'a> {
    order: Order<'a>,
    rules: &'a mut Rules,
    disabled: &'a imbl::OrdSet<Function>,
}

impl<'a> Installer<'a> {
    /// A rule whose predicate is `disabled` subsumes no other.
    pub fn new(
        order: Order<'a>,
        rules: &'a mut Rules,
        disabled: &'a imbl::OrdSet<Function>,
    ) -> Self {
        Self { order, rules, disabled }
    }

    fn is_enabled(&self, lemma: &Lemma) -> bool {
        lemma.predicate.is_none_or(|predicate| !self.disabled.contains(&predicate))
    }

    fn instance_of(&self, pattern: Term, term: Term) -> Option<Substitution> {
        let mut instance = Substitution::default();
        match_term(self.order.theory, pattern, term, &mut instance).then_some(instance)
    }
}
