//! `forall` and `exists`. The outermost ones of an assertion or a goal move to its front, where they
//! are implicit. Any other is a call of a [defined quantifier](certes_base::quantifiers) on a lambda.

use super::Reader;
use super::syntax::{Expression, Form};
use super::terms::Context;
use crate::iml::error::{At, Result};
use certes_base::quantifiers::{self, Quantifier};
use certes_base::{Build, Inspect, Trigger};
use certes_kernel::{Function, Op, Term, Type};
use rustc_hash::FxHashMap;

/// The quantifiers that move to the front of a command.
#[derive(Default)]
pub struct Prefix {
    /// How they act once negations are pushed in. The two kinds do not commute, so only one moves.
    pub kind: Option<Quantifier>,
    pub variables: Vec<Term>,
    pub patterns: Vec<Trigger>,
}

impl Prefix {
    pub fn of(kind: Option<Quantifier>) -> Self {
        Self { kind, ..Self::default() }
    }
}

/// The definitions that quantified terms call, each made when it is first needed.
#[derive(Default)]
pub struct Definitions {
    quantifiers: FxHashMap<Quantifier, Function>,
    pattern_carrier: Option<Function>,
}

impl Definitions {
    pub fn is_empty(&self) -> bool {
        self.quantifiers.is_empty()
    }
}

/// What a quantifier amounts to where it is asserted, or denied.
pub fn acting(quantifier: Quantifier, asserted: bool) -> Quantifier {
    match (quantifier, asserted) {
        (Quantifier::Forall, true) | (Quantifier::Exists, false) => Quantifier::Forall,
        _ => Quantifier::Exists,
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn quantifier(
        &mut self,
        at: &Expression<'a>,
        quantifier: Quantifier,
        variables: &Expression<'a>,
        body: &Expression<'a>,
        context: Context,
    ) -> Result<Term> {
        let mark = self.locals.mark();
        let variables = self.bind_variables(variables)?;
        let kind = self.command.prefix.kind;
        let asserted = context.asserted.filter(|&it| Some(acting(quantifier, it)) == kind);
        if asserted.is_some() {
            self.command.prefix.variables.extend(&variables);
        }
        let formula = self.checked(body, Context::formula(asserted))?;
        let patterns = self.patterns(body);
        self.locals.restore(mark);
        if asserted.is_some() {
            self.command.prefix.patterns.extend(patterns);
            return Ok(formula);
        }
        let formula = self.with_patterns(&patterns, formula).at(at.span)?;
        self.quantify(quantifier, &variables, formula).at(at.span)
    }

    pub(super) fn quantify(
        &mut self,
        quantifier: Quantifier,
        variables: &[Term],
        mut formula: Term,
    ) -> certes_kernel::Result<Term> {
        for &variable in variables.iter().rev() {
            let function = match self.definitions.quantifiers.get(&quantifier) {
                Some(&function) => function,
                None => quantifiers::define(self.theory(), quantifier)?,
            };
            self.definitions.quantifiers.insert(quantifier, function);
            let predicate = self.lift(&[variable], formula)?;
            formula = self.theory().term(Op::Call(function), &[predicate], Type::BOOL)?;
        }
        Ok(formula)
    }

    fn with_patterns(&mut self, patterns: &[Trigger], body: Term) -> certes_kernel::Result<Term> {
        // In a recursive definition, a call in a pattern would have to be shown to terminate.
        if patterns.is_empty() || !self.command.provisional.is_empty() {
            return Ok(body);
        }
        let carrier = match self.definitions.pattern_carrier {
            Some(carrier) => carrier,
            None => quantifiers::define_pattern_carrier(self.theory())?,
        };
        self.definitions.pattern_carrier = Some(carrier);
        Ok(quantifiers::with_patterns(self.theory(), carrier, patterns, body))
    }

    /// The `:pattern`s on a quantifier's body. They are advice, so one that is of no use is left out.
    fn patterns(&mut self, mut body: &Expression<'a>) -> Vec<Trigger> {
        let mut patterns = Vec::new();
        while let Some(("!", [inner, attributes @ ..])) = body.construct() {
            for pair in attributes.windows(2) {
                if matches!(pair[0].form, Form::Keyword(":pattern")) {
                    patterns.extend(self.pattern(&pair[1]).filter(|it| !patterns.contains(it)));
                }
            }
            body = inner;
        }
        patterns
    }

    fn pattern(&mut self, pattern: &Expression<'a>) -> Option<Trigger> {
        let binds = |part: &Expression| {
            matches!(part.construct(), Some(("lambda" | "forall" | "exists" | "!", _)))
        };
        if pattern.items().is_empty() || pattern.descendants().any(binds) {
            return None;
        }
        // Z3 takes `:pattern (f x)` for `:pattern ((f x))`.
        let is_bare = pattern.call().is_some_and(|(_, arguments)| !arguments.is_empty());
        let parts = if is_bare { std::slice::from_ref(pattern) } else { pattern.items() };
        let (mark, ordered) = (self.locals.mark(), self.ordered_mark());
        let terms: Result<Vec<_>> =
            parts.iter().map(|part| self.term(part, Context::default())).collect();
        self.locals.restore(mark);
        self.restore_ordered(ordered);
        self.command.ambiguous = false;
        terms.ok().filter(|terms| !terms.iter().any(|&term| self.theory().is_variable(term)))
    }
}
