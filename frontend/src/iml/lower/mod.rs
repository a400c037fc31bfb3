//! Typed trees to kernel terms, which have no binders: a `let` becomes sharing, a `match` becomes
//! tests and selectors, and a function becomes a definition of its own.

mod cases;
mod continuation;
mod function;
pub mod obligations;
mod primitive;
mod principal;
mod quantifiers;
mod recursion;
mod rewrite;
mod strictness;
mod symbols;
mod twin;

use std::sync::Arc;

use certes_base::Host;
use certes_kernel::{self as kernel, Constructor, Function, Op, Term, Theory};
use rustc_hash::FxHashMap;

use self::function::Frame;
pub use self::function::{Abstraction, renumbering};
pub use self::primitive::Primitive;
use self::rewrite::Rewriter;
use self::strictness::Strictness;
pub use self::symbols::{Symbols, define_builtin, surface_type};
use super::check::Checker;
use super::check::typed::{Definition, Kind, Local, Pattern, PatternKind, Trigger, Typed};
use super::environment::first_constructor;
use super::error::{At, Error, Result, Span};
use super::scope::{Meaning, Value};
use super::syntax::ast::Literal;
use super::types::Type;

/// The state for one phrase.
pub struct Lower<'a> {
    pub checker: Checker<'a>,
    pub host: &'a mut dyn Host,
    pub symbols: &'a mut Symbols,
    /// The subterms marked `[@trigger]`.
    pub triggers: Vec<(Trigger, Term)>,
    pub warnings: Vec<Error>,
    /// The top-level name under definition, after which local recursive functions are named.
    pub owner: String,
    bound: FxHashMap<Local, Bound>,
    /// One for each function being lowered, outermost first. Never empty.
    frames: Vec<Frame>,
    /// The values of the optional parameters bound so far, until their function's body is lowered.
    defaults: Vec<Term>,
    rewriter: Rewriter,
    /// What each local `let rec` became, for a walk that comes by again and must not define it anew.
    recursions: FxHashMap<Local, Bound>,
    is_revisiting: bool,
    quantifiers: quantifiers::Uses,
}

/// What a local variable stands for.
#[derive(Clone)]
enum Bound {
    /// A term over the variables of the frame at this depth.
    Term(usize, Term),
    /// A local function: a closure over these locals.
    Lifted(Function, Arc<[Local]>),
}

impl<'a> Lower<'a> {
    pub fn new(checker: Checker<'a>, host: &'a mut dyn Host, symbols: &'a mut Symbols) -> Self {
        let rewriter = Rewriter::new(Strictness::new(symbols.twins.clone()));
        Lower {
            checker,
            host,
            symbols,
            triggers: Vec::new(),
            warnings: Vec::new(),
            owner: String::new(),
            bound: FxHashMap::default(),
            frames: vec![Frame::default()],
            defaults: Vec::new(),
            rewriter,
            recursions: FxHashMap::default(),
            is_revisiting: false,
            quantifiers: quantifiers::Uses::default(),
        }
    }

    pub fn theory(&mut self) -> &mut Theory {
        self.host.theory()
    }

    pub fn ty(&mut self, ty: &Type, span: Span) -> Result<kernel::Type> {
        self.symbols.ty(self.host.theory(), &self.checker.unifier, ty).at(span)
    }

    fn make(&mut self, op: Op, arguments: &[Term], ty: kernel::Type, span: Span) -> Result<Term> {
        self.theory().term(op, arguments, ty).at(span)
    }

    pub fn term(&mut self, typed: &Typed) -> Result<Term> {
        let (span, ty) = (typed.span, self.ty(&typed.ty, typed.span)?);
        match &typed.kind {
            Kind::Literal(literal) => self.literal(literal, ty, span),
            Kind::Local(_) | Kind::Global(_) => self.application(typed, &[], ty),
            Kind::Apply(function, arguments) => self.application(function, arguments, ty),
            Kind::Function(..) => {
                let (function, captured) = self.lambda(typed)?;
                let closure = self.closure(function, &captured, Vec::new(), ty, span)?;
                let evaluated = self.early_terms(typed)?;
                self.after(&evaluated, closure, span)
            }
            Kind::Let(definitions, body) => {
                let mut values = Vec::new();
                for definition in definitions {
                    values.extend(self.definition(definition)?);
                }
                let body = self.term(body)?;
                self.after(&values, body, span)
            }
            Kind::If(parts) => {
                let parts = self.terms(&parts[..])?;
                self.make(Op::If, &parts, ty, span)
            }
            Kind::Match(scrutinee, arms) => self.cases(scrutinee, arms),
            Kind::Construct(constructor, arguments) => {
                let arguments = self.terms(arguments)?;
                self.make(Op::Construct(*constructor), &arguments, ty, span)
            }
            Kind::Tuple(parts) => {
                let parts = self.terms(parts)?;
                self.tuple(&parts, span)
            }
            Kind::List(elements, rest) => {
                let (elements, rest) = (self.terms(elements)?, self.term(rest)?);
                self.list(&elements, rest, span)
            }
            Kind::Select(constructor, field, record) => {
                let record = self.term(record)?;
                let selected = self.select(*constructor, *field, record, span)?;
                self.after(&[record], selected, span)
            }
            Kind::Hole => self.variable("?", ty, span),
            Kind::Trigger(trigger, inner) => {
                let term = self.term(inner)?;
                if self.frames.len() == 1 {
                    self.triggers.push((trigger.clone(), term));
                }
                Ok(term)
            }
        }
    }

    fn terms(&mut self, typed: &[Typed]) -> Result<Vec<Term>> {
        typed.iter().map(|each| self.term(each)).collect()
    }

    fn literal(&mut self, literal: &Literal, ty: kernel::Type, span: Span) -> Result<Term> {
        let builtins = self.checker.environment.builtins;
        match literal {
            Literal::Bool(value) => Ok(Term::from_bool(*value)),
            Literal::Int(value) => self.theory().numeral(value.clone().into(), ty).at(span),
            Literal::Real(value) => self.theory().numeral(value.clone(), ty).at(span),
            Literal::Float(bits) => {
                let constant = self.symbols.float(self.host.theory(), *bits, ty).at(span)?;
                self.make(Op::Call(constant), &[], ty, span)
            }
            Literal::Word(word, value) => {
                let of_integer = self.symbols.word_literals[word];
                let number = self.literal(&Literal::Int(value.clone()), kernel::Type::INT, span)?;
                self.make(Op::Call(of_integer), &[number], ty, span)
            }
            Literal::Char(byte) => {
                let bits =
                    [7, 6, 5, 4, 3, 2, 1, 0].map(|bit| Term::from_bool(byte >> bit & 1 == 1));
                self.make(Op::Construct(first_constructor(builtins.character)), &bits, ty, span)
            }
            Literal::Characters(bytes) => self.characters(bytes, span),
            Literal::String(bytes) => {
                let characters = self.characters(bytes, span)?;
                self.make(
                    Op::Construct(first_constructor(builtins.string)),
                    &[characters],
                    ty,
                    span,
                )
            }
        }
    }

    fn characters(&mut self, bytes: &[u8], span: Span) -> Result<Term> {
        let builtins = self.checker.environment.builtins;
        let character = Type::generic(builtins.character, 0);
        let (element, list) =
            (self.ty(&character, span)?, self.ty(&builtins.list_of(character), span)?);
        let elements = bytes.iter().map(|&byte| self.literal(&Literal::Char(byte), element, span));
        let elements = elements.collect::<Result<Vec<_>>>()?;
        let nil = self.make(Op::Construct(builtins.nil()), &[], list, span)?;
        self.list(&elements, nil, span)
    }

    fn list(&mut self, elements: &[Term], rest: Term, span: Span) -> Result<Term> {
        let cons = Op::Construct(self.checker.environment.builtins.cons());
        let ty = self.theory().type_of(rest);
        elements.iter().rev().try_fold(rest, |tail, &head| self.make(cons, &[head, tail], ty, span))
    }

    pub fn tuple(&mut self, parts: &[Term], span: Span) -> Result<Term> {
        let theory = self.host.theory();
        let datatype = self.symbols.tuple(theory, parts.len()).at(span)?;
        let types = parts.iter().map(|&part| theory.type_of(part)).collect();
        let ty = theory.make_type(kernel::Shape::Data(datatype, types)).at(span)?;
        self.make(Op::Construct(first_constructor(datatype)), parts, ty, span)
    }

    pub fn component(&mut self, tuple: Term, size: usize, at: u32, span: Span) -> Result<Term> {
        let datatype = self.symbols.tuple(self.host.theory(), size).at(span)?;
        self.select(first_constructor(datatype), at, tuple, span)
    }

    fn select(&mut self, of: Constructor, field: u32, term: Term, span: Span) -> Result<Term> {
        rewrite::select(self.theory(), of, field, term).at(span)
    }

    /// `function` on `arguments`, which may be none. The result has the type `ty`.
    fn application(
        &mut self,
        function: &Typed,
        arguments: &[Typed],
        ty: kernel::Type,
    ) -> Result<Term> {
        let span = function.span;
        if let Some(connective) = primitive::connective(function, arguments) {
            let (operators, operands) = primitive::chain(connective, function, arguments);
            let operands = operands.into_iter().map(|operand| self.term(operand));
            let operands = operands.collect::<Result<Vec<_>>>()?;
            let term = self.make(connective, &operands, ty, span)?;
            let is_lazy = operators.into_iter().all(|operator| self.short_circuits(operator));
            return if is_lazy { Ok(term) } else { self.after(&operands, term, span) };
        }
        if let Some(numeral) = primitive::numeral(self.theory(), function, arguments, ty) {
            return self.literal(&numeral?, ty, span);
        }
        if let Some(term) = self.continued(function, arguments, ty)? {
            return Ok(term);
        }
        let arguments = self.terms(arguments)?;
        let term = self.applied(function, arguments.clone())?;
        if self.short_circuits(function) { Ok(term) } else { self.after(&arguments, term, span) }
    }

    /// Under any other name, as after `let both = ( && )`, these are ordinary functions to OCaml.
    fn short_circuits(&self, function: &Typed) -> bool {
        let written = self.checker.source.text().get(function.span.range());
        let written = written.unwrap_or_default().trim_matches(['(', ')', ' ']);
        matches!(written, "&&" | "||" | "==>")
            && matches!(&function.kind, Kind::Global(it) if matches!(it.meaning, Meaning::Primitive(_)))
    }

    fn applied(&mut self, function: &Typed, arguments: Vec<Term>) -> Result<Term> {
        let span = function.span;
        let function_type = self.ty(&function.ty, span)?;
        match &function.kind {
            Kind::Global(value) => {
                self.note_quantifier(value, function_type, span);
                self.global(value, function_type, &arguments, span)
            }
            Kind::Local(local) => match self.bound[local].clone() {
                Bound::Lifted(lifted, captured) => {
                    self.closure(lifted, &captured, arguments, function_type, span)
                }
                Bound::Term(..) => {
                    let function = self.lookup(*local, span)?;
                    self.apply(function, &arguments, span)
                }
            },
            _ => {
                let function = self.term(function)?;
                self.apply(function, &arguments, span)
            }
        }
    }

    pub fn apply(&mut self, function: Term, arguments: &[Term], span: Span) -> Result<Term> {
        self.rewriter.apply(self.host.theory(), function, arguments).at(span)
    }

    /// A call that takes `leading` and as many of `arguments` as it can; the result takes the
    /// others. `ty` is the type of the function once it has `leading`.
    fn call(
        &mut self,
        function: Function,
        mut leading: Vec<Term>,
        arguments: &[Term],
        ty: kernel::Type,
        span: Span,
    ) -> Result<Term> {
        let room = self.theory().function(function).parameters.len() - leading.len();
        let (taken, others) = arguments.split_at(room.min(arguments.len()));
        leading.extend(taken);
        let ty = rewrite::range_after(self.theory(), ty, taken.len());
        let call = self.make(Op::Call(function), &leading, ty, span)?;
        self.apply(call, others, span)
    }

    fn global(
        &mut self,
        value: &Value,
        ty: kernel::Type,
        arguments: &[Term],
        span: Span,
    ) -> Result<Term> {
        if let Some(twin) = self.twin_for(value, arguments) {
            return self.call(twin, vec![], arguments, ty, span);
        }
        let arity = match &value.meaning {
            Meaning::Function(function) => {
                return self.call(*function, vec![], arguments, ty, span);
            }
            Meaning::Primitive(primitive) => primitive.arity(),
            Meaning::Inline(template) => template.parameters.len(),
            Meaning::Tactic(_) => return Err(kernel::Error::IllTyped).at(span),
        };
        let Some((taken, others)) = arguments.split_at_checked(arity) else {
            let parameters = self.fresh_parameters(ty, arity, span)?;
            let body = self.global(value, ty, &parameters, span)?;
            let lambda = self.lift(Abstraction { parameters, body }, span)?;
            return self.call(lambda, Vec::new(), arguments, ty, span);
        };
        let theory = self.host.theory();
        let result = rewrite::range_after(theory, ty, arity);
        let term = match &value.meaning {
            Meaning::Inline(template) => self.rewriter.expand(theory, template, taken, result),
            Meaning::Primitive(primitive) => primitive.build(theory, taken, result),
            _ => Err(kernel::Error::IllTyped),
        };
        self.apply(term.at(span)?, others, span)
    }

    /// Binds the definition's names, and gives the terms that it evaluates.
    pub fn definition(&mut self, definition: &Definition) -> Result<Vec<Term>> {
        match definition {
            Definition::Value(pattern, value) => {
                let value = self.term(value)?;
                self.bind(pattern, value).map(|()| vec![value])
            }
            Definition::Function(local, function) => {
                self.note_local_function(function)?;
                let (lifted, captured) = self.lambda(function)?;
                self.bound.insert(*local, Bound::Lifted(lifted, captured));
                self.early_terms(function)
            }
            Definition::Recursive(group) => {
                self.local_recursion(group)?;
                self.early_members(group)
            }
        }
    }

    pub fn assign(&mut self, local: Local, term: Term) {
        self.bound.insert(local, Bound::Term(self.frames.len(), term));
    }

    /// Gives the variables of a pattern their parts of `term`. The pattern must always match.
    pub fn bind(&mut self, pattern: &Pattern, term: Term) -> Result<()> {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Any => Ok(()),
            PatternKind::Bind(local, inner) => {
                self.assign(*local, term);
                self.bind(inner, term)
            }
            PatternKind::Tuple(parts) => parts.iter().zip(0..).try_for_each(|(part, position)| {
                let component = self.component(term, parts.len(), position, span)?;
                self.bind(part, component)
            }),
            PatternKind::Fields(constructor, fields) => {
                fields.iter().try_for_each(|(at, field)| {
                    let value = self.select(*constructor, *at, term, span)?;
                    self.bind(field, value)
                })
            }
            PatternKind::Default(inner, default) => {
                let builtins = self.checker.environment.builtins;
                let absent =
                    self.make(Op::Test(builtins.none()), &[term], kernel::Type::BOOL, span)?;
                let parts =
                    [absent, self.term(default)?, self.select(builtins.some(), 0, term, span)?];
                let ty = self.theory().type_of(parts[1]);
                let value = self.make(Op::If, &parts, ty, span)?;
                self.defaults.push(value);
                self.bind(inner, value)
            }
            PatternKind::Literal(_) | PatternKind::Test(..) | PatternKind::Or(_) => {
                self.bind_by_cases(pattern, term)
            }
        }
    }
}
