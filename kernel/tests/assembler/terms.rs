//! Assembles types and terms. It works out types from the leaves up, and checks none.

use super::syntax::{Form, bytes, name};
use super::{Assembler, Signature};
use certes_certs::describe;
use certes_certs::record::*;
use std::collections::BTreeMap;

type Instance = BTreeMap<u32, TypeId>;

pub fn number(word: &str) -> Option<Number> {
    let digits = word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    digits.then(|| describe::number(&word.trim_end_matches('.').parse().unwrap()))
}

impl Assembler {
    pub fn intern(&mut self, shape: Shape) -> TypeId {
        let position = self.types.iter().position(|other| *other == shape).unwrap_or_else(|| {
            self.emit(Record::Type(shape.clone()));
            self.types.push(shape);
            self.types.len() - 1
        });
        TypeId(position as u32)
    }

    pub fn ty(&mut self, form: &Form) -> TypeId {
        let (head, rest) = form.split();
        if let Some(&ty) = self.aliases.get(head) {
            return ty;
        }
        let arguments: Vec<_> = rest.iter().map(|form| self.ty(form)).collect();
        self.intern(match head.as_bytes() {
            b"bool" => Shape::Bool,
            b"int" => Shape::Int,
            b"real" => Shape::Real,
            b"->" => Shape::Arrow(arguments[0], arguments[1]),
            [b'\'', letter] => Shape::Variable(u32::from(letter - b'a')),
            _ => Shape::Data(self.datatypes[head].0, arguments),
        })
    }

    fn arguments(&self, ty: TypeId) -> Vec<TypeId> {
        match &self.types[ty.0 as usize] {
            Shape::Arrow(from, to) => vec![*from, *to],
            Shape::Data(_, arguments) => arguments.clone(),
            _ => Vec::new(),
        }
    }

    fn bind(&self, pattern: TypeId, actual: TypeId, instance: &mut Instance) {
        if let Shape::Variable(variable) = self.types[pattern.0 as usize] {
            instance.entry(variable).or_insert(actual);
        }
        for (pattern, actual) in self.arguments(pattern).into_iter().zip(self.arguments(actual)) {
            self.bind(pattern, actual, instance);
        }
    }

    fn instantiate(&mut self, ty: TypeId, instance: &Instance) -> TypeId {
        let arguments = self.arguments(ty).into_iter().map(|ty| self.instantiate(ty, instance));
        let arguments: Vec<_> = arguments.collect();
        match self.types[ty.0 as usize] {
            Shape::Variable(variable) => instance.get(&variable).copied().unwrap_or(ty),
            Shape::Arrow(..) => self.intern(Shape::Arrow(arguments[0], arguments[1])),
            Shape::Data(datatype, _) => self.intern(Shape::Data(datatype, arguments)),
            _ => ty,
        }
    }

    fn result(&mut self, signature: &Signature, given: &[TypeId]) -> TypeId {
        let mut instance = Instance::new();
        for (&pattern, &actual) in signature.parameters.iter().zip(given) {
            self.bind(pattern, actual, &mut instance);
        }
        let missing = signature.parameters.iter().skip(given.len()).rev();
        let ty = missing.fold(signature.result, |to, &from| self.intern(Shape::Arrow(from, to)));
        self.instantiate(ty, &instance)
    }

    pub fn make(&mut self, operator: Operator, args: Vec<TermId>, ty: TypeId) -> TermId {
        self.emit(Record::Term { operator, args, ty });
        self.term_types.push(ty);
        TermId(self.term_types.len() as u32 - 1)
    }

    pub fn type_of(&self, term: TermId) -> TypeId {
        self.term_types.get(term.0 as usize).copied().unwrap_or_default()
    }

    pub fn terms(&mut self, forms: &[Form]) -> Vec<TermId> {
        forms.iter().map(|form| self.term(form)).collect()
    }

    /// `(: term type)` gives a term its type outright, and `#n` is the term numbered `n`.
    pub fn term(&mut self, form: &Form) -> TermId {
        let (form, forced) = match form.split() {
            (":", [term, ty]) => (term, Some(self.ty(ty))),
            _ => (form, None),
        };
        let (head, rest) = form.split();
        if let Some(number) = head.strip_prefix('#') {
            return TermId(number.parse().unwrap());
        } else if let Some(&term) = self.named_terms.get(head) {
            assert!(rest.is_empty(), "{head} takes no arguments");
            return term;
        } else if let ("number", [sign, numerator, denominator]) = (head, rest) {
            let [numerator, denominator] = [numerator, denominator].map(|of| bytes(of.list()));
            let number = Number { negative: sign.word() == "-", numerator, denominator };
            return self.make(Operator::Number(number), Vec::new(), forced.unwrap());
        }
        let args = self.terms(rest);
        let types: Vec<_> = args.iter().map(|&arg| self.type_of(arg)).collect();
        let (operator, ty) = self.operator(head, &types);
        self.make(operator, args, forced.unwrap_or(ty))
    }

    /// `C?` tests for `C`, `C.0` selects from it, and `1.` and `1/2` are reals.
    fn operator(&mut self, head: &str, types: &[TypeId]) -> (Operator, TypeId) {
        let [bool, int, real] = [Shape::Bool, Shape::Int, Shape::Real].map(|ty| self.intern(ty));
        if let Some(signature) = self.symbols.get(head).cloned() {
            return (signature.operator.clone(), self.result(&signature, types));
        } else if let Some(value) = number(head) {
            return (Operator::Number(value), if head.contains(['.', '/']) { real } else { int });
        } else if let Some(constructor) = head.strip_suffix('?') {
            return (Operator::Test(self.constructor(constructor)), bool);
        } else if let Some((constructor, field)) = head.rsplit_once('.') {
            let (of, field) = (self.symbols[constructor].clone(), field.parse().unwrap());
            let result = of.parameters.get(field as usize).copied().unwrap_or(int);
            let operator = Operator::Select(self.constructor(constructor), field);
            let selector = Signature { operator, parameters: vec![of.result], result };
            return (selector.operator.clone(), self.result(&selector, types));
        }
        let side = |side| self.arguments(types[0]).get(side).copied().unwrap_or(int);
        match (head, types) {
            ("true" | "false", _) => (Operator::Bool(head == "true"), bool),
            ("not", _) => (Operator::Not, bool),
            ("and", _) => (Operator::And, bool),
            ("or", _) => (Operator::Or, bool),
            ("=", _) => (Operator::Equal, bool),
            ("if", _) => (Operator::If, types[1]),
            ("+", _) => (Operator::Add, types[0]),
            ("*", _) => (Operator::Multiply, types[0]),
            ("-", [_]) => (Operator::Negate, types[0]),
            ("-", _) => (Operator::Subtract, types[0]),
            ("/", _) => (Operator::Divide, types[0]),
            ("mod", _) => (Operator::Modulo, types[0]),
            ("<=", _) => (Operator::LessEqual, bool),
            ("<", _) => (Operator::Less, bool),
            ("to_real", _) => (Operator::ToReal, real),
            ("floor", _) => (Operator::Floor, int),
            ("size", _) => (Operator::Size, int),
            ("apply", _) => (Operator::Apply, side(1)),
            ("diff", _) => (Operator::Diff, side(0)),
            _ => panic!("there is no {head}"),
        }
    }

    pub fn variable(&mut self, word: &str, ty: TypeId) {
        let variable = self.make(Operator::Variable(name(word)), Vec::new(), ty);
        self.named_terms.insert(word.into(), variable);
    }

    /// `t@7` is constructor 7 of `t`, whether or not there is one.
    pub fn constructor(&self, word: &str) -> Constructor {
        match (self.symbols.get(word), word.split_once('@')) {
            (Some(Signature { operator: Operator::Construct(found), .. }), _) => *found,
            (_, Some((of, index))) => Constructor(self.datatypes[of].0, index.parse().unwrap()),
            _ => panic!("there is no constructor {word}"),
        }
    }
}
