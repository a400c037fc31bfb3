//! The types of expressions.

use std::sync::Arc;

use super::typed::{Arm, Kind, Pattern, PatternKind, Trigger, Typed};
use super::{Checker, Polymorphism, Resolved, too_large};
use crate::iml::error::{Error, Result, Span};
use crate::iml::limits;
use crate::iml::scope::{Meaning, Scope, Value};
use crate::iml::syntax::ast::{Attribute, Case, Expr, ExprKind, Label, Literal, Parameter, Path};
use crate::iml::types::Type;

impl Checker<'_> {
    pub fn infer(&mut self, expression: &Expr) -> Result<Typed> {
        let ty = self.unifier.fresh();
        self.check(expression, &ty)
    }

    pub fn check(&mut self, expression: &Expr, expected: &Type) -> Result<Typed> {
        let span = expression.span;
        let kind = match &expression.kind {
            ExprKind::Literal(literal) => {
                self.expect(span, &self.literal_type(literal, span)?, expected)?;
                Kind::Literal(literal.clone())
            }
            ExprKind::Name(path) => {
                let named = self.name(path)?;
                self.fitted(named, expected)?
            }
            ExprKind::Apply(function, arguments) => {
                let applied = self.application(function, arguments, span)?;
                self.fitted(applied, expected)?
            }
            ExprKind::Constructor(path, argument) => {
                self.construction(path, argument.as_deref(), expected, span)?
            }
            ExprKind::Function(parameters, body) => {
                self.scoped(|checker| checker.function(parameters, body, expected, span))?
            }
            ExprKind::Cases(cases) => self.function_by_cases(cases, expected, span)?,
            ExprKind::Match(scrutinee, cases) => {
                let scrutinee = self.infer(scrutinee)?;
                let arms = self.arms(cases, &scrutinee.ty, expected)?;
                Kind::Match(Box::new(scrutinee), arms)
            }
            ExprKind::If(condition, consequent, alternative) => Kind::If(Box::new([
                self.check(condition, &Type::Bool)?,
                self.check(consequent, expected)?,
                self.check(alternative, expected)?,
            ])),
            ExprKind::Let(bindings, body) => self.scoped(|checker| {
                let definitions = checker.local_definitions(bindings)?;
                Ok(Kind::Let(definitions, Box::new(checker.check(body, expected)?)))
            })?,
            ExprKind::Tuple(parts) => {
                let types = self.tuple_types("this expression", parts.len(), expected, span)?;
                let parts = parts.iter().zip(&types).map(|(part, ty)| self.check(part, ty));
                Kind::Tuple(parts.collect::<Result<_>>()?)
            }
            ExprKind::List(elements, rest) => {
                self.list(elements, rest.as_deref(), expected, span)?
            }
            ExprKind::Record(base, fields) => {
                self.record(base.as_deref(), fields, expected, span)?
            }
            ExprKind::Field(record, field) => match self.local_function(expression) {
                Some(function) => {
                    let named = self.global(function, span)?;
                    self.fitted(named, expected)?
                }
                None => {
                    let (kind, ty) = self.selection(record, field)?;
                    self.expect(span, &ty, expected)?;
                    kind
                }
            },
            ExprKind::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                self.expect(span, &ty, expected)?;
                return self.check(inner, &ty);
            }
            ExprKind::Open(module, body) => {
                return self.within(self.structure(module)?, body, expected);
            }
            ExprKind::ModuleAlias(name, module, body) => {
                let mut scope = Scope::default();
                scope.modules.insert(name.name.clone(), Ok(self.module(module)?));
                return self.within(Arc::new(scope), body, expected);
            }
            ExprKind::Attributed(inner, attribute) if &*attribute.name.name == "trigger" => {
                Kind::Trigger(trigger(attribute)?, Box::new(self.check(inner, expected)?))
            }
            ExprKind::Attributed(inner, _) => return self.check(inner, expected),
            ExprKind::Hole => Kind::Hole,
            ExprKind::Extension(name, _) => {
                let message = format!("`[%{} ...]` can be used only in a proof script", name.name);
                return Err(Error::new(span, message).help("a script is written `[@@by ...]`"));
            }
        };
        Ok(Typed { kind, ty: expected.clone(), span })
    }

    fn within(&mut self, module: Arc<Scope>, body: &Expr, expected: &Type) -> Result<Typed> {
        self.scoped(|checker| {
            checker.open(module);
            checker.check(body, expected)
        })
    }

    pub(super) fn literal_type(&self, literal: &Literal, span: Span) -> Result<Type> {
        let builtins = self.environment.builtins;
        Ok(match literal {
            Literal::String(bytes) | Literal::Characters(bytes)
                if bytes.len() > limits::ELEMENTS =>
            {
                return Err(Error::limit(span, "bytes in a string", limits::ELEMENTS));
            }
            Literal::Bool(_) => Type::Bool,
            Literal::Int(_) => Type::Int,
            Literal::Real(_) => Type::Real,
            Literal::Float(_) => match self.environment.prelude.types.get("float") {
                Some(Ok(float)) => float.scheme.body.clone(),
                _ => return Err(Error::new(span, "the type `float` is not defined yet")),
            },
            Literal::Word(word, _) => {
                match self.environment.prelude.types.get(&*word.type_name()) {
                    Some(Ok(named)) => named.scheme.body.clone(),
                    _ => return Err(Error::new(span, "the types of words are not defined yet")),
                }
            }
            Literal::Char(_) => Type::generic(builtins.character, 0),
            Literal::String(_) => Type::generic(builtins.string, 0),
            Literal::Characters(_) => builtins.list_of(Type::generic(builtins.character, 0)),
        })
    }

    pub(super) fn name(&mut self, path: &Path) -> Result<Typed> {
        let span = path.span();
        let local = match self.value(path) {
            Ok(Resolved::Global(value)) => return self.global(value, span),
            Ok(Resolved::Local(local)) => local,
            Err(error) => return self.foreign(error, span),
        };
        let (info, polymorphism) = &self.locals[local.0 as usize];
        self.caveats.note_users(&info.name);
        let ty = match polymorphism {
            Polymorphism::None => info.ty.clone(),
            _ => self.unifier.instantiate(&info.ty).map_err(too_large(span))?,
        };
        let kind = match polymorphism {
            Polymorphism::Constant(constant) => constant.kind(),
            _ => Kind::Local(local),
        };
        self.refer_to_local(span, &ty, local);
        Ok(Typed { kind, ty, span })
    }

    pub(super) fn global(&mut self, value: Arc<Value>, span: Span) -> Result<Typed> {
        if matches!(value.meaning, Meaning::Tactic(_)) {
            return Err(Error::new(span, format!("`{}` is a tactic, not a value", value.name))
                .help("use it in a script: `[@@by ...]`"));
        }
        let ty = self.instantiate(&value.scheme);
        self.refer(span, &ty, value.place.as_ref());
        self.caveats.note_global(&value);
        Ok(Typed { kind: Kind::Global(value), ty, span })
    }

    pub(super) fn tuple_types(
        &mut self,
        what: &str,
        count: usize,
        expected: &Type,
        span: Span,
    ) -> Result<Vec<Type>> {
        if count > limits::COMPONENTS {
            return Err(Error::limit(span, "components in a tuple", limits::COMPONENTS)
                .help("a list separates its elements with `;`"));
        }
        let types = self.unifier.several(count);
        self.expect_of(what, span, &Type::Tuple(types.clone().into()), expected)?;
        Ok(types)
    }

    fn list(
        &mut self,
        elements: &[Expr],
        rest: Option<&Expr>,
        expected: &Type,
        span: Span,
    ) -> Result<Kind> {
        if elements.len() > limits::ELEMENTS {
            return Err(Error::limit(span, "elements in a list", limits::ELEMENTS));
        }
        let (builtins, element) = (self.environment.builtins, self.unifier.fresh());
        self.expect(span, &builtins.list_of(element.clone()), expected)?;
        let elements = elements.iter().map(|each| self.check(each, &element));
        let elements = elements.collect::<Result<Vec<_>>>()?;
        let nil = Kind::Construct(builtins.nil(), Vec::new());
        let rest = match rest {
            Some(rest) => self.check(rest, expected)?,
            None if elements.is_empty() => return Ok(nil),
            None => Typed { kind: nil, ty: expected.clone(), span },
        };
        Ok(Kind::List(elements, Box::new(rest)))
    }

    fn arms(&mut self, cases: &[Case], scrutinee: &Type, expected: &Type) -> Result<Vec<Arm>> {
        // Every pattern comes first, so that each body sees all that they say about the types.
        let patterns = cases.iter().map(|case| self.pattern(&case.pattern, scrutinee));
        let patterns = patterns.collect::<Result<Vec<_>>>()?;
        let arm = |(case, pattern): (&Case, Pattern)| {
            self.scoped(|checker| {
                checker.reveal_pattern(&pattern);
                let guard = case.guard.as_ref().map(|guard| checker.check(guard, &Type::Bool));
                Ok(Arm {
                    pattern,
                    guard: guard.transpose()?,
                    body: checker.check(&case.body, expected)?,
                })
            })
        };
        cases.iter().zip(patterns).map(arm).collect()
    }

    /// The domain and the range of `expected`, which must be a function with this label.
    fn arrow_parts(&mut self, label: &Label, expected: &Type, span: Span) -> Result<(Type, Type)> {
        let (mut domain, range) = (self.unifier.fresh(), self.unifier.fresh());
        if matches!(label, Label::Optional(_)) {
            domain = self.environment.builtins.option_of(domain);
        }
        let arrow = Type::arrow(label.clone(), domain.clone(), range.clone());
        self.expect_of("this function", span, &arrow, expected)
            .map_err(|error| Error { help: None, ..error })?;
        Ok((domain, range))
    }

    fn function(
        &mut self,
        parameters: &[Parameter],
        body: &Expr,
        expected: &Type,
        span: Span,
    ) -> Result<Kind> {
        let (mut patterns, mut rest) = (Vec::new(), expected.clone());
        for Parameter { label, pattern, default } in parameters {
            let (domain, range) = self.arrow_parts(label, &rest, span)?;
            let pattern = match default {
                None => self.pattern(pattern, &domain)?,
                Some(default) => {
                    let held = domain.children()[0].clone();
                    let inner = Box::new(self.pattern(pattern, &held)?);
                    let kind = PatternKind::Default(inner, Box::new(self.check(default, &held)?));
                    Pattern { kind, ty: domain, span: pattern.span }
                }
            };
            self.reveal_pattern(&pattern);
            patterns.push(pattern);
            rest = range;
        }
        Ok(Kind::Function(patterns, Box::new(self.check(body, &rest)?)))
    }

    fn function_by_cases(&mut self, cases: &[Case], expected: &Type, span: Span) -> Result<Kind> {
        let (domain, range) = self.arrow_parts(&Label::Positional, expected, span)?;
        let arms = self.arms(cases, &domain, &range)?;
        let is_list = matches!(self.head(&domain), Type::Data(datatype, _) if datatype == self.environment.builtins.list);
        let (pattern, local) = self.hidden_variable(if is_list { "l" } else { "x" }, &domain, span);
        let keyword = Span { end: span.start + "function".len() as u32, ..span };
        let scrutinee = Typed { kind: Kind::Local(local), ty: domain, span: keyword };
        let body = Typed { kind: Kind::Match(Box::new(scrutinee), arms), ty: range, span };
        Ok(Kind::Function(vec![pattern], Box::new(body)))
    }
}

fn trigger(attribute: &Attribute) -> Result<Trigger> {
    match &attribute.payload {
        None => Ok(Trigger::Alone),
        Some(Expr { kind: ExprKind::Literal(number), .. }) => Ok(Trigger::Numbered(number.clone())),
        Some(payload) if matches!(payload.plain_name(), Some("rw" | "rewrite")) => {
            Ok(Trigger::Binder)
        }
        Some(payload) => {
            Err(Error::new(payload.span, "a trigger takes a number, `rw`, or nothing"))
        }
    }
}
