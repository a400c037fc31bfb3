//! `f.go`, by which a lemma names a function inside `f`. OCaml has no way to say that.

use crate::expressions::parts;
use certes_frontend::iml::syntax::ast::{Binding, Expr, ExprKind, Name};
use rustc_hash::FxHashSet;

/// The functions so far that have local recursions or contracts, or call themselves, and so may have such names.
#[derive(Default)]
pub struct Owners(FxHashSet<Name>);

fn any(expression: &Expr, test: &dyn Fn(&Expr) -> bool) -> bool {
    test(expression) || parts(expression).into_iter().any(|part| any(part, test))
}

impl Owners {
    pub fn note(&mut self, binding: &Binding, is_recursive: bool) {
        let recurs = |part: &Expr| matches!(&part.kind, ExprKind::Let(group, _) if group.recursive);
        let has_contract =
            binding.attributes.iter().any(|it| matches!(&*it.name.name, "requires" | "ensures"));
        if binding.value.is_function()
            && (is_recursive || has_contract || any(&binding.value, &recurs))
        {
            self.0.extend(binding.pattern.variable().map(|it| it.name.clone()));
        }
    }

    pub fn are_opened_by(&self, claim: &Expr) -> bool {
        let is_parameter = |name: &Name| match &claim.kind {
            ExprKind::Function(parameters, _) => {
                parameters.iter().any(|it| it.pattern.variable().is_some_and(|it| it.name == *name))
            }
            _ => false,
        };
        any(claim, &|part| match &part.kind {
            ExprKind::Field(owner, _) => {
                matches!(&owner.kind, ExprKind::Name(path) if self.0.contains(&path.last.name) && !is_parameter(&path.last.name))
            }
            _ => false,
        })
    }
}
