//! A goal from its statement to its verdict.

use super::{Announced, Context, Entry, Phrase, Reader};
use crate::acceptance::function_count;
use crate::cache::Keys;
use crate::pool::Ticket;
use crate::search::{Attempt, Evidence, Scrutiny};
use crate::sharing::{Duty, Outcome};
use crate::{Answer, Language, Verdict, keys, notes};
use certes_base::{Budget, Counterexample, Goal, GoalKind};
use certes_certs::{Finding, Hash};
use certes_frontend::iml::{Origin, Report};
use certes_kernel::{Assumption, Function, Op, Theorem, Theory};
use certes_printer::answer_value;
use std::sync::Arc;
use std::time::Duration;

/// The most work that goes into looking for a goal's loops.
const LOOK_WORK: u64 = 100_000;

pub(super) struct Pending {
    pub phrase: Phrase,
    pub goal: Arc<Goal>,
    announced: Announced,
    claim_key: Hash,
    timeout: Duration,
    /// Of the phrases before it.
    pub context: Context,
    /// What later searches use in place of a theorem or an axiom.
    stand_in: Option<Theorem>,
    progress: Progress,
    /// How many functions the theory had, and how many names had been replaced, when it was stated.
    functions: usize,
    pub moment: usize,
    /// That a hint narrowed its type.
    pub narrowing: Option<String>,
    /// The steps of the loops that it is about.
    steps: Vec<Function>,
}

enum Progress {
    /// An axiom stays so, and so does a theorem that is not to be searched for.
    Stated,
    Recalled(Arc<Attempt>),
    Searching(Search),
    /// By another file of the run.
    Awaited(Outcome),
}

struct Search {
    ticket: Ticket<Arc<Attempt>>,
    _duty: Option<Duty>,
}

impl Pending {
    pub fn is_searching(&self) -> bool {
        matches!(self.progress, Progress::Searching(_) | Progress::Awaited(_))
    }

    /// Whether later proofs may cite it for that claim.
    pub fn states(&self, claim_key: Hash) -> bool {
        self.stand_in.is_some() && self.claim_key == claim_key
    }

    /// Takes from a report what bears on the goal.
    pub fn hear(&mut self, report: &Report) {
        self.narrowing = notes::narrowing(report, &self.phrase.place).or(self.narrowing.take());
    }

    fn keys(&self) -> Keys {
        let proof = keys::goal(self.claim_key, self.goal.kind);
        self.context.keys(proof, &self.phrase.place, &self.goal.hints)
    }

    fn answer(&self, verdict: Verdict) -> Answer {
        let place = self.announced.obligation.as_ref().map_or(&self.phrase.place, |it| &it.place);
        Answer::new(place.clone(), self.phrase.origin, self.goal.name.clone(), verdict)
    }
}

pub(crate) fn counterexample(finding: &Finding) -> Option<Counterexample> {
    let has_values = matches!(finding.verdict.into(), Verdict::Refuted | Verdict::Found);
    has_values.then(|| Counterexample { values: finding.values.clone(), theorem: finding.theorem })
}

impl Reader<'_> {
    pub(super) fn enqueue(&mut self, goal: Goal) {
        let goal = certes_refute::restricted(&mut self.state.ledger.theory, goal);
        let steps = self.await_invariants(&goal);
        let mut timeout = self.timeout(&goal.hints);
        if self.language == Language::SmtLib && goal.kind != GoalKind::Axiom {
            timeout = timeout.saturating_sub(std::mem::take(&mut self.termination_time));
        }
        let claim_key = self.state.ledger.claim_key(goal.claim);
        let is_citable = matches!(goal.kind, GoalKind::Theorem | GoalKind::Axiom);
        let announced = std::mem::take(&mut self.announced);
        if !is_citable && (self.state.skips_queries || self.is_assumed(&self.phrase)) {
            return;
        }
        let stand_in = match is_citable.then(|| self.state.ledger.stand_in(&goal, claim_key)) {
            Some(Err(error)) => {
                let refusal = self.phrase.refusal(&goal.name, format!("this is refused: {error}"));
                return self.queue.push_back(Entry::Event(refusal));
            }
            stand_in => stand_in.and_then(Result::ok),
        };
        if self.phrase.origin != Origin::Prelude {
            self.control.count(|totals| totals.stated += 1);
        }
        let pending = Pending {
            phrase: self.phrase.clone(),
            goal: goal.into(),
            announced,
            claim_key,
            timeout,
            context: Context::default(),
            stand_in,
            progress: Progress::Stated,
            functions: function_count(&self.state.ledger.theory),
            moment: self.state.replacements.moment(),
            narrowing: None,
            steps,
        };
        for warning in self.start(Box::new(pending)) {
            self.warn(&self.phrase.clone(), warning);
        }
    }

    /// Waits for the theorems about the same loop as this goal, whose invariants come into the theory
    /// with their proofs. Gives the steps of the goal's loops.
    fn await_invariants(&mut self, goal: &Goal) -> Vec<Function> {
        if goal.kind != GoalKind::Theorem || self.phrase.origin == Origin::Prelude {
            return Vec::new();
        }
        let (mut fork, budget) = (self.state.ledger.theory.fork(), Budget::unlimited());
        let steps =
            budget.limited(LOOK_WORK, || certes_invariant::steps(&mut fork, goal.claim, &budget));
        let shares_one = |entry: &Entry| matches!(entry, Entry::Goal(earlier) if earlier.steps.iter().any(|it| steps.contains(it)));
        if self.queue.iter().any(shares_one) {
            self.settle_all();
        }
        steps
    }

    /// Lets later phrases use a theorem or an axiom whose verdict is known from elsewhere.
    pub(crate) fn grant(&mut self, goal: &Goal, is_unproved: bool) -> Option<Assumption> {
        let claim_key = self.state.ledger.claim_key(goal.claim);
        let stand_in = self.state.ledger.stand_in(goal, claim_key).ok()?;
        let (theory, text) = (&mut self.state.ledger.theory, self.phrase.place.text());
        self.state.context.install(theory, goal, stand_in, claim_key, text);
        let assumption = self.state.ledger.assume(goal, claim_key, stand_in)?;
        if is_unproved {
            self.state.consistency.add(assumption, &self.phrase.place);
        }
        Some(assumption)
    }

    /// Queues a goal in the present context and adds it to that. Gives warnings about its rules.
    fn start(&mut self, mut pending: Box<Pending>) -> Vec<String> {
        pending.context = self.state.context.clone();
        if pending.goal.kind != GoalKind::Axiom {
            pending.progress = match self.recall(&pending.phrase, pending.keys()) {
                Some(attempt) => Progress::Recalled(attempt),
                None if self.is_assumed(&pending.phrase) => Progress::Stated,
                None => {
                    match self.engine.searches.as_ref().map(|it| it.join(pending.keys().in_place)) {
                        Some(Ok(outcome)) => Progress::Awaited(outcome),
                        duty => {
                            Progress::Searching(self.search(&pending, duty.and_then(Result::err)))
                        }
                    }
                }
            };
        }
        let warnings = pending.stand_in.map(|theorem| {
            // A theorem that is taken on trust rules counterexamples out, as an axiom does.
            let mut goal = Goal::clone(&pending.goal);
            goal.hints.assume_on_failure |= matches!(pending.progress, Progress::Stated);
            let (theory, text) = (&mut self.state.ledger.theory, pending.phrase.place.text());
            self.state.context.install(theory, &goal, theorem, pending.claim_key, text)
        });
        self.ahead += 1;
        self.queue.push_back(Entry::Goal(pending));
        warnings.unwrap_or_default()
    }

    fn is_assumed(&self, phrase: &Phrase) -> bool {
        self.engine.settings.assume_imports && phrase.origin == Origin::Imported
    }

    fn search(&mut self, pending: &Pending, duty: Option<Duty>) -> Search {
        let fork = self.state.ledger.fork(&pending.context.background);
        let (prover, goal) = (self.engine.prover.clone(), pending.goal.clone());
        let manner = (self.engine.settings.trace, self.engine.solver);
        let scrutiny = (pending.phrase.origin != Origin::Prelude).then(|| Scrutiny {
            phrase: pending.phrase.place.clone(),
            is_foreign: self.engine.is_foreign,
        });
        let advice = pending.announced.advice(&fork, &goal, pending.timeout);
        let outcome = duty.as_ref().map(|duty| duty.0.clone());
        let ticket = self.engine.workers.submit(self.control, pending.timeout, move |allowance| {
            let duty = outcome.map(Duty);
            let attempt = Arc::new(advice.after(allowance, |allowance| {
                fork.prove(&*prover, &goal, manner, scrutiny, allowance)
            }));
            duty.inspect(|duty| duty.0.set(Some(attempt.clone())));
            attempt
        });
        Search { ticket, _duty: duty }
    }

    /// Waits for the goal's search, records what it came to, and reports that.
    pub(super) fn settle(&mut self, pending: Pending) {
        if !matches!(pending.progress, Progress::Stated) {
            self.seek_contradictions();
        }
        let (mut answer, finding) = self.decide(&pending);
        let Pending { goal, claim_key, stand_in, .. } = &pending;
        answer.notes.extend(pending.announced.caveats.iter().cloned());
        if let Some(finding) = &finding {
            let ledger = &self.state.ledger;
            answer
                .notes
                .extend(self.notes_on_assumptions(ledger.theory.assumptions(finding.theorem)));
            answer.assumes = ledger.assumes(finding.theorem);
            answer.values = values(&ledger.theory, goal, finding);
            if let Some(Counterexample { values, .. }) = counterexample(finding) {
                let theory = &mut self.state.ledger.theory;
                answer.notes.extend(certes_traces::tables(theory, goal.claim, &values));
            }
        } else if matches!(pending.progress, Progress::Stated)
            || (stand_in.is_some() && goal.hints.assume_on_failure)
        {
            (answer.verdict, answer.assumes) = (Verdict::Assumed, vec![goal.name.clone()]);
        }
        answer.as_asked = is_as_asked(goal, answer.verdict);
        pending.announced.explain(&mut answer);
        pending.announced.judge(&mut answer);
        if let (Some(depth), Verdict::Proved | Verdict::None) =
            (goal.hints.upto_bound, answer.verdict)
        {
            answer.message = Some(notes::depth_bound(depth));
        }
        match (*stand_in, &finding) {
            (None, _) => {}
            (Some(_), _) if answer.verdict == Verdict::Refuted => self.retract(&pending),
            (Some(_), Some(finding)) => {
                self.state.ledger.establish(goal, *claim_key, finding.theorem)
            }
            (Some(stand_in), None) => {
                if let Some(assumption) = self.state.ledger.assume(goal, *claim_key, stand_in)
                    && answer.verdict == Verdict::Assumed
                {
                    self.state.consistency.add(assumption, &pending.phrase.place);
                }
            }
        }
        if pending.phrase.origin == Origin::Prelude {
            if answer.verdict != Verdict::Proved && !self.control.is_interrupted() {
                (self.report)(answer.into());
            }
            return;
        }
        let never_ran =
            matches!(&pending.progress, Progress::Searching(it) if it.ticket.age().is_none());
        if finding.is_none() && never_ran && self.control.is_interrupted() {
            return;
        }
        let statement = certes_certs::statement(&self.state.ledger.theory, goal.claim);
        answer.statement = Some(statement.hash);
        if let Some(finding) = finding {
            self.record(&pending, &answer, finding, &statement);
        }
        self.control.count(|totals| totals.answered += 1);
        self.remember(&pending.announced, &pending.context, &answer);
        (self.report)(answer.into());
    }

    fn decide(&mut self, pending: &Pending) -> (Answer, Option<Finding>) {
        let known = match &pending.progress {
            Progress::Stated => return (pending.answer(Verdict::Assumed), None),
            Progress::Searching(_) => None,
            Progress::Recalled(attempt) => Some(attempt.clone()),
            Progress::Awaited(outcome) => outcome.wait(self.control),
        };
        if let Some(attempt) = &known {
            let (mut answer, finding) = self.judge(pending, attempt);
            let stands =
                finding.as_ref().is_some_and(|it| self.review(pending, attempt, it, &mut answer));
            if stands || attempt.fragment().is_none() {
                self.control.count(|totals| totals.recalled += 1);
                self.note_route(&answer, finding.as_ref().map(|_| "recalled"));
                let time = answer.time - attempt.time;
                return (Answer { recalled: true, time, ..answer }, finding);
            }
        }
        let attempt = match &pending.progress {
            Progress::Searching(search) => self.wait(&search.ticket),
            // A theorem that the kept proof cites has been refuted, or the entry is forged; or an
            // axiom may now rule out what a counterexample picked.
            _ => {
                let search = self.search(pending, None);
                self.wait(&search.ticket)
            }
        };
        let (mut answer, finding) = self.judge(pending, &attempt);
        if finding.is_some() || attempt.fragment().is_none() {
            self.keep(&pending.phrase, pending.keys(), &attempt);
        }
        let route = attempt.route.as_deref().unwrap_or("another prover");
        self.note_route(&answer, finding.as_ref().map(|_| route));
        if finding.is_none() && self.control.is_interrupted() {
            (answer.verdict, answer.message) = (Verdict::Unknown, Some("interrupted".into()));
        }
        (answer, finding)
    }

    fn note_route(&self, answer: &Answer, route: Option<&str>) {
        if let Some(route) = route.filter(|_| answer.origin == Origin::Main) {
            self.control.note_route(&answer.place, &answer.name, route);
        }
    }

    fn judge(&mut self, pending: &Pending, attempt: &Attempt) -> (Answer, Option<Finding>) {
        let mut time = attempt.time;
        let (verdict, message, finding) = match &attempt.evidence {
            Evidence::Bounded(bound) => (Verdict::Bounded, Some(bound.clone()), None),
            Evidence::Unknown(reason) => (Verdict::Unknown, Some(reason.clone()), None),
            Evidence::Proof(fragment) => {
                let key = keys::goal(pending.claim_key, pending.goal.kind);
                let (result, checking) = self.check(key, fragment, |ledger| {
                    ledger.accept(&pending.goal, pending.functions, fragment)
                });
                time += checking;
                match result {
                    Ok(finding) => (finding.verdict.into(), None, Some(finding)),
                    Err(refusal) => {
                        let message = format!("the search ended, but {refusal}");
                        (Verdict::Unknown, Some(message), None)
                    }
                }
            }
        };
        let (notes, lemmas) = (attempt.notes.clone(), attempt.lemmas.clone());
        let trace = attempt.trace.clone();
        (Answer { time, message, notes, lemmas, trace, ..pending.answer(verdict) }, finding)
    }

    /// Starts every later goal again, without a theorem that has turned out false.
    fn retract(&mut self, refuted: &Pending) {
        self.retractions += 1;
        self.state.context = refuted.context.clone();
        for entry in std::mem::take(&mut self.queue) {
            match entry {
                Entry::Goal(pending) => {
                    self.ahead -= 1;
                    self.start(pending);
                }
                Entry::Directive(directive) => {
                    self.state.context.direct(&self.state.ledger.theory, directive);
                    self.queue.push_back(entry);
                }
                Entry::Event(_) | Entry::Evaluation { .. } => self.queue.push_back(entry),
            }
        }
    }
}

fn is_as_asked(goal: &Goal, verdict: Verdict) -> bool {
    let has_bound = goal.hints.upto.is_some() || goal.hints.upto_bound.is_some();
    match verdict {
        Verdict::Proved | Verdict::Found | Verdict::Assumed => true,
        Verdict::Bounded => {
            goal.kind == GoalKind::Test || goal.kind == GoalKind::Verify && has_bound
        }
        Verdict::Refuted | Verdict::None | Verdict::Unknown | Verdict::Error => false,
    }
}

fn values(theory: &Theory, goal: &Goal, finding: &Finding) -> Vec<(String, String)> {
    let named = |variable| {
        let Op::Variable(name) = theory.op(variable) else { return None };
        Some((
            theory.name(name).into(),
            answer_value(theory, *finding.values.terms.get(&variable)?),
        ))
    };
    goal.variables.iter().copied().filter_map(named).collect()
}
