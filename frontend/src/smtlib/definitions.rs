//! Defined functions. The problem's variables that a body mentions become its first parameters.

use super::assertions::Assertion;
use super::functions::without_par;
use super::scope::{Head, Operator, Symbol};
use super::syntax::Expression;
use super::terms::Context;
use super::{Reader, redeclared};
use crate::iml::components::components;
use crate::iml::error::{At, Error, Result};
use certes_base::quantifiers::hidden_types;
use certes_base::{Build, Hints, Inspect, MeasureHint, Recursion, RecursiveFunction, escape, show};
use certes_kernel::{Declaration, Function, Op, Shape, Term, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// Sort parameters written around a header, and the header: a name, then a signature.
type Header<'a, 'e> = (&'e [Expression<'a>], &'e [Expression<'a>]);

struct Signature<'a, 'e> {
    name: &'e Expression<'a>,
    generic: Vec<u32>,
    parameters: Vec<Term>,
    result: Type,
}

impl<'a> Reader<'a, '_> {
    /// Reads a header, and leaves its parameters alone in scope.
    fn signature<'e>(
        &mut self,
        at: &Expression,
        header: Header<'a, 'e>,
    ) -> Result<Signature<'a, 'e>> {
        let malformed = || at.expected("a name, its parameters, a result sort and a body");
        let (name, rest) = header.1.split_first().ok_or_else(malformed)?;
        let (own, [parameters, result]) = without_par(rest) else { return Err(malformed()) };
        self.locals.restore(0);
        self.command.bound_names.clear();
        let generic = self.bind_sort_parameters(if own.is_empty() { header.0 } else { own })?;
        let mut names = FxHashSet::default();
        let mut written = parameters.items().iter().filter_map(|it| it.items().first());
        if let Some(repeated) = written.find(|name| !names.insert(name.as_symbol())) {
            return Err(redeclared(repeated));
        }
        let (parameters, result) = (self.bind_variables(parameters)?, self.sort(result)?);
        Ok(Signature { name, generic, parameters, result })
    }

    fn bind_function(
        &mut self,
        signature: &Signature<'a, '_>,
        function: Function,
        captured: &[Term],
    ) -> Result<()> {
        let types = signature.parameters.iter().map(|&variable| self.theory().type_of(variable));
        let operator = Operator {
            parameters: types.collect(),
            head: Head::Op(Op::Call(function), captured.to_vec()),
            generic: signature.generic.clone(),
            result: signature.result,
        };
        self.bind_operator(signature.name, operator)
    }

    /// A constant is a name for its term, as with `let`.
    pub(super) fn define_constant(
        &mut self,
        name: &Expression<'a>,
        sort: &Expression<'a>,
        body: &Expression<'a>,
    ) -> Result<()> {
        let ty = self.sort(sort)?;
        let term = self.checked(body, Context::of(ty))?;
        self.bind_symbol(name, Symbol::Term(term))
    }

    pub(super) fn define_function(
        &mut self,
        at: &Expression<'a>,
        header: &[Expression<'a>],
        body: &Expression<'a>,
    ) -> Result<()> {
        if let [name, parameters, sort] = header
            && parameters.list()?.is_empty()
            && self.command_sorts.is_empty()
        {
            return self.define_constant(name, sort, body);
        }
        let signature = self.signature(at, (&[], header))?;
        let body = self.checked(body, Context::of(signature.result))?;
        let mut captured = self.theory().variables(&[body]);
        captured.retain(|variable| !signature.parameters.contains(variable));
        let mut parameters = captured.clone();
        for index in self.hidden_declared_sorts(&captured, &signature.parameters, body) {
            let witness = self.sort_witness(index).at(at.span)?;
            parameters.push(self.parameter_for(witness, index));
            captured.push(witness);
        }
        parameters.extend(&signature.parameters);
        let function = self.define(signature.name.symbol()?, &parameters, body).at(at.span)?;
        self.bind_function(&signature, function, &captured)
    }

    fn hidden_declared_sorts(&mut self, captured: &[Term], own: &[Term], body: Term) -> Vec<u32> {
        let mut hidden = hidden_types(self.theory(), &[captured, own].concat(), body);
        hidden.retain(|&index| (index as usize) < self.declared_sorts.len());
        hidden
    }

    /// The kernel wants a group declared after its lambdas and with all its parameters, which only
    /// the bodies show. So the bodies are read over stand-ins first.
    pub(super) fn define_recursive(
        &mut self,
        at: &Expression<'a>,
        headers: &[Header<'a, '_>],
        bodies: &[Expression<'a>],
    ) -> Result<()> {
        if headers.len() != bodies.len() {
            return Err(at.expected("one body for each function"));
        }
        let (mark, mut signatures) = (self.symbols.mark(), Vec::new());
        for &header in headers {
            let signature = self.signature(at, header)?;
            let Signature { name, parameters, result, .. } = &signature;
            let stand_in =
                self.theory().declare_function(name.symbol()?, parameters, *result).at(at.span)?;
            self.bind_function(&signature, stand_in, &[])?;
            self.command.provisional.push((stand_in, Term::TRUE));
            signatures.push(signature);
        }
        let mut captured = Vec::new();
        for (position, (&header, body)) in headers.iter().zip(bodies).enumerate() {
            let Signature { parameters, result, .. } = self.signature(at, header)?;
            let body = self.checked(body, Context::of(result))?;
            self.command.provisional[position].1 = body;
            let variables = self.theory().variables(&[body]).into_iter();
            captured.extend(variables.filter(|variable| !parameters.contains(variable)));
        }
        captured.sort_unstable();
        captured.dedup();
        for (position, signature) in signatures.iter().enumerate() {
            let body = self.command.provisional[position].1;
            for index in self.hidden_declared_sorts(&captured, &signature.parameters, body) {
                captured.push(self.sort_witness(index).at(at.span)?);
            }
        }
        self.symbols.restore(mark);
        let functions = self.define_provisional(&captured)?;
        let mut bound = signatures.iter().zip(functions);
        bound.try_for_each(|(signature, function)| {
            self.bind_function(signature, function, &captured)
        })
    }

    /// The positions of the stand-ins that a term calls, each with its call.
    pub(super) fn provisional_callees(&mut self, body: Term) -> Vec<(usize, Term)> {
        let (theory, provisional) = (self.driver.theory(), &self.command.provisional);
        let position = |term| match theory.op(term) {
            Op::Call(callee) => provisional.binary_search_by_key(&callee, |entry| entry.0).ok(),
            _ => None,
        };
        theory
            .subterms(&[body])
            .into_iter()
            .filter_map(|term| Some((position(term)?, term)))
            .collect()
    }

    /// Defines the function that each stand-in stands for, a strongly connected group at a time.
    fn define_provisional(&mut self, captured: &[Term]) -> Result<Vec<Function>> {
        let (span, provisional) = (self.command.span, self.command.provisional.clone());
        let calls: Vec<_> =
            provisional.iter().map(|&(_, body)| self.provisional_callees(body)).collect();
        let edges: Vec<Vec<_>> =
            calls.iter().map(|calls| calls.iter().map(|call| call.0).collect()).collect();
        self.command.provisional.clear();
        // A lambda may have captured the same variables already, so these take other names.
        let rename = |(position, &variable): (usize, &Term)| {
            let ty = self.theory().type_of(variable);
            (variable, self.var(&format!("|{position}"), ty))
        };
        let outer: Vec<_> = captured.iter().enumerate().map(rename).collect();
        let leading: Vec<_> = outer.iter().map(|&(_, renamed)| renamed).collect();
        let mut actual = FxHashMap::default();
        for component in components(&edges) {
            let inner = component.iter().flat_map(|&member| &calls[member]);
            let inner: Vec<_> =
                inner.filter(|call| component.binary_search(&call.0).is_ok()).collect();
            inner.iter().try_for_each(|call| self.check_monomorphic(call.1))?;
            let first = provisional[component[0]].0;
            let actual_values =
                if inner.is_empty() { Vec::new() } else { self.constants_for(first, captured)? };
            let mut functions = Vec::new();
            for &member in &component {
                let (stand_in, body) = provisional[member];
                let Declaration { name, parameters, result } =
                    self.theory().function(stand_in).clone();
                let parameters = [&leading[..], &parameters].concat();
                let function = if inner.is_empty() {
                    let body = self.redirect(body, &actual, &outer);
                    self.define(&name, &parameters, body)
                } else {
                    self.theory().declare_function(&name, &parameters, result)
                };
                actual.insert(stand_in, function.at(span)?);
                functions.push(RecursiveFunction {
                    function: actual[&stand_in],
                    body,
                    measure: MeasureHint::Infer,
                });
            }
            if !inner.is_empty() {
                for function in &mut functions {
                    function.body = self.redirect(function.body, &actual, &outer);
                }
                let stand_ins: Vec<_> =
                    component.iter().map(|&member| provisional[member].0).collect();
                self.admit_or_assume(functions, &stand_ins, &outer, &actual_values)?;
            }
        }
        Ok(provisional.iter().map(|(stand_in, _)| actual[stand_in]).collect())
    }

    /// An opaque constant for each of the problem's variables. It is named after the recursion too,
    /// since an audit refuses two opaque symbols that look alike.
    fn constants_for(&mut self, recursion: Function, variables: &[Term]) -> Result<Vec<Term>> {
        let (span, theory) = (self.command.span, self.driver.theory());
        let constant = |&variable: &Term| {
            let owner = &theory.function(recursion).name;
            let (name, ty) = (
                format!("value of {} in {owner}", show(theory, variable)),
                theory.type_of(variable),
            );
            let constant = theory.declare_function(&name, &[], ty)?;
            theory.term(Op::Call(constant), &[], ty)
        };
        variables.iter().map(constant).collect::<certes_kernel::Result<_>>().at(span)
    }

    /// Equations that may have no solution are assumed. The script asserts them only at the values
    /// that its variables have, and at other values they could be false: `f x = c + f x` says that
    /// `c` is 0. So they are assumed at `values`, to which the `outer` variables are then equal.
    fn admit_or_assume(
        &mut self,
        mut functions: Vec<RecursiveFunction>,
        stand_ins: &[Function],
        outer: &[(Term, Term)],
        values: &[Term],
    ) -> Result<()> {
        let span = self.command.span;
        let hints = Hints { assume_on_failure: outer.is_empty(), ..Hints::default() };
        let recursion = Recursion { functions: functions.clone(), hints: hints.clone() };
        match self.host().admit(recursion) {
            Err(_) if !outer.is_empty() => {}
            outcome => return outcome.map_err(|why| Error::new(span, why)),
        }
        let mut tests = Vec::new();
        for (&(variable, parameter), &value) in outer.iter().zip(values) {
            let is_actual = self.equal(variable, value);
            self.assertions.push(Assertion::Hypothesis(is_actual));
            tests.push(self.equal(parameter, value));
        }
        let is_actual = self.and(&tests);
        for (function, &stand_in) in functions.iter_mut().zip(stand_ins) {
            let anything = self.generic_call(stand_in);
            function.body = self.ite(is_actual, function.body, anything);
        }
        self.host().assume(Recursion { functions, hints }).map_err(|why| Error::new(span, why))
    }

    fn check_monomorphic(&mut self, call: Term) -> Result<()> {
        let span = self.command.span;
        let theory = self.theory();
        let Some(instance) = theory.call_instance(call).transpose().at(span)? else {
            return Ok(());
        };
        let same = |(&variable, &ty): (&u32, &Type)| *theory.shape(ty) == Shape::Variable(variable);
        match theory.callee(call) {
            Some(callee) if !instance.types.iter().all(same) => {
                let name = escape(&theory.function(callee).name);
                let message = format!(
                    "polymorphic recursion is not supported: `{name}` recurs at other sorts"
                );
                Err(Error::new(span, message).help("define one copy for each sort that is needed"))
            }
            _ => Ok(()),
        }
    }

    /// A body with the actual functions for their stand-ins, and parameters for outer variables.
    fn redirect(
        &mut self,
        body: Term,
        actual: &FxHashMap<Function, Function>,
        outer: &[(Term, Term)],
    ) -> Term {
        let mut done: FxHashMap<Term, Term> = outer.iter().copied().collect();
        for term in self.theory().subterms(&[body]) {
            let node = self.theory().node(term).clone();
            let arguments = node.args.iter().map(|argument| done[argument]);
            let result = match node.op {
                Op::Call(callee) if actual.contains_key(&callee) => {
                    let arguments: Vec<_> =
                        outer.iter().map(|pair| pair.1).chain(arguments).collect();
                    self.build(Op::Call(actual[&callee]), &arguments, node.ty)
                }
                _ => self.rebuild(term, &arguments.collect::<Vec<_>>()),
            };
            done.entry(term).or_insert(result);
        }
        done[&body]
    }
}
