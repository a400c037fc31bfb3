//! Sweeping: gates that agree on random inputs are proved equal, from the inputs up. Two circuits
//! for one function often meet at many points inside, and each point found makes the next one easy.

use crate::sat::{Signed, Variable};
use crate::solver::Solver;
use certes_base::{Budget, Inspect};
use certes_kernel::{Literal, Op, Term, Theory, Type};
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hasher};

/// What a search may take before any gate is swept.
const PATIENCE: u64 = 100_000;
/// What one direction of one equivalence may take.
const WORK: u64 = 6_000;
/// How far below the two gates the first decisions are made.
const FOCUS_DEPTH: u32 = 3;

/// For each 64 inputs, the log of the odds against a bit being set, and whether those are inverted.
/// Uniform bits alone would make every long carry and every equation look constant.
const BIASES: [(u32, bool); 12] = [
    (1, false),
    (1, false),
    (1, false),
    (1, false),
    (2, false),
    (2, true),
    (3, false),
    (3, true),
    (4, false),
    (4, true),
    (6, false),
    (6, true),
];

/// The values of a gate on all the inputs.
type Signature = [u64; BIASES.len()];

#[derive(Default)]
pub(super) struct Sweep {
    /// Pairs that are yet to be tried, last first. None until a search takes long.
    pending: Option<Vec<[Signed; 2]>>,
    /// The work of the tries that failed.
    wasted: u64,
}

impl Solver {
    /// Tries pairs while that wastes little of the work `spent`. There must be no decision.
    pub(super) fn sweep(&mut self, theory: &mut Theory, spent: u64, budget: &Budget) {
        if spent < PATIENCE {
            return;
        }
        let mut pending =
            self.words.sweep.pending.take().unwrap_or_else(|| self.lookalikes(theory));
        while self.words.sweep.wasted <= spent / 4
            && self.contradiction.is_none()
            && !budget.is_exhausted()
            && let Some([newer, older]) = pending.pop()
        {
            let before = budget.work_left();
            if !(self.excludes(theory, [newer, !older], budget)
                && self.excludes(theory, [!newer, older], budget))
            {
                self.words.sweep.wasted += before - budget.work_left();
            }
        }
        self.words.sweep.pending = Some(pending);
    }

    /// Adds the clause that two literals cannot both hold, if a short search shows it.
    fn excludes(&mut self, theory: &mut Theory, pair: [Signed; 2], budget: &Budget) -> bool {
        if pair.iter().any(|&literal| self.sat.is_fixed(!literal)) {
            return true;
        }
        (0..20).for_each(|_| self.sat.order.decay());
        for literal in pair {
            self.focus(theory, self.sat.literal(literal).atom(), FOCUS_DEPTH);
        }
        let outcome = budget.limited(WORK, || self.search(theory, &pair, budget));
        self.backtrack(0);
        outcome.map(|clause| self.sat.add(clause)).is_ok()
    }

    fn focus(&mut self, theory: &Theory, gate: Term, depth: u32) {
        if let Some(&variable) = self.variables.get(&gate) {
            (0..=depth).for_each(|_| self.sat.order.bump(variable));
        }
        if depth > 0 && is_gate(theory, gate) && theory.args(gate).len() <= 3 {
            for input in theory.arguments(gate) {
                self.focus(theory, theory.literal(input).atom(), depth - 1);
            }
        }
    }

    /// Each gate with the oldest that has its signature, the newest first.
    fn lookalikes(&mut self, theory: &Theory) -> Vec<[Signed; 2]> {
        let mut atoms: Vec<(Term, Variable)> =
            self.variables.iter().map(|(&a, &v)| (a, v)).collect();
        atoms.sort_unstable();
        self.sat.work += 4 * atoms.len() as u64;
        let mut simulation = Simulation { solver: self, theory, known: FxHashMap::default() };
        let (mut first, mut pairs) = (FxHashMap::default(), Vec::new());
        for (atom, variable) in atoms {
            let is_positive = simulation.signature(theory.literal(atom))[0] & 1 == 1;
            let signed = variable.signed(is_positive);
            let older =
                *first.entry(simulation.signature(self.sat.literal(signed))).or_insert(signed);
            // A wide conjunction is false on nearly all inputs, whatever it means.
            if older != signed && is_gate(theory, atom) && theory.args(atom).len() <= 8 {
                pairs.push([signed, older]);
            }
        }
        pairs.reverse();
        pairs
    }
}

fn is_gate(theory: &Theory, atom: Term) -> bool {
    crate::clauses::is_gate(theory, atom) && theory.type_of(atom) == Type::BOOL
}

struct Simulation<'a> {
    solver: &'a Solver,
    theory: &'a Theory,
    known: FxHashMap<Term, Signature>,
}

impl Simulation<'_> {
    fn signature(&mut self, literal: Literal) -> Signature {
        let atom = literal.atom();
        let values = self.known.get(&atom).copied().unwrap_or_else(|| {
            let values =
                if is_gate(self.theory, atom) { self.gate(atom) } else { self.input(atom) };
            self.known.insert(atom, values);
            values
        });
        if literal.is_positive() { values } else { values.map(|bits| !bits) }
    }

    fn gate(&mut self, atom: Term) -> Signature {
        let theory = self.theory;
        let inputs: Vec<_> =
            theory.args(atom).iter().map(|&it| self.signature(theory.literal(it))).collect();
        std::array::from_fn(|at| match (theory.op(atom), &inputs[..]) {
            (Op::Equal, [left, right]) => !(left[at] ^ right[at]),
            (Op::If, [test, then, otherwise]) => {
                (test[at] & then[at]) | (!test[at] & otherwise[at])
            }
            (Op::And, _) => inputs.iter().fold(u64::MAX, |all, input| all & input[at]),
            _ => inputs.iter().fold(0, |any, input| any | input[at]),
        })
    }

    fn input(&mut self, atom: Term) -> Signature {
        let variable = self.solver.variables.get(&atom);
        if let Some(holds) = variable.and_then(|it| self.solver.sat.value(it.signed(true))) {
            return [if holds { u64::MAX } else { 0 }; BIASES.len()];
        }
        let mut hasher = DefaultHasher::new();
        let mut random = || {
            hasher.write_usize(self.known.len());
            hasher.finish()
        };
        BIASES.map(|(odds, is_inverted)| {
            let bits = (0..odds).fold(u64::MAX, |all, _| all & random());
            if is_inverted { !bits } else { bits }
        })
    }
}
