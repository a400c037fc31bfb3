//! The types of patterns, and the variables that they bind.

use certes_kernel::Constructor;
use rustc_hash::FxHashMap;

use super::Checker;
use super::typed::{Local, Pattern, PatternKind};
use crate::iml::error::{Error, Result, Span};
use crate::iml::limits;
use crate::iml::syntax::ast::{self, Name, Path};
use crate::iml::types::Type;

/// The variables of the pattern being read.
#[derive(Default)]
struct Variables {
    bound: FxHashMap<Name, Local>,
    /// Those of the first choice of an or-pattern, which the other choices must bind again.
    shared: FxHashMap<Name, Local>,
}

fn tested(constructor: Constructor, fields: Vec<Pattern>, ty: &Type, span: Span) -> PatternKind {
    let kind = PatternKind::Fields(constructor, (0..).zip(fields).collect());
    PatternKind::Test(constructor, Box::new(Pattern { kind, ty: ty.clone(), span }))
}

impl Checker<'_> {
    /// Checks a pattern. Its variables are not in scope until they are revealed.
    pub(super) fn pattern(&mut self, pattern: &ast::Pattern, expected: &Type) -> Result<Pattern> {
        self.subpattern(pattern, expected, &mut Variables::default())
    }

    pub fn reveal_pattern(&mut self, pattern: &Pattern) {
        pattern.locals().into_iter().for_each(|local| self.reveal(local));
    }

    /// A variable that the source cannot mention, and the pattern that binds it.
    pub(super) fn hidden_variable(
        &mut self,
        name: &str,
        ty: &Type,
        span: Span,
    ) -> (Pattern, Local) {
        let local = self.new_local(name.into(), ty.clone(), span);
        let any = Pattern { kind: PatternKind::Any, ty: ty.clone(), span };
        (Pattern { kind: PatternKind::Bind(local, Box::new(any)), ty: ty.clone(), span }, local)
    }

    fn subpattern(
        &mut self,
        pattern: &ast::Pattern,
        expected: &Type,
        variables: &mut Variables,
    ) -> Result<Pattern> {
        let span = pattern.span;
        let kind = match &pattern.kind {
            ast::PatternKind::Any => PatternKind::Any,
            ast::PatternKind::Variable(name) => {
                let any = Pattern { kind: PatternKind::Any, ty: expected.clone(), span };
                PatternKind::Bind(self.variable(name, span, expected, variables)?, Box::new(any))
            }
            ast::PatternKind::Alias(inner, alias) => {
                let inner = self.subpattern(inner, expected, variables)?;
                let local = self.variable(&alias.name, alias.span, expected, variables)?;
                PatternKind::Bind(local, Box::new(inner))
            }
            ast::PatternKind::Literal(ast::Literal::Characters(bytes)) => {
                let kind = |&byte| ast::PatternKind::Literal(ast::Literal::Char(byte));
                let each = bytes.iter().map(|byte| ast::Pattern { kind: kind(byte), span });
                self.list_pattern(&each.collect::<Vec<_>>(), None, expected, span, variables)?
            }
            ast::PatternKind::Literal(literal) => {
                self.expect_of("this pattern", span, &self.literal_type(literal, span)?, expected)?;
                PatternKind::Literal(literal.clone())
            }
            ast::PatternKind::Tuple(parts) => {
                let types = self.tuple_types("this pattern", parts.len(), expected, span)?;
                let parts =
                    parts.iter().zip(&types).map(|(it, ty)| self.subpattern(it, ty, variables));
                PatternKind::Tuple(parts.collect::<Result<_>>()?)
            }
            ast::PatternKind::List(elements, rest) => {
                self.list_pattern(elements, rest.as_deref(), expected, span, variables)?
            }
            ast::PatternKind::Constructor(path, argument) => {
                self.constructor_pattern(path, argument.as_deref(), expected, span, variables)?
            }
            ast::PatternKind::Record(fields) if fields.is_empty() => PatternKind::Any,
            ast::PatternKind::Record(fields) => {
                let names: Vec<_> = fields.iter().map(|(name, _)| name).collect();
                let (instance, ty) = self.record_type(&names, expected, false)?;
                self.expect_of("this pattern", span, &ty, expected)?;
                let mut checked = Vec::new();
                for (name, field) in fields {
                    let (position, ty) = self.field(&instance, name)?;
                    checked.push((position, self.subpattern(field, &ty, variables)?));
                }
                PatternKind::Fields(instance.constructor, checked)
            }
            ast::PatternKind::Or(choices) => self.or_pattern(choices, expected, variables)?,
            ast::PatternKind::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                self.expect_of("this pattern", span, &ty, expected)?;
                return self.subpattern(inner, &ty, variables);
            }
            ast::PatternKind::Open(module, inner) => {
                return self.scoped(|checker| {
                    checker.open(checker.structure(module)?);
                    checker.subpattern(inner, expected, variables)
                });
            }
        };
        Ok(Pattern { kind, ty: expected.clone(), span })
    }

    fn variable(
        &mut self,
        name: &Name,
        span: Span,
        ty: &Type,
        variables: &mut Variables,
    ) -> Result<Local> {
        let local = match variables.shared.get(name) {
            Some(&local) => {
                self.expect_of("this variable", span, ty, &self.local(local).ty.clone())?;
                local
            }
            None => self.new_local(name.clone(), ty.clone(), span),
        };
        if variables.bound.insert(name.clone(), local).is_some() {
            return Err(Error::new(span, format!("`{name}` is bound twice in this pattern"))
                .help("to ask for equal values, use two names and `when`"));
        }
        self.refer_to_local(span, ty, local);
        Ok(local)
    }

    fn or_pattern(
        &mut self,
        choices: &[ast::Pattern],
        expected: &Type,
        variables: &mut Variables,
    ) -> Result<PatternKind> {
        let first = self.subpattern(&choices[0], expected, variables)?;
        let wanted = first.locals();
        let shared: FxHashMap<_, _> =
            wanted.iter().map(|&local| (self.local(local).name.clone(), local)).collect();
        let mut checked = vec![first];
        for choice in &choices[1..] {
            let mut own = Variables { bound: FxHashMap::default(), shared: shared.clone() };
            let choice = self.subpattern(choice, expected, &mut own)?;
            let both = wanted.iter().copied().chain(choice.locals());
            let mut names = both.map(|local| &self.local(local).name);
            if let Some(name) =
                names.find(|&it| shared.contains_key(it) != own.bound.contains_key(it))
            {
                let message = format!("`{name}` must be bound on both sides of `|`");
                return Err(Error::new(choice.span, message));
            }
            checked.push(choice);
        }
        Ok(PatternKind::Or(checked))
    }

    fn list_pattern(
        &mut self,
        elements: &[ast::Pattern],
        rest: Option<&ast::Pattern>,
        expected: &Type,
        span: Span,
        variables: &mut Variables,
    ) -> Result<PatternKind> {
        if elements.len() > limits::NESTING {
            return Err(Error::limit(span, "elements in a pattern", limits::NESTING));
        }
        let (builtins, element) = (self.environment.builtins, self.unifier.fresh());
        self.expect_of("this pattern", span, &builtins.list_of(element.clone()), expected)?;
        let elements = elements.iter().map(|each| self.subpattern(each, &element, variables));
        let elements = elements.collect::<Result<Vec<_>>>()?;
        let last = match rest {
            Some(rest) => self.subpattern(rest, expected, variables)?.kind,
            None => tested(builtins.nil(), Vec::new(), expected, span),
        };
        Ok(elements.into_iter().rev().fold(last, |kind, head| {
            let tail = Pattern { kind, ty: expected.clone(), span };
            tested(builtins.cons(), vec![head, tail], expected, span)
        }))
    }

    fn constructor_pattern(
        &mut self,
        path: &Path,
        argument: Option<&ast::Pattern>,
        expected: &Type,
        span: Span,
        variables: &mut Variables,
    ) -> Result<PatternKind> {
        let instance = self.constructor(path, expected)?;
        self.expect_of("this pattern", span, &instance.datatype(), expected)?;
        let info = self.environment.constructor(instance.constructor);
        let takes = info.arguments.len();
        let given = match argument.map(|argument| (argument, &argument.kind)) {
            Some((_, ast::PatternKind::Any)) => {
                return Ok(tested(instance.constructor, Vec::new(), expected, span));
            }
            Some((record, _)) if !info.fields.is_empty() => {
                let record = self.subpattern(record, &instance.inline_record(), variables)?;
                return Ok(PatternKind::Test(instance.constructor, Box::new(record)));
            }
            Some((_, ast::PatternKind::Tuple(parts))) if takes > 1 => parts,
            Some((argument, _)) => std::slice::from_ref(argument),
            None => &[],
        };
        if given.len() != takes {
            return Err(self.wrong_arity(path, takes, given.len(), span));
        }
        let mut fields = Vec::new();
        for (field, position) in given.iter().zip(0..) {
            let ty = self.argument_type(&instance, position);
            fields.push(self.subpattern(field, &ty, variables)?);
        }
        Ok(tested(instance.constructor, fields, expected, span))
    }
}
