//! Infers a lexicographic measure: each component does not grow at any call that is left, and
//! falls at some. Calls that lie on no cycle are ordered by a constant.

use super::graph::{Edge, components};
use crate::proof::Fact;
use crate::prover::Prover;
use crate::recursion::selected_from;
use certes_base::Build;
use certes_kernel::{Literal, Op, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// How hard the search tries to show that a component does not grow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rigour {
    /// Arguments that are parts of parameters.
    Syntax,
    Simplification,
    Induction,
}

#[derive(Clone)]
enum Change {
    Falls(Option<Fact>),
    Stays(Option<Fact>),
    Unknown,
}

/// A measure for each function, by its position in the group.
pub(super) type Measures = BTreeMap<usize, Vec<Term>>;

pub(super) struct Inference<'p, 'a> {
    prover: &'p mut Prover<'a>,
    candidates: Vec<Vec<Term>>,
    rigour: Rigour,
    changes: FxHashMap<(usize, Term, Term, Term), Change>,
    pub facts: Vec<Fact>,
    /// The calls that no component could order.
    pub stuck: Vec<Edge>,
}

impl<'p, 'a> Inference<'p, 'a> {
    pub fn new(prover: &'p mut Prover<'a>, candidates: Vec<Vec<Term>>, rigour: Rigour) -> Self {
        Self {
            prover,
            candidates,
            rigour,
            changes: FxHashMap::default(),
            facts: Vec::new(),
            stuck: Vec::new(),
        }
    }

    pub fn measures(&mut self, nodes: &[usize], edges: &[&Edge]) -> Option<Measures> {
        let (parts, mut all) = (components(nodes, edges), Measures::new());
        for (rank, part) in parts.iter().enumerate() {
            let inside = |edge: &&Edge| part.contains(&edge.caller) && part.contains(&edge.callee);
            let mut measures =
                self.cycle(part, &edges.iter().copied().filter(inside).collect::<Vec<_>>())?;
            if parts.len() > 1 {
                let rank = self.prover.theory.int(rank as i64);
                measures.values_mut().for_each(|measure| measure.insert(0, rank));
            }
            all.extend(measures);
        }
        let (length, zero) = (all.values().map(Vec::len).max()?, self.prover.theory.int(0));
        all.values_mut().for_each(|measure| measure.resize(length, zero));
        Some(all)
    }

    fn cycle(&mut self, nodes: &[usize], edges: &[&Edge]) -> Option<Measures> {
        if edges.is_empty() {
            return Some(nodes.iter().map(|&node| (node, Vec::new())).collect());
        }
        let mut chosen = BTreeMap::new();
        // A component that falls at every call makes the simplest induction.
        if ![true, false]
            .into_iter()
            .any(|everywhere| self.choose(nodes, edges, &mut chosen, everywhere))
        {
            self.stuck = edges.iter().map(|&edge| edge.clone()).collect();
            return None;
        }
        let mut left = Vec::new();
        for &edge in edges {
            match self.change(edge, &chosen) {
                Change::Falls(fact) => self.facts.extend(fact),
                Change::Stays(fact) => {
                    self.facts.extend(fact);
                    left.push(edge);
                }
                Change::Unknown => return None,
            }
        }
        let mut measures = self.measures(nodes, &left)?;
        measures.iter_mut().for_each(|(node, measure)| measure.insert(0, chosen[node]));
        Some(measures)
    }

    /// Extends a choice of one candidate for each function.
    fn choose(
        &mut self,
        nodes: &[usize],
        edges: &[&Edge],
        chosen: &mut BTreeMap<usize, Term>,
        everywhere: bool,
    ) -> bool {
        let Some((&node, rest)) = nodes.split_first() else {
            return edges.iter().any(|edge| matches!(self.change(edge, chosen), Change::Falls(_)));
        };
        for candidate in self.candidates[node].clone() {
            chosen.insert(node, candidate);
            let due = |edge: &&&Edge| {
                [edge.caller, edge.callee].contains(&node)
                    && [edge.caller, edge.callee].iter().all(|end| chosen.contains_key(end))
            };
            let due: Vec<_> = edges.iter().filter(due).collect();
            let hopeful = self.rigour != Rigour::Induction
                || due.iter().all(|edge| self.is_plausible(edge, chosen, everywhere));
            let allowed = |edge: &&&Edge| match self.change(edge, chosen) {
                Change::Falls(_) => true,
                Change::Stays(_) => !everywhere,
                Change::Unknown => false,
            };
            if hopeful
                && due.iter().all(allowed)
                && self.prover.budget.spend(50).is_ok()
                && self.choose(rest, edges, chosen, everywhere)
            {
                return true;
            }
            chosen.remove(&node);
        }
        false
    }

    fn ends(&mut self, edge: &Edge, chosen: &BTreeMap<usize, Term>) -> (Term, Term) {
        (self.prover.theory.instance(chosen[&edge.callee], &edge.arguments), chosen[&edge.caller])
    }

    fn clause(&mut self, edge: &Edge, (new, old): (Term, Term), strictly: bool) -> Vec<Literal> {
        let theory = &mut *self.prover.theory;
        let claim = if strictly {
            theory.falls(&[new], &[old]).unwrap_or(Term::FALSE)
        } else {
            theory.less_equal(new, old)
        };
        [&edge.unreached[..], &[theory.literal(claim)]].concat()
    }

    fn is_plausible(
        &mut self,
        edge: &Edge,
        chosen: &BTreeMap<usize, Term>,
        strictly: bool,
    ) -> bool {
        let ends = self.ends(edge, chosen);
        let clause = self.clause(edge, ends, strictly);
        self.prover.is_plausible(&clause)
    }

    fn change(&mut self, edge: &Edge, chosen: &BTreeMap<usize, Term>) -> Change {
        let (new, old) = self.ends(edge, chosen);
        let key = (edge.caller, edge.call, new, old);
        if !self.changes.contains_key(&key) {
            let change = self.judge(edge, new, old);
            self.changes.insert(key, change);
        }
        self.changes[&key].clone()
    }

    fn judge(&mut self, edge: &Edge, new: Term, old: Term) -> Change {
        let theory = &*self.prover.theory;
        if new == old {
            return Change::Stays(None);
        } else if self.rigour == Rigour::Syntax {
            let part = selected_from(theory, theory.args(new)[0])
                .is_some_and(|whole| theory.op(old) == Op::Size && theory.args(old) == [whole]);
            return if part { Change::Falls(None) } else { Change::Unknown };
        }
        for strictly in [true, false] {
            let clause = self.clause(edge, (new, old), strictly);
            if let Some(fact) = self.prover.descends(&clause, self.rigour) {
                return if strictly {
                    Change::Falls(Some(fact))
                } else {
                    Change::Stays(Some(fact))
                };
            }
        }
        Change::Unknown
    }
}
