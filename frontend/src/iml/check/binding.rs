//! `let` and `let rec`: generalisation, and the measures of recursive functions.

use std::sync::Arc;

use certes_kernel::{Constructor, Datatype};

use super::typed::{Definition, Kind, Local, Measure, Pattern, Recursive, Typed};
use super::{Checker, Polymorphism, too_large};
use crate::iml::error::{Error, Result};
use crate::iml::scope::Value;
use crate::iml::syntax::ast::{Binding, Bindings, Expr, ExprKind, Label, Literal};
use crate::iml::types::Type;

pub enum Constant {
    Global(Arc<Value>),
    Constructor(Constructor),
}

impl Constant {
    fn of(value: &Typed) -> Option<Constant> {
        match &value.kind {
            Kind::Global(value) => Some(Constant::Global(value.clone())),
            Kind::Construct(constructor, arguments) if arguments.is_empty() => {
                Some(Constant::Constructor(*constructor))
            }
            _ => None,
        }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Constant::Global(value) => Kind::Global(value.clone()),
            Constant::Constructor(constructor) => Kind::Construct(*constructor, Vec::new()),
        }
    }
}

impl Checker<'_> {
    /// Checks the bindings of a local `let`, and brings their names into scope.
    pub fn local_definitions(&mut self, group: &Bindings) -> Result<Vec<Definition>> {
        Self::refuse_local_postconditions(&group.bindings)?;
        if group.recursive {
            self.unifier.level += 1;
            let functions = self.recursive(&group.bindings);
            self.unifier.level -= 1;
            let functions = functions?;
            for function in &functions {
                self.generalize(function.local, Polymorphism::Function)?;
            }
            return Ok(vec![Definition::Recursive(functions)]);
        }
        let (mut definitions, mut bound) = (Vec::new(), Vec::new());
        for binding in &group.bindings {
            self.unifier.level += 1;
            let checked = self.binding(binding);
            self.unifier.level -= 1;
            let (pattern, value) = checked?;
            bound.extend(pattern.locals());
            let local = pattern.name();
            if let Some((local, constant)) = local.zip(Constant::of(&value)) {
                self.generalize(local, Polymorphism::Constant(constant))?;
            } else if let (Some(local), Kind::Function(..)) = (local, &value.kind) {
                self.generalize(local, Polymorphism::Function)?;
                definitions.push(Definition::Function(local, value));
            } else {
                // This ties the type's unknowns to the present level, so no inner `let` frees them.
                let anchor = self.unifier.fresh();
                self.expect(value.span, &anchor, &Type::Tuple([value.ty.clone()].into()))?;
                definitions.push(Definition::Value(pattern, value));
            }
        }
        bound.into_iter().for_each(|local| self.reveal(local));
        Ok(definitions)
    }

    fn generalize(&mut self, local: Local, polymorphism: Polymorphism) -> Result<()> {
        let (info, slot) = &mut self.locals[local.0 as usize];
        *slot = polymorphism;
        self.unifier.generalize(&info.ty).map_err(too_large(info.span))
    }

    /// One `pattern = value`, without recursion.
    pub fn binding(&mut self, binding: &Binding) -> Result<(Pattern, Typed)> {
        if let Some(variable) = binding.pattern.variable() {
            let ty = self.unifier.fresh();
            let pattern = self.pattern(&binding.pattern, &ty)?;
            self.defining.push(variable.name);
            let value = self.check(&binding.value, &ty);
            self.defining.pop();
            let value = value?;
            self.check_contract(binding, pattern.name(), &value)?;
            return Ok((pattern, value));
        }
        let value = self.infer(&binding.value)?;
        self.check_contract(binding, None, &value)?;
        Ok((self.pattern(&binding.pattern, &value.ty)?, value))
    }

    /// The functions of a `let rec`. Their names come into scope.
    pub fn recursive(&mut self, bindings: &[Binding]) -> Result<Vec<Recursive>> {
        let mut locals = Vec::new();
        let first = self.trail.len();
        for Binding { pattern, value, .. } in bindings {
            let ty = self.outline(value)?;
            let local = pattern.variable().and(self.pattern(pattern, &ty)?.local());
            let local =
                local.ok_or_else(|| Error::new(pattern.span, "`let rec` needs a name here"))?;
            let name = &self.local(local).name;
            if self.visible.get(name).and_then(|at| at.last()).is_some_and(|&at| at >= first) {
                return Err(Error::new(pattern.span, format!("`{name}` is defined twice here")));
            }
            self.reveal(local);
            locals.push((local, ty));
        }
        let mut functions = Vec::new();
        for (binding, (local, ty)) in bindings.iter().zip(locals) {
            let function = self.check(&binding.value, &ty)?;
            functions.push(Recursive { local, function, measure: Measure::Infer });
        }
        for (binding, recursive) in bindings.iter().zip(&mut functions) {
            recursive.measure = self.measure(binding, &recursive.function)?;
            self.check_contract(binding, Some(recursive.local), &recursive.function)?;
        }
        Ok(functions)
    }

    /// What a function's header says of its type, which calls with labels need beforehand.
    fn outline(&mut self, value: &Expr) -> Result<Type> {
        Ok(match &value.kind {
            ExprKind::Annotated(_, annotation) => self.annotation(annotation)?,
            ExprKind::Function(parameters, body) => {
                let result = self.outline(body)?;
                parameters.iter().rev().fold(result, |range, parameter| {
                    let mut domain = self.unifier.fresh();
                    if matches!(parameter.label, Label::Optional(_)) {
                        domain = self.environment.builtins.option_of(domain);
                    }
                    Type::arrow(parameter.label.clone(), domain, range)
                })
            }
            _ => self.unifier.fresh(),
        })
    }

    fn measure(&mut self, binding: &Binding, function: &Typed) -> Result<Measure> {
        let mut attributes = binding.attributes.iter().rev();
        let Some(attribute) = attributes.find(|it| matches!(&*it.name.name, "measure" | "adm"))
        else {
            return Ok(Measure::Infer);
        };
        let payload = attribute.required_payload()?;
        let (parameters, _) = function.parameters();
        if &*attribute.name.name == "adm" {
            let positions = payload.components().iter().map(|it| self.position(it, &parameters));
            return Ok(Measure::Parameters(positions.collect::<Result<_>>()?));
        }
        let measure = self.scoped(|checker| {
            parameters.iter().for_each(|pattern| checker.reveal_pattern(pattern));
            checker.infer(payload)
        })?;
        if !matches!(self.head(&measure.ty), Type::Int) {
            self.expect(measure.span, &measure.ty, &Type::generic(Datatype::ORDINAL, 0))
                .map_err(|error| error.help("a measure is an ordinal, as in `Ordinal.of_int n`"))?;
        }
        Ok(Measure::Term(measure))
    }

    /// The parameter that `[@@adm]` gives by name or by number.
    fn position(&self, given: &Expr, parameters: &[&Pattern]) -> Result<usize> {
        let is_named = |pattern: &&Pattern| {
            pattern
                .locals()
                .iter()
                .any(|&local| given.plain_name() == Some(&self.local(local).name))
        };
        let position = match &given.kind {
            ExprKind::Literal(Literal::Int(position)) => usize::try_from(position).ok(),
            _ => parameters.iter().rposition(is_named),
        };
        position.filter(|&position| position < parameters.len()).ok_or_else(|| {
            Error::new(given.span, "this is not a parameter of the function")
                .help("`[@@adm]` takes names of parameters, or their positions from 0")
        })
    }
}
