//! A goal that stands alone: its claim and hints, the theorems before it, and the definitions
//! beneath them all. It holds no source text, path or position, so equal goals give equal bytes.

mod portable;
mod symbols;

use bincode::config::{Configuration, Limit, LittleEndian, Varint};
use certes_base::{Goal, Hints, RuleClasses};
use certes_certs::Hash;
use certes_driver::{Background, Lesson};
use certes_kernel::{Axiom, Function, Rule, Term, Termination, Theorem, Theory};
use certes_library::{Fragment, FragmentError, Index, Roots};
use portable::{Earlier, Parts, Portable};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::mem::take;

/// Hints change from one version to the next, so only a problem's own version reads it.
pub const HEADER: &str = concat!("certes problem ", env!("CARGO_PKG_VERSION"), "\n");

const ENCODING: Configuration<LittleEndian, Varint, Limit<{ 1 << 30 }>> =
    bincode::config::standard().with_limit();

/// What a worker's certificate calls its one result.
const GOAL_NAME: &str = "goal";

#[derive(Debug, thiserror::Error)]
pub enum ProblemError {
    #[error("this is not a problem that Certes {} reads", env!("CARGO_PKG_VERSION"))]
    Malformed,
    #[error("the problem's definitions are refused: {0}")]
    Definitions(#[from] FragmentError),
    #[error("an earlier theorem of the problem is refused: {0}")]
    Theorem(#[from] certes_kernel::Error),
}

#[derive(Serialize, Deserialize)]
struct Envelope {
    numbers: VecDeque<u64>,
    texts: VecDeque<String>,
    terms: Fragment,
}

/// What both ends have, and a proof therefore leaves out.
pub struct Shared {
    pub(crate) index: Index,
    /// The earlier theorems, then the termination proofs. A proof cites them by position.
    pub(crate) premises: Vec<Theorem>,
    pub(crate) functions: Vec<Function>,
}

impl Shared {
    fn new(
        theory: &Theory,
        index: Index,
        background: &Background,
        functions: Vec<Function>,
    ) -> Self {
        let earlier = background.lessons().filter_map(|lesson| match lesson {
            Lesson::Theorem(_, theorem) => Some(*theorem),
            Lesson::Directive(_) => None,
        });
        let termination = |&function: &Function| match theory.group(function)?.termination {
            Termination::Proved(theorem) => Some(theorem),
            _ => None,
        };
        let premises = earlier.chain(functions.iter().filter_map(termination)).collect();
        Self { index, premises, functions }
    }

    /// The bytes of a proof, for the client that sent the problem.
    pub fn export(&self, theory: &Theory, roots: &Roots) -> Vec<u8> {
        let cited: FxHashMap<_, _> = self.premises.iter().copied().zip(citations()).collect();
        Fragment::extract(theory, &self.index, roots, |theorem| cited.get(&theorem).copied())
            .to_bytes()
    }

    /// Has the kernel replay a proof. What it proves and assumes is for the caller to look at.
    pub(crate) fn import(
        &mut self,
        theory: &mut Theory,
        proof: &[u8],
    ) -> Result<Roots, FragmentError> {
        let cited: FxHashMap<_, _> = citations().zip(self.premises.iter().copied()).collect();
        Fragment::from_bytes(proof)?
            .replay(theory, &mut self.index, |citation| cited.get(&citation).copied())
    }
}

fn citations() -> impl Iterator<Item = Hash> {
    (0..u64::MAX).map(|position| {
        let mut bytes = [0; 32];
        bytes[..8].copy_from_slice(&position.to_le_bytes());
        bytes.into()
    })
}

/// The bytes of a problem, and what the client needs to take in its proof.
pub fn encode(
    theory: &mut Theory,
    background: &Background,
    goal: &Goal,
    trace: bool,
) -> (Vec<u8>, Shared) {
    let mut index = Index::default();
    index.update(theory);
    let earlier = background.lessons().map(|lesson| match lesson {
        Lesson::Theorem(goal, _) => {
            let hints =
                Hints { assume_on_failure: goal.hints.assume_on_failure, ..Hints::default() };
            Earlier::Theorem(Goal { hints, ..Goal::clone(goal) }.into())
        }
        Lesson::Directive(directive) => Earlier::Directive(*directive),
    });
    let (numbers, texts, terms) = Default::default();
    let mut parts = Parts { theory, numbers, texts, terms };
    earlier.collect::<Vec<_>>().pack(&mut parts);
    anonymous(goal).pack(&mut parts);
    trace.pack(&mut parts);

    // The symbols go first, which is what keeps them in their order.
    let rest = (take(&mut parts.numbers), take(&mut parts.terms));
    let functions = symbols::functions(parts.theory, &index, rest.1.iter().copied().collect());
    symbols::twin_datatypes(parts.theory, &index).pack(&mut parts);
    functions.pack(&mut parts);
    parts.numbers.extend(rest.0);
    parts.terms.extend(rest.1);

    let Parts { theory, numbers, texts, terms } = parts;
    let roots = Roots { terms: terms.into(), ..Roots::default() };
    let terms = Fragment::extract(theory, &Index::default(), &roots, |_| None);
    let mut bytes = HEADER.as_bytes().to_vec();
    bincode::serde::encode_into_std_write(Envelope { numbers, texts, terms }, &mut bytes, ENCODING)
        .expect("a vector takes any number of bytes");
    (bytes, Shared::new(theory, index, background, functions))
}

/// Without what makes no difference to the search.
fn anonymous(goal: &Goal) -> Goal {
    let (name, classes) = (GOAL_NAME.into(), RuleClasses::default());
    let mut goal = Goal { name, predicate: None, classes, ..goal.clone() };
    goal.hints.timeout = None;
    goal
}

/// A problem as a worker has it.
pub struct Problem {
    pub theory: Theory,
    pub background: Background,
    pub goal: Goal,
    pub trace: bool,
    pub shared: Shared,
}

impl Problem {
    /// It recurses over the hints, and replays the definitions: call it in a child process.
    pub fn decode(bytes: &[u8]) -> Result<Self, ProblemError> {
        use ProblemError::Malformed;
        let bytes = bytes.strip_prefix(HEADER.as_bytes()).ok_or(Malformed)?;
        let (Envelope { numbers, texts, terms }, _) =
            bincode::serde::decode_from_slice(bytes, ENCODING).map_err(|_| Malformed)?;
        let (mut theory, mut index) = (Theory::new(), Index::default());
        let terms = terms.replay(&mut theory, &mut index, |_| None)?.terms.into();
        index.update(&theory);

        let parts = &mut Parts { theory: &mut theory, numbers, texts, terms };
        Vec::<Term>::unpack(parts).ok_or(Malformed)?;
        let functions = Vec::unpack(parts).ok_or(Malformed)?;
        let earlier = Vec::<Earlier>::unpack(parts).ok_or(Malformed)?;
        let goal = Goal::unpack(parts).ok_or(Malformed)?;
        let trace = bool::unpack(parts).ok_or(Malformed)?;
        theory.checked_literal(goal.claim).map_err(|_| Malformed)?;

        let mut background = Background::default();
        for phrase in earlier {
            match phrase {
                Earlier::Theorem(goal) => {
                    let axiom = Axiom { name: goal.name.clone(), claim: goal.claim };
                    let theorem = theory.infer(Rule::Assume(axiom))?;
                    background.install(&mut theory, &goal, theorem);
                }
                Earlier::Directive(directive) => background.direct(directive),
            }
        }
        let shared = Shared::new(&theory, index, &background, functions);
        Ok(Self { theory, background, goal, trace, shared })
    }
}
