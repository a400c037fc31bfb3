//! Tests of someone's own implementation against the model: one for each sample and boundary. They
//! reach it through an adapter, which is theirs to edit.

mod json;
mod ocaml;
mod plain;
mod python;

use crate::Decomposition;
use crate::data::{Datum, datum};
use certes_base::escape;
use certes_kernel::{Function, Theory, Type};
use rustc_hash::FxHashSet;

/// The first line of each file of tests has this, by which a later run knows it for its own.
pub const GENERATED: &str = "Written by certes decompose";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    Pytest,
    Ocaml,
    Json,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tests {
    /// The name of the file, and its text.
    pub file: (String, String),
    /// Likewise for an adapter that is yet to be filled in.
    pub adapter: Option<(String, String)>,
    /// What the adapter must define.
    pub functions: Vec<String>,
    pub count: usize,
    /// Which regions have no test, and why.
    pub omissions: Vec<String>,
}

/// The tests of one function.
struct Suite {
    function: Function,
    /// As the model has it, and as the adapter has it.
    model_name: String,
    name: String,
    parameters: Vec<(String, Type)>,
    result: Type,
    tests: Vec<Test>,
}

struct Test {
    name: String,
    /// The region's constraints and result, or the boundary.
    reason: String,
    inputs: Vec<Datum>,
    expected: Datum,
}

/// Names that no other of them has, and that are no keywords.
struct Names(FxHashSet<String>);

impl Names {
    fn avoiding(keywords: &str) -> Self {
        Self(keywords.split_whitespace().map(String::from).collect())
    }

    fn fresh(&mut self, wanted: &str) -> String {
        let mut name = identifier(wanted);
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

/// A name that Python and OCaml both take for a value.
fn identifier(wanted: &str) -> String {
    let plain = |it: char| if it.is_ascii_alphanumeric() { it.to_ascii_lowercase() } else { '_' };
    let name: String = wanted.chars().map(plain).collect();
    if name.starts_with(|first: char| first.is_ascii_lowercase()) {
        name
    } else {
        format!("x{name}")
    }
}

pub fn write(
    theory: &mut Theory,
    notation: Notation,
    stem: &str,
    decompositions: &[Decomposition],
) -> Tests {
    let keywords = if notation == Notation::Ocaml { ocaml::KEYWORDS } else { python::KEYWORDS };
    let (mut suites, mut omissions) = (Vec::<Suite>::new(), Vec::new());
    let mut names = Names::avoiding(keywords);
    for decomposition in decompositions {
        let tests = tests(theory, decomposition, &mut omissions);
        let (Decomposition { original, call, .. }, mut own) =
            (decomposition, Names::avoiding(keywords));
        let parameter =
            |&it: &_| (own.fresh(&certes_printer::show(theory, it)), theory.type_of(it));
        let parameters: Vec<_> = theory.args(*call).iter().map(parameter).collect();
        let is_same = |suite: &&mut Suite| {
            suite.function == *original
                && suite.parameters.iter().map(|it| it.1).eq(parameters.iter().map(|it| it.1))
        };
        if let Some(suite) = suites.iter_mut().find(is_same) {
            suite.tests.extend(tests);
        } else if !tests.is_empty() {
            let model_name = theory.function(*original).name.clone();
            let (name, result) = (names.fresh(&model_name), theory.type_of(*call));
            suites.push(Suite { function: *original, model_name, name, parameters, result, tests });
        }
    }
    let stem = identifier(stem);
    let (file, adapter) = match notation {
        Notation::Pytest => python::files(&stem, &suites),
        Notation::Ocaml => ocaml::files(theory, &stem, &mut suites, &mut omissions),
        Notation::Json => (json::file(&stem, &suites), None),
    };
    let functions = suites.iter().map(|suite| suite.name.clone()).collect();
    Tests {
        file,
        adapter,
        functions,
        count: suites.iter().map(|suite| suite.tests.len()).sum(),
        omissions,
    }
}

fn tests(
    theory: &mut Theory,
    decomposition: &Decomposition,
    omissions: &mut Vec<String>,
) -> Vec<Test> {
    let mut tests = Vec::new();
    for (number, region) in (1..).zip(&decomposition.regions) {
        let (name, wording) =
            (format!("{}_region_{number}", escape(&decomposition.name)), &region.with_patterns);
        if region.status == crate::Status::Undecided {
            omissions.push(format!("{name} has no sample"));
        }
        let mut boundaries = 0;
        for case in &region.cases {
            let inputs =
                case.inputs.iter().map(|&input| datum(theory, input)).collect::<Option<_>>();
            let Some((inputs, expected)) =
                Option::zip(inputs, case.value.and_then(|it| datum(theory, it)))
            else {
                let cause = if case.value.is_none() {
                    "an unspecified value"
                } else {
                    "a function or an abstract value"
                };
                omissions.extend(
                    case.boundary.is_none().then(|| format!("the sample of {name} has {cause}")),
                );
                continue;
            };
            let (name, reason) = match &case.boundary {
                Some(boundary) => {
                    boundaries += 1;
                    (format!("{name}_boundary_{boundaries}"), format!("at the edge of {boundary}"))
                }
                None if wording.constraints.is_empty() => {
                    (name.clone(), format!("the result is {}", wording.result))
                }
                None => (
                    name.clone(),
                    format!(
                        "when {}, the result is {}",
                        wording.constraints.join(" and "),
                        wording.result
                    ),
                ),
            };
            tests.push(Test { name, reason: escape(&reason), inputs, expected });
        }
    }
    tests
}
