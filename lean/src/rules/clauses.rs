//! Between clauses, whose literals have no `Not` or `false` in their atoms, and facts about terms.

use super::Proofs;
use crate::embedding::Equation;
use crate::expression::Expression;
use crate::{Fault, Result};
use certes_kernel::*;

impl Proofs<'_> {
    pub(super) fn clause(&self, step: Theorem) -> Vec<Literal> {
        self.embedding.theory().clause(step).to_vec()
    }

    pub(super) fn atoms(&self, clause: &[Literal]) -> Vec<(Expression, bool)> {
        clause.iter().map(|it| (self.embedding.term(it.atom()), it.is_positive())).collect()
    }

    /// A local for the claim that a literal is false.
    pub(super) fn denial(&self, (atom, sign): (Expression, bool)) -> Expression {
        self.embedding.lean.local(self.embedding.is(atom, !sign))
    }

    /// A formula's atom and the number of negations around it. `false` is the negation of `true`.
    fn negations(&self, mut formula: Term) -> (Term, usize) {
        let mut count = 0;
        while self.embedding.op(formula) == Op::Not {
            (formula, count) = (self.embedding.args(formula)[0], count + 1);
        }
        if formula == Term::FALSE { (Term::TRUE, count + 1) } else { (formula, count) }
    }

    /// From the value of an atom, its negation so many times and the value of that.
    fn negate(
        &self,
        mut atom: Expression,
        mut value: bool,
        mut proof: Expression,
        times: usize,
    ) -> (Expression, Expression) {
        for _ in 0..times {
            proof = self.embedding.support(&format!("not_{value}"), &[atom, proof]);
            (atom, value) = (self.embedding.core("Bool.not", &[], &[atom]), !value);
        }
        (atom, proof)
    }

    /// From a clause of any formulas, each with a sign, the clause of their literals.
    pub(super) fn normalise(&self, formulas: &[(Term, bool)], proof: Expression) -> Expression {
        let (embedding, lean) = (self.embedding, &self.embedding.lean);
        if formulas.iter().all(|&(formula, _)| self.negations(formula).1 == 0) {
            return proof;
        }
        let [mut unknowns, mut atoms, mut denials, mut given] = [const { Vec::new() }; 4];
        let mut stated = Vec::new();
        for &(formula, sign) in formulas {
            let (atom, count) = self.negations(formula);
            let (unknown, atom_sign) =
                (lean.local(embedding.ty(Type::BOOL)), sign == (count % 2 == 0));
            let denial = self.denial((unknown, atom_sign));
            let (negated, denied) = self.negate(unknown, !atom_sign, denial, count);
            unknowns.push(unknown);
            atoms.push(embedding.term(atom));
            denials.push(denial);
            given.push(denied);
            stated.push((negated, sign));
        }
        let premise = lean.local(embedding.clause(&stated));
        let law = lean
            .lambda(&[&unknowns, &[premise][..], &denials].concat(), lean.apply(premise, &given));
        lean.apply(lean.apply(law, &atoms), &[proof])
    }

    /// The clause of one formula, from a proof that it is `true`.
    pub(super) fn assert(&self, formula: Term, holds: Expression) -> Expression {
        let proof = self.embedding.support("clash", &[self.embedding.term(formula), holds]);
        self.normalise(&[(formula, true)], proof)
    }

    /// The clause of one equation.
    pub(super) fn affirm(&self, equation: Equation) -> Expression {
        let arguments =
            [equation.ty, equation.left, equation.right, self.embedding.proof(equation)];
        self.embedding.support("affirm", &arguments)
    }

    /// That `formula` is `true`, from a step that has only its literal and `FALSE`.
    pub fn established(&self, step: Theorem, formula: Term) -> Result<Expression> {
        self.established_given(step, formula, &[])
    }

    /// The step may also have the literals that `others` show to be false.
    pub(super) fn established_given(
        &self,
        step: Theorem,
        formula: Term,
        others: &[(Literal, Expression)],
    ) -> Result<Expression> {
        let (embedding, literal) = (self.embedding, self.embedding.theory().literal(formula));
        let (atom, sign) = (embedding.term(literal.atom()), literal.is_positive());
        let mut refutation = self.proofs[&step];
        if self.clause(step) != [literal] {
            let denial = self.denial((atom, sign));
            let known =
                [&[(literal, denial), (Literal::FALSE, embedding.evident(true))], others].concat();
            let deny = |wanted| known.iter().find(|(literal, _)| *literal == wanted).map(|it| it.1);
            let denials: Option<Vec<_>> = self.clause(step).into_iter().map(deny).collect();
            let body = embedding.lean.apply(refutation, &denials.ok_or(Fault::Unexpected)?);
            refutation = embedding.lean.lambda(&[denial], body);
        }
        let value = embedding.support(&format!("unit_{sign}"), &[atom, refutation]);
        Ok(self.negate(atom, sign, value, self.negations(formula).1).1)
    }
}
