//! Strongly connected components, to split `... and ...` into what is really recursive.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The components of the graph with an edge from `n` to each of `edges[n]`. A component comes
/// after those that it reaches, and its members are in order.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = edges.iter().map(|_| graph.add_node(())).collect();
    for (from, targets) in edges.iter().enumerate() {
        // The search follows the latest edge first, and definitions should keep the source's order.
        graph.extend_with_edges(targets.iter().rev().map(|&to| (nodes[from], nodes[to])));
    }
    let in_order = |component: Vec<NodeIndex>| {
        let mut members: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        members
    };
    tarjan_scc(&graph).into_iter().map(in_order).collect()
}
