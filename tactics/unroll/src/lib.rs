//! Unrolling: recursive calls are expanded as a solver asks for them, until it finds a model that
//! needs no more of them or a contradiction. The certifying ground solver goes first, and Z3 takes
//! over what is hard for it. Z3 is not trusted: its models are for the kernel to evaluate, and its
//! refutations are replayed.
#![deny(unsafe_code)]

mod calls;
mod conditions;
mod digits;
mod facts;
mod functions;

mod layers;
mod lemmas;
mod lower;
mod model;
mod normalizer;
mod outcomes;
mod replay;
mod search;
mod simplify;
mod solvers;
mod z3;

pub use self::z3::horn::{HornAnswer, HornClause, solve_horn};
pub use self::z3::logs_clauses;
pub use self::z3::quantified;
pub use digits::{by_digits, may_have_digits};

pub use lower::lower;
pub use model::{element, enumeration};
pub use normalizer::Normalizer;
pub use outcomes::{by_outcomes, has_outcomes};

use certes_base::{Budget, Exhausted, Model, Trigger};
use certes_kernel::{Function, Term, Theorem, Theory};

/// The most work that goes into attempts with the lower layers of a model folded.
const LAYERS_WORK: u64 = 4_000_000;

#[derive(Clone, Debug)]
pub struct Options {
    /// Theorems to use as they stand.
    pub facts: Vec<Theorem>,
    pub lemmas: Vec<Lemma>,
    /// Functions to keep folded.
    pub disabled: Vec<Function>,
    /// The most recursive calls to expand. Those that simplification alone resolves are free.
    pub steps: u32,
    /// Whether a model gives each type variable a new enumeration, and not `int`.
    pub finite_sorts: bool,
    pub route: Route,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            facts: Vec::new(),
            lemmas: Vec::new(),
            disabled: Vec::new(),
            steps: 100,
            finite_sorts: false,
            route: Route::Cheapest,
        }
    }
}

/// A theorem to instantiate wherever a trigger matches. With no triggers, its calls serve.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub theorem: Theorem,
    pub triggers: Vec<Trigger>,
}

/// Where in the chain of solvers to start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// The ground solver, then Z3.
    Cheapest,
    /// Z3 decides, and the ground solver proves its core.
    Core,
    /// Z3 decides, and its proof is replayed.
    Hints,
}

#[derive(Clone, Debug)]
pub enum Unrolled {
    Proved(Theorem),
    /// Values that should falsify the claim. The kernel has yet to confirm it.
    Model(Model),
    /// There is no counterexample within this many steps.
    Bounded(u32),
    Unknown(String),
}

/// What the solvers may use. The default is one core, and all that Z3 can do.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Means {
    /// Whether Z3 may search while the ground solver does. The result does not depend on it.
    pub has_free_core: bool,
    /// Whether to replay proof terms although Z3 can log its clauses, as with Z3 4.8.12.
    pub is_without_log: bool,
}

/// Which solver settled a goal, and how its answer became a proof or a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decider {
    Ground,
    Varisat,
    Z3Model,
    Z3Log,
    /// The ground solver, once Z3 had answered unsat and perhaps named the facts that it needed.
    Z3Core,
    Z3ProofTerm,
}

impl Decider {
    /// What users call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ground => "ground solver",
            Self::Varisat => "varisat",
            Self::Z3Model => "Z3's model",
            Self::Z3Log => "replay of Z3's clause log",
            Self::Z3Core => "ground solver after Z3",
            Self::Z3ProofTerm => "replay of Z3's proof term",
        }
    }
}

/// Seeks a proof of the claim, or a counterexample. Needs a stack of [`certes_base::STACK_BYTES`].
pub fn unroll(theory: &mut Theory, claim: Term, options: &Options, budget: &Budget) -> Unrolled {
    unroll_with(theory, claim, options, Means::default(), budget).0
}

/// As [`unroll`], with the solver that had the last word.
pub fn unroll_with(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    means: Means,
    budget: &Budget,
) -> (Unrolled, Decider) {
    let share = (budget.work_left() / 3).min(LAYERS_WORK);
    if options.route == Route::Cheapest
        && let Some(theorem) =
            budget.limited(share, || prove_in_layers(theory, claim, options, budget))
    {
        return (Unrolled::Proved(theorem), Decider::Ground);
    }
    search::run(theory, claim, options, means, budget)
        .unwrap_or_else(|stop| (Unrolled::Unknown(stop.to_string()), Decider::Ground))
}

fn prove_in_layers(
    theory: &mut Theory,
    claim: Term,
    options: &Options,
    budget: &Budget,
) -> Option<Theorem> {
    let layers = layers::layers(theory, claim).into_iter();
    layers.take_while(|_| !budget.is_exhausted()).find_map(|mut disabled| {
        disabled.extend(&options.disabled);
        let options = Options { disabled, ..options.clone() };
        let work = budget.work_left() / 3 * 2;
        budget.limited(work, || search::prove_folded(theory, claim, &options, budget)).ok()?
    })
}

/// Why there is no answer.
#[derive(Debug)]
enum Stop {
    Exhausted,
    Kernel(certes_kernel::Error),
    /// With Z3's reason.
    Undecided(String),
    Irrational,
    Spurious,
    Unreplayed,
    Words,
}

type Result<T> = std::result::Result<T, Stop>;

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

impl From<certes_kernel::Error> for Stop {
    fn from(error: certes_kernel::Error) -> Self {
        Self::Kernel(error)
    }
}

impl std::fmt::Display for Stop {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Exhausted => write!(out, "unrolling ran out of time"),
            Self::Kernel(error) => write!(out, "the kernel refused a step of unrolling: {error}"),
            Self::Undecided(reason) => write!(out, "Z3 gave up: {reason}"),
            Self::Irrational => {
                write!(out, "Z3's model has an irrational number, which no term denotes")
            }
            Self::Spurious => write!(
                out,
                "the solver's model is no counterexample once the functions that it saw folded are evaluated"
            ),
            Self::Words => write!(
                out,
                "its words need too large a circuit, or are mixed with arithmetic that is too hard"
            ),
            Self::Unreplayed => write!(out, "Z3 answered unsat, and the replay did not succeed"),
        }
    }
}
