//! Modules, functors and signatures.

use std::sync::Arc;

use super::Parser;
use crate::iml::error::{Error, Result};
use crate::iml::syntax::ast::{
    FunctorExpr, Identifier, ItemKind, ModuleExpr, SignatureExpr, Specification,
};
use crate::iml::syntax::lexer::Kind;

type FunctorParameter = Option<(Identifier, Arc<SignatureExpr>)>;

fn functor(parameters: Vec<FunctorParameter>, body: ModuleExpr) -> ModuleExpr {
    let wrap = |body, parameter| ModuleExpr::Functor(Arc::new(FunctorExpr { parameter, body }));
    parameters.into_iter().rev().fold(body, wrap)
}

impl Parser<'_> {
    /// A phrase that starts with `module`, `open` or `include`.
    pub(super) fn module_item(&mut self) -> Result<ItemKind> {
        let keyword = self.peek(0);
        self.advance();
        self.eat("!");
        self.attributes("[@")?;
        match keyword {
            "open" => Ok(ItemKind::Open(self.module_expression()?)),
            "include" => Ok(ItemKind::Include(self.module_expression()?)),
            _ if self.at("rec") => Err(Error::new(self.span(), "IML has no recursive modules")
                .help("use `type ... and` and `let rec ... and` in one module")),
            _ if self.eat("type") => {
                let name = self.identifier(Kind::Upper, "a signature name")?;
                self.expect("=")?;
                Ok(ItemKind::Signature(name, Arc::new(self.signature()?)))
            }
            _ => {
                let name = self.identifier(Kind::Upper, "a module name, with a capital")?;
                let parameters = self.functor_parameters()?;
                let signature = if self.eat(":") { Some(self.signature()?) } else { None };
                self.expect("=")?;
                let mut body = self.module_expression()?;
                if let Some(signature) = signature {
                    body = ModuleExpr::Constrained(Box::new(body), Arc::new(signature));
                }
                Ok(ItemKind::Module(name, functor(parameters, body)))
            }
        }
    }

    fn functor_parameters(&mut self) -> Result<Vec<FunctorParameter>> {
        let mut parameters = Vec::new();
        while self.eat("(") {
            self.deepen()?;
            if self.eat(")") {
                parameters.push(None);
                continue;
            }
            let name = match self.at("_") {
                true => self.any_identifier(),
                false => self.identifier(Kind::Upper, "a module name")?,
            };
            self.expect(":")?;
            parameters.push(Some((name, Arc::new(self.signature()?))));
            self.expect(")")?;
        }
        Ok(parameters)
    }

    fn module_expression(&mut self) -> Result<ModuleExpr> {
        self.nested(|parser| {
            if parser.eat("functor") {
                let parameters = parser.functor_parameters()?;
                parser.expect("->")?;
                return Ok(functor(parameters, parser.module_expression()?));
            }
            let mut module = if parser.eat("struct") {
                ModuleExpr::Structure(parser.structure()?.into())
            } else if parser.at("(") {
                parser.parenthesised_module()?
            } else {
                ModuleExpr::Path(parser.module_path()?)
            };
            while parser.at("(") {
                parser.deepen()?;
                module = ModuleExpr::Apply(module.into(), parser.parenthesised_module()?.into());
            }
            Ok(module)
        })
    }

    fn parenthesised_module(&mut self) -> Result<ModuleExpr> {
        self.expect("(")?;
        if self.eat(")") {
            return Ok(ModuleExpr::Structure(Arc::new([])));
        }
        let mut module = self.module_expression()?;
        if self.eat(":") {
            module = ModuleExpr::Constrained(Box::new(module), Arc::new(self.signature()?));
        }
        self.expect(")")?;
        Ok(module)
    }

    fn signature(&mut self) -> Result<SignatureExpr> {
        self.nested(|parser| {
            let signature = if parser.eat("sig") {
                SignatureExpr::Items(parser.specifications()?)
            } else if parser.eat("functor") {
                parser.functor_parameters()?;
                parser.expect("->")?;
                parser.signature()?;
                SignatureExpr::Unrestricted
            } else if parser.eat("module") {
                parser.expect("type")?;
                parser.expect("of")?;
                parser.module_path()?;
                SignatureExpr::Unrestricted
            } else if parser.eat("(") {
                let inner = parser.signature()?;
                parser.expect(")")?;
                inner
            } else {
                SignatureExpr::Path(parser.path(Kind::Upper, "a signature")?)
            };
            while parser.eat("with") {
                parser.separated("and", Self::sharing_constraint)?;
            }
            Ok(signature)
        })
    }

    /// Signatures never hide what a type equals, so `with type t = u` has nothing to add.
    fn sharing_constraint(&mut self) -> Result<()> {
        let is_type = !self.eat("module");
        if is_type {
            self.expect("type")?;
            self.type_parameters()?;
        }
        self.path(if is_type { Kind::Lower } else { Kind::Upper }, "a name")?;
        if !self.eat(":=") {
            self.expect("=")?;
        }
        if is_type { self.type_expression().map(drop) } else { self.module_path().map(drop) }
    }

    /// The items of a `sig`, up to its `end`.
    fn specifications(&mut self) -> Result<Vec<Specification>> {
        let mut specifications = Vec::new();
        loop {
            self.skip_separators();
            self.attributes("[@@")?;
            self.attributes("[@@@")?;
            specifications.push(if self.eat("end") {
                return Ok(specifications);
            } else if self.eat("val") {
                let name = self.value_name()?;
                self.expect(":")?;
                Specification::Value(name, self.type_expression()?)
            } else if self.eat("type") {
                self.eat("nonrec");
                Specification::Types(self.type_declarations()?)
            } else if self.eat("module") {
                let name = self.identifier(Kind::Upper, "a module name")?;
                if self.eat("=") {
                    self.module_path()?;
                    Specification::Module(name, SignatureExpr::Unrestricted)
                } else {
                    self.expect(":")?;
                    Specification::Module(name, self.signature()?)
                }
            } else if self.eat("include") {
                Specification::Include(self.signature()?)
            } else if self.eat("open") {
                Specification::Open(self.module_path()?)
            } else {
                return Err(self.unexpected("`val`, `type`, `module` or `end`"));
            });
        }
    }
}
