//! Types as the user writes them.

use super::Checker;
use crate::iml::error::{Error, Result};
use crate::iml::limits;
use crate::iml::syntax::ast::{Label, TypeExpr, TypeKind};
use crate::iml::types::Type;

impl Checker<'_> {
    pub fn annotation(&mut self, written: &TypeExpr) -> Result<Type> {
        Ok(match &written.kind {
            TypeKind::Any => self.unifier.fresh(),
            TypeKind::Variable(name) => {
                let unifier = &mut self.unifier;
                self.type_variables
                    .entry(name.clone())
                    .or_insert_with(|| unifier.fresh_at(0))
                    .clone()
            }
            TypeKind::Tuple(parts) if parts.len() > limits::COMPONENTS => {
                return Err(Error::limit(written.span, "components", limits::COMPONENTS));
            }
            TypeKind::Tuple(parts) => Type::Tuple(self.annotations(parts)?.into()),
            TypeKind::Arrow(label, domain, range) => {
                let mut domain = self.annotation(domain)?;
                if matches!(label, Label::Optional(_)) {
                    domain = self.environment.builtins.option_of(domain);
                }
                Type::arrow(label.clone(), domain, self.annotation(range)?)
            }
            TypeKind::Named(path, arguments) => {
                let named = self.find(path, "type", |scope| &scope.types)?;
                let arity = named.scheme.arity;
                let arguments = match &arguments[..] {
                    [TypeExpr { kind: TypeKind::Any, .. }] if arity > 1 => {
                        self.unifier.several(arity)
                    }
                    _ => self.annotations(arguments)?,
                };
                if arguments.len() != arity {
                    let (takes, given) = (count(arity, "argument"), arguments.len());
                    let message = format!("the type `{path}` takes {takes}, not {given}");
                    return Err(Error::new(written.span, message));
                }
                let ty = named.scheme.body.substitute(&arguments);
                self.refer(path.span(), &ty, named.place.as_ref());
                ty
            }
        })
    }

    fn annotations(&mut self, written: &[TypeExpr]) -> Result<Vec<Type>> {
        written.iter().map(|each| self.annotation(each)).collect()
    }
}

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
