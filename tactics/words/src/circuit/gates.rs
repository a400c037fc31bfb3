//! Gates in a standard form: conjunctions, equivalences and choices, with negation on the wires.
//! No gate has a constant or a repeated input, and the kernel's table of terms shares equal ones.

use super::{Reason, Step};
use crate::Builder;
use certes_base::Build;
use certes_kernel::{Literal, Op, Term, Theory, Type};
use rustc_hash::FxHashSet;

pub fn is_connective(theory: &Theory, formula: Term) -> bool {
    match theory.op(formula) {
        Op::Not | Op::And | Op::Or | Op::If => true,
        Op::Equal => theory.type_of(theory.args(formula)[0]) == Type::BOOL,
        _ => false,
    }
}

fn positive(literal: Literal) -> Literal {
    if literal.is_positive() { literal } else { !literal }
}

impl Builder<'_> {
    /// The step from a connective on gates to its own gate.
    pub(super) fn gate_step(&mut self, term: Term) -> Step {
        let inputs = self.gate_inputs(term);
        let gate = match (self.theory.op(term), &inputs[..]) {
            (Op::Not, &[input]) => !input,
            (Op::Equal, &[left, right]) => self.same(left, right),
            (Op::If, &[condition, then, otherwise]) => self.choice(condition, then, otherwise),
            (Op::And, _) => self.all(inputs),
            _ => self.any(&inputs),
        };
        Some((self.term_of(gate), Reason::Gate)).filter(|step| step.0 != term)
    }

    pub(super) fn gate_inputs(&self, term: Term) -> Vec<Literal> {
        self.theory.args(term).iter().map(|&input| self.theory.literal(input)).collect()
    }

    fn new_gate(&mut self, op: Op, inputs: &[Literal]) -> Literal {
        let inputs = self.terms_of(inputs);
        let gate = self.build(op, &inputs, Type::BOOL);
        self.translation.mark_normal(gate);
        self.theory.literal(gate)
    }

    pub(super) fn both(&mut self, left: Literal, right: Literal) -> Literal {
        match (left.min(right), left.max(right)) {
            (first, second) if first == !second || first == Literal::FALSE => Literal::FALSE,
            (first, second) if first == second || first == Literal::TRUE => second,
            (first, second) => self.new_gate(Op::And, &[first, second]),
        }
    }

    fn all(&mut self, mut inputs: Vec<Literal>) -> Literal {
        if let [left, right] = inputs[..] {
            return self.both(left, right);
        }
        let mut seen = FxHashSet::from_iter([Literal::TRUE]);
        inputs.retain(|&input| seen.insert(input));
        match inputs[..] {
            _ if inputs.iter().any(|&input| seen.contains(&!input)) => Literal::FALSE,
            [] => Literal::TRUE,
            [only] => only,
            [left, right] => self.both(left, right),
            _ => self.new_gate(Op::And, &inputs),
        }
    }

    pub(super) fn any(&mut self, inputs: &[Literal]) -> Literal {
        !self.all(inputs.iter().map(|&input| !input).collect())
    }

    pub(super) fn same(&mut self, left: Literal, right: Literal) -> Literal {
        let gate = match (positive(left.min(right)), positive(left.max(right))) {
            (first, second) if first == second => Literal::TRUE,
            (Literal::TRUE, second) => second,
            (first, second) => self.new_gate(Op::Equal, &[first, second]),
        };
        if left.is_positive() == right.is_positive() { gate } else { !gate }
    }

    pub(super) fn choice(&mut self, test: Literal, then: Literal, otherwise: Literal) -> Literal {
        if !test.is_positive() {
            self.choice(!test, otherwise, then)
        } else if test == Literal::TRUE || then == otherwise {
            then
        } else if then == test || then == Literal::TRUE {
            !self.both(!test, !otherwise)
        } else if then == !test || then == Literal::FALSE {
            self.both(!test, otherwise)
        } else if otherwise == test || otherwise == Literal::FALSE {
            self.both(test, then)
        } else if otherwise == !test || otherwise == Literal::TRUE {
            !self.both(test, !then)
        } else if then == !otherwise {
            self.same(test, then)
        } else if then.is_positive() {
            self.new_gate(Op::If, &[test, then, otherwise])
        } else {
            !self.new_gate(Op::If, &[test, !then, !otherwise])
        }
    }
}
