//! Expressions, by precedence climbing.

use super::Parser;
use crate::iml::error::{Error, Result, Span};
use crate::iml::syntax::ast::{Argument, Case, Expr, ExprKind, Identifier, Label, Path, TypeExpr};
use crate::iml::syntax::lexer::Kind;

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Iff,
    Implies,
    Explies,
    Or,
    And,
    Comparison,
    Append,
    Attribute,
    Cons,
    Sum,
    Product,
    Power,
    Unary,
}

/// An infix operator's level, and the loosest level allowed in its right operand.
fn infix(operator: &str) -> Option<(Level, Level)> {
    use Level::*;
    Some(match operator {
        "<==>" => (Iff, Implies),
        "==>" => (Implies, Implies),
        "<==" => (Explies, Or),
        "||" => (Or, Or),
        "&&" | "&" => (And, And),
        "!=" => (Comparison, Append),
        "mod" | "land" | "lor" | "lxor" => (Product, Power),
        "lsl" | "lsr" | "asr" => (Power, Power),
        _ if operator.starts_with("**") => (Power, Power),
        _ => match operator.bytes().next()? {
            b'=' | b'<' | b'>' | b'|' | b'&' | b'$' => (Comparison, Append),
            b'@' | b'^' => (Append, Append),
            b'+' | b'-' => (Sum, Product),
            b'*' | b'/' | b'%' => (Product, Power),
            _ => return None,
        },
    })
}

pub(super) fn name_expression(name: Identifier) -> Expr {
    Expr { span: name.span, kind: ExprKind::Name(name.into()) }
}

pub(super) fn call(function: Identifier, operands: Vec<Expr>) -> ExprKind {
    let positional = |value| Argument { label: Label::Positional, value };
    let arguments = operands.into_iter().map(positional).collect();
    ExprKind::Apply(Box::new(name_expression(function)), arguments)
}

/// `function` on one more argument.
pub(super) fn apply(function: Expr, value: Expr) -> ExprKind {
    let (function, mut arguments) = match function.kind {
        ExprKind::Apply(function, arguments) => (function, arguments),
        _ => (Box::new(function), Vec::new()),
    };
    arguments.push(Argument { label: Label::Positional, value });
    ExprKind::Apply(function, arguments)
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        let first = self.operators(Level::Iff)?;
        if !self.eat(",") {
            return Ok(first);
        }
        let start = first.span;
        let mut parts = vec![first];
        parts.extend(self.separated(",", |parser| parser.operators(Level::Iff))?);
        Ok(self.expression_since(start, ExprKind::Tuple(parts)))
    }

    /// An expression where OCaml takes a sequence, which may end in a `;`.
    pub(super) fn statement(&mut self) -> Result<Expr> {
        let expression = self.expression()?;
        if self.eat(";") && !self.at_end_of_sequence() {
            self.position -= 1;
        }
        Ok(expression)
    }

    fn at_end_of_sequence(&self) -> bool {
        const ENDINGS: &[&str] =
            &[";;", "in", "and", ")", "]", "}", "end", "|", "->", "with", "then", "[@@"];
        self.kind() == Kind::End
            || ENDINGS.contains(&self.peek(0))
            || (self.at_phrase_keyword() && !self.at("let"))
    }

    /// The body of a `let`, a `fun` or a case. In OCaml it goes on past a `;`, even inside a list.
    pub(super) fn last_part(&mut self) -> Result<Expr> {
        let body = self.statement()?;
        if self.at(";") && self.in_list {
            let message = "OCaml reads this `;` as part of the `fun`, `let` or `match` before it";
            return Err(Error::new(self.span(), message)
                .help("to end the element of the list here, put it in parentheses"));
        }
        Ok(body)
    }

    fn bracketed<T>(&mut self, is_list: bool, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.in_list, is_list);
        let contents = parse(self);
        self.in_list = outer;
        contents
    }

    pub(super) fn expression_since(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    /// An expression whose operators are no looser than `loosest`.
    fn operators(&mut self, loosest: Level) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut left = parser.operand()?;
            loop {
                let levels = infix(parser.peek(0)).filter(|_| parser.kind() == Kind::Operator);
                let kind = if parser.at("[@") && loosest <= Level::Attribute {
                    ExprKind::Attributed(Box::new(left), Box::new(parser.attribute()?))
                } else if loosest <= Level::Cons && parser.eat("::") {
                    let mut elements = vec![left];
                    elements.extend(parser.separated("::", |parser| parser.operators(Level::Sum))?);
                    let rest = elements.pop().map(Box::new);
                    ExprKind::List(elements, rest)
                } else if let Some((_, right)) = levels.filter(|(level, _)| *level >= loosest) {
                    let operator = parser.any_identifier();
                    call(operator, vec![left, parser.operators(right)?])
                } else {
                    return Ok(left);
                };
                parser.deepen()?;
                left = parser.expression_since(start, kind);
            }
        })
    }

    fn operand(&mut self) -> Result<Expr> {
        let start = self.span();
        let kind = match self.peek(0) {
            "let" => self.let_expression()?,
            "fun" => self.function()?,
            "function" => {
                self.advance();
                ExprKind::Cases(self.cases()?)
            }
            "match" => {
                self.advance();
                let scrutinee = self.statement()?;
                self.expect("with")?;
                ExprKind::Match(Box::new(scrutinee), self.cases()?)
            }
            "if" => self.conditional()?,
            "-" | "-." => self.negation()?,
            "+" | "+." => {
                self.advance();
                return self.operators(Level::Unary);
            }
            text if self.kind() == Kind::BindingOperator && text.starts_with("let") => {
                self.binding_operator()?
            }
            _ => return self.application(),
        };
        Ok(self.expression_since(start, kind))
    }

    fn negation(&mut self) -> Result<ExprKind> {
        let sign = self.any_identifier();
        if self.kind() == Kind::Number {
            return Ok(ExprKind::Literal(self.negated_number()?));
        }
        let operator = Identifier { name: format!("~{}", sign.name).into(), span: sign.span };
        Ok(call(operator, vec![self.operators(Level::Unary)?]))
    }

    fn conditional(&mut self) -> Result<ExprKind> {
        let start = self.advance().span;
        let condition = self.statement()?;
        self.expect("then")?;
        let consequent = self.expression()?;
        if !self.eat("else") {
            if matches!(self.kind(), Kind::Invalid(_)) || matches!(self.peek(0), ":=" | "<-") {
                return Err(self.unexpected("`else`"));
            }
            return Err(Error::new(self.since(start), "this `if` has no `else`")
                .help("every expression has a value; for a conditional claim write `a ==> b`"));
        }
        Ok(ExprKind::If(Box::new(condition), Box::new(consequent), Box::new(self.expression()?)))
    }

    fn cases(&mut self) -> Result<Vec<Case>> {
        self.eat("|");
        self.separated("|", |parser| {
            let pattern = parser.pattern()?;
            let guard = if parser.eat("when") { Some(parser.statement()?) } else { None };
            parser.expect("->")?;
            Ok(Case { pattern, guard, body: parser.last_part()? })
        })
    }

    pub(super) fn application(&mut self) -> Result<Expr> {
        let (start, is_bare) = (self.span(), self.kind() == Kind::Upper);
        let mut head = self.simple_expression()?;
        if let ExprKind::Constructor(_, argument @ None) = &mut head.kind
            && is_bare
            && self.at_argument()
        {
            *argument = Some(Box::new(self.simple_expression()?));
            head.span = self.since(start);
        }
        let mut arguments = Vec::new();
        while self.at_argument() {
            arguments.push(self.argument()?);
        }
        if arguments.is_empty() {
            return Ok(head);
        }
        Ok(self.expression_since(start, ExprKind::Apply(Box::new(head), arguments)))
    }

    fn at_prefix_operator(&self) -> bool {
        self.kind() == Kind::Operator && infix(self.peek(0)).is_none()
    }

    fn at_argument(&self) -> bool {
        match self.kind() {
            Kind::Lower if self.stop_at_by && self.at("by") => false,
            Kind::Lower => !self.at_next_command(),
            Kind::Upper | Kind::Label => true,
            _ => {
                matches!(self.peek(0), "(" | "[" | "{" | "[%" | "[?" | "begin" | "~" | "?")
                    || self.at_literal()
                    || self.at_prefix_operator()
            }
        }
    }

    pub(super) fn argument(&mut self) -> Result<Argument> {
        if self.at("~") || self.at("?") {
            let make = if self.at("~") { Label::Named } else { Label::Optional };
            self.advance();
            let name = self.identifier(Kind::Lower, "a label")?;
            return Ok(Argument { label: make(name.name.clone()), value: name_expression(name) });
        }
        let label = if self.kind() == Kind::Label { self.label() } else { Label::Positional };
        Ok(Argument { label, value: self.simple_expression()? })
    }

    /// The label in a `~name:` or `?name:` token.
    pub(super) fn label(&mut self) -> Label {
        let text = self.peek(0);
        self.advance();
        let name = text[1..text.len() - 1].into();
        if text.starts_with('~') { Label::Named(name) } else { Label::Optional(name) }
    }

    /// An atom and the fields selected from it.
    pub(super) fn simple_expression(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut expression = parser.atom()?;
            while parser.eat(".") {
                if parser.at("(") || parser.at("[") {
                    return Err(Error::new(parser.span(), "IML has no arrays and no indexing")
                        .help("use `List.nth i l`, which returns an option, or a `Map.t`"));
                }
                parser.deepen()?;
                let field = parser.path(Kind::Lower, "a field name")?;
                expression =
                    parser.expression_since(start, ExprKind::Field(expression.into(), field));
            }
            Ok(expression)
        })
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.span();
        let kind = if self.kind() == Kind::Lower || self.at_operator_name() {
            ExprKind::Name(self.value_name()?.into())
        } else if self.kind() == Kind::Upper {
            self.qualified()?
        } else if self.at_literal() {
            ExprKind::Literal(self.literal()?)
        } else if self.at_prefix_operator() {
            let operator = self.any_identifier();
            call(operator, vec![self.simple_expression()?])
        } else if self.at("[%") {
            self.extension()?
        } else if self.in_extension && self.at("[?") {
            self.hole()?
        } else if self.eat("[") {
            ExprKind::List(
                self.bracketed(true, |parser| parser.sequence("]", Self::expression))?,
                None,
            )
        } else if self.eat("{") {
            self.bracketed(false, Self::record)?
        } else if self.eat("(") {
            self.parenthesised(")")?
        } else if self.eat("begin") {
            self.parenthesised("end")?
        } else {
            return Err(self.unexpected("an expression"));
        };
        Ok(self.expression_since(start, kind))
    }

    fn parenthesised(&mut self, closing: &str) -> Result<ExprKind> {
        if self.eat(closing) {
            return Ok(ExprKind::Tuple(Vec::new()));
        }
        let inner = self.bracketed(false, Self::statement)?;
        let kind = if self.eat(":") || self.eat(":>") {
            ExprKind::Annotated(Box::new(inner), Box::new(self.type_expression()?))
        } else {
            inner.kind
        };
        self.expect(closing)?;
        Ok(kind)
    }

    fn qualified(&mut self) -> Result<ExprKind> {
        let mut modules = self.qualifiers();
        if self.kind() == Kind::Upper {
            return Ok(ExprKind::Constructor(Path { modules, last: self.any_identifier() }, None));
        }
        if matches!(self.peek(0), "(" | "[" | "{")
            && !self.at_operator_name()
            && let Some(last) = modules.pop()
        {
            return Ok(ExprKind::Open(Path { modules, last }, Box::new(self.atom()?)));
        }
        Ok(ExprKind::Name(Path { modules, last: self.value_name()? }))
    }

    /// What follows `{`.
    fn record(&mut self) -> Result<ExprKind> {
        let before = self.position;
        self.qualifiers();
        let starts_with_field =
            self.kind() == Kind::Lower && matches!(self.peek(1), "=" | ";" | "}" | ":");
        self.position = before;
        let mut base = None;
        if !starts_with_field {
            base = Some(Box::new(self.application()?));
            self.expect("with")?;
        }
        if self.at("}") {
            return Err(self.unexpected("a field name"));
        }
        let fields = self.sequence("}", |parser| {
            let field = parser.path(Kind::Lower, "a field name")?;
            let annotation = if parser.eat(":") { Some(parser.type_expression()?) } else { None };
            let value = match parser.eat("=") {
                true => parser.expression()?,
                false => name_expression(field.last.clone()),
            };
            Ok((field, annotate(value, annotation)))
        })?;
        Ok(ExprKind::Record(base, fields))
    }
}

pub(super) fn annotate(value: Expr, annotation: Option<TypeExpr>) -> Expr {
    match annotation {
        Some(annotation) => {
            Expr { span: value.span, kind: ExprKind::Annotated(value.into(), annotation.into()) }
        }
        None => value,
    }
}
