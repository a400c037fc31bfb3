//! The scheduler: runs the methods of a plan on a problem, and decides whose answer counts.
//!
//! A method is plain code that spends a budget. It is paused and resumed inside
//! [`Budget::spend`], so it keeps its state on its own stack and never starts again.

mod accept;
mod forms;

pub(crate) use accept::objection;
pub(crate) use forms::Form;

use crate::failure::Impasse;
use crate::feedback::TraceLine;
use crate::knowledge::{Axiom, Knowledge};
use crate::opening::Opened;
use crate::prove::SolverChoice;
use crate::prover::Prover;
use certes_base::{Budget, Counterexample, Goal, GoalKind, Inspect, Model};
use certes_kernel::{Term, Theorem, Theory};
use certes_race::{Answer, Ending, Entrant, race};

pub(crate) use certes_race::Seeks;

/// What every method is told. None can change it.
pub(crate) struct Problem<'a> {
    pub goal: &'a Goal,
    /// What is to be proved or refuted: for an `instance`, the negation of the goal's claim.
    pub claim: Term,
    /// The same with variables for its outer quantifiers, if it has any.
    pub opened: Option<&'a Opened>,
    pub knowledge: &'a Knowledge,
    pub is_recursive: bool,
    /// Whether axioms may speak of opaque functions in the claim. Tests know nothing of those.
    pub is_constrained: bool,
    /// The axioms that a counterexample must allow.
    pub axioms: Vec<&'a Axiom>,
    /// Those that a proof may use unasked. In IML they must have to do with the claim.
    pub usable: Vec<&'a Axiom>,
    /// Whether there is such an axiom or a quantifier to instantiate.
    pub is_quantified: bool,
    /// Whether the claim is about defined functions that recur, and has no quantifier.
    pub has_only_lemmas: bool,
    /// Whether to tell the story of a proof.
    pub trace: bool,
    pub solver: SolverChoice,
    /// Whether a method may start a second thread. Its result must not depend on that.
    pub has_free_core: bool,
}

impl<'a> Problem<'a> {
    pub fn new(theory: &Theory, knowledge: &'a Knowledge, goal: &'a Goal, claim: Term) -> Self {
        let functions = theory.reachable_functions(&[claim]);
        let is_recursive = functions.iter().any(|&function| theory.is_recursive(function));
        let is_opaque = functions.iter().any(|&function| theory.definition(function).is_none());
        // A `pop` takes an assertion away by disabling it. In IML that only keeps it out of proofs.
        let is_popped = |axiom: &Axiom| {
            goal.kind == GoalKind::Problem
                && axiom.lemma.predicate.is_some_and(|it| knowledge.disabled.contains(&it))
        };
        let axioms: Vec<_> = knowledge.axioms.iter().filter(|axiom| !is_popped(axiom)).collect();
        let is_constrained = goal.hints.proof_only || (is_opaque && !axioms.is_empty());
        let mut usable = axioms.clone();
        if goal.kind != GoalKind::Problem {
            crate::axioms::keep_related(theory, claim, &mut usable);
        }
        let has_quantifier = certes_quantifiers::is_quantified(theory, &[claim]);
        let is_quantified = has_quantifier || !usable.is_empty();
        let (opened, trace, solver, has_free_core) = Default::default();
        Self {
            goal,
            claim,
            opened,
            knowledge,
            is_recursive,
            is_constrained,
            trace,
            solver,
            has_free_core,
            axioms,
            usable,
            is_quantified,
            has_only_lemmas: is_recursive && !is_opaque && !has_quantifier,
        }
    }

    /// Whether it comes from SMT-LIB, where nobody has said that the claim is true.
    pub fn is_open_question(&self) -> bool {
        self.goal.kind == GoalKind::Problem
    }

    /// A `check-sat` asks for a model of everything, recursive equations included. Any other goal is
    /// about a program, and a run that ends refutes it even if other runs do not end.
    pub fn asserts_definitions(&self) -> bool {
        self.is_open_question() && self.goal.name != "prove"
    }

    pub fn axiom_claims(&self) -> Vec<Term> {
        self.axioms.iter().map(|axiom| axiom.claim).collect()
    }

    pub fn prover<'t>(&self, theory: &'t mut Theory, budget: &'t Budget) -> Prover<'t> {
        let mut prover = Prover::new(theory, self.knowledge, &self.goal.hints, budget);
        let context = std::rc::Rc::make_mut(&mut prover.context);
        context.axioms = self.usable.iter().copied().cloned().collect();
        context.is_quantified = self.is_quantified;
        prover
    }
}

pub(crate) trait Method: Sync {
    /// What users call it.
    fn name(&self) -> &'static str;

    fn seeks(&self) -> Seeks;

    /// How it is given a claim that has outer quantifiers.
    fn form(&self) -> Form {
        if matches!(self.seeks(), Seeks::Counterexamples) { Form::Opened } else { Form::Stated }
    }

    /// A quick look, before the method is given a thread.
    fn applies(&self, _theory: &Theory, _problem: &Problem) -> bool {
        true
    }

    /// Searches until it has an answer, runs out of ideas, or the prover's budget is exhausted.
    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt;
}

#[derive(Default)]
pub(crate) enum Finding {
    Proved(Theorem),
    /// Values that should falsify the claim. The scheduler has the kernel confirm them.
    Model(Model),
    /// The same, to be shrunk first.
    RoughModel(Model),
    /// What the scheduler makes of a model that it accepts.
    Refuted(Counterexample),
    /// No counterexample within this bound. It is the verdict if no method does better.
    Bounded(String),
    #[default]
    Open,
}

/// What a method came to. The default says that it does not apply.
#[derive(Default)]
pub(crate) struct Attempt {
    pub finding: Finding,
    /// How far it came, in a clause: `no counterexample in 100 tests`.
    pub progress: String,
    /// Lines for the failure message.
    pub advice: Vec<String>,
    /// Where it got stuck. That is put into words only if no method wins.
    pub impasse: Option<Box<Impasse>>,
    /// Remarks that are reported if it wins, or if no method does.
    pub notes: Vec<String>,
    /// The lemmas that its proof discovered, or with no proof those that it lacked, as IML.
    pub lemmas: Vec<String>,
    pub trace: Vec<TraceLine>,
    /// How it came to its finding. The scheduler puts the method's name first.
    pub route: Vec<&'static str>,
}

impl From<Finding> for Attempt {
    fn from(finding: Finding) -> Self {
        Self { finding, ..Self::default() }
    }
}

impl Attempt {
    pub fn gave_up(progress: impl Into<String>) -> Self {
        Self { progress: progress.into(), ..Self::default() }
    }

    fn answer(&self) -> Option<Answer> {
        match self.finding {
            Finding::Proved(_) => Some(Answer::Proof),
            Finding::Refuted(_) => Some(Answer::Counterexample),
            _ => None,
        }
    }
}

/// A method with its terms. Work is in the units of [`crate::limits`].
#[derive(Clone, Copy)]
pub(crate) struct Row {
    method: &'static dyn Method,
    start: u64,
    share: u64,
    limit: u64,
    /// Whether it is the second run of a method that takes [both forms](Form::Both).
    is_twin: bool,
}

/// A method that starts at once, runs at full speed, and has only the timeout to stop it.
pub(crate) const fn row(method: &'static dyn Method) -> Row {
    Row { method, start: 0, share: 8, limit: u64::MAX, is_twin: false }
}

impl Row {
    /// It starts once a method at full speed has done this much, or those before it have given up.
    pub const fn after(self, start: u64) -> Self {
        Self { start, ..self }
    }

    /// It gets so many units of work for every eight that a method at full speed gets.
    pub const fn share(self, share: u64) -> Self {
        Self { share, ..self }
    }

    pub const fn limit(self, limit: u64) -> Self {
        Self { limit, ..self }
    }

    /// Runs the method, and judges its model if it has one.
    pub fn attempt(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        forms::attempt(self, prover, problem, |prover, problem| {
            let attempt = prover.within(self.limit, |prover| self.method.run(prover, problem));
            let route = [&[self.method.name()], &attempt.route[..]].concat();
            Attempt { route, ..accept::judged(prover.theory, problem, attempt, prover.budget) }
        })
    }

    pub fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        self.method.applies(theory, problem)
    }
}

pub(crate) struct Plan {
    /// One after another on the caller's thread, so that an easy goal starts no other.
    pub first: &'static [Row],
    /// Side by side, each on a thread and a theory of its own.
    pub together: &'static [Row],
}

impl Plan {
    /// The winning attempt, whose theory is left in `theory`, or else each attempt under its name.
    /// The rows of `added` run with the plan's own.
    pub fn run(
        &self,
        added: &Plan,
        theory: &mut Theory,
        problem: &Problem,
        cores: usize,
        budget: &Budget,
    ) -> Result<Attempt, Vec<(&'static str, Attempt)>> {
        let mut attempts = Vec::new();
        for row in added.first.iter().chain(self.first) {
            if row.applies(theory, problem) {
                let attempt = row.attempt(&mut problem.prover(theory, budget), problem);
                if attempt.answer().is_some() {
                    return Ok(attempt);
                }
                attempts.push((row.method.name(), attempt));
            }
        }
        let mut rows = forms::with_twins(&[self.together, added.together].concat(), problem);
        rows.retain(|row| row.applies(theory, problem));
        let entrant =
            |row: &Row| Entrant::new(row.method.seeks()).after(row.start).share(row.share);
        let entrants: Vec<_> = rows.iter().map(entrant).collect();
        // From an assumption that is false, a refuted claim may be proved as well.
        let (start, is_exclusive) = (theory.fork(), problem.knowledge.assumes_nothing(theory));
        let ending = race(&entrants, cores, is_exclusive, budget, |position, budget| {
            let mut theory = start.clone();
            let attempt = rows[position].attempt(&mut problem.prover(&mut theory, budget), problem);
            (attempt.answer(), (attempt.answer().map(|_| theory), attempt))
        });
        match ending {
            Ending::Won((own, attempt)) => {
                *theory = own.expect("a method that answers keeps its theory");
                Ok(attempt)
            }
            Ending::Open(results) => {
                let results = results.into_iter().map(|(at, (_, it))| (rows[at], it));
                Err(attempts.into_iter().chain(forms::without_twins(results)).collect())
            }
        }
    }
}
