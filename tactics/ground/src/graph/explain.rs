//! Explanations from the proof forest. They take a shortcut wherever a true atom offers one, and
//! ask for an atom across two steps that conflicts keep taking: without those atoms, chains of
//! equalities with alternatives have only exponential refutations.

use super::{Equation, Graph, NodeId, Request, ordered};
use crate::proof::{ClauseId, Cycle, Justification, Link, Span};
use crate::sat::{Sat, Signed};
use certes_kernel::Op;
use rustc_hash::FxHashMap;

/// How often conflicts pass between two nodes before they get an atom.
const SHORTCUT_THRESHOLD: u32 = 8;

/// The shortest path that is worth new atoms in a short search, or between numbers.
const LONG_PATH: usize = 6;

/// Why two nodes were merged.
#[derive(Clone, Copy)]
pub(super) enum Why {
    Literal(Signed),
    Congruence,
    /// They are this field of two equal constructor applications.
    Injection(NodeId, NodeId, u32),
    /// One is this selector or tester, whose argument equals this constructor application.
    Reduction(NodeId, NodeId),
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    target: NodeId,
    why: Why,
    /// An edge rests only on older ones.
    time: u64,
}

/// Why the graph implies a literal.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    Equal([NodeId; 2]),
    /// The sides equal those of a false equation.
    Apart {
        sides: [NodeId; 2],
        witness: Equation,
    },
    /// The sides equal different constructors.
    Clash {
        sides: [NodeId; 2],
        values: [NodeId; 2],
    },
}

/// Working space, kept between explanations.
#[derive(Default)]
pub(super) struct Explainer {
    clock: u64,
    /// For each node, when it was last passed on the way to a root.
    passed: Vec<u64>,
    /// For each node, when its edge was last explained.
    explained: Vec<u64>,
    goals: Vec<[NodeId; 2]>,
    path: Vec<NodeId>,
    literals: Vec<Signed>,
    links: Vec<(u64, Link)>,
    crossings: FxHashMap<[NodeId; 2], u32>,
    wanted: Vec<[NodeId; 2]>,
}

impl Explainer {
    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }
}

impl Graph {
    /// Makes `from` the root of its tree, and hangs it under `to`.
    pub(super) fn add_edge(&mut self, from: NodeId, to: NodeId, why: Why) {
        let (mut node, mut edge) = (from, Edge { target: to, why, time: self.explainer.tick() });
        while let Some(old) = self.nodes[node.index()].edge.replace(edge) {
            (node, edge) = (old.target, Edge { target: node, ..old });
        }
    }

    pub(super) fn remove_edge(&mut self, [a, b]: [NodeId; 2]) {
        let owner = if self.above(a) == Some(b) { a } else { b };
        self.nodes[owner.index()].edge = None;
    }

    fn above(&self, node: NodeId) -> Option<NodeId> {
        self[node].edge.map(|edge| edge.target)
    }

    pub(super) fn request_shortcuts(&mut self) {
        let wanted = self.explainer.wanted.drain(..);
        self.requests.extend(wanted.map(|[a, b]| Request::Equation(a, b)));
    }

    /// The lemma that propagated a literal.
    pub fn explain(&mut self, sat: &mut Sat, literal: Signed, cause: u32) -> ClauseId {
        self.lemma(sat, literal, self.causes[cause as usize], sat.placement(literal).position)
    }

    pub(super) fn explain_conflict(&mut self, sat: &mut Sat, of: Signed, cause: Cause) -> ClauseId {
        self.lemma(sat, of, cause, u32::MAX)
    }

    /// The lemma against a cycle of constructor applications, each with a field equal to the next.
    pub fn explain_cycle(&mut self, sat: &mut Sat, cycle: &[(NodeId, NodeId)]) -> ClauseId {
        let successors = cycle.iter().cycle().skip(1);
        let goals = cycle.iter().zip(successors).map(|(&(_, field), &(next, _))| [field, next]);
        self.explainer.goals.extend(goals);
        let links = self.collect(sat, u32::MAX);
        let steps = cycle.iter().map(|&(whole, field)| (self[whole].term, self[field].term));
        let cycle = Box::new(Cycle { steps: steps.collect(), links });
        self.record(sat, Justification::Cycle(cycle))
    }

    fn lemma(&mut self, sat: &mut Sat, literal: Signed, cause: Cause, before: u32) -> ClauseId {
        self.explainer.literals.push(literal);
        let (sides, targets) = match cause {
            Cause::Equal([a, b]) => ([a, b], [b, b]),
            Cause::Apart { sides, witness } => {
                self.explainer.literals.push(witness.variable.signed(true));
                (sides, witness.sides)
            }
            Cause::Clash { sides, values: [a, b] } => {
                if matches!(self[a].op, Op::Construct(_)) {
                    self.explainer.links.push((u64::MAX, Link::Clash(self[a].term, self[b].term)));
                }
                (sides, [a, b])
            }
        };
        self.explainer.goals.extend([[sides[0], targets[0]], [sides[1], targets[1]]]);
        let links = self.collect(sat, before);
        self.record(sat, Justification::Equality(links))
    }

    fn record(&mut self, sat: &mut Sat, justification: Justification) -> ClauseId {
        let clause = sat.log.record_lemma(&mut self.explainer.literals, justification);
        self.explainer.literals.clear();
        clause
    }

    /// Explains the goals by literals that stand on the trail before a position.
    fn collect(&mut self, sat: &mut Sat, before: u32) -> Span {
        self.explainer.passed.resize(self.nodes.len(), 0);
        self.explainer.explained.resize(self.nodes.len(), 0);
        let start = self.explainer.tick();
        while let Some([a, b]) = self.explainer.goals.pop() {
            if a == b {
                continue;
            }
            self.find_path(a, b);
            let last = self.explainer.path.len() - 1;
            sat.work += last as u64;
            if last > 2 && self.take_shortcut(sat, [a, b], before) {
                continue;
            }
            let mut at = 0;
            while at < last {
                let (here, next) = (self.explainer.path[at], self.explainer.path[at + 1]);
                if let Some(&further) = self.explainer.path.get(at + 2) {
                    if self.take_shortcut(sat, [here, further], before) {
                        at += 2;
                        continue;
                    } else if last >= LONG_PATH
                        || (self.wants_all_shortcuts && !self[here].ty.is_numeric())
                    {
                        self.count_crossing([here, next, further]);
                    }
                }
                self.explain_edge(if self.above(here) == Some(next) { here } else { next }, start);
                at += 1;
            }
        }
        self.explainer.links.sort_unstable_by_key(|link| link.0);
        Span::append(&mut sat.log.links, self.explainer.links.drain(..).map(|link| link.1))
    }

    fn find_path(&mut self, from: NodeId, to: NodeId) {
        let now = self.explainer.tick();
        let above = |node: &NodeId| self.nodes[node.index()].edge.map(|edge| edge.target);
        let Explainer { passed, path, .. } = &mut self.explainer;
        std::iter::successors(Some(to), above).for_each(|node| passed[node.index()] = now);
        path.clear();
        let mut meeting = from;
        for node in std::iter::successors(Some(from), above) {
            path.push(node);
            meeting = node;
            if passed[node.index()] == now {
                break;
            }
        }
        let ascent = path.len();
        path.extend(std::iter::successors(Some(to), above).take_while(|&node| node != meeting));
        path[ascent..].reverse();
    }

    fn take_shortcut(&mut self, sat: &Sat, [a, b]: [NodeId; 2], before: u32) -> bool {
        let atom = self.equation_between(a, b).map(|variable| variable.signed(true));
        let usable =
            atom.filter(|&atom| sat.is_true(atom) && sat.placement(atom).position < before);
        self.explainer.literals.extend(usable.map(|atom| !atom));
        usable.is_some()
    }

    fn count_crossing(&mut self, [from, through, to]: [NodeId; 3]) {
        if self[from].ty == certes_kernel::Type::BOOL
            || self.equation_between(through, to).is_none()
        {
            return;
        }
        let count = self.explainer.crossings.entry(ordered([from, to])).or_default();
        *count += 1;
        if *count == SHORTCUT_THRESHOLD && self.equation_between(from, to).is_none() {
            self.explainer.wanted.push([from, to]);
        }
    }

    fn explain_edge(&mut self, owner: NodeId, start: u64) {
        let (nodes, explainer) = (&self.nodes, &mut self.explainer);
        let Some(Edge { target, why, time }) = nodes[owner.index()].edge else { return };
        if std::mem::replace(&mut explainer.explained[owner.index()], start) == start {
            return;
        }
        let node = |id: NodeId| &nodes[id.index()];
        let link = match why {
            Why::Literal(literal) => return explainer.literals.push(!literal),
            Why::Congruence => {
                let pairs = node(owner).children.iter().zip(&node(target).children);
                explainer.goals.extend(pairs.map(|(&a, &b)| [a, b]));
                Link::Congruence(node(owner).term, node(target).term)
            }
            Why::Injection(a, b, field) => {
                explainer.goals.push([a, b]);
                Link::Injection(node(a).term, node(b).term, field)
            }
            Why::Reduction(application, value) => {
                explainer.goals.push([node(application).children[0], value]);
                Link::Reduction(node(application).term, node(value).term)
            }
        };
        explainer.links.push((time, link));
    }
}
