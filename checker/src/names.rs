//! How symbols and types are spelled. Every spelling is printable ASCII of bounded length, and no
//! two things of one kind share one, whatever names the certificate gave them.

use certes_kernel::{Constructor, Datatype, Function, Shape, Theory, Type, Variant};
use std::collections::{BTreeSet, HashMap};

/// Longer names are cut and longer types abbreviated, so that each mention has a bounded length.
const LONGEST: usize = 80;

/// The print-out's own words, and those that a reader of OCaml would take for syntax.
const RESERVED: &str = "and assume at bool else false found fun if in int is let mod none not of \
    proved real rec refuted then true type Logic.diff Logic.floor Logic.size Logic.to_real \
    asr assert begin end function land lor lsl lsr lxor match or when with";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Case {
    Lower,
    Upper,
}

/// A JSON string in printable ASCII.
pub fn quote(text: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ (b'"' | b'\\')) => format!("\\{}", char::from(byte)),
        Ok(byte @ b' '..=b'~') => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", text.encode_utf16().map(escape).collect::<String>())
}

fn is_identifier(word: &str, case: Case) -> bool {
    let starts = |first: char| match case {
        Case::Lower => first.is_ascii_lowercase() || first == '_',
        Case::Upper => first.is_ascii_uppercase(),
    };
    word.starts_with(starts) && word.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c))
}

/// An identifier of the right case stands as it is, and any other name is quoted.
fn spell_in_full(name: &str, case: Case) -> String {
    let mut words = name.rsplit('.');
    let plain = words.next().is_some_and(|last| is_identifier(last, case))
        && words.all(|module| is_identifier(module, Case::Upper))
        && !RESERVED.split(' ').any(|word| word == name);
    match (name, case) {
        ("[]", Case::Upper) => name.into(),
        ("::", Case::Upper) | ("@", Case::Lower) => format!("({name})"),
        _ if plain => name.into(),
        _ => quote(name),
    }
}

/// A longer name could wrap around a terminal, and pass for lines of the print-out.
pub(crate) fn spell(name: &str, case: Case) -> String {
    let spelling = spell_in_full(name, case);
    if spelling.len() > LONGEST { format!("{}...\"", &quote(name)[..LONGEST]) } else { spelling }
}

/// How often each spelling has been given out.
#[derive(Default)]
pub(crate) struct Namespace(HashMap<String, usize>);

impl Namespace {
    /// The second `f`, counting those of `outer`, is `f#2`.
    pub fn fresh(&mut self, name: &str, case: Case, outer: Option<&Self>) -> String {
        let spelling = spell(name, case);
        let taken = outer.and_then(|outer| outer.0.get(&spelling)).copied().unwrap_or(0);
        let count = self.0.entry(spelling.clone()).or_insert(taken);
        *count += 1;
        if *count == 1 { spelling } else { format!("{spelling}#{count}") }
    }
}

#[derive(Default)]
pub struct Names {
    pub datatypes: HashMap<Datatype, String>,
    pub constructors: HashMap<Constructor, String>,
    /// Only for the constructors whose fields all have names.
    pub fields: HashMap<Constructor, Vec<String>>,
    pub functions: HashMap<Function, String>,
    /// What `$t1`, `$t2` and so on stand for.
    pub abbreviations: Vec<String>,
    /// Functions and constructors, which variables must keep clear of.
    pub(crate) values: Namespace,
    types: HashMap<Type, String>,
}

impl Names {
    /// The frontend's own symbols get friendlier names. Any choice is safe: each is made unique,
    /// and printed with its definition.
    pub(crate) fn new(
        theory: &Theory,
        datatypes: &BTreeSet<Datatype>,
        functions: &BTreeSet<Function>,
    ) -> Self {
        let mut names = Self::default();
        let (mut types, mut fields) = (Namespace::default(), Namespace::default());
        for &datatype in datatypes {
            let declaration = theory.datatype(datatype);
            let tuple = format!("tuple{}", declaration.arity);
            let name = if declaration.name == "*" { &tuple } else { &declaration.name };
            let spelling = types.fresh(name, Case::Lower, None);
            for (index, variant) in (0..).zip(theory.variants(datatype)) {
                let constructor = Constructor { datatype, index };
                names.add_constructor(constructor, variant, &spelling, &mut fields);
            }
            names.datatypes.insert(datatype, spelling);
        }
        for &function in functions {
            let name = &theory.function(function).name;
            let name = if name == "fun" { "lambda" } else { name };
            names.functions.insert(function, names.values.fresh(name, Case::Lower, None));
        }
        names
    }

    fn add_constructor(
        &mut self,
        constructor: Constructor,
        variant: &Variant,
        owner: &str,
        fields: &mut Namespace,
    ) {
        let mut labels: Vec<_> = variant.fields.iter().map(|field| &*field.name).collect();
        let name = match (&*variant.name, &labels[..]) {
            (",", _) => format!("Tuple{}", labels.len()),
            ("{}", _) => format!("Make_{}", owner.replace(['.', '#'], "_")),
            ("\"\"", _) => "String".into(),
            ("::", ["", ""]) => {
                labels = vec!["head", "tail"];
                "::".into()
            }
            (name, _) => name.into(),
        };
        self.constructors.insert(constructor, self.values.fresh(&name, Case::Upper, None));
        if !labels.is_empty() && !labels.contains(&"") {
            let labels = labels.iter().map(|label| fields.fresh(label, Case::Lower, None));
            self.fields.insert(constructor, labels.collect());
        }
    }

    /// The kernel bounds the depth of types, and so that of this recursion.
    pub(crate) fn ty(&mut self, theory: &Theory, ty: Type) -> String {
        if let Some(text) = self.types.get(&ty) {
            return text.clone();
        }
        let mut text = match theory.shape(ty) {
            Shape::Bool => "bool".into(),
            Shape::Int => "int".into(),
            Shape::Real => "real".into(),
            Shape::Variable(variable) => type_variable(*variable),
            Shape::Arrow([from, to]) => {
                format!("{} -> {}", self.tight_type(theory, *from), self.ty(theory, *to))
            }
            Shape::Data(datatype, arguments) => {
                let arguments = arguments.iter().map(|&ty| self.tight_type(theory, ty)).collect();
                self.applied(*datatype, arguments)
            }
        };
        if text.len() > LONGEST {
            self.abbreviations.push(text);
            text = format!("$t{}", self.abbreviations.len());
        }
        self.types.insert(ty, text.clone());
        text
    }

    pub(crate) fn tight_type(&mut self, theory: &Theory, ty: Type) -> String {
        let text = self.ty(theory, ty);
        if matches!(theory.shape(ty), Shape::Arrow(_)) { format!("({text})") } else { text }
    }

    pub(crate) fn applied(&self, datatype: Datatype, arguments: Vec<String>) -> String {
        let name = &self.datatypes[&datatype];
        match &arguments[..] {
            [] => name.clone(),
            [only] => format!("{only} {name}"),
            _ => format!("({}) {name}", arguments.join(", ")),
        }
    }
}

pub(crate) fn type_variable(variable: u32) -> String {
    match ('a'..='z').nth(variable as usize) {
        Some(letter) => format!("'{letter}"),
        None => format!("'t{variable}"),
    }
}
