//! Ties a certificate to a source. The source is read as for a proof, but each goal takes its
//! verdict from the certificate's result of the same name and statement hash.

mod examiner;
mod phrases;
mod results;

use crate::reader::Reader;
use crate::session::State;
use crate::{Control, Engine, Event, Language};
use certes_base::GoalKind;
use certes_certs::{Checked, Verdict};
use certes_frontend::iml::{self, Diagnostic, Elaborator, Place, Skipped, Source};
use certes_frontend::smtlib;
use certes_library::{Remark, Sources};
use examiner::Examiner;
use std::sync::Arc;

/// How a certificate stands to a source.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tie {
    /// Every goal and axiom that the source or an import states, in order.
    pub goals: Vec<TiedGoal>,
    /// Those that are written and never stated.
    pub skipped: Vec<Skipped>,
    /// All that the goals' results rest on.
    pub assumptions: Vec<TiedAssumption>,
    /// What proving the source would warn of.
    pub warnings: Vec<Diagnostic>,
    /// Why the source cannot be read. With any, the rest means little.
    pub errors: Vec<Diagnostic>,
    /// Why the certificate is not about this source.
    pub mismatches: Vec<String>,
    /// The source's phrases, for a report. They mean nothing unless the tie holds.
    pub sources: Sources,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TiedGoal {
    pub place: Place,
    pub name: String,
    pub kind: GoalKind,
    pub standing: Standing,
    /// Positions in [`Tie::assumptions`].
    pub assumes: Vec<usize>,
    pub remarks: Vec<Remark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// By the result at this position of the certificate.
    Certified {
        result: usize,
        verdict: Verdict,
    },
    Axiom,
    /// It has no result, and the source asks for none: it is a test.
    Tested,
    /// Likewise: it asks only for a search of so many steps.
    Bounded(u32),
    /// Likewise: the source lets it go without a proof.
    Unproved,
    /// Likewise: the source expects the search to leave it open.
    Open,
    /// It needs a result, and has none.
    Missing,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TiedAssumption {
    pub name: String,
    pub basis: Basis,
    /// As the checker prints it.
    pub text: String,
}

/// What entitles a result to an assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    Axiom,
    /// An earlier theorem, which the certificate takes for granted.
    UnprovedTheorem,
    /// The equations of a recursion that the source lets go without a proof of termination.
    Termination,
    /// A value that a counterexample gives to a term which the logic leaves open.
    Pick,
}

impl Tie {
    /// Whether the certificate is about exactly this source. Which assumptions to allow is for
    /// the caller to say.
    pub fn holds(&self) -> bool {
        self.errors.is_empty() && self.mismatches.is_empty()
    }

    /// The remarks on the certificate's results, by their positions.
    pub fn remarks(&self) -> Vec<(usize, Remark)> {
        let mut remarks = Vec::new();
        for goal in &self.goals {
            if let Standing::Certified { result, .. } = goal.standing {
                remarks.extend(goal.remarks.iter().map(|remark| (result, remark.clone())));
            }
        }
        remarks
    }
}

/// It searches for no goal's proof. It does prove termination, and makes the short searches for
/// vacuous goals and contradictory axioms, since a certificate could keep quiet about those.
pub fn tie(engine: &Engine, checked: &Checked, source: &Arc<Source>) -> Tie {
    let (mut state, control, language) =
        (State::default(), Control::default(), Language::of(source));
    let (mut warnings, mut errors) = (Vec::new(), Vec::new());
    let mut report = |event| match event {
        Event::Warning(warning) => warnings.push(warning),
        Event::Answer(answer) => errors.extend(answer.error),
        _ => {}
    };
    let search_path = engine.settings.search_path.clone();
    let options = iml::Options { search_path, record_references: false };
    // A certificate that has one guard must have them all.
    let has_guards = checked.results.iter().any(|it| iml::is_guard_name(&it.finding.name));
    let elaborator = (language == Language::Iml).then(|| {
        Elaborator::new(&mut state.ledger.theory, options)
            .with_guards(engine.checks_guards || has_guards)
    });
    let reader = Reader::new(engine, &mut state, language, &control, &mut report);
    let mut examiner = Examiner::new(reader, checked);
    match elaborator {
        Some(mut elaborator) => elaborator.file(source, &mut examiner),
        None => smtlib::read(source, &mut examiner),
    }
    let mut tie = examiner.conclude(source);
    let located = |it: &Diagnostic| format!("{}: {}", phrases::location(&it.place), it.message);
    tie.sources.warnings = warnings.iter().map(located).collect();
    Tie { warnings, errors, ..tie }
}
