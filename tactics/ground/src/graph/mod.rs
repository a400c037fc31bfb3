//! The congruence graph: classes of equal terms, with constructors, that can be taken back.
//! Nodes and equations outlive backtracking; those added after a decision are attached again.

mod explain;
mod merge;

use crate::sat::{Conflict, Sat, Signed, Variable};
use certes_kernel::{Op, Term, Type};
use explain::{Cause, Edge, Explainer, Why};
use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

index! {
    /// A term in the graph.
    NodeId
}

impl NodeId {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
}

pub(crate) struct Node {
    pub term: Term,
    pub op: Op,
    pub ty: Type,
    /// Empty for a term that congruence does not look into.
    pub children: SmallVec<[NodeId; 4]>,
    /// Whether it is a number that is an argument, so that its value matters to congruence.
    pub is_shared: bool,
    variable: Option<Variable>,
    /// The next member of its class, in a ring.
    next: NodeId,
    /// Its edge in the proof forest.
    edge: Option<Edge>,
}

/// What is known of a class, kept at its root.
#[derive(Default)]
struct Class {
    size: u32,
    /// A member that is a constructor application, `true` or `false`.
    constructor: Option<NodeId>,
    parents: SmallVec<[NodeId; 4]>,
    equations: Vec<Equation>,
}

#[derive(Clone, Copy)]
pub(crate) struct Equation {
    pub variable: Variable,
    pub sides: [NodeId; 2],
}

/// What a variable means to the graph.
#[derive(Clone, Copy, Default)]
struct Meaning {
    node: Option<NodeId>,
    sides: Option<[NodeId; 2]>,
}

/// Something that the graph needs and only the solver can make.
pub(crate) enum Request {
    /// An atom for this equation, for arithmetic to hear of or to shorten explanations.
    Equation(NodeId, NodeId),
    /// The tester holds, so its argument can be taken apart.
    Construction(NodeId),
}

enum Undo {
    Merge { absorbed: NodeId, ends: [NodeId; 2], parents: u32, equations: u32, gained: bool },
    Signature(u64, NodeId),
    Disequation([NodeId; 2]),
    Parent(NodeId),
    Equation(NodeId),
}

#[derive(Clone, Copy)]
struct Level {
    undo: usize,
    causes: usize,
    attached_nodes: usize,
    attached_equations: usize,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub requests: Vec<Request>,
    pub equations: Vec<Equation>,
    /// Whether the search has lasted long enough for new atoms to pay even on short paths.
    pub wants_all_shortcuts: bool,
    nodes: Vec<Node>,
    roots: Vec<NodeId>,
    classes: Vec<Class>,
    by_term: FxHashMap<Term, NodeId>,
    by_sides: FxHashMap<[NodeId; 2], Variable>,
    meanings: Vec<Meaning>,
    /// Applications by operator and argument classes. Stale entries hold again after backtracking.
    signatures: HashTable<(u64, NodeId)>,
    /// A false equation between each pair of roots that has one.
    disequations: FxHashMap<[NodeId; 2], Equation>,
    pending: Vec<(NodeId, NodeId, Why)>,
    causes: Vec<Cause>,
    undo: Vec<Undo>,
    levels: Vec<Level>,
    attached_nodes: usize,
    attached_equations: usize,
    explainer: Explainer,
}

fn ordered([a, b]: [NodeId; 2]) -> [NodeId; 2] {
    [a.min(b), a.max(b)]
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self {
            nodes: Vec::with_capacity(16),
            roots: Vec::with_capacity(16),
            classes: Vec::with_capacity(16),
            by_term: FxHashMap::with_capacity_and_hasher(28, Default::default()),
            ..Self::default()
        };
        for value in [true, false] {
            let term = Term::from_bool(value);
            graph.add_node(term, Op::Bool(value), Type::BOOL, SmallVec::new(), None);
        }
        graph
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.len()).map(NodeId::new)
    }

    pub fn find(&self, term: Term) -> Option<NodeId> {
        self.by_term.get(&term).copied()
    }

    #[inline]
    pub fn root(&self, node: NodeId) -> NodeId {
        self.roots[node.index()]
    }

    #[inline]
    pub fn constructor(&self, node: NodeId) -> Option<NodeId> {
        self.classes[self.root(node).index()].constructor
    }

    pub fn members(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), move |&at| Some(self[at].next).filter(|&at| at != node))
    }

    /// The atom for the equation between two nodes, either way round.
    pub fn equation_between(&self, a: NodeId, b: NodeId) -> Option<Variable> {
        self.by_sides.get(&ordered([a, b])).copied()
    }

    /// Marks a node as shared with arithmetic, and says whether that is news.
    pub fn share(&mut self, node: NodeId) -> bool {
        !std::mem::replace(&mut self.nodes[node.index()].is_shared, true)
    }

    pub fn add_node(
        &mut self,
        term: Term,
        op: Op,
        ty: Type,
        children: SmallVec<[NodeId; 4]>,
        variable: Option<Variable>,
    ) -> NodeId {
        let id = NodeId::new(self.len());
        let is_shared = false;
        self.nodes.push(Node { term, op, ty, children, is_shared, variable, next: id, edge: None });
        self.roots.push(id);
        let constructor = matches!(op, Op::Construct(_) | Op::Bool(_)).then_some(id);
        self.classes.push(Class { size: 1, constructor, ..Class::default() });
        self.by_term.insert(term, id);
        if let Some(variable) = variable {
            self.meaning(variable).node = Some(id);
        }
        id
    }

    pub fn add_equation(&mut self, variable: Variable, sides: [NodeId; 2]) {
        self.meaning(variable).sides = Some(sides);
        self.by_sides.entry(ordered(sides)).or_insert(variable);
        self.equations.push(Equation { variable, sides });
    }

    fn meaning(&mut self, variable: Variable) -> &mut Meaning {
        if self.meanings.len() <= variable.index() {
            self.meanings.resize(2 * variable.index() + 16, Meaning::default());
        }
        &mut self.meanings[variable.index()]
    }

    /// Brings new nodes and equations up to date with the classes and the trail.
    pub fn attach(&mut self, sat: &mut Sat) -> Result<(), Conflict> {
        while self.attached_nodes < self.len() {
            let node = NodeId::new(self.attached_nodes);
            self.attached_nodes += 1;
            sat.work += 1;
            if !self[node].children.is_empty() {
                self.attach_application(node);
            }
            if let Some(literal) = self[node].variable.and_then(|variable| true_sign(sat, variable))
            {
                self.assert_node(node, literal);
            }
            self.close(sat)?;
        }
        while let Some(&equation) = self.equations.get(self.attached_equations) {
            self.attached_equations += 1;
            sat.work += 1;
            for side in equation.sides {
                let root = self.root(side);
                self.classes[root.index()].equations.push(equation);
                self.remember(Undo::Equation(root));
            }
            match true_sign(sat, equation.variable) {
                Some(literal) => self.assert_equation(sat, equation, literal)?,
                None => self.review(sat, equation)?,
            }
            self.close(sat)?;
        }
        Ok(())
    }

    fn attach_application(&mut self, node: NodeId) {
        if self.register(node) {
            for at in 0..self[node].children.len() {
                let root = self.root(self[node].children[at]);
                self.classes[root.index()].parents.push(node);
                self.remember(Undo::Parent(root));
            }
            if let Some(value) = self.constructor(self[node].children[0]) {
                self.reduce(node, value);
            }
        }
    }

    pub fn assert(&mut self, sat: &mut Sat, literal: Signed) -> Result<(), Conflict> {
        let variable = literal.variable();
        let Some(&Meaning { node, sides }) = self.meanings.get(variable.index()) else {
            return Ok(());
        };
        if let Some(sides) = sides {
            self.assert_equation(sat, Equation { variable, sides }, literal)?;
        }
        if let Some(node) = node {
            self.assert_node(node, literal);
        }
        self.close(sat)
    }

    fn assert_node(&mut self, node: NodeId, literal: Signed) {
        let value = if literal.is_positive() { NodeId::TRUE } else { NodeId::FALSE };
        self.pending.push((node, value, Why::Literal(literal)));
        if literal.is_positive() && matches!(self[node].op, Op::Test(_)) {
            self.requests.push(Request::Construction(node));
        }
    }

    fn remember(&mut self, undo: Undo) {
        if !self.levels.is_empty() {
            self.undo.push(undo);
        }
    }

    pub fn open_level(&mut self) {
        self.levels.push(Level {
            undo: self.undo.len(),
            causes: self.causes.len(),
            attached_nodes: self.attached_nodes,
            attached_equations: self.attached_equations,
        });
    }

    pub fn backtrack(&mut self, level: usize) {
        let Level { undo, causes, attached_nodes, attached_equations } = self.levels[level];
        self.levels.truncate(level);
        self.causes.truncate(causes);
        (self.attached_nodes, self.attached_equations) = (attached_nodes, attached_equations);
        self.pending.clear();
        self.requests.clear();
        self.request_shortcuts();
        while self.undo.len() > undo
            && let Some(step) = self.undo.pop()
        {
            match step {
                Undo::Merge { absorbed, ends, parents, equations, gained } => {
                    let root = self.root(absorbed);
                    let size = self.classes[absorbed.index()].size;
                    let class = &mut self.classes[root.index()];
                    class.size -= size;
                    class.parents.truncate(parents as usize);
                    class.equations.truncate(equations as usize);
                    class.constructor.take_if(|_| gained);
                    self.splice(absorbed, root);
                    self.relabel(absorbed, absorbed);
                    self.remove_edge(ends);
                }
                Undo::Signature(hash, node) => {
                    if let Ok(entry) = self.signatures.find_entry(hash, |&at| at == (hash, node)) {
                        entry.remove();
                    }
                }
                Undo::Disequation(roots) => drop(self.disequations.remove(&roots)),
                Undo::Parent(root) => drop(self.classes[root.index()].parents.pop()),
                Undo::Equation(root) => drop(self.classes[root.index()].equations.pop()),
            }
        }
    }
}

/// The literal of a variable that is true, if it has a value.
fn true_sign(sat: &Sat, variable: Variable) -> Option<Signed> {
    sat.value(variable.signed(true)).map(|value| variable.signed(value))
}
