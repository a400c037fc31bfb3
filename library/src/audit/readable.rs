//! The items of a certificate as IML. This printer is not trusted, and takes names at their word, so
//! it gets only what it can be expected to show fairly. The rest has the checker's text alone.

use certes_base::{Inspect, names, quantifiers};
use certes_certs::{Checked, Finding};
use certes_checker::{Printout, Subject};
use certes_kernel::{Datatype, Function, Op, Term, Theory};
use certes_printer::Printer;
use rustc_hash::FxHashMap;

const WIDTH: usize = 60;
/// Counting a lambda's body at each use, since it is printed there.
const MAX_TERMS: usize = 5_000;
const MAX_NAME_LENGTH: usize = 80;
/// The printer writes these for the kernel's own operators.
const OPERATORS: [&str; 8] = [
    "fst",
    "snd",
    "List.hd",
    "List.tl",
    "Real.of_int",
    "Real._to_int_round_down",
    "String.of_list",
    "String.to_list",
];

pub struct Readable<'a> {
    checked: &'a Checked,
    printout: &'a Printout,
    /// For each lambda that can be shown, its size.
    lambdas: FxHashMap<Function, usize>,
}

pub fn is_lambda(theory: &Theory, function: Function) -> bool {
    theory.function(function).name == names::LAMBDA
        && theory.definition(function).is_some()
        && !theory.is_recursive(function)
}

fn poses_as_quantifier(theory: &Theory, function: Function) -> bool {
    let declaration = theory.function(function);
    matches!(declaration.name.as_str(), "forall" | "exists")
        && declaration.parameters.len() == 1
        && quantifiers::of_function(theory, function).is_none()
}

fn is_plain(name: &str) -> bool {
    let is_allowed =
        |character: char| character.is_ascii_alphanumeric() || "_'.".contains(character);
    name.len() <= MAX_NAME_LENGTH
        && name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(is_allowed)
        && !["true", "false"].contains(&name)
}

impl<'a> Readable<'a> {
    pub fn new(checked: &'a Checked, printout: &'a Printout) -> Self {
        let (theory, lambdas) = (&checked.theory, FxHashMap::default());
        let mut readable = Self { checked, printout, lambdas };
        // A lambda mentions only older functions.
        for subject in printout.items.keys() {
            if let &Subject::Function(function) = subject
                && let Some(definition) = theory.definition(function)
                && is_lambda(theory, function)
                && let Some(size) = readable.size(definition.body)
            {
                readable.lambdas.insert(function, size);
            }
        }
        readable
    }

    fn printer(&self) -> Printer<'a> {
        Printer::new(&self.checked.theory).width(WIDTH)
    }

    pub fn text(&self, subject: Subject) -> Option<String> {
        let (theory, name) = (&self.checked.theory, &self.printout.items[&subject].name);
        let (command, claim) = match subject {
            Subject::Abbreviation(_) => return None,
            Subject::Datatype(datatype) => {
                let is_built_in =
                    |it: &certes_kernel::Variant| !is_plain(&it.name) && it.name != names::RECORD;
                let is_declared = !theory.variants(datatype).iter().any(is_built_in);
                return (is_declared && self.is_fair(datatype))
                    .then(|| self.printer().datatype(datatype));
            }
            Subject::Function(function) => {
                self.size(theory.definition(function).map_or(Term::TRUE, |it| it.body))?;
                return self.is_named_fairly(function).then(|| self.printer().definition(function));
            }
            Subject::Assumption(assumption) => ("axiom", theory.axiom(assumption).claim),
            Subject::Result(position) => {
                let Finding { verdict, claim, .. } = &self.checked.results[position].finding;
                (verdict.name(), *claim)
            }
        };
        self.size(claim)?;
        Some(self.printer().goal(command, name, claim))
    }

    /// A line `x = value` for each variable of a counterexample or an instance.
    pub fn values(&self, subject: Subject) -> Option<String> {
        let Subject::Result(position) = subject else { return None };
        let (printer, mut lines) = (self.printer(), Vec::new());
        for (&variable, &value) in &self.checked.results[position].finding.values.terms {
            self.size(value)?;
            // With its shared parts named, so that a small file cannot make a huge page.
            let value = printer.term(value).replace('\n', "\n  ");
            let gap = if value.contains('\n') { "\n  " } else { " " };
            lines.push(format!("{} ={gap}{value}", printer.term(variable)));
        }
        lines.into_iter().reduce(|above, below| format!("{above}\n{below}"))
    }

    /// None if the term is too large, or has a symbol that could be taken for another.
    fn size(&self, term: Term) -> Option<usize> {
        let (theory, mut size) = (&self.checked.theory, 0);
        for part in theory.subterms(&[term]) {
            size += match theory.op(part) {
                Op::Call(function) if is_lambda(theory, function) => {
                    1 + self.lambdas.get(&function)?
                }
                Op::Call(_) if quantifiers::patterns(theory, part).1 != part => 1,
                Op::Call(function) if !self.is_named_fairly(function) => return None,
                Op::Construct(of) | Op::Test(of) | Op::Select(of, _)
                    if !self.is_fair(of.datatype) =>
                {
                    return None;
                }
                Op::Size | Op::Diff => return None,
                _ => 1,
            };
        }
        Some(size).filter(|&size| size <= MAX_TERMS)
    }

    /// The checker has numbered or quoted the name if it is not the only one, or is no identifier.
    fn is_named_fairly(&self, function: Function) -> bool {
        let name = &self.checked.theory.function(function).name;
        let spelling = self.printout.names.functions.get(&function);
        let is_local = is_plain(name) && spelling.is_some_and(|it| *it == format!("\"{name}\""));
        (spelling == Some(name) || is_local && name.contains('.'))
            && !OPERATORS.contains(&name.as_str())
            && !poses_as_quantifier(&self.checked.theory, function)
    }

    /// Whether its names are plain, or else it has the very shape of the type that IML writes so.
    fn is_fair(&self, datatype: Datatype) -> bool {
        let theory = &self.checked.theory;
        let variants = theory.variants(datatype);
        let shape: Vec<_> = variants.iter().map(|it| (it.name.as_str(), it.fields.len())).collect();
        let fields = variants.iter().flat_map(|variant| &variant.fields);
        let has_labels = fields.clone().all(|field| is_plain(&field.name));
        let name = &theory.datatype(datatype).name;
        match shape[..] {
            [(names::NIL, 0), (names::CONS, 2)]
            | [(names::TUPLE, 2..) | (names::STRING, 1) | ("()", 0)] => {
                fields.clone().all(|field| field.name.is_empty())
            }
            [(names::RECORD, 1..)] => has_labels && is_plain(name),
            [(names::CHARACTER, bits)] => bits == 8,
            _ => {
                is_plain(name)
                    && shape.iter().all(|(name, _)| is_plain(name))
                    && fields.clone().all(|field| field.name.is_empty() || is_plain(&field.name))
            }
        }
    }
}
