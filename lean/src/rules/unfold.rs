//! The rule `Unfold`, and the equations of functions.

use super::{Proofs, conjunct};
use crate::embedding::{Constant, Equation};
use crate::functions::call;
use crate::{Fault, Result};
use certes_kernel::*;

impl Proofs<'_> {
    /// The right side of what a rule concludes, if the rule applies.
    pub(super) fn reduct(&self, rule: Rule) -> Option<Term> {
        let mut theory = self.embedding.theory_mut();
        let theorem = theory.infer(rule).ok()?;
        Some(theory.args(theory.clause(theorem)[0].atom())[1])
    }

    /// One step of computation, if the term has one.
    pub(super) fn unfold(&self, term: Term) -> Result<Option<(Term, Equation)>> {
        let (embedding, Node { op, args, .. }) = (self.embedding, self.embedding.node(term));
        let Some(reduct) = self.reduct(Rule::Unfold(term)) else { return Ok(None) };
        let proof = match (op, args.first().map(|&first| embedding.node(first))) {
            (Op::Call(function), _) => {
                let instance =
                    embedding.theory_mut().call_instance(term).ok_or(Fault::Unexpected)??;
                embedding.cite_at(&self.equation(function)?, &instance)?
            }
            (Op::Size, Some(Node { op: Op::Construct(constructor), args, ty })) => {
                embedding.lean.apply(embedding.size_law(constructor, ty)?, &embedding.terms(&args))
            }
            (Op::Apply, _) => return Ok(Some((reduct, embedding.reflexive(reduct)))),
            _ => return Ok(Some((reduct, embedding.by_reduction(term, reduct)))),
        };
        Ok(Some((reduct, embedding.equation(term, reduct, proof))))
    }

    /// That a call on the function's parameters equals its body.
    pub fn equation(&self, function: Function) -> Result<Constant> {
        let embedding = self.embedding;
        embedding.laws.try_get_or(function, || {
            let group = embedding.theory().group(function).cloned().ok_or(Fault::Unexpected)?;
            if let Termination::Proved(step) = group.termination {
                let terminates = |obligation| self.established(step, obligation);
                return self.functions.measured[&function]
                    .equation(embedding, function, terminates);
            }
            let axiom = embedding.theory().axiom(group.assumptions[0]).clone();
            let at = function.index() - group.definitions[0].function.index();
            let mut holds = self.hypotheses.holds(&axiom)?;
            if group.definitions.len() > 1 {
                holds = embedding.lean.apply(conjunct(embedding, axiom.claim, at), &[holds]);
            }
            let equation =
                self.of_equal(call(embedding, function)?, group.definitions[at].body, holds);
            embedding.lemma(
                embedding.equals(equation.ty, equation.left, equation.right),
                embedding.proof(equation),
            )
        })
    }
}
