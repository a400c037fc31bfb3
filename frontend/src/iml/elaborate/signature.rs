//! Signatures. One checks a module and hides the names that it does not list, but it never hides
//! what a type or a function is: proofs need that.

use std::sync::Arc;

use super::Run;
use crate::iml::check::Checker;
use crate::iml::error::{Error, Result, Span};
use crate::iml::scope::{Deferred, Module, Scope, Table, Value};
use crate::iml::source::Source;
use crate::iml::syntax::ast::{
    Identifier, Shape, SignatureExpr, Specification, TypeDeclaration, TypeExpr,
};
use crate::iml::types::Type;

/// What a signature's text sees: the scope it was written in, and the module's types so far.
#[derive(Clone)]
struct View {
    scope: Scope,
    source: Arc<Source>,
}

/// The check of one module against one signature.
struct Matching<'s> {
    module: &'s Scope,
    view: View,
    exported: Scope,
    span: Span,
}

impl Run<'_> {
    pub(super) fn signature_definition(
        &mut self,
        name: &Identifier,
        signature: &Arc<SignatureExpr>,
    ) -> Result<Scope> {
        let signature = match &**signature {
            SignatureExpr::Path(path) => {
                self.checker().find(path, "signature", |it| &it.signatures)?
            }
            _ => Arc::new(self.deferred(signature)),
        };
        let mut defined = Scope::default();
        defined.signatures.insert(name.name.clone(), Ok(signature));
        Ok(defined)
    }

    /// Errors are placed at `span`, since the signature may be in another file.
    pub(super) fn constrain(
        &mut self,
        module: Module,
        signature: &Deferred<SignatureExpr>,
        span: Span,
    ) -> Result<Module> {
        let view = View { scope: signature.scope.clone(), source: signature.source.clone() };
        self.constrain_in(module, &signature.syntax, view, span)
            .map_err(|error| Error { span, ..error })
    }

    fn constrain_in(
        &mut self,
        module: Module,
        signature: &SignatureExpr,
        view: View,
        span: Span,
    ) -> Result<Module> {
        self.expand(span)?;
        let (specifications, contents) = match (signature, &module) {
            (SignatureExpr::Unrestricted, _) => return Ok(module),
            (SignatureExpr::Path(path), _) => {
                let named =
                    self.viewing(&view).find(path, "signature", |scope| &scope.signatures)?;
                return self.constrain(module, &named, span);
            }
            (SignatureExpr::Items(items), Module::Structure(contents)) => (items, contents),
            (_, Module::Functor(_)) => {
                return Err(Error::new(span, "this functor needs an argument"));
            }
        };
        let mut matching = Matching { module: contents, view, exported: Scope::default(), span };
        for specification in specifications {
            let found = self.specification(specification, &matching)?;
            matching.view.scope.extend(&found);
            if !matches!(specification, Specification::Open(_)) {
                matching.exported.extend(&found);
            }
        }
        Ok(Module::Structure(Arc::new(matching.exported)))
    }

    fn viewing(&self, view: &View) -> Checker<'_> {
        let mut checker = Checker::new(&self.state.environment, &view.source);
        checker.scope = view.scope.clone();
        checker
    }

    /// The part of the module that one item of a signature lists.
    fn specification(
        &mut self,
        specification: &Specification,
        matching: &Matching,
    ) -> Result<Scope> {
        let (mut found, span) = (Scope::default(), matching.span);
        match specification {
            Specification::Value(name, declared) => {
                let value = required(&matching.module.values, name, "value")?;
                let value = self.narrowed(&value, declared, &matching.view)?;
                found.values.insert(name.name.clone(), Ok(Arc::new(value)));
            }
            Specification::Types(declarations) => {
                for declaration in declarations {
                    self.listed_type(declaration, matching, &mut found)?;
                }
            }
            Specification::Module(name, signature) => {
                let inner = required(&matching.module.modules, name, "module")?;
                let inner = self.constrain_in(inner, signature, matching.view.clone(), span)?;
                found.modules.insert(name.name.clone(), Ok(inner));
            }
            Specification::Include(signature) => {
                let whole = Module::Structure(Arc::new(matching.module.clone()));
                if let Module::Structure(listed) =
                    self.constrain_in(whole, signature, matching.view.clone(), span)?
                {
                    found = Arc::unwrap_or_clone(listed);
                }
            }
            Specification::Open(path) => {
                found = Arc::unwrap_or_clone(self.viewing(&matching.view).structure(path)?);
            }
        }
        Ok(found)
    }

    /// A value at the type that a signature gives it, which its own must cover.
    fn narrowed(&self, value: &Value, declared: &TypeExpr, view: &View) -> Result<Value> {
        let mut checker = self.viewing(view);
        let ty = checker.annotation(declared)?;
        let scheme = checker.quantify(&ty, declared.span)?;
        let actual = checker.instantiate(&value.scheme);
        checker.expect_of(&format!("`{}`", value.name), declared.span, &actual, &scheme.body)?;
        Ok(Value { scheme, ..value.clone() })
    }

    fn listed_type(
        &self,
        declaration: &TypeDeclaration,
        matching: &Matching,
        found: &mut Scope,
    ) -> Result<()> {
        let name = &declaration.name;
        let actual = required(&matching.module.types, name, "type")?;
        if actual.scheme.arity != declaration.parameters.len() {
            let message = format!("the signature gives the type `{}` other parameters", name.name);
            return Err(Error::new(name.span, message));
        }
        found.types.insert(name.name.clone(), Ok(actual.clone()));
        if let (Some(equal_to), Shape::Unstated) = (&declaration.equal_to, &declaration.shape) {
            let mut checker = self.viewing(&matching.view);
            checker.scope.extend(found);
            let parameters = declaration.parameters.iter().zip(0..);
            checker.type_variables =
                parameters.map(|(it, at)| (it.name.clone(), Type::Parameter(at))).collect();
            let stated = checker.annotation(equal_to)?;
            checker.expect_of(
                &format!("`{}`", name.name),
                name.span,
                &actual.scheme.body,
                &stated,
            )?;
        }
        self.export_members(declaration, found)
    }
}

fn required<T: Clone>(table: &Table<T>, name: &Identifier, what: &str) -> Result<T> {
    let why = match table.get(&name.name) {
        Some(Ok(found)) => return Ok(found.clone()),
        Some(Err(_)) => "cannot be used",
        None => "is missing",
    };
    let message = format!("the signature requires the {what} `{}`, which {why}", name.name);
    Err(Error::new(name.span, message))
}
