//! Proofs from instances of universal formulas: of axioms and lemmas, and of the quantifiers that are
//! nested in them or in the claim. The ground solver refutes the instances, and certifies that.
//!
//! A quantifier is an equation of functions, as in [`certes_base::quantifiers`]. Its instances follow
//! by congruence, and its witness by extensionality.
#![forbid(unsafe_code)]

mod bounds;
mod case;
mod clauses;
mod elimination;
mod enumeration;
mod guided;
mod matching;
mod normal;
mod numbers;
mod search;
pub mod steps;
mod stock;
mod triggers;
mod violation;

use certes_base::{Budget, Exhausted, Inspect, Model};
use certes_kernel::{Op, Term, Theorem, Theory};
use certes_unroll::Options;
use certes_unroll::quantified::{Answer, Interpretation};
use search::Search;
use steps::Rewriter;
use stock::Stock;

/// A chain of instances this long is taken never to end.
const MAX_LEVEL: u32 = 300;
const FEW_LEVELS: u32 = 6;

/// Who chooses the instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guide {
    /// Triggers, the cases that violate a clause, and bounds.
    Cases,
    /// The same, for a few generations only. It suits a claim that may well need induction.
    FewCases,
    /// Z3. What its refutation leaves out is then found from cases.
    Z3,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    Proved(Theorem),
    /// No further instance would help, so the claim may well be false. With the last case as a model,
    /// if the claim's variables are all numbers and truths.
    Saturated(Option<Model>),
    Stopped,
}

/// The work or the time ran out, or a formula grew past a limit of the kernel.
struct Stop;

type Result<T> = std::result::Result<T, Stop>;

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self
    }
}

impl From<certes_ground::Failure> for Stop {
    fn from(_: certes_ground::Failure) -> Self {
        Self
    }
}

impl From<certes_kernel::Error> for Stop {
    fn from(_: certes_kernel::Error) -> Self {
        Self
    }
}

/// Proves the claim from the facts of the options and from instances of their lemmas. Needs a stack
/// of [`certes_base::STACK_BYTES`].
pub fn prove(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    guide: Guide,
    budget: &Budget,
) -> Outcome {
    let mut attempt = || -> Result<Outcome> {
        let stock = Stock::new(theory, claim, options, budget)?;
        let mut search = Search::new(theory, stock, budget);
        if guide == Guide::Z3 && !search.follow_z3()? {
            return Ok(Outcome::Saturated(None));
        }
        Ok(match search.run(if guide == Guide::FewCases { FEW_LEVELS } else { MAX_LEVEL })? {
            Outcome::Proved(theorem) => {
                Outcome::Proved(search.stock.normalizer.restore(search.theory, claim, theorem)?)
            }
            other => other,
        })
    };
    attempt().unwrap_or(Outcome::Stopped)
}

/// Z3's guess at a model of the options in which the claim is false, as values for these terms and
/// for the parts of the claim.
pub fn guess_model(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    wanted: &[Term],
    budget: &Budget,
) -> Option<Interpretation> {
    let stock = Stock::new(theory, claim, options, budget).ok()?;
    let wanted = [wanted, &theory.subterms(&[stock.goal])].concat();
    let formulas = Search::new(theory, stock, budget).formulas().ok()?;
    match guided::in_turns(theory, &formulas, Some(&wanted), budget) {
        Answer::Model(interpretation) => Some(interpretation),
        _ => None,
    }
}

/// Whether the terms, or the definitions beneath them, have a quantifier.
pub fn is_quantified(theory: &Theory, roots: &[Term]) -> bool {
    equates(theory, roots, |side| normal::is_constant_closure(theory, side))
}

/// Whether they compare a function with one that is not a variable.
pub fn equates_closures(theory: &Theory, roots: &[Term]) -> bool {
    equates(theory, roots, |side| matches!(theory.op(side), Op::Call(_)))
}

fn equates(theory: &Theory, roots: &[Term], is_wanted: impl Fn(Term) -> bool) -> bool {
    let functions = theory.reachable_functions(roots).into_iter();
    let bodies = functions.filter_map(|function| Some(theory.definition(function)?.body));
    let roots: Vec<_> = bodies.chain(roots.iter().copied()).collect();
    theory.subterms(&roots).into_iter().any(|term| {
        search::is_equation_of_functions(theory, term)
            && theory.args(term).iter().any(|&side| is_wanted(side))
    })
}
