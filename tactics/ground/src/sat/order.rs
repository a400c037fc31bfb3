//! The order of decisions: a heap of variables by their activity in recent conflicts.

use super::Variable;

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;
const RESCALE: f64 = 1e100;

pub(crate) struct Order {
    heap: Vec<Variable>,
    positions: Vec<u32>,
    activities: Vec<f64>,
    increment: f64,
}

impl Order {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            heap: Vec::with_capacity(capacity),
            positions: Vec::with_capacity(capacity),
            activities: Vec::with_capacity(capacity),
            increment: 1.0,
        }
    }

    /// Makes room for one more variable, which is not yet in the heap.
    pub fn grow(&mut self) {
        self.positions.push(ABSENT);
        self.activities.push(0.0);
    }

    pub fn insert(&mut self, variable: Variable) {
        if self.positions[variable.index()] == ABSENT {
            self.heap.push(variable);
            self.rise(variable, self.heap.len() - 1);
        }
    }

    pub fn bump(&mut self, variable: Variable) {
        self.activities[variable.index()] += self.increment;
        let position = self.positions[variable.index()];
        if position != ABSENT {
            self.rise(variable, position as usize);
        }
    }

    /// Puts these variables ahead of all others, until conflicts say otherwise.
    pub fn promote(&mut self, variables: impl IntoIterator<Item = Variable>) {
        let top = self.heap.first().map_or(0.0, |first| self.activities[first.index()]);
        for variable in variables {
            if self.activities[variable.index()] > top {
                continue;
            }
            self.activities[variable.index()] = top;
            self.bump(variable);
        }
        self.decay();
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE {
            self.activities.iter_mut().for_each(|activity| *activity /= RESCALE);
            self.increment /= RESCALE;
        }
    }

    pub fn pop(&mut self) -> Option<Variable> {
        let last = self.heap.pop()?;
        let first = self.heap.first().copied().unwrap_or(last);
        if first != last {
            self.sink(last);
        }
        self.positions[first.index()] = ABSENT;
        Some(first)
    }

    /// Among equals the oldest comes first, which is the nearest to the top of its formula.
    fn precedes(&self, a: Variable, b: Variable) -> bool {
        let (left, right) = (self.activities[a.index()], self.activities[b.index()]);
        left > right || (left == right && a < b)
    }

    fn place(&mut self, variable: Variable, position: usize) {
        self.heap[position] = variable;
        self.positions[variable.index()] = position as u32;
    }

    fn rise(&mut self, variable: Variable, mut position: usize) {
        while position > 0 && self.precedes(variable, self.heap[(position - 1) / 2]) {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(variable, position);
    }

    fn sink(&mut self, variable: Variable) {
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2);
            let child = 2 * position + 1;
            let child = child + usize::from(right.is_some_and(|&right| self.precedes(right, left)));
            if !self.precedes(self.heap[child], variable) {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(variable, position);
    }
}
