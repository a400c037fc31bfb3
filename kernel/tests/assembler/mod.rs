//! Turns proofs written by hand into certificates, without the kernel, so that it can write forged
//! ones too. `tests/conformance/README.md` describes the notation.

mod steps;
pub mod syntax;
mod terms;

use certes_certs::record::*;
use certes_certs::{MAGIC, VERSION};
use std::collections::HashMap;
use syntax::{Form, bytes, name, parse};

#[derive(Clone)]
struct Signature {
    operator: Operator,
    parameters: Vec<TypeId>,
    result: TypeId,
}

#[derive(Clone, Default)]
pub struct Assembler {
    pub records: Vec<u8>,
    types: Vec<Shape>,
    term_types: Vec<TypeId>,
    steps: u32,
    functions: u32,
    /// With their arities.
    datatypes: HashMap<String, (DatatypeId, u32)>,
    aliases: HashMap<String, TypeId>,
    /// Functions and constructors.
    symbols: HashMap<String, Signature>,
    named_terms: HashMap<String, TermId>,
    named_steps: HashMap<String, StepId>,
}

/// A file with these bytes between its header and its hash.
pub fn seal(records: &[u8]) -> Vec<u8> {
    let file = [MAGIC, &VERSION.to_le_bytes()[..], records].concat();
    [&file[..], blake3::hash(&file).as_bytes()].concat()
}

pub fn assemble(text: &str) -> Vec<u8> {
    let mut assembler = Assembler::new();
    parse(text).iter().for_each(|form| assembler.command(form));
    assembler.file()
}

impl Assembler {
    pub fn new() -> Self {
        let mut assembler = Self { functions: 2, ..Self::default() };
        assembler.datatypes.insert("ordinal".into(), (DatatypeId(0), 0));
        let shapes = [Shape::Bool, Shape::Int, Shape::Data(DatatypeId(0), Vec::new())];
        let [bool, int, ordinal] = shapes.map(|shape| assembler.intern(shape));
        let construct = |index| Operator::Construct(Constructor(DatatypeId(0), index));
        for (word, operator, parameters, result) in [
            ("Finite", construct(0), vec![int], ordinal),
            ("Power", construct(1), vec![ordinal, int, ordinal], ordinal),
            ("<<", Operator::Call(FunctionId(0)), vec![ordinal, ordinal], bool),
            ("valid", Operator::Call(FunctionId(1)), vec![ordinal], bool),
        ] {
            assembler.symbols.insert(word.into(), Signature { operator, parameters, result });
        }
        assembler
    }

    pub fn file(&self) -> Vec<u8> {
        let mut records = self.records.clone();
        Record::End.write(&mut records);
        seal(&records)
    }

    fn emit(&mut self, record: Record) {
        record.write(&mut self.records);
    }

    pub fn command(&mut self, form: &Form) {
        match form.split() {
            ("var", [ty, words @ ..]) => {
                let ty = self.ty(ty);
                words.iter().for_each(|word| self.variable(word.word(), ty));
            }
            ("alias", [word, ty]) => {
                let ty = self.ty(ty);
                self.aliases.insert(word.word().into(), ty);
            }
            ("let", [word, term]) => {
                let term = self.term(term);
                self.named_terms.insert(word.word().into(), term);
            }
            ("step", [word, step]) => {
                let step = self.step(step);
                self.named_steps.insert(word.word().into(), step);
            }
            ("declare-type", [word, arity]) => self.declare_datatype(word.word(), arity.number()),
            ("define-types", group) => self.define_datatypes(group.iter().map(Form::split)),
            ("datatype", [word, arity, variants @ ..]) => {
                self.declare_datatype(word.word(), arity.number());
                self.define_datatypes([(word.word(), variants)].into_iter());
            }
            ("declare", [word, parameters, result]) => self.declare(word, parameters, result),
            ("define", [termination, group @ ..]) => self.define(termination, group),
            ("function", [word, parameters, result, body]) => {
                self.declare(word, parameters, result);
                let member = Form::List(vec![word.clone(), body.clone()]);
                self.define(&Form::Word("plain".into()), &[member]);
            }
            ("proved", rest) => self.conclude(Verdict::Proved, rest),
            ("refuted", rest) => self.conclude(Verdict::Refuted, rest),
            ("found", rest) => self.conclude(Verdict::Found, rest),
            ("none", rest) => self.conclude(Verdict::None, rest),
            ("bytes", digits) => self.records.extend(bytes(digits)),
            _ => _ = self.step(form),
        }
    }

    fn conclude(&mut self, verdict: Verdict, forms: &[Form]) {
        let [word, claim, values @ .., step] = forms else { panic!("{forms:?} is not a result") };
        let (claim, values, step) = (self.term(claim), self.substitution(values), self.step(step));
        self.emit(Record::Result { name: name(word.word()), verdict, claim, values, step });
    }

    fn declare_datatype(&mut self, word: &str, arity: u32) {
        self.emit(Record::DeclareDatatype { name: name(word), arity });
        self.datatypes.insert(word.into(), (DatatypeId(self.datatypes.len() as u32), arity));
    }

    fn define_datatypes<'a>(&mut self, group: impl Iterator<Item = (&'a str, &'a [Form])>) {
        let group = group.map(|(word, variants)| {
            let (datatype, arity) = self.datatypes[word];
            let parameters = (0..arity).map(|at| self.intern(Shape::Variable(at))).collect();
            let result = self.intern(Shape::Data(datatype, parameters));
            let variant = |(at, form)| self.variant(Constructor(datatype, at), form, result);
            (datatype, (0..).zip(variants).map(variant).collect())
        });
        let group = group.collect();
        self.emit(Record::DefineDatatypes(group));
    }

    fn variant(&mut self, constructor: Constructor, form: &Form, result: TypeId) -> Variant {
        let (word, fields) = form.split();
        let fields = fields.iter().map(|field| match field.split() {
            (":", [label, ty]) => (name(label.word()), self.ty(ty)),
            _ => (String::new(), self.ty(field)),
        });
        let fields: Vec<_> = fields.collect();
        let parameters = fields.iter().map(|field| field.1).collect();
        let operator = Operator::Construct(constructor);
        self.symbols.insert(word.into(), Signature { operator, parameters, result });
        Variant { name: name(word), fields }
    }

    fn declare(&mut self, word: &Form, parameters: &Form, result: &Form) {
        let (parameters, result) = (self.terms(parameters.list()), self.ty(result));
        let types = parameters.iter().map(|&parameter| self.type_of(parameter)).collect();
        self.emit(Record::DeclareFunction { name: name(word.word()), parameters, result });
        let operator = Operator::Call(FunctionId(self.functions));
        self.functions += 1;
        self.symbols.insert(word.word().into(), Signature { operator, parameters: types, result });
    }

    fn define(&mut self, termination: &Form, group: &[Form]) {
        let termination = match termination.split() {
            ("by", [step]) => Termination::Proved(self.step(step)),
            ("assumed", [word]) => Termination::Assumed(name(word.word())),
            ("plain", []) => Termination::NoRecursion,
            _ => panic!("{termination:?} is no termination"),
        };
        let group = group.iter().map(|member| {
            let (word, terms) = member.split();
            let Operator::Call(function) = self.symbols[word].operator else { panic!("{word}") };
            Definition { function, body: self.term(&terms[0]), measure: self.terms(&terms[1..]) }
        });
        let group = group.collect();
        self.emit(Record::DefineFunctions(group, termination));
    }
}
