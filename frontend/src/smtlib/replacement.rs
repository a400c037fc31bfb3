//! Tells the driver when a name that `pop` or `reset` freed is defined again.

use super::scope::Symbol;
use super::syntax::Expression;
use super::{Reader, survey};
use crate::iml::{Meant, Reach, Replacement, Span};
use certes_base::Build;
use certes_kernel::Term;

#[derive(Clone, Copy)]
pub(super) struct Defined {
    meant: Meant,
    /// A constant has no symbol, and stands for this.
    value: Option<Term>,
    span: Span,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn command_that_may_replace(&mut self, command: &Expression<'a>) {
        let defines = |head: &str| head.starts_with("define-") || head.starts_with("declare-data");
        if !command.call().is_some_and(|(head, _)| defines(head)) {
            return self.command(command);
        }
        let known = (self.theory().functions().count(), self.theory().datatypes().count());
        self.command(command);
        let (sorts, symbols) = survey::bound_names(command);
        let names =
            symbols.into_iter().map(|it| (it, false)).chain(sorts.into_iter().map(|it| (it, true)));
        for key in names {
            let Some(new) = self.definition(key, known, command.span) else { continue };
            let Some(old) = self.defined.insert(key, new) else { continue };
            if old.value.is_none() || old.value != new.value {
                let between = Span { start: old.span.end, end: command.span.start };
                self.driver.replace(Replacement {
                    name: key.0.into(),
                    place: self.place(command.span),
                    old: old.meant,
                    new: new.meant,
                    reach: Reach::Within(self.place(between)),
                    is_prelude: false,
                    changes_labels: false,
                });
            }
        }
    }

    /// What the command has made of a name. `known` is how many functions and datatypes there were.
    fn definition(
        &mut self,
        (name, is_sort): (&str, bool),
        known: (usize, usize),
        span: Span,
    ) -> Option<Defined> {
        match self.symbols.get(name).filter(|_| !is_sort) {
            Some(&Symbol::Term(value)) => {
                return Some(Defined { meant: Meant::Other, value: Some(value), span });
            }
            Some(Symbol::Overloaded(_)) => return None,
            _ => {}
        }
        let theory = &*self.theory();
        let meant = if is_sort {
            Meant::Datatype(
                theory
                    .datatypes()
                    .skip(known.1)
                    .filter(|&it| theory.datatype(it).name == name)
                    .last()?,
            )
        } else {
            let is_it =
                |&it: &_| theory.function(it).name == name && theory.definition(it).is_some();
            Meant::Function(theory.functions().skip(known.0).filter(is_it).last()?)
        };
        Some(Defined { meant, value: None, span })
    }
}
