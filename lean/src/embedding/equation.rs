//! Equations with their proofs, joined by transitivity and congruence.

use super::{Embedding, Operator};
use crate::expression::Expression;
use certes_kernel::Term;

#[derive(Clone, Copy)]
pub struct Equation {
    pub ty: Expression,
    pub left: Expression,
    pub right: Expression,
    /// None if the sides are the same.
    pub proof: Option<Expression>,
}

impl Equation {
    pub fn trivial(ty: Expression, side: Expression) -> Self {
        Self { ty, left: side, right: side, proof: None }
    }

    pub fn new(ty: Expression, left: Expression, right: Expression, proof: Expression) -> Self {
        Self { ty, left, right, proof: Some(proof) }
    }
}

impl Embedding {
    pub fn reflexive(&self, term: Term) -> Equation {
        Equation::trivial(self.ty(self.type_of(term)), self.term(term))
    }

    pub fn equation(&self, left: Term, right: Term, proof: Expression) -> Equation {
        Equation::new(self.ty(self.type_of(left)), self.term(left), self.term(right), proof)
    }

    /// For sides that Lean's kernel finds equal in a few steps.
    pub fn by_reduction(&self, left: Term, right: Term) -> Equation {
        self.equation(left, right, self.proof(self.reflexive(right)))
    }

    pub fn proof(&self, Equation { ty, left, proof, .. }: Equation) -> Expression {
        proof.unwrap_or_else(|| self.support("refl", &[ty, left]))
    }

    pub fn symmetric(&self, Equation { ty, left, right, proof }: Equation) -> Equation {
        let proof = proof.map(|proof| self.support("symm", &[ty, left, right, proof]));
        Equation { ty, left: right, right: left, proof }
    }

    pub fn chain(&self, first: Equation, second: Equation) -> Equation {
        let proof = match (first.proof, second.proof) {
            (Some(one), Some(other)) => {
                let arguments = [first.ty, first.left, first.right, second.right, one, other];
                Some(self.support("trans", &arguments))
            }
            (one, other) => one.or(other),
        };
        Equation { right: second.right, proof, ..first }
    }

    /// Applies an operator, whose result has the type `ty`, to both sides of each equation.
    pub fn congruence(&self, operator: Operator, sides: &[Equation], ty: Expression) -> Equation {
        match operator {
            Operator::Apply => self.applied(sides[0], sides[1], ty),
            Operator::Fold(head) => sides[1..].iter().fold(sides[0], |so_far, &next| {
                self.congruence(Operator::Head(head), &[so_far, next], ty)
            }),
            Operator::Head(head) => {
                let mut types = vec![ty];
                for side in sides.iter().rev() {
                    types.push(self.lean.arrows(&[side.ty], types[types.len() - 1]));
                }
                let start = Equation::trivial(types[sides.len()], head);
                let steps = sides.iter().zip(types[..sides.len()].iter().rev());
                steps.fold(start, |function, (&next, &ty)| self.applied(function, next, ty))
            }
        }
    }

    /// The branch of an `If` whose condition is `decided` to have this value, which it equals.
    pub fn take_branch(&self, term: Term, value: bool, decided: Equation) -> (Term, Equation) {
        let args = self.args(term);
        let ty = [self.ty(self.type_of(term))];
        let arguments = [&ty, &self.terms(&args)[..], &[self.proof(decided)]].concat();
        let branch = args[if value { 1 } else { 2 }];
        (branch, self.equation(term, branch, self.support(&format!("if_{value}"), &arguments)))
    }

    fn applied(&self, function: Equation, argument: Equation, ty: Expression) -> Equation {
        let (f, g, a, b) = (function.left, function.right, argument.left, argument.right);
        let from = argument.ty;
        let proof = match (function.proof, argument.proof) {
            (None, None) => None,
            (Some(h), None) => Some(self.support("congr_function", &[from, ty, f, g, a, h])),
            (None, Some(k)) => Some(self.support("congr_argument", &[from, ty, f, a, b, k])),
            (Some(h), Some(k)) => Some(self.support("congr_both", &[from, ty, f, g, a, b, h, k])),
        };
        Equation { ty, left: self.lean.apply(f, &[a]), right: self.lean.apply(g, &[b]), proof }
    }
}
