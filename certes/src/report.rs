//! What proving a text comes to.

use crate::{Location, Message, Remark, Value};
use certes_driver::render::Format;
use certes_driver::{Event, Session};
use certes_kernel::Op;
use certes_library::Written;
use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each goal and each axiom, in source order.
    pub answers: Vec<Answer>,
    /// One for each phrase that is refused. Phrases that do not depend on it go on.
    pub errors: Vec<Message>,
    pub warnings: Vec<Message>,
    /// The result of each `eval`, as IML.
    pub evaluations: Vec<(Location, String)>,
    /// It holds every answer whose verdict [is certified](Verdict::is_certified).
    pub certificate: Vec<u8>,
    /// What `certes-check` must be given to accept the certificate. It is seldom anything.
    pub checker_flags: Vec<String>,
}

impl Report {
    /// The last of that name.
    pub fn answer(&self, name: &str) -> Option<&Answer> {
        self.answers.iter().rfind(|answer| answer.name == name)
    }

    /// Whether no phrase is refused and every goal came out as asked, as when `certes prove` exits 0.
    pub fn is_success(&self) -> bool {
        self.errors.is_empty() && self.answers.iter().all(|answer| answer.is_as_asked)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The goal holds. For `check-sat`, unsat.
    Proved,
    /// The values falsify it. For `check-sat`, sat.
    Refuted,
    /// The values satisfy the `instance`.
    Found,
    /// No values can.
    None,
    /// There is no counterexample within a bound.
    Bounded,
    Unknown,
    /// An axiom, or a theorem that the source lets go without a proof.
    Assumed,
}

impl Verdict {
    /// Whether the certificate holds its proof.
    pub fn is_certified(self) -> bool {
        matches!(self, Self::Proved | Self::Refuted | Self::Found | Self::None)
    }

    pub(crate) fn of(verdict: impl Into<certes_driver::Verdict>) -> Self {
        use certes_driver::Verdict as Inner;
        match verdict.into() {
            Inner::Proved => Self::Proved,
            Inner::Refuted => Self::Refuted,
            Inner::Found => Self::Found,
            Inner::None => Self::None,
            Inner::Bounded => Self::Bounded,
            Inner::Assumed => Self::Assumed,
            Inner::Unknown | Inner::Error => Self::Unknown,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// It displays as the command line shows it, and with `{:#}` in colour.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    pub location: Location,
    /// With its modules. A goal that has no name goes by its command, such as `verify`.
    pub name: String,
    pub verdict: Verdict,
    /// Whether the goal came out as its author asked.
    pub is_as_asked: bool,
    /// For `Refuted` and `Found`, each variable with its value.
    pub values: Vec<(String, Value)>,
    /// The names of the axioms, unproved theorems and picks that the verdict rests on.
    pub assumes: Vec<String>,
    /// What a certified verdict does not show, such as that the hypotheses contradict each other.
    pub remarks: Vec<Remark>,
    /// The bound, or where and why the search gave up.
    pub message: Option<String>,
    shown: Box<certes_driver::Answer>,
}

impl Answer {
    pub fn value(&self, variable: &str) -> Option<&Value> {
        self.values.iter().find(|(name, _)| name == variable).map(|(_, value)| value)
    }

    /// Whether its proof takes a theorem for granted that has no proof.
    pub fn rests_on_unproved(&self) -> bool {
        self.shown.rests_on_unproved()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let format = Format { colour: out.alternate(), located: true };
        out.write_str(&format.event(&Event::Answer(self.shown.clone())))
    }
}

/// Gathers a session's events.
#[derive(Default)]
pub(crate) struct Reporter {
    answers: Vec<Answer>,
    errors: Vec<Message>,
    warnings: Vec<Message>,
    evaluations: Vec<(Location, String)>,
}

impl Reporter {
    pub fn hear(&mut self, event: Event) {
        match event {
            Event::Answer(answer) => match answer.error.clone() {
                Some(error) => self.errors.push(Message::error(error)),
                None => self.answers.push(Answer {
                    location: Location::of(&answer.place),
                    name: answer.name.clone(),
                    verdict: Verdict::of(answer.verdict),
                    is_as_asked: answer.as_asked,
                    values: Vec::new(),
                    assumes: answer.assumes.clone(),
                    remarks: Vec::new(),
                    message: answer.message.clone(),
                    shown: answer,
                }),
            },
            Event::Warning(warning) => self.warnings.push(Message::warning(warning)),
            Event::Value(value) => self.evaluations.push((Location::of(&value.place), value.text)),
            Event::Admitted(_) | Event::Bound(_) => {}
        }
    }

    pub fn finish(self, session: &Session, written: Option<Written>) -> Report {
        let Self { mut answers, errors, warnings, evaluations } = self;
        let (theory, mut remarks) = (session.theory(), BTreeMap::<_, Vec<_>>::new());
        for (result, remark) in session.remarks() {
            remarks.entry(result).or_default().push(remark);
        }
        let certified = answers.iter_mut().filter(|answer| answer.verdict.is_certified());
        for (position, (answer, finding)) in certified.zip(session.findings()).enumerate() {
            let named = finding.values.terms.iter().filter_map(|(&variable, &value)| match theory
                .op(variable)
            {
                Op::Variable(name) => Some((theory.name(name), value)),
                _ => None,
            });
            let terms: BTreeMap<_, _> = named.collect();
            let typed = |(name, _): &(String, _)| {
                Some((name.clone(), Value::of(theory, *terms.get(&**name)?)))
            };
            answer.values = answer.shown.values.iter().filter_map(typed).collect();
            answer.remarks = remarks.remove(&position).unwrap_or_default();
        }
        let (certificate, checker_flags) =
            written.map(|it| (it.bytes, it.flags)).unwrap_or_default();
        Report { answers, errors, warnings, evaluations, certificate, checker_flags }
    }
}
