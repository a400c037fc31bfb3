//! Model-based combination of arithmetic with equality: where the values of numbers and the classes
//! of the graph disagree in a way that matters, the search gets an equation to decide.

use crate::encoding::Instance;
use crate::graph::NodeId;
use crate::rational::Rational;
use crate::sat::Variable;
use crate::solver::Solver;
use certes_kernel::{Term, Theory};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// So many equal arguments are more likely to be an accident of the values than to be forced.
const MANY_PAIRS: usize = 32;

/// What a node stands for in the model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Denotation {
    Number(Rational),
    Class(NodeId),
}

impl Solver {
    pub(crate) fn denotation(
        &self,
        theory: &mut Theory,
        id: NodeId,
        values: &[Rational],
    ) -> Denotation {
        let node = &self.graph[id];
        match node.ty.is_numeric() {
            true => Denotation::Number(self.arithmetic.evaluate(theory, node.term, values)),
            false => Denotation::Class(self.graph.root(id)),
        }
    }

    /// Lets arithmetic decide an equation between numbers, by the order of its sides.
    pub(crate) fn split_equation(&mut self, theory: &mut Theory, equation: Variable) -> bool {
        let sides = theory.args(self.sat.literal(equation.signed(true)).atom());
        self.instantiate(theory, Instance::Trichotomy(sides[0], sides[1]))
    }

    /// Splits each false equation whose sides have one value.
    pub(crate) fn check_disequations(&mut self, theory: &mut Theory, values: &[Rational]) -> bool {
        let violated = self.arithmetic.violated_disequations(&self.sat, values);
        violated
            .into_iter()
            .fold(false, |progress, atom| self.split_equation(theory, atom) | progress)
    }

    /// Gives values of their own to those of the terms that are free to move, which takes no atom.
    pub(crate) fn spread(
        &mut self,
        theory: &mut Theory,
        terms: impl Iterator<Item = Term>,
        values: &[Rational],
    ) -> bool {
        // Products are mended in a copy of the values, which a move would not reach.
        if self.arithmetic.has_products() {
            return false;
        }
        let numbers = self.graph.ids().map(|id| &self.graph[id]).filter(|it| it.ty.is_numeric());
        let mut taken =
            numbers.map(|it| self.arithmetic.evaluate(theory, it.term, values)).collect();
        let moved = terms.filter(|&term| self.arithmetic.move_apart(term, &mut taken)).count();
        self.sat.work += (self.graph.len() + moved * moved / 16) as u64;
        moved > 0
    }

    /// Proposes that arguments are equal, where they have one value and their applications do not.
    pub(crate) fn combine(&mut self, theory: &mut Theory, values: &[Rational]) -> bool {
        let graph = &self.graph;
        let mut denotation = |id| self.denotation(theory, id, values);
        let (mut table, mut pairs) = (FxHashMap::default(), Vec::new());
        for id in graph.ids() {
            let node = &graph[id];
            if !node.children.iter().any(|&child| graph[child].is_shared) {
                continue;
            }
            let arguments: SmallVec<[_; 2]> =
                node.children.iter().map(|&child| (graph[child].ty, denotation(child))).collect();
            let rival = *table.entry((node.op, node.ty, arguments)).or_insert(id);
            if rival != id && denotation(rival) != denotation(id) {
                let arguments = graph[rival].children.iter().zip(&node.children);
                let apart = arguments.filter(|&(&a, &b)| graph.root(a) != graph.root(b));
                pairs.extend(apart.map(|(&a, &b)| (graph[a].term, graph[b].term)));
            }
        }
        self.sat.work += 4 * table.len() as u64;
        if pairs.len() >= MANY_PAIRS && self.spread(theory, pairs.iter().map(|it| it.1), values) {
            return true;
        }
        let before = self.sat.variable_count();
        for (a, b) in pairs {
            let equation = self.equation(theory, a.min(b), a.max(b));
            self.sat.phases[equation.variable().index()] = Some(true);
        }
        self.sat.variable_count() > before
    }
}
