//! Values and models as SMT-LIB text. A value is written at the sort that the script gave it, since
//! the model may have put any type in the place of a declared sort.

use super::model::{Outcome, Valuation, is_abstract};
use crate::smtlib::scope::{Head, Operator};
use crate::smtlib::sorts::collect_type_variables;
use certes_base::{Build, Inspect, escape, words};
use certes_kernel::{Constructor, Number, Op, Shape, Term, Theory, Type};
use std::collections::BTreeSet;

/// Shared parts can make a value's text exponentially long.
const MAX_BYTES: usize = 1 << 26;

const RESERVED: &[&str] = &[
    "!",
    "_",
    "as",
    "BINARY",
    "DECIMAL",
    "exists",
    "forall",
    "HEXADECIMAL",
    "lambda",
    "let",
    "match",
    "NUMERAL",
    "par",
    "STRING",
];

pub fn symbol(name: &str) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(it);
    let starts_well = name.starts_with(|first: char| !first.is_ascii_digit());
    if starts_well && name.chars().all(is_plain) && !RESERVED.contains(&name) {
        name.into()
    } else {
        format!("|{name}|")
    }
}

pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn number(value: &Number, ty: Type) -> String {
    let numerator = value.numerator().to_string();
    let digits = numerator.trim_start_matches('-');
    let magnitude = match ty {
        Type::INT => digits.into(),
        _ if value.denominator().is_one() => format!("{digits}.0"),
        _ => format!("(/ {digits}.0 {}.0)", value.denominator()),
    };
    if numerator.starts_with('-') { format!("(- {magnitude})") } else { magnitude }
}

fn bit_vector(theory: &Theory, value: Term) -> Outcome<String> {
    let (word, bits) = words::constant(theory, value).ok_or("this bit-vector has no value")?;
    let width = word.width as usize;
    Ok(match width % 4 {
        0 => format!("#x{bits:0digits$x}", digits = width / 4),
        _ => format!("#b{bits:0width$b}"),
    })
}

/// The name of a function's parameter in a model. No name of the script can occur beside it, but
/// for constructors, and the standard keeps names with a leading full stop for solvers.
fn parameter(position: usize) -> String {
    format!(".x{position}")
}

impl Valuation<'_, '_, '_> {
    pub fn written(&mut self, term: Term) -> Outcome<String> {
        let (value, ty) = (self.value(term)?, self.theory().type_of(term));
        self.text(value, ty)
    }

    /// The `define-fun` that says what a declared symbol is.
    pub fn definition(&mut self, name: &str, meaning: &Operator) -> Outcome<String> {
        let (parameters, result) = (&meaning.parameters, meaning.result);
        let body = match meaning.head {
            _ if !meaning.generic.is_empty() => {
                return Err(format!("`{}` has no definition at one sort", escape(name)));
            }
            Head::Variable(function) => {
                let function = self.value(function)?;
                self.cases(function, parameters, 0, result)?
            }
            Head::Op(op, _) => self.opaque_cases(op, parameters, result)?,
        };
        let declare = |(position, &ty)| format!("({} {})", parameter(position), self.sort(ty));
        let parameters: Vec<_> = parameters.iter().enumerate().map(declare).collect();
        let (name, parameters) = (symbol(name), parameters.join(" "));
        Ok(format!("(define-fun {name} ({parameters}) {} {body})", self.sort(result)))
    }

    /// The body of a curried function that has had `given` of its arguments.
    fn cases(
        &mut self,
        function: Term,
        parameters: &[Type],
        given: usize,
        result: Type,
    ) -> Outcome<String> {
        let Some(&domain) = parameters.get(given) else { return self.text(function, result) };
        let (table, mut body) = (self.table(function)?, String::new());
        for &(argument, value) in &table.entries {
            let (name, argument) = (parameter(given), self.text(argument, domain)?);
            let value = self.cases(value, parameters, given + 1, result)?;
            body = bounded(body + &format!("(ite (= {name} {argument}) {value} "))?;
        }
        let default = self.cases(table.default, parameters, given + 1, result)?;
        Ok(body + &default + &")".repeat(table.entries.len()))
    }

    fn opaque_cases(&mut self, op: Op, parameters: &[Type], result: Type) -> Outcome<String> {
        if parameters.is_empty() {
            let constant = self.build(op, &[], result);
            return self.written(constant);
        }
        let (picks, mut body) = (self.picks(op)?, String::new());
        for (arguments, value) in &picks {
            let mut tests = Vec::new();
            for (position, (&argument, &ty)) in arguments.iter().zip(parameters).enumerate() {
                tests.push(format!("(= {} {})", parameter(position), self.text(argument, ty)?));
            }
            let test = if tests.len() == 1 {
                tests.concat()
            } else {
                format!("(and {})", tests.join(" "))
            };
            body += &format!("(ite {test} {} ", self.text(*value, result)?);
        }
        let default = self.default(result)?;
        Ok(body + &self.text(default, result)? + &")".repeat(picks.len()))
    }

    fn text(&mut self, value: Term, ty: Type) -> Outcome<String> {
        let theory = &*self.theory();
        match (theory.shape(ty).clone(), theory.op(value), theory.number(value)) {
            (Shape::Variable(_), ..) => Ok(self.element(value, ty)),
            _ if is_abstract(theory, ty) => Ok(self.element(value, ty)),
            _ if words::of_type(theory, ty).is_some() => bit_vector(theory, value),
            (_, Op::Bool(truth), _) => Ok(truth.to_string()),
            (_, _, Some(value)) => Ok(number(value, ty)),
            (_, Op::Construct(constructor), _) => self.constructed(constructor, value, ty),
            (Shape::Arrow([domain, range]), ..) => {
                let table = self.table(value)?;
                let stores = "(store ".repeat(table.entries.len());
                let (sort, default) = (self.sort(ty), self.text(table.default, range)?);
                let mut text = format!("{stores}((as const {sort}) {default})");
                for &(index, value) in table.entries.iter().rev() {
                    let (index, value) = (self.text(index, domain)?, self.text(value, range)?);
                    text = bounded(text + &format!(" {index} {value})"))?;
                }
                Ok(text)
            }
            _ => Err("this has no value that SMT-LIB can write".into()),
        }
    }

    /// The elements of a declared sort are numbered as they are first written.
    fn element(&mut self, value: Term, ty: Type) -> String {
        let known = self.model.elements.entry(ty).or_default();
        let count = known.len();
        let rank = *known.entry(value).or_insert(count);
        let sort = self.sort(ty);
        let stem = sort.replace(['|', '(', ')'], "").replace(' ', "_");
        format!("(as {} {sort})", symbol(&format!("@{stem}_{rank}")))
    }

    fn constructed(&mut self, constructor: Constructor, value: Term, ty: Type) -> Outcome<String> {
        let theory = self.theory();
        let variant = theory.variant(constructor).ok_or("this value has no constructor")?;
        let (mut head, mut shown) = (symbol(&variant.name), BTreeSet::new());
        for field in &variant.fields {
            collect_type_variables(theory, field.ty, &mut shown);
        }
        let is_ambiguous = shown.len() < theory.shape(ty).arguments().len();
        let types = theory.field_types(constructor, ty).map_err(|error| error.to_string())?;
        let fields = theory.arguments(value);
        if is_ambiguous {
            head = format!("(as {head} {})", self.sort(ty));
        }
        if fields.is_empty() {
            return Ok(head);
        }
        let mut text = format!("({head}");
        for (field, ty) in fields.into_iter().zip(types) {
            text = bounded(text + " " + &self.text(field, ty)?)?;
        }
        Ok(text + ")")
    }

    fn sort(&mut self, ty: Type) -> String {
        self.reader.spell_sort(ty, symbol, "Array")
    }
}

fn bounded(text: String) -> Outcome<String> {
    if text.len() > MAX_BYTES {
        return Err(format!("this value is longer than {} MiB", MAX_BYTES >> 20));
    }
    Ok(text)
}
