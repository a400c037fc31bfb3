//! The types at which a phrase uses `=`, also inside the polymorphic functions that it calls. OCaml
//! raises an exception if they hold functions, and on finite maps `=` sees the order of the keys.

use std::sync::Arc;

use certes_base::{Inspect, names};
use certes_kernel::{Datatype, Op, Shape, Type, TypeBindings};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::iml::check::typed::{Definition, Kind, Local, Typed};
use crate::iml::environment::Environment;
use crate::iml::error::{At, Result, Span};
use crate::iml::lower::{Lower, Primitive};
use crate::iml::scope::{Meaning, Module, Value};
use crate::iml::types;

/// Of a polymorphic value, the type variables whose values it may compare.
pub struct Compared {
    ty: Type,
    variables: Vec<Type>,
}

#[derive(Default)]
pub struct Comparisons {
    /// The names at which functions may be compared.
    pub of_functions: FxHashSet<Span>,
    /// Likewise for finite maps, in order.
    pub of_maps: Vec<Span>,
    variables: Vec<Type>,
    locals: FxHashMap<Local, Arc<Compared>>,
    /// The types that are known to hold nothing of interest.
    plain: FxHashSet<Type>,
}

/// The prelude's `Map.t`, and not a namesake.
fn total_map(environment: &Environment) -> Option<Datatype> {
    let Ok(Module::Structure(module)) = environment.prelude.modules.get("Map")? else {
        return None;
    };
    match module.types.get("t")?.as_ref().ok()?.scheme.body {
        types::Type::Data(datatype, _) => Some(datatype),
        _ => None,
    }
}

fn is_equality(value: &Value) -> bool {
    matches!(value.meaning, Meaning::Primitive(Primitive::Binary(Op::Equal) | Primitive::NotEqual))
}

/// A comparison with such a constant looks at nothing but a constructor.
fn is_bare(operand: &Typed) -> bool {
    match &operand.kind {
        Kind::Construct(_, arguments) => arguments.is_empty(),
        Kind::List(elements, rest) => elements.is_empty() && is_bare(rest),
        Kind::Global(it) => {
            it.is_prelude && matches!(&*it.name, "Finite_map.empty" | "Finite_set.empty")
        }
        _ => false,
    }
}

impl Comparisons {
    /// Adds those of the values of one `let`, and gives what each of them compares.
    pub fn add_group(
        &mut self,
        lower: &mut Lower,
        values: &[&Typed],
    ) -> Result<Vec<Option<Arc<Compared>>>> {
        let outer = std::mem::take(&mut self.variables);
        values.iter().try_for_each(|value| self.visit(lower, value))?;
        let variables = std::mem::replace(&mut self.variables, outer);
        let compared = |value: &&Typed| {
            if variables.is_empty() {
                return Ok(None);
            }
            let ty = lower.ty(&value.ty, value.span)?;
            Ok(Some(Arc::new(Compared { ty, variables: variables.clone() })))
        };
        values.iter().map(compared).collect()
    }

    /// That a value may compare at any of its type variables.
    pub fn everything(lower: &mut Lower, value: &Value) -> Result<Arc<Compared>> {
        let span = value.place.as_ref().map(|place| place.span).unwrap_or_default();
        let ty = lower.ty(&value.scheme.body, span)?;
        let numbers = 0..value.scheme.arity as u32;
        let variables =
            numbers.map(|number| lower.theory().make_type(Shape::Variable(number)).at(span));
        Ok(Arc::new(Compared { ty, variables: variables.collect::<Result<_>>()? }))
    }

    fn visit(&mut self, lower: &mut Lower, typed: &Typed) -> Result<()> {
        match &typed.kind {
            Kind::Apply(head, operands)
                if matches!(&head.kind, Kind::Global(value) if is_equality(value))
                    && operands.iter().any(is_bare) =>
            {
                operands.iter().try_for_each(|operand| self.visit(lower, operand))
            }
            Kind::Global(value) if is_equality(value) => {
                let ty = lower.ty(&typed.ty, typed.span)?;
                let theory = lower.theory();
                let operands = theory.shape(ty).arguments()[..1].to_vec();
                self.note(lower, operands, typed.span)
            }
            Kind::Global(value) => self.note_use(lower, value.interface.compared.clone(), typed),
            Kind::Local(local) => self.note_use(lower, self.locals.get(local).cloned(), typed),
            // The export looks a key up in a table, where the logic calls a function.
            Kind::Select(of, 1, map) if lower.theory().datatype(of.datatype).name == names::MAP => {
                let ty = lower.ty(&map.ty, map.span)?;
                let keys = lower.theory().shape(ty).arguments().first().copied();
                self.note(lower, Vec::from_iter(keys), typed.span)?;
                self.visit(lower, map)
            }
            Kind::Let(definitions, body) => {
                definitions.iter().try_for_each(|definition| self.definition(lower, definition))?;
                self.visit(lower, body)
            }
            _ => typed.children().into_iter().try_for_each(|child| self.visit(lower, child)),
        }
    }

    fn definition(&mut self, lower: &mut Lower, definition: &Definition) -> Result<()> {
        let (locals, values): (Vec<_>, Vec<_>) = match definition {
            Definition::Value(_, value) => return self.visit(lower, value),
            Definition::Function(local, function) => (vec![*local], vec![function]),
            Definition::Recursive(group) => group.iter().map(|it| (it.local, &it.function)).unzip(),
        };
        for (local, compared) in locals.into_iter().zip(self.add_group(lower, &values)?) {
            // OCaml may evaluate a part of the definition though nothing uses it.
            self.variables.extend(compared.iter().flat_map(|it| &it.variables));
            self.locals.extend(compared.map(|compared| (local, compared)));
        }
        Ok(())
    }

    fn note_use(
        &mut self,
        lower: &mut Lower,
        compared: Option<Arc<Compared>>,
        name: &Typed,
    ) -> Result<()> {
        let Some(compared) = compared else { return Ok(()) };
        let (ty, mut instance) = (lower.ty(&name.ty, name.span)?, TypeBindings::new());
        let theory = lower.theory();
        theory.match_type(compared.ty, ty, &mut instance);
        let mut types = Vec::new();
        for &variable in &compared.variables {
            // Any other variable is the definition's own affair, or that of the function around it.
            if let Shape::Variable(number) = theory.shape(variable) {
                types.extend(instance.get(number));
            }
        }
        self.note(lower, types, name.span)
    }

    fn note(&mut self, lower: &mut Lower, mut pending: Vec<Type>, span: Span) -> Result<()> {
        pending.retain(|ty| !self.plain.contains(ty));
        let (table, theory) = (total_map(lower.checker.environment), lower.theory());
        let (mut seen, mut is_plain) = (FxHashSet::default(), true);
        while let Some(ty) = pending.pop() {
            match theory.shape(ty).clone() {
                _ if !seen.insert(ty) => {}
                Shape::Variable(_) => {
                    is_plain = false;
                    self.variables.extend((!self.variables.contains(&ty)).then_some(ty));
                }
                Shape::Arrow(_) => {
                    is_plain = false;
                    self.of_functions.insert(span);
                }
                // The export has a table in place of its function.
                Shape::Data(datatype, arguments) if Some(datatype) == table => {
                    pending.extend(arguments)
                }
                Shape::Data(datatype, _) => {
                    if theory.datatype(datatype).name == names::FINITE_MAP {
                        is_plain = false;
                        self.of_maps.extend((self.of_maps.last() != Some(&span)).then_some(span));
                    }
                    for constructor in theory.constructors(ty) {
                        pending.extend(theory.field_types(constructor, ty).at(span)?);
                    }
                }
                _ => {}
            }
        }
        self.plain.extend(seen.into_iter().filter(|_| is_plain));
        Ok(())
    }

    /// Takes out the equations between maps that a claim concludes, and says whether there are any.
    /// If they are proved, they say no less than a reader takes them to.
    pub fn excuse_conclusions(&mut self, claim: &Typed) -> bool {
        let (before, mut pending) = (self.of_maps.len(), vec![claim]);
        while let Some(part) = pending.pop() {
            match &part.kind {
                Kind::Function(_, body) | Kind::Let(_, body) | Kind::Trigger(_, body) => {
                    pending.push(body)
                }
                Kind::If(parts) => pending.extend(&parts[1..]),
                Kind::Match(_, arms) => pending.extend(arms.iter().map(|arm| &arm.body)),
                Kind::Apply(head, operands) => match &head.kind {
                    Kind::Global(operator) if operator.is_prelude => match &*operator.name {
                        "=" => self.of_maps.retain(|&span| span != head.span),
                        "&&" | "||" => pending.extend(operands),
                        "==>" => pending.extend(operands.get(1)),
                        _ => {}
                    },
                    _ => {}
                },
                _ => {}
            }
        }
        self.of_maps.len() < before
    }
}
