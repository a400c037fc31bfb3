//! The driver of an SMT-LIB dialogue: a reader whose goals are settled one at a time, each with a
//! certificate of its own.

use super::Reader;
use crate::acceptance::named_picks;
use crate::session::State;
use crate::{Answer, Control, Engine, Event, Language, Verdict};
use certes_base::{Counterexample, Directive, Goal, GoalKind, Host, Recursion};
use certes_certs::Finding;
use certes_frontend::iml::{Driver, Origin, Place, Report};
use certes_frontend::smtlib::{self, Client, Satisfiability, Solver};
use certes_kernel::{Rule, Substitution, Term, Theorem, Theory};
use certes_library::{Remark, Written};
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::io::{self, BufRead};
use std::time::Duration;

/// Takes a certificate, and a script whose one goal it answers.
pub type Archivist<'a> = &'a mut dyn FnMut(Written, String) -> io::Result<()>;

/// Stands in for an SMT solver until `exit` or the end of the input. Gives the number of errors.
pub fn converse(
    engine: &Engine,
    input: &mut dyn BufRead,
    client: &mut dyn Client,
    archivist: Option<Archivist>,
) -> io::Result<usize> {
    let (mut state, control, answer) = (State::default(), Control::default(), Cell::new(None));
    let mut hear = |event| {
        if let Event::Answer(latest) = event {
            answer.set(Some(latest));
        }
    };
    let reader = Reader::new(engine, &mut state, Language::SmtLib, &control, &mut hear);
    let mut respondent =
        Respondent { reader, answer: &answer, timeout: None, latest: [None, None], archivist };
    smtlib::converse(input, client, &mut respondent)
}

struct Respondent<'a, 'c> {
    reader: Reader<'a>,
    answer: &'a Cell<Option<Box<Answer>>>,
    timeout: Option<Duration>,
    /// The latest `unsat` and the latest `sat`, each with its notes.
    latest: [Option<(Finding, Vec<String>)>; 2],
    archivist: Option<Archivist<'c>>,
}

impl Solver for Respondent<'_, '_> {
    fn restart(&mut self) {
        self.reader.settle_all();
        *self.reader.state = State::default();
        self.latest = [None, None];
    }

    fn set_timeout(&mut self, timeout: Option<Duration>) {
        self.timeout = timeout;
    }

    fn verdict(&mut self) -> Satisfiability {
        self.answer.take();
        self.reader.settle_all();
        let (answer, state) = (self.answer.take(), &mut *self.reader.state);
        state.notes.clear();
        let (finding, theory) = (state.findings.pop_back(), &state.ledger.theory);
        let (answer, finding) = match (answer, finding) {
            (Some(answer), Some(finding)) => (answer, finding),
            (answer, _) => {
                let hints = certes_base::Hints { timeout: self.timeout, ..Default::default() };
                let allowed = self.reader.timeout(&hints);
                return Satisfiability::Unknown {
                    is_out_of_time: answer
                        .as_ref()
                        .is_some_and(|it| it.time >= allowed.mul_f32(0.9)),
                    reason: answer.and_then(|it| it.message).unwrap_or_default(),
                };
            }
        };
        let verdict = if answer.verdict == Verdict::Proved {
            let conjuncts = conjuncts(theory, finding.theorem);
            Satisfiability::Unsat { assumes: answer.assumes, conjuncts }
        } else {
            let picks = named_picks(theory, finding.theorem);
            Satisfiability::Sat { values: finding.values.clone(), picks }
        };
        self.latest[usize::from(answer.verdict != Verdict::Proved)] = Some((finding, answer.notes));
        verdict
    }

    fn save(&mut self, is_sat: bool, script: &dyn Fn() -> String) -> io::Result<()> {
        let (Some(archivist), Some((finding, notes))) =
            (&mut self.archivist, &self.latest[usize::from(is_sat)])
        else {
            return Ok(());
        };
        let state = &self.reader.state;
        let notes = notes.iter().map(|note| Remark::Note(note.clone()).attachment(0)).collect();
        let findings = std::slice::from_ref(finding);
        archivist(
            Written::new(&state.ledger.theory, findings, notes, state.checking_work()),
            script(),
        )
    }

    fn complete(
        &mut self,
        values: &mut Substitution,
        variables: &[Term],
    ) -> certes_kernel::Result<()> {
        certes_refute::complete(self.reader.theory(), values, variables)
    }
}

/// The operands that a proof takes out of conjunctions.
fn conjuncts(theory: &Theory, proof: Theorem) -> FxHashSet<Term> {
    let (mut found, mut seen, mut pending) =
        (FxHashSet::default(), FxHashSet::default(), vec![proof]);
    while let Some(theorem) = pending.pop() {
        if let &Rule::Connective(term, row) = theory.rule(theorem) {
            found.extend(theory.args(term).get(row as usize));
        }
        let premises = certes_library::premises(theory.rule(theorem));
        pending.extend(premises.iter().filter(|&&premise| seen.insert(premise)));
    }
    found
}

impl Host for Respondent<'_, '_> {
    fn theory(&mut self) -> &mut Theory {
        self.reader.theory()
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        self.reader.admit(recursion)
    }

    fn assume(&mut self, recursion: Recursion) -> Result<(), String> {
        self.reader.assume(recursion)
    }

    fn state(&mut self, mut goal: Goal) {
        if goal.kind == GoalKind::Problem {
            // The next answer must be this goal's.
            self.reader.settle_all();
            goal.hints.timeout = self.timeout;
        }
        self.reader.state(goal);
    }

    fn evaluate(&mut self, term: Term) {
        self.reader.evaluate(term);
    }

    fn direct(&mut self, directive: Directive) {
        self.reader.direct(directive);
    }

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        self.reader.counterexample()
    }
}

impl Driver for Respondent<'_, '_> {
    fn begin(&mut self, place: &Place, origin: Origin) {
        self.reader.begin(place, origin);
    }

    fn finish(&mut self, report: Report) {
        self.reader.finish(report);
    }

    fn solver(&mut self) -> Option<&mut dyn Solver> {
        Some(self)
    }
}
