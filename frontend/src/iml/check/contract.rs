//! `[@@requires]` and `[@@ensures]`: their types.

use std::rc::Rc;

use super::Checker;
use super::typed::{Local, Pattern, Typed};
use crate::iml::error::{Error, Result};
use crate::iml::syntax::ast::{Attribute, Binding, Expr, ExprKind, Label};
use crate::iml::types::Type;

const REQUIRES: &str = "a precondition is a Boolean over the parameters, as in `[@@requires n > 0]`; \
                        `[@@requires fun l -> l <> []]` names the argument of a `function`";
const ENSURES: &str =
    "a postcondition is a function of the result, as in `[@@ensures fun result -> result >= 0]`";

#[derive(Default)]
pub struct Contract {
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
}

/// A Boolean, once it is given the last `takes` parameters and, for a postcondition, the result.
pub struct Clause {
    pub typed: Typed,
    pub takes: usize,
}

pub fn is_clause(attribute: &Attribute) -> bool {
    matches!(&*attribute.name.name, "requires" | "ensures")
}

/// How many parameters are written, if this is written as a function.
fn written_parameters(expression: &Expr) -> usize {
    match &expression.kind {
        ExprKind::Function(parameters, body) => parameters.len() + written_parameters(body),
        ExprKind::Cases(_) => 1,
        ExprKind::Annotated(inner, _) => written_parameters(inner),
        _ => 0,
    }
}

impl Checker<'_> {
    pub fn contract(&self, function: Local) -> Option<Rc<Contract>> {
        self.contracts.get(&function).cloned()
    }

    pub fn has_contracts(&self) -> bool {
        !self.contracts.is_empty()
    }

    /// Checks the contract of a binding, if it has one. `name` is none where it binds a pattern.
    pub(super) fn check_contract(
        &mut self,
        binding: &Binding,
        name: Option<Local>,
        value: &Typed,
    ) -> Result<()> {
        let Some(first) = binding.attributes.iter().find(|it| is_clause(it)) else { return Ok(()) };
        let Some(name) = name else {
            return Err(Error::new(first.span, "a contract needs a definition with one name"));
        };
        let (parameters, body) = value.parameters();
        let mut contract = Contract::default();
        for attribute in binding.attributes.iter().filter(|it| is_clause(it)) {
            let result = (&*attribute.name.name == "ensures").then_some(&body.ty);
            if result.is_none() && parameters.is_empty() {
                return Err(Error::new(attribute.span, "only a function can have a precondition")
                    .help("write its parameters out, as in `let f x = ...`"));
            }
            let usage = if result.is_some() { ENSURES } else { REQUIRES };
            let clause = self.scoped(|checker| {
                parameters.iter().for_each(|pattern| checker.reveal_pattern(pattern));
                checker.clause(attribute.required_payload()?, &parameters, result)
            });
            let clause = clause.map_err(|error| match error.help {
                Some(_) if !error.message.contains("`result`") => error,
                _ => error.help(usage),
            })?;
            if result.is_some() { &mut contract.ensures } else { &mut contract.requires }
                .push(clause);
        }
        self.contracts.insert(name, Rc::new(contract));
        Ok(())
    }

    fn clause(
        &mut self,
        payload: &Expr,
        parameters: &[&Pattern],
        result: Option<&Type>,
    ) -> Result<Clause> {
        let mut arity = written_parameters(payload);
        let inferred = if arity == 0 { Some(self.infer(payload)?) } else { None };
        let mut rest = inferred.as_ref().map(|typed| self.head(&typed.ty));
        while let Some(Type::Arrow(_, parts)) = rest {
            (arity, rest) = (arity + 1, Some(self.head(&parts[1])));
        }
        let takes = arity.saturating_sub(usize::from(result.is_some()));
        let Some(first) = parameters.len().checked_sub(takes) else {
            return Err(Error::new(
                payload.span,
                "this takes more parameters than the function has",
            ));
        };
        let domains = parameters[first..].iter().map(|pattern| &pattern.ty).chain(result);
        let expected = domains.rev().fold(Type::Bool, |range, domain| {
            Type::arrow(Label::Positional, domain.clone(), range)
        });
        let typed = match inferred {
            Some(typed) => self.expect(typed.span, &typed.ty, &expected).map(|()| typed)?,
            None => self.check(payload, &expected)?,
        };
        Ok(Clause { typed, takes })
    }

    /// A local function is checked where it is used, so nothing would read its postcondition.
    pub(super) fn refuse_local_postconditions(bindings: &[Binding]) -> Result<()> {
        let mut attributes = bindings.iter().flat_map(|binding| &binding.attributes);
        match attributes.find(|attribute| &*attribute.name.name == "ensures") {
            None => Ok(()),
            Some(attribute) => {
                Err(Error::new(attribute.span, "a local definition cannot have a postcondition")
                    .help("move it to the top level, where `[@@ensures]` becomes a theorem"))
            }
        }
    }
}
