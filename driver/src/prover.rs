//! The seam between the driver and whatever finds proofs.

use certes_base::{Budget, Directive, Goal, Recursion};
use certes_kernel::{Theorem, Theory};
use certes_tactics::{Admission, Knowledge, Options, Report, SolverChoice};
use std::sync::Arc;

/// What the phrases before a goal leave to its search. A clone is cheap.
#[derive(Clone, Default)]
pub struct Background {
    pub(crate) knowledge: Knowledge,
    lessons: imbl::Vector<Lesson>,
}

#[derive(Clone)]
pub enum Lesson {
    Theorem(Arc<Goal>, Theorem),
    Directive(Directive),
}

impl Background {
    /// Gives warnings about the theorem's rules.
    pub fn install(&mut self, theory: &mut Theory, goal: &Goal, theorem: Theorem) -> Vec<String> {
        self.lessons.push_back(Lesson::Theorem(goal.clone().into(), theorem));
        self.knowledge.install(theory, goal, theorem)
    }

    pub fn direct(&mut self, directive: Directive) {
        self.lessons.push_back(Lesson::Directive(directive));
        self.knowledge.direct(directive);
    }

    /// All that it has learned, in order, from which another machine can build the same.
    pub fn lessons(&self) -> impl Iterator<Item = &Lesson> {
        self.lessons.iter()
    }
}

/// Finds proofs, here or on another machine. It is not trusted: it works on a fork of the theory,
/// and the driver replays its proof, checks what was proved, and refuses any new assumption. It may
/// panic or overrun its budget, which costs one goal.
pub trait Prover: Send + Sync {
    /// For an `instance`, the outcome is about the negated claim.
    fn prove(
        &self,
        theory: &mut Theory,
        background: &Background,
        goal: &Goal,
        options: &Options,
        budget: &Budget,
    ) -> Report;

    /// As [`Prover::prove`], with the route that settled the goal. A prover that has no choice of
    /// solvers need not have this.
    fn prove_by(
        &self,
        theory: &mut Theory,
        background: &Background,
        goal: &Goal,
        options: &Options,
        _solver: SolverChoice,
        budget: &Budget,
    ) -> (Report, Option<String>) {
        (self.prove(theory, background, goal, options, budget), None)
    }

    /// Finds measures for functions that are declared, and proves that they fall.
    fn terminate(
        &self,
        theory: &mut Theory,
        background: &Background,
        recursion: &Recursion,
        budget: &Budget,
    ) -> Result<Admission, String> {
        certes_tactics::terminate(theory, &background.knowledge, recursion, budget)
    }

    /// Whether its failures just now say nothing of the goals, and so are not to be remembered.
    fn is_unavailable(&self) -> bool {
        false
    }
}

/// The tactics of this process.
pub struct LocalProver;

impl Prover for LocalProver {
    fn prove(
        &self,
        theory: &mut Theory,
        background: &Background,
        goal: &Goal,
        options: &Options,
        budget: &Budget,
    ) -> Report {
        certes_tactics::prove(theory, &background.knowledge, goal, options, budget)
    }

    fn prove_by(
        &self,
        theory: &mut Theory,
        background: &Background,
        goal: &Goal,
        options: &Options,
        solver: SolverChoice,
        budget: &Budget,
    ) -> (Report, Option<String>) {
        certes_tactics::prove_by(theory, &background.knowledge, goal, options, solver, budget)
    }
}
