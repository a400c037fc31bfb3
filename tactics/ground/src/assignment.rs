//! What the solver knows of a case that it could not refute.

use crate::rational::Rational;
use crate::solver::Solver;
use certes_base::words;
use certes_kernel::{Literal, Number, Term, Theory};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
struct Entry {
    term: Term,
    representative: Term,
    constructor: Option<Term>,
    number: Option<Rational>,
}

/// Values for the atoms and terms that the solver met. It extends to a model in which classes of a
/// type other than `int` and `real` are different values: those without a constructor take values
/// that nothing else has. The `size` of such a class is not accounted for.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The true literals, in ascending order.
    literals: Vec<Literal>,
    /// In ascending order of term.
    entries: Vec<Entry>,
}

impl Assignment {
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        let holds = |literal| self.literals.binary_search(&literal).is_ok();
        if holds(literal) { Some(true) } else { holds(!literal).then_some(false) }
    }

    /// One true literal for each atom.
    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// The terms that have a class, each after its arguments.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.entries.iter().map(|entry| entry.term)
    }

    /// One term for the whole class. Numbers in different classes may have the same value.
    pub fn representative(&self, term: Term) -> Option<Term> {
        self.entry(term).map(|entry| entry.representative)
    }

    /// A member of the term's class that is a constructor application, `true` or `false`. For a
    /// word it is its value, which need not be a member.
    pub fn constructor(&self, term: Term) -> Option<Term> {
        self.entry(term)?.constructor
    }

    pub fn number(&self, term: Term) -> Option<Number> {
        self.entry(term)?.number.as_ref().map(Rational::number)
    }

    fn entry(&self, term: Term) -> Option<&Entry> {
        let position = self.entries.binary_search_by_key(&term, |entry| entry.term).ok()?;
        Some(&self.entries[position])
    }
}

impl Solver {
    pub(crate) fn assignment(&self, theory: &mut Theory, values: &[Rational]) -> Assignment {
        let graph = &self.graph;
        let mut first_with_value = FxHashMap::default();
        let entry = |id| {
            let term = graph[id].term;
            if let Some((word, value)) =
                words::of_type(theory, graph[id].ty).zip(self.words.values.get(&term))
            {
                let value = words::value(theory, word, value);
                let representative = *first_with_value.entry(value).or_insert(term);
                return Entry { term, representative, constructor: Some(value), number: None };
            }
            let is_numeric = graph[id].ty.is_numeric();
            Entry {
                term,
                representative: graph[graph.root(id)].term,
                constructor: graph.constructor(id).map(|value| graph[value].term),
                number: is_numeric.then(|| self.arithmetic.evaluate(theory, term, values)),
            }
        };
        let mut entries: Vec<_> = graph.ids().map(entry).collect();
        entries.sort_unstable_by_key(|entry| entry.term);
        let trail = self.sat.trail.iter();
        let mut literals: Vec<_> = trail.map(|&literal| self.sat.literal(literal)).collect();
        literals.sort_unstable();
        Assignment { literals, entries }
    }
}
