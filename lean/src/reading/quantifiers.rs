//! Finds `∀` and `∃` in claims. The logic has them as comparisons of a predicate with a constant
//! function, and they are known here by that definition.

use super::Reading;
use crate::embedding::Equation;
use crate::expression::Expression;
use crate::names::{LIFTED, split};
use crate::{Fault, Result};
use certes_kernel::*;
use std::rc::Rc;

/// The functions that a frontend makes of a quantifier's body and of its triggers. Reading through
/// any function would be as sound, but a user's own keeps its name.
const MADE: [&str; 2] = [LIFTED, "pattern#"];

pub struct Quantified {
    pub is_universal: bool,
    pub variable: Term,
    pub body: Term,
    /// From the predicate on the variable to the body.
    pub reduction: Equation,
    /// What the predicate is compared with, and that the whole term is that comparison.
    pub constant: Expression,
    pub law: Expression,
}

impl Reading<'_> {
    /// The body of a function that has no recursion and rests on nothing.
    fn plain_body(&self, call: Term) -> Option<Term> {
        let (Op::Call(function), theory) = (self.embedding.op(call), self.embedding.theory())
        else {
            return None;
        };
        let is_plain = matches!(theory.group(function)?.termination, Termination::NoRecursion);
        theory.definition(function).filter(|_| is_plain).map(|definition| definition.body)
    }

    /// The same, for a function that a frontend made.
    pub(super) fn made_body(&self, call: Term) -> Option<Term> {
        let Op::Call(function) = self.embedding.op(call) else { return None };
        let is_made = MADE.contains(&split(&self.embedding.theory().function(function).name).1);
        self.plain_body(call).filter(|_| is_made)
    }

    /// Whether the term is universal, if it is a quantifier.
    pub(super) fn quantifier(&self, term: Term) -> Option<bool> {
        let theory = self.embedding.theory();
        let (Op::Call(function), body) = (theory.op(term), self.plain_body(term)?) else {
            return None;
        };
        let is_universal = theory.op(body) != Op::Not;
        let comparison = if is_universal { body } else { theory.args(body)[0] };
        let (Op::Equal, &[predicate, constant]) = (theory.op(comparison), theory.args(comparison))
        else {
            return None;
        };
        let is_predicate =
            matches!(theory.shape(theory.type_of(predicate)), Shape::Arrow([_, Type::BOOL]));
        let is_quantifier = is_predicate
            && theory.function(function).parameters == [predicate]
            && theory.args(term).len() == 1
            && self.plain_body(constant) == Some(Term::from_bool(is_universal));
        is_quantifier.then_some(is_universal)
    }

    /// The body of a full call, which equals the call.
    fn enter(&self, call: Term) -> Result<(Term, Equation)> {
        let embedding = self.embedding;
        let (Op::Call(function), Some(body)) = (embedding.op(call), self.plain_body(call)) else {
            return Err(Fault::Unexpected);
        };
        let instance = embedding.theory_mut().call_instance(call).ok_or(Fault::Unexpected)??;
        let (body, law) = (embedding.substitute(body, &instance)?, embedding.laws.get(&function));
        Ok((
            body,
            embedding.equation(
                call,
                body,
                embedding.cite_at(&law.ok_or(Fault::Unexpected)?, &instance)?,
            ),
        ))
    }

    pub(super) fn quantified(&self, term: Term, is_universal: bool) -> Result<Rc<Quantified>> {
        let embedding = self.embedding;
        let predicate = embedding.args(term)[0];
        let Node { op, args, ty } = embedding.node(predicate);
        let missing = match op {
            Op::Call(function) => {
                embedding.theory().function(function).parameters.get(args.len()).copied()
            }
            _ => None,
        };
        let hint = missing.map_or("x".into(), |parameter| embedding.variable_name(parameter));
        let variable = embedding.fresh_variable(&hint, embedding.shape(ty).arguments()[0])?;
        let mut body = match missing {
            Some(_) => embedding.make(op, &[&args[..], &[variable]].concat(), Type::BOOL)?,
            None => embedding.make(Op::Apply, &[predicate, variable], Type::BOOL)?,
        };
        let mut reduction = embedding.reflexive(body);
        while self.made_body(body).is_some() {
            let (inner, step) = self.enter(body)?;
            (body, reduction) = (inner, embedding.chain(reduction, step));
        }
        let (comparison, law) = self.enter(term)?;
        let comparison = embedding.theory().literal(comparison).atom();
        let (constant, law) = (embedding.term(embedding.args(comparison)[1]), embedding.proof(law));
        Ok(Rc::new(Quantified { is_universal, variable, body, reduction, constant, law }))
    }
}
