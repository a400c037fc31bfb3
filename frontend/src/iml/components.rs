//! Strongly connected components, to split `... and ...` into what is really recursive.

/// The components of the graph with an edge from `n` to each of `edges[n]`. A component comes
/// after those that it reaches, and its members are in order.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search =
        Search { edges, state: vec![State::New; edges.len()], stack: vec![], found: vec![] };
    for node in 0..edges.len() {
        search.visit(node);
    }
    search.found
}

#[derive(Clone, Copy)]
enum State {
    New,
    /// At this height of the stack.
    Open(usize),
    Done,
}

struct Search<'a> {
    edges: &'a [Vec<usize>],
    state: Vec<State>,
    stack: Vec<usize>,
    found: Vec<Vec<usize>>,
}

impl Search<'_> {
    /// Tarjan's algorithm. Gives the lowest height on the stack that `node` reaches.
    fn visit(&mut self, node: usize) -> usize {
        let height = match self.state[node] {
            State::New => self.stack.len(),
            State::Open(height) => return height,
            State::Done => return usize::MAX,
        };
        self.state[node] = State::Open(height);
        self.stack.push(node);
        let lowest = self.edges[node].iter().map(|&next| self.visit(next)).fold(height, usize::min);
        if lowest == height {
            let mut component = self.stack.split_off(height);
            component.iter().for_each(|&member| self.state[member] = State::Done);
            component.sort_unstable();
            self.found.push(component);
        }
        lowest
    }
}
