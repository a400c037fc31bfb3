//! The type of an opaque definition. Its body is a program, which the logic does not see and which
//! may use any of OCaml; the type comes from the header, and from the body as far as that is IML.

use std::sync::Arc;

use super::Checker;
use super::typed::{Kind, Typed};
use crate::iml::error::{Cause, Error, Result, Span};
use crate::iml::syntax::ast::{Binding, Expr, ExprKind};
use crate::iml::types::Type;

/// What is known of the body being checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Body {
    Logic,
    Opaque,
    /// Opaque, and it names something that the logic lacks.
    Foreign,
}

/// The definition's header, around a hole in place of its body.
fn header(value: &Expr) -> Expr {
    let kind = match &value.kind {
        ExprKind::Function(parameters, body) => {
            ExprKind::Function(parameters.clone(), header(body).into())
        }
        ExprKind::Annotated(body, ty) => ExprKind::Annotated(header(body).into(), ty.clone()),
        _ => ExprKind::Hole,
    };
    Expr { kind, span: value.span }
}

fn body(value: &Expr) -> &Expr {
    match &value.kind {
        ExprKind::Function(_, inner) | ExprKind::Annotated(inner, _) => body(inner),
        _ => value,
    }
}

impl Checker<'_> {
    /// Runs `check` on opaque definitions: as written, or failing that on their headers alone.
    /// `types` finds the type of each in its result.
    pub fn opaque<T>(
        &mut self,
        bindings: &[Binding],
        warnings: &mut Vec<Error>,
        check: impl Fn(&mut Self, &[Binding]) -> Result<T>,
        types: impl Fn(&T) -> Vec<Type>,
    ) -> Result<T> {
        let bodies = || bindings.iter().map(|binding| &body(&binding.value).kind);
        let headers = bindings.iter().map(|it| Binding { value: header(&it.value), ..it.clone() });
        let headers: Vec<_> = headers.collect();
        // The `()` of `let f : t = () [@@opaque]` stands for no body at all.
        if bodies().all(|body| matches!(body, ExprKind::Tuple(parts) if parts.is_empty())) {
            return check(self, &headers);
        }
        let is_skipped = bodies().any(|body| matches!(body, ExprKind::Hole));
        self.body = if is_skipped { Body::Foreign } else { Body::Opaque };
        let mark = self.mark();
        let outcome = check(self, bindings);
        let is_foreign = std::mem::replace(&mut self.body, Body::Logic) == Body::Foreign;
        let (checked, mistake) = match outcome {
            Ok(checked) if !is_foreign => return Ok(checked),
            Ok(checked) => (checked, None),
            Err(error) => {
                self.restore(mark);
                self.type_variables.clear();
                let is_mistake = !is_foreign && error.cause == Cause::Other;
                (check(self, &headers)?, is_mistake.then_some(error))
            }
        };
        for (binding, ty) in bindings.iter().zip(types(&checked)) {
            self.require_result(binding, &ty).map_err(|error| mistake.clone().unwrap_or(error))?;
        }
        warnings.extend(mistake.map(|error| {
            let message =
                format!("this opaque body is not IML, and is passed over: {}", error.message);
            Error::new(error.span, message)
        }));
        Ok(checked)
    }

    /// A result that nothing determines would pass for a value of any type.
    fn require_result(&self, binding: &Binding, ty: &Type) -> Result<()> {
        let mut result = self.head(ty);
        while let Type::Arrow(_, parts) = result {
            result = self.head(&parts[1]);
        }
        let is_written = |ty: &Type| match (self.head(ty), &result) {
            (Type::Unknown(written), Type::Unknown(found)) => written == *found,
            _ => false,
        };
        if !matches!(result, Type::Unknown(_)) || self.type_variables.values().any(is_written) {
            return Ok(());
        }
        let name = binding.pattern.variable().map_or(Arc::from("_"), |it| it.name);
        let message = format!("the type of `{name}` must be written, as its body is not IML");
        Err(Error::new(binding.pattern.span, message)
            .help(format!("as in `let {name} (x : int) : int = ... [@@opaque]`")))
    }

    /// In an opaque body, a name that the logic lacks has any type.
    pub(super) fn foreign(&mut self, error: Error, span: Span) -> Result<Typed> {
        if self.body == Body::Logic {
            return Err(error);
        }
        self.body = Body::Foreign;
        Ok(Typed { kind: Kind::Hole, ty: self.unifier.fresh(), span })
    }
}
