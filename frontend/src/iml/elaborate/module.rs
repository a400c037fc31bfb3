//! Modules and functors. A functor's body is elaborated anew at each application.

use std::mem::replace;
use std::sync::Arc;

use super::Run;
use crate::iml::error::{Error, Result, Span};
use crate::iml::scope::{Deferred, Module, Scope};
use crate::iml::syntax::ast::{FunctorExpr, Identifier, Item, ItemKind, ModuleExpr};

impl Run<'_> {
    pub(super) fn module_definition(
        &mut self,
        name: &Identifier,
        body: &ModuleExpr,
    ) -> Result<Scope> {
        let module = self.named(&name.name, |run| run.module(body, name.span))?;
        if states_goals(body) {
            let message = "the goals in this functor are checked only where it is applied";
            self.warnings.push(Error::new(name.span, message));
        }
        let mut defined = Scope::default();
        defined.modules.insert(name.name.clone(), Ok(module));
        Ok(defined)
    }

    /// Runs `job` with what it defines named after this module.
    pub(super) fn named<T>(&mut self, module: &str, job: impl FnOnce(&mut Self) -> T) -> T {
        let inner = format!("{}{module}.", self.prefix);
        let outer = replace(&mut self.prefix, inner);
        let result = job(self);
        self.prefix = outer;
        result
    }

    pub(super) fn inner_structure(&mut self, items: &[Item]) -> Scope {
        self.structure(items, self.state.environment.scope.clone())
    }

    pub(super) fn structure_of(&mut self, module: &ModuleExpr, span: Span) -> Result<Arc<Scope>> {
        match self.module(module, span)? {
            Module::Structure(scope) => Ok(scope),
            Module::Functor(_) => Err(Error::new(span, "this functor needs an argument")),
        }
    }

    fn module(&mut self, module: &ModuleExpr, span: Span) -> Result<Module> {
        self.deeper(span, |run| match module {
            ModuleExpr::Path(path) => run.checker().module(path),
            ModuleExpr::Structure(items) => {
                Ok(Module::Structure(Arc::new(run.inner_structure(items))))
            }
            ModuleExpr::Functor(functor) => Ok(Module::Functor(Arc::new(run.deferred(functor)))),
            ModuleExpr::Constrained(inner, signature) => {
                let inner = run.module(inner, span)?;
                run.constrain(inner, &run.deferred(signature), span)
            }
            ModuleExpr::Apply(functor, argument) => {
                let Module::Functor(functor) = run.module(functor, span)? else {
                    return Err(Error::new(
                        span,
                        "this module is not a functor, and takes no argument",
                    ));
                };
                let argument = run.module(argument, span)?;
                run.apply(&functor, argument, span)
            }
        })
    }

    pub(super) fn deferred<T>(&self, syntax: &Arc<T>) -> Deferred<T> {
        let (scope, source) = (self.state.environment.scope.clone(), self.source.clone());
        Deferred { syntax: syntax.clone(), scope, source }
    }

    fn apply(
        &mut self,
        functor: &Deferred<FunctorExpr>,
        argument: Module,
        span: Span,
    ) -> Result<Module> {
        self.expand(span)?;
        let Deferred { syntax, scope, source } = functor;
        let mut inner = scope.clone();
        if let Some((name, signature)) = &syntax.parameter {
            let signature = Deferred {
                syntax: signature.clone(),
                scope: scope.clone(),
                source: source.clone(),
            };
            inner
                .modules
                .insert(name.name.clone(), Ok(self.constrain(argument, &signature, span)?));
        }
        let outer_scope = replace(&mut self.state.environment.scope, inner);
        let outer_source = replace(&mut self.source, source.clone());
        let result = self.module(&syntax.body, span);
        (self.state.environment.scope, self.source) = (outer_scope, outer_source);
        result.map_err(|error| Error { span, ..error })
    }
}

/// Whether this is a functor with a goal in its body.
fn states_goals(module: &ModuleExpr) -> bool {
    fn has_goal(module: &ModuleExpr) -> bool {
        match module {
            ModuleExpr::Path(_) | ModuleExpr::Apply(..) => false,
            ModuleExpr::Functor(functor) => has_goal(&functor.body),
            ModuleExpr::Constrained(inner, _) => has_goal(inner),
            ModuleExpr::Structure(items) => items.iter().any(|item| match &item.kind {
                ItemKind::Module(_, inner) => has_goal(inner),
                kind => matches!(kind, ItemKind::Goal(_)),
            }),
        }
    }
    matches!(module, ModuleExpr::Functor(_)) && has_goal(module)
}
