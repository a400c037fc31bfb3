//! Boolean circuits, simplified and shared as they are built, and solved by SAT.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use certes_base::{Budget, Exhausted};
use rustc_hash::FxHashMap;

/// A gate's output or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Signal(u32);

impl Signal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    fn gate(self) -> usize {
        self.0 as usize / 2
    }

    fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl std::ops::Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    Input,
    And([Signal; 2]),
    If([Signal; 3]),
}

pub(super) struct Circuit {
    /// The first stands for `true`.
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Signal>,
}

/// A value for every gate.
pub(super) struct Assignment(Vec<bool>);

impl Assignment {
    pub fn holds(&self, signal: Signal) -> bool {
        self.0[signal.gate()] != signal.is_negated()
    }
}

/// Charges the solver's decisions and conflicts to a budget, at prices that grow with the circuit.
struct Meter<'a> {
    budget: &'a Budget,
    variables: u64,
}

impl Callbacks for Meter<'_> {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        // If this is the end of the budget, `stop` says so next.
        self.budget.spend(50 + self.variables / 40).ok();
    }

    fn stop(&self) -> bool {
        self.budget.spend(4 + self.variables / 2000).is_err()
    }
}

impl Circuit {
    pub fn new() -> Self {
        Self { gates: vec![Gate::Input], known: FxHashMap::default() }
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    pub fn input(&mut self) -> Signal {
        self.gates.push(Gate::Input);
        Signal(2 * (self.gates.len() as u32 - 1))
    }

    fn gate(&mut self, gate: Gate) -> Signal {
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            Signal(2 * (self.gates.len() as u32 - 1))
        })
    }

    pub fn and(&mut self, left: Signal, right: Signal) -> Signal {
        match (left.min(right), left.max(right)) {
            (Signal::TRUE, other) => other,
            (first, second) if first == Signal::FALSE || first == !second => Signal::FALSE,
            (first, second) if first == second => first,
            (first, second) => self.gate(Gate::And([first, second])),
        }
    }

    pub fn or(&mut self, left: Signal, right: Signal) -> Signal {
        !self.and(!left, !right)
    }

    pub fn choose(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        if condition.is_negated() {
            self.choose(!condition, otherwise, then)
        } else if condition == Signal::TRUE || then == otherwise {
            then
        } else if then == Signal::TRUE || then == condition {
            self.or(condition, otherwise)
        } else if then == Signal::FALSE || then == !condition {
            self.and(!condition, otherwise)
        } else if otherwise == Signal::TRUE || otherwise == !condition {
            self.or(!condition, then)
        } else if otherwise == Signal::FALSE || otherwise == condition {
            self.and(condition, then)
        } else {
            self.gate(Gate::If([condition, then, otherwise]))
        }
    }

    /// The two signals that this one is the conjunction of, if it is one.
    pub fn conjuncts(&self, signal: Signal) -> Option<[Signal; 2]> {
        match self.gates[signal.gate()] {
            Gate::And(parts) if !signal.is_negated() => Some(parts),
            _ => None,
        }
    }

    /// Values under which the signal is true. Only the gates that it depends on are encoded.
    pub fn solve(&self, goal: Signal, budget: &Budget) -> Result<Option<Assignment>, Exhausted> {
        let mut is_needed = vec![false; self.gates.len()];
        (is_needed[0], is_needed[goal.gate()]) = (true, true);
        for (position, gate) in self.gates.iter().enumerate().rev() {
            let inputs: &[Signal] = match gate {
                Gate::And(inputs) if is_needed[position] => inputs,
                Gate::If(inputs) if is_needed[position] => inputs,
                _ => &[],
            };
            inputs.iter().for_each(|input| is_needed[input.gate()] = true);
        }
        let variables = is_needed.iter().filter(|&&needed| needed).count() as u64;
        let mut solver = Solver::new(SolverOpts::default(), Meter { budget, variables });
        let literals: Vec<_> = is_needed
            .iter()
            .map(|&needed| needed.then(|| Lit::new(solver.new_var_default(), true)))
            .collect();
        let literal =
            |signal: Signal| literals[signal.gate()].map(|literal| literal ^ signal.is_negated());
        let mut buffer = Vec::new();
        let mut add = |clause: &[Signal]| {
            buffer.clear();
            buffer.extend(clause.iter().filter_map(|&signal| literal(signal)));
            solver.add_clause_reuse(&mut buffer);
        };
        add(&[Signal::TRUE]);
        for (position, gate) in self.gates.iter().enumerate().filter(|gate| is_needed[gate.0]) {
            budget.spend(5)?;
            let output = Signal(2 * position as u32);
            match *gate {
                Gate::Input => {}
                Gate::And([a, b]) => [&[!output, a][..], &[!output, b], &[output, !a, !b]]
                    .into_iter()
                    .for_each(&mut add),
                Gate::If([c, a, b]) => {
                    let rows =
                        [[!output, !c, a], [!output, c, b], [output, !c, !a], [output, c, !b]];
                    let shortcuts = [[!output, a, b], [output, !a, !b]];
                    rows.iter().chain(&shortcuts).for_each(|clause| add(clause));
                }
            }
        }
        add(&[goal]);
        let answer = solver.solve_limited(&[]);
        if answer != lbool::TRUE {
            return if answer == lbool::FALSE { Ok(None) } else { Err(Exhausted) };
        }
        let mut values = Assignment(Vec::new());
        for (gate, literal) in self.gates.iter().zip(&literals) {
            values.0.push(match *gate {
                Gate::Input => {
                    literal.is_some_and(|literal| solver.value_lit(literal) == lbool::TRUE)
                }
                Gate::And([a, b]) => values.holds(a) && values.holds(b),
                Gate::If([c, a, b]) => values.holds(if values.holds(c) { a } else { b }),
            });
        }
        Ok(Some(values))
    }
}
