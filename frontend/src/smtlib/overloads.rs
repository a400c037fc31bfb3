//! Names with several meanings. As in Z3 and cvc5, a name may be declared again at other sorts, and
//! a use takes the meaning that suits its arguments and then its context.

use super::scope::{Operator, Symbol};
use super::syntax::Expression;
use super::terms::Context;
use super::{Reader, redeclared};
use crate::iml::error::{At, Result};
use certes_base::{Build, escape};
use certes_kernel::{Term, Type};
use std::rc::Rc;

const CORE: [&str; 9] = ["true", "false", "not", "and", "or", "=>", "=", "ite", "distinct"];

/// How well a meaning suits a use, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// Once an integer is taken as a real.
    Converted,
    Unsuited,
}

impl<'a> Reader<'a, '_> {
    /// A script may declare its own `abs` or `select`, but not its own logic.
    pub(super) fn bind_symbol(&mut self, name: &Expression<'a>, symbol: Symbol) -> Result<()> {
        let text = name.symbol()?;
        let mut meanings = self.meanings(text);
        let new = self.operator_of(&symbol);
        let is_same = |old: &Rc<Operator>| {
            new.as_ref()
                .is_none_or(|it| (&it.parameters, it.result) == (&old.parameters, old.result))
        };
        if CORE.contains(&text) || meanings.iter().any(is_same) {
            return Err(redeclared(name));
        }
        let symbol = if meanings.is_empty() {
            symbol
        } else {
            meanings.extend(new);
            Symbol::Overloaded(meanings.into())
        };
        self.symbols.bind(text, symbol);
        Ok(())
    }

    /// All that the script has declared under a name.
    pub(super) fn meanings(&mut self, name: &str) -> Vec<Rc<Operator>> {
        match self.symbols.get(name).cloned() {
            Some(Symbol::Overloaded(meanings)) => meanings.to_vec(),
            symbol => symbol.and_then(|symbol| self.operator_of(&symbol)).into_iter().collect(),
        }
    }

    fn operator_of(&mut self, symbol: &Symbol) -> Option<Rc<Operator>> {
        match symbol {
            &Symbol::Term(term) => {
                Some(Rc::new(Operator::constant(term, self.theory().type_of(term))))
            }
            Symbol::Operator(operator) => Some(operator.clone()),
            Symbol::Overloaded(_) | Symbol::Refused => None,
        }
    }

    pub(super) fn overloaded(
        &mut self,
        at: &Expression<'a>,
        name: &str,
        meanings: &[Rc<Operator>],
        indices: &[Expression<'a>],
        arguments: &[Expression<'a>],
        expected: Option<Type>,
    ) -> Result<Term> {
        let mut candidates = meanings.to_vec();
        candidates.retain(|candidate| candidate.parameters.len() == arguments.len());
        let mut values = vec![None; arguments.len()];
        if candidates.len() > 1 {
            for (value, argument) in values.iter_mut().zip(arguments) {
                *value = self.attempt(argument, Context::default())?;
            }
            let mut ranked = Vec::new();
            for candidate in candidates {
                ranked.push((self.fit(&candidate, &values, expected).at(at.span)?, candidate));
            }
            let best = ranked.iter().map(|entry| entry.0).min().filter(|it| it.0 != Fit::Unsuited);
            ranked.retain(|entry| Some(entry.0) == best);
            candidates = ranked.into_iter().map(|entry| entry.1).collect();
        }
        match &candidates[..] {
            [only] => self.instantiate_on(at, only, indices, arguments, values, expected),
            [] => Err(at
                .error(format!("no declaration of `{}` takes these arguments", escape(name)))
                .help("check their number and their sorts")),
            _ => {
                self.command.ambiguous = true;
                let message = format!("several declarations of `{}` fit here", escape(name));
                Err(at.error(message).help("write `(as NAME SORT)`, with the sort of the result"))
            }
        }
    }

    /// How well the arguments that are known fit, and how well the result does.
    fn fit(
        &mut self,
        operator: &Operator,
        values: &[Option<Term>],
        expected: Option<Type>,
    ) -> certes_kernel::Result<(Fit, Fit)> {
        let mut bindings = self.fixed_sorts(operator)?;
        let mut compare = |reader: &mut Self, pattern: Type, ty: Type, converts: bool| {
            let is_generic = !operator.generic.is_empty();
            if pattern == ty || (is_generic && reader.bind_sorts(pattern, ty, &mut bindings)) {
                Fit::Exact
            } else if converts {
                Fit::Converted
            } else {
                Fit::Unsuited
            }
        };
        let mut worst = Fit::Exact;
        for (&pattern, value) in operator.parameters.iter().zip(values) {
            if let Some(ty) = value.map(|value| self.theory().type_of(value)) {
                let converts = (ty, pattern) == (Type::INT, Type::REAL);
                worst = worst.max(compare(self, pattern, ty, converts));
            }
        }
        let result = expected.map_or(Fit::Exact, |ty| {
            compare(self, operator.result, ty, (operator.result, ty) == (Type::INT, Type::REAL))
        });
        Ok((worst, result))
    }
}
