//! Where the arguments come from that a function such as `List.map` gives to the one it is handed.
//!
//! `List.map : ('a -> 'b) -> 'a list -> 'b list` knows nothing of `'a`, and so cannot make a value
//! of it: whatever it passes on is a member of the list. This follows from the type alone, and so
//! holds of the user's polymorphic functions too.

use certes_base::{Build, Inspect};
use certes_kernel::{self as kernel, Datatype, Op, Shape, Term, Theory};

use super::Walk;
use crate::iml::check::typed::{Kind, Typed};
use crate::iml::error::{At, Result};
use crate::iml::scope::{Meaning, Module};
use crate::iml::types::Type;

/// The first `most` domains of a type, and what is left of it.
fn domains(mut ty: &Type, most: usize) -> (Vec<&Type>, &Type) {
    let mut domains = Vec::new();
    while let Type::Arrow(_, parts) = ty
        && domains.len() < most
    {
        domains.push(&parts[0]);
        ty = &parts[1];
    }
    (domains, ty)
}

fn is(ty: &Type, variable: u32) -> bool {
    matches!(ty, Type::Parameter(own) if *own == variable)
}

fn mentions(ty: &Type, variable: u32) -> bool {
    is(ty, variable) || ty.children().iter().any(|child| mentions(child, variable))
}

/// Whether each field of a datatype is one of its parameters, or has none in it, as in `result`.
fn is_flat(theory: &Theory, datatype: Datatype) -> bool {
    let is_plain = |ty| matches!(theory.shape(ty), Shape::Variable(_)) || !theory.is_generic(ty);
    let variants = theory.variants(datatype);
    !variants.is_empty()
        && variants.iter().flat_map(|it| &it.fields).all(|field| is_plain(field.ty))
}

/// Whether a result of this type can take no value of the variable in, as a function could.
fn only_holds(theory: &Theory, ty: &Type, variable: u32, list: Datatype) -> bool {
    let is_container = match ty {
        Type::Data(datatype, _) => *datatype == list || is_flat(theory, *datatype),
        _ => matches!(ty, Type::Tuple(_) | Type::Parameter(_)),
    };
    !mentions(ty, variable)
        || is_container && ty.children().iter().all(|it| only_holds(theory, it, variable, list))
}

/// That `value` is a field of `source`, of a flat datatype whose arguments are written `of`.
fn is_field(theory: &mut Theory, value: Term, source: Term, of: &[Type], variable: u32) -> Term {
    let mut choices = Vec::new();
    for constructor in theory.constructors(theory.type_of(source)) {
        let fields = theory.variant(constructor).map(|it| it.fields.clone()).unwrap_or_default();
        for (field, position) in fields.iter().zip(0..) {
            if matches!(*theory.shape(field.ty), Shape::Variable(at) if is(&of[at as usize], variable))
            {
                let held = theory.select(constructor, position, source);
                let parts = [theory.test(constructor, source), theory.equal(value, held)];
                choices.push(theory.and(&parts));
            }
        }
    }
    theory.or(&choices)
}

/// Whether this is a function that takes the variable, and can give none back.
fn only_takes(ty: &Type, variable: u32) -> bool {
    let (domains, result) = domains(ty, usize::MAX);
    !mentions(result, variable)
        && domains.iter().all(|it| is(it, variable) || !mentions(it, variable))
}

impl Walk<'_, '_> {
    /// What is known of `parameters`, those of the function at `position` among the arguments.
    pub(super) fn provenance(
        &mut self,
        head: &Typed,
        arguments: &[&Typed],
        position: usize,
        parameters: &[Term],
    ) -> Result<Vec<Term>> {
        let Kind::Global(callee) = &head.kind else { return Ok(Vec::new()) };
        let is_opaque = matches!(callee.meaning, Meaning::Function(it) if self.lower.theory().definition(it).is_none());
        let (types, result) = domains(&callee.scheme.body, arguments.len());
        let Some(callback) = types.get(position).filter(|_| !is_opaque) else {
            return Ok(Vec::new());
        };
        let (taken, mut known) = (domains(callback, parameters.len()).0, Vec::new());
        if callee.is_prelude && callee.name.starts_with("Finite_") {
            return self.binding(&callee.name, &types, arguments, &taken, parameters);
        }
        for (ty, &parameter) in taken.into_iter().zip(parameters) {
            if let Type::Parameter(variable) = *ty
                && only_holds(
                    self.lower.host.theory(),
                    result,
                    variable,
                    self.lower.checker.environment.builtins.list,
                )
            {
                known.extend(self.sources(variable, &types, arguments, parameter)?);
            }
        }
        Ok(known)
    }

    /// That `value` is in one of the arguments that hold values of the type variable.
    fn sources(
        &mut self,
        variable: u32,
        types: &[&Type],
        arguments: &[&Typed],
        value: Term,
    ) -> Result<Option<Term>> {
        let (builtins, mut choices) = (self.lower.checker.environment.builtins, Vec::new());
        for (&ty, argument) in types.iter().zip(arguments) {
            if only_takes(ty, variable) {
                continue;
            }
            let source = self.lower.term(argument)?;
            let is_bare = |it: &Type| is(it, variable) || !mentions(it, variable);
            let choice = match ty {
                Type::Parameter(_) => Some(self.lower.theory().equal(value, source)),
                _ if !ty.children().iter().all(is_bare) => None,
                Type::Data(list, _) if *list == builtins.list => {
                    self.library("List", "mem", &[value, source], kernel::Type::BOOL)
                }
                Type::Data(datatype, of) if is_flat(self.lower.theory(), *datatype) => {
                    Some(is_field(self.lower.theory(), value, source, of, variable))
                }
                _ => None,
            };
            let Some(choice) = choice else { return Ok(None) };
            choices.push(choice);
        }
        Ok((!choices.is_empty()).then(|| self.lower.theory().or(&choices)))
    }

    /// The prelude's functions over one finite map or set pass on only its bindings.
    fn binding(
        &mut self,
        name: &str,
        types: &[&Type],
        arguments: &[&Typed],
        taken: &[&Type],
        parameters: &[Term],
    ) -> Result<Vec<Term>> {
        let walkers = ["fold", "sum", "count", "for_all", "exists", "filter", "mapi", "map"];
        let is_walker = name.split_once('.').is_some_and(|(_, own)| walkers.contains(&own));
        let (Some(map), true) =
            (arguments.get(1), is_walker && types.len() > 1 && !taken.is_empty())
        else {
            return Ok(Vec::new());
        };
        let (map, builtins) = (self.lower.term(map)?, self.lower.checker.environment.builtins);
        let theory = self.lower.theory();
        let &[key_type, value_type] = theory.shape(theory.type_of(map)).arguments() else {
            return Ok(Vec::new());
        };
        let span = arguments[1].span;
        let (key, value) = match name {
            "Finite_map.map" => (self.lower.variable("key", key_type, span)?, Some(parameters[0])),
            _ => (
                parameters[0],
                parameters.get(1).copied().filter(|_| name.starts_with("Finite_map.")),
            ),
        };
        let option = self
            .lower
            .theory()
            .make_type(Shape::Data(builtins.option, vec![value_type]))
            .at(span)?;
        let Some(found) = self.library("Finite_map", "find", &[key, map], option) else {
            return Ok(Vec::new());
        };
        let theory = self.lower.theory();
        let some = value.map(|value| theory.term(Op::Construct(builtins.some()), &[value], option));
        Ok(vec![match some.transpose().at(span)? {
            Some(some) => theory.equal(found, some),
            None => theory.test(builtins.some(), found),
        }])
    }

    /// A call of the prelude's own function, whatever the user has bound since.
    fn library(
        &mut self,
        module: &str,
        name: &str,
        arguments: &[Term],
        result: kernel::Type,
    ) -> Option<Term> {
        let Ok(Module::Structure(module)) =
            self.lower.checker.environment.prelude.modules.get(module)?
        else {
            return None;
        };
        let Meaning::Function(function) = module.values.get(name)?.as_ref().ok()?.meaning else {
            return None;
        };
        self.lower.theory().term(Op::Call(function), arguments, result).ok()
    }
}
