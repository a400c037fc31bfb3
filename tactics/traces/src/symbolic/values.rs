//! Symbolic values. Only numbers and truth values are terms: a value of a datatype is a set of
//! guarded constructors, so the solver sees no datatype and no function.

use crate::formula::{all, any, choice, equation};
use certes_base::Build;
use certes_base::words::Word;
use certes_kernel::{Function, Op, Term, Theory};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Equal nodes have equal ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbolic(usize);

impl Symbolic {
    /// The value of what cannot be evaluated. It stands for whatever it is merged with.
    pub const MISSING: Self = Self(0);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Case {
    pub constructor: u32,
    pub guard: Term,
    pub fields: Vec<Symbolic>,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Node {
    Missing,
    Scalar(Term),
    /// In the order of the constructors. Exactly one guard holds.
    Data(Vec<Case>),
    Closure(Function, Vec<Symbolic>),
    /// One of two functions.
    Either(Term, Symbolic, Symbolic),
}

pub struct Values {
    /// The unknowns that are words, whose fields are their bits.
    pub words: FxHashMap<Symbolic, Word>,
    nodes: Vec<Rc<Node>>,
    ids: FxHashMap<Rc<Node>, Symbolic>,
    merges: FxHashMap<(Term, Symbolic, Symbolic), Symbolic>,
    /// For a value that a merge made, the first such merge.
    origins: FxHashMap<Symbolic, (Term, Symbolic, Symbolic)>,
    equations: FxHashMap<(Symbolic, Symbolic), Option<Term>>,
}

impl Values {
    pub fn new() -> Self {
        Self {
            words: FxHashMap::default(),
            nodes: vec![Rc::new(Node::Missing)],
            ids: FxHashMap::default(),
            merges: FxHashMap::default(),
            origins: FxHashMap::default(),
            equations: FxHashMap::default(),
        }
    }

    /// How much has been built.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.merges.len() + self.equations.len()
    }

    pub fn node(&self, value: Symbolic) -> Rc<Node> {
        self.nodes[value.0].clone()
    }

    pub fn term(&self, value: Symbolic) -> Option<Term> {
        match *self.nodes[value.0] {
            Node::Scalar(term) => Some(term),
            _ => None,
        }
    }

    pub fn add(&mut self, node: Node) -> Symbolic {
        if let Some(&known) = self.ids.get(&node) {
            return known;
        }
        let (node, id) = (Rc::new(node), Symbolic(self.nodes.len()));
        self.nodes.push(node.clone());
        self.ids.insert(node, id);
        id
    }

    pub fn construct(&mut self, constructor: u32, fields: Vec<Symbolic>) -> Symbolic {
        self.add(Node::Data(vec![Case { constructor, guard: Term::TRUE, fields }]))
    }

    /// `if condition then left else right`.
    pub fn merge(
        &mut self,
        theory: &mut Theory,
        condition: Term,
        left: Symbolic,
        right: Symbolic,
    ) -> Symbolic {
        if left == right || right == Symbolic::MISSING {
            return left;
        } else if left == Symbolic::MISSING {
            return right;
        } else if let Some(&known) = self.merges.get(&(condition, left, right)) {
            return known;
        }
        let node = match (&*self.node(left), &*self.node(right)) {
            (&Node::Scalar(left), &Node::Scalar(right)) => {
                let (left, right) =
                    (branch(theory, left, condition, 1), branch(theory, right, condition, 2));
                Node::Scalar(choice(theory, condition, left, right))
            }
            (Node::Data(left), Node::Data(right)) => {
                Node::Data(self.merge_cases(theory, condition, left, right))
            }
            _ => Node::Either(condition, left, right),
        };
        let (count, merged) = (self.nodes.len(), self.add(node));
        if merged.0 == count {
            self.origins.insert(merged, (condition, left, right));
        }
        self.merges.insert((condition, left, right), merged);
        merged
    }

    fn merge_cases(
        &mut self,
        theory: &mut Theory,
        condition: Term,
        left: &[Case],
        right: &[Case],
    ) -> Vec<Case> {
        let mut constructors: Vec<_> = left.iter().chain(right).map(|it| it.constructor).collect();
        constructors.sort_unstable();
        constructors.dedup();
        let mut cases = Vec::new();
        for constructor in constructors {
            let [left, right] = [left, right].map(|cases| case(cases, constructor));
            let [then, otherwise] = [left, right].map(|it| it.map_or(Term::FALSE, |it| it.guard));
            let guard = choice(theory, condition, then, otherwise);
            let fields = match (left, right) {
                (Some(left), Some(right)) => {
                    let pairs = left.fields.iter().zip(&right.fields);
                    pairs
                        .map(|(&left, &right)| self.merge(theory, condition, left, right))
                        .collect()
                }
                _ => left.or(right).map(|only| only.fields.clone()).unwrap_or_default(),
            };
            if guard != Term::FALSE {
                cases.push(Case { constructor, guard, fields });
            }
        }
        // The solver then need not find out that a list is empty unless it is not.
        match &mut cases[..] {
            [only] => only.guard = Term::TRUE,
            [first, second] => second.guard = theory.not(first.guard),
            _ => {}
        }
        cases
    }

    /// A condition under which the branches taken leave `new` as `old` was. It need not be the only
    /// way for them to be equal.
    pub fn stays(
        &self,
        theory: &mut Theory,
        (old, new): (Symbolic, Symbolic),
        known: &mut FxHashMap<(Symbolic, Symbolic), Term>,
    ) -> Term {
        if let Some(&condition) = known.get(&(old, new)) {
            return condition;
        }
        let condition = match (self.origins.get(&new), &*self.nodes[old.0], &*self.nodes[new.0]) {
            _ if new.0 <= old.0 => Term::from_bool(new == old),
            (Some(&(condition, left, right)), ..) => {
                let [then, otherwise] =
                    [left, right].map(|it| self.stays(theory, (old, it), known));
                choice(theory, condition, then, otherwise)
            }
            (None, Node::Data(before), Node::Data(after)) if after.len() == 1 => {
                let Some(before) = case(before, after[0].constructor) else { return Term::FALSE };
                let pairs = before.fields.iter().copied().zip(after[0].fields.iter().copied());
                let mut conditions: Vec<_> =
                    pairs.map(|it| self.stays(theory, it, known)).collect();
                conditions.push(before.guard);
                all(theory, &conditions)
            }
            _ => Term::FALSE,
        };
        known.insert((old, new), condition);
        condition
    }

    /// None if it takes a comparison of functions.
    pub fn equal(&mut self, theory: &mut Theory, left: Symbolic, right: Symbolic) -> Option<Term> {
        if left == right {
            return Some(Term::TRUE);
        } else if let Some(&known) = self.equations.get(&(left, right)) {
            return known;
        }
        let result = match (&*self.node(left), &*self.node(right)) {
            (&Node::Scalar(left), &Node::Scalar(right)) => Some(equation(theory, left, right)),
            (Node::Data(left), Node::Data(right)) => self.equal_cases(theory, left, right),
            _ => None,
        };
        self.equations.insert((left, right), result);
        result
    }

    fn equal_cases(&mut self, theory: &mut Theory, left: &[Case], right: &[Case]) -> Option<Term> {
        let mut ways = Vec::new();
        for left in left {
            let Some(right) = case(right, left.constructor) else { continue };
            let mut conditions = vec![left.guard, right.guard];
            for (&left, &right) in left.fields.iter().zip(&right.fields) {
                conditions.push(self.equal(theory, left, right)?);
            }
            ways.push(all(theory, &conditions));
        }
        Some(any(theory, &ways))
    }
}

pub fn case(cases: &[Case], constructor: u32) -> Option<&Case> {
    cases.iter().find(|case| case.constructor == constructor)
}

/// The argument at `position` if the term is a conditional on `condition`, or else the term.
fn branch(theory: &Theory, term: Term, condition: Term, position: usize) -> Term {
    match (theory.op(term), theory.args(term)) {
        (Op::If, arguments) if arguments[0] == condition => arguments[position],
        _ => term,
    }
}
