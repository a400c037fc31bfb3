//! The steps that open a quantifier, in the form that [`Opening`] describes.

use certes_base::Script;
use certes_base::quantifiers::Opening;
use certes_kernel::{self as kernel, Op, Term};

use super::{Interpreter, Value};
use crate::iml::error::{At, Error, Result, Span};
use crate::iml::lower::Abstraction;
use crate::iml::syntax::ast::{Expr, ExprKind};

impl Interpreter<'_, '_> {
    /// `[%witness a, b]` and `[%instantiate a, b]`.
    pub(super) fn opening_at(&mut self, opening: Opening, terms: &Expr) -> Result<Script> {
        let values = terms.components().iter().map(|term| Ok(self.term(term, None)?.0));
        let values = values.collect::<Result<Vec<_>>>()?;
        self.carried(opening, &values, terms.span)
    }

    /// `[%fix x, (y : int)]` and `[%obtain ..]`. The variables are in scope for the tactics that follow.
    pub(super) fn opening_by(&mut self, opening: Opening, names: &Expr) -> Result<Script> {
        let mut steps = Vec::new();
        for written in names.components() {
            let variable = self.introduce(written)?;
            steps.push(self.carried(opening, &[variable], written.span)?);
        }
        let then = |rest, first| Script::Then(Box::new(first), Box::new(rest));
        Ok(steps.into_iter().rev().reduce(then).unwrap_or(Script::Skip))
    }

    fn introduce(&mut self, written: &Expr) -> Result<Term> {
        let (span, checker) = (written.span, &mut self.lower.checker);
        let (name, annotated) = match &written.kind {
            ExprKind::Annotated(inner, ty) => (inner.plain_name(), Some(checker.annotation(ty)?)),
            _ => (written.plain_name(), None),
        };
        let name = name.ok_or_else(|| Error::new(span, "expected a name for the new variable"))?;
        let Some(ty) = annotated.or_else(|| Some(checker.latest_named(name)?.ty.clone())) else {
            return Err(Error::new(
                span,
                format!("the claim has no variable `{name}` to take a type from"),
            )
            .help(format!("write `({name} : TYPE)`")));
        };
        let lowered = self.lower.ty(&ty, span)?;
        let variable = self.lower.theory().variable(name, lowered).at(span)?;
        self.define(name.into(), Value::Term(variable, ty), span);
        Ok(variable)
    }

    fn carried(&mut self, opening: Opening, terms: &[Term], span: Span) -> Result<Script> {
        let (theory, mut parameters) = (self.lower.theory(), Vec::new());
        for (position, &term) in terms.iter().enumerate() {
            parameters
                .push(theory.variable(&format!("x{position}"), theory.type_of(term)).at(span)?);
        }
        let carrier = Abstraction { parameters, body: Term::TRUE }.renumbered(theory).at(span)?;
        let carrier = carrier.define(theory, opening.name()).at(span)?;
        theory.term(Op::Call(carrier), terms, kernel::Type::BOOL).map(Script::Use).at(span)
    }
}
