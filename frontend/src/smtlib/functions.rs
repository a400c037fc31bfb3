//! Declared functions, and lambdas lifted to definitions.

use super::Reader;
use super::scope::{Head, Operator, Symbol};
use super::syntax::Expression;
use super::terms::Context;
use crate::iml::error::{At, Result};
use certes_base::quantifiers::{TYPE_PARAMETER, hidden_types};
use certes_base::{Build, Inspect, names};
use certes_kernel::{
    Bindings, Definition, Function, Op, Shape, Substitution, Term, Termination, Type,
};
use rustc_hash::FxHashMap;
use std::rc::Rc;

impl<'a> Reader<'a, '_> {
    pub(super) fn bind_operator(
        &mut self,
        name: &Expression<'a>,
        operator: Operator,
    ) -> Result<()> {
        self.bind_symbol(name, Symbol::Operator(Rc::new(operator)))
    }

    pub(super) fn declare_constant(
        &mut self,
        name: &Expression<'a>,
        sort: &Expression<'a>,
    ) -> Result<()> {
        let (sort_parameters, sort) = sort.parametric();
        self.declare(name, sort_parameters, &[], sort)
    }

    pub(super) fn declare_function(
        &mut self,
        name: &Expression<'a>,
        signature: &[Expression<'a>],
    ) -> Result<()> {
        match without_par(signature) {
            (sort_parameters, [parameters, result]) => {
                self.declare(name, sort_parameters, parameters.list()?, result)
            }
            _ => Err(name.expected("a list of sorts and a result sort after this name")),
        }
    }

    fn declare(
        &mut self,
        name: &Expression<'a>,
        sort_parameters: &[Expression<'a>],
        parameters: &[Expression<'a>],
        result: &Expression<'a>,
    ) -> Result<()> {
        let text = name.symbol()?;
        let generic = self.bind_sort_parameters(sort_parameters)?;
        let (parameters, result) = (self.sort_list(parameters)?, self.sort(result)?);
        let head = if self.rigid.contains(text) {
            let variables = parameters.iter().enumerate();
            let variables: Vec<_> =
                variables.map(|(at, &ty)| self.var(&format!("x{at}"), ty)).collect();
            let function = self.theory().declare_function(text, &variables, result).at(name.span)?;
            Head::Op(Op::Call(function), Vec::new())
        } else {
            let ty = self.arrow(&parameters, result).at(name.span)?;
            let variable = self.fresh_variable(text, ty);
            self.keep_names(&[variable]);
            if parameters.is_empty() {
                return self.bind_symbol(name, Symbol::Term(variable));
            }
            Head::Variable(variable)
        };
        self.bind_operator(name, Operator { head, generic, parameters, result })
    }

    /// Makes bound variables into variables of the problem, until their scope is popped.
    pub(super) fn keep_names(&mut self, variables: &[Term]) {
        for &variable in variables {
            if let Op::Variable(name) = self.theory().op(variable) {
                let name = self.theory().name(name).to_owned();
                self.variable_names.insert(name.clone());
                self.variable_order.push(name);
            }
        }
    }

    /// Directly nested lambdas are one function.
    pub(super) fn lambda(&mut self, lambda: &Expression<'a>) -> Result<Term> {
        let (mark, mut parameters, mut body) = (self.locals.mark(), Vec::new(), lambda);
        while let Some(("lambda", [variables, inner])) = body.construct() {
            parameters.extend(self.bind_variables(variables)?);
            body = inner;
        }
        let body = self.term(body, Context::default())?;
        self.locals.restore(mark);
        let (body, captured) = self.capture_locals(body);
        let closure = self.lift(&parameters, body).at(lambda.span)?;
        Ok(self.instance(closure, &captured.into()))
    }

    /// Puts variables back for the terms that `let` and patterns have named, so that a closure holds
    /// `head` and not the list that it is taken from.
    fn capture_locals(&mut self, body: Term) -> (Term, Bindings) {
        let names: FxHashMap<_, _> =
            self.locals.bindings().map(|(name, &term)| (term, name)).collect();
        let (mut done, mut captured) = (FxHashMap::default(), Bindings::new());
        for term in self.theory().subterms(&[body]) {
            let is_compound =
                !self.theory().args(term).is_empty() && !self.theory().is_closed(term);
            let new = if let Some(name) = names.get(&term).filter(|_| is_compound) {
                let ty = self.theory().type_of(term);
                let variable = self.fresh_variable(name, ty);
                captured.insert(variable, term);
                variable
            } else {
                let arguments: Vec<_> =
                    self.theory().args(term).iter().map(|part| done[part]).collect();
                self.rebuild(term, &arguments)
            };
            done.insert(term, new);
        }
        (done[&body], captured)
    }

    /// The closure of a function whose first parameters are the other variables of the body.
    pub(super) fn lift(&mut self, bound: &[Term], body: Term) -> certes_kernel::Result<Term> {
        let mut captured = self.theory().variables(&[body]);
        captured.retain(|variable| !bound.contains(variable));
        let mut parameters = captured.clone();
        for index in hidden_types(self.theory(), &[&captured[..], bound].concat(), body) {
            let witness = self.sort_witness(index)?;
            parameters.push(self.parameter_for(witness, index));
            captured.push(witness);
        }
        parameters.extend(bound);
        let key = self.standard_form(&parameters, body)?;
        let function = match self.lambdas.get(&key) {
            Some(&function) => function,
            None => self.define(names::LAMBDA, &parameters, body)?,
        };
        if self.theory().definition(function).is_some() {
            self.lambdas.insert(key, function);
        }
        let domains: Vec<_> =
            bound.iter().map(|&variable| self.theory().type_of(variable)).collect();
        let range = self.theory().type_of(body);
        let ty = self.arrow(&domains, range)?;
        self.theory().term(Op::Call(function), &captured, ty)
    }

    /// A closed term whose type shows a type variable, to pass for a parameter that is never used.
    pub(super) fn sort_witness(&mut self, index: u32) -> certes_kernel::Result<Term> {
        let ty = self.type_variable(index)?;
        let ignored = self.var("_", ty);
        self.lift(&[ignored], Term::TRUE)
    }

    /// No symbol of a script holds a bar, so this differs from every other parameter.
    pub(super) fn parameter_for(&mut self, witness: Term, index: u32) -> Term {
        let ty = self.theory().type_of(witness);
        self.var(&format!("{TYPE_PARAMETER}{index}"), ty)
    }

    /// The parameters and the body, with variables and type variables numbered as they come.
    fn standard_form(
        &mut self,
        parameters: &[Term],
        body: Term,
    ) -> certes_kernel::Result<Vec<Term>> {
        let terms = [parameters, &[body]].concat();
        let mut renaming = Substitution::default();
        let mut pending: Vec<Type> =
            terms.iter().map(|&term| self.theory().type_of(term)).collect();
        while let Some(ty) = pending.pop() {
            match self.theory().shape(ty).clone() {
                Shape::Variable(index) => {
                    let next = self.type_variable(renaming.types.len() as u32)?;
                    renaming.types.entry(index).or_insert(next);
                }
                shape => pending.extend(shape.arguments()),
            }
        }
        for (position, &parameter) in parameters.iter().enumerate() {
            let ty = self.theory().type_of(parameter);
            let ty = self.theory().substitute_type(ty, &renaming.types)?;
            renaming.terms.insert(parameter, self.var(&position.to_string(), ty));
        }
        self.theory().substitute_all(&terms, &renaming)
    }

    /// Defines a function without recursion. One that calls a function whose definition is under
    /// way waits for it.
    pub(super) fn define(
        &mut self,
        name: &str,
        parameters: &[Term],
        body: Term,
    ) -> certes_kernel::Result<Function> {
        let result = self.theory().type_of(body);
        let function = self.theory().declare_function(name, parameters, result)?;
        if self.command.provisional.is_empty() || self.provisional_callees(body).is_empty() {
            let definition = Definition { function, body, measure: Vec::new() };
            self.theory().define_functions(vec![definition], Termination::NoRecursion)?;
        } else {
            self.command.provisional.push((function, body));
        }
        Ok(function)
    }
}

/// Takes apart TIP's `(par (a) (parameters result))`, which stands for the last two parts.
pub fn without_par<'a, 'e>(
    signature: &'e [Expression<'a>],
) -> (&'e [Expression<'a>], &'e [Expression<'a>]) {
    match signature {
        [only] => (only.parametric().0, only.parametric().1.items()),
        _ => (&[], signature),
    }
}
