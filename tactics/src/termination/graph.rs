//! The recursive calls of a group, each with the condition under which it is reached.

use crate::recursion::holding_calls;
use crate::sequent::Sequent;
use certes_base::{Build, Inspect, Recursion};
use certes_kernel::{Function, Literal, Op, Substitution, Term, Theory};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(super) struct Edge {
    /// Positions in the group.
    pub caller: usize,
    pub callee: usize,
    pub call: Term,
    /// A clause that is true wherever the call is not reached.
    pub unreached: Vec<Literal>,
    /// Takes the callee's parameters to the arguments.
    pub arguments: Substitution,
}

pub(super) fn edges(theory: &mut Theory, recursion: &Recursion) -> Vec<Edge> {
    let group: Vec<_> = recursion.functions.iter().map(|member| member.function).collect();
    let mut edges = Vec::new();
    for (caller, member) in recursion.functions.iter().enumerate() {
        let holding = holding_calls(theory, member.body, &group);
        let mut ways: FxHashMap<Term, Vec<Term>> =
            [(member.body, vec![Term::TRUE])].into_iter().collect();
        let first = edges.len();
        for term in
            theory.subterms(&[member.body]).into_iter().rev().filter(|term| holding.contains(term))
        {
            let ways_here = ways.remove(&term).unwrap_or_default();
            let reached =
                if ways_here.contains(&Term::TRUE) { Term::TRUE } else { theory.or(&ways_here) };
            let (op, args) = (theory.op(term), theory.arguments(term));
            for (position, &arg) in args.iter().enumerate().filter(|(_, arg)| holding.contains(arg))
            {
                let mut guards: Vec<_> =
                    [reached].into_iter().filter(|&reached| reached != Term::TRUE).collect();
                match (op, position) {
                    (Op::If, 1) => guards.push(args[0]),
                    (Op::If, 2) => guards.push(theory.not(args[0])),
                    (Op::And, _) => guards.extend(&args[..position]),
                    (Op::Or, _) => {
                        guards.extend(args[..position].iter().map(|&earlier| theory.not(earlier)))
                    }
                    _ => {}
                }
                let (way, known) = (theory.and(&guards), ways.entry(arg).or_default());
                known.extend((!known.contains(&way)).then_some(way));
            }
            let callee = theory
                .callee(term)
                .and_then(|callee| group.iter().position(|&member| member == callee));
            if let (Some(callee), Some(Ok(arguments))) = (callee, theory.call_instance(term)) {
                let unreached = theory.not(reached);
                edges.insert(
                    first,
                    Edge {
                        caller,
                        callee,
                        call: term,
                        unreached: Sequent::of(theory, unreached).literals,
                        arguments,
                    },
                );
            }
        }
    }
    edges
}

/// A condition on a function's parameters that holds wherever it makes a recursive call. A measure
/// cannot call the group, so the tests that do are left out.
pub(super) fn may_recur(
    theory: &mut Theory,
    edges: &[Edge],
    caller: usize,
    group: &[Function],
) -> Term {
    let mut ways = Vec::new();
    for edge in edges.iter().filter(|edge| edge.caller == caller) {
        let mut tests = Vec::new();
        for &literal in &edge.unreached {
            if holding_calls(theory, literal.atom(), group).is_empty() {
                tests.push(theory.term_of(!literal));
            }
        }
        let way = theory.and(&tests);
        if !ways.contains(&way) {
            ways.push(way);
        }
    }
    if ways.contains(&Term::TRUE) { Term::TRUE } else { theory.or(&ways) }
}

/// The strongly connected parts of a graph, callees before their callers.
pub(super) fn components(nodes: &[usize], edges: &[&Edge]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<usize, ()>::new();
    let indices: FxHashMap<_, _> = nodes.iter().map(|&node| (node, graph.add_node(node))).collect();
    let ends = |edge: &&Edge| Some((*indices.get(&edge.caller)?, *indices.get(&edge.callee)?));
    graph.extend_with_edges(edges.iter().filter_map(ends));
    let members = |mut part: Vec<_>| {
        part.sort_unstable();
        part.into_iter().map(|index| graph[index]).collect()
    };
    tarjan_scc(&graph).into_iter().map(members).collect()
}
