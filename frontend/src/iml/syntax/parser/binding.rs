//! Forms that bind names in expressions: `let`, binding operators, `fun` and its parameters.

use super::Parser;
use super::expression::{annotate, call, name_expression};
use crate::iml::error::{Error, Result};
use crate::iml::syntax::ast::{
    Binding, Bindings, Expr, ExprKind, Label, Parameter, Pattern, PatternKind,
};
use crate::iml::syntax::lexer::Kind;

impl Parser<'_> {
    pub(super) fn let_expression(&mut self) -> Result<ExprKind> {
        self.advance();
        if self.eat("open") {
            self.eat("!");
            let module = self.module_path()?;
            return Ok(ExprKind::Open(module, self.body_after_in()?));
        }
        if self.eat("module") {
            let name = self.identifier(Kind::Upper, "a module name")?;
            self.expect("=")?;
            if self.at("struct") {
                return Err(Error::new(self.span(), "a local module can only rename another")
                    .help("define the module at the top level"));
            }
            let module = self.module_path()?;
            return Ok(ExprKind::ModuleAlias(name, module, self.body_after_in()?));
        }
        let bindings = self.bindings()?;
        Ok(ExprKind::Let(bindings, self.body_after_in()?))
    }

    pub(super) fn body_after_in(&mut self) -> Result<Box<Expr>> {
        self.expect("in")?;
        Ok(Box::new(self.last_part()?))
    }

    /// What follows `let`.
    pub(super) fn bindings(&mut self) -> Result<Bindings> {
        let leading = self.attributes("[@")?;
        let recursive = self.eat("rec");
        let mut bindings = self.separated("and", Self::binding)?;
        bindings[0].attributes.extend(leading);
        Ok(Bindings { recursive, bindings })
    }

    fn binding(&mut self) -> Result<Binding> {
        let mut attributes = self.attributes("[@")?;
        let is_named = self.at_operator_name()
            || (self.kind() == Kind::Lower && !matches!(self.peek(1), "," | "::" | "as" | "|"));
        let pattern = if is_named { self.simple_pattern()? } else { self.pattern()? };
        let value = self.definition_body()?;
        attributes.extend(self.attributes("[@@")?);
        Ok(Binding { pattern, value, attributes })
    }

    /// `parameters : type = body`, as a function if there are parameters.
    pub(super) fn definition_body(&mut self) -> Result<Expr> {
        let start = self.span();
        let parameters = self.parameters()?;
        let result = if self.eat(":") { Some(self.type_expression()?) } else { None };
        self.expect("=")?;
        let body = if self.skips_bodies { self.skipped_body()? } else { self.statement()? };
        let body = annotate(body, result);
        if parameters.is_empty() {
            return Ok(body);
        }
        Ok(self.expression_since(start, ExprKind::Function(parameters, Box::new(body))))
    }

    pub(super) fn function(&mut self) -> Result<ExprKind> {
        self.advance();
        let parameters = self.parameters()?;
        if parameters.is_empty() {
            return Err(self.unexpected("a parameter"));
        }
        let result = if self.eat(":") { Some(self.tuple_type()?) } else { None };
        self.expect("->")?;
        Ok(ExprKind::Function(parameters, Box::new(annotate(self.last_part()?, result))))
    }

    /// `let* p = a and* q = b in e` is `( let* ) (( and* ) a b) (fun (p, q) -> e)`.
    pub(super) fn binding_operator(&mut self) -> Result<ExprKind> {
        let operator = self.any_identifier();
        let (mut pattern, mut value) = self.operator_binding()?;
        while self.kind() == Kind::BindingOperator && self.peek(0).starts_with("and") {
            self.deepen()?;
            let product = self.any_identifier();
            let (next_pattern, next_value) = self.operator_binding()?;
            let span = pattern.span.to(next_pattern.span);
            pattern = Pattern { kind: PatternKind::Tuple(vec![pattern, next_pattern]), span };
            value = self.expression_since(value.span, call(product, vec![value, next_value]));
        }
        let body = self.body_after_in()?;
        let span = body.span;
        let parameter = Parameter { label: Label::Positional, pattern, default: None };
        let continuation = Expr { kind: ExprKind::Function(vec![parameter], body), span };
        Ok(call(operator, vec![value, continuation]))
    }

    fn operator_binding(&mut self) -> Result<(Pattern, Expr)> {
        let pattern = self.annotated_pattern()?;
        match pattern.variable() {
            Some(name) if !self.at("=") => Ok((pattern, name_expression(name))),
            _ => {
                self.expect("=")?;
                Ok((pattern, self.statement()?))
            }
        }
    }

    fn parameters(&mut self) -> Result<Vec<Parameter>> {
        let mut parameters = Vec::new();
        loop {
            let parameter = if self.at("~") || self.at("?") {
                self.punned_parameter()?
            } else if self.kind() == Kind::Label {
                let label = self.label();
                self.labelled_parameter(label)?
            } else if self.at_simple_pattern() {
                let pattern = self.simple_pattern()?;
                Parameter { label: Label::Positional, pattern, default: None }
            } else {
                return Ok(parameters);
            };
            self.deepen()?;
            parameters.push(parameter);
        }
    }

    /// `~x`, `~(x : t)`, `?x` or `?(x = default)`.
    fn punned_parameter(&mut self) -> Result<Parameter> {
        let make = if self.at("~") { Label::Named } else { Label::Optional };
        self.advance();
        let name = self.peek(usize::from(self.at("(")));
        self.labelled_parameter(make(name.into()))
    }

    fn labelled_parameter(&mut self, label: Label) -> Result<Parameter> {
        if !matches!(label, Label::Optional(_)) || !self.eat("(") {
            return Ok(Parameter { label, pattern: self.simple_pattern()?, default: None });
        }
        let pattern = self.annotated_pattern()?;
        let default = if self.eat("=") { Some(self.expression()?) } else { None };
        self.expect(")")?;
        Ok(Parameter { label, pattern, default })
    }
}
