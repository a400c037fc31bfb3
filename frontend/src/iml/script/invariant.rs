//! `[@@invariant f]`, in the form that [`certes_base::supplied_invariants`] reads.

use certes_base::{Hints, Strategy, names};
use certes_kernel::{self as kernel, Op, Shape, Term};

use crate::iml::error::{At, Error, Result};
use crate::iml::lower::{Abstraction, Lower};
use crate::iml::syntax::ast::{Attribute, Expr};
use crate::iml::types::Type;

const USAGE: &str = "an invariant is a Boolean function of the loop's state: of a fold's \
                     accumulator, or of a recursion's arguments, as in `[@@invariant fun s -> s >= 0]`";

fn invariants(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| &*attribute.name.name == "invariant")
}

/// For a phrase that takes no invariant.
pub fn misplaced(attributes: &[Attribute]) -> Option<Error> {
    let message = "`[@@invariant]` has no effect here, and is ignored";
    let help = "put it on the `theorem`, `lemma` or `verify` that needs it";
    invariants(attributes).next().map(|attribute| Error::new(attribute.span, message).help(help))
}

/// Adds a goal's invariants to its hints. The goal's type must be settled, so that they cannot
/// change what it states.
pub fn supply(lower: &mut Lower, attributes: &[Attribute], hints: &mut Hints) -> Result<()> {
    for attribute in invariants(attributes) {
        let payload = attribute.required_payload().map_err(|error| error.help(USAGE))?;
        for predicate in payload.components() {
            hints.apply.push(carried(lower, predicate)?);
        }
        if matches!(hints.strategy, Strategy::Default) {
            hints.strategy = Strategy::Auto;
        }
    }
    Ok(())
}

fn carried(lower: &mut Lower, predicate: &Expr) -> Result<Term> {
    let (typed, span) = (lower.checker.infer(predicate)?, predicate.span);
    let (mut result, mut arity) = (lower.checker.head(&typed.ty), 0);
    while let Type::Arrow(_, parts) = result {
        (result, arity) = (lower.checker.head(&parts[1]), arity + 1);
    }
    if arity == 0 || lower.checker.expect(span, &result, &Type::Bool).is_err() {
        let ty = lower.checker.show(&typed.ty);
        let message = format!("this invariant has type {ty}, and is not a predicate");
        return Err(Error::new(span, message).help(USAGE));
    }
    let (mut state, mut body) = (Vec::new(), lower.term(&typed)?);
    loop {
        let theory = lower.theory();
        let &Shape::Arrow([domain, _]) = theory.shape(theory.type_of(body)) else { break };
        let name = format!("{}{}", names::INVARIANT, state.len());
        let variable = theory.variable(&name, domain).at(span)?;
        body = lower.apply(body, &[variable], span)?;
        state.push(variable);
    }
    let theory = lower.theory();
    let holds = theory.variable("holds", kernel::Type::BOOL).at(span)?;
    let carrier = Abstraction { parameters: [&state[..], &[holds]].concat(), body: holds };
    let carrier = carrier.renumbered(theory).at(span)?.define(theory, names::INVARIANT).at(span)?;
    state.push(body);
    theory.term(Op::Call(carrier), &state, kernel::Type::BOOL).at(span)
}
