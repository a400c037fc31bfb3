//! What axioms make of opaque functions. Those that they define get [defined copies](Copies), and
//! a counterexample counts only if some model of the axioms [allows](allow) its picks.
#![forbid(unsafe_code)]

mod copies;
mod definitions;
mod extension;
mod floats;
mod guess;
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

use certes_base::{Budget, Build, Inspect, Model};
use certes_kernel::{Axiom, Rule, Substitution, Term, Theorem, Theory};
use certes_unroll::Options;
use copies::Source;

/// The work for the copies, for simple rules before Z3 is asked and after, and for Z3's model.
const COPYING: u64 = 2_000_000;
const BY_RULES: [u64; 2] = [200_000, 3_000_000];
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
    // A pick of a whole function or type is one more axiom, and the first to define anything.
    let (points, whole): (Vec<_>, Vec<_>) = picks.iter().partition(|&&it| theory.is_closed(it));
    let (points, mut axioms) = on_copies(theory, points, [&whole, axioms].concat(), help, budget);
    prove_lemmas(theory, &mut axioms, help);
    let (formula, own) = (theory.and(&points), |position: usize| position.checked_sub(whole.len()));
    let mut blamed = 0;
    for work in BY_RULES {
        match budget.limited(work, || satisfy(theory, formula, &axioms, help.induction, budget)) {
            Satisfaction::Unshown(position) => blamed = own(position).unwrap_or(0),
            Satisfaction::Contradicted(instances) => {
                let instances = instances.into_iter().filter_map(|(at, by)| Some((own(at)?, by)));
                return Satisfaction::Contradicted(instances.collect());
            }
            shown => return shown,
        }
        let by_z3 = || models::exists(theory, &points, &axioms, help, budget);
        if work == BY_RULES[0] && budget.limited(BY_Z3, by_z3).is_some() {
            return Satisfaction::Shown(Model::default());
        }
    }
    Satisfaction::Unshown(blamed)
}

/// The picks and the axioms, of the copies. An axiom that is proved of those becomes `true`.
fn on_copies(
    theory: &mut Theory,
    mut picks: Vec<Term>,
    mut axioms: Vec<Term>,
    help: &mut Help,
    budget: &Budget,
) -> (Vec<Term>, Vec<Term>) {
    let (definitions, mut copies) = (Definitions::of(theory, &axioms), Copies::default());
    let (source, roots) = (Source::Axioms(&definitions, None), [&picks[..], &axioms].concat());
    budget.limited(COPYING, || copies.extend(theory, &source, &roots, help.terminator, budget));
    // From here on an original stands only for its copy's unspecified values.
    if copies.misses_a_caller {
        return (picks, axioms);
    }
    picks.iter_mut().chain(&mut axioms).for_each(|it| *it = copies.translate(theory, *it));
    for (position, axiom) in axioms.iter_mut().enumerate() {
        if copies.absorb(&definitions, position)
            && models::holds(theory, *axiom, &Options::default(), help, budget)
        {
            *axiom = Term::TRUE;
        }
    }
    (picks, axioms)
}

/// Axioms about defined functions alone are lemmas, and one often needs another. They are tried from
/// the smallest, each with those proved before it, and one that is proved becomes `true`.
fn prove_lemmas(theory: &mut Theory, axioms: &mut [Term], help: &mut Help) {
    let is_lemma = |axiom: &&mut Term| {
        let functions = theory.reachable_functions(&[**axiom]);
        functions.iter().all(|&it| theory.definition(it).is_some())
            && functions.iter().any(|&it| theory.is_recursive(it))
    };
    let mut open: Vec<_> = axioms.iter_mut().filter(is_lemma).collect();
    if open.len() < 2 {
        return;
    }
    open.sort_by_key(|axiom| theory.subterms(&[**axiom]).len());
    let mut proved = Vec::new();
    loop {
        let known = proved.len();
        open.retain_mut(|axiom| {
            let is_proved = (help.induction)(theory, &proved, **axiom);
            if is_proved {
                proved.extend(assume(theory, std::mem::replace(*axiom, Term::TRUE)));
            }
            !is_proved
        });
        if proved.len() == known {
            return;
        }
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
