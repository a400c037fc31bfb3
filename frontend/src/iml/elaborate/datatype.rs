//! `type` phrases: datatypes, abbreviations, abstract types and re-exports.

use std::sync::Arc;

use certes_base::names;
use certes_kernel::{self as kernel, Constructor, Datatype, DatatypeDefinition, Field, Variant};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Run;
use crate::iml::check::Checker;
use crate::iml::components::components;
use crate::iml::environment::{ConstructorInfo, DatatypeInfo};
use crate::iml::error::{At, Error, Result};
use crate::iml::limits;
use crate::iml::lower::Lower;
use crate::iml::scope::{Scope, TypeName};
use crate::iml::syntax::ast::{Identifier, Name, Shape, TypeDeclaration, TypeExpr, TypeKind};
use crate::iml::types::{Scheme, Type};

/// Every type expression in a declaration, with those inside them.
fn type_expressions(declaration: &TypeDeclaration) -> Vec<&TypeExpr> {
    let mut all: Vec<_> = declaration.equal_to.iter().collect();
    match &declaration.shape {
        Shape::Unstated => {}
        Shape::Variant(constructors) => {
            all.extend(constructors.iter().flat_map(|it| &it.arguments))
        }
        Shape::Record(fields) => all.extend(fields.iter().map(|(_, ty)| ty)),
    }
    let mut next = 0;
    while let Some(&expression) = all.get(next) {
        next += 1;
        match &expression.kind {
            TypeKind::Any | TypeKind::Variable(_) => {}
            TypeKind::Named(_, parts) | TypeKind::Tuple(parts) => all.extend(parts),
            TypeKind::Arrow(_, domain, range) => all.extend([&**domain, &**range]),
        }
    }
    all
}

/// For each declaration, the others among them that it mentions.
fn dependencies(declarations: &[&TypeDeclaration]) -> Vec<Vec<usize>> {
    let positions: FxHashMap<&str, usize> =
        declarations.iter().map(|it| &*it.name.name).zip(0..).collect();
    let mentioned = |expression: &TypeExpr| match &expression.kind {
        TypeKind::Named(path, _) => positions.get(path.plain()?).copied(),
        _ => None,
    };
    let each = declarations.iter().map(|declaration| type_expressions(declaration).into_iter());
    each.map(|expressions| expressions.filter_map(mentioned).collect()).collect()
}

fn distinct<'n>(names: impl IntoIterator<Item = &'n Identifier>) -> Result<()> {
    let mut seen = FxHashSet::default();
    match names.into_iter().find(|it| &*it.name != "_" && !seen.insert(&it.name)) {
        Some(again) => Err(Error::new(again.span, format!("`{}` is declared twice", again.name))),
        None => Ok(()),
    }
}

fn validate(declaration: &TypeDeclaration) -> Result<()> {
    if declaration.parameters.len() > limits::COMPONENTS {
        return Err(Error::limit(declaration.name.span, "type parameters", limits::COMPONENTS));
    }
    distinct(&declaration.parameters)?;
    for expression in type_expressions(declaration) {
        let is_parameter = |name: &Name| declaration.parameters.iter().any(|it| it.name == *name);
        match &expression.kind {
            TypeKind::Variable(name) if is_parameter(name) => {}
            TypeKind::Variable(_) | TypeKind::Any => {
                return Err(Error::new(expression.span, "this is not a parameter of the type")
                    .help(format!(
                        "declare it before the name: `type 'a {}`",
                        declaration.name.name
                    )));
            }
            _ => {}
        }
    }
    match &declaration.shape {
        Shape::Unstated => Ok(()),
        Shape::Record(fields) => distinct(fields.iter().map(|(name, _)| name)),
        Shape::Variant(constructors) => {
            distinct(constructors.iter().map(|constructor| &constructor.name))?;
            constructors.iter().try_for_each(|constructor| distinct(&constructor.fields))
        }
    }
}

/// The types of one phrase, as far as they are made.
struct Declarations<'l, 'a> {
    lower: &'l mut Lower<'a>,
    prefix: String,
    recursive: bool,
    defined: Scope,
    datatypes: Vec<(Datatype, Arc<DatatypeInfo>)>,
}

impl Run<'_> {
    pub(super) fn types(
        &mut self,
        recursive: bool,
        declarations: &[TypeDeclaration],
    ) -> Result<Scope> {
        distinct(declarations.iter().map(|declaration| &declaration.name))?;
        declarations.iter().try_for_each(validate)?;
        let declarations: Vec<_> = declarations.iter().collect();
        let edges =
            if recursive { dependencies(&declarations) } else { vec![vec![]; declarations.len()] };
        let prefix = self.prefix.clone();
        let checker = Checker::new(&self.state.environment, &self.source);
        let mut lower = Lower::new(checker, self.driver, &mut self.state.symbols);
        let (defined, datatypes) = (Scope::default(), Vec::new());
        let mut made = Declarations { lower: &mut lower, prefix, recursive, defined, datatypes };
        for component in components(&edges) {
            made.group(&component.iter().map(|&at| declarations[at]).collect::<Vec<_>>())?;
        }
        let Declarations { mut defined, datatypes, .. } = made;
        let mut checker = lower.checker;
        let uses = checker.take_uses();
        for (datatype, info) in datatypes {
            self.state.environment.datatypes.insert(datatype, info);
        }
        self.references.extend(self.checker().describe_uses(&uses));
        for declaration in declarations {
            self.export_members(declaration, &mut defined)?;
        }
        Ok(defined)
    }

    /// Binds a declaration's constructors or fields, which those of a re-exported type must equal.
    pub(super) fn export_members(
        &self,
        declaration: &TypeDeclaration,
        defined: &mut Scope,
    ) -> Result<()> {
        let differs = || {
            Error::new(
                declaration.name.span,
                format!("the type `{}` differs from its definition", declaration.name.name),
            )
            .help("list the same constructors or fields, in the same order")
        };
        if matches!(declaration.shape, Shape::Unstated) {
            return Ok(());
        }
        let named = defined.types.get(&declaration.name.name).and_then(|slot| slot.as_ref().ok());
        let Some(&Type::Data(datatype, _)) = named.map(|named| &named.scheme.body) else {
            return Err(differs());
        };
        let info = self.state.environment.datatype(datatype);
        match &declaration.shape {
            Shape::Variant(constructors) => {
                let written = constructors.iter().map(|it| (&it.name.name, it.arguments.len()));
                if !written.eq(info.constructors.iter().map(|it| (&it.name, it.arguments.len()))) {
                    return Err(differs());
                }
                for (constructor, index) in info.constructors.iter().zip(0..) {
                    let name = constructor.name.clone();
                    defined.constructors.insert(name, Ok(Constructor { datatype, index }));
                }
            }
            Shape::Record(fields) if info.is_record() => {
                let actual = info.constructors[0].fields.iter().map(|(name, _)| name);
                if !fields.iter().map(|(field, _)| &field.name).eq(actual) {
                    return Err(differs());
                }
                fields.iter().for_each(|(field, _)| defined.add_field(&field.name, datatype));
            }
            _ => return Err(differs()),
        }
        Ok(())
    }
}

impl Declarations<'_, '_> {
    /// Types that mention each other, or one alone.
    fn group(&mut self, group: &[&TypeDeclaration]) -> Result<()> {
        // The kernel wants a type's parts declared before it.
        for expression in group.iter().flat_map(|declaration| type_expressions(declaration)) {
            if let TypeKind::Tuple(parts) = &expression.kind {
                self.lower
                    .symbols
                    .tuple(self.lower.host.theory(), parts.len())
                    .at(expression.span)?;
            }
        }
        let (aliases, new): (Vec<_>, Vec<_>) =
            group.iter().copied().partition(|it| it.equal_to.is_some());
        let mut datatypes = Vec::new();
        for declaration in &new {
            let (name, arity) = (self.qualified(&declaration.name), declaration.parameters.len());
            let datatype = self.lower.theory().declare_datatype(&name, arity as u32);
            datatypes.push(datatype.at(declaration.name.span)?);
            self.name_type(declaration, Type::generic(datatypes[datatypes.len() - 1], arity));
        }
        self.abbreviations(&aliases)?;
        let mut definitions = Vec::new();
        for (declaration, datatype) in new.iter().zip(datatypes) {
            let constructors = self.constructors(declaration)?;
            if !constructors.is_empty() {
                let variants = constructors.iter().map(|it| self.variant(it, &declaration.name));
                definitions.push(DatatypeDefinition {
                    datatype,
                    variants: variants.collect::<Result<_>>()?,
                });
            }
            let (name, arity) = (self.qualified(&declaration.name), declaration.parameters.len());
            self.datatypes
                .push((datatype, Arc::new(DatatypeInfo::new(name.into(), arity, constructors))));
        }
        if definitions.is_empty() {
            return Ok(());
        }
        self.lower
            .theory()
            .define_datatypes(definitions)
            .map_err(|error| refusal(error, &new[0].name))
    }

    fn qualified(&self, name: &Identifier) -> String {
        format!("{}{}", self.prefix, name.name)
    }

    fn name_type(&mut self, declaration: &TypeDeclaration, body: Type) {
        let checker = &mut self.lower.checker;
        let scheme = Scheme { arity: declaration.parameters.len(), body };
        let named =
            Arc::new(TypeName { scheme, place: Some(checker.source.place(declaration.name.span)) });
        if self.recursive {
            checker.scope.types.insert(declaration.name.name.clone(), Ok(named.clone()));
        }
        self.defined.types.insert(declaration.name.name.clone(), Ok(named));
    }

    fn abbreviations(&mut self, aliases: &[&TypeDeclaration]) -> Result<()> {
        let edges = dependencies(aliases);
        for component in components(&edges) {
            let alias = aliases[component[0]];
            let is_cyclic = component.len() > 1 || edges[component[0]].contains(&component[0]);
            if is_cyclic && self.recursive && matches!(alias.shape, Shape::Unstated) {
                return Err(Error::new(alias.name.span, "this abbreviation stands for itself")
                    .help("recursion needs a constructor; `type nonrec` refers to an older type"));
            }
            if let Some(equal_to) = &alias.equal_to {
                let body = self.written_type(alias, equal_to)?;
                self.name_type(alias, body);
            }
        }
        Ok(())
    }

    fn written_type(&mut self, within: &TypeDeclaration, written: &TypeExpr) -> Result<Type> {
        let checker = &mut self.lower.checker;
        let parameters = within.parameters.iter().zip(0..);
        checker.type_variables =
            parameters.map(|(it, at)| (it.name.clone(), Type::Parameter(at))).collect();
        let ty = checker.annotation(written)?;
        Ok(checker.quantify(&ty, written.span)?.body)
    }

    fn constructors(&mut self, declaration: &TypeDeclaration) -> Result<Vec<ConstructorInfo>> {
        let source = self.lower.checker.source.clone();
        let field = |field: &Identifier| (field.name.clone(), source.place(field.span));
        let mut infos = Vec::new();
        match &declaration.shape {
            Shape::Unstated => {}
            Shape::Record(fields) => {
                let arguments = fields.iter().map(|(_, ty)| self.written_type(declaration, ty));
                let (arguments, fields) =
                    (arguments.collect::<Result<_>>()?, fields.iter().map(|(it, _)| field(it)));
                infos.push(ConstructorInfo::new(
                    names::RECORD.into(),
                    None,
                    arguments,
                    fields.collect(),
                ));
            }
            Shape::Variant(constructors) => {
                for constructor in constructors {
                    let (name, place) = field(&constructor.name);
                    let arguments =
                        constructor.arguments.iter().map(|ty| self.written_type(declaration, ty));
                    let arguments = arguments.collect::<Result<_>>()?;
                    let fields = constructor.fields.iter().map(field).collect();
                    infos.push(ConstructorInfo::new(name, Some(place), arguments, fields));
                }
            }
        }
        Ok(infos)
    }

    fn variant(&mut self, info: &ConstructorInfo, of: &Identifier) -> Result<Variant> {
        let mut fields = Vec::new();
        for (position, ty) in info.arguments.iter().enumerate() {
            let name =
                info.fields.get(position).map_or(String::new(), |(name, _)| name.to_string());
            fields.push(Field { name, ty: self.lower.ty(ty, of.span)? });
        }
        let prefix = if &*info.name == names::RECORD { "" } else { &self.prefix };
        Ok(Variant { name: format!("{prefix}{}", info.name), fields })
    }
}

fn refusal(error: kernel::Error, of: &Identifier) -> Error {
    let (why, help) = match error {
        kernel::Error::Uninhabited(_) => {
            ("has no finite value", "give it a constructor that does not recur")
        }
        kernel::Error::NotPositive(_) => (
            "recurs inside a function, a `Map.t` or an abstract type",
            "such a type has no model: use a list of pairs, or a type of codes for the functions",
        ),
        kernel::Error::NotUniform(_) | kernel::Error::NotAGroup => (
            "recurs at other type arguments than its own parameters",
            "types that mention each other must all take the same parameters, in the same order",
        ),
        other => return Error::new(of.span, format!("the type `{}` is refused: {other}", of.name)),
    };
    Error::new(of.span, format!("the type `{}` {why}", of.name)).help(help)
}
