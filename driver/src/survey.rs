//! Reading a text with no search: its errors, names, types and goals, in the time it takes to
//! elaborate it.

use crate::ledger::Ledger;
use crate::regions::Request;
use crate::workbench::{History, Workbench};
use crate::{Engine, Language, keys};
use certes_base::{Counterexample, Directive, Goal, Host, Recursion};
use certes_frontend::iml::{
    self, Binding, Driver, Elaborator, Notice, Origin, Place, Report, Source,
};
use certes_frontend::smtlib;
use certes_kernel::{Term, Theory, Type};
use certes_library::Archives;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Termination is assumed, so its theory is for reading and not for proving in. `CX` is known only
/// where a counterexample has been kept.
pub struct Survey {
    surveyor: Surveyor,
    /// The elaborator before each top-level phrase, with where that ends; last, after all of them.
    scopes: Vec<(u32, Elaborator)>,
}

struct Surveyor {
    engine: Engine,
    ledger: Ledger,
    archives: Archives,
    phrase: Option<(Place, Origin)>,
    reports: Vec<Report>,
    goals: Vec<(Place, Goal)>,
    quantifiers: Vec<(Place, Type)>,
    history: History,
    region_requests: Vec<Request>,
    /// Whether some phrase asked for a counterexample that is not at hand.
    lacks_counterexample: bool,
}

impl Survey {
    pub fn new(engine: &Engine, source: &Arc<Source>) -> Self {
        let mut surveyor = Surveyor {
            engine: engine.clone(),
            ledger: Ledger::default(),
            archives: Archives::default(),
            phrase: None,
            reports: Vec::new(),
            goals: Vec::new(),
            quantifiers: Vec::new(),
            history: History::default(),
            region_requests: Vec::new(),
            lacks_counterexample: false,
        };
        let mut scopes = Vec::new();
        if Language::of(source) == Language::SmtLib {
            smtlib::read(source, &mut surveyor);
        } else {
            let search_path = engine.settings.search_path.clone();
            let options = iml::Options { search_path, record_references: true };
            let mut elaborator = Elaborator::new(&mut surveyor.ledger.theory, options);
            for phrase in iml::parse(source) {
                scopes.push((phrase.place().span.end, elaborator.clone()));
                elaborator.phrase(&phrase, &mut surveyor);
            }
            scopes.push((u32::MAX, elaborator));
        }
        Self { surveyor, scopes }
    }

    pub fn theory(&mut self) -> &mut Theory {
        &mut self.surveyor.ledger.theory
    }

    /// Of every phrase outside the prelude. A module comes after its contents.
    pub fn reports(&self) -> &[Report] {
        &self.surveyor.reports
    }

    /// Those of imports too, each with its phrase.
    pub fn goals(&self) -> &[(Place, Goal)] {
        &self.surveyor.goals
    }

    /// Each `forall` and `exists` of IML, with the type that it is over. One in a functor comes once
    /// for each application.
    pub fn quantifiers(&self) -> &[(Place, Type)] {
        &self.surveyor.quantifiers
    }

    /// The request for regions that is written around `offset` in `source`.
    pub(crate) fn region_request(&self, source: &Arc<Source>, offset: u32) -> Option<Request> {
        let is_there = |Request { place, .. }: &&Request| {
            Arc::ptr_eq(&place.source, source) && place.span.range().contains(&(offset as usize))
        };
        self.surveyor.region_requests.iter().find(is_there).cloned()
    }

    pub(crate) fn engine(&self) -> &Engine {
        &self.surveyor.engine
    }

    /// The place before the goal around `offset` in `source`, with that goal's phrase; or with no
    /// goal there, the end of the text.
    pub(crate) fn workbench(
        &mut self,
        source: &Arc<Source>,
        offset: u32,
    ) -> Option<(Workbench, Option<Place>)> {
        let Surveyor { ledger, history, .. } = &mut self.surveyor;
        let position = self.scopes.partition_point(|&(end, _)| end < offset);
        let scope = &self.scopes.get(position + 1).or(self.scopes.last())?.1;
        Some(history.workbench(ledger.theory.fork(), scope, source, offset))
    }

    /// The names in scope at the top-level phrase around `offset`, or with a path those of that
    /// module.
    pub fn names(&mut self, offset: u32, path: &[&str]) -> Vec<Binding> {
        let position = self.scopes.partition_point(|&(end, _)| end < offset);
        let Some((_, elaborator)) = self.scopes.get_mut(position) else { return Vec::new() };
        elaborator.load(path.first().unwrap_or(&""), &mut self.surveyor);
        elaborator.completions(path)
    }
}

impl Surveyor {
    fn recall(&mut self, goal: &Goal) -> Option<Counterexample> {
        let key = keys::goal(self.ledger.claim_key(goal.claim), goal.kind);
        let attempt = self.engine.cache.proof(key).ok()??;
        let finding = self.ledger.accept(goal, usize::MAX, attempt.fragment()?).ok()?;
        crate::reader::counterexample(&finding)
    }
}

impl Host for Surveyor {
    fn theory(&mut self) -> &mut Theory {
        &mut self.ledger.theory
    }

    fn admit(&mut self, recursion: Recursion) -> Result<(), String> {
        self.ledger.assume_termination(&recursion).map(drop).map_err(|refusal| refusal.to_string())
    }

    fn state(&mut self, goal: Goal) {
        self.history.state(&goal, self.phrase.as_ref().map(|(place, _)| place));
        if let Some((place, Origin::Main | Origin::Imported)) = &self.phrase {
            let goal = certes_refute::restricted(&mut self.ledger.theory, goal);
            self.goals.push((place.clone(), goal));
        }
    }

    fn evaluate(&mut self, _: Term) {}

    fn direct(&mut self, directive: Directive) {
        self.history.direct(directive);
    }

    fn counterexample(&mut self) -> Option<(Goal, Counterexample)> {
        let found = (0..self.goals.len()).rev().find_map(|position| {
            let (phrase, goal) = self.goals[position].clone();
            if !crate::reader::sets_cx(&phrase) {
                return None;
            }
            self.recall(&goal).map(|counterexample| (goal, counterexample))
        });
        self.lacks_counterexample |= found.is_none();
        found
    }
}

impl Driver for Surveyor {
    fn begin(&mut self, place: &Place, origin: Origin) {
        self.phrase = Some((place.clone(), origin));
    }

    fn notice(&mut self, notice: Notice) {
        match notice {
            Notice::Quantifier(place, domain) => self.quantifiers.push((place, domain)),
            Notice::Decomposition(request) => self.region_requests.extend(request),
            _ => self.history.notice(notice),
        }
    }

    fn identify(&mut self, path: &Path) -> io::Result<PathBuf> {
        self.archives.identify(path)
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.archives.read(path)
    }

    fn finish(&mut self, mut report: Report) {
        if report.origin != Origin::Prelude {
            // Only a search can tell whether this use of `CX` is right.
            if std::mem::take(&mut self.lacks_counterexample) {
                report.error = None;
            }
            self.reports.push(report);
        }
    }
}
