//! Lemmas, and the rules by which proofs use them unasked.

mod classes;
mod triggers;
mod warnings;

use certes_kernel::{Function, Literal, Term, Theorem, Theory};
use certes_rewriting::Index;
use std::sync::Arc;

pub(crate) use triggers::is_trigger;

#[derive(Debug)]
pub(crate) struct Lemma {
    pub name: String,
    /// By which hints cite and disable it.
    pub predicate: Option<Function>,
    pub clause: Vec<Literal>,
    pub source: Source,
}

impl Lemma {
    /// A lemma that no hint can cite.
    pub fn proved(name: &str, clause: Vec<Literal>, theorem: Theorem) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            predicate: None,
            clause,
            source: Source::Theorem(theorem),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Theorem(Theorem),
    /// Proved by this search, and certified only if the final proof needs it.
    Found(usize),
}

/// `conditions ==> left = right`.
#[derive(Debug)]
pub(crate) struct Rewrite {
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
pub(crate) struct Forward {
    pub lemma: Arc<Lemma>,
    pub triggers: Vec<Term>,
    pub clause: Vec<Literal>,
}

/// `conditions ==> constructed = variable`, where `constructed` holds the destructors.
#[derive(Debug)]
pub(crate) struct Elimination {
    pub lemma: Arc<Lemma>,
    pub conditions: Vec<Literal>,
    pub constructed: Term,
    pub variable: Term,
    pub destructors: Vec<Term>,
}

#[derive(Clone, Default)]
pub(crate) struct Rules {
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

    pub fn add_rewrite(&mut self, theory: &Theory, rule: Rewrite) {
        self.rewrites.insert(theory, rule.left, Arc::new(rule));
    }
}

/// Clauses under their first triggers.
pub(crate) trait Triggered {
    fn add(&mut self, theory: &Theory, lemma: &Arc<Lemma>, triggers: Vec<Term>, clause: &[Literal]);
}

impl Triggered for Index<Forward> {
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
