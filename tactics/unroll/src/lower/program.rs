//! The lowered copies of the types and functions that a claim reaches.

use super::specialise;
use crate::functions::is_closure;
use certes_base::{Build, Inspect, names, words};
use certes_kernel::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The copies are only for reading. They live in a theory of their own, where types and functions
/// are declared first and recursion needs no proof.
pub struct Program<'a> {
    pub theory: &'a mut Theory,
    /// Callees before callers, each with its body unless it is opaque.
    pub functions: Vec<(Function, Option<Term>)>,
    /// The instances of datatypes, fields first.
    pub types: Vec<Type>,
    copies: FxHashMap<Term, Function>,
    lowered: FxHashMap<Term, Term>,
    seen_types: FxHashSet<Type>,
    names: FxHashSet<String>,
}

impl<'a> Program<'a> {
    pub fn new(theory: &'a mut Theory) -> Self {
        Self {
            theory,
            functions: Vec::new(),
            types: Vec::new(),
            copies: FxHashMap::default(),
            lowered: FxHashMap::default(),
            seen_types: FxHashSet::default(),
            names: FxHashSet::default(),
        }
    }

    /// The term, with calls of copies for its calls.
    pub fn term(&mut self, term: Term) -> Result<Term> {
        if let Some(&lowered) = self.lowered.get(&term) {
            return Ok(lowered);
        }
        let ty = self.theory.type_of(term);
        self.note_type(ty)?;
        let reduced = self.reduce(term);
        let (op, arguments) = match self.theory.op(reduced) {
            Op::Call(function) if words::of_function(self.theory, function).is_none() => {
                let (pattern, leaves) = specialise(self.theory, reduced);
                (Op::Call(self.copy(pattern)?), leaves)
            }
            op => (op, self.theory.args(reduced).to_vec()),
        };
        let arguments = arguments
            .into_iter()
            .map(|argument| self.term(argument))
            .collect::<Result<Vec<_>>>()?;
        let lowered = self.theory.term(op, &arguments, ty)?;
        self.lowered.insert(term, lowered);
        Ok(lowered)
    }

    /// A closure that is applied takes its argument.
    fn reduce(&mut self, term: Term) -> Term {
        let (Op::Apply, &[function, argument]) = (self.theory.op(term), self.theory.args(term))
        else {
            return term;
        };
        let function = self.reduce(function);
        if !is_closure(self.theory, function) {
            return term;
        }
        let arguments = [self.theory.args(function), &[argument]].concat();
        self.theory.build(self.theory.op(function), &arguments, self.theory.type_of(term))
    }

    fn note_type(&mut self, ty: Type) -> Result<()> {
        if words::of_type(self.theory, ty).is_none() && self.seen_types.insert(ty) {
            let mut parts = self.theory.shape(ty).arguments().to_vec();
            for constructor in self.theory.constructors(ty) {
                parts.extend(self.theory.field_types(constructor, ty)?);
            }
            parts.into_iter().try_for_each(|part| self.note_type(part))?;
            if matches!(self.theory.shape(ty), Shape::Data(..) | Shape::Variable(_)) {
                self.types.push(ty);
            }
        }
        Ok(())
    }

    fn copy(&mut self, pattern: Term) -> Result<Function> {
        let mut call = pattern;
        while let &Shape::Arrow([domain, _]) = self.theory.shape(self.theory.type_of(call))
            && is_closure(self.theory, call)
        {
            let missing = self.theory.var("missing", domain);
            let applied = self.theory.apply(call, missing);
            call = self.reduce(applied);
        }
        let call = specialise(self.theory, call).0;
        if let Some(&copy) = self.copies.get(&call) {
            return Ok(copy);
        }
        let (mut parameters, mut taken) = (Vec::new(), FxHashSet::default());
        let named = self.name_parameters(call, &mut parameters, &mut taken);
        let name = self.name_copy(call);
        let copy = self.theory.declare_function(&name, &parameters, self.theory.type_of(call))?;
        self.copies.insert(call, copy);
        let body = self.theory.unfolded(named).map(|body| self.term(body)).transpose()?;
        self.functions.push((copy, body));
        Ok(copy)
    }

    /// The pattern, with its variables named after the parameters that they are passed for.
    fn name_parameters(
        &mut self,
        pattern: Term,
        parameters: &mut Vec<Term>,
        taken: &mut FxHashSet<String>,
    ) -> Term {
        let Op::Call(function) = self.theory.op(pattern) else { return pattern };
        let mut arguments = self.theory.arguments(pattern);
        for (argument, formal) in
            arguments.iter_mut().zip(self.theory.function(function).parameters.clone())
        {
            if self.theory.is_variable(*argument) {
                let name = unique(certes_base::show(self.theory, formal), taken);
                *argument = self.theory.var(&name, self.theory.type_of(*argument));
                parameters.push(*argument);
            } else {
                *argument = self.name_parameters(*argument, parameters, taken);
            }
        }
        self.theory.rebuild(pattern, &arguments)
    }

    /// `length_int` for an instance, `map_lambda` for a specialisation.
    fn name_copy(&mut self, call: Term) -> String {
        let theory = &mut *self.theory;
        let closures = theory.args(call).iter().filter(|&&argument| is_closure(theory, argument));
        let mut words: Vec<_> =
            [&call].into_iter().chain(closures).map(|&term| stem(theory, term)).collect();
        if let (1, Some(Ok(instance))) = (words.len(), theory.call_instance(call)) {
            words.extend(instance.types.values().map(|&ty| type_name(theory, ty)));
        }
        unique(words.join("_"), &mut self.names)
    }
}

fn stem(theory: &Theory, call: Term) -> String {
    let Op::Call(function) = theory.op(call) else { return String::new() };
    match theory.function(function).name.as_str() {
        names::LAMBDA => "lambda".into(),
        "@" => "append".into(),
        name => identifier(name.rsplit('.').next().unwrap_or(name)),
    }
}

fn identifier(name: &str) -> String {
    let word: String =
        name.chars().map(|c| if c.is_alphanumeric() || c == '\'' { c } else { '_' }).collect();
    if word.starts_with(char::is_alphabetic) { word } else { format!("op{word}") }
}

fn unique(stem: String, taken: &mut FxHashSet<String>) -> String {
    let numbered = (1..).map(|number| format!("{stem}{number}"));
    let name = [stem.clone()]
        .into_iter()
        .chain(numbered)
        .find(|name| !taken.contains(name))
        .unwrap_or_default();
    taken.insert(name.clone());
    name
}

/// `int_list` for `int list`.
pub fn type_name(theory: &Theory, ty: Type) -> String {
    if let Some(word) = words::of_type(theory, ty) {
        return word
            .iml_module()
            .map_or_else(|| format!("word{}", word.width), |_| word.type_name());
    }
    let head = match theory.shape(ty) {
        Shape::Arrow(_) => "function".into(),
        Shape::Data(of, _) if theory.datatype(*of).name == names::TUPLE_TYPE => "tuple".into(),
        Shape::Data(of, _) => identifier(&theory.datatype(*of).name),
        _ => certes_base::show_type(theory, ty).replace('\'', ""),
    };
    let arguments =
        theory.shape(ty).arguments().iter().map(|&argument| type_name(theory, argument));
    arguments.chain([head]).collect::<Vec<_>>().join("_")
}
