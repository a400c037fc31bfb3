//! The connectives, and resolution.

use super::Conclusion;
use crate::error::ensure;
use crate::{Error, Literal, Node, Op, Term, Theorem, Theory};

impl Theory {
    /// The rows of the truth table of `t`, by number:
    /// ```text
    /// t = a0 && .. && a(n-1)   i < n: ~t, ai      n: t, ~a0, .., ~a(n-1)
    /// t = a0 || .. || a(n-1)   i < n: t, ~ai      n: ~t, a0, .., a(n-1)
    /// t = (a = b), Boolean     0: ~t, ~a, b   1: ~t, a, ~b   2: t, a, b    3: t, ~a, ~b
    /// t = if c then a else b   0: ~c, t = a   1: c, t = b
    ///     also, if Boolean     2: ~t, ~c, a   3: ~t, c, b    4: t, ~c, ~a  5: t, c, ~b
    /// ```
    pub(crate) fn connective(&mut self, term: Term, index: u32) -> Conclusion {
        let Node { op, args, .. } = self.checked_node(term)?;
        let (op, arity, index) = (*op, args.len(), index as usize);
        if op == Op::If && index < 2 {
            let (condition, branch) = (args[0], args[1 + index]);
            let condition = self.checked_literal(condition)?;
            let guard = if index == 0 { !condition } else { condition };
            return Ok(vec![guard, self.atom(Op::Equal, &[term, branch])?]);
        }
        let t = self.checked_literal(term)?;
        if matches!(op, Op::And | Op::Or) && index < arity {
            let a = self.checked_literal(self.args(term)[index])?;
            return Ok(if op == Op::And { vec![!t, a] } else { vec![t, !a] });
        }
        let mut operands = Vec::with_capacity(arity);
        for position in 0..arity {
            operands.push(self.checked_literal(self.args(term)[position])?);
        }
        Ok(match (op, index, &operands[..]) {
            (Op::And, _, all) if index == arity => {
                [t].into_iter().chain(all.iter().map(|&a| !a)).collect()
            }
            (Op::Or, _, all) if index == arity => [&[!t], all].concat(),
            (Op::Equal, 0, &[a, b]) => vec![!t, !a, b],
            (Op::Equal, 1, &[a, b]) => vec![!t, a, !b],
            (Op::Equal, 2, &[a, b]) => vec![t, a, b],
            (Op::Equal, 3, &[a, b]) => vec![t, !a, !b],
            (Op::If, 2, &[c, a, _]) => vec![!t, !c, a],
            (Op::If, 3, &[c, _, b]) => vec![!t, c, b],
            (Op::If, 4, &[c, a, _]) => vec![t, !c, !a],
            (Op::If, 5, &[c, _, b]) => vec![t, c, !b],
            _ => return Err(Error::NotApplicable(term)),
        })
    }

    /// ```text
    /// |- C1  ..  |- Cn
    /// ----------------    if denying C, then taking each Ci in turn, leads to a conflict
    ///       |- C
    /// ```
    /// Suppose some values falsify `C`. A premise whose literals are all false but one makes that
    /// one true, and any other premise is passed over. A premise that is wholly false, or a literal
    /// that is both true and false, shows that there are no such values.
    pub(crate) fn resolve(&mut self, clause: &[Literal], premises: &[Theorem]) -> Conclusion {
        self.check_clause(clause)?;
        for &premise in premises {
            self.premise(premise)?;
        }
        let mut denied = std::mem::take(&mut self.scratch.denied);
        denied.resize(2 * self.terms.len(), false);
        let mut trail: Vec<Literal> = Vec::with_capacity(1 + clause.len() + premises.len());
        trail.extend([Literal::FALSE].iter().chain(clause));
        trail.iter().for_each(|literal| denied[literal.index()] = true);
        let mut conflict = trail.iter().any(|&literal| denied[(!literal).index()]);
        for &premise in premises {
            let mut open = self.clause(premise).iter().filter(|literal| !denied[literal.index()]);
            match open.next() {
                None => conflict = true,
                Some(&unit) if open.all(|&other| other == unit) => {
                    denied[(!unit).index()] = true;
                    trail.push(!unit);
                }
                Some(_) => {}
            }
        }
        trail.iter().for_each(|literal| denied[literal.index()] = false);
        self.scratch.denied = denied;
        ensure(conflict, Error::NoConflict).map(|()| clause.to_vec())
    }
}
