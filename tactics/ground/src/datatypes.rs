//! What datatypes ask of a complete assignment: no cycles, case splits, and sizes.

use crate::encoding::Instance;
use crate::graph::NodeId;
use crate::sat::Conflict;
use crate::solver::Solver;
use crate::words::is_word;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Theory, Type};
use certes_words::is_about_words;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Never,
    Open,
    Closed,
}

fn is_finite(theory: &mut Theory, ty: Type, known: &mut FxHashMap<Type, bool>) -> bool {
    if ty == Type::BOOL || ty.is_numeric() {
        return ty == Type::BOOL;
    } else if let Some(&finite) = known.get(&ty) {
        return finite;
    }
    // A type that is met again inside itself is infinite.
    known.insert(ty, false);
    let constructors = theory.constructors(ty);
    let finite = !constructors.is_empty()
        && constructors.into_iter().all(|constructor| {
            let fields = theory.field_types(constructor, ty);
            fields.is_ok_and(|fields| fields.into_iter().all(|ty| is_finite(theory, ty, known)))
        });
    known.insert(ty, finite);
    finite
}

impl Solver {
    pub(crate) fn check_acyclicity(&mut self) -> Result<(), Conflict> {
        let graph = &self.graph;
        let mut visits = vec![Visit::Never; graph.len()];
        // Constructor applications, each with the number of its fields that have been entered.
        let mut stack: Vec<(NodeId, usize)> = Vec::new();
        for start in graph.ids().filter(|&node| graph.constructor(node) == Some(node)) {
            if visits[start.index()] == Visit::Never && !graph[start].children.is_empty() {
                visits[start.index()] = Visit::Open;
                stack.push((start, 0));
            }
            while let Some((node, entered)) = stack.pop() {
                let Some(&field) = graph[node].children.get(entered) else {
                    visits[node.index()] = Visit::Closed;
                    continue;
                };
                stack.push((node, entered + 1));
                let Some(next) = graph.constructor(field) else { continue };
                match visits[next.index()] {
                    Visit::Closed => {}
                    Visit::Never => {
                        visits[next.index()] = Visit::Open;
                        stack.push((next, 0));
                    }
                    Visit::Open => {
                        let cycle = stack.iter().skip_while(|entry| entry.0 != next);
                        let cycle =
                            cycle.map(|&(node, count)| (node, graph[node].children[count - 1]));
                        let cycle: Vec<_> = cycle.collect();
                        return Err(self.graph.explain_cycle(&mut self.sat, &cycle));
                    }
                }
            }
        }
        Ok(())
    }

    /// Splits each class without a constructor that is taken apart or has a finite type. Any other
    /// can be given a value of its own.
    pub(crate) fn split_datatypes(&mut self, theory: &mut Theory) -> bool {
        let (mut progress, mut finite) = (false, FxHashMap::default());
        for id in self.graph.ids() {
            let (op, ty, term) = (self.graph[id].op, self.graph[id].ty, self.graph[id].term);
            if self.words.is_present && is_about_words(theory, term) {
                continue;
            }
            if let Op::Select(constructor, _) | Op::Test(constructor) = op
                && let subject = self.graph[id].children[0]
                && self.graph.constructor(subject).is_none()
            {
                let subject = self.graph[subject].term;
                let holds = matches!(op, Op::Test(_)) && self.graph.root(id) == NodeId::TRUE;
                let instance = match holds {
                    true => Instance::Construction(constructor, subject),
                    false => Instance::Exhaustive(subject),
                };
                progress |= self.instantiate(theory, instance);
            }
            if self.graph.root(id) == id
                && self.graph.constructor(id).is_none()
                && !is_word(theory, term)
                && is_finite(theory, ty, &mut finite)
            {
                progress |= self.instantiate(theory, Instance::Exhaustive(term));
            }
        }
        progress
    }

    /// Unfolds the size of whatever has a constructor. Other sizes are only known not to be
    /// negative, except that those of the problem itself are split once.
    pub(crate) fn unfold_sizes(&mut self, theory: &mut Theory) -> bool {
        let mut progress = false;
        for id in self.graph.ids() {
            if self.graph[id].op != Op::Size {
                continue;
            }
            let subject = self.graph[id].children[0];
            let term = self.graph[subject].term;
            if let Some(value) = self.graph.constructor(subject) {
                let size = theory.size(self.graph[value].term);
                progress |= self.instantiate(theory, Instance::Unfold(size));
            } else if !matches!(theory.op(term), Op::Select(..))
                && !theory.constructors(self.graph[subject].ty).is_empty()
            {
                progress |= self.instantiate(theory, Instance::Exhaustive(term));
            }
        }
        progress
    }
}
