//! A goal from its statement to its verdict.

use super::{Announced, Context, Entry, Phrase, Reader};
use crate::cache::Keys;
use crate::pool::Ticket;
use crate::search::{Attempt, Evidence};
use crate::{Answer, Language, Verdict, keys};
use certes_base::{Counterexample, Goal, GoalKind};
use certes_certs::{Finding, Hash};
use certes_frontend::iml::Origin;
use certes_kernel::{Op, Theorem, Theory};
use certes_printer::show_value;
use std::sync::Arc;
use std::time::Duration;

pub(super) struct Pending {
    phrase: Phrase,
    goal: Arc<Goal>,
    announced: Announced,
    claim_key: Hash,
    timeout: Duration,
    /// Of the phrases before it.
    context: Context,
    /// What later searches use in place of a theorem or an axiom.
    stand_in: Option<Theorem>,
    progress: Progress,
}

enum Progress {
    /// An axiom stays so, and so does a theorem that is not to be searched for.
    Stated,
    Recalled(Arc<Attempt>),
    Searching(Ticket<Attempt>),
}

impl Pending {
    pub fn is_searching(&self) -> bool {
        matches!(self.progress, Progress::Searching(_))
    }

    /// Whether later proofs may cite it for that claim.
    pub fn states(&self, claim_key: Hash) -> bool {
        self.stand_in.is_some() && self.claim_key == claim_key
    }

    fn keys(&self) -> Keys {
        let proof = keys::goal(self.claim_key, self.goal.kind);
        self.context.keys(proof, &self.phrase.place, &self.goal.hints)
    }

    fn answer(&self, verdict: Verdict) -> Answer {
        Answer::new(self.phrase.place.clone(), self.phrase.origin, self.goal.name.clone(), verdict)
    }
}

pub(crate) fn counterexample(finding: &Finding) -> Option<Counterexample> {
    let has_values = matches!(finding.verdict.into(), Verdict::Refuted | Verdict::Found);
    has_values.then(|| Counterexample { values: finding.values.clone(), theorem: finding.theorem })
}

impl Reader<'_> {
    pub(super) fn enqueue(&mut self, goal: Goal) {
        let goal = certes_refute::restricted(&mut self.state.ledger.theory, goal);
        let mut timeout = self.timeout(&goal.hints);
        if self.language == Language::SmtLib && goal.kind != GoalKind::Axiom {
            timeout = timeout.saturating_sub(std::mem::take(&mut self.termination_time));
        }
        let claim_key = self.state.ledger.claim_key(goal.claim);
        let is_citable = matches!(goal.kind, GoalKind::Theorem | GoalKind::Axiom);
        if !is_citable && self.is_assumed(&self.phrase) {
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
        let (phrase, goal, context) = (self.phrase.clone(), goal.into(), Context::default());
        let progress = Progress::Stated;
        let pending = Pending {
            phrase,
            goal,
            announced: std::mem::take(&mut self.announced),
            claim_key,
            timeout,
            context,
            stand_in,
            progress,
        };
        for warning in self.start(Box::new(pending)) {
            self.warn(&self.phrase.clone(), warning);
        }
    }

    /// Queues a goal in the present context and adds it to that. Gives warnings about its rules.
    fn start(&mut self, mut pending: Box<Pending>) -> Vec<String> {
        pending.context = self.state.context.clone();
        if pending.goal.kind != GoalKind::Axiom {
            pending.progress = match self.recall(&pending.phrase, pending.keys()) {
                Some(attempt) => Progress::Recalled(attempt),
                None if self.is_assumed(&pending.phrase) => Progress::Stated,
                None => Progress::Searching(self.search(&pending)),
            };
        }
        let warnings = pending.stand_in.map(|theorem| {
            let (theory, text) = (&mut self.state.ledger.theory, pending.phrase.place.text());
            self.state.context.install(theory, &pending.goal, theorem, pending.claim_key, text)
        });
        self.ahead += 1;
        self.queue.push_back(Entry::Goal(pending));
        warnings.unwrap_or_default()
    }

    fn is_assumed(&self, phrase: &Phrase) -> bool {
        self.engine.settings.assume_imports && phrase.origin == Origin::Imported
    }

    fn search(&mut self, pending: &Pending) -> Ticket<Attempt> {
        let fork = self.state.ledger.fork(&pending.context.background);
        let (prover, goal) = (self.engine.prover.clone(), pending.goal.clone());
        let trace = self.engine.settings.trace;
        let advice = pending.announced.advice(&fork, &goal, pending.timeout);
        self.engine.workers.submit(self.control, pending.timeout, move |allowance| {
            advice.after(allowance, |allowance| fork.prove(&*prover, &goal, trace, allowance))
        })
    }

    /// Waits for the goal's search, records what it came to, and reports that.
    pub(super) fn settle(&mut self, pending: Pending) {
        let (mut answer, finding) = self.conclude(&pending);
        let Pending { goal, claim_key, stand_in, .. } = &pending;
        let ledger = &mut self.state.ledger;
        if let Some(finding) = &finding {
            answer.assumes = ledger.assumes(finding.theorem);
            answer.values = values(&ledger.theory, goal, finding);
        } else if matches!(pending.progress, Progress::Stated)
            || (stand_in.is_some() && goal.hints.assume_on_failure)
        {
            (answer.verdict, answer.assumes) = (Verdict::Assumed, vec![goal.name.clone()]);
        }
        answer.as_asked = is_as_asked(goal, answer.verdict);
        pending.announced.judge(&mut answer);
        if let (Some(depth), Verdict::Proved | Verdict::None) =
            (goal.hints.upto_bound, answer.verdict)
        {
            answer.message = Some(format!("only for inputs of depth {depth} or less"));
        }
        match (*stand_in, &finding) {
            (None, _) => {}
            (Some(_), _) if answer.verdict == Verdict::Refuted => self.retract(&pending),
            (Some(_), Some(finding)) => ledger.establish(goal, *claim_key, finding.theorem),
            (Some(stand_in), None) => ledger.establish(goal, *claim_key, stand_in),
        }
        if pending.phrase.origin == Origin::Prelude {
            if answer.verdict != Verdict::Proved && !self.control.is_interrupted() {
                (self.report)(answer.into());
            }
            return;
        }
        if let Some(counterexample) = finding.as_ref().and_then(counterexample) {
            self.state.counterexample = Some((goal.clone(), counterexample));
        }
        self.state.findings.extend(finding);
        let never_ran = matches!(&pending.progress, Progress::Searching(it) if it.age().is_none());
        if !(never_ran && self.control.is_interrupted()) {
            let statement = certes_certs::statement(&self.state.ledger.theory, goal.claim);
            answer.statement = Some(statement.hash);
            self.control.count(|totals| totals.answered += 1);
            self.remember(&pending.announced, &pending.context, &answer);
            (self.report)(answer.into());
        }
    }

    fn conclude(&mut self, pending: &Pending) -> (Answer, Option<Finding>) {
        let attempt = match &pending.progress {
            Progress::Stated => return (pending.answer(Verdict::Assumed), None),
            Progress::Searching(ticket) => self.wait(ticket),
            Progress::Recalled(attempt) => {
                let (answer, finding) = self.judge(pending, attempt);
                let is_doubtful = finding.as_ref().is_some_and(|finding| {
                    let has_picks = !self.state.ledger.assumes(finding.theorem).is_empty();
                    pending.context.has_axioms && has_picks && counterexample(finding).is_some()
                });
                if (finding.is_some() && !is_doubtful) || attempt.fragment().is_none() {
                    self.control.count(|totals| totals.recalled += 1);
                    let time = answer.time - attempt.time;
                    return (Answer { recalled: true, time, ..answer }, finding);
                }
                // A theorem that the kept proof cites has been refuted, or the entry is forged; or an
                // axiom may now rule out what a counterexample picked.
                let ticket = self.search(pending);
                self.wait(&ticket)
            }
        };
        let (mut answer, finding) = self.judge(pending, &attempt);
        if finding.is_some() || attempt.fragment().is_none() {
            self.keep(&pending.phrase, pending.keys(), &attempt);
        }
        if finding.is_none() && self.control.is_interrupted() {
            (answer.verdict, answer.message) = (Verdict::Unknown, Some("interrupted".into()));
        }
        (answer, finding)
    }

    fn judge(&mut self, pending: &Pending, attempt: &Attempt) -> (Answer, Option<Finding>) {
        let mut time = attempt.time;
        let (verdict, message, finding) = match &attempt.evidence {
            Evidence::Bounded(bound) => (Verdict::Bounded, Some(bound.clone()), None),
            Evidence::Unknown(reason) => (Verdict::Unknown, Some(reason.clone()), None),
            Evidence::Proof(fragment) => {
                let key = keys::goal(pending.claim_key, pending.goal.kind);
                let (result, checking) =
                    self.check(key, fragment, |ledger| ledger.accept(&pending.goal, fragment));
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
        Some((theory.name(name).into(), show_value(theory, *finding.values.terms.get(&variable)?)))
    };
    goal.variables.iter().copied().filter_map(named).collect()
}
