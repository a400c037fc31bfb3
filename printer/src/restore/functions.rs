//! Calls and lambdas.
//!
//! A lambda is a function of its own whose first parameters are the variables that it captures.
//! `fun x -> x > 0` and `let k = 0 in fun x -> x > k` are thus different functions, and a lemma
//! about one says nothing of the other. So whatever is captured keeps a name.

use super::{Restorer, Scope};
use crate::syntax::{Form, Id, Level};
use certes_base::{Inspect, names, quantifiers};
use certes_kernel::{Function, Op, Shape, Term, Type, TypeBindings};
use std::collections::BTreeMap;

impl Restorer<'_> {
    pub(super) fn application(&mut self, term: Term) -> Id {
        let (theory, ty) = (self.theory, self.theory.type_of(term));
        let (mut head, mut parts) = (term, Vec::new());
        while let (Op::Apply, &[function, argument]) = (theory.op(head), theory.args(head)) {
            parts.push(argument);
            head = function;
        }
        if let (Op::Select(record, 1), &[key]) = (theory.op(head), &parts[..])
            && theory.datatype(record.datatype).name == names::MAP
            && self.scope == Scope::default()
        {
            let arguments = self.terms(&[key, theory.args(head)[0]]);
            return self.applied("Map.get", arguments, ty);
        }
        parts.push(head);
        parts.reverse();
        let parts = self.terms(&parts);
        self.node(Form::Apply, parts, ty)
    }

    pub(super) fn call(&mut self, call: Term, function: Function) -> Id {
        let theory = self.theory;
        let (declaration, ty) = (theory.function(function), theory.type_of(call));
        // Patterns steer the prover, and say nothing.
        let (_, bare) = quantifiers::patterns(theory, call);
        if bare != call {
            return self.term(bare);
        }
        let mut arguments = self.terms(theory.args(call));
        if let Some((_, predicate)) = quantifiers::view(theory, call) {
            self.show_domain(arguments[0], theory.shape(theory.type_of(predicate)).arguments()[0]);
        }
        for (&argument, &parameter) in arguments.iter().zip(&declaration.parameters) {
            self.suggest(argument, self.variable_name(parameter));
        }
        let is_lambda = declaration.name == names::LAMBDA && !theory.is_recursive(function);
        let Some(body) = theory.definition(function).filter(|_| is_lambda).map(|it| it.body) else {
            if let (Some((symbol, level)), 2) = (self.spelling.infix(function), arguments.len()) {
                return self.infix(symbol, level, arguments, ty);
            }
            let name = self.spelling.function(function);
            self.syntax.globals.extend(name.split('.').next().map(String::from));
            return self.applied(name, arguments, ty);
        };
        if theory.callee(call).is_none() {
            return self.lambda(call, function, body, arguments);
        }
        // Only a local function is called with all its arguments: a lambda would be inlined.
        let key = (self.scope, function);
        let local = match self.local_functions.get(&key) {
            Some(&known) => known,
            None => self.lambda(call, function, body, Vec::new()),
        };
        self.local_functions.insert(key, local);
        self.syntax[local].must_be_named = true;
        self.suggest(local, "f");
        arguments.insert(0, local);
        self.node(Form::Apply, arguments, ty)
    }

    /// What a quantifier says depends on the type of its variable, which its body may not show.
    fn show_domain(&mut self, predicate: Id, domain: Type) {
        if let Form::Lambda(parameters) = &self.syntax[predicate].form {
            let variable = parameters[0];
            self.syntax[variable].domain = Some(self.type_text(domain, Level::Open));
        }
    }

    /// A type of the current scope, as the whole text knows it.
    fn type_text(&self, ty: Type, context: Level) -> String {
        let variable = |number| match &self.type_texts {
            Some(texts) => texts.get(&number).map_or("_".into(), String::clone),
            None => crate::phrases::variable(number),
        };
        self.spelling.ty(ty, context, &variable)
    }

    /// What a lambda's type variables are in a closure. A local function has many uses, and gets none.
    fn type_texts_in(&self, closure: Term, function: Function) -> BTreeMap<u32, String> {
        let (theory, mut instance) = (self.theory, TypeBindings::new());
        if theory.callee(closure).is_none() {
            let mut types: Vec<_> =
                theory.args(closure).iter().map(|&it| theory.type_of(it)).collect();
            let mut rest = theory.type_of(closure);
            while let &Shape::Arrow([domain, range]) = theory.shape(rest) {
                types.push(domain);
                rest = range;
            }
            for (&parameter, ty) in theory.function(function).parameters.iter().zip(types) {
                theory.match_type(theory.type_of(parameter), ty, &mut instance);
            }
        }
        instance.into_iter().map(|(number, ty)| (number, self.type_text(ty, Level::Atom))).collect()
    }

    fn lambda(&mut self, call: Term, function: Function, body: Term, mut given: Vec<Id>) -> Id {
        let theory = self.theory;
        let (all, own) = theory.function(function).parameters.split_at(given.len());
        let is_shown =
            |it: &Term| !self.variable_name(*it).starts_with(quantifiers::TYPE_PARAMETER);
        let captured: Vec<_>;
        (captured, given) = all.iter().copied().zip(given).filter(|(it, _)| is_shown(it)).unzip();
        let is_exact = self.syntax.shares;
        if is_exact {
            for position in 0..given.len() {
                let (earlier, name) = (&given[..position], self.variable_name(captured[position]));
                given[position] = self.capturable(given[position], earlier, name);
            }
        }
        self.scopes += 1;
        let outer_scope = std::mem::replace(&mut self.scope, Scope(self.scopes));
        let outer_captured = std::mem::replace(&mut self.captured, captured.clone());
        let outer_types = self.type_texts.replace(self.type_texts_in(call, function));
        let (parameters, body) = self.under_binder(|this| {
            for (&parameter, &outer) in captured.iter().zip(&given) {
                let ty = theory.type_of(parameter);
                let id = if is_exact { this.bound(Form::Captured(outer), None, ty) } else { outer };
                this.remember(parameter, id);
            }
            let mut parameters = Vec::new();
            for &parameter in own {
                let name = Some(this.variable_name(parameter));
                let id = this.bound(Form::Bound, name, theory.type_of(parameter));
                this.remember(parameter, id);
                parameters.push(id);
            }
            (parameters, this.term(body))
        });
        (self.scope, self.captured, self.type_texts) = (outer_scope, outer_captured, outer_types);
        if !is_exact {
            given.clear();
        }
        given.push(body);
        self.node(Form::Lambda(parameters), given, theory.type_of(call))
    }

    /// The node itself, or a second name for it if it is a literal or is captured twice.
    fn capturable(&mut self, mut id: Id, earlier: &[Id], name: &str) -> Id {
        if matches!(self.syntax[id].form, Form::Text(..)) || earlier.contains(&id) {
            id = self.node(Form::Alias, vec![id], self.syntax[id].ty);
            self.suggest(id, name);
        }
        self.syntax[id].must_be_named |= !self.syntax[id].is_name();
        id
    }
}
