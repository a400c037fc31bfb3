//! Constructors and records: which one a name means, and expressions that build them.

use std::sync::Arc;

use certes_kernel::{Constructor, Datatype};

use super::Checker;
use super::annotation::count;
use super::habits::similar;
use super::typed::{Definition, Kind, Typed};
use crate::iml::environment::first_constructor;
use crate::iml::error::{Error, Result, Span};
use crate::iml::syntax::ast::{Expr, Path};
use crate::iml::types::Type;

/// A constructor at some type arguments.
pub struct Instance {
    pub constructor: Constructor,
    pub arguments: Arc<[Type]>,
}

impl Instance {
    pub fn datatype(&self) -> Type {
        Type::Data(self.constructor.datatype, self.arguments.clone())
    }

    pub fn inline_record(&self) -> Type {
        Type::Inline(self.constructor, self.arguments.clone())
    }
}

impl Checker<'_> {
    fn instance(&mut self, constructor: Constructor) -> Instance {
        let arity = self.environment.datatype(constructor.datatype).arity;
        Instance { constructor, arguments: self.unifier.several(arity).into() }
    }

    pub(super) fn argument_type(&self, instance: &Instance, position: u32) -> Type {
        let declared = &self.environment.constructor(instance.constructor).arguments;
        declared[position as usize].substitute(&instance.arguments)
    }

    /// The constructor of the expected type with this name, or else the latest in scope.
    pub(super) fn constructor(&mut self, path: &Path, expected: &Type) -> Result<Instance> {
        let in_scope = || self.find(path, "constructor", |scope| &scope.constructors);
        let instance = if let Type::Data(datatype, arguments) = self.head(expected)
            && let Some(index) = self.environment.datatype(datatype).position(&path.last.name)
            && (path.modules.is_empty() || in_scope().is_ok())
        {
            Instance { constructor: Constructor { datatype, index }, arguments }
        } else {
            self.instance(in_scope()?)
        };
        let place = self.environment.constructor(instance.constructor).place.as_ref();
        self.refer(path.span(), &instance.datatype(), place);
        Ok(instance)
    }

    pub(super) fn wrong_arity(&self, path: &Path, takes: usize, given: usize, span: Span) -> Error {
        let name = &path.last.name;
        let arguments = count(takes, "argument");
        let error =
            Error::new(span, format!("the constructor `{name}` takes {arguments}, not {given}"));
        match (takes, given) {
            (1, 0) => error.help(format!("a constructor is not a function: write `{name} x`")),
            (2.., _) => error.help(format!("its arguments are a tuple: `{name} (a, b)`")),
            _ => error,
        }
    }

    pub(super) fn construction(
        &mut self,
        path: &Path,
        argument: Option<&Expr>,
        expected: &Type,
        span: Span,
    ) -> Result<Kind> {
        let instance = self.constructor(path, expected)?;
        let info = self.environment.constructor(instance.constructor);
        let takes = if info.fields.is_empty() { info.arguments.len() } else { 1 };
        let given = match argument {
            Some(argument) if takes > 1 => argument.components(),
            Some(argument) => std::slice::from_ref(argument),
            None => &[],
        };
        if given.len() != takes {
            return Err(self.wrong_arity(path, takes, given.len(), span));
        }
        self.expect(span, &instance.datatype(), expected)?;
        if !info.fields.is_empty() {
            let record = self.check(&given[0], &instance.inline_record())?;
            return Ok(match record.kind {
                Kind::Construct(..) => record.kind,
                _ => {
                    let unchanged = info.fields.iter().map(|_| None).collect();
                    self.updated(record, &instance, unchanged)
                }
            });
        }
        let mut arguments = Vec::new();
        for (argument, position) in given.iter().zip(0..) {
            arguments.push(self.check(argument, &self.argument_type(&instance, position))?);
        }
        Ok(Kind::Construct(instance.constructor, arguments))
    }

    /// The record type that is `known`, or else the latest in scope with these fields. If
    /// `complete`, it should have no others.
    pub(super) fn record_type(
        &mut self,
        fields: &[&Path],
        known: &Type,
        complete: bool,
    ) -> Result<(Instance, Type)> {
        match self.head(known) {
            Type::Inline(constructor, arguments) => {
                return Ok((Instance { constructor, arguments }, known.clone()));
            }
            Type::Data(datatype, arguments) if self.environment.datatype(datatype).is_record() => {
                let constructor = first_constructor(datatype);
                return Ok((Instance { constructor, arguments }, known.clone()));
            }
            _ => {}
        }
        let leader = fields.iter().find(|field| !field.modules.is_empty()).unwrap_or(&fields[0]);
        let latest = self.find(leader, "field", |scope| &scope.fields)?;
        let layers = self.layers().filter(|_| leader.modules.is_empty());
        let hidden: Vec<_> =
            layers.filter_map(|layer| layer.fields.get(&leader.last.name)?.as_ref().ok()).collect();
        let candidates = || latest.iter().chain(hidden.iter().copied().flatten()).copied();
        let record = |datatype: Datatype| self.environment.constructor(first_constructor(datatype));
        let has_all = |&datatype: &Datatype| {
            fields.iter().all(|field| record(datatype).position(&field.last.name).is_some())
        };
        let exact =
            |&datatype: &Datatype| !complete || record(datatype).fields.len() == fields.len();
        let chosen = (candidates().filter(has_all).find(exact))
            .or_else(|| candidates().find(has_all))
            .or_else(|| candidates().next())
            .ok_or_else(|| Error::new(leader.span(), format!("unknown field `{leader}`")))?;
        let instance = self.instance(first_constructor(chosen));
        let ty = instance.datatype();
        Ok((instance, ty))
    }

    /// The position and the type of a field.
    pub(super) fn field(&mut self, record: &Instance, path: &Path) -> Result<(u32, Type)> {
        let info = self.environment.constructor(record.constructor);
        let Some(position) = info.position(&path.last.name) else {
            let name = &self.environment.datatype(record.constructor.datatype).name;
            let message = format!("the type {name} has no field `{}`", path.last.name);
            let help = similar(&path.last.name, info.fields.iter().map(|(name, _)| &**name));
            return Err(Error { help, ..Error::new(path.span(), message) });
        };
        let ty = self.argument_type(record, position);
        self.refer(path.span(), &ty, Some(&info.fields[position as usize].1));
        Ok((position, ty))
    }

    pub(super) fn selection(&mut self, record: &Expr, field: &Path) -> Result<(Kind, Type)> {
        let record = self.infer(record)?;
        let (instance, record_type) = self.record_type(&[field], &record.ty, false)?;
        self.expect(record.span, &record.ty, &record_type)?;
        let (position, ty) = self.field(&instance, field)?;
        Ok((Kind::Select(instance.constructor, position, Box::new(record)), ty))
    }

    pub(super) fn record(
        &mut self,
        base: Option<&Expr>,
        fields: &[(Path, Expr)],
        expected: &Type,
        span: Span,
    ) -> Result<Kind> {
        let base = base.map(|base| self.infer(base)).transpose()?;
        let known = match (&base, self.head(expected)) {
            (Some(base), Type::Unknown(_)) => &base.ty,
            _ => expected,
        };
        let names: Vec<_> = fields.iter().map(|(name, _)| name).collect();
        let (known, _) = self.record_type(&names, known, base.is_none())?;
        // An update may change the type's arguments, so each side gets its own.
        let instance = self.instance(known.constructor);
        self.expect(span, &self.type_of_record(&instance), expected)?;
        let info = self.environment.constructor(instance.constructor);
        let mut values: Vec<Option<Typed>> = info.fields.iter().map(|_| None).collect();
        let mut positions = Vec::new();
        for (name, _) in fields {
            positions.push(self.field(&instance, name)?);
        }
        if let Some(base) = &base {
            self.unchanged_fields(base, &instance, &positions)?;
        }
        for ((name, value), (position, ty)) in fields.iter().zip(positions) {
            if values[position as usize].replace(self.check(value, &ty)?).is_some() {
                return Err(Error::new(name.span(), format!("the field `{name}` is given twice")));
            }
        }
        if let Some(base) = base {
            return Ok(self.updated(base, &instance, values));
        }
        if let Some(missing) = values.iter().position(Option::is_none) {
            let name = &info.fields[missing].0;
            return Err(Error::new(span, format!("this record lacks the field `{name}`")));
        }
        Ok(Kind::Construct(instance.constructor, values.into_iter().flatten().collect()))
    }

    fn type_of_record(&self, instance: &Instance) -> Type {
        let is_record = self.environment.datatype(instance.constructor.datatype).is_record();
        if is_record { instance.datatype() } else { instance.inline_record() }
    }

    /// Requires `base` to be the same record as `result`, and to agree with it on the other fields.
    fn unchanged_fields(
        &mut self,
        base: &Typed,
        result: &Instance,
        changed: &[(u32, Type)],
    ) -> Result<()> {
        let old = self.instance(result.constructor);
        self.expect(base.span, &base.ty, &self.type_of_record(&old))?;
        let count = self.environment.constructor(old.constructor).fields.len() as u32;
        for position in (0..count).filter(|_| !old.arguments.is_empty()) {
            if changed.iter().all(|(other, _)| *other != position) {
                let (old, new) =
                    (self.argument_type(&old, position), self.argument_type(result, position));
                self.expect_of("a field of this record", base.span, &old, &new)?;
            }
        }
        Ok(())
    }

    /// A record with the given `values`, and otherwise the fields of `base`.
    fn updated(&mut self, base: Typed, result: &Instance, values: Vec<Option<Typed>>) -> Kind {
        let (constructor, span) = (result.constructor, base.span);
        let (pattern, local) = self.hidden_variable("record", &base.ty, span);
        let kept = |position| {
            let record = Typed { kind: Kind::Local(local), ty: base.ty.clone(), span };
            let kind = Kind::Select(constructor, position, Box::new(record));
            Typed { kind, ty: self.argument_type(result, position), span }
        };
        let fields =
            values.into_iter().zip(0..).map(|(value, at)| value.unwrap_or_else(|| kept(at)));
        let kind = Kind::Construct(constructor, fields.collect());
        let body = Typed { kind, ty: result.datatype(), span };
        Kind::Let(vec![Definition::Value(pattern, base)], Box::new(body))
    }
}
