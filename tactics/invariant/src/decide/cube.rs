//! The case that the ground solver has in mind: atoms without conditionals that, with the truth
//! values it gives them, falsify a clause.

use crate::terms::{include, is_connective, recursive_calls};
use certes_base::{Build, Inspect};
use certes_ground::Assignment;
use certes_kernel::{Literal, Op, Term, Theory};
use rustc_hash::FxHashMap;

pub fn of(theory: &mut Theory, clause: &[Literal], assignment: &Assignment) -> Vec<Literal> {
    let (truths, resolved) = Default::default();
    let mut walk = Walk { theory, assignment, truths, resolved, cube: Vec::new() };
    clause.iter().rev().for_each(|literal| walk.justify(literal.atom()));
    let mut cube = std::mem::take(&mut walk.cube);
    cube.retain(|literal| !walk.is_unspecified(literal.atom()));
    cube
}

struct Walk<'a> {
    theory: &'a mut Theory,
    assignment: &'a Assignment,
    truths: FxHashMap<Term, bool>,
    resolved: FxHashMap<Term, Term>,
    cube: Vec<Literal>,
}

impl Walk<'_> {
    /// The solver gives some connectives no value of their own.
    fn truth(&mut self, formula: Term) -> bool {
        if let Some(&known) = self.truths.get(&formula) {
            return known;
        }
        let operands = self.theory.arguments(formula);
        let truth = match self.theory.op(formula) {
            _ if !is_connective(self.theory, formula) => {
                self.assignment.truth(self.theory.literal(formula)).unwrap_or(false)
            }
            Op::Not => !self.truth(operands[0]),
            Op::And => operands.into_iter().all(|operand| self.truth(operand)),
            Op::Or => operands.into_iter().any(|operand| self.truth(operand)),
            Op::Equal => self.truth(operands[0]) == self.truth(operands[1]),
            Op::If => {
                let branch = if self.truth(operands[0]) { 1 } else { 2 };
                self.truth(operands[branch])
            }
            _ => formula == Term::TRUE,
        };
        self.truths.insert(formula, truth);
        truth
    }

    /// Whether it takes a field of a constructor that the case does not have.
    fn is_unspecified(&mut self, atom: Term) -> bool {
        self.theory.subterms(&[atom]).into_iter().any(|term| {
            let Op::Select(wanted, _) = self.theory.op(term) else { return false };
            let built = self.assignment.constructor(self.theory.args(term)[0]);
            built.is_some_and(|built| self.theory.op(built) != Op::Construct(wanted))
        })
    }

    /// Adds the atoms that give a formula its value.
    fn justify(&mut self, formula: Term) {
        if self.resolved.contains_key(&formula) {
            return;
        }
        let (op, operands, truth) =
            (self.theory.op(formula), self.theory.arguments(formula), self.truth(formula));
        match op {
            _ if !is_connective(self.theory, formula) => {
                let arguments: Vec<_> = operands.into_iter().map(|it| self.resolve(it)).collect();
                let atom = self.theory.rebuild(formula, &arguments);
                let literal = self.theory.literal(atom);
                include(&mut self.cube, if truth { literal } else { !literal });
            }
            Op::And | Op::Or if truth == (op == Op::Or) => {
                let deciding: Vec<_> =
                    operands.into_iter().filter(|&it| self.truth(it) == truth).collect();
                let plainest = deciding
                    .into_iter()
                    .min_by_key(|&it| recursive_calls(self.theory, &[it]).len());
                plainest.into_iter().for_each(|operand| self.justify(operand));
            }
            Op::If => {
                let branch = if self.truth(operands[0]) { 1 } else { 2 };
                [operands[branch], operands[0]].into_iter().for_each(|it| self.justify(it));
            }
            _ => operands.into_iter().for_each(|operand| self.justify(operand)),
        }
        self.resolved.insert(formula, formula);
    }

    /// The term with each conditional replaced by the branch that it takes.
    fn resolve(&mut self, term: Term) -> Term {
        if let Some(&known) = self.resolved.get(&term) {
            return known;
        } else if is_connective(self.theory, term) {
            return term;
        }
        let mut arguments = self.theory.arguments(term);
        let resolved = if self.theory.op(term) == Op::If {
            self.justify(arguments[0]);
            let branch = if self.truth(arguments[0]) { 1 } else { 2 };
            self.resolve(arguments[branch])
        } else {
            arguments.iter_mut().for_each(|argument| *argument = self.resolve(*argument));
            self.theory.rebuild(term, &arguments)
        };
        if self.theory.type_of(term) != certes_kernel::Type::BOOL {
            self.resolved.insert(term, resolved);
        }
        resolved
    }
}
