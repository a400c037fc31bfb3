//! Applications: matching arguments to parameters by label and by position.

use super::annotation::count;
use super::typed::{Kind, Typed};
use super::{Checker, Resolved, habits};
use crate::iml::error::{Error, Result, Span};
use crate::iml::syntax::ast::{Argument, Expr, ExprKind, Label};
use crate::iml::types::Type;

/// What a parameter gets.
enum Supply<'a> {
    Given(&'a Expr),
    /// `~x:e` for an optional parameter.
    Wrapped(&'a Expr),
    /// An optional parameter, passed over.
    Defaulted,
    /// It stays a parameter of the result.
    Missing(Label),
}

impl Checker<'_> {
    pub(super) fn application(
        &mut self,
        function: &Expr,
        arguments: &[Argument],
        span: Span,
    ) -> Result<Typed> {
        let function = self.applied_function(function, arguments)?;
        let hint = match &function.kind {
            Kind::Global(it) if it.is_prelude && matches!(&*it.name, "forall" | "exists") => {
                habits::quantifier(&it.name, arguments)
            }
            _ => None,
        };
        let call = self.call(function, arguments, span);
        call.map_err(|error| Error { help: hint.or(error.help), ..error })
    }

    fn call(&mut self, function: Typed, arguments: &[Argument], span: Span) -> Result<Typed> {
        let (supplies, result) = self.supplies(&function, arguments)?;
        let mut checked: Vec<Option<Typed>> = supplies.iter().map(|_| None).collect();
        let mut missing = Vec::new();
        // Lambdas come last, so that the other arguments tell the types of their parameters.
        for lambdas in [false, true] {
            for (position, (supply, ty)) in supplies.iter().enumerate() {
                let is_lambda = matches!(supply, Supply::Given(value) if value.is_function());
                if is_lambda != lambdas {
                    continue;
                }
                let builtins = self.environment.builtins;
                let kind = match supply {
                    Supply::Given(value) => {
                        checked[position] = Some(self.argument(&function, position, value, ty)?);
                        continue;
                    }
                    Supply::Wrapped(value) => {
                        let held = self.unifier.fresh();
                        self.expect(value.span, &builtins.option_of(held.clone()), ty)?;
                        Kind::Construct(builtins.some(), vec![self.check(value, &held)?])
                    }
                    Supply::Defaulted => Kind::Construct(builtins.none(), Vec::new()),
                    Supply::Missing(label) => {
                        let (pattern, local) =
                            self.hidden_variable(label.name().unwrap_or("x"), ty, span);
                        missing.push((label.clone(), pattern));
                        Kind::Local(local)
                    }
                };
                checked[position] = Some(Typed { kind, ty: ty.clone(), span });
            }
        }
        let kind = Kind::Apply(Box::new(function), checked.into_iter().flatten().collect());
        let call = Typed { kind, ty: result, span };
        Ok(missing.into_iter().rev().fold(call, |body, (label, pattern)| {
            let ty = Type::arrow(label, pattern.ty.clone(), body.ty.clone());
            Typed { kind: Kind::Function(vec![pattern], Box::new(body)), ty, span }
        }))
    }

    fn applied_function(&mut self, function: &Expr, arguments: &[Argument]) -> Result<Typed> {
        match &function.kind {
            ExprKind::Name(path) => {
                if arguments.iter().any(|argument| argument.label != Label::Positional)
                    && let Ok(Resolved::Global(value)) = self.value(path)
                    && let Some(classic) = &value.classic
                {
                    return self.global(classic.clone(), function.span);
                }
                self.name(path)
            }
            ExprKind::Constructor(path, Some(_)) => {
                Err(Error::new(function.span, format!("`{path}` is given several arguments"))
                    .help(format!("write `{path} (a, b)` for a tuple, `{path} (f x)` for a call")))
            }
            _ => self.infer(function),
        }
    }

    fn argument(
        &mut self,
        function: &Typed,
        position: usize,
        value: &Expr,
        ty: &Type,
    ) -> Result<Typed> {
        self.check(value, ty).map_err(|error| {
            let Kind::Global(function) = &function.kind else { return error };
            if error.span != value.span {
                return error;
            }
            let Ok(found) = self.infer(value) else { return error };
            let hint = habits::argument(
                &function.name,
                position,
                &self.head(&found.ty),
                &self.show(&found.ty),
            );
            Error { help: hint.or(error.help), ..error }
        })
    }

    /// What each parameter gets and its type, as far as the arguments reach; and the type left.
    fn supplies<'a>(
        &mut self,
        function: &Typed,
        arguments: &'a [Argument],
    ) -> Result<(Vec<(Supply<'a>, Type)>, Type)> {
        let (positional, mut labelled): (Vec<_>, Vec<_>) =
            arguments.iter().partition(|argument| argument.label == Label::Positional);
        let in_order = labelled.is_empty() && self.required(&function.ty) == positional.len();
        let mut positional = positional.into_iter().peekable();
        let (mut supplies, mut rest) = (Vec::new(), function.ty.clone());
        while let Some(&next) = labelled.first().or(positional.peek()) {
            if let Type::Unknown(_) = self.head(&rest) {
                // The parameters of an unknown function come in the order that they are given.
                let first = positional.peek().filter(|it| it.value.span < next.value.span);
                let label = first.map_or(next.label.clone(), |_| Label::Positional);
                let arrow = Type::arrow(label, self.unifier.fresh(), self.unifier.fresh());
                self.expect(function.span, &rest, &arrow)?;
            }
            let Type::Arrow(label, parts) = self.head(&rest) else {
                return Err(self.surplus(function, next, &supplies));
            };
            let named = labelled.iter().position(|argument| argument.label.name() == label.name());
            let supply = match (&label, named.map(|position| labelled.remove(position))) {
                (Label::Optional(_), Some(Argument { label: Label::Named(_), value })) => {
                    Supply::Wrapped(value)
                }
                (_, Some(argument)) => Supply::Given(&argument.value),
                (Label::Optional(_), None) if positional.peek().is_some() => Supply::Defaulted,
                _ => match positional.next_if(|_| in_order || label == Label::Positional) {
                    Some(argument) => Supply::Given(&argument.value),
                    None => Supply::Missing(label),
                },
            };
            supplies.push((supply, parts[0].clone()));
            rest = parts[1].clone();
        }
        Ok((supplies, rest))
    }

    /// How many arguments a full call has, which may then omit their labels.
    fn required(&self, function: &Type) -> usize {
        let (mut count, mut rest) = (0, function);
        while let Type::Arrow(label, parts) = self.unifier.head(rest) {
            count += usize::from(!matches!(label, Label::Optional(_)));
            rest = &parts[1];
        }
        count
    }

    fn surplus(&self, function: &Typed, argument: &Argument, taken: &[(Supply, Type)]) -> Error {
        let ty = self.show(&function.ty);
        match argument.label.name() {
            _ if taken.is_empty() => {
                Error::new(function.span, format!("this has type {ty}, and is not a function"))
                    .help("is an operator, a `;` or a `;;` missing after it?")
            }
            Some(label) => {
                Error::new(argument.value.span, format!("the function has no parameter `~{label}`"))
                    .help(format!("its type is {ty}"))
            }
            None => {
                let takes = count(taken.len(), "argument");
                Error::new(argument.value.span, format!("the function takes only {takes}"))
                    .help(format!("its type is {ty}"))
            }
        }
    }

    /// Requires `found` to have the type `expected`, passing over leading optional parameters
    /// where a plain function is wanted.
    pub(super) fn fitted(&mut self, mut found: Typed, expected: &Type) -> Result<Kind> {
        while let Type::Arrow(Label::Optional(_), parts) = self.head(&found.ty)
            && matches!(self.head(expected), Type::Arrow(Label::Positional, _))
        {
            let (none, span) = (self.environment.builtins.none(), found.span);
            let absent =
                Typed { kind: Kind::Construct(none, Vec::new()), ty: parts[0].clone(), span };
            found =
                Typed { kind: Kind::Apply(found.into(), vec![absent]), ty: parts[1].clone(), span };
        }
        self.expect(found.span, &found.ty, expected)?;
        Ok(found.kind)
    }
}
