//! What quantifiers ask of lowering. The truth of `forall p` depends on the type that it is over, so
//! that type must not be lost where no signature shows it.

use certes_base::quantifiers::{self, TYPE_PARAMETER};
use certes_kernel::{self as kernel, Op, Shape, Term, TypeBindings};

use super::Lower;
use super::function::Frame;
use super::symbols::FIRST_UNKNOWN;
use crate::iml::check::typed::Typed;
use crate::iml::error::{At, Error, Result, Span};
use crate::iml::scope::{Meaning, Value};
use crate::iml::types::Type;

/// The quantifiers that a phrase writes.
#[derive(Default)]
pub(super) struct Uses {
    domains: Vec<(Span, kernel::Type)>,
    /// The type variables of local functions, which their calls settle.
    local: TypeBindings,
}

impl Lower<'_> {
    /// For a use of `value` at the type `ty`.
    pub(super) fn note_quantifier(&mut self, value: &Value, ty: kernel::Type, span: Span) {
        let (theory, &Meaning::Function(function)) = (&*self.host.theory(), &value.meaning) else {
            return;
        };
        if value.is_prelude && quantifiers::of_function(theory, function).is_some() {
            let predicate = theory.shape(ty).arguments()[0];
            self.quantifiers.domains.push((span, theory.shape(predicate).arguments()[0]));
        }
    }

    pub(super) fn note_local_function(&mut self, function: &Typed) -> Result<()> {
        let ty = self.ty(&function.ty, function.span)?;
        self.host.theory().match_type(ty, ty, &mut self.quantifiers.local);
        Ok(())
    }

    /// Each quantifier so far with the type that it is over. It warns of those that nothing settles.
    pub fn take_quantifiers(&mut self) -> Vec<(Span, kernel::Type)> {
        let Uses { mut domains, local } = std::mem::take(&mut self.quantifiers);
        // A goal that its hints narrow is lowered again, and the last time counts.
        domains.reverse();
        domains.sort_by_key(|(span, _)| span.start);
        domains.dedup_by_key(|(span, _)| *span);
        for &(span, domain) in &domains {
            let mut open = TypeBindings::new();
            self.host.theory().match_type(domain, domain, &mut open);
            let is_open = open.keys().any(|it| *it >= FIRST_UNKNOWN && !local.contains_key(it));
            // An `eval` that comes to it is an error already.
            if is_open && self.owner != "eval" {
                let message =
                    "nothing fixes the type of this quantifier's variable, so `int` is assumed";
                let help = "annotate the variable; for every type, make it a parameter";
                self.warnings.push(Error::new(span, message).help(help));
            }
        }
        domains
    }

    /// Has a local function capture an empty list of each type variable that it hides, if it has a
    /// quantifier. Such a type would otherwise become `int`.
    pub(super) fn capture_hidden_types(
        &mut self,
        frame: &mut Frame,
        signature: &[Term],
        body: Term,
        span: Span,
    ) -> Result<()> {
        let signature = [&frame.parameters()[..], signature].concat();
        let hidden = quantifiers::hidden_types(self.theory(), &signature, body);
        if hidden.is_empty() || !quantifiers::occur_in(self.theory(), &[body]) {
            return Ok(());
        }
        let builtins = self.checker.environment.builtins;
        for variable in hidden {
            let theory = self.host.theory();
            let element = theory.make_type(Shape::Variable(variable)).at(span)?;
            let ty = theory.make_type(Shape::Data(builtins.list, vec![element])).at(span)?;
            let name = format!("{TYPE_PARAMETER}{}", frame.parameters().len());
            let parameter = theory.variable(&name, ty).at(span)?;
            let empty = theory.term(Op::Construct(builtins.nil()), &[], ty).at(span)?;
            // No text names this local, so nothing asks for its type.
            let local = self.checker.new_local(name.into(), Type::Bool, span);
            self.assign(local, empty);
            frame.capture(local, parameter);
        }
        Ok(())
    }
}
