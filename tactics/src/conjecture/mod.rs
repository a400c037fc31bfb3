//! Guesses at the lemmas that a proof lacks. Sources propose them, tests filter them, and one queue
//! ranks them. Nothing here proves anything: the waterfall takes them from the queue.

mod algebra;
mod patterns;
mod queue;
mod survey;

use crate::prover::Prover;
use crate::sequent::Sequent;

use certes_kernel::{Term, Type};
use rustc_hash::FxHashMap;

pub(crate) use algebra::{Algebra, ClosedForms, Copies};
pub(crate) use certes_exploration::{Conjecture, Subject, Usage};
pub(crate) use patterns::{Assumptions, Cut, Patterns};
pub(crate) use queue::{Status, Topic};

/// What lemma discovery keeps from one round to the next.
#[derive(Default)]
pub(crate) struct Exploration {
    pub queue: queue::Queue,
    /// The calls of the functions that the search has defined, by their bodies.
    pub words: FxHashMap<Term, Option<Term>>,
    /// `a @ x :: b`, for each type of lists that the problem builds by joining.
    pub joins: Vec<Term>,
}

/// One way to guess lemmas.
pub(crate) trait Source: Sync {
    fn name(&self) -> &'static str {
        std::any::type_name::<Self>().rsplit(':').next().unwrap_or_default()
    }

    /// What in the goal it may have something to say about, the most promising first.
    fn subjects(&self, prover: &mut Prover, goal: &Sequent, round: u32) -> Vec<Subject>;

    /// The guesses that pass their tests, best first. Each step of `growth` allows larger terms.
    fn conjectures(&self, prover: &mut Prover, subject: &Subject, growth: u32) -> Vec<Conjecture>;

    /// Its place in the queue at a growth, least first. None where it has no more to give.
    fn rank(&self, growth: u32) -> Option<u32> {
        (growth == 0).then_some(0)
    }
}

impl Prover<'_> {
    pub fn is_number(&self, ty: Type) -> bool {
        self.caches.testing.signature.is_number(ty)
    }

    pub fn is_structure(&self, term: Term) -> bool {
        self.caches.testing.signature.is_structure(self.theory, self.theory.type_of(term))
    }
}
