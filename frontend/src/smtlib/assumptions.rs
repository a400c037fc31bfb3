//! Inox's `(assume condition term)`, by which Stainless writes contracts. It has the value of the
//! term, and a model must meet each condition that evaluating the assertions comes to.
//!
//! It is read as `if condition then term else violated`, so that a precondition guards a recursion.
//! An assertion then also says that its evaluation never reaches `violated`.

use super::Reader;
use super::syntax::Expression;
use super::terms::Context;
use crate::iml::error::{At, Error, Result};
use certes_base::{Build, Hints, Inspect, MeasureHint, Recursion, RecursiveFunction};
use certes_kernel::{Function, Op, Term, Type};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Assumptions {
    /// An opaque value of every sort, once the script has an `assume`.
    violated: Option<Function>,
    /// For each function that was looked at, the one that tells whether a call meets its conditions.
    companions: FxHashMap<Function, Option<Function>>,
    met: FxHashMap<Term, Term>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn assumption(
        &mut self,
        condition: &Expression<'a>,
        body: &Expression<'a>,
        context: Context,
    ) -> Result<Term> {
        let condition = self.checked(condition, Context::formula(None))?;
        let term = self.term(body, context)?;
        self.provided(condition, term)
    }

    /// The body of a `let`, whose values Inox evaluates whether or not they are used.
    pub(super) fn after_evaluating(&mut self, values: &[Term], body: Term) -> Result<Term> {
        match self.conditions_met(values)? {
            Term::TRUE => Ok(body),
            condition => self.provided(condition, body),
        }
    }

    fn provided(&mut self, condition: Term, term: Term) -> Result<Term> {
        let span = self.command.span;
        let violated = match self.assumptions.violated {
            Some(violated) => violated,
            None => {
                let any = self.type_variable(0).at(span)?;
                self.theory().declare_function("violated assumption", &[], any).at(span)?
            }
        };
        self.assumptions.violated = Some(violated);
        let ty = self.theory().type_of(term);
        let otherwise = self.build(Op::Call(violated), &[], ty);
        Ok(self.ite(condition, term, otherwise))
    }

    /// That evaluating the terms violates no `assume`. Closures are not looked into.
    pub(super) fn conditions_met(&mut self, terms: &[Term]) -> Result<Term> {
        let Some(violated) = self.assumptions.violated else { return Ok(Term::TRUE) };
        for term in self.theory().subterms(terms) {
            if !self.assumptions.met.contains_key(&term) {
                let met = self.met_at(term, violated)?;
                self.assumptions.met.insert(term, met);
            }
        }
        let parts: Vec<_> = terms.iter().map(|term| self.assumptions.met[term]).collect();
        Ok(self.all_of(parts))
    }

    /// For a term whose arguments have been seen to. Connectives evaluate from the left.
    fn met_at(&mut self, term: Term, violated: Function) -> Result<Term> {
        let arguments = self.theory().arguments(term);
        let mut parts: Vec<_> = arguments.iter().map(|it| self.assumptions.met[it]).collect();
        match (self.theory().op(term), self.theory().callee(term)) {
            (_, Some(callee)) if callee == violated => return Ok(Term::FALSE),
            (_, Some(callee)) => {
                if let Some(companion) = self.companion(callee, violated)? {
                    let call = self.theory().term(Op::Call(companion), &arguments, Type::BOOL);
                    parts.push(call.at(self.command.span)?);
                }
            }
            (Op::If, _) => parts = vec![parts[0], self.either(arguments[0], parts[1], parts[2])],
            (op @ (Op::And | Op::Or), _) => {
                let mut rest = Term::TRUE;
                for (&operand, &met) in arguments.iter().zip(&parts).rev() {
                    let (then, otherwise) =
                        if op == Op::And { (rest, Term::TRUE) } else { (Term::TRUE, rest) };
                    let later = self.either(operand, then, otherwise);
                    rest = self.all_of(vec![met, later]);
                }
                return Ok(rest);
            }
            _ => {}
        }
        Ok(self.all_of(parts))
    }

    fn companion(&mut self, function: Function, violated: Function) -> Result<Option<Function>> {
        if let Some(&known) = self.assumptions.companions.get(&function) {
            return Ok(known);
        }
        let (span, theory) = (self.command.span, &*self.driver.theory());
        let Some(group) = theory.group(function) else { return Ok(None) };
        let members: Vec<_> = group.definitions.iter().map(|it| (it.function, it.body)).collect();
        let bodies: Vec<_> = members.iter().map(|member| member.1).collect();
        let is_recursive = theory.is_recursive(function);
        let may_violate = theory.reachable_functions(&bodies).contains(&violated);
        let callees: Vec<_> =
            theory.subterms(&bodies).into_iter().filter_map(|it| theory.callee(it)).collect();
        self.assumptions.companions.extend(members.iter().map(|member| (member.0, None)));
        if !may_violate {
            return Ok(None);
        }
        // A definition may call only what was declared before it.
        for callee in callees {
            self.companion(callee, violated)?;
        }
        let mut companions = Vec::new();
        for &(member, _) in &members {
            let declaration = self.theory().function(member).clone();
            let name = format!("assumptions of {}", declaration.name);
            let companion = if is_recursive {
                self.theory().declare_function(&name, &declaration.parameters, Type::BOOL)
            } else {
                let body = self.conditions_met(&bodies)?;
                self.define(&name, &declaration.parameters, body)
            };
            companions.push(companion.at(span)?);
            self.assumptions.companions.insert(member, companions.last().copied());
        }
        if is_recursive {
            let mut functions = Vec::new();
            for (function, body) in companions.into_iter().zip(bodies) {
                let body = self.conditions_met(&[body])?;
                functions.push(RecursiveFunction { function, body, measure: MeasureHint::Infer });
            }
            // The recursive calls are all positive, so the equations have a solution.
            let hints = Hints { assume_on_failure: true, ..Hints::default() };
            self.host().admit(Recursion { functions, hints }).map_err(|it| Error::new(span, it))?;
        }
        Ok(self.assumptions.companions[&function])
    }

    fn either(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (_, Term::FALSE) => self.all_of(vec![condition, then]),
            _ => self.ite(condition, then, otherwise),
        }
    }

    fn all_of(&mut self, mut parts: Vec<Term>) -> Term {
        parts.retain(|&part| part != Term::TRUE);
        self.and(&parts)
    }
}
