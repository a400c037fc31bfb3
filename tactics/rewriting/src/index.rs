//! A discrimination tree: finds the few patterns that may match a term among very many. It is
//! persistent, so that each goal can hold the rules of its own moment.

use certes_base::Terms;
use certes_kernel::{Op, Term, Theory};
use rustc_hash::FxBuildHasher;
use std::sync::Arc;

/// How many symbols of a pattern, in preorder, tell it from others.
const KEY_LENGTH: usize = 16;

type Children<T> =
    imbl::GenericHashMap<(Op, usize), Index<T>, FxBuildHasher, imbl::shared_ptr::DefaultSharedPtr>;

pub struct Index<T>(Arc<Node<T>>);

struct Node<T> {
    /// Each with its serial number.
    entries: imbl::Vector<(usize, Arc<T>)>,
    symbols: Children<T>,
    variable: Option<Index<T>>,
    count: usize,
}

impl<T> Clone for Index<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Clone for Node<T> {
    fn clone(&self) -> Self {
        let Self { entries, symbols, variable, count } = self;
        Self {
            entries: entries.clone(),
            symbols: symbols.clone(),
            variable: variable.clone(),
            count: *count,
        }
    }
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Self(Arc::new(Node {
            entries: Default::default(),
            symbols: Default::default(),
            variable: None,
            count: 0,
        }))
    }
}

impl<T> Index<T> {
    pub fn is_empty(&self) -> bool {
        self.0.count == 0
    }

    pub fn insert(&mut self, theory: &Theory, pattern: Term, entry: Arc<T>) {
        let mut node = Arc::make_mut(&mut self.0);
        node.count += 1;
        let (serial, mut pending) = (node.count, vec![pattern]);
        for _ in 0..KEY_LENGTH {
            let Some(term) = pending.pop() else { break };
            let args = theory.args(term);
            pending.extend(args.iter().rev());
            let next = match theory.op(term) {
                Op::Variable(_) => node.variable.get_or_insert_with(Self::default),
                op => node.symbols.entry((op, args.len())).or_default(),
            };
            node = Arc::make_mut(&mut next.0);
        }
        node.entries.push_back((serial, entry));
    }

    pub fn entries(&self) -> Vec<Arc<T>> {
        let below = self.0.symbols.values().chain(&self.0.variable).flat_map(Self::entries);
        self.0.entries.iter().map(|(_, entry)| entry.clone()).chain(below).collect()
    }

    /// The entries whose patterns may match the term, newest first.
    pub fn candidates(&self, theory: &Theory, term: Term) -> Vec<Arc<T>> {
        self.candidates_among(theory, term, &Terms::default())
    }

    /// The same, modulo the equations that `terms` assumes.
    pub fn candidates_among(&self, theory: &Theory, term: Term, terms: &Terms) -> Vec<Arc<T>> {
        let key = (theory.op(term), theory.args(term).len());
        if self.0.variable.is_none() && !self.0.symbols.contains_key(&key) {
            return Vec::new();
        }
        let mut found = Vec::new();
        self.collect(theory, terms, &mut vec![term], &mut found);
        found.sort_unstable_by_key(|(serial, _)| std::cmp::Reverse(*serial));
        found.dedup_by_key(|(serial, _)| *serial);
        found.into_iter().map(|(_, entry)| entry).collect()
    }

    fn collect(
        &self,
        theory: &Theory,
        terms: &Terms,
        pending: &mut Vec<Term>,
        found: &mut Vec<(usize, Arc<T>)>,
    ) {
        found.extend(self.0.entries.iter().cloned());
        let Some(term) = pending.pop() else { return };
        if let Some(next) = &self.0.variable {
            next.collect(theory, terms, pending, found);
        }
        for &equal in terms.equals(&term) {
            let args = theory.args(equal);
            let Some(next) = self.0.symbols.get(&(theory.op(equal), args.len())) else { continue };
            pending.extend(args.iter().rev());
            next.collect(theory, terms, pending, found);
            pending.truncate(pending.len() - args.len());
        }
        pending.push(term);
    }
}
