//! Small questions about terms and types that the search for invariants keeps asking.

use certes_base::words::{self, Operation, Word};
use certes_base::{Build, Inspect, disjuncts, names, replace};
use certes_kernel::{
    Constructor, Definition, Function, Number, Op, Shape, Term, Termination, Theory, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn conjuncts(theory: &mut Theory, formula: Term) -> Vec<Term> {
    let denied = disjuncts(theory, &[!theory.literal(formula)]);
    denied.into_iter().map(|literal| theory.term_of(!literal)).collect()
}

pub fn is_connective(theory: &Theory, term: Term) -> bool {
    match theory.op(term) {
        Op::Not | Op::And | Op::Or | Op::Bool(_) => true,
        Op::If => theory.type_of(term) == Type::BOOL,
        Op::Equal => theory.type_of(theory.args(term)[0]) == Type::BOOL,
        _ => false,
    }
}

/// The Boolean subterms that are no connectives, also those that choose between values.
pub fn atoms(theory: &Theory, roots: &[Term]) -> Vec<Term> {
    let mut atoms = theory.subterms(roots);
    atoms.retain(|&term| theory.type_of(term) == Type::BOOL && !is_connective(theory, term));
    atoms
}

pub fn is_recursive_call(theory: &Theory, term: Term) -> bool {
    theory.callee(term).is_some_and(|callee| theory.is_recursive(callee))
}

pub fn recursive_calls(theory: &Theory, roots: &[Term]) -> Vec<Term> {
    let mut calls = theory.subterms(roots);
    calls.retain(|&term| is_recursive_call(theory, term));
    calls
}

pub fn is_ring_operation(theory: &Theory, term: Term) -> bool {
    matches!(theory.op(term), Op::Add | Op::Subtract | Op::Multiply | Op::Negate | Op::ToReal)
}

pub fn is_nonlinear(theory: &Theory, term: Term) -> bool {
    let mut unknowns = theory.args(term).iter().map(|&argument| !theory.is_closed(argument));
    match theory.op(term) {
        Op::Multiply => unknowns.filter(|&is_unknown| is_unknown).count() > 1,
        Op::Divide | Op::Modulo => unknowns.next_back() == Some(true),
        _ => false,
    }
}

/// Whether a term in normal form has a part that the ground solver does not decide.
pub fn is_hard(theory: &Theory, term: Term) -> bool {
    let mut parts = theory.subterms(&[term]).into_iter();
    parts.any(|part| is_recursive_call(theory, part) || is_nonlinear(theory, part))
}

pub fn has_conditional(theory: &Theory, term: Term) -> bool {
    theory.subterms(&[term]).into_iter().any(|part| theory.op(part) == Op::If)
}

/// The variable of which a term is a field, or a field of a field, or which it is.
pub fn root(theory: &Theory, mut term: Term) -> Option<Term> {
    while let Op::Select(..) = theory.op(term) {
        term = theory.args(term)[0];
    }
    theory.is_variable(term).then_some(term)
}

/// The variables and their fields that the terms use, each taken as far as it goes.
pub fn leaves(theory: &Theory, roots: &[Term]) -> Vec<Term> {
    leaves_beneath(theory, roots, |_| true)
}

/// The same, from the subterms that `enters` lets the walk into.
pub fn leaves_beneath(theory: &Theory, roots: &[Term], enters: impl Fn(Term) -> bool) -> Vec<Term> {
    let mut pending: Vec<_> = roots.iter().rev().copied().collect();
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        } else if root(theory, term).is_some() {
            found.push(term);
        } else if enters(term) {
            pending.extend(theory.args(term).iter().rev());
        }
    }
    found
}

pub fn replaced(theory: &mut Theory, term: Term, pairs: &[(Term, Term)]) -> Term {
    replace(theory, term, &mut pairs.iter().copied().collect::<FxHashMap<_, _>>())
}

pub fn name_of(theory: &Theory, variable: Term) -> &str {
    match theory.op(variable) {
        Op::Variable(name) => theory.name(name),
        _ => "",
    }
}

/// A variable that is named like none of `taken`, to which it is added.
pub fn fresh(theory: &mut Theory, stem: &str, ty: Type, taken: &mut Vec<Term>) -> Term {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let stem: String = stem.chars().take_while(|&c| is_plain(c)).collect();
    let is_name = stem.starts_with(|c: char| c.is_ascii_lowercase());
    let mut name = if is_name { stem } else { "x".into() };
    while taken.iter().any(|&other| name_of(theory, other) == name) {
        name.push('\'');
    }
    let variable = theory.var(&name, ty);
    taken.push(variable);
    variable
}

/// Defines a function that does not recur, and gives its call on its parameters.
pub fn define(theory: &mut Theory, name: &str, parameters: &[Term], body: Term) -> Option<Term> {
    let function = theory.declare_function(name, parameters, theory.type_of(body)).ok()?;
    let definition = Definition { function, body, measure: Vec::new() };
    theory.define_functions(vec![definition], Termination::NoRecursion).ok()?;
    Some(theory.generic_call(function))
}

/// A function of the prelude, if the model has loaded it.
pub fn library(theory: &Theory, name: &str) -> Option<Function> {
    theory.functions().find(|&function| theory.function(function).name == name)
}

/// A sum or a product. None for no operand, and the operand itself for one.
pub fn combined(theory: &mut Theory, op: Op, operands: &[Term]) -> Option<Term> {
    match operands {
        [] => None,
        [only] => Some(*only),
        _ => Some(theory.arithmetic_term(op, operands)),
    }
}

/// The terms and the constant, which is left out if it is zero and not alone.
pub fn sum(theory: &mut Theory, mut terms: Vec<Term>, constant: Number, ty: Type) -> Term {
    if !constant.is_zero() {
        terms.push(theory.constant(constant, ty));
    }
    combined(theory, Op::Add, &terms).unwrap_or_else(|| theory.constant(Number::ZERO, ty))
}

pub fn arrow(theory: &mut Theory, domain: Type, range: Type) -> Option<Type> {
    theory.make_type(Shape::Arrow([domain, range])).ok()
}

/// What an invariant can say of the values of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Number,
    Word(Word),
    Record(Constructor),
    /// Several constructors, none of which recurs.
    Variant,
    List {
        element: Type,
    },
    Recursive,
    /// A function, or the prelude's map around one.
    Map {
        key: Type,
    },
    Opaque,
}

pub fn kind(theory: &mut Theory, ty: Type) -> Kind {
    if let Some(word) = words::of_type(theory, ty) {
        return Kind::Word(word);
    }
    let constructors = theory.constructors(ty);
    let first_name = constructors.first().and_then(|&first| theory.variant(first));
    let first_name = first_name.map(|variant| variant.name.clone()).unwrap_or_default();
    match theory.shape(ty).clone() {
        Shape::Bool => Kind::Bool,
        Shape::Int | Shape::Real => Kind::Number,
        Shape::Arrow([key, _]) => Kind::Map { key },
        Shape::Data(datatype, of) if theory.datatype(datatype).name == names::MAP => {
            of.first().map_or(Kind::Opaque, |&key| Kind::Map { key })
        }
        Shape::Data(_, of) if first_name == names::NIL && of.len() == 1 => {
            Kind::List { element: of[0] }
        }
        _ if [names::STRING, names::CHARACTER].contains(&first_name.as_str()) => Kind::Opaque,
        _ if recurs(theory, ty) => Kind::Recursive,
        _ => match constructors[..] {
            [] => Kind::Opaque,
            [only] => Kind::Record(only),
            _ => Kind::Variant,
        },
    }
}

/// The number that a machine word stands for. Any other term stays.
pub fn number_of(theory: &mut Theory, term: Term) -> Term {
    let Some(word) = words::of_type(theory, theory.type_of(term)) else { return term };
    let reading = if word.signed { Operation::ToSigned } else { Operation::ToNatural };
    words::call(theory, word, reading, &[term])
}

fn recurs(theory: &mut Theory, ty: Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(next) = pending.pop() {
        for constructor in theory.constructors(next) {
            let fields = theory.field_types(constructor, next).unwrap_or_default();
            pending.extend(fields.into_iter().filter(|&field| seen.insert(field)));
        }
    }
    seen.contains(&ty)
}

/// The fields of a term, were it built by this constructor.
pub fn fields(theory: &mut Theory, constructor: Constructor, term: Term) -> Vec<Term> {
    let count = theory.variant(constructor).map_or(0, |variant| variant.fields.len() as u32);
    (0..count).map(|field| theory.select(constructor, field, term)).collect()
}

/// Adds an item that is not there yet.
pub fn include<T: PartialEq>(items: &mut Vec<T>, item: T) {
    if !items.contains(&item) {
        items.push(item);
    }
}
