//! Which engines a goal gets, and in what order.

use crate::proof::Proof;
use crate::prover::Prover;
use crate::refutation::{Refutation, confirmed, confirmed_small, searched};
use crate::sequent::{Sequent, disjuncts};
use crate::waterfall::Effort;
use crate::{Knowledge, TraceLine};
use certes_base::{Budget, Build, Goal, GoalKind, Inspect, Outcome, STACK_BYTES, Strategy};
use certes_kernel::{Op, Term, Theory};
use certes_unroll::{Unrolled, unroll};
use std::rc::Rc;
use std::sync::Mutex;

/// The tests that every goal gets first, and those of a `test` phrase.
const QUICK_TESTS: u32 = 100;
const THOROUGH_TESTS: u32 = 10_000;
const QUICK_WORK: u64 = 50_000;
/// The bound on unrolling where the user gives none, and ahead of induction.
const DEFAULT_STEPS: u32 = 100;
const PRELIMINARY_STEPS: u32 = 12;
const PRELIMINARY_WORK: u64 = 60_000;
/// What unrolling gets before the other searches have a turn, and what that turn is.
const UNDISTURBED_WORK: u64 = 6_000_000;
const INTERLUDE_WORK: u64 = 12_000_000;
/// What narrowing gets when a bounded search has come up empty, or a proof attempt has.
const AFTERTHOUGHT_WORK: u64 = 5_000_000;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How many threads one goal may use.
    pub threads: usize,
    /// Whether to tell the story of the proof.
    pub trace: bool,
}

#[derive(Clone, Debug)]
pub struct Report {
    pub outcome: Outcome,
    pub notes: Vec<String>,
    /// The lemmas that the proof discovered and needs, as IML.
    pub lemmas: Vec<String>,
    pub trace: Vec<TraceLine>,
}

impl From<Outcome> for Report {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, notes: Vec::new(), lemmas: Vec::new(), trace: Vec::new() }
    }
}

/// Proves or refutes a goal. For an `instance` the outcome is about the negated claim. It needs a
/// stack of [`STACK_BYTES`], and may leave a clone of the theory in its place.
pub fn prove(
    theory: &mut Theory,
    knowledge: &Knowledge,
    goal: &Goal,
    options: &Options,
    budget: &Budget,
) -> Report {
    let claim = if goal.kind == GoalKind::Instance { theory.not(goal.claim) } else { goal.claim };
    let functions = theory.reachable_functions(&[claim]);
    let recursive = functions.iter().any(|&function| theory.is_recursive(function));
    let opaque = functions.iter().any(|&function| theory.definition(function).is_none());
    let constrained = opaque && !knowledge.lemmas.is_empty();
    let job = Job { knowledge, goal, options, budget, claim, recursive, constrained };
    let mut report = job.run(theory);
    if goal.hints.proof_only && matches!(report.outcome, Outcome::Refuted(_)) {
        let cause = "there are values that falsify the goal, but the quantified assertions may rule them out";
        report.outcome = Outcome::Unknown(cause.into());
    }
    if matches!(report.outcome, Outcome::Proved(_))
        && matches!(goal.kind, GoalKind::Theorem | GoalKind::Verify)
    {
        report.notes.extend(job.vacuity(theory));
    }
    report
}

struct Job<'a> {
    knowledge: &'a Knowledge,
    goal: &'a Goal,
    options: &'a Options,
    budget: &'a Budget,
    claim: Term,
    recursive: bool,
    /// Whether axioms may speak of opaque functions in the claim. Tests know nothing of those.
    constrained: bool,
}

impl Job<'_> {
    fn run(&self, theory: &mut Theory) -> Report {
        let Goal { kind, hints, .. } = self.goal;
        if *kind == GoalKind::Test {
            let passed =
                || Outcome::Bounded(format!("no counterexample in {THOROUGH_TESTS} random tests"));
            return self.test(theory, THOROUGH_TESTS).unwrap_or_else(passed).into();
        }
        // A solver workload is too large to test, and its models are not for reading.
        let testable = !self.constrained
            && !hints.proof_only
            && (self.recursive || *kind != GoalKind::Problem);
        if let Some(outcome) = testable
            .then(|| self.budget.limited(QUICK_WORK, || self.test(theory, QUICK_TESTS)))
            .flatten()
        {
            return outcome.into();
        }
        match (&hints.strategy, kind) {
            (Strategy::Blast, _) => self.blast(theory),
            (Strategy::Simplify, _)
            | (Strategy::Default, GoalKind::Verify | GoalKind::Instance) => self.bounded(theory),
            (Strategy::Default | Strategy::Auto, _) => self.unroll_then_induct(theory),
            (Strategy::Induct(_) | Strategy::Script(_), _) => self.race(theory),
        }
    }

    fn test(&self, theory: &mut Theory, tests: u32) -> Option<Outcome> {
        let mut tester = certes_refute::Tester::new();
        let witness = tester.falsify(theory, self.claim, tests, self.budget)?;
        let model = tester.model(theory, self.claim, &witness, &self.budget.fork_unmetered())?;
        confirmed_small(theory, self.claim, model, self.budget).map(Outcome::Refuted)
    }

    fn prover<'t>(&'t self, theory: &'t mut Theory, budget: &'t Budget) -> Prover<'t> {
        Prover::new(theory, self.knowledge, &self.goal.hints, budget)
    }

    fn unrolling_options(&self, theory: &mut Theory, steps: u32) -> certes_unroll::Options {
        let options = self.prover(theory, self.budget).unrolling_options(
            self.claim,
            &self.goal.hints.apply,
            steps,
        );
        certes_unroll::Options { finite_sorts: self.goal.kind == GoalKind::Problem, ..options }
    }

    fn unroll(&self, theory: &mut Theory, steps: u32) -> Outcome {
        let options = self.unrolling_options(theory, steps);
        let model = match unroll(theory, self.claim, &options, self.budget) {
            Unrolled::Proved(theorem) => return Outcome::Proved(theorem),
            Unrolled::Bounded(steps) => {
                return Outcome::Bounded(format!(
                    "no counterexample within {steps} steps of unrolling"
                ));
            }
            Unrolled::Unknown(cause) => return Outcome::Unknown(cause),
            Unrolled::Model(model) => model,
        };
        let counterexample = match self.goal.kind {
            GoalKind::Problem if !self.recursive => {
                confirmed(theory, self.claim, &model, self.budget)
            }
            _ if self.constrained => confirmed(theory, self.claim, &model, self.budget),
            _ => confirmed_small(theory, self.claim, model, self.budget),
        };
        counterexample.map_or_else(
            || Outcome::Unknown("the solver has a model that the kernel does not confirm".into()),
            Outcome::Refuted,
        )
    }

    fn blast(&self, theory: &mut Theory) -> Report {
        let narrowing = self.budget.shortened(self.budget.time_left() / 4 * 3);
        let model = certes_refute::narrow(theory, self.claim, &narrowing);
        let counterexample =
            model.and_then(|model| confirmed(theory, self.claim, &model, self.budget));
        counterexample.map_or_else(|| self.bounded(theory), |found| Outcome::Refuted(found).into())
    }

    /// Simplification and unrolling, and never induction.
    fn bounded(&self, theory: &mut Theory) -> Report {
        let hints = &self.goal.hints;
        let simplified = |theory: &mut Theory| {
            let mut prover = self.prover(theory, self.budget);
            let goal = Sequent::new(disjuncts(prover.theory, self.claim));
            let proof = prover.within(AFTERTHOUGHT_WORK, |prover| {
                prover
                    .with_instances(&goal, &hints.apply)
                    .complete(&goal, |goal| prover.solve(&goal, Effort::new(0, false)))
            });
            self.certified(&mut prover, proof).ok()
        };
        let first = matches!(hints.strategy, Strategy::Simplify) || self.constrained;
        if let Some(report) = first.then(|| simplified(theory)).flatten() {
            return report;
        }
        let steps =
            hints.upto.unwrap_or(if hints.upto_bound.is_some() { u32::MAX } else { DEFAULT_STEPS });
        let unrolled = match hints.upto {
            None if self.recursive && !self.constrained => self.unroll_or_search(theory, steps),
            _ => self.unroll(theory, steps),
        };
        match unrolled {
            open @ (Outcome::Bounded(_) | Outcome::Unknown(_)) if hints.upto.is_none() => {
                let refuted = |theory: &mut Theory| {
                    searched(theory, self.claim, AFTERTHOUGHT_WORK, self.budget)
                        .map(|found| Outcome::Refuted(found).into())
                };
                let settled = (!first).then(|| simplified(theory)).flatten();
                settled
                    .or_else(|| (!self.constrained).then(|| refuted(theory))?)
                    .unwrap_or(open.into())
            }
            outcome => outcome.into(),
        }
    }

    /// Unrolling, which gives way to the other searches once, in case it would take all the time.
    fn unroll_or_search(&self, theory: &mut Theory, steps: u32) -> Outcome {
        let (outcome, is_cut_short) = self.budget.limited(UNDISTURBED_WORK, || {
            (self.unroll(theory, steps), self.budget.work_left() == 0)
        });
        if !is_cut_short || !matches!(outcome, Outcome::Unknown(_)) {
            return outcome;
        }
        let turn = self.budget.shortened(self.budget.time_left() / 2);
        searched(theory, self.claim, INTERLUDE_WORK, &turn)
            .map_or_else(|| self.unroll(theory, steps), Outcome::Refuted)
    }

    fn unroll_then_induct(&self, theory: &mut Theory) -> Report {
        let unrolled = match (self.recursive, self.goal.kind) {
            (true, _) => {
                self.budget.limited(PRELIMINARY_WORK, || self.unroll(theory, PRELIMINARY_STEPS))
            }
            (false, GoalKind::Problem) => self.unroll(theory, u32::MAX),
            // Rules and case splits may yet do what the solver alone does not.
            (false, _) => {
                Job { budget: &self.budget.shortened(self.budget.time_left() / 2), ..*self }
                    .unroll(theory, DEFAULT_STEPS)
            }
        };
        match unrolled {
            Outcome::Proved(_) => unrolled.into(),
            Outcome::Refuted(_) if !self.constrained => unrolled.into(),
            _ => {
                let mut report = self.race(theory);
                match (&mut report.outcome, unrolled) {
                    (Outcome::Unknown(_), refuted @ Outcome::Refuted(_)) => {
                        report.outcome = refuted
                    }
                    (Outcome::Unknown(text), Outcome::Unknown(cause)) if !self.recursive => {
                        *text = format!("{cause}; {text}")
                    }
                    _ => {}
                }
                report
            }
        }
    }

    /// The waterfall, with a search for a counterexample beside it or between its rounds.
    fn race(&self, theory: &mut Theory) -> Report {
        let options = self.unrolling_options(theory, DEFAULT_STEPS);
        let refutation = Mutex::new(Refutation::new(theory.fork(), self.claim, options));
        let (proving, refuting) = (self.budget.fork(), self.budget.fork());
        let refutable = !self.constrained && !self.goal.hints.proof_only;
        let last_work =
            if self.goal.kind == GoalKind::Problem { u64::MAX } else { AFTERTHOUGHT_WORK };
        let attempt = std::thread::scope(|scope| {
            let (refutation, proving, refuting) = (&refutation, &proving, &refuting);
            let stage =
                move |budget: &Budget, stop: &Budget, job: &dyn Fn(&mut Refutation, &Budget)| {
                    if let Ok(mut refutation) = refutation.lock() {
                        job(&mut refutation, budget);
                        refutation.is_refuted().then(|| stop.cancel());
                    }
                };
            let mut started = false;
            // An author who has written a proof is seldom wrong about the claim.
            let is_scripted = matches!(self.goal.hints.strategy, Strategy::Script(_));
            let first_doubt = if is_scripted { 2 } else { 1 };
            let mut prover = self.prover(theory, proving);
            prover.between_rounds = Box::new(move |round, work| {
                if refutable && round > 0 && self.options.threads > 1 && !started {
                    let (budget, stop) = (refuting.clone(), proving.clone());
                    let beside = move || {
                        stage(&budget, &stop, &|refutation, budget| {
                            refutation.finish(last_work, budget)
                        })
                    };
                    started = std::thread::Builder::new()
                        .stack_size(STACK_BYTES)
                        .spawn_scoped(scope, beside)
                        .is_ok();
                } else if refutable && round > first_doubt && !started {
                    stage(refuting, proving, &|refutation, budget| {
                        refutation.advance((work / 6).min(last_work), budget)
                    });
                }
            });
            let proof = match self.goal.hints.strategy {
                Strategy::Default | Strategy::Auto if self.goal.kind != GoalKind::Problem => {
                    prover.prove_by_search(self.claim, &self.goal.hints.apply)
                }
                _ => prover.prove_with_hints(self.claim, &self.goal.hints),
            };
            let attempt = self.certified(&mut prover, proof);
            attempt.is_ok().then(|| refuting.cancel());
            attempt
        });
        attempt.unwrap_or_else(|failure| {
            let Ok(mut refutation) = refutation.into_inner() else { return *failure };
            if refutable {
                refutation.finish(last_work, &refuting);
            }
            let Some(outcome) = refutation.outcome else { return *failure };
            *theory = refutation.theory;
            outcome.into()
        })
    }

    /// The report of a proof, or else of why there is none.
    fn certified(
        &self,
        prover: &mut Prover,
        proof: Option<Rc<Proof>>,
    ) -> Result<Report, Box<Report>> {
        let certified =
            proof.and_then(|proof| Some((prover.certify_claim(self.claim, &proof)?, proof)));
        let notes = std::mem::take(&mut prover.feedback.notes);
        let Some((theorem, proof)) = certified else {
            return Err(Report { notes, ..Outcome::Unknown(prover.failure()).into() }.into());
        };
        let trace = if self.options.trace { prover.story(&proof) } else { Vec::new() };
        Ok(Report {
            outcome: Outcome::Proved(theorem),
            notes,
            lemmas: prover.discovered_lemmas(),
            trace,
        })
    }

    /// A warning if the hypotheses of an implication cannot all hold.
    fn vacuity(&self, theory: &mut Theory) -> Option<String> {
        let (Op::Or, &[denied, conclusion]) = (theory.op(self.claim), theory.args(self.claim))
        else {
            return None;
        };
        if theory.op(denied) != Op::Not || conclusion == Term::FALSE {
            return None;
        }
        let mut prover = self.prover(theory, self.budget);
        let goal = Sequent::new(disjuncts(prover.theory, denied));
        prover.within(QUICK_WORK, |prover| {
            prover.is_plausible(&goal.literals).then(|| prover.solve(&goal, Effort::SHALLOW))?
        })?;
        Some("the hypotheses contradict each other, so the goal holds whatever it concludes".into())
    }
}
