//! The frontends' host while a certificate is tied to their text. It leaves all but the goals to
//! the reader that proving uses, so that the two agree on what is in scope.

use super::phrases::Phrases;
use super::results::Results;
use super::{Standing, Tie, TiedGoal};
use crate::ledger::definition_name;
use crate::reader::Reader;
use crate::replaced::Subject;
use crate::{Language, notes};
use certes_base::{Counterexample, Directive, Goal, GoalKind, Host, Recursion};
use certes_certs::{Checked, Hash, Statement, Verdict, statement};
use certes_checker::quote;
use certes_frontend::iml::{self, Driver, Notice, Origin, Place, Replacement, Report, Source};
use certes_frontend::smtlib;
use certes_kernel::{Assumption, Term, Termination, Theory};
use certes_library::Remark;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) struct Examiner<'a> {
    pub reader: Reader<'a>,
    pub results: Results<'a>,
    /// What the source has made an assumption so far, in scope or not, by name and statement hash.
    pub stated: HashMap<(String, Hash), Vec<(Assumption, Statement)>>,
    pub tie: Tie,
    /// For each of the tie's goals, how it stands if it has no result.
    otherwise: Vec<Standing>,
    reports: Vec<Report>,
    phrases: Phrases,
    /// Whether the next goal has an `[@@expect]` for a verdict that is not certified.
    expects_no_result: bool,
    /// The notes on the next goal's text.
    caveats: Vec<String>,
    /// Where the next goal stands, if that is inside its phrase.
    site: Option<Place>,
}

impl<'a> Examiner<'a> {
    pub fn new(reader: Reader<'a>, checked: &'a Checked) -> Self {
        let (stated, tie, otherwise, reports, phrases) = Default::default();
        Self {
            reader,
            results: Results::new(checked),
            stated,
            tie,
            otherwise,
            reports,
            phrases,
            expects_no_result: false,
            caveats: Vec::new(),
            site: None,
        }
    }

    pub fn conclude(mut self, source: &Arc<Source>) -> Tie {
        self.reader.conclude();
        let claimed = certes_library::remarks(self.results.checked);
        for (position, goal) in self.tie.goals.iter_mut().enumerate() {
            goal.remarks.extend(self.reader.state.replacements.remarks(position));
            match goal.standing {
                Standing::Certified { result, .. } => add_notes(goal, result, &claimed),
                Standing::Missing => {
                    let at = located(&goal.place, &goal.name);
                    self.tie.mismatches.push(format!("{at} has no result that says the same"));
                }
                _ => {}
            }
        }
        let is_of_regions = |name: &str| name.ends_with("_covered") || name.ends_with("_agree");
        if self.results.strays().any(is_of_regions) {
            let advice = "run `certes decompose` on the source, and compare with `certes diff`";
            self.tie.mismatches.push(format!("if it is a certificate of regions, {advice}"));
        }
        self.tie.mismatches.extend(self.results.strays().map(|name| {
            format!(
                "the result {} is not what the source says; `certes diff` shows changes",
                quote(name)
            )
        }));
        self.tie.skipped = match Language::of(source) {
            Language::Iml => iml::skipped_goals(&self.reports),
            Language::SmtLib => smtlib::skipped_goals(source),
        };
        self.tie.sources =
            self.phrases.sources(self.reader.theory(), self.results.checked, &self.tie);
        self.tie
    }

    fn examine(&mut self, goal: Goal) {
        let goal = Arc::new(certes_refute::restricted(self.theory(), goal));
        let (phrase, origin) = (self.reader.phrase.place.clone(), self.reader.phrase.origin);
        let place = self.site.take().unwrap_or_else(|| phrase.clone());
        let (stated, otherwise) = (
            statement(self.theory(), goal.claim),
            without_result(&goal, std::mem::take(&mut self.expects_no_result)),
        );
        self.phrases.state(&stated);
        let bound = goal.hints.upto_bound.map(|depth| Remark::Note(notes::depth_bound(depth)));
        let mut tied = TiedGoal {
            place: place.clone(),
            name: goal.name.clone(),
            kind: goal.kind,
            standing: otherwise,
            assumes: Vec::new(),
            remarks: bound.into_iter().chain(self.caveats.drain(..).map(Remark::Note)).collect(),
        };
        if goal.kind != GoalKind::Axiom {
            self.reader.seek_contradictions();
            let is_needed = otherwise == Standing::Missing;
            if let Some((result, lender)) =
                self.results.take(&goal, stated.hash, self.tie.goals.len(), is_needed)
            {
                if let Some(lender) = lender {
                    self.tie.goals[lender].standing = self.otherwise[lender];
                    self.tie.goals[lender].assumes.clear();
                }
                if let Err(why) = self.judge(&goal, &stated, result, &mut tied) {
                    self.tie.mismatches.push(format!("{} {why}", located(&place, &goal.name)));
                }
            }
        }
        let verdict = match tied.standing {
            Standing::Certified { verdict, .. } => Some(verdict),
            _ => None,
        };
        let is_refuted = verdict == Some(Verdict::Refuted);
        if matches!(goal.kind, GoalKind::Theorem | GoalKind::Axiom)
            && !is_refuted
            && let Some(assumption) = self.reader.grant(&goal, verdict.is_none())
        {
            self.note_assumption(assumption, stated);
        }
        let replacements = &mut self.reader.state.replacements;
        let (moment, vouches) = (replacements.moment(), verdict.is_some() && !is_refuted);
        replacements.add_result(Subject { goal, place: phrase, origin, moment, vouches });
        self.tie.goals.push(tied);
        self.otherwise.push(otherwise);
    }

    /// Notes the assumption that a recursion has become, if it has.
    fn note_termination(&mut self, recursion: &Recursion) {
        let theory = &*self.reader.theory();
        let group = recursion.functions.first().and_then(|first| theory.group(first.function));
        let group = group.filter(|it| matches!(it.termination, Termination::Assumed(_)));
        if let Some(&assumption) = group.and_then(|group| group.assumptions.first()) {
            let stated = statement(theory, theory.axiom(assumption).claim);
            self.note_assumption(assumption, stated);
        }
    }

    /// Whether the certificate defines these very functions, with a proof that assumes nothing.
    fn is_certified_to_terminate(&mut self, recursion: &Recursion) -> bool {
        let (mut ledger, certified) =
            (self.reader.state.ledger.clone(), &self.results.checked.theory);
        let Ok((first, _)) = ledger.define_unchecked(recursion) else { return false };
        let meaning = |theory: &Theory, function| {
            let is_namesake = theory.function(function).name == ledger.theory.function(first).name;
            Some(statement(theory, theory.definition(function).filter(|_| is_namesake)?.body).hash)
        };
        let is_proved =
            |&function: &_| certified.group(function).is_some_and(|it| it.assumptions.is_empty());
        let wanted = meaning(&ledger.theory, first);
        certified
            .functions()
            .filter(is_proved)
            .any(|function| meaning(certified, function) == wanted)
    }

    fn note_assumption(&mut self, assumption: Assumption, stated: Statement) {
        let key = (self.theory().axiom(assumption).name.clone(), stated.hash);
        self.stated.entry(key).or_default().push((assumption, stated));
    }
}

fn located(place: &Place, name: &str) -> String {
    format!("{}:{}: {}", place.source.path().display(), place.line(), quote(name))
}

fn without_result(goal: &Goal, expects_no_result: bool) -> Standing {
    match (goal.kind, goal.hints.upto) {
        (GoalKind::Axiom, _) => Standing::Axiom,
        (GoalKind::Test, _) => Standing::Tested,
        _ if goal.hints.assume_on_failure => Standing::Unproved,
        _ if expects_no_result => Standing::Open,
        (GoalKind::Theorem, _) | (_, None) => Standing::Missing,
        (_, Some(steps)) => Standing::Bounded(steps),
    }
}

/// The prover's search was longer than the ones here, so its notes may say more. Nothing checks them.
fn add_notes(goal: &mut TiedGoal, result: usize, claimed: &[(usize, Remark)]) {
    let rest = &claimed[claimed.partition_point(|(other, _)| *other < result)..];
    for (_, remark) in rest.iter().take_while(|(other, _)| *other == result) {
        if let Remark::Note(text) = remark
            && !goal.remarks.contains(remark)
        {
            goal.remarks.push(Remark::Note(format!("the certificate says: {text}")));
        }
    }
}

impl Host for Examiner<'_> {
    fn theory(&mut self) -> &mut Theory {
        self.reader.theory()
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        let Some(first) = recursion.functions.first().map(|it| it.function) else {
            return self.reader.admit(recursion);
        };
        // This spares a search that has failed once already.
        let name = definition_name(self.reader.theory(), first);
        if recursion.hints.assume_on_failure && self.results.assumes(&name) {
            return self.assume(recursion);
        }
        match self.reader.admit(recursion.clone()) {
            Ok(()) => self.note_termination(&recursion),
            // The prover may have had more time, and then the kernel has seen its proof.
            Err(_) if self.is_certified_to_terminate(&recursion) => {
                self.reader
                    .state
                    .ledger
                    .define_unchecked(&recursion)
                    .map_err(|it| it.to_string())?;
            }
            Err(reason) => return Err(reason),
        }
        Ok(())
    }

    fn assume(&mut self, recursion: Recursion) -> Result<(), String> {
        self.reader.assume_recursion(&recursion).map(|()| self.note_termination(&recursion))
    }

    fn state(&mut self, goal: Goal) {
        match self.reader.phrase.origin {
            Origin::Prelude => self.reader.state(goal),
            _ => self.examine(goal),
        }
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, directive: Directive) {
        self.reader.direct(directive);
    }

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        self.reader.counterexample()
    }
}

impl Driver for Examiner<'_> {
    fn begin(&mut self, place: &Place, origin: Origin) {
        self.phrases.begin(self.reader.theory());
        self.reader.begin(place, origin);
    }

    fn finish(&mut self, report: Report) {
        self.phrases.finish(self.reader.theory(), &report);
        if report.origin != Origin::Prelude {
            if let Some(goal) = self.tie.goals.last_mut() {
                goal.remarks.extend(notes::narrowing(&report, &goal.place).map(Remark::Note));
            }
            self.reports.push(Report { bindings: Vec::new(), ..report.clone() });
        }
        self.reader.finish(report);
    }

    fn notice(&mut self, notice: Notice) {
        self.caveats.extend(notes::caveat(&notice));
        match notice {
            Notice::Internal(function) => self.phrases.ignore(function),
            Notice::Obligation(obligation) => self.site = Some(obligation.place),
            Notice::Scope(_) => self.expects_no_result = false,
            Notice::Expected(verdict) => {
                self.expects_no_result = matches!(verdict, "bounded" | "unknown")
            }
            _ => {}
        }
    }

    fn replace(&mut self, replacement: Replacement) {
        self.reader.replace(replacement);
    }

    fn identify(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.reader.identify(path)
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.reader.read(path)
    }
}
