//! What axioms make of opaque functions. Those that they define get [defined copies](Copies), and
//! a counterexample counts only if some model of the axioms [allows](allow) its picks.
#![forbid(unsafe_code)]

mod copies;
mod definitions;
mod extension;
mod floats;
mod hypotheses;
mod interpretation;
mod models;
mod recursion;

pub use copies::{Copies, Terminator};
pub use definitions::Definitions;
pub use extension::satisfy;
pub use floats::confused_floats;
pub use hypotheses::Hypotheses;
pub use models::{guess, refute_at};
pub use recursion::has_solution;

use certes_base::{Budget, Build, Model};
use certes_kernel::{Axiom, Rule, Substitution, Term, Theorem, Theory};
use certes_unroll::Options;
use copies::Source;

/// The work for each way of finding a model.
const BY_RULES: u64 = 3_000_000;
const BY_Z3: u64 = 6_000_000;

/// Axioms are named by their positions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Satisfaction {
    /// The formula is true in this model, and so is every axiom in some extension of it.
    Shown(Model),
    /// The formula contradicts these instances of axioms.
    Contradicted(Vec<(usize, Substitution)>),
    /// No interpretation was found of which this axiom could be proved.
    Unshown(usize),
}

/// Proves a claim from the theorems alone, by more than unrolling.
pub type Induction<'a> = dyn FnMut(&mut Theory, &[Theorem], Term) -> bool + 'a;

/// What the search for a model asks of the rest of the prover. Neither may use an axiom.
pub struct Help<'h, 'a> {
    pub induction: &'h mut Induction<'a>,
    terminator: &'h mut Terminator<'a>,
}

impl<'h, 'a> Help<'h, 'a> {
    pub fn new(induction: &'h mut Induction<'a>, terminator: &'h mut Terminator<'a>) -> Self {
        Self { induction, terminator }
    }
}

/// Whether the axioms have a model with these picks. Functions that they define are taken as
/// defined; the others get simple rules, or else the bodies that Z3 guesses.
pub fn allow(
    theory: &mut Theory,
    picks: &[Term],
    axioms: &[Term],
    help: &mut Help,
    budget: &Budget,
) -> Satisfaction {
    let (definitions, mut copies) = (Definitions::of(theory, axioms), Copies::default());
    let source = Source::Axioms(&definitions, None);
    copies.extend(theory, &source, &[picks, axioms].concat(), help.terminator, budget);
    // From here on an original stands only for its copy's unspecified values.
    if copies.misses_a_caller {
        copies = Copies::default();
    }
    let picks: Vec<_> = picks.iter().map(|&pick| copies.translate(theory, pick)).collect();
    let mut axioms: Vec<_> = axioms.iter().map(|&axiom| copies.translate(theory, axiom)).collect();
    for (position, axiom) in axioms.iter_mut().enumerate() {
        if copies.absorb(&definitions, position)
            && models::holds(theory, *axiom, &Options::default(), help, budget)
        {
            *axiom = Term::TRUE;
        }
    }
    let formula = theory.and(&picks);
    let extend = || satisfy(theory, formula, &axioms, help.induction, budget);
    match budget.limited(BY_RULES, extend) {
        Satisfaction::Unshown(blamed) => {
            match budget.limited(BY_Z3, || models::exists(theory, &picks, &axioms, help, budget)) {
                Some(()) => Satisfaction::Shown(Model::default()),
                None => Satisfaction::Unshown(blamed),
            }
        }
        settled => settled,
    }
}

/// For what is true of a model by its construction. No result rests on such a theorem.
fn assume(theory: &mut Theory, claim: Term) -> Option<Theorem> {
    theory.infer(Rule::Assume(Axiom { name: "interpretation".into(), claim })).ok()
}

/// The values that a counterexample's theorem assumes for open terms, as formulas.
pub fn picks(theory: &Theory, theorem: Theorem) -> Vec<Term> {
    let assumed = theory.assumptions(theorem).iter().map(|&assumption| theory.axiom(assumption));
    assumed.filter(|it| it.name.starts_with("pick:")).map(|pick| pick.claim).collect()
}
