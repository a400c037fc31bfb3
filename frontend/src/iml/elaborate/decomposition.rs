//! Finding the requests for region decomposition in a phrase. One that is faulty refuses nothing:
//! it is a warning, and an error only for whoever runs it.

use super::{Notice, Run};
use crate::iml::decomposition::{Request, Task};
use crate::iml::driver::Origin;
use crate::iml::error::{Result, Span};
use crate::iml::script::decomposition::{
    CLASSIC_MODULE, classic_call, classic_task, defined, malformed, plan, task,
};
use crate::iml::syntax::ast::{Attribute, Item, ItemKind};

impl Run<'_> {
    /// `let f x = ... [@@decomp top ()]`, once `f` is bound, and `[@@@decomp top () [%id f]]`.
    pub(super) fn request_regions(&mut self, item: &Item) {
        let is_request = |attribute: &&Attribute| &*attribute.name.name == "decomp";
        match &item.kind {
            _ if self.origin != Origin::Main => {}
            ItemKind::Let(group) => {
                for binding in &group.bindings {
                    for Attribute { payload, span, .. } in
                        binding.attributes.iter().filter(is_request)
                    {
                        let task = self.lowering(|lower| {
                            let (name, payload) = (binding.pattern.variable(), payload.as_ref());
                            let (name, payload) = name.zip(payload).ok_or(malformed(*span))?;
                            let plan = plan(lower, payload)?;
                            Ok(Task { function: defined(lower, &name.into())?, plan })
                        });
                        self.announce_request(None, task, *span);
                    }
                }
            }
            ItemKind::Directive(directive) if is_request(&directive) => {
                let payload = directive.payload.as_ref().ok_or(malformed(directive.span));
                let task = self.lowering(|lower| task(lower, payload?));
                self.announce_request(None, task, directive.span);
            }
            _ => {}
        }
    }

    /// `Modular_decomp.top "f"`, alone or in a `let`. Says whether the phrase is such a program.
    pub(super) fn request_classic_regions(&mut self, item: &Item) -> bool {
        let (name, value) = match &item.kind {
            ItemKind::Eval(value) => (None, value),
            ItemKind::Let(group) if group.bindings.len() == 1 => {
                (group.bindings[0].pattern.variable(), &group.bindings[0].value)
            }
            _ => return false,
        };
        let is_own =
            matches!(self.state.environment.scope.modules.get(CLASSIC_MODULE), Some(Ok(_)));
        let Some(arguments) = classic_call(value, false).filter(|_| !is_own) else { return false };
        if self.origin == Origin::Main {
            self.prepare(&[]);
            let task = self.lowering(|lower| classic_task(lower, arguments, value.span));
            let name = name.map(|name| self.qualified(&name.name).to_string());
            self.announce_request(name, task, value.span);
        }
        true
    }

    fn announce_request(&mut self, name: Option<String>, task: Result<Task>, span: Span) {
        let request = match task {
            Ok(task) => {
                let own = &self.driver.theory().function(task.function).name;
                let name = name.unwrap_or_else(|| own.clone());
                Ok(Request { name, place: self.source.place(span), task })
            }
            Err(error) => {
                self.warnings.push(error.clone());
                Err(self.source.diagnostic(error))
            }
        };
        self.driver.notice(Notice::Decomposition(request));
    }
}
