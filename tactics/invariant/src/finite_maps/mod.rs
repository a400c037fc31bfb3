//! Reasoning about the prelude's finite maps. Its lemmas say what each operation does to a lookup, a
//! sum and a `for_all`; with their instances at a formula's calls, the ground solver does the rest.

mod laws;
mod models;
mod views;

pub use laws::{Depth, Laws};
pub use models::small_model;
pub use views::Views;

use crate::decide::{Lemmas, by_laws};
use crate::workbench::Workbench;
use crate::{Helper, Lemma};
use certes_base::{Budget, Inspect, names};
use certes_kernel::{Shape, Term, Theorem, Theory, Type};

/// The work for each lemma that a proof leans on.
const LEMMA_WORK: u64 = 4_000_000;

/// The types of the keys and of the values.
pub fn parts(theory: &Theory, ty: Type) -> Option<[Type; 2]> {
    let Shape::Data(datatype, of) = theory.shape(ty) else { return None };
    of[..].try_into().ok().filter(|_| theory.datatype(*datatype).name == names::FINITE_MAP)
}

pub fn is_map(theory: &Theory, term: Term) -> bool {
    parts(theory, theory.type_of(term)).is_some()
}

/// The arguments, if the term is a call of this function of `Finite_map`.
pub fn call_of<'t>(theory: &'t Theory, term: Term, name: &str) -> Option<&'t [Term]> {
    let own = theory.function(theory.callee(term)?).name.strip_prefix("Finite_map.")?;
    // A user's module of that name may have other functions.
    let arity = match name {
        "bindings" | "keys" | "values" => 1,
        "add" | "fold" => 3,
        "clash" => 5,
        _ => 2,
    };
    Some(theory.args(term)).filter(|arguments| own == name && arguments.len() == arity)
}

/// Whether a claim leads to a function over finite maps.
pub fn mentions_finite_maps(theory: &Theory, claim: Term) -> bool {
    let takes_map =
        |function| theory.function(function).parameters.iter().any(|&it| is_map(theory, it));
    theory.reachable_functions(&[claim]).into_iter().any(takes_map)
}

/// Proves a claim from the lemmas about finite maps, with no induction of its own. Needs a stack of
/// [`certes_base::STACK_BYTES`].
pub fn prove_by_map_laws(
    theory: &mut Theory,
    claim: Term,
    helper: &mut dyn Helper,
    budget: &Budget,
) -> Option<Theorem> {
    let (mut bench, mut lemmas) = (Workbench::new(theory, budget), Lemmas::default());
    let clause = [bench.theory.literal(claim)];
    let evidence = by_laws(&mut bench, &mut lemmas, &clause)?;
    for instance in evidence.lemmas() {
        let Some((lemma, claim)) = lemmas.unproved(instance) else { continue };
        let Lemma::Proved(theorem) = helper.prove(bench.theory, claim, LEMMA_WORK) else {
            return None;
        };
        lemmas.note_proof(lemma, theorem);
    }
    budget.unmetered(|| evidence.certify(&mut bench, &lemmas))
}
