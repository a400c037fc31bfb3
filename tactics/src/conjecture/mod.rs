//! Guesses at the lemmas that a proof lacks. Sources propose them, tests filter them, and one queue
//! ranks them. Nothing here proves anything: the waterfall takes them from the queue.

mod algebra;
mod equations;
mod fit;
mod logical;
mod numeric;
mod patterns;
mod peano;
mod pool;
mod queue;
mod signature;
mod survey;

use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_kernel::{Function, Literal, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(crate) use algebra::{Algebra, Copies};
pub(crate) use patterns::{Assumptions, Cut, Patterns};
pub(crate) use peano::ClosedForms;
pub(crate) use queue::{Status, Topic};

/// All that lemma discovery keeps from one round to the next.
#[derive(Default)]
pub(crate) struct Exploration {
    pub queue: queue::Queue,
    pub signature: signature::Signature,
    pools: FxHashMap<(Vec<Term>, Vec<Literal>, u32), Rc<pool::Pool>>,
    /// The calls of the functions that the search has defined, by their bodies.
    pub words: FxHashMap<Term, Option<Term>>,
    /// Those of them that no guess should mention.
    pub hidden: Vec<Function>,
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

/// A term with canonical variables, and what may be assumed of those.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Subject {
    pub term: Term,
    pub premises: Vec<Literal>,
}

impl From<Term> for Subject {
    fn from(term: Term) -> Self {
        Self { term, premises: Vec::new() }
    }
}

#[derive(Clone)]
pub(crate) struct Conjecture {
    pub clause: Vec<Literal>,
    pub usage: Usage,
    /// The first round of the search in which it is worth proving.
    pub round: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Usage {
    /// An equation from left to right, which leaves nothing more to say of its subject.
    Replace,
    /// A rewrite rule, perhaps under conditions.
    Rewrite,
    /// A fact for the solver wherever this term stands.
    Inform(Term),
    /// A fact for the solver, with the triggers that its form suggests.
    Forward,
}

impl Prover<'_> {
    /// The conjecture `conditions ==> conclusion`, if tests do not falsify it.
    pub fn guess(
        &mut self,
        conditions: &[Literal],
        conclusion: Term,
        usage: Usage,
    ) -> Option<Conjecture> {
        let mut clause: Vec<_> = conditions.iter().map(|&condition| !condition).collect();
        clause.push(self.theory.literal(conclusion));
        self.is_plausible(&clause).then_some(Conjecture { clause, usage, round: 0 })
    }
}
