//! The rule `Connective`: rows of truth tables.

use super::Proofs;
use crate::Result;
use crate::embedding::{Embedding, junction};
use crate::expression::Expression;
use certes_kernel::*;

/// That a conjunct is `true` if the conjunction is.
pub fn conjunct(embedding: &Embedding, conjunction: Term, at: usize) -> Expression {
    within(embedding, Op::And, &embedding.args(conjunction), at)
}

/// The joins of the first one, two and so on of the operands.
fn prefixes(embedding: &Embedding, op: Op, operands: &[Expression]) -> Vec<Expression> {
    let (head, mut all) =
        (embedding.core(&format!("Bool.{}", junction(op).0), &[], &[]), vec![operands[0]]);
    for &next in &operands[1..] {
        all.push(embedding.lean.apply(head, &[all[all.len() - 1], next]));
    }
    all
}

/// That an operand is `true` if their `And` is, or `false` if their `Or` is. The proofs for the
/// operands of one term share all that they can.
pub fn within(embedding: &Embedding, op: Op, operands: &[Term], at: usize) -> Expression {
    let ((name, value), operands) = (junction(op), embedding.terms(operands));
    let prefixes = prefixes(embedding, op, &operands);
    let whole = embedding.is(prefixes[prefixes.len() - 1], value);
    let mut proof = None;
    for last in (at.max(1)..operands.len()).rev() {
        let (side, part) =
            if last == at { ("right", operands[at]) } else { ("left", prefixes[last - 1]) };
        let step =
            embedding.support(&format!("{name}_{side}"), &[prefixes[last - 1], operands[last]]);
        proof = Some(proof.map_or(step, |so_far| {
            let [middle, end] = [prefixes[last], part].map(|formula| embedding.is(formula, value));
            embedding.support("compose", &[whole, middle, end, so_far, step])
        }));
    }
    proof.unwrap_or_else(|| embedding.support("same", &[whole]))
}

impl Proofs<'_> {
    pub(super) fn connective(&self, term: Term, row: usize) -> Result<Expression> {
        let (embedding, Node { op, args, ty }) = (self.embedding, self.embedding.node(term));
        let operands = embedding.terms(&args);
        let (formulas, proof) = match op {
            Op::And | Op::Or if row < args.len() => {
                let value = junction(op).1;
                let arguments =
                    [embedding.term(term), operands[row], within(embedding, op, &args, row)];
                (
                    vec![(term, !value), (args[row], value)],
                    embedding.support(&format!("row_{value}"), &arguments),
                )
            }
            Op::And | Op::Or => {
                let value = junction(op).1;
                let others = args.iter().map(|&operand| (operand, !value));
                (
                    std::iter::once((term, value)).chain(others).collect(),
                    self.last_row(op, &operands),
                )
            }
            Op::If if row < 2 => {
                let equation = embedding.make(Op::Equal, &[term, args[1 + row]], Type::BOOL)?;
                let law = embedding.support(&format!("if_{row}"), &[embedding.ty(ty)]);
                (vec![(args[0], row == 1), (equation, true)], embedding.lean.apply(law, &operands))
            }
            Op::If => {
                let formulas =
                    vec![(term, row > 3), (args[0], row % 2 == 1), (args[1 + row % 2], row < 4)];
                (formulas, embedding.support(&format!("if_{row}"), &operands))
            }
            _ => {
                let formulas = vec![
                    (term, row > 1),
                    (args[0], matches!(row, 1 | 2)),
                    (args[1], row.is_multiple_of(2)),
                ];
                (formulas, embedding.support(&format!("iff_{row}"), &operands))
            }
        };
        Ok(self.normalise(&formulas, proof))
    }

    /// It is proved of unknowns, once for each number of operands.
    fn last_row(&self, op: Op, operands: &[Expression]) -> Expression {
        let (embedding, lean, (name, value)) = (self.embedding, &self.embedding.lean, junction(op));
        let unknowns: Vec<_> =
            operands.iter().map(|_| lean.local(embedding.ty(Type::BOOL))).collect();
        let prefixes = prefixes(embedding, op, &unknowns);
        let whole = prefixes[prefixes.len() - 1];
        let mut denials = vec![self.denial((whole, value))];
        denials.extend(unknowns.iter().map(|&unknown| self.denial((unknown, !value))));
        let all = (1..unknowns.len()).fold(denials[1], |so_far, at| {
            embedding.support(
                &format!("{name}_both"),
                &[prefixes[at - 1], unknowns[at], so_far, denials[at + 1]],
            )
        });
        let clash = if value { [whole, all, denials[0]] } else { [whole, denials[0], all] };
        lean.apply(
            lean.lambda(&[unknowns, denials].concat(), embedding.support("clash", &clash)),
            operands,
        )
    }
}
