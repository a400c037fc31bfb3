//! All that a checked certificate says, printed from the kernel's own terms: each result, its
//! assumptions, and every type and definition beneath them.

use crate::names::{Case, Names, Namespace, spell, type_variable};
use crate::terms::{Printer, indent};
use certes_certs::{Accepted, Checked};
use certes_kernel::*;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Datatype(Datatype),
    /// A position in [`Names::abbreviations`].
    Abbreviation(usize),
    Function(Function),
    Assumption(Assumption),
    /// A position in [`Checked::results`].
    Result(usize),
}

pub struct Item {
    pub name: String,
    pub text: String,
}

pub struct Printout {
    pub items: BTreeMap<Subject, Item>,
    pub names: Names,
}

impl Printout {
    pub fn new(checked: &Checked) -> Self {
        let (theory, mut items) = (&checked.theory, BTreeMap::new());
        let (mut datatypes, mut functions) = (BTreeSet::new(), BTreeSet::new());
        let results = checked.results.iter();
        let statements = results.flat_map(|result| result.values.iter().chain([&result.statement]));
        for statement in statements.chain(checked.assumptions.values()) {
            datatypes.extend(&statement.datatypes);
            functions.extend(&statement.functions);
        }
        let mut printer = Printer::new(theory, Names::new(theory, &datatypes, &functions));
        for datatype in datatypes {
            items.insert(Subject::Datatype(datatype), printer.datatype(datatype));
        }
        for function in functions {
            items.insert(Subject::Function(function), printer.function(function));
        }
        let mut labels = Namespace::default();
        for &assumption in checked.assumptions.keys() {
            let Axiom { name, claim } = theory.axiom(assumption);
            let name = labels.fresh(name, Case::Lower, None);
            let binders = printer.binders(&[*claim]);
            let text = printer.equation(&format!("assume {name}"), &binders, *claim);
            items.insert(Subject::Assumption(assumption), Item { name, text });
        }
        for (position, result) in checked.results.iter().enumerate() {
            let mut item = printer.result(result);
            for &assumption in theory.assumptions(result.finding.theorem) {
                let name = &items[&Subject::Assumption(assumption)].name;
                item.text += &format!("\n[@@assumes {name}]");
            }
            items.insert(Subject::Result(position), item);
        }
        for (position, text) in printer.names.abbreviations.iter().enumerate() {
            let name = format!("$t{}", position + 1);
            let text = format!("type {name} = {text}");
            items.insert(Subject::Abbreviation(position), Item { name, text });
        }
        Self { items, names: printer.names }
    }
}

impl Printer<'_> {
    fn datatype(&mut self, datatype: Datatype) -> Item {
        let theory = self.theory;
        let parameters = (0..theory.datatype(datatype).arity).map(type_variable).collect();
        let mut text = format!("type {}", self.names.applied(datatype, parameters));
        text += if theory.variants(datatype).is_empty() { " [@@opaque]" } else { " =" };
        for (index, variant) in (0..).zip(theory.variants(datatype)) {
            let constructor = Constructor { datatype, index };
            let fields = variant.fields.iter();
            let types: Vec<_> =
                fields.map(|field| self.names.tight_type(theory, field.ty)).collect();
            text += &format!("\n  | {}", self.names.constructors[&constructor]);
            if let Some(labels) = self.names.fields.get(&constructor) {
                let fields = labels.iter().zip(types).map(|(label, ty)| format!("{label} : {ty}"));
                text += &format!(" of {{ {} }}", fields.collect::<Vec<_>>().join("; "));
            } else if !types.is_empty() {
                text += &format!(" of {}", types.join(" * "));
            }
        }
        Item { name: self.names.datatypes[&datatype].clone(), text }
    }

    fn function(&mut self, function: Function) -> Item {
        let (theory, name) = (self.theory, self.names.functions[&function].clone());
        let mut signature = self.binders(&theory.function(function).parameters);
        signature.push(format!(": {}", self.names.ty(theory, theory.function(function).result)));
        let text = match theory.definition(function).zip(theory.group(function)) {
            None => format!("let {name} {} [@@opaque]", signature.join(" ")),
            Some((Definition { body, .. }, group)) => {
                let recursive = !matches!(group.termination, Termination::NoRecursion);
                let head = format!("{} {name}", if recursive { "let rec" } else { "let" });
                let note = if group.assumptions.is_empty() { "" } else { "\n[@@conditional]" };
                self.equation(&head, &signature, *body) + note
            }
        };
        Item { name, text }
    }

    fn result(&mut self, Accepted { finding, statement, .. }: &Accepted) -> Item {
        let (name, values) = (spell(&finding.name, Case::Lower), &finding.values);
        let mut terms = vec![finding.claim];
        terms.extend(values.terms.keys().chain(values.terms.values()));
        let (head, binders) = (format!("{} {name}", finding.verdict.name()), self.binders(&terms));
        let mut text = self.equation(&head, &binders, finding.claim);
        for (&variable, &ty) in &values.types {
            let ty = self.names.ty(self.theory, ty);
            text += &format!("\nat {} = {ty}", type_variable(variable));
        }
        for (&variable, &value) in &values.terms {
            let (variable, value) = (self.term(variable), self.term(value));
            text += &format!("\nat {variable} = {}", indent(&value, "  "));
        }
        Item { name, text: format!("{text}\n[@@statement {}]", statement.hash) }
    }

    fn equation(&mut self, head: &str, binders: &[String], body: Term) -> String {
        let binders: String = binders.iter().map(|binder| format!(" {binder}")).collect();
        format!("{head}{binders} =\n  {}", indent(&self.term(body), "  "))
    }
}
