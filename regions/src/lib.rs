//! Region decomposition: the distinct behaviours of a function, each with its constraints, its
//! result and a sample. Nothing here is trusted: every statement is a theorem of the kernel.
//!
//! `plan` turns a request into recipes. `split` evaluates the function on unknown inputs, and splits
//! where a test is open. `samples` finds inputs, `certify` states and proves the regions, and `show`
//! and `testing` write them out. It all needs a stack of [`certes_base::STACK_BYTES`].
#![forbid(unsafe_code)]

mod analysis;
mod boundaries;
mod certify;
mod data;
mod decomposer;
mod linear;
mod plan;
mod rules;
mod samples;
mod show;
mod solver;
mod split;
mod testing;
mod witnesses;

pub use decomposer::{DEFAULT_MAX_REGIONS, Decomposer, Progress, Settings};
pub use solver::Oracle;
pub use testing::{GENERATED, Notation, Tests};

use certes_base::Exhausted;
use certes_frontend::iml::Place;
use certes_kernel::{Function, Term};

/// Regions that cover a function's inputs and do not overlap. In a comparison of two versions, they
/// cover the inputs on which those differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decomposition {
    /// The names of its results in the certificate begin with this.
    pub name: String,
    pub function: String,
    pub place: Place,
    /// The call that `~assuming` makes, as IML.
    pub assuming: Option<String>,
    pub is_comparison: bool,
    pub regions: Vec<Region>,
    /// How many branches were dropped, as no input takes them.
    pub pruned: usize,
    /// The names of what its proofs rest on.
    pub assumes: Vec<String>,
    pub notes: Vec<String>,
    /// The function on its parameters.
    call: Term,
    old_call: Option<Term>,
    /// What `let d = f` renames.
    original: Function,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region {
    pub status: Status,
    /// Each part is IML over the function's parameters alone.
    pub closed: Wording,
    /// A constraint such as `shape = Circle n` names fields for the parts after it.
    pub with_patterns: Wording,
    pub sample: Option<Sample>,
    condition: Term,
    /// The sample, and then the inputs at its boundaries.
    cases: Vec<Case>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// It has a sample.
    Feasible,
    /// It has no sample, and no proof that it is empty.
    Undecided,
    /// Kept by `~prune:false`.
    Empty,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Feasible => "feasible",
            Self::Undecided => "undecided",
            Self::Empty => "empty",
        }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wording {
    pub constraints: Vec<String>,
    pub result: String,
    pub old_result: Option<String>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// Each parameter with its value, as IML.
    pub values: Vec<(String, String)>,
    /// None if the logic leaves it open, as with an opaque function or a division by zero.
    pub value: Option<String>,
    pub old_value: Option<String>,
}

/// An input for a test.
#[derive(Clone, Debug)]
struct Case {
    /// Which boundary it is at, unless it is the sample.
    boundary: Option<String>,
    inputs: Vec<Term>,
    value: Option<Term>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("there are more than {limit} regions")]
    TooMany {
        limit: usize,
        /// The callees that branch most.
        callees: Vec<String>,
    },
    /// The request asks for what cannot be done.
    #[error("{0}")]
    Unsuitable(String),
    #[error("the time ran out")]
    Stopped,
    #[error("the kernel refused a step, which is a bug in Certes: {0}")]
    Kernel(#[from] certes_kernel::Error),
    #[error("a step could not be proved, which is a bug in Certes")]
    Unproved,
}

impl From<Exhausted> for Error {
    fn from(_: Exhausted) -> Self {
        Self::Stopped
    }
}

type Result<T> = std::result::Result<T, Error>;
