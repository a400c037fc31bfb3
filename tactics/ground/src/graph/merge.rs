//! Merging classes, and what follows: congruences, injectivity, selectors and the values of atoms.

use super::explain::{Cause, Why};
use super::{Equation, Graph, NodeId, Request, Undo, ordered};
use crate::sat::{Conflict, Reason, Sat, Signed};
use certes_kernel::Op;
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

/// The most equations to look through for those that a new disequation makes false.
const MOST_SCANNED: usize = 64;

impl Graph {
    pub(super) fn close(&mut self, sat: &mut Sat) -> Result<(), Conflict> {
        let mut next = 0;
        while let Some(&(a, b, why)) = self.pending.get(next) {
            next += 1;
            if self.root(a) != self.root(b) {
                self.merge(sat, a, b, why)?;
            }
        }
        self.pending.clear();
        Ok(())
    }

    fn weight(&self, node: NodeId) -> usize {
        let class = &self.classes[self.root(node).index()];
        class.size as usize + class.parents.len() + class.equations.len()
    }

    fn merge(&mut self, sat: &mut Sat, a: NodeId, b: NodeId, why: Why) -> Result<(), Conflict> {
        let is_truth = |node| self.root(node) <= NodeId::FALSE;
        let lighter = (is_truth(a), self.weight(a)) <= (is_truth(b), self.weight(b));
        let (a, b) = if lighter { (a, b) } else { (b, a) };
        let (absorbed, root) = (self.root(a), self.root(b));
        let (old, kept) = (self.constructor(a), self.constructor(b));
        sat.work += 1 + self.weight(a) as u64 / 2;

        self.add_edge(a, b, why);
        self.relabel(absorbed, root);
        self.splice(absorbed, root);
        let size = self.classes[absorbed.index()].size;
        let class = &mut self.classes[root.index()];
        let (parents, equations) = (class.parents.len(), class.equations.len());
        let gained = kept.is_none() && old.is_some();
        class.size += size;
        class.constructor = kept.or(old);
        self.remember(Undo::Merge {
            absorbed,
            ends: [a, b],
            parents: parents as u32,
            equations: equations as u32,
            gained,
        });

        if let (Some(old), Some(kept)) = (old, kept) {
            self.unify(sat, old, kept)?;
        }
        if root <= NodeId::FALSE {
            self.imply_members(sat, root, size)?;
        }
        if self[a].ty.is_numeric()
            && !matches!(why, Why::Literal(_))
            && self.equation_between(a, b).is_none()
        {
            self.requests.push(Request::Equation(a, b));
        }
        if let Some(value) = old.filter(|_| gained) {
            sat.work += (parents + equations) as u64 / 4;
            for at in 0..parents {
                self.reduce(self.classes[root.index()].parents[at], value);
            }
            for at in 0..equations {
                self.review(sat, self.classes[root.index()].equations[at])?;
            }
        }
        self.inherit(sat, absorbed, root, kept.filter(|_| old.is_none()))
    }

    /// Moves to `root` the parents and equations of the absorbed class that still matter.
    fn inherit(
        &mut self,
        sat: &mut Sat,
        absorbed: NodeId,
        root: NodeId,
        new_value: Option<NodeId>,
    ) -> Result<(), Conflict> {
        for at in 0..self.classes[absorbed.index()].parents.len() {
            let parent = self.classes[absorbed.index()].parents[at];
            if self.register(parent) {
                self.classes[root.index()].parents.push(parent);
                new_value.into_iter().for_each(|value| self.reduce(parent, value));
            }
        }
        for at in 0..self.classes[absorbed.index()].equations.len() {
            let equation = self.classes[absorbed.index()].equations[at];
            let holds = equation.variable.signed(true);
            let roots = equation.sides.map(|side| self.root(side));
            let matters = match sat.value(holds) {
                Some(true) => false,
                Some(false) if roots[0] != roots[1] => self.separate(roots, equation),
                _ => {
                    self.review(sat, equation)?;
                    sat.value(holds).is_none()
                }
            };
            if matters {
                self.classes[root.index()].equations.push(equation);
            }
        }
        Ok(())
    }

    pub(super) fn relabel(&mut self, start: NodeId, root: NodeId) {
        let mut node = start;
        loop {
            self.roots[node.index()] = root;
            node = self[node].next;
            if node == start {
                return;
            }
        }
    }

    /// Joins two rings of members, or parts them again.
    pub(super) fn splice(&mut self, a: NodeId, b: NodeId) {
        let (after_a, after_b) = (self[a].next, self[b].next);
        self.nodes[a.index()].next = after_b;
        self.nodes[b.index()].next = after_a;
    }

    /// Gives a value to the atoms that have just joined `true` or `false`; they follow it in its ring.
    fn imply_members(&mut self, sat: &mut Sat, truth: NodeId, count: u32) -> Result<(), Conflict> {
        let mut member = truth;
        for _ in 0..count {
            member = self[member].next;
            if let Some(variable) = self[member].variable {
                let literal = variable.signed(truth == NodeId::TRUE);
                self.imply(sat, literal, Cause::Equal([member, truth]))?;
            }
        }
        Ok(())
    }

    fn unify(&mut self, sat: &mut Sat, a: NodeId, b: NodeId) -> Result<(), Conflict> {
        if self[a].op != self[b].op {
            return self.imply(sat, Signed::FALSE, Cause::Clash { sides: [a, a], values: [a, b] });
        }
        for field in 0..self[a].children.len() {
            let why = Why::Injection(a, b, field as u32);
            self.pending.push((self[a].children[field], self[b].children[field], why));
        }
        Ok(())
    }

    /// Evaluates a selector or a tester whose argument equals a constructor application.
    pub(super) fn reduce(&mut self, parent: NodeId, value: NodeId) {
        let result = match (self[parent].op, self[value].op) {
            (Op::Select(c, field), Op::Construct(d)) if c == d => {
                self[value].children[field as usize]
            }
            (Op::Test(c), Op::Construct(d)) if c == d => NodeId::TRUE,
            (Op::Test(_), Op::Construct(_)) => NodeId::FALSE,
            _ => return,
        };
        self.pending.push((parent, result, Why::Reduction(parent, value)));
    }

    /// Enters an application under its signature. If another has it, that one stands for both.
    pub(super) fn register(&mut self, id: NodeId) -> bool {
        let node = &self.nodes[id.index()];
        let mut hasher = FxHasher::default();
        node.op.hash(&mut hasher);
        node.children.iter().for_each(|&child| self.root(child).hash(&mut hasher));
        let hash = hasher.finish();
        let congruent = |&(other_hash, other): &(u64, NodeId)| {
            let other = &self[other];
            let mut pairs = node.children.iter().zip(&other.children);
            hash == other_hash
                && (node.op, node.ty, node.children.len())
                    == (other.op, other.ty, other.children.len())
                && pairs.all(|(&a, &b)| self.root(a) == self.root(b))
        };
        if let Some(&(_, other)) = self.signatures.find(hash, congruent) {
            if self.root(other) != self.root(id) {
                self.pending.push((id, other, Why::Congruence));
            }
            return false;
        }
        self.signatures.insert_unique(hash, (hash, id), |entry| entry.0);
        self.remember(Undo::Signature(hash, id));
        true
    }

    pub(super) fn assert_equation(
        &mut self,
        sat: &mut Sat,
        equation: Equation,
        literal: Signed,
    ) -> Result<(), Conflict> {
        let [a, b] = equation.sides;
        let roots = [self.root(a), self.root(b)];
        if literal.is_positive() {
            self.pending.push((a, b, Why::Literal(literal)));
        } else if roots[0] == roots[1] {
            return self.review(sat, equation);
        } else if self.separate(roots, equation) {
            let count = |root: NodeId| self.classes[root.index()].equations.len();
            let fewer = if count(roots[0]) <= count(roots[1]) { roots[0] } else { roots[1] };
            for at in 0..count(fewer).min(MOST_SCANNED) {
                let other = self.classes[fewer.index()].equations[at];
                if ordered(other.sides.map(|side| self.root(side))) == ordered(roots) {
                    self.review(sat, other)?;
                }
            }
        }
        Ok(())
    }

    /// Records that a false equation keeps two classes apart, unless something already does.
    fn separate(&mut self, roots: [NodeId; 2], equation: Equation) -> bool {
        let std::collections::hash_map::Entry::Vacant(entry) =
            self.disequations.entry(ordered(roots))
        else {
            return false;
        };
        entry.insert(equation);
        self.remember(Undo::Disequation(ordered(roots)));
        true
    }

    /// Gives an equation the value that the classes force on it, if any.
    pub(super) fn review(&mut self, sat: &mut Sat, equation: Equation) -> Result<(), Conflict> {
        let (holds, sides) = (equation.variable.signed(true), equation.sides);
        let roots = sides.map(|side| self.root(side));
        if roots[0] == roots[1] {
            return self.imply(sat, holds, Cause::Equal(sides));
        } else if sat.value(holds).is_some() {
            return Ok(());
        }
        if let [Some(a), Some(b)] = roots.map(|root| self.constructor(root))
            && self[a].op != self[b].op
        {
            return self.imply(sat, !holds, Cause::Clash { sides, values: [a, b] });
        }
        let Some(&(mut witness)) = self.disequations.get(&ordered(roots)) else { return Ok(()) };
        if self.root(witness.sides[0]) != roots[0] {
            witness.sides.reverse();
        }
        self.imply(sat, !holds, Cause::Apart { sides, witness })
    }

    fn imply(&mut self, sat: &mut Sat, literal: Signed, cause: Cause) -> Result<(), Conflict> {
        match sat.value(literal) {
            Some(true) => {}
            Some(false) => return Err(self.explain_conflict(sat, literal, cause)),
            None => {
                sat.assign(literal, Reason::Graph(self.causes.len() as u32));
                self.causes.push(cause);
            }
        }
        Ok(())
    }
}
