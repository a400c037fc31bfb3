//! The calls in the formula, their reachability literals, and the choice of which to expand.

use crate::facts::{Fact, Origin};
use crate::simplify::Simplifier;
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// Calls are numbered as they appear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallId(usize);

pub struct Call {
    pub term: Term,
    /// True whenever evaluation reaches the call, wherever it occurs.
    pub reachability_literal: Literal,
    /// How many expansions lie between the claim and this call.
    pub depth: usize,
    /// Whether evaluation reaches it whatever the variables are.
    pub is_certain: bool,
    /// Its simplified body, once it is expanded.
    pub body: Option<Term>,
}

#[derive(Default)]
pub struct Calls {
    calls: Vec<Call>,
    by_term: FxHashMap<Term, CallId>,
    by_literal: FxHashMap<Literal, CallId>,
    blocked: BTreeSet<CallId>,
    has_calls: FxHashMap<Term, bool>,
    literal_count: usize,
}

impl std::ops::Index<CallId> for Calls {
    type Output = Call;

    fn index(&self, id: CallId) -> &Call {
        &self.calls[id.0]
    }
}

/// Literals that together imply that evaluation reaches a term.
type Path = Vec<Literal>;

/// A longer path gets a literal of its own, so that the clauses stay linear in the body.
const MAX_PATH: usize = 6;

impl Calls {
    /// The calls that are not expanded, oldest first.
    pub fn blocked(&self) -> impl Iterator<Item = CallId> {
        self.blocked.iter().copied()
    }

    /// That no such call is reached.
    pub fn assumptions(&self) -> Vec<Literal> {
        self.blocked().map(|id| !self[id].reachability_literal).collect()
    }

    pub fn blocked_by(&self, assumption: Literal) -> Option<CallId> {
        self.by_literal.get(&!assumption).copied()
    }

    pub fn body(&self, call: Term) -> Option<Term> {
        self[*self.by_term.get(&call)?].body
    }

    pub fn unblock(&mut self, id: CallId, body: Term) {
        self.calls[id.0].body = Some(body);
        self.blocked.remove(&id);
    }

    /// Instantiates the template of a body, or with no parent that of a formula: adds a clause for
    /// each path to a call. Returns the calls that are new.
    pub fn add_template(
        &mut self,
        theory: &mut Theory,
        simplifier: &Simplifier,
        (parent, body): (Option<CallId>, Term),
        facts: &mut Vec<Fact>,
    ) -> Vec<CallId> {
        let first_new = self.calls.len();
        let mut start = Path::new();
        // The parent's arguments are reached whenever it is.
        let mut covered = FxHashSet::<Term>::default();
        if let Some(parent) = parent.map(|parent| &self[parent]) {
            start.extend((!parent.is_certain).then_some(parent.reachability_literal));
            covered.extend(theory.args(parent.term));
        }
        let depth = parent.map_or(0, |parent| self[parent].depth + 1);
        // A term is newer than its arguments, so all paths to the newest are known.
        let mut paths = BTreeMap::from([(body, vec![start])]);
        while let Some((term, ways)) = paths.pop_last() {
            if covered.contains(&term) || !self.has_calls(theory, simplifier, term) {
                continue;
            }
            let call =
                simplifier.is_expandable(theory, term).then(|| self.register(theory, term, depth));
            let mut path = self.join(theory, call, ways, facts);
            let (op, arguments) = (theory.op(term), theory.arguments(term));
            let last = arguments
                .iter()
                .rposition(|&argument| self.has_calls(theory, simplifier, argument));
            for (position, &argument) in
                arguments[..last.map_or(0, |last| last + 1)].iter().enumerate()
            {
                let mut way = path.clone();
                match (op, position) {
                    (Op::If, 1) => way.push(theory.literal(arguments[0])),
                    (Op::If, 2) => way.push(!theory.literal(arguments[0])),
                    (Op::And | Op::Or, 1..) => {
                        let previous = theory.literal(arguments[position - 1]);
                        way.push(if op == Op::And { previous } else { !previous });
                        way = self.join(theory, None, vec![way], facts);
                        path.clone_from(&way);
                    }
                    _ => {}
                }
                paths.entry(argument).or_default().push(way);
            }
        }
        (first_new..self.calls.len()).map(CallId).collect()
    }

    /// One path that each of the ways implies.
    fn join(
        &mut self,
        theory: &mut Theory,
        call: Option<CallId>,
        mut ways: Vec<Path>,
        facts: &mut Vec<Fact>,
    ) -> Path {
        ways.sort_unstable();
        ways.dedup();
        let is_certain = ways[0].is_empty();
        if call.is_none() && (is_certain || (ways.len() == 1 && ways[0].len() <= MAX_PATH)) {
            return ways.swap_remove(0);
        }
        let reached = match call {
            Some(id) => {
                self.calls[id.0].is_certain |= is_certain;
                self[id].reachability_literal
            }
            None => self.new_literal(theory),
        };
        for way in ways {
            let clause = way.into_iter().map(|literal| !literal).chain([reached]).collect();
            facts.push(Fact { clause, origin: Origin::Reachability });
        }
        if is_certain { Path::new() } else { vec![reached] }
    }

    fn register(&mut self, theory: &mut Theory, term: Term, depth: usize) -> CallId {
        if let Some(&id) = self.by_term.get(&term) {
            return id;
        }
        let (id, reachability_literal) = (CallId(self.calls.len()), self.new_literal(theory));
        self.calls.push(Call { term, reachability_literal, depth, is_certain: false, body: None });
        self.by_term.insert(term, id);
        self.by_literal.insert(reachability_literal, id);
        self.blocked.insert(id);
        id
    }

    /// No source language can put a bar in a name.
    fn new_literal(&mut self, theory: &mut Theory) -> Literal {
        self.literal_count += 1;
        let variable = theory.var(&format!("|reached {}", self.literal_count), Type::BOOL);
        theory.literal(variable)
    }

    pub fn has_calls(&mut self, theory: &Theory, simplifier: &Simplifier, term: Term) -> bool {
        if let Some(&known) = self.has_calls.get(&term) {
            return known;
        }
        let found = simplifier.is_expandable(theory, term)
            || theory
                .args(term)
                .iter()
                .any(|&argument| self.has_calls(theory, simplifier, argument));
        self.has_calls.insert(term, found);
        found
    }
}
