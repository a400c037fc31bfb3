//! Type expressions and type declarations.

use super::Parser;
use crate::iml::error::{Error, Result};
use crate::iml::syntax::ast::{
    ConstructorDeclaration, Identifier, Label, Shape, TypeDeclaration, TypeExpr, TypeKind,
};
use crate::iml::syntax::lexer::Kind;

impl Parser<'_> {
    pub(super) fn type_expression(&mut self) -> Result<TypeExpr> {
        self.nested(|parser| {
            parser.skip_type_quantifier();
            let start = parser.span();
            let label = parser.type_label();
            let domain = parser.tuple_type()?;
            if label == Label::Positional && !parser.at("->") {
                return Ok(domain);
            }
            parser.expect("->")?;
            let range = parser.type_expression()?;
            let kind = TypeKind::Arrow(label, Box::new(domain), Box::new(range));
            Ok(TypeExpr { kind, span: parser.since(start) })
        })
    }

    /// `'a 'b.` adds nothing, as recursion is never polymorphic.
    fn skip_type_quantifier(&mut self) {
        let count = (0..).take_while(|&ahead| self.token(ahead).kind == Kind::TypeVariable).count();
        if count > 0 && self.peek(count) == "." {
            self.position += count + 1;
        }
    }

    fn type_label(&mut self) -> Label {
        if self.kind() == Kind::Label && self.peek(0).starts_with('?') {
            return self.label();
        }
        let optional = usize::from(self.at("?"));
        if self.token(optional).kind != Kind::Lower || self.peek(optional + 1) != ":" {
            return Label::Positional;
        }
        let name = self.peek(optional).into();
        self.position += optional + 2;
        if optional == 1 { Label::Optional(name) } else { Label::Named(name) }
    }

    pub(super) fn tuple_type(&mut self) -> Result<TypeExpr> {
        let start = self.span();
        let mut parts = self.separated("*", Self::applied_type)?;
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        Ok(TypeExpr { kind: TypeKind::Tuple(parts), span: self.since(start) })
    }

    fn at_type_name(&self) -> bool {
        match self.kind() {
            Kind::Lower => !self.at_next_command(),
            Kind::Upper => self.peek(1) == ".",
            _ => false,
        }
    }

    fn applied_type(&mut self) -> Result<TypeExpr> {
        self.nested(|parser| {
            let start = parser.span();
            let mut arguments = Vec::new();
            if parser.eat("(") {
                arguments = parser.separated(",", Self::type_expression)?;
                parser.expect(")")?;
            } else if parser.eat("_") {
                arguments.push(TypeExpr { kind: TypeKind::Any, span: start });
            } else if parser.kind() == Kind::TypeVariable {
                let kind = TypeKind::Variable(parser.any_identifier().name);
                arguments.push(TypeExpr { kind, span: start });
            }
            while arguments.len() != 1 || parser.at_type_name() {
                parser.deepen()?;
                let kind = TypeKind::Named(parser.path(Kind::Lower, "a type")?, arguments);
                arguments = vec![TypeExpr { kind, span: parser.since(start) }];
            }
            parser.attributes("[@")?;
            Ok(arguments.remove(0))
        })
    }

    /// What follows `type`.
    pub(super) fn type_declarations(&mut self) -> Result<Vec<TypeDeclaration>> {
        self.separated("and", |parser| {
            let parameters = parser.type_parameters()?;
            let name = parser.identifier(Kind::Lower, "a type name in small letters")?;
            let (mut equal_to, mut shape) = (None, Shape::Unstated);
            if parser.eat("=") {
                parser.eat("private");
                if !parser.at_shape() {
                    equal_to = Some(parser.type_expression()?);
                }
                if equal_to.is_none() || parser.eat("=") {
                    shape = parser.shape()?;
                }
            }
            parser.attributes("[@@")?;
            Ok(TypeDeclaration { name, parameters, equal_to, shape })
        })
    }

    pub(super) fn type_parameters(&mut self) -> Result<Vec<Identifier>> {
        let parameter = |parser: &mut Self| {
            let _variance = parser.eat("+") || parser.eat("-");
            if parser.at("_") {
                return Ok(parser.any_identifier());
            }
            parser.identifier(Kind::TypeVariable, "a type variable")
        };
        if self.eat("(") {
            let parameters = self.separated(",", parameter)?;
            self.expect(")")?;
            Ok(parameters)
        } else if self.kind() == Kind::TypeVariable || matches!(self.peek(0), "+" | "-" | "_") {
            Ok(vec![parameter(self)?])
        } else {
            Ok(Vec::new())
        }
    }

    fn at_shape(&self) -> bool {
        self.at("{") || self.at("|") || (self.kind() == Kind::Upper && self.peek(1) != ".")
    }

    fn shape(&mut self) -> Result<Shape> {
        if self.at("{") {
            return Ok(Shape::Record(self.field_declarations()?));
        }
        self.eat("|");
        Ok(Shape::Variant(self.separated("|", Self::constructor_declaration)?))
    }

    fn constructor_declaration(&mut self) -> Result<ConstructorDeclaration> {
        let name = self.identifier(Kind::Upper, "a constructor, which starts with a capital")?;
        if self.at(":") {
            return Err(Error::new(self.span(), "IML has no generalised algebraic datatypes")
                .help(format!("write `{} of ...`", name.name)));
        }
        let (mut fields, mut arguments) = (Vec::new(), Vec::new());
        if self.eat("of") {
            if self.at("{") {
                (fields, arguments) = self.field_declarations()?.into_iter().unzip();
            } else {
                arguments = self.separated("*", Self::applied_type)?;
            }
        }
        self.attributes("[@")?;
        Ok(ConstructorDeclaration { name, arguments, fields })
    }

    fn field_declarations(&mut self) -> Result<Vec<(Identifier, TypeExpr)>> {
        self.expect("{")?;
        let mut fields = Vec::new();
        while fields.is_empty() || !self.eat("}") {
            let name = self.identifier(Kind::Lower, "a field name")?;
            self.expect(":")?;
            fields.push((name, self.type_expression()?));
            if !self.eat(";") && !self.at("}") {
                return Err(self.unexpected("`;` or `}`"));
            }
            self.attributes("[@")?;
        }
        Ok(fields)
    }
}
