//! The log of a search: every clause, with just enough to prove it later.

mod certify;
mod claims;
mod lemmas;
mod trim;

pub(crate) use claims::prove_shallow;
pub(crate) use lemmas::hypothesis;
pub(crate) use trim::Premise;

use crate::rational::Rational;
use crate::sat::Signed;
use certes_kernel::{Rule, Term, Theorem};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// A search gives up rather than take more bytes than this for its log.
const LARGEST_LOG: usize = 1 << 29;

index! {
    /// A clause in the log. Its premises come before it.
    ClauseId
}

/// A run of entries in one of the solver's arenas.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn append<T>(arena: &mut Vec<T>, entries: impl IntoIterator<Item = T>) -> Self {
        let start = arena.len() as u32;
        arena.extend(entries);
        Self { start, end: arena.len() as u32 }
    }

    /// The entries from `start` to the end of the arena.
    pub fn since<T>(arena: &[T], start: usize) -> Self {
        Self { start: start as u32, end: arena.len() as u32 }
    }

    #[inline]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A step of equality reasoning that the kernel must be told of.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Link {
    /// The terms have equal arguments.
    Congruence(Term, Term),
    /// The constructor applications are equal, and so is this field of theirs.
    Injection(Term, Term, u32),
    /// The argument of the selector or tester equals the constructor application.
    Reduction(Term, Term),
    /// Applications of different constructors are equal.
    Clash(Term, Term),
}

/// A true literal with its Farkas multiplier: positive on a lower bound, negative on an upper one.
pub(crate) type Multiple = (Signed, Rational);

/// Constructor applications, each with the field that equals the next application.
pub(crate) struct Cycle {
    pub steps: Vec<(Term, Term)>,
    pub links: Span,
}

pub(crate) enum Justification {
    /// The negation of a literal of the goal.
    Denied,
    Fact(u32),
    Theorem(Theorem),
    /// Another solver says that it holds in the theories. It is proved if a refutation needs it.
    Claimed,
    Connective(Term, u32),
    /// Unit propagation over the conclusions of rules without premises.
    Rules(Box<[Rule]>),
    /// Unit propagation over premises.
    Chain(Span),
    /// Where `conditional` takes this branch, `atom` and `case` have one value.
    Lift {
        atom: Term,
        case: Term,
        conditional: Term,
        branch: u32,
    },
    /// One direction of the equivalence between an atom about words and its gate in a circuit.
    Gate {
        atom: Term,
        circuit: u32,
        row: u32,
    },
    Equality(Span),
    Farkas(Span),
    Cycle(Box<Cycle>),
}

pub(crate) struct Log {
    spans: Vec<Span>,
    literals: Vec<Signed>,
    justifications: Vec<Justification>,
    lemmas: HashTable<(u64, ClauseId)>,
    pub premises: Vec<Premise>,
    pub links: Vec<Link>,
    pub multiples: Vec<Multiple>,
}

impl Log {
    pub fn new() -> Self {
        Self {
            spans: Vec::with_capacity(32),
            literals: Vec::with_capacity(128),
            justifications: Vec::with_capacity(32),
            lemmas: HashTable::new(),
            premises: Vec::new(),
            links: Vec::new(),
            multiples: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn is_full(&self) -> bool {
        self.bytes() > LARGEST_LOG
    }

    /// Roughly, the memory that the log takes.
    fn bytes(&self) -> usize {
        self.lemmas.allocation_size()
            + size_of_val(&self.spans[..])
            + size_of_val(&self.literals[..])
            + size_of_val(&self.justifications[..])
            + size_of_val(&self.premises[..])
            + size_of_val(&self.links[..])
            + size_of_val(&self.multiples[..])
    }

    /// Sorts `literals` and logs each once.
    pub fn record(&mut self, literals: &mut [Signed], justification: Justification) -> ClauseId {
        literals.sort_unstable();
        let distinct = literals.chunk_by(|a, b| a == b).map(|run| run[0]);
        self.spans.push(Span::append(&mut self.literals, distinct));
        self.justifications.push(justification);
        ClauseId::new(self.spans.len() - 1)
    }

    /// Logs a theory's lemma unless it is there already, as search explains one lemma many times.
    /// Its justification is the last thing in its arena, and it must not be watched.
    pub fn record_lemma(
        &mut self,
        literals: &mut [Signed],
        justification: Justification,
    ) -> ClauseId {
        let clause = self.record(literals, justification);
        let hash = FxBuildHasher.hash_one(self.literals(clause));
        let is_same = |entry: &(u64, ClauseId)| {
            entry.0 == hash && self.literals(entry.1) == self.literals(clause)
        };
        let Some(&(_, known)) = self.lemmas.find(hash, is_same) else {
            self.lemmas.insert_unique(hash, (hash, clause), |entry| entry.0);
            return clause;
        };
        self.literals.truncate(self.spans[clause.index()].range().start);
        self.spans.pop();
        match self.justifications.pop() {
            Some(Justification::Equality(span)) => self.links.truncate(span.range().start),
            Some(Justification::Farkas(span)) => self.multiples.truncate(span.range().start),
            _ => {}
        }
        known
    }

    /// Logs that these bounds cannot all hold.
    pub fn record_farkas(&mut self, multiples: &[Multiple]) -> ClauseId {
        let mut literals: smallvec::SmallVec<[Signed; 16]> =
            multiples.iter().map(|multiple| !multiple.0).collect();
        let span = Span::append(&mut self.multiples, multiples.iter().cloned());
        self.record_lemma(&mut literals, Justification::Farkas(span))
    }

    #[inline]
    pub fn literals(&self, clause: ClauseId) -> &[Signed] {
        &self.literals[self.spans[clause.index()].range()]
    }

    #[inline]
    pub fn literals_mut(&mut self, clause: ClauseId) -> &mut [Signed] {
        &mut self.literals[self.spans[clause.index()].range()]
    }

    pub fn justify(&mut self, clause: ClauseId, justification: Justification) {
        self.justifications[clause.index()] = justification;
    }

    pub fn justification(&self, clause: ClauseId) -> &Justification {
        &self.justifications[clause.index()]
    }
}
