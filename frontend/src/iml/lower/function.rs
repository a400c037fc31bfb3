//! Lambda lifting. A function's body is lowered in a frame of its own, where each outer variable
//! that it uses becomes one more parameter.

use std::sync::Arc;

use certes_base::names;
use certes_kernel::{
    self as kernel, Definition, Function, Op, Shape, Substitution, Term, Termination, Theory,
    TypeBindings,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::principal::generalize;
use super::{Bound, Lower};
use crate::iml::check::typed::{Local, Pattern, Typed};
use crate::iml::error::{At, Result, Span};

#[derive(Clone)]
pub struct Abstraction {
    pub parameters: Vec<Term>,
    pub body: Term,
}

#[derive(Default)]
pub(super) struct Frame {
    /// The outer locals in use, each with the parameter that stands for it.
    captured: Vec<(Local, Term)>,
    parameter_of: FxHashMap<Local, Term>,
    /// Names of the captured variables and of the current function's own parameters.
    taken: FxHashSet<String>,
    /// Names of the parameters of earlier functions of the same `let rec`.
    retired: FxHashSet<String>,
}

impl Frame {
    pub(super) fn parameters(&self) -> Vec<Term> {
        self.captured.iter().map(|&(_, parameter)| parameter).collect()
    }

    pub(super) fn capture(&mut self, local: Local, parameter: Term) {
        self.captured.push((local, parameter));
        self.parameter_of.insert(local, parameter);
    }

    pub(super) fn captures(self) -> (Arc<[Local]>, Vec<Term>) {
        let (locals, parameters): (Vec<_>, Vec<_>) = self.captured.into_iter().unzip();
        (locals.into(), parameters)
    }
}

/// `wanted`, or else the first of `wanted'`, `wanted_2`, .. that `is_taken` allows.
pub(super) fn unused_name(wanted: &str, count: usize, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (count..).map(|number| format!("{wanted}_{number}"));
    let mut names = [wanted.to_owned(), format!("{wanted}'")].into_iter().chain(numbered);
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

impl Lower<'_> {
    fn frame(&mut self) -> &mut Frame {
        let innermost = self.frames.len() - 1;
        &mut self.frames[innermost]
    }

    pub(super) fn in_frame<T>(
        &mut self,
        job: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Frame)> {
        self.frames.push(Frame::default());
        let result = job(self);
        let frame = self.frames.pop().unwrap_or_default();
        Ok((result?, frame))
    }

    /// Frees the names of the parameters so far, for the next function in this frame.
    pub fn next_function(&mut self) {
        let innermost = self.frames.len() - 1;
        let (frame, theory) = (&mut self.frames[innermost], self.host.theory());
        frame.retired.extend(frame.taken.drain());
        frame
            .taken
            .extend(frame.captured.iter().map(|&(_, it)| variable_name(theory, it).to_owned()));
    }

    /// A variable that differs from the others of the current function.
    pub fn variable(&mut self, wanted: &str, ty: kernel::Type, span: Span) -> Result<Term> {
        let frame = self.frame();
        let name = unused_name(wanted, frame.taken.len(), |name| frame.taken.contains(name));
        frame.taken.insert(name.clone());
        self.theory().variable(&name, ty).at(span)
    }

    /// The term for a local that is not a lifted function.
    pub fn lookup(&mut self, local: Local, span: Span) -> Result<Term> {
        let Some(&Bound::Term(depth, term)) = self.bound.get(&local) else {
            return Err(kernel::Error::IllTyped).at(span);
        };
        if depth == self.frames.len() {
            return Ok(term);
        }
        if let Some(&parameter) = self.frame().parameter_of.get(&local) {
            return Ok(parameter);
        }
        let (wanted, ty) = (self.checker.local(local).name.clone(), self.theory().type_of(term));
        let frame = self.frame();
        let is_taken = |name: &str| frame.taken.contains(name) || frame.retired.contains(name);
        let name = unused_name(&wanted, frame.taken.len(), is_taken);
        let parameter = self.variable(&name, ty, span)?;
        self.frame().capture(local, parameter);
        Ok(parameter)
    }

    /// A lifted function on what it captured and then on `arguments`. `ty` is its type before them.
    pub(super) fn closure(
        &mut self,
        function: Function,
        captured: &[Local],
        arguments: Vec<Term>,
        ty: kernel::Type,
        span: Span,
    ) -> Result<Term> {
        let leading =
            captured.iter().map(|&local| self.lookup(local, span)).collect::<Result<_>>()?;
        self.call(function, leading, &arguments, ty, span)
    }

    pub(super) fn lambda(&mut self, function: &Typed) -> Result<(Function, Arc<[Local]>)> {
        let (own, mut frame) = self.in_frame(|lower| lower.abstraction(function))?;
        self.capture_hidden_types(&mut frame, &own.parameters, own.body, function.span)?;
        let (captured, mut parameters) = frame.captures();
        parameters.extend(own.parameters);
        Ok((self.lift(Abstraction { parameters, body: own.body }, function.span)?, captured))
    }

    /// A variable for a parameter, to which the pattern is bound.
    pub fn parameter(&mut self, pattern: &Pattern) -> Result<Term> {
        let name = pattern.local().map_or("x".into(), |it| self.checker.local(it).name.clone());
        let ty = self.ty(&pattern.ty, pattern.span)?;
        let variable = self.variable(&name, ty, pattern.span)?;
        self.bind(pattern, variable)?;
        Ok(variable)
    }

    /// The parameters that are written, which may be none, and the body.
    fn abstraction(&mut self, function: &Typed) -> Result<Abstraction> {
        let (patterns, body) = self.written(function);
        let outer = self.defaults.len();
        let parameters = patterns.iter().map(|it| self.parameter(it)).collect::<Result<_>>()?;
        Ok(Abstraction { parameters, body: self.body(body, outer)? })
    }

    /// The body of a function whose parameters were bound when there were `outer` defaults.
    pub(super) fn body(&mut self, body: &Typed, outer: usize) -> Result<Term> {
        let (defaults, term) = (self.defaults.split_off(outer), self.term(body)?);
        self.after(&defaults, term, body.span)
    }

    /// With a parameter for every arrow of its type, so that calls are first-order.
    pub fn saturated(&mut self, function: &Typed) -> Result<Abstraction> {
        Ok(self.staged(function)?.0)
    }

    /// Also gives its [stage](Self::stage).
    pub(super) fn staged(&mut self, function: &Typed) -> Result<(Abstraction, Option<usize>)> {
        let written = self.abstraction(function)?;
        let stage = self.stage(&written, function.span)?;
        Ok((self.saturate(written, function.span)?, stage))
    }

    pub fn saturate(&mut self, mut function: Abstraction, span: Span) -> Result<Abstraction> {
        loop {
            let (theory, body) = (self.theory(), function.body);
            let &Shape::Arrow([domain, _]) = theory.shape(theory.type_of(body)) else {
                return Ok(function);
            };
            let awaited = match theory.op(body) {
                Op::Call(callee) => theory.function(callee).parameters.get(theory.args(body).len()),
                _ => None,
            };
            let name = awaited.map_or("x", |&awaited| variable_name(theory, awaited)).to_owned();
            let parameter = self.variable(&name, domain, span)?;
            function.parameters.push(parameter);
            function.body = self.apply(body, &[parameter], span)?;
        }
    }

    /// Variables for the first `count` parameters of a function type.
    pub(super) fn fresh_parameters(
        &mut self,
        mut ty: kernel::Type,
        count: usize,
        span: Span,
    ) -> Result<Vec<Term>> {
        let parameters = |lower: &mut Self| {
            let names = ["x", "y", "z"].into_iter().cycle().take(count);
            let parameter = |name| {
                let &Shape::Arrow([domain, range]) = lower.theory().shape(ty) else {
                    return Err(kernel::Error::IllTyped).at(span);
                };
                ty = range;
                lower.variable(name, domain, span)
            };
            names.map(parameter).collect()
        };
        Ok(self.in_frame(parameters)?.0)
    }

    /// The function for a closed lambda. Lambdas that differ only in names and types share one.
    pub(super) fn lift(&mut self, lambda: Abstraction, span: Span) -> Result<Function> {
        let theory = self.host.theory();
        let lambda = generalize(theory, self.symbols, &lambda).unwrap_or(lambda);
        let lambda = lambda.renumbered(theory).at(span)?;
        let key = lambda.key(theory).at(span)?;
        if let Some(&known) = self.symbols.lambdas.get(&key) {
            return Ok(known);
        }
        let function = lambda.define(theory, names::LAMBDA).at(span)?;
        self.symbols.lambdas.insert(key, function);
        Ok(function)
    }
}

impl Abstraction {
    /// With its type variables in the standard form of [`renumbering`].
    pub fn renumbered(mut self, theory: &mut Theory) -> kernel::Result<Abstraction> {
        self.parameters.push(self.body);
        let types = renumbering(theory, &self.parameters, &[self.body])?;
        let mut parameters = theory
            .substitute_all(&self.parameters, &Substitution { types, ..Default::default() })?;
        let body = parameters.pop().unwrap_or(self.body);
        Ok(Abstraction { parameters, body })
    }

    fn key(&self, theory: &mut Theory) -> kernel::Result<Vec<Term>> {
        let mut renaming = Substitution::default();
        for (position, &parameter) in self.parameters.iter().enumerate() {
            let standard = theory.variable(&position.to_string(), theory.type_of(parameter))?;
            renaming.terms.insert(parameter, standard);
        }
        theory.substitute_all(&[&[self.body], &self.parameters[..]].concat(), &renaming)
    }

    /// Defines it as a function without recursion.
    pub fn define(&self, theory: &mut Theory, name: &str) -> kernel::Result<Function> {
        let function =
            theory.declare_function(name, &self.parameters, theory.type_of(self.body))?;
        let definition = Definition { function, body: self.body, measure: Vec::new() };
        theory.define_functions(vec![definition], Termination::NoRecursion)?;
        Ok(function)
    }
}

/// Numbers the type variables in the types of `signature` from 0, in order. Any other in `bodies`,
/// like that of `[]` in `List.length []`, becomes `int`: a definition must determine its types.
pub fn renumbering(
    theory: &mut Theory,
    signature: &[Term],
    bodies: &[Term],
) -> kernel::Result<TypeBindings> {
    let mut bindings = TypeBindings::new();
    let mut pending: Vec<_> = signature.iter().rev().map(|&term| theory.type_of(term)).collect();
    while let Some(ty) = pending.pop() {
        match *theory.shape(ty) {
            Shape::Variable(variable) if !bindings.contains_key(&variable) => {
                let standard = theory.make_type(Shape::Variable(bindings.len() as u32))?;
                bindings.insert(variable, standard);
            }
            ref shape if theory.is_generic(ty) => pending.extend(shape.arguments().iter().rev()),
            _ => {}
        }
    }
    let mut all = TypeBindings::new();
    for term in theory.subterms(bodies) {
        theory.match_type(theory.type_of(term), theory.type_of(term), &mut all);
    }
    for variable in all.into_keys() {
        bindings.entry(variable).or_insert(kernel::Type::INT);
    }
    Ok(bindings)
}

pub(super) fn variable_name(theory: &Theory, variable: Term) -> &str {
    match theory.op(variable) {
        Op::Variable(name) => theory.name(name),
        _ => "x",
    }
}
