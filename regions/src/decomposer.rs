//! From a request to its decompositions, and the findings of them all.

use crate::analysis::{Analyser, Analysis, Calls, on_same_parameters};
use crate::certify::{Certified, Certifier};
use crate::plan::{Recipe, recipes};
use crate::samples::Sampler;
use crate::show::Writer;
use crate::solver::{Oracle, Solver};
use crate::{
    Decomposition, Error, Notation, Region, Result, Tests, boundaries, rules, show, testing,
};
use certes_base::{Budget, Build, show_type};
use certes_certs::Finding;
use certes_frontend::iml::decomposition::Request;
use certes_kernel::{Op, Substitution, Term, Theory, Type};
use rustc_hash::FxHashSet;

pub const DEFAULT_MAX_REGIONS: usize = 10_000;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub max_regions: usize,
    /// Whether to find inputs at the boundaries too, for tests.
    pub boundaries: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { max_regions: DEFAULT_MAX_REGIONS, boundaries: false }
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress {
    Splitting { regions: usize },
    Sampling { done: usize, regions: usize },
    Proving { done: usize, regions: usize },
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Splitting { regions } => write!(out, "splitting, {regions} regions so far"),
            Self::Sampling { done, regions } => write!(out, "finding samples, {done} of {regions}"),
            Self::Proving { done, regions } => write!(out, "proving regions, {done} of {regions}"),
        }
    }
}

/// Owns a fork of a theory, and gathers the findings for one certificate.
pub struct Decomposer {
    theory: Theory,
    oracle: Box<dyn Oracle>,
    pub settings: Settings,
    findings: Vec<Finding>,
    names: FxHashSet<String>,
    statement_work: u64,
}

impl Decomposer {
    pub fn new(theory: Theory, oracle: Box<dyn Oracle>) -> Self {
        let (settings, findings, names, statement_work) = Default::default();
        Self { theory, oracle, settings, findings, names, statement_work }
    }

    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    pub fn theory_mut(&mut self) -> &mut Theory {
        &mut self.theory
    }

    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// About what a checker charges for the findings.
    pub fn checking_work(&self) -> u64 {
        (u64::MAX - self.theory.fuel()).saturating_add(self.statement_work)
    }

    /// With `old`, an older version on its own parameters, the regions are where the two differ.
    pub fn decompose(
        &mut self,
        request: &Request,
        old: Option<Term>,
        budget: &Budget,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Vec<Decomposition>> {
        let mut decompositions = Vec::new();
        for recipe in recipes(&request.task.plan) {
            let calls = calls(&mut self.theory, request, &recipe, old)?;
            let numbered = (2..).map(|number| format!("{}_{number}", request.name));
            let name = [request.name.clone()]
                .into_iter()
                .chain(numbered)
                .find(|it| !self.names.contains(it));
            let name = name.expect("the names do not run out");
            let mut sampler = Sampler::new(&mut self.theory, calls.new);
            let (mut solver, mut notes) =
                (Solver::new(&mut self.theory, &mut *self.oracle, budget), Vec::new());
            rules::install(&mut solver, &recipe.options.rule_specs, &mut notes)?;
            let mut analyser = Analyser {
                solver: &mut solver,
                sampler: &mut sampler,
                calls,
                limit: self.settings.max_regions,
                progress,
            };
            let outcome = analyser.analyse(&recipe).and_then(|analysis| {
                Ok((conclude(&mut analyser, &analysis, &name, self.settings.boundaries)?, analysis))
            });
            solver.check_time()?;
            let ((regions, findings, hashed), analysis) = outcome?;
            let theory = &self.theory;
            let assumptions = findings.iter().flat_map(|it| theory.assumptions(it.theorem));
            let assumptions: std::collections::BTreeSet<_> = assumptions.collect();
            decompositions.push(Decomposition {
                name: name.clone(),
                function: theory.function(request.task.function).name.clone(),
                place: request.place.clone(),
                assuming: calls.assumption.map(|it| certes_printer::show(theory, it)),
                is_comparison: old.is_some(),
                regions,
                pruned: analysis.pruned,
                assumes: assumptions.into_iter().map(|&it| theory.axiom(it).name.clone()).collect(),
                notes,
                call: calls.new,
                old_call: calls.old,
                original: analysis.original.unwrap_or(request.task.function),
            });
            self.statement_work += hashed;
            self.findings.extend(findings);
            self.names.insert(name);
        }
        Ok(decompositions)
    }

    /// One page that needs no network.
    pub fn page(&mut self, title: &str, decompositions: &[Decomposition]) -> String {
        show::page(&mut self.theory, title, decompositions)
    }

    /// `stem` is what the files are named after.
    pub fn tests(
        &mut self,
        notation: Notation,
        stem: &str,
        decompositions: &[Decomposition],
    ) -> Tests {
        testing::write(&mut self.theory, notation, stem, decompositions)
    }
}

fn calls(
    theory: &mut Theory,
    request: &Request,
    recipe: &Recipe,
    old: Option<Term>,
) -> Result<Calls> {
    let mut new = theory.generic_call(request.task.function);
    let assumption = recipe.options.assuming.map(|function| theory.generic_call(function));
    if let Some(assumption) = assumption {
        if theory.type_of(assumption) != Type::BOOL {
            let ty = show_type(theory, theory.type_of(assumption));
            return Err(Error::Unsuitable(format!(
                "`~assuming` needs a function that gives a bool, and not {ty}"
            )));
        }
        // The assumption may be about one instance of a polymorphic function.
        let mut narrowed = Substitution::default();
        let mut pairs = theory.args(new).iter().zip(theory.args(assumption));
        if pairs.all(|(&from, &to)| {
            let (from, to) = (theory.type_of(from), theory.type_of(to));
            theory.is_generic(to) || theory.match_type(from, to, &mut narrowed.types)
        }) {
            new = theory.substitute(new, &narrowed)?;
        }
    }
    let assumption = assumption.map(|it| on_same_parameters(theory, it, new)).transpose()?;
    let old = old.map(|it| on_same_parameters(theory, it, new)).transpose()?;
    if let Some(old) = old.filter(|&old| theory.term(Op::Equal, &[new, old], Type::BOOL).is_err()) {
        let [now, before] = [new, old].map(|it| show_type(theory, theory.type_of(it)));
        return Err(Error::Unsuitable(match now == before {
            true => format!("the two versions define the type of the result, {now}, differently"),
            false => {
                format!("the result has the type {now}, but that of the old version has {before}")
            }
        }));
    }
    Ok(Calls { new, old, assumption })
}

/// Proves the statements of an analysis, and puts its regions into words. Also gives how much a
/// checker hashes for the findings.
fn conclude(
    Analyser { solver, sampler, calls, progress, .. }: &mut Analyser,
    analysis: &Analysis,
    name: &str,
    has_boundaries: bool,
) -> Result<(Vec<Region>, Vec<Finding>, u64)> {
    let mut writer = Writer::new(solver.theory, *calls);
    let mut certifier = Certifier { solver, analysis, calls: *calls, name, findings: Vec::new() };
    let (mut regions, mut predicates, mut tested) = (Vec::new(), Vec::new(), FxHashSet::default());
    for (position, members) in analysis.regions.iter().enumerate() {
        progress(Progress::Proving { done: position, regions: analysis.regions.len() });
        certifier.solver.check_time()?;
        let Certified { predicate, status, sample } = certifier.region(position)?;
        let (theory, cells) = (&mut *certifier.solver.theory, &analysis.partition.cells);
        let [closed, with_patterns] =
            writer.wordings(theory, &predicate, &cells[members[0]].values);
        let shown = sample.as_ref().map(|(case, old)| writer.sample(theory, case, *old));
        let mut cases = Vec::from_iter(sample.map(|(case, _)| case));
        tested.extend(cases.first().map(|case| case.inputs.clone()));
        for &member in members.iter().filter(|_| has_boundaries) {
            let found = boundaries::cases(
                certifier.solver,
                sampler,
                *calls,
                &analysis.domain,
                &cells[member],
            )?;
            cases.extend(found.into_iter().filter(|case| tested.insert(case.inputs.clone())));
        }
        regions.push(Region {
            status,
            closed,
            with_patterns,
            sample: shown,
            condition: predicate.body,
            cases,
        });
        predicates.push(predicate);
    }
    let hashed = certifier.batch()?;
    certifier.covered(&predicates)?;
    certifier.disjoint(&predicates)?;
    Ok((regions, certifier.findings, hashed))
}
