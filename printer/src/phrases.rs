//! Whole phrases: definitions, lemmas and types.

use crate::Printer;
use crate::layout::{self, INDENT, Layout};
use crate::restore::Restorer;
use crate::syntax::Level;
use certes_base::{Inspect, escape, names};
use certes_kernel::{Constructor, Datatype, Function, Op, Term, Theory, Type};
use pretty::{Arena, DocAllocator};
use rustc_hash::FxHashSet;

/// What a phrase is for, which decides how much it says and where its lines break.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Lemma,
    TypedGoal,
    Conjuncts,
    /// Every parameter and the result have their types.
    Reference,
}

impl Printer<'_> {
    /// `lemma name x y = claim attributes`, over the claim's variables.
    pub fn lemma(&self, name: &str, claim: Term, attributes: &str) -> String {
        let variables = self.spelling.theory.variables(&[claim]);
        self.phrase(
            &format!("lemma {}", escape(name)),
            &variables,
            claim,
            attributes,
            Purpose::Lemma,
        )
    }

    /// As [`Self::lemma`], under another command, and with the type of every variable.
    pub fn goal(&self, command: &str, name: &str, claim: Term) -> String {
        let variables = self.spelling.theory.variables(&[claim]);
        self.phrase(
            &escape(&format!("{command} {name}")),
            &variables,
            claim,
            "",
            Purpose::TypedGoal,
        )
    }

    /// `let name x y = body`, with a line for each conjunct.
    pub fn binding(&self, name: &str, parameters: &[Term], body: Term) -> String {
        self.phrase(&format!("let {}", escape(name)), parameters, body, "", Purpose::Conjuncts)
    }

    /// A function's definition with its types, or its type alone if it is opaque.
    pub fn definition(&self, function: Function) -> String {
        let theory = self.spelling.theory;
        let (declaration, name) = (theory.function(function), self.spelling.function(function));
        let Some(definition) = theory.definition(function) else {
            let domains = declaration.parameters.iter().map(|&it| theory.type_of(it));
            let mut types: Vec<_> = domains.map(|ty| self.generic(ty, Level::Product)).collect();
            types.push(self.generic(declaration.result, Level::Open));
            return format!("let {name} : {} = () [@@opaque]", types.join(" -> "));
        };
        let head = format!("let {}{name}", if theory.is_recursive(function) { "rec " } else { "" });
        self.phrase(&head, &declaration.parameters, definition.body, "", Purpose::Reference)
    }

    /// A `type` phrase.
    pub fn datatype(&self, datatype: Datatype) -> String {
        let (spelling, arena) = (self.spelling, Arena::new());
        let parameters: Vec<_> =
            (0..spelling.theory.datatype(datatype).arity).map(variable).collect();
        let head = match (&parameters[..], spelling.datatype(datatype)) {
            ([], name) => format!("type {name}"),
            ([only], name) => format!("type {only} {name}"),
            (_, name) => format!("type ({}) {name}", parameters.join(", ")),
        };
        let mut body = arena.nil();
        for index in 0..spelling.theory.variants(datatype).len() as u32 {
            let constructor = Constructor { datatype, index };
            let (name, fields) = (spelling.constructor(constructor), spelling.fields(constructor));
            let labelled = fields.iter().map(|field| {
                arena.text(format!(
                    "{} : {}",
                    escape(&field.name),
                    self.generic(field.ty, Level::Open)
                ))
            });
            let record = arena.intersperse(labelled, arena.text(";") + arena.line());
            let record = (arena.text("{ ") + record.align() + " }").group();
            let types: Vec<_> = fields.iter().map(|it| self.generic(it.ty, Level::Atom)).collect();
            let bar = arena.text("| ").flat_alt(if index == 0 { "" } else { "| " });
            body += if index == 0 { arena.text(" =") + arena.line() } else { arena.line() };
            body += match spelling.tag(constructor) {
                names::RECORD => record,
                _ if fields.is_empty() => bar + name,
                _ if spelling.has_labels(constructor) => bar + format!("{name} of ") + record,
                _ => bar + format!("{name} of {}", types.join(" * ")),
            };
        }
        layout::render(arena.text(head) + body.nest(INDENT), self.width)
    }

    fn generic(&self, ty: Type, context: Level) -> String {
        self.spelling.ty(ty, context, &variable)
    }

    fn phrase(
        &self,
        head: &str,
        parameters: &[Term],
        body: Term,
        attributes: &str,
        purpose: Purpose,
    ) -> String {
        let (theory, mut restorer) = (self.spelling.theory, Restorer::new(self.spelling));
        let ids: Vec<_> = match purpose {
            // A goal with a tuple for a parameter has a variable for each component.
            Purpose::Lemma | Purpose::TypedGoal => {
                parameters.iter().map(|&it| restorer.term(it)).collect()
            }
            _ => parameters.iter().map(|&it| restorer.parameter(it)).collect(),
        };
        let root = restorer.term(body);
        let (syntax, arena) = (restorer.finish(), Arena::new());
        let mut layout = Layout::new(&arena, &syntax, self.spelling, root);
        if purpose == Purpose::Conjuncts {
            layout.stack_conjuncts(root);
        }
        let (inferred, mut words) = (inferred(theory, body), Vec::new());
        for (&id, parameter) in ids.iter().zip(parameters) {
            let ty = theory.type_of(*parameter);
            let annotation = match purpose {
                Purpose::Reference | Purpose::TypedGoal => Some(self.generic(ty, Level::Open)),
                _ if inferred.contains(parameter) || theory.is_generic(ty) => None,
                _ => Some(self.spelling.annotation(ty)),
            };
            words.push(layout.parameter(id, annotation));
        }
        if purpose == Purpose::Reference {
            words.push(format!(": {}", self.generic(theory.type_of(body), Level::Open)));
        }
        let words = arena.concat(words.into_iter().map(|word| (arena.line() + word).group()));
        let (head, body) = (layout.text(head) + words.nest(2 * INDENT) + " =", layout.body(root));
        let mut phrase = layout.hang(head, body);
        if !attributes.is_empty() {
            phrase = phrase + arena.line() + layout.text(attributes);
        }
        layout::render(phrase, self.width)
    }
}

pub(crate) fn variable(number: u32) -> String {
    match char::from_digit(number.saturating_add(10), 36) {
        Some(letter) => format!("'{letter}"),
        None => format!("'t{number}"),
    }
}

/// Subterms whose types their places in `body` fix. A variable that is not among them may need its
/// type written, or the phrase would claim more than the term does.
fn inferred(theory: &Theory, body: Term) -> FxHashSet<Term> {
    let mut fixed = FxHashSet::default();
    for term in theory.subterms(&[body]) {
        let args = theory.args(term);
        for (position, &argument) in args.iter().enumerate() {
            let is_fixed = match theory.op(term) {
                Op::Call(function) => !theory
                    .is_generic(theory.type_of(theory.function(function).parameters[position])),
                Op::Construct(of) => {
                    theory.variant(of).is_some_and(|it| !theory.is_generic(it.fields[position].ty))
                }
                Op::Test(of) | Op::Select(of, _) => theory.datatype(of.datatype).arity == 0,
                Op::Equal => theory.number(args[1 - position]).is_some(),
                Op::If => position == 0,
                Op::Apply | Op::Size | Op::Diff => false,
                _ => true,
            };
            if is_fixed {
                fixed.insert(argument);
            }
        }
    }
    fixed
}
