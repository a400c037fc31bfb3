//! What the names in a phrase bring with them that its kernel terms do not show.

use imbl::OrdSet;

use crate::iml::scope::Value;
use crate::iml::syntax::ast::Name;
use crate::iml::types::Type;

/// The operators whose meaning a reader of a goal takes for granted.
const LOGICAL: &[&str] = &[
    "==>", "<==", "<==>", "&&", "||", "not", "=", "<>", "<", "<=", ">", ">=", "<.", "<=.", ">.",
    ">=.",
];

#[derive(Clone, Default)]
pub struct Caveats {
    /// The functions beneath the phrase whose termination is only assumed. They are traced through
    /// the text, since a term may have lost the call that OCaml never returns from.
    pub waived: OrdSet<Name>,
    /// The logical operators in the phrase's own text that are not the prelude's.
    pub rebound: OrdSet<Name>,
}

impl Caveats {
    pub(super) fn note_global(&mut self, value: &Value) {
        self.waived.extend(value.waived.iter().cloned());
        if !value.is_prelude {
            self.note_users(&value.name);
            self.rebound.extend(posing_as_quantifier(value).map(Name::from));
        }
    }

    /// For a name that the user has bound, with its modules if it has any.
    pub(super) fn note_users(&mut self, name: &str) {
        let is_named = |operator: &&&str| {
            name.strip_suffix(**operator).is_some_and(|it| it.is_empty() || it.ends_with('.'))
        };
        self.rebound.extend(LOGICAL.iter().filter(is_named).map(|&it| Name::from(it)));
    }
}

/// The name of the quantifier that a call of this value would look like. The `exists` of a user's
/// lists or trees takes two arguments, and misleads nobody.
fn posing_as_quantifier(value: &Value) -> Option<&str> {
    let Type::Arrow(_, parts) = &value.scheme.body else { return None };
    let fits = matches!(parts[..], [Type::Arrow(..) | Type::Parameter(_), Type::Bool]);
    value.name.rsplit('.').next().filter(|name| fits && matches!(*name, "forall" | "exists"))
}
