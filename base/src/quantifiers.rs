//! Quantifiers, which the logic lacks, as definitions. Equality of functions is extensional, so
//! `forall p` is `p = fun _ -> true`, and `exists p` is `p <> fun _ -> false`.
//!
//! They are known by their definitions as well as their names, since a user may define another
//! `forall`.

use crate::{Build, Inspect, Trigger, names};
use certes_kernel::{
    Definition, Function, Op, Result, Shape, Term, Termination, Theory, Type, TypeBindings,
};

/// What carries a `:pattern`: a function of a mark and a formula, whose value is the formula.
const PATTERN: &str = "pattern#";

/// How the name of a parameter begins that is there only to show a type variable. A definition's
/// signature must show them all, also those that its body only quantifies over.
pub const TYPE_PARAMETER: &str = "type|";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
}

impl Quantifier {
    pub fn name(self) -> &'static str {
        match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
        }
    }
}

/// A step of a proof script that opens a quantifier. It travels as a [`Script::Use`](crate::Script)
/// of a call that cites no theorem, on the terms that the step is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Opening {
    Witness,
    Instantiate,
    Fix,
    Obtain,
}

impl Opening {
    /// As a script writes it, which is also the name of the function that carries it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Witness => "[%witness]",
            Self::Instantiate => "[%instantiate]",
            Self::Fix => "[%fix]",
            Self::Obtain => "[%obtain]",
        }
    }

    pub fn of_call(theory: &Theory, call: Term) -> Option<Self> {
        let name = &theory.function(theory.callee(call)?).name;
        let all = [Self::Witness, Self::Instantiate, Self::Fix, Self::Obtain];
        all.into_iter().find(|opening| opening.name() == name)
    }
}

/// The quantifier that a term applies, and its predicate.
pub fn view(theory: &Theory, term: Term) -> Option<(Quantifier, Term)> {
    let (Op::Call(function), &[predicate]) = (theory.op(term), theory.args(term)) else {
        return None;
    };
    Some((of_function(theory, function)?, predicate))
}

pub fn of_function(theory: &Theory, function: Function) -> Option<Quantifier> {
    parts(theory, function).map(|(quantifier, _)| quantifier)
}

/// Whether the terms hold a quantifier, directly or through definitions.
pub fn occur_in(theory: &Theory, roots: &[Term]) -> bool {
    let functions = theory.reachable_functions(roots);
    functions.into_iter().any(|function| of_function(theory, function).is_some())
}

/// The `fun _ -> true` or `fun _ -> false` with which a quantified term compares its predicate.
pub fn constant_predicate(theory: &mut Theory, term: Term) -> Option<Term> {
    let (_, predicate) = view(theory, term)?;
    let (_, constant) = parts(theory, theory.callee(term)?)?;
    theory.term(Op::Call(constant), &[], theory.type_of(predicate)).ok()
}

/// Which quantifier a function is, and the constant function in its body.
fn parts(theory: &Theory, function: Function) -> Option<(Quantifier, Function)> {
    let declaration = theory.function(function);
    let named = |quantifier: &Quantifier| quantifier.name() == declaration.name;
    let quantifier = [Quantifier::Forall, Quantifier::Exists].into_iter().find(named)?;
    let is_forall = quantifier == Quantifier::Forall;
    let body = theory.literal(theory.definition(function)?.body);
    let (Op::Equal, &[predicate, closure]) = (theory.op(body.atom()), theory.args(body.atom()))
    else {
        return None;
    };
    let (Op::Call(constant), []) = (theory.op(closure), theory.args(closure)) else { return None };
    let is_quantifier = body.is_positive() == is_forall
        && declaration.parameters[..] == [predicate]
        && theory.function(constant).parameters.len() == 1
        && theory.definition(constant)?.body == Term::from_bool(is_forall);
    is_quantifier.then_some((quantifier, constant))
}

/// The type variables within a body that neither its type nor those of its parameters show.
pub fn hidden_types(theory: &Theory, parameters: &[Term], body: Term) -> Vec<u32> {
    let variables_of = |terms: &[Term]| {
        let mut found = TypeBindings::new();
        for ty in terms.iter().map(|&term| theory.type_of(term)) {
            theory.match_type(ty, ty, &mut found);
        }
        found
    };
    let shown = variables_of(&[parameters, &[body]].concat());
    let mentioned = variables_of(&theory.subterms(&[body]));
    mentioned.into_keys().filter(|variable| !shown.contains_key(variable)).collect()
}

/// All the values of a type of Booleans and constructors, unless it has more than `limit`.
pub fn values(theory: &mut Theory, ty: Type, limit: usize) -> Option<Vec<Term>> {
    values_within(theory, ty, limit, &mut Vec::new())
}

/// A type that is among the `enclosing` ones is recursive.
fn values_within(
    theory: &mut Theory,
    ty: Type,
    limit: usize,
    enclosing: &mut Vec<Type>,
) -> Option<Vec<Term>> {
    if ty == Type::BOOL {
        return Some(vec![Term::TRUE, Term::FALSE]);
    }
    let (constructors, mut all) = (theory.constructors(ty), Vec::new());
    if constructors.is_empty() || enclosing.contains(&ty) {
        return None;
    }
    enclosing.push(ty);
    for constructor in constructors {
        let mut tuples = vec![Vec::new()];
        for field in theory.field_types(constructor, ty).ok()? {
            let values = values_within(theory, field, limit, enclosing)?;
            if all.len() + tuples.len() * values.len() > limit {
                return None;
            }
            let extend = |tuple: &Vec<Term>| {
                values.iter().map(|&value| [&tuple[..], &[value]].concat()).collect::<Vec<_>>()
            };
            tuples = tuples.iter().flat_map(extend).collect();
        }
        all.extend(tuples.iter().map(|args| theory.build(Op::Construct(constructor), args, ty)));
    }
    enclosing.pop();
    Some(all)
}

/// Adds a definition of the quantifier to the theory.
pub fn define(theory: &mut Theory, quantifier: Quantifier) -> Result<Function> {
    let is_forall = quantifier == Quantifier::Forall;
    let domain = theory.make_type(Shape::Variable(0))?;
    let ty = theory.make_type(Shape::Arrow([domain, Type::BOOL]))?;
    let (ignored, predicate) = (theory.variable("_", domain)?, theory.variable("p", ty)?);
    let constant = define_formula(theory, names::LAMBDA, &[ignored], Term::from_bool(is_forall))?;
    let constant = theory.term(Op::Call(constant), &[], ty)?;
    let equation = theory.equal(predicate, constant);
    let body = if is_forall { equation } else { theory.not(equation) };
    define_formula(theory, quantifier.name(), &[predicate], body)
}

/// Adds the function that [`with_patterns`] needs to the theory.
pub fn define_pattern_carrier(theory: &mut Theory) -> Result<Function> {
    let ty = theory.make_type(Shape::Variable(0))?;
    let (mark, formula) = (theory.variable("mark", ty)?, theory.variable("formula", Type::BOOL)?);
    define_formula(theory, PATTERN, &[mark, formula], formula)
}

/// The body of a quantifier with its patterns: `pattern# (pattern# a (pattern# b true)) body` for
/// the one pattern `(a b)`.
pub fn with_patterns(
    theory: &mut Theory,
    carrier: Function,
    patterns: &[Trigger],
    body: Term,
) -> Term {
    let mut wrap = |inner, mark| theory.build(Op::Call(carrier), &[mark, inner], Type::BOOL);
    let mut formula = body;
    for pattern in patterns.iter().rev() {
        let mark = pattern.iter().rev().copied().fold(Term::TRUE, &mut wrap);
        formula = wrap(formula, mark);
    }
    formula
}

/// The patterns on the body of a quantifier, and the body without them.
pub fn patterns(theory: &Theory, body: Term) -> (Vec<Trigger>, Term) {
    let (marks, body) = marks(theory, body);
    (marks.into_iter().map(|mark| self::marks(theory, mark).0).collect(), body)
}

fn marks(theory: &Theory, mut formula: Term) -> (Vec<Term>, Term) {
    let mut marks = Vec::new();
    while let (Op::Call(carrier), &[mark, inner]) = (theory.op(formula), theory.args(formula))
        && theory.function(carrier).name == PATTERN
        && theory.definition(carrier).map(|it| it.body)
            == theory.function(carrier).parameters.get(1).copied()
        && theory.type_of(formula) == Type::BOOL
    {
        marks.push(mark);
        formula = inner;
    }
    (marks, formula)
}

fn define_formula(
    theory: &mut Theory,
    name: &str,
    parameters: &[Term],
    body: Term,
) -> Result<Function> {
    let function = theory.declare_function(name, parameters, Type::BOOL)?;
    let definition = Definition { function, body, measure: Vec::new() };
    theory.define_functions(vec![definition], Termination::NoRecursion)?;
    Ok(function)
}
