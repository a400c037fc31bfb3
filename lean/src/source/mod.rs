//! The text that people read and Lean elaborates: types, binders, terms and declarations.

mod datatypes;
mod instances;
mod layout;
mod operators;
mod terms;

pub use datatypes::{datatypes, decisions, section};

use crate::embedding::{Class, Embedding, Kind, Local, Open, Parameter};
use crate::names::{Name, Scope, type_variable};
use certes_kernel::*;
use rustc_hash::FxHashMap;

/// What the certificate's functions, opaque symbols and assumptions are called.
#[derive(Default)]
pub struct Spelling {
    pub functions: FxHashMap<Function, Name>,
    pub parameters: FxHashMap<Local, String>,
}

/// What an open value is called, where it is a parameter.
pub fn open_name(embedding: &Embedding, value: Open) -> String {
    match value {
        Open::Quotient(Type::REAL) => "real_quotient_by_zero".into(),
        Open::Quotient(_) => "quotient_by_zero".into(),
        Open::Remainder => "remainder_by_zero".into(),
        Open::Difference => "difference".into(),
        Open::Field(Constructor { datatype, index }, field) => {
            let constructor = embedding.rendering(datatype).constructors[index as usize].last();
            format!("missing_{}_{field}", constructor.trim_matches(['«', '»']))
        }
    }
}

/// How tightly a text binds, by Lean's own numbers.
pub const ATOM: u32 = 1024;
const APPLICATION: u32 = 1023;

pub struct Text(pub String, pub u32);

impl Text {
    pub fn at(self, precedence: u32) -> String {
        if self.1 < precedence { format!("({})", self.0) } else { self.0 }
    }

    fn applied(head: String, arguments: impl IntoIterator<Item = String>) -> Self {
        arguments.into_iter().fold(Self(head, ATOM), |Self(so_far, _), argument| {
            Self(so_far + " " + &argument, APPLICATION)
        })
    }
}

/// Writes the parts of one declaration.
pub struct Printer<'a> {
    embedding: &'a Embedding,
    spelling: &'a Spelling,
    within: Name,
    scope: Scope,
    variables: FxHashMap<Term, String>,
    /// Functions that are arguments of this declaration.
    passed: FxHashMap<Function, String>,
    /// The fields of a structure, which hide the types of their names.
    fields: Vec<String>,
}

impl<'a> Printer<'a> {
    pub fn new(embedding: &'a Embedding, spelling: &'a Spelling, within: &Name) -> Self {
        let (scope, variables, passed, fields) = Default::default();
        Self { embedding, spelling, within: within.clone(), scope, variables, passed, fields }
    }

    pub fn fresh(&mut self, wanted: &str) -> String {
        self.scope.variable(&self.embedding.names.borrow(), wanted)
    }

    /// Names the argument that stands for a function.
    pub fn pass(&mut self, function: Function) -> String {
        let wanted =
            crate::names::split(&self.embedding.theory().function(function).name).1.to_string();
        let name = self.fresh(&wanted);
        self.passed.insert(function, name.clone());
        name
    }

    pub fn variable(&mut self, variable: Term) -> String {
        if !self.variables.contains_key(&variable) {
            let name = self.fresh(&self.embedding.variable_name(variable));
            self.variables.insert(variable, name);
        }
        self.variables[&variable].clone()
    }

    /// Lets later variables have the name of one whose scope has ended.
    fn release(&mut self, variable: Term) {
        if let Some(name) = self.variables.remove(&variable) {
            self.scope.release(&self.embedding.variable_name(variable), &name);
        }
    }

    pub fn reference(&self, name: &Name) -> String {
        let names = self.embedding.names.borrow();
        if self.fields.iter().any(|field| field == name.first()) {
            return names.absolute(name);
        }
        names.reference(name, &self.within)
    }

    /// The name of an opaque symbol, an open value or an assumption.
    pub fn parameter(&self, local: Local) -> String {
        self.spelling.parameters.get(&local).cloned().unwrap_or_default()
    }

    pub fn ty(&self, ty: Type) -> Text {
        let (datatype, arguments) = match self.embedding.shape(ty) {
            Shape::Bool => return Text("Bool".into(), ATOM),
            Shape::Int => return Text("Int".into(), ATOM),
            Shape::Real => return Text("Rat".into(), ATOM),
            Shape::Variable(number) => return Text(type_variable(number), ATOM),
            Shape::Arrow([domain, range]) => return self.arrows(&[domain], range),
            Shape::Data(datatype, arguments) => (datatype, arguments),
        };
        let rendering = self.embedding.rendering(datatype);
        let head = match rendering.kind {
            Kind::Product => {
                let [left, right] = [0, 1].map(|at| self.ty(arguments[at]).at(36));
                return Text(format!("{left} × {right}"), 35);
            }
            Kind::Opaque => self.parameter(Local::OpaqueType(datatype)),
            _ => self.reference(&rendering.name),
        };
        let opaque = rendering.opaque.iter().map(|&inner| self.parameter(Local::OpaqueType(inner)));
        Text::applied(head, opaque.chain(arguments.iter().map(|&ty| self.ty(ty).at(ATOM))))
    }

    pub fn arrows(&self, domains: &[Type], range: Type) -> Text {
        domains.iter().rev().fold(self.ty(range), |range, &domain| {
            Text(format!("{} → {}", self.ty(domain).at(26), range.at(25)), 25)
        })
    }

    /// Binders, each after a space. Neighbours of one type share their brackets. An assumption's
    /// statement is not known here, so it is left out.
    pub fn binders(&mut self, locals: &[Local]) -> String {
        let mut groups: Vec<(String, String, &str)> = Vec::new();
        for &local in locals.iter().filter(|local| !matches!(local, Local::Hypothesis(_))) {
            let (name, ty, brackets) = self.binder(local);
            match groups.last_mut() {
                Some(last) if (&last.1, last.2) == (&ty, brackets) => last.0 += &format!(" {name}"),
                _ => groups.push((name, ty, brackets)),
            }
        }
        let binder = |(names, ty, brackets): (String, String, &str)| match brackets {
            "[]" => format!(" [{ty}]"),
            _ => format!(" {}{names} : {ty}{}", &brackets[..1], &brackets[1..]),
        };
        groups.into_iter().map(binder).collect()
    }

    fn binder(&mut self, local: Local) -> (String, String, &'static str) {
        let embedding = self.embedding;
        let instance = |class: Class, ty: Text| format!("{class:?} {}", ty.at(ATOM));
        match local {
            Local::OpaqueType(datatype) => {
                let arrows = "Type → ".repeat(embedding.arity(datatype) as usize);
                (self.parameter(local), arrows + "Type", "()")
            }
            Local::OpaqueInstance(datatype, class) => {
                let instance = instance(class, self.ty(embedding.generic(datatype)));
                (String::new(), self.forall(&embedding.family_binders(datatype)) + &instance, "[]")
            }
            Local::Parameter(parameter) => {
                let (domains, range) = embedding.signature(parameter);
                let ty =
                    self.forall(&embedding.generality(parameter)) + &self.arrows(&domains, range).0;
                (self.parameter(local), ty, "()")
            }
            Local::Hypothesis(_) => unreachable!("assumptions are left out"),
            Local::TypeVariable(number) => (type_variable(number), "Type".into(), "{}"),
            Local::Instance(number, class) => {
                (String::new(), instance(class, Text(type_variable(number), ATOM)), "[]")
            }
            Local::Variable(variable) => {
                (self.variable(variable), self.ty(embedding.type_of(variable)).0, "()")
            }
        }
    }

    /// `∀ binders, `, or nothing if there are none.
    pub fn forall(&mut self, locals: &[Local]) -> String {
        if locals.is_empty() { String::new() } else { format!("∀{}, ", self.binders(locals)) }
    }

    /// The arguments for those of a declaration's locals that are explicit. With `is_complete`,
    /// those for all, to follow `@`.
    fn arguments(&self, locals: &[Local], is_complete: bool) -> Vec<String> {
        let argument = |&local: &Local| match local {
            Local::Parameter(it) if !self.embedding.generality(it).is_empty() => {
                Some(format!("@{}", self.parameter(local)))
            }
            Local::OpaqueType(_) | Local::Parameter(_) => Some(self.parameter(local)),
            _ if !is_complete => None,
            Local::TypeVariable(number) => Some(type_variable(number)),
            _ => Some("_".into()),
        };
        locals.iter().filter_map(argument).collect()
    }

    /// A declaration, given all of its locals.
    pub fn cite(&self, name: &Name, locals: &[Local]) -> String {
        let (name, arguments) = (self.reference(name), self.arguments(locals, true));
        if arguments.is_empty() { name } else { format!("@{name} {}", arguments.join(" ")) }
    }

    fn open(&self, value: Open) -> String {
        self.parameter(Local::Parameter(Parameter::Open(value)))
    }
}
