//! Confirming that a certificate is about exactly one source.

use crate::certificate::Origin;
use crate::pack::{importer, on_disk};
use crate::{
    Basis, Certificate, Error, Location, Message, Omission, Prover, Remark, Source, Standing,
    Verdict, count, on_deep_stack,
};
use certes_checker::{Policy, quote};
use certes_driver::{Tie, TiedAssumption, TiedGoal};
use certes_library::Sources;
use std::fmt;

/// Which of the source's assumptions a certificate may rest on. By default, none.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Allowed {
    #[default]
    None,
    /// One assumption of each of these names.
    Named(Vec<String>),
    All,
}

/// How a certificate stands to a source. It displays as `certes check` lists it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// Every goal and axiom that the source or an import states.
    pub goals: Vec<CheckedGoal>,
    /// Those that are written and never stated.
    pub skipped: Vec<SkippedGoal>,
    /// All that the results rest on.
    pub assumptions: Vec<Assumption>,
    /// What proving the source would warn of.
    pub warnings: Vec<Message>,
    /// Why the source cannot be read.
    pub errors: Vec<Message>,
    /// Why the certificate is not accepted for the source.
    pub mismatches: Vec<String>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckedGoal {
    pub location: Location,
    pub name: String,
    /// None unless the certificate has a result for it.
    pub verdict: Option<Verdict>,
    pub standing: Standing,
    /// Positions in [`Check::assumptions`].
    pub assumes: Vec<usize>,
    pub remarks: Vec<Remark>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SkippedGoal {
    pub location: Location,
    pub name: String,
    pub omission: Omission,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assumption {
    pub name: String,
    pub basis: Basis,
    /// As the checker prints it.
    pub text: String,
}

impl Prover {
    /// Reads the source, searches for no goal's proof, and compares statements by their hashes. For
    /// an archive the source must be the library's main file.
    ///
    /// ```
    /// use certes::{Allowed, Certificate, Limits, Prover, Source};
    ///
    /// let (prover, text) = (Prover::default(), "let limit = 3 theorem small = limit < 5");
    /// let report = prover.prove(&Source::iml(text))?;
    /// let certificate = Certificate::from_bytes(&report.certificate, Limits::default())?;
    ///
    /// assert!(prover.check(&certificate, &Source::iml(text), &Allowed::None)?.is_accepted());
    /// let edited = Source::iml(text.replace('3', "4"));
    /// assert!(!prover.check(&certificate, &edited, &Allowed::None)?.is_accepted());
    /// # Ok::<(), certes::Error>(())
    /// ```
    pub fn check(
        &self,
        certificate: &Certificate,
        source: &Source,
        allowed: &Allowed,
    ) -> Result<Check, Error> {
        Ok(Check::new(self.tie(certificate, Some(source))?, certificate, allowed))
    }

    /// As [`Prover::check`], with the text inside an archive. That is what an import reads.
    pub fn check_archive(&self, archive: &Certificate, allowed: &Allowed) -> Result<Check, Error> {
        Ok(Check::new(self.tie(archive, None)?, archive, allowed))
    }

    /// Takes the remarks on a certificate's results from its source, in place of those that it came
    /// with, which its author could have left out. An archive's own text will do for a source.
    /// Nothing changes unless the check that it gives is accepted.
    pub fn annotate(
        &self,
        certificate: &mut Certificate,
        source: Option<&Source>,
    ) -> Result<Check, Error> {
        Ok(self.sources(certificate, source)?.0)
    }

    /// As [`Prover::annotate`], for the command line's report: the source's phrases if the check holds.
    #[doc(hidden)]
    pub fn sources(
        &self,
        certificate: &mut Certificate,
        source: Option<&Source>,
    ) -> Result<(Check, Option<Sources>), Error> {
        let mut tie = self.tie(certificate, source)?;
        let mut sources = None;
        if tie.holds() {
            certes_library::set_remarks(&mut certificate.checked, &tie.remarks());
            sources = Some(std::mem::take(&mut tie.sources));
        }
        Ok((Check::new(tie, certificate, &Allowed::All), sources))
    }

    fn tie(&self, certificate: &Certificate, source: Option<&Source>) -> Result<Tie, Error> {
        let mut temporary = None;
        // An archive names its results as an importer sees them.
        let source = match (certificate.is_archive(), source, &certificate.origin) {
            (false, Some(source), _) => source.0.clone(),
            (false, None, _) => {
                return Err(Error::Unsuitable("only an archive carries its own source".into()));
            }
            (true, Some(source), _) if source.0.path().is_file() => importer(source.0.path()),
            (true, Some(_), _) => {
                return Err(Error::Unsuitable("the source of an archive must be a file".into()));
            }
            (true, None, Origin::File(path)) if is_importable(path) => importer(path),
            (true, None, Origin::File(path)) => {
                let unreadable = |error: std::io::Error| Error::Unreadable {
                    path: path.clone(),
                    reason: error.to_string(),
                };
                importer(&temporary.insert(on_disk(&std::fs::read(path).map_err(unreadable)?)?).1)
            }
            (true, None, Origin::Memory(bytes)) => importer(&temporary.insert(on_disk(bytes)?).1),
        };
        on_deep_stack(|| Ok(certes_driver::tie(&self.engine, &certificate.checked, &source)))
    }
}

fn is_importable(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|extension| extension == certes_library::ARCHIVE_EXTENSION)
}

impl Check {
    fn new(tie: Tie, certificate: &Certificate, allowed: &Allowed) -> Self {
        let (mut policy, mut mismatches) = (Policy::default(), tie.mismatches);
        match allowed {
            Allowed::None => {}
            Allowed::Named(names) => names.iter().for_each(|name| policy.allow_name(name.clone())),
            Allowed::All => policy.allow_all = true,
        }
        mismatches.extend(policy.refusals(&certificate.checked));
        let goal = |TiedGoal { place, name, standing, assumes, remarks, .. }| {
            let verdict = match standing {
                Standing::Certified { verdict, .. } => Some(Verdict::of(verdict)),
                _ => None,
            };
            CheckedGoal {
                location: Location::of(&place),
                name,
                verdict,
                standing,
                assumes,
                remarks,
            }
        };
        let skipped = tie.skipped.into_iter().map(|it| SkippedGoal {
            location: Location::of(&it.place),
            name: it.name,
            omission: it.omission,
        });
        let assumption =
            |TiedAssumption { name, basis, text, .. }| Assumption { name, basis, text };
        Self {
            goals: tie.goals.into_iter().map(goal).collect(),
            skipped: skipped.collect(),
            assumptions: tie.assumptions.into_iter().map(assumption).collect(),
            warnings: tie.warnings.into_iter().map(Message::warning).collect(),
            errors: tie.errors.into_iter().map(Message::error).collect(),
            mismatches,
        }
    }

    /// Whether the certificate is about exactly this source, and assumes only what is allowed. That
    /// is not to say that every goal is proved: see [`Check::reservations`].
    pub fn is_accepted(&self) -> bool {
        self.errors.is_empty() && self.mismatches.is_empty()
    }

    /// Each way in which the result falls short of a plain proof of every goal, with its count.
    pub fn reservations(&self) -> Vec<String> {
        let goals =
            |test: fn(&CheckedGoal) -> bool| self.goals.iter().filter(|goal| test(goal)).count();
        let uncertified = goals(|goal| goal.verdict.is_none() && goal.standing != Standing::Axiom);
        let has_replaced = |goal: &CheckedGoal| {
            goal.remarks.iter().any(|it| matches!(it, Remark::Replaced { .. }))
        };
        let counts = [
            (
                goals(|goal| matches!(goal.verdict, Some(Verdict::Refuted | Verdict::None))),
                "goal",
                " not as asked",
            ),
            (uncertified + self.skipped.len(), "goal", " not certified"),
            (goals(has_replaced), "goal", " about a replaced definition"),
            (
                goals(|goal| goal.remarks.iter().any(|it| matches!(it, Remark::Note(_)))),
                "goal",
                " with a note",
            ),
            (self.assumptions.len(), "assumption", ""),
            (self.warnings.len(), "warning", ""),
        ];
        let counts = counts.into_iter().filter(|(number, ..)| *number > 0);
        counts.map(|(number, noun, rest)| count(number, noun) + rest).collect()
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for goal in &self.goals {
            writeln!(out, "{}: {} {}", goal.location, quote(&goal.name), standing(goal.standing))?;
            for &position in &goal.assumes {
                writeln!(out, "  assumes {}", quote(&self.assumptions[position].name))?;
            }
            goal.remarks.iter().try_for_each(|remark| writeln!(out, "  {remark}"))?;
        }
        for SkippedGoal { location, name, omission } in &self.skipped {
            writeln!(out, "{location}: {} is not certified: {omission}", quote(name))?;
        }
        for Assumption { basis, text, .. } in &self.assumptions {
            let basis = match basis {
                Basis::Axiom => "an axiom",
                Basis::UnprovedTheorem => "a theorem that is taken without proof",
                Basis::Termination => "a recursion whose termination is not proved",
                Basis::Pick => "a value that a counterexample picks",
                _ => "an assumption",
            };
            writeln!(out, "\n(* {basis} *)\n{text}")?;
        }
        if self.assumptions.is_empty() { Ok(()) } else { writeln!(out) }
    }
}

fn standing(standing: Standing) -> String {
    match standing {
        Standing::Certified { verdict, .. } => verdict.name().into(),
        Standing::Axiom => "is not certified: it is an axiom".into(),
        Standing::Tested => "is not certified: it is only tested".into(),
        Standing::Bounded(steps) => {
            format!("is not certified: its search has a bound of {}", count(steps as usize, "step"))
        }
        Standing::Unproved => "is not certified: its proof is skipped".into(),
        Standing::Open => "is not certified: it is expected to stay open".into(),
        _ => "has no result".into(),
    }
}
