//! Sums, products and comparisons of words as circuits. Their definitions go through the integers,
//! which would have the solver search for each bit by branch and bound.

use super::values::{Node, Symbolic, Values};
use crate::formula::{all, choice};
use certes_base::Build;
use certes_base::words::Operation;
use certes_kernel::{Term, Theory};

impl Values {
    /// None for an operation whose definition serves as it is.
    pub fn circuit(
        &mut self,
        theory: &mut Theory,
        operation: Operation,
        operands: &[Symbolic],
    ) -> Option<Symbolic> {
        let (mut a, mut b) = (self.bits(operands[0])?, self.bits(*operands.last()?)?);
        let zero = vec![Term::FALSE; a.len()];
        let bits = match operation {
            Operation::Add => sum(theory, &a, &b, Term::FALSE).0,
            Operation::Subtract => difference(theory, &a, &b).0,
            Operation::Negate => difference(theory, &zero, &a).0,
            Operation::Multiply => b.iter().enumerate().fold(zero, |mut total, (place, &bit)| {
                let row: Vec<_> = a.iter().map(|&it| all(theory, &[bit, it])).collect();
                let high = sum(theory, &total[place..], &row, Term::FALSE).0;
                total[place..].copy_from_slice(&high);
                total
            }),
            Operation::Less | Operation::SignedLess => {
                if operation == Operation::SignedLess {
                    std::mem::swap(a.last_mut()?, b.last_mut()?);
                }
                let fits = difference(theory, &a, &b).1;
                return Some(self.add(Node::Scalar(theory.not(fits))));
            }
            _ => return None,
        };
        let bits = bits.into_iter().map(|bit| self.add(Node::Scalar(bit))).collect();
        Some(self.construct(0, bits))
    }

    fn bits(&self, word: Symbolic) -> Option<Vec<Term>> {
        let Node::Data(cases) = &*self.node(word) else { return None };
        cases.first()?.fields.iter().map(|&bit| self.term(bit)).collect()
    }
}

/// The bits of a sum, as many as the shorter operand has, and the last carry.
fn sum(theory: &mut Theory, a: &[Term], b: &[Term], mut carry: Term) -> (Vec<Term>, Term) {
    let mut bits = Vec::new();
    for (&left, &right) in a.iter().zip(b) {
        let differ = exclusive(theory, left, right);
        bits.push(exclusive(theory, differ, carry));
        carry = choice(theory, differ, carry, left);
    }
    (bits, carry)
}

/// The bits of `a - b`, and whether that needs no borrowing.
fn difference(theory: &mut Theory, a: &[Term], b: &[Term]) -> (Vec<Term>, Term) {
    let inverted: Vec<_> = b.iter().map(|&bit| theory.not(bit)).collect();
    sum(theory, a, &inverted, Term::TRUE)
}

fn exclusive(theory: &mut Theory, left: Term, right: Term) -> Term {
    let inverted = theory.not(right);
    choice(theory, left, inverted, right)
}
