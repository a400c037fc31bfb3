//! Patterns.

use super::Parser;
use crate::iml::error::{Result, Span};
use crate::iml::syntax::ast::{Literal, Path, Pattern, PatternKind};
use crate::iml::syntax::lexer::Kind;

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Result<Pattern> {
        self.nested(|parser| {
            let start = parser.span();
            let mut pattern = parser.constructor_pattern()?;
            loop {
                pattern = parser.or_pattern(pattern)?;
                if !parser.eat("as") {
                    return Ok(pattern);
                }
                parser.deepen()?;
                let kind = PatternKind::Alias(Box::new(pattern), parser.value_name()?);
                pattern = parser.pattern_since(start, kind);
            }
        })
    }

    fn pattern_since(&self, start: Span, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.since(start) }
    }

    /// `first`, extended by `extend`, and as many more as follow a `separator`.
    fn pattern_chain(
        &mut self,
        first: Pattern,
        separator: &str,
        extend: fn(&mut Self, Pattern) -> Result<Pattern>,
        combine: fn(Vec<Pattern>) -> PatternKind,
    ) -> Result<Pattern> {
        let first = extend(self, first)?;
        if !self.at(separator) {
            return Ok(first);
        }
        let start = first.span;
        let mut parts = vec![first];
        while self.eat(separator) {
            let next = self.constructor_pattern()?;
            parts.push(extend(self, next)?);
        }
        Ok(self.pattern_since(start, combine(parts)))
    }

    fn or_pattern(&mut self, first: Pattern) -> Result<Pattern> {
        self.pattern_chain(first, "|", Self::tuple_pattern, PatternKind::Or)
    }

    fn tuple_pattern(&mut self, first: Pattern) -> Result<Pattern> {
        self.pattern_chain(first, ",", Self::cons_pattern, PatternKind::Tuple)
    }

    fn cons_pattern(&mut self, first: Pattern) -> Result<Pattern> {
        let list = |mut parts: Vec<Pattern>| {
            let rest = parts.pop().map(Box::new);
            PatternKind::List(parts, rest)
        };
        self.pattern_chain(first, "::", |_, pattern| Ok(pattern), list)
    }

    fn constructor_pattern(&mut self) -> Result<Pattern> {
        let is_bare = self.kind() == Kind::Upper;
        let mut pattern = self.simple_pattern()?;
        if let PatternKind::Constructor(_, argument @ None) = &mut pattern.kind
            && is_bare
            && self.at_simple_pattern()
        {
            *argument = Some(Box::new(self.nested(Self::constructor_pattern)?));
            pattern.span = self.since(pattern.span);
        }
        self.attributes("[@")?;
        Ok(pattern)
    }

    pub(super) fn at_simple_pattern(&self) -> bool {
        matches!(self.kind(), Kind::Lower | Kind::Upper)
            || matches!(self.peek(0), "_" | "(" | "[" | "{" | "-")
            || self.at_literal()
    }

    pub(super) fn simple_pattern(&mut self) -> Result<Pattern> {
        let start = self.span();
        let kind = if self.kind() == Kind::Lower || self.at_operator_name() {
            PatternKind::Variable(self.value_name()?.name)
        } else if self.kind() == Kind::Upper {
            self.qualified_pattern()?
        } else if self.at_literal() {
            self.literal_pattern()?
        } else if self.at("-") && self.token(1).kind == Kind::Number {
            self.advance();
            PatternKind::Literal(self.negated_number()?)
        } else if self.eat("_") {
            PatternKind::Any
        } else if self.eat("[") {
            PatternKind::List(self.sequence("]", Self::pattern)?, None)
        } else if self.eat("{") {
            let fields = self.sequence("}", Self::field_pattern)?;
            PatternKind::Record(fields.into_iter().flatten().collect())
        } else if self.eat("(") {
            if !self.eat(")") {
                let inner = self.annotated_pattern()?;
                self.expect(")")?;
                return Ok(inner);
            }
            PatternKind::Tuple(Vec::new())
        } else {
            return Err(self.unexpected("a pattern"));
        };
        Ok(self.pattern_since(start, kind))
    }

    pub(super) fn annotated_pattern(&mut self) -> Result<Pattern> {
        let pattern = self.pattern()?;
        self.annotate_pattern(pattern)
    }

    /// `pattern : type`, if a colon follows.
    pub(super) fn annotate_pattern(&mut self, pattern: Pattern) -> Result<Pattern> {
        if !self.eat(":") {
            return Ok(pattern);
        }
        let start = pattern.span;
        let kind = PatternKind::Annotated(Box::new(pattern), Box::new(self.type_expression()?));
        Ok(self.pattern_since(start, kind))
    }

    fn qualified_pattern(&mut self) -> Result<PatternKind> {
        let mut modules = self.qualifiers();
        if matches!(self.peek(0), "(" | "[" | "{")
            && let Some(last) = modules.pop()
        {
            let inner = self.nested(Self::simple_pattern)?;
            return Ok(PatternKind::Open(Path { modules, last }, Box::new(inner)));
        }
        let last = self.identifier(Kind::Upper, "a constructor")?;
        Ok(PatternKind::Constructor(Path { modules, last }, None))
    }

    fn literal_pattern(&mut self) -> Result<PatternKind> {
        let start = self.span();
        let literal = self.literal()?;
        if let Literal::Char(first) = literal
            && self.at("..")
            && self.token(1).kind == Kind::Char
        {
            self.advance();
            if let Literal::Char(last) = self.literal()? {
                let each =
                    |byte| self.pattern_since(start, PatternKind::Literal(Literal::Char(byte)));
                return Ok(PatternKind::Or(
                    (first.min(last)..=first.max(last)).map(each).collect(),
                ));
            }
        }
        Ok(PatternKind::Literal(literal))
    }

    /// One field of a record pattern; none for `_`.
    fn field_pattern(&mut self) -> Result<Option<(Path, Pattern)>> {
        if self.eat("_") {
            return Ok(None);
        }
        let field = self.path(Kind::Lower, "a field name")?;
        let kind = PatternKind::Variable(field.last.name.clone());
        let mut pattern = self.annotate_pattern(Pattern { kind, span: field.last.span })?;
        if self.eat("=") {
            let stated = self.pattern()?;
            match &mut pattern.kind {
                PatternKind::Annotated(inner, _) => **inner = stated,
                _ => pattern = stated,
            }
        }
        Ok(Some((field, pattern)))
    }
}
