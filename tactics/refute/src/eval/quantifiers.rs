//! Quantifiers. Over a small type each value is tried. Over any other the definition compares two
//! functions at a few places, which serves a search for counterexamples but is no evaluation.

use super::code::Library;
use certes_base::Build;
use certes_base::quantifiers::{self, Quantifier};
use certes_kernel::{Function, Term, Theory, TypeBindings};

pub(crate) const MAX_VALUES: usize = 65_536;
/// A search runs a claim many thousands of times.
pub(crate) const MAX_VALUES_IN_SEARCH: usize = 1_024;

/// The parameters of a function at some types, and the body to run if it has one.
pub(super) fn definition(
    library: &Library,
    theory: &mut Theory,
    function: Function,
    types: &TypeBindings,
) -> (Vec<Term>, Option<Term>) {
    let parameters = theory.function(function).parameters.to_vec();
    let body = theory.definition(function).map(|definition| definition.body);
    let Some(quantifier) = quantifiers::of_function(theory, function) else {
        return (parameters, body);
    };
    let limit = if library.is_exact { MAX_VALUES } else { MAX_VALUES_IN_SEARCH };
    let ty = theory.substitute_type(theory.type_of(parameters[0]), types).ok();
    let domain = ty.map(|ty| theory.shape(ty).arguments()[0]);
    let Some((ty, values)) = ty.zip(domain.and_then(|it| quantifiers::values(theory, it, limit)))
    else {
        return (parameters, body.filter(|_| !library.is_exact));
    };
    let predicate = theory.var("p", ty);
    let cases: Vec<_> = values.into_iter().map(|value| theory.apply(predicate, value)).collect();
    let body =
        if quantifier == Quantifier::Forall { theory.and(&cases) } else { theory.or(&cases) };
    (vec![predicate], Some(body))
}
