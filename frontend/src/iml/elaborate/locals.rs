//! Names for the recursive functions inside a definition, so that lemmas can speak of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use certes_kernel::Function;

use super::Run;
use crate::iml::lower::surface_type;
use crate::iml::scope::{Meaning, Value};
use crate::iml::syntax::ast::Label;
use crate::iml::types::{Scheme, Type};

impl Run<'_> {
    /// Lets `f.go` name the function that a `let rec go` inside `f` became. It takes what it
    /// captures before its own parameters. The theory had `older` functions before this phrase.
    /// `f.requires` and `f.ensures` are named so too.
    pub(super) fn name_local_functions(
        &mut self,
        owner: &mut Value,
        older: usize,
        theorems: &[Function],
    ) {
        let (theory, symbols) = (&*self.driver.theory(), &self.state.symbols);
        let prefix = format!("{}.", owner.name);
        for function in theory.functions().skip(older).filter(|&it| !symbols.twins.contains(it)) {
            let declaration = theory.function(function);
            let Some(name) = declaration.name.strip_prefix(&prefix) else { continue };
            let mut positions = BTreeMap::new();
            let mut parameter = |variable| {
                let next = positions.len() as u32;
                Type::Parameter(*positions.entry(variable).or_insert(next))
            };
            let mut body = surface_type(theory, symbols, declaration.result, &mut parameter);
            for &each in declaration.parameters.iter().rev() {
                let domain = surface_type(theory, symbols, theory.type_of(each), &mut parameter);
                body = Type::arrow(Label::Positional, domain, body);
            }
            let (scheme, meaning) =
                (Scheme { arity: positions.len(), body }, Meaning::Function(function));
            let value =
                Value::new(declaration.name.as_str().into(), scheme, meaning, owner.place.clone());
            let value = Value {
                is_theorem: theorems.contains(&function),
                waived: owner.waived.clone(),
                ..value
            };
            owner.locals.insert(name.into(), Arc::new(value));
        }
    }
}
