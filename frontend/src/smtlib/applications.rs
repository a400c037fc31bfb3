//! Applications of the script's own symbols, at the sorts that their context shows.

use super::scope::{Head, Operator, Symbol};
use super::sorts::collect_type_variables;
use super::syntax::{Expression, is_number};
use super::terms::Context;
use super::{Reader, depends_on_refused};
use crate::iml::error::{At, Result};
use certes_base::{Build, escape};
use certes_kernel::{Op, Shape, Term, Type, TypeBindings};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::rc::Rc;

impl<'a> Reader<'a, '_> {
    pub(super) fn application(
        &mut self,
        at: &Expression<'a>,
        head: &Expression<'a>,
        arguments: &[Expression<'a>],
        context: Context,
    ) -> Result<Term> {
        let (name, indices) = match head.construct() {
            Some(("as", [inner, sort])) => {
                let ty = self.sort(sort)?;
                let term = self.application(at, inner, arguments, Context::of(ty))?;
                return self.coerce(at, term, ty);
            }
            Some(("_", [name, indices @ ..])) => (name.symbol()?, indices),
            _ if head.items().is_empty() => (head.symbol()?, &[][..]),
            _ => {
                let function = self.term(head, Context::default())?;
                return self.apply_all(function, arguments);
            }
        };
        let local = self.locals.get(name).map(|&term| Symbol::Term(term));
        match (local.or_else(|| self.symbols.get(name).cloned()), name, indices) {
            (_, "is", [constructor]) if !self.is_generic(name) => {
                let (name, _) =
                    constructor.call().unwrap_or((constructor.as_symbol().unwrap_or(""), &[]));
                self.tester(at, name, arguments)
            }
            (Some(Symbol::Term(term)), _, []) => {
                self.or_built_in(at, name, arguments, context, |it| it.apply_all(term, arguments))
            }
            (Some(Symbol::Operator(operator)), ..) => {
                self.or_built_in(at, name, arguments, context, |it| {
                    it.instantiate(at, &operator, indices, arguments, context.expected)
                })
            }
            (Some(Symbol::Overloaded(meanings)), ..) => {
                self.or_built_in(at, name, arguments, context, |it| {
                    it.overloaded(at, name, &meanings, indices, arguments, context.expected)
                })
            }
            (Some(Symbol::Refused), ..) => Err(depends_on_refused(head, name)),
            _ => match name.split_at_checked(1).filter(|_| arguments.is_empty()) {
                Some(("-", digits)) if is_number(digits) => {
                    let magnitude = self.number(at, digits, context.expected)?;
                    Ok(self.negate(magnitude))
                }
                _ if name.starts_with("is-") => self.tester(at, &name[3..], arguments),
                _ => self.built_in(at, name, indices, arguments, context),
            },
        }
    }

    /// A script's own `select` or `abs` leaves the theory's in use for arguments that it cannot take.
    fn or_built_in(
        &mut self,
        at: &Expression<'a>,
        name: &str,
        arguments: &[Expression<'a>],
        context: Context,
        own: impl FnOnce(&mut Self) -> Result<Term>,
    ) -> Result<Term> {
        let (mark, ordered) = (self.locals.mark(), self.ordered_mark());
        match own(self) {
            Err(error) if !self.command.ambiguous => {
                self.locals.restore(mark);
                let context = Context { asserted: None, ..context };
                let term = self.built_in(at, name, &[], arguments, context).map_err(|_| error)?;
                self.restore_ordered(ordered);
                Ok(term)
            }
            outcome => outcome,
        }
    }

    fn is_generic(&self, name: &str) -> bool {
        matches!(self.symbols.get(name), Some(Symbol::Operator(known)) if !known.generic.is_empty())
    }

    fn tester(
        &mut self,
        at: &Expression<'a>,
        name: &str,
        arguments: &[Expression<'a>],
    ) -> Result<Term> {
        let tester = |builder: &Rc<Operator>| {
            Some(Rc::new(Operator {
                head: Head::Op(Op::Test(builder.constructor()?), Vec::new()),
                generic: builder.generic.clone(),
                parameters: vec![builder.result],
                result: Type::BOOL,
            }))
        };
        let meanings = self.meanings(name);
        match &meanings.iter().filter_map(tester).collect::<Vec<_>>()[..] {
            [] if meanings.is_empty() => {
                Err(at.error(format!("unknown constructor `{}`", escape(name))))
            }
            [] => Err(at.expected("a constructor")),
            [only] => self.instantiate(at, only, &[], arguments, None),
            testers => self.overloaded(at, name, testers, &[], arguments, None),
        }
    }

    pub(super) fn apply_all(
        &mut self,
        function: Term,
        arguments: &[Expression<'a>],
    ) -> Result<Term> {
        arguments.iter().try_fold(function, |function, argument| {
            let domain = self.function_parts(argument, function)?[0];
            let argument = self.checked(argument, Context::of(domain))?;
            Ok(self.apply(function, argument))
        })
    }

    /// The domain and range of what is about to be given `argument`.
    pub(super) fn function_parts(
        &mut self,
        argument: &Expression,
        function: Term,
    ) -> Result<[Type; 2]> {
        let ty = self.theory().type_of(function);
        if let Shape::Arrow(parts) = self.theory().shape(ty) {
            return Ok(*parts);
        }
        Err(argument.error(format!("a term of sort {} takes no argument", self.show_sort(ty))))
    }

    /// Applies an operator, at the sorts that its indices, its arguments and its context show.
    fn instantiate(
        &mut self,
        at: &Expression<'a>,
        operator: &Operator,
        indices: &[Expression<'a>],
        arguments: &[Expression<'a>],
        expected: Option<Type>,
    ) -> Result<Term> {
        self.instantiate_on(at, operator, indices, arguments, vec![None; arguments.len()], expected)
    }

    /// As [`Self::instantiate`], where `values` holds those arguments that have been read.
    pub(super) fn instantiate_on(
        &mut self,
        at: &Expression<'a>,
        operator: &Operator,
        indices: &[Expression<'a>],
        arguments: &[Expression<'a>],
        mut values: Vec<Option<Term>>,
        expected: Option<Type>,
    ) -> Result<Term> {
        let Operator { head, generic, parameters, result } = operator;
        if let Some(function) = self.as_value(operator, arguments.len(), expected).at(at.span)? {
            return self.apply_all(function, arguments);
        } else if arguments.len() != parameters.len() {
            let (wanted, given) = (parameters.len(), arguments.len());
            return Err(at.error(format!("this takes {wanted} arguments, and is given {given}")));
        } else if !indices.is_empty() && indices.len() != generic.len() {
            return Err(at.error(format!("this takes {} sorts as indices", generic.len())));
        }
        let mut bindings = self.fixed_sorts(operator).at(at.span)?;
        bindings.extend(generic.iter().copied().zip(self.sort_list(indices)?));
        if let Some(expected) = expected.filter(|&ty| !generic.is_empty() && ty != Type::REAL) {
            self.bind_sorts(*result, expected, &mut bindings);
        }
        for ((value, argument), &pattern) in values.iter_mut().zip(arguments).zip(parameters) {
            if let Some(term) = value {
                let found = self.theory().type_of(*term);
                self.bind_sorts(pattern, found, &mut bindings);
                let ty = self.settled(pattern, generic, &bindings).at(at.span)?;
                *term = self.coerce(argument, *term, ty.unwrap_or(pattern))?;
            }
        }
        for last_round in [false, true] {
            for ((value, argument), &pattern) in values.iter_mut().zip(arguments).zip(parameters) {
                if value.is_none() {
                    *value =
                        self.argument(argument, pattern, generic, &mut bindings, last_round)?;
                }
            }
        }
        let values: Vec<_> = values.into_iter().flatten().collect();
        if let Some(expected) = expected.filter(|_| !generic.is_empty()) {
            self.bind_sorts(*result, expected, &mut bindings);
        }
        let Some(ty) = self.settled(*result, generic, &bindings).at(at.span)? else {
            self.command.ambiguous = true;
            return Err(at.error("the sort of this is not clear").help("write `(as NAME SORT)`"));
        };
        match head {
            Head::Op(op, captured) => {
                self.theory().term(*op, &[captured, &values[..]].concat(), ty).at(at.span)
            }
            Head::Variable(function) => {
                Ok(values.into_iter().fold(*function, |f, x| self.apply(f, x)))
            }
        }
    }

    /// A function by itself, if it is used with `given` arguments as higher-order scripts do: bare,
    /// in part where a function is expected, or with the arguments of its result too.
    fn as_value(
        &mut self,
        operator: &Operator,
        given: usize,
        expected: Option<Type>,
    ) -> certes_kernel::Result<Option<Term>> {
        let Operator { head, generic, parameters, result } = operator;
        let theory = &*self.theory();
        let is_function = |ty| matches!(theory.shape(ty), Shape::Arrow(_));
        let is_meant = match given.cmp(&parameters.len()) {
            Ordering::Less => expected.map_or(given == 0, is_function),
            Ordering::Equal => false,
            Ordering::Greater => is_function(*result),
        };
        match head {
            _ if !is_meant || !generic.is_empty() => Ok(None),
            Head::Variable(function) => Ok(Some(*function)),
            Head::Op(op, captured) => {
                let variable = |(at, &ty): (usize, &Type)| self.var(&format!("x|{at}"), ty);
                let variables: Vec<_> = parameters.iter().enumerate().map(variable).collect();
                let call =
                    self.theory().term(*op, &[captured, &variables[..]].concat(), *result)?;
                if variables.is_empty() {
                    Ok(Some(call))
                } else {
                    self.lift(&variables, call).map(Some)
                }
            }
        }
    }

    /// Binds the declared sorts in a polymorphic signature to themselves.
    pub(super) fn fixed_sorts(
        &mut self,
        operator: &Operator,
    ) -> certes_kernel::Result<TypeBindings> {
        let mut fixed = BTreeSet::new();
        if !operator.generic.is_empty() {
            for &ty in operator.parameters.iter().chain([&operator.result]) {
                collect_type_variables(self.theory(), ty, &mut fixed);
            }
        }
        fixed.retain(|variable| !operator.generic.contains(variable));
        fixed.into_iter().map(|variable| Ok((variable, self.type_variable(variable)?))).collect()
    }

    pub(super) fn bind_sorts(
        &mut self,
        pattern: Type,
        ty: Type,
        bindings: &mut TypeBindings,
    ) -> bool {
        let mut extended = bindings.clone();
        let matches = self.theory().match_type(pattern, ty, &mut extended);
        if matches {
            *bindings = extended;
        }
        matches
    }

    /// The instance of a type, once all its generic variables are bound.
    fn settled(
        &mut self,
        ty: Type,
        generic: &[u32],
        bindings: &TypeBindings,
    ) -> certes_kernel::Result<Option<Type>> {
        if generic.is_empty() {
            return Ok(Some(ty));
        }
        let mut variables = BTreeSet::new();
        collect_type_variables(self.theory(), ty, &mut variables);
        let is_settled = variables.iter().all(|variable| bindings.contains_key(variable));
        is_settled.then(|| self.theory().substitute_type(ty, bindings)).transpose()
    }

    fn argument(
        &mut self,
        argument: &Expression<'a>,
        pattern: Type,
        generic: &[u32],
        bindings: &mut TypeBindings,
        last_round: bool,
    ) -> Result<Option<Term>> {
        if let Some(ty) = self.settled(pattern, generic, bindings).at(argument.span)? {
            return self.checked(argument, Context::of(ty)).map(Some);
        }
        let value = if last_round {
            Some(self.term(argument, Context::default())?)
        } else {
            self.attempt(argument, Context::default())?
        };
        match value.map(|value| self.theory().type_of(value)) {
            Some(found) if !self.bind_sorts(pattern, found, bindings) => {
                Err(self.mismatch(argument, pattern, found))
            }
            _ => Ok(value),
        }
    }
}
