//! What function values ask of a complete assignment: applying closures, and extensionality.

use crate::encoding::Instance;
use crate::graph::NodeId;
use crate::solver::Solver;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Shape, Theory};

impl Solver {
    fn is_function(&self, theory: &Theory, node: NodeId) -> bool {
        matches!(theory.shape(self.graph[node].ty), Shape::Arrow(_))
    }

    /// Hands each closure the arguments that its class is applied to, and those that calls of its
    /// function go on with.
    pub(crate) fn apply_closures(&mut self, theory: &mut Theory) -> bool {
        let graph = &self.graph;
        let is_closure = |&id: &NodeId| {
            matches!(graph[id].op, Op::Call(_)) && theory.callee(graph[id].term).is_none()
        };
        let mut applications = Vec::new();
        for closure in graph.ids().filter(is_closure) {
            if graph.members(closure).nth(1).is_none() {
                continue;
            }
            self.sat.work += graph.len() as u64 / 8;
            let given = &graph[closure].children;
            for other in graph.ids().map(|id| &graph[id]) {
                let same = |(&a, &b): (&NodeId, &NodeId)| graph.root(a) == graph.root(b);
                let argument = if other.op == Op::Apply {
                    same((&other.children[0], &closure)).then(|| &other.children[1])
                } else if other.op == graph[closure].op
                    && given.iter().zip(&other.children).all(same)
                {
                    other.children.get(given.len())
                } else {
                    None
                };
                let domain = theory.shape(graph[closure].ty).arguments()[0];
                let argument = argument.filter(|&&argument| graph[argument].ty == domain);
                applications.extend(argument.map(|&at| (graph[closure].term, graph[at].term)));
            }
        }
        applications.into_iter().fold(false, |progress, (closure, argument)| {
            let application = theory.apply(closure, argument);
            self.instantiate(theory, Instance::Unfold(application)) | progress
        })
    }

    /// Finds a place where functions differ, if they are said to or stand as the same argument of
    /// two applications that differ.
    pub(crate) fn separate_functions(&mut self, theory: &mut Theory) -> bool {
        let graph = &self.graph;
        let mut pairs: Vec<_> = graph.equations.iter().map(|equation| equation.sides).collect();
        pairs.retain(|&[f, _]| self.is_function(theory, f));
        let mut uses = Vec::new();
        for id in graph.ids().filter(|&id| graph[id].op != Op::Diff) {
            let skipped = usize::from(graph[id].op == Op::Apply);
            for (position, &child) in graph[id].children.iter().enumerate().skip(skipped) {
                if self.is_function(theory, child) {
                    uses.push(((graph[id].op, position, graph[child].ty), graph.root(child)));
                }
            }
        }
        uses.sort_unstable();
        uses.dedup();
        for rivals in uses.chunk_by(|a, b| a.0 == b.0) {
            for (at, f) in rivals.iter().enumerate() {
                pairs.extend(rivals[..at].iter().map(|g| [g.1, f.1]));
            }
        }
        pairs.retain(|&[f, g]| graph.root(f) != graph.root(g));
        pairs.into_iter().fold(false, |progress, [f, g]| {
            let instance = Instance::Extensionality(self.graph[f].term, self.graph[g].term);
            self.instantiate(theory, instance) | progress
        })
    }
}
