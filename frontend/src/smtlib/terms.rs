//! Terms: their sorts, binders and `match`.

use super::quantifiers::acting;
use super::scope::Symbol;
use super::syntax::{Expression, Form};
use super::{Reader, survey};
use crate::iml::error::{At, Error, Result};
use certes_base::quantifiers::Quantifier;
use certes_base::{Build, Inspect, escape};
use certes_kernel::{Constructor, Op, Term, Type, TypeBindings};
use std::collections::BTreeSet;

/// What surrounds a term.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The sort that it should have, if that is known. It settles sorts left implicit.
    pub expected: Option<Type>,
    /// Whether it is asserted or denied. Under `=`, a function or a `let` name it is neither.
    pub asserted: Option<bool>,
}

impl Context {
    pub fn of(expected: Type) -> Self {
        Self { expected: Some(expected), asserted: None }
    }

    pub fn formula(asserted: Option<bool>) -> Self {
        Self { expected: Some(Type::BOOL), asserted }
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn term(&mut self, term: &Expression<'a>, context: Context) -> Result<Term> {
        let exhausted =
            || term.error("too many sorts are left implicit").help("give some with `as`");
        self.command.steps = self.command.steps.checked_sub(1).ok_or_else(exhausted)?;
        // SMT-LIB 2.6 does not reserve `lambda`, so a script may have declared it.
        let is_declared =
            |word| self.symbols.get(word).is_some() || self.locals.get(word).is_some();
        let construct =
            term.construct().filter(|&(word, _)| word != "lambda" || !is_declared(word));
        match (&term.form, construct) {
            (Form::Number(digits), _) => self.number(term, digits, context.expected),
            (Form::String, _) => Err(term.unsupported("strings")),
            (Form::BitVector, _) => self.bit_vector(term),
            (Form::Keyword(_), _) => Err(term.expected("a term")),
            (_, Some(("let", [bindings, body]))) => self.let_in(bindings, body, context),
            (_, Some(("match", [subject, rest @ ..]))) if !rest.is_empty() => {
                self.match_cases(subject, rest, context)
            }
            (_, Some(("lambda", [_, _]))) => self.lambda(term),
            (_, Some(("forall", [variables, body]))) => {
                self.quantifier(term, Quantifier::Forall, variables, body, context)
            }
            (_, Some(("exists", [variables, body]))) => {
                self.quantifier(term, Quantifier::Exists, variables, body, context)
            }
            (_, Some(("!", [_, first, ..]))) if !matches!(first.form, Form::Keyword(_)) => {
                Err(first
                    .expected("an attribute, such as `:named`")
                    .help("a function named `!` is written `|!|`"))
            }
            (_, Some(("!", [body, ..]))) => self.annotated(term, body, context),
            (_, Some((word @ ("let" | "match" | "lambda" | "forall" | "exists"), _))) => {
                Err(term.error(format!("`{word}` takes two parts")).help("check the parentheses"))
            }
            (Form::Symbol(_), _) | (_, Some(("as" | "_", _))) => {
                self.application(term, term, &[], context)
            }
            (Form::List(items), _) => {
                let (head, arguments) =
                    items.split_first().ok_or_else(|| term.expected("a term"))?;
                self.application(term, head, arguments, context)
            }
        }
    }

    /// A term of the sort that the context expects.
    pub(super) fn checked(&mut self, term: &Expression<'a>, context: Context) -> Result<Term> {
        let value = self.term(term, context)?;
        context.expected.map_or(Ok(value), |expected| self.coerce(term, value, expected))
    }

    pub(super) fn coerce(&mut self, at: &Expression, term: Term, expected: Type) -> Result<Term> {
        match self.theory().type_of(term) {
            found if found == expected => Ok(term),
            Type::INT if expected == Type::REAL => Ok(self.promote(term)),
            found => {
                let mut bindings = TypeBindings::new();
                if self.has_ordered_sorts
                    && self.theory().match_type(found, expected, &mut bindings)
                {
                    for (index, _) in bindings.into_iter().filter(|&(_, ty)| ty == Type::INT) {
                        let parameter = self.type_variable(index).at(at.span)?;
                        self.order_sort_parameter(parameter);
                    }
                }
                Err(self.mismatch(at, expected, found))
            }
        }
    }

    pub(super) fn mismatch(&mut self, at: &Expression, expected: Type, found: Type) -> Error {
        let (expected, found) = (self.show_sort(expected), self.show_sort(found));
        at.error(format!("this has sort {found}, where {expected} is expected"))
    }

    /// None if the term's sort cannot be told without more context.
    pub(super) fn attempt(
        &mut self,
        term: &Expression<'a>,
        context: Context,
    ) -> Result<Option<Term>> {
        let mark = self.locals.mark();
        match self.term(term, context) {
            Err(_) if std::mem::take(&mut self.command.ambiguous) => {
                self.locals.restore(mark);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    fn let_in(
        &mut self,
        bindings: &Expression<'a>,
        body: &Expression<'a>,
        context: Context,
    ) -> Result<Term> {
        let mut values = Vec::new();
        for binding in bindings.list()? {
            let (name, value) = binding.pair("a name and a term")?;
            values.push((name, self.term(value, Context::default())?));
        }
        let mark = self.locals.mark();
        values.iter().for_each(|&(name, value)| self.locals.bind(name, value));
        let body = self.term(body, context)?;
        self.locals.restore(mark);
        self.after_evaluating(&values.iter().map(|value| value.1).collect::<Vec<_>>(), body)
    }

    fn annotated(
        &mut self,
        at: &Expression<'a>,
        body: &Expression<'a>,
        context: Context,
    ) -> Result<Term> {
        let before = self.command.prefix.variables.len();
        let term = self.term(body, context)?;
        for (name, label) in survey::labels(at) {
            // The name stands for the term with the quantifiers that moved out of it.
            let moved = self.command.prefix.variables[before..].to_vec();
            let named = match self.command.prefix.kind.zip(context.asserted) {
                Some((kind, asserted)) => self.quantify(acting(kind, asserted), &moved, term),
                None => Ok(term),
            };
            let named = named.at(at.span)?;
            if self.command.bound_names.is_empty() {
                if !matches!(self.symbols.get(name), Some(&Symbol::Term(same)) if same == named) {
                    self.bind_symbol(label, Symbol::Term(named))?;
                }
            } else if self.symbols.get(name).is_none() && self.can_be_named(named) {
                self.symbols.bind(name, Symbol::Term(named));
            }
        }
        Ok(term)
    }

    /// Whether a term means the same outside the binders of this command.
    fn can_be_named(&mut self, term: Term) -> bool {
        let theory = self.driver.theory();
        let is_declared = |&variable: &Term| match theory.op(variable) {
            Op::Variable(name) => self.variable_names.contains(theory.name(name)),
            _ => false,
        };
        self.sort_parameters.mark() == 0 && theory.variables(&[term]).iter().all(is_declared)
    }

    /// Puts sorted variables in scope, under names that no other variable of the command has. Of two
    /// with one name, the later hides the earlier.
    pub(super) fn bind_variables(&mut self, variables: &Expression<'a>) -> Result<Vec<Term>> {
        let mut bound = Vec::new();
        for variable in variables.list()? {
            let (name, sort) = variable.pair("a variable and its sort")?;
            let ty = self.sort(sort)?;
            let term = self.fresh_variable(name, ty);
            self.locals.bind(name, term);
            bound.push(term);
        }
        Ok(bound)
    }

    pub(super) fn fresh_variable(&mut self, name: &str, ty: Type) -> Term {
        let bound = &mut self.command.bound_names;
        let (mut fresh, mut uses) = (name.to_owned(), bound.get(name).copied().unwrap_or(0));
        while bound.contains_key(&fresh) || self.variable_names.contains(&fresh) {
            uses += 1;
            fresh = format!("{name}_{uses}");
        }
        bound.insert(fresh.clone(), 0);
        bound.insert(name.to_owned(), uses);
        self.var(&fresh, ty)
    }

    fn match_cases(
        &mut self,
        subject: &Expression<'a>,
        rest: &[Expression<'a>],
        mut context: Context,
    ) -> Result<Term> {
        let (cases, mut listed) = (&rest[0], Vec::new());
        for case in survey::match_cases(rest) {
            match (case.items(), case.call()) {
                ([pattern, body], _) => listed.push((pattern, body, false)),
                (_, Some(("case", [pattern, body]))) => {
                    listed.push((pattern, body, pattern.as_symbol() == Some("default")));
                }
                _ => return Err(case.expected("a pattern and a term")),
            }
        }
        // TIP's `default` comes first, and takes what the other cases leave.
        listed.sort_by_key(|&(_, _, is_default)| is_default);
        let value = self.term(subject, Context::default())?;
        let ty = self.theory().type_of(value);
        let mut missing: BTreeSet<_> = self.theory().constructors(ty).into_iter().collect();
        if missing.is_empty() {
            return Err(subject.expected("a value of a datatype"));
        }
        let mut branches = Vec::new();
        for (pattern, body, _) in listed {
            let mark = self.locals.mark();
            let constructor = self.bind_pattern(pattern, value)?;
            let result = self.checked(body, context)?;
            self.locals.restore(mark);
            context.expected = Some(self.theory().type_of(result));
            let reachable = match constructor {
                Some(constructor) => missing.remove(&constructor),
                None => !std::mem::take(&mut missing).is_empty(),
            };
            if reachable {
                let test =
                    constructor.map_or(Term::TRUE, |constructor| self.test(constructor, value));
                branches.push((test, result));
            }
        }
        if let Some(&constructor) = missing.first() {
            let name = self.theory().variant(constructor).map(|variant| escape(&variant.name));
            let message = format!("this `match` has no case for `{}`", name.unwrap_or_default());
            return Err(cases.error(message).help("add that case, or a variable as the last one"));
        }
        let (_, last) = branches.pop().ok_or_else(|| cases.expected("a case"))?;
        if branches.is_empty() {
            return self.after_evaluating(&[value], last);
        }
        Ok(branches.into_iter().rev().fold(last, |rest, (test, then)| self.ite(test, then, rest)))
    }

    /// Binds a pattern's variables to the parts of a value, and gives the constructor it asks for.
    fn bind_pattern(
        &mut self,
        pattern: &Expression<'a>,
        value: Term,
    ) -> Result<Option<Constructor>> {
        let (head, variables) = pattern.items().split_first().unwrap_or((pattern, &[]));
        let (name, ty) = (head.symbol()?, self.theory().type_of(value));
        let meanings = self.meanings(name);
        let fields = meanings.iter().filter_map(|it| it.constructor()).find_map(|constructor| {
            Some((constructor, self.theory().field_types(constructor, ty).ok()?.len()))
        });
        match fields {
            Some((constructor, count)) if count == variables.len() => {
                for (variable, field) in variables.iter().zip(0..) {
                    let part = self.select(constructor, field, value);
                    self.locals.bind(variable.symbol()?, part);
                }
                Ok(Some(constructor))
            }
            None if pattern.as_symbol().is_some() => {
                if name != "_" || pattern.is_quoted() {
                    self.locals.bind(name, value);
                }
                Ok(None)
            }
            _ => {
                let sort = self.show_sort(ty);
                Err(pattern
                    .expected(&format!("a constructor of {sort} with a variable for each field")))
            }
        }
    }
}
