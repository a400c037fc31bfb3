//! The prover's side of axioms: what it gives instantiation, and the proofs that the search for
//! copies and models asks for.

use crate::knowledge::{Axiom, Knowledge};
use crate::limits;
use crate::prover::Prover;
use crate::rules::Lemma;
use crate::termination::{spine_measures, terminate};
use certes_axioms::Help;
use certes_base::{Budget, Hints, Inspect, Recursion, Script};
use certes_kernel::{Datatype, Definition, Op, Shape, Term, Theorem, Theory};
use certes_unroll::Options;
use rustc_hash::FxHashSet;

impl Prover<'_> {
    /// The options for unrolling the claim, and every axiom that is not disabled.
    pub fn instantiation_options(&mut self, claim: Term, cited: &[Term]) -> Options {
        let mut options = self.unrolling_options(claim, cited, 0, false);
        let axioms = self.context.axioms.iter();
        options.lemmas.retain(|lemma| axioms.clone().all(|axiom| axiom.theorem != lemma.theorem));
        for axiom in axioms.filter(|axiom| self.is_enabled(&axiom.lemma)) {
            let triggers = axiom.classes.triggers.clone();
            options.lemmas.push(certes_unroll::Lemma { theorem: axiom.theorem, triggers });
        }
        options
    }
}

/// Keeps the axioms that share a symbol with the claim, or with one that is kept. Any other could
/// prove it only by being false.
pub(crate) fn keep_related(theory: &Theory, claim: Term, axioms: &mut Vec<&Axiom>) {
    if axioms.is_empty() {
        return;
    }
    let mut related = symbols(theory, claim);
    let mut others: Vec<_> =
        axioms.iter().map(|it| (it.theorem, symbols(theory, it.claim))).collect();
    while let Some(position) = others.iter().position(|(_, own)| !own.is_disjoint(&related)) {
        related.extend(others.swap_remove(position).1);
    }
    axioms.retain(|axiom| others.iter().all(|(theorem, _)| *theorem != axiom.theorem));
}

#[derive(PartialEq, Eq, Hash)]
enum Symbol {
    Operator(Op),
    AbstractType(Datatype),
}

/// What a formula rests on of which an axiom could say something that solvers do not know.
fn symbols(theory: &Theory, formula: Term) -> FxHashSet<Symbol> {
    let functions = theory.reachable_functions(&[formula]).into_iter();
    let bodies = functions.filter_map(|function| Some(theory.definition(function)?.body));
    let mut found = FxHashSet::default();
    for term in theory.subterms(&bodies.chain([formula]).collect::<Vec<_>>()) {
        let op = theory.op(term);
        if matches!(op, Op::Call(_) | Op::Select(..) | Op::Multiply | Op::Divide | Op::Modulo) {
            found.insert(Symbol::Operator(op));
        }
        if let &Shape::Data(datatype, _) = theory.shape(theory.type_of(term))
            && theory.variants(datatype).is_empty()
        {
            found.insert(Symbol::AbstractType(datatype));
        }
    }
    found
}

/// Shows that a copy terminates. No theorem helps, since one may rest on the axioms in question.
pub(crate) fn measures(
    theory: &mut Theory,
    group: &Recursion,
    budget: &Budget,
) -> Option<(Vec<Definition>, Theorem)> {
    let attempt = |theory: &mut Theory, group: &Recursion, work| {
        budget.limited(work, || terminate(theory, &Knowledge::default(), group, budget)).ok()
    };
    let mut admission = attempt(theory, group, limits::COPY_AT_SIGHT);
    if admission.is_none() {
        let groups = spine_measures(theory, group).into_iter().chain([group.clone()]);
        let mut groups = groups.take_while(|_| !budget.is_exhausted());
        admission = groups.find_map(|it| attempt(theory, &it, limits::COPY_BY_MEASURE));
    }
    admission.map(|admission| (admission.definitions, admission.theorem))
}

/// Runs a search for a model. No theorem helps it, since one may rest on the axioms in question.
pub(crate) fn with_help<T>(
    theory: &mut Theory,
    budget: &Budget,
    search: impl FnOnce(&mut Theory, &mut Help) -> T,
) -> T {
    let mut by_induction = |theory: &mut Theory, given: &[Theorem], claim| {
        let mut prover = Prover::new(theory, &Knowledge::default(), &Hints::default(), budget);
        for &theorem in given {
            let lemma = Lemma::proved("given", prover.theory.clause(theorem).to_vec(), theorem);
            prover.installer().install_oriented(&lemma);
        }
        let search = |prover: &mut Prover| prover.prove_by_script(claim, &[], &Script::Auto);
        let proof = prover.within(limits::AXIOM_BY_INDUCTION, search);
        proof.is_some_and(|proof| prover.certify_claim(claim, &proof).is_some())
    };
    let mut terminator = |theory: &mut Theory, group: &Recursion| measures(theory, group, budget);
    search(theory, &mut Help::new(&mut by_induction, &mut terminator))
}
