//! The second lowering of a phrase, which keeps the calls that OCaml makes and the first one lost.
//! [`super::strictness`] says why.

use certes_kernel::{Function, Term};

use super::rewrite::Rewriter;
use super::strictness::is_function;
use super::{Abstraction, Bound, Lower};
use crate::iml::check::typed::{Kind, Pattern, Recursive, Typed};
use crate::iml::error::{At, Result, Span};
use crate::iml::scope::{Meaning, Value};

/// What to add to the failure of a twin's termination proof.
pub(super) const STRICT: &str = "OCaml evaluates each `let`, argument and matched value at once, \
    even if it is used only in some branch or not at all: move the call to where it is needed";

impl Lower<'_> {
    /// `result`, for a step that OCaml takes only once it has evaluated these terms.
    pub(super) fn after(&mut self, evaluated: &[Term], result: Term, span: Span) -> Result<Term> {
        self.rewriter.strictness.after(self.host.theory(), evaluated, result).at(span)
    }

    /// Runs `job` as the second lowering, if the phrase needs one.
    pub fn strictly<T>(
        &mut self,
        span: Span,
        job: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if !self.rewriter.strictness.has_lost {
            return Ok(None);
        }
        let mut strictness = self.rewriter.strictness.for_group(&[]);
        strictness.start_keeping(self.host.theory()).at(span)?;
        let first = std::mem::replace(&mut self.rewriter, Rewriter::new(strictness));
        // The first lowering has given the warnings and found the triggers.
        let (warnings, triggers) = (self.warnings.len(), self.triggers.len());
        self.next_function();
        let start = self.theory().functions().size_hint().0;
        let result = job(self);
        let end = self.theory().functions().size_hint().0;
        self.rewriter.strictness.twins.made.insert(start, end);
        self.warnings.truncate(warnings);
        self.triggers.truncate(triggers);
        let second = std::mem::replace(&mut self.rewriter, first);
        self.rewriter.strictness.twins = second.strictness.twins;
        self.symbols.twins = self.rewriter.strictness.twins.clone();
        result.map(Some)
    }

    /// Checks the recursions inside a value, and gives its twin if it needs one.
    pub fn twin(&mut self, name: &str, value: &Typed) -> Result<Option<Function>> {
        self.strictly(value.span, |lower| {
            let (function, stage) = lower.staged(value)?;
            let function = function.renumbered(lower.theory()).at(value.span)?;
            let twin = function.define(lower.theory(), name).at(value.span)?;
            lower.set_stage(twin, stage);
            Ok(twin)
        })
    }

    /// Makes later second lowerings use `twin` where `function` is given an unknown function.
    pub fn pair(&mut self, function: Function, twin: Option<Function>) {
        if let Some(twin) = twin {
            self.symbols.twins.of.insert(function, twin);
        }
    }

    pub(super) fn set_stage(&mut self, function: Function, stage: Option<usize>) {
        if let Some(stage) = stage.filter(|_| self.rewriter.strictness.is_keeping) {
            self.rewriter.strictness.twins.stages.insert(function, stage);
        }
    }

    /// How many parameters are written, if calls are made before the function that is returned
    /// gets its own.
    pub(super) fn stage(&mut self, written: &Abstraction, span: Span) -> Result<Option<usize>> {
        let (theory, strictness) = (self.host.theory(), &mut self.rewriter.strictness);
        let is_staged = is_function(theory, written.body)
            && !strictness.calls(theory, &[written.body]).at(span)?.is_empty();
        strictness.has_lost |= is_staged;
        Ok(is_staged.then_some(written.parameters.len()))
    }

    /// The twin to call in place of `value`. Elsewhere the value itself does as well, and lemmas
    /// about it apply.
    pub(super) fn twin_for(&mut self, value: &Value, arguments: &[Term]) -> Option<Function> {
        let (theory, strictness) = (self.host.theory(), &mut self.rewriter.strictness);
        let twin = match &value.meaning {
            Meaning::Function(function) => *strictness.twins.of.get(function)?,
            Meaning::Inline(template) => template.twin?,
            _ => return None,
        };
        let is_needed = arguments.len() < theory.function(twin).parameters.len()
            || arguments.iter().any(|&argument| strictness.is_suspect(theory, argument));
        strictness.has_lost |= is_needed;
        (is_needed && strictness.is_keeping).then_some(twin)
    }

    /// The terms that OCaml evaluates when it makes this function: see [`early_arguments`].
    pub(super) fn early_terms(&mut self, function: &Typed) -> Result<Vec<Term>> {
        let arguments = early_arguments(function);
        self.rewriter.strictness.has_lost |= !arguments.is_empty();
        if !self.rewriter.strictness.is_keeping {
            return Ok(Vec::new());
        }
        arguments.into_iter().map(|argument| self.term(argument)).collect()
    }

    /// The terms that OCaml evaluates when it binds a local `let rec`: each member that is not
    /// written as a function. Only the second lowering makes them, since they capture variables.
    pub(super) fn early_members(&mut self, group: &[Recursive]) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        for Recursive { local, function, .. } in group {
            if matches!(function.kind, Kind::Function(..)) {
                terms.extend(self.early_terms(function)?);
                continue;
            }
            self.rewriter.strictness.has_lost = true;
            if self.rewriter.strictness.is_keeping
                && let Bound::Lifted(lifted, captured) = self.bound[local].clone()
            {
                let ty = self.ty(&function.ty, function.span)?;
                terms.push(self.closure(lifted, &captured, Vec::new(), ty, function.span)?);
            }
        }
        Ok(terms)
    }

    /// The parameters after which OCaml starts to evaluate a function, and its body.
    pub(super) fn written<'t>(&mut self, function: &'t Typed) -> (Vec<&'t Pattern>, &'t Typed) {
        let (mut parameters, mut body) = (Vec::new(), function);
        let is_own = !early_arguments(function).is_empty();
        while let Kind::Function(more, inner) = &body.kind {
            if !is_own && !early_arguments(body).is_empty() {
                self.rewriter.strictness.has_lost = true;
                if self.rewriter.strictness.is_keeping {
                    break;
                }
            }
            parameters.extend(more);
            body = inner;
        }
        (parameters, body)
    }
}

/// `f ~b:(g x)`, which lacks an earlier argument, is a lambda around the call; but OCaml evaluates
/// `g x` at once. Gives such arguments.
fn early_arguments(function: &Typed) -> Vec<&Typed> {
    let mut call = function;
    // The checker's own parameters have the place of the whole call.
    while let Kind::Function(parameters, inner) = &call.kind
        && parameters.iter().all(|parameter| parameter.span == inner.span)
    {
        call = inner;
    }
    let (Kind::Function(..), Kind::Apply(head, arguments)) = (&function.kind, &call.kind) else {
        return Vec::new();
    };
    let is_computed =
        |part: &&Typed| !matches!(part.kind, Kind::Local(_) | Kind::Global(_) | Kind::Literal(_));
    arguments.iter().chain([&**head]).filter(is_computed).collect()
}
