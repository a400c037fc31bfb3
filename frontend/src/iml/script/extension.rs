//! The tactics that are written `[%name ...]`, because they hold terms or names.

use certes_base::Script;
use certes_base::quantifiers::Opening;
use certes_kernel::Term;

use super::hints::{function_named, functions_named, lemma_instance};
use super::{Interpreter, Value};
use crate::iml::check::similar;
use crate::iml::error::{Error, Result, Span};
use crate::iml::syntax::ast::{Expr, ExprKind, Identifier, Literal};
use crate::iml::types::Type;

const NAMES: &[&str] = &[
    "cases",
    "expand",
    "fix",
    "have",
    "id",
    "instantiate",
    "let",
    "norm",
    "normalize",
    "obtain",
    "replace",
    "rewrite",
    "simp",
    "simp_only",
    "simplify",
    "subgoal",
    "t",
    "use",
    "witness",
];

impl Interpreter<'_, '_> {
    pub(super) fn extension(
        &mut self,
        name: &Identifier,
        parts: &[Expr],
        span: Span,
    ) -> Result<Value> {
        let script = match (&*name.name, parts) {
            ("use", [instance]) => Script::Use(lemma_instance(self.lower, instance)?),
            ("rewrite", [instance]) => Script::Rewrite(lemma_instance(self.lower, instance)?),
            ("witness", [terms]) => self.opening_at(Opening::Witness, terms)?,
            ("instantiate", [terms]) => self.opening_at(Opening::Instantiate, terms)?,
            ("fix", [names]) => self.opening_by(Opening::Fix, names)?,
            ("obtain", [names]) => self.opening_by(Opening::Obtain, names)?,
            ("expand", [call]) => self.expansion(call)?,
            ("cases", [cases]) => {
                let cases = cases.components().iter().map(|case| self.claim(case));
                Script::Cases(cases.collect::<Result<_>>()?)
            }
            ("subgoal", [claim]) => Script::Subgoal(self.claim(claim)?),
            ("have", [claim]) => Script::Have(self.claim(claim)?, Box::new(Script::Auto)),
            ("have", [claim, proof]) => {
                let (claim, proof) = (self.claim(claim)?, self.scoped(|it| it.tactic(proof))?);
                Script::Have(claim, Box::new(proof))
            }
            ("replace", [term]) => Script::Replace(self.term(term, None)?.0),
            ("norm" | "normalize", [term]) => Script::Normalize(self.term(term, None)?.0),
            ("simp" | "simplify", []) => Script::Simplify { rules: None, only: false },
            ("simp" | "simplify" | "simp_only", _) => {
                let rules = parts.first().map(|rules| functions_named(self.lower, rules));
                let rules = Some(rules.transpose()?.unwrap_or_default());
                Script::Simplify { rules, only: &*name.name == "simp_only" }
            }
            ("let", [variable, value]) => {
                let missing = || Error::new(variable.span, "expected a name");
                let name = variable.plain_name().ok_or_else(missing)?;
                let value = self.quoted(value)?;
                self.define(name.into(), value, variable.span);
                Script::Skip
            }
            ("t", [term]) => return self.quoted(term),
            ("id", [function]) => return function_named(self.lower, function).map(Value::Function),
            (known, _) if NAMES.contains(&known) => {
                return Err(Error::new(span, format!("`[%{known}]` needs an argument")));
            }
            (unknown, _) => {
                let help = similar(unknown, NAMES.iter().copied());
                let error = Error::new(name.span, format!("unknown tactic `[%{unknown}]`"));
                return Err(Error { help, ..error });
            }
        };
        Ok(Value::Tactic(script))
    }

    fn claim(&mut self, claim: &Expr) -> Result<Term> {
        Ok(self.term(claim, Some(&Type::Bool))?.0)
    }

    /// `[%expand f x]`, or a function by its name alone or in quotes.
    fn expansion(&mut self, call: &Expr) -> Result<Script> {
        let name = match &call.kind {
            ExprKind::Literal(Literal::String(name)) => {
                self.kernel_name(&String::from_utf8_lossy(name))
            }
            ExprKind::Name(_) => match function_named(self.lower, call)? {
                Some(function) => self.lower.theory().function(function).name.clone(),
                None => return Ok(Script::Skip),
            },
            _ => return Ok(Script::ExpandCall(self.term(call, None)?.0)),
        };
        Ok(Script::ExpandFunction { name, index: 0, all: false })
    }
}
