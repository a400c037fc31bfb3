//! Invariants of loops. A goal such as `P (run start events)` defeats induction while `start` is
//! concrete. This crate finds a predicate that holds at the start, is kept by each step and gives
//! `P` at the end, and proves the goal from it with one induction. Nothing here is trusted.
//!
//! | Module | Job |
//! |---|---|
//! | `recognize` | reads a goal as a `system` of rules over a state |
//! | `vocabulary` | collects the formulas and numbers that an invariant may use |
//! | `simulate`, `relation` | run the loop, for samples of reachable states |
//! | `learn` | finds a simple fact that tells the samples from one other state |
//! | `horn`, `supplied` | take candidates from Spacer, from the user and from earlier goals |
//! | `refine`, `obligation`, `decide` | check the candidates, and add and drop conjuncts |
//! | `finite_maps` | adds the prelude's lemmas about finite maps to a check, or to a goal with no loop |
//! | `search` | orders all this into stages |
//! | `certify`, `quantified` | make the kernel's proof |
#![forbid(unsafe_code)]

mod certify;
mod decide;
mod finite_maps;
mod horn;
mod learn;
mod model;
mod obligation;
mod quantified;
mod recognize;
mod refine;
mod relation;
mod report;
mod search;
mod simulate;
mod supplied;
mod system;
mod terms;
mod vocabulary;
mod wording;
mod workbench;

pub use finite_maps::{mentions_finite_maps, prove_by_map_laws};
pub use recognize::has_written_events;
pub use report::{Invariant, Obstacle, Searched};

use certes_base::{Budget, Build, Inspect};
use certes_kernel::{Function, Term, Theorem, Theory};
use certes_unroll::Normalizer;
use model::Model;
use search::{STAGES, Search};
use vocabulary::Vocabulary;
use workbench::Workbench;

/// After so many rounds of growing work, a search ends even if some stage could use more.
const ROUNDS: u32 = 6;

/// The prover to which lemmas about recursive functions are handed.
pub trait Helper {
    /// Tries a claim with at most so much work, which it charges to the search's budget.
    fn prove(&mut self, theory: &mut Theory, claim: Term, work: u64) -> Lemma;
}

/// What became of a lemma.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Lemma {
    Proved(Theorem),
    False,
    Open,
}

/// Which loops a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loops {
    All,
    /// Those of a claim that runs a state over unknown events, where little else can succeed.
    Machines,
    Others,
}

/// Proves a claim about a loop. Each of `supplied` is a formula with the variables that are its
/// parameters, which is strengthened if it must be. Needs a stack of [`certes_base::STACK_BYTES`].
pub fn prove(
    theory: &mut Theory,
    claim: Term,
    loops: Loops,
    supplied: &[(Vec<Term>, Term)],
    helper: &mut dyn Helper,
    budget: &Budget,
) -> Searched {
    let recursive = recursive_functions(theory, claim);
    let mut opener = Normalizer::new(&recursive, budget);
    let Some(goal) = opener.normal(theory, claim) else { return Searched::NoLoop };
    let mut bench = Workbench::new(theory, budget);
    let stated: Vec<_> = supplied.iter().map(|(_, formula)| *formula).chain([claim]).collect();
    bench.is_quantified = certes_quantifiers::is_quantified(bench.theory, &stated);
    let systems = recognize::systems(&mut bench, goal);
    let is_machine = !supplied.is_empty() || systems.iter().any(|it| it.is_machine(bench.theory));
    let is_wanted = loops == Loops::All || is_machine == (loops == Loops::Machines);
    let Some(first) = systems.first().filter(|_| is_wanted) else { return Searched::NoLoop };
    let mut misfit = (!supplied.is_empty()).then(|| Obstacle::Misfit { state: first.tracked() });
    let (mut models, mut offers) = (Vec::new(), Vec::new());
    for system in systems {
        let mut words = Vocabulary::of(&mut bench, &system);
        let fitting = supplied
            .iter()
            .filter_map(|it| supplied::fit(bench.theory, &system, &mut words.keys, it));
        let fitting: Vec<_> = fitting.collect();
        misfit = misfit.filter(|_| fitting.len() < supplied.len());
        let mut suggested = supplied::earlier(bench.theory, &system, &mut words.keys);
        if !words.quantified.is_empty() {
            let offer = (Vec::new(), bench.theory.and(&words.quantified));
            let parts = supplied::fit(bench.theory, &system, &mut words.keys, &offer);
            suggested.extend(parts.unwrap_or_default());
            bench.is_quantified = true;
        }
        offers.push((fitting.concat(), suggested));
        models.push(Model::new(&mut bench, system, words));
    }
    let searches = models
        .iter()
        .zip(offers)
        .map(|(model, offer)| Search::new(&mut bench, model, offer.0, offer.1));
    let mut searches: Vec<_> = searches.collect();
    if let Some((theorem, invariant)) = run(&mut bench, helper, &mut searches)
        && let Some(theorem) =
            opener.restore(bench.theory, theorem, vec![bench.theory.literal(claim)])
    {
        return Searched::Proved(theorem, invariant);
    }
    Searched::Failed {
        states: searches.iter().map(Search::states).sum(),
        checks: searches.iter().map(|search| search.checks).sum(),
        obstacle: misfit.or_else(|| searches.into_iter().find_map(|search| search.obstacle)),
    }
}

/// The step of each loop that a claim is about, if it runs over events: the function that is folded,
/// or else the recursive one. Goals that share one can share an invariant.
pub fn steps(theory: &mut Theory, claim: Term, budget: &Budget) -> Vec<Function> {
    let recursive = recursive_functions(theory, claim);
    let goal =
        (!recursive.is_empty()).then(|| Normalizer::new(&recursive, budget).normal(theory, claim));
    let Some(Some(goal)) = goal else { return Vec::new() };
    let systems = recognize::systems(&mut Workbench::new(theory, budget), goal);
    let over_events = systems.iter().filter(|system| !system.inputs.is_empty());
    over_events.flat_map(|it| theory.reachable_functions(&it.leaders[..1]).pop()).collect()
}

fn recursive_functions(theory: &Theory, claim: Term) -> Vec<Function> {
    let mut functions = theory.reachable_functions(&[claim]);
    functions.retain(|&function| theory.is_recursive(function));
    functions
}

fn run(
    bench: &mut Workbench,
    helper: &mut dyn Helper,
    searches: &mut [Search],
) -> Option<(Theorem, Invariant)> {
    for round in 0..ROUNDS {
        for stage in 0..STAGES.len() {
            for search in searches.iter_mut() {
                let proved = search.advance(bench, helper, (round, stage));
                if proved.is_some() || bench.budget.is_exhausted() {
                    return proved;
                }
            }
        }
        if searches.iter_mut().map(Search::end_round).filter(|&goes_on| goes_on).count() == 0 {
            break;
        }
    }
    None
}
