//! Following one recipe: the tree, a sample for each cell, and which cells make a region.

use crate::certify::{Cell, Partition};
use crate::plan::{Joining, Recipe};
use crate::samples::{Sampler, value_at};
use crate::solver::{Answer, Solver};
use crate::split::folding::Folding;
use crate::split::{Demand, Domain, Splitter};
use crate::{Error, Progress, Result};
use certes_base::{Build, Inspect, show_type};
use certes_kernel::{Function, Op, Substitution, Term, Theory, Type};
use rustc_hash::FxHashMap;

/// The calls that are asked about, all on the same variables.
#[derive(Clone, Copy)]
pub struct Calls {
    pub new: Term,
    pub old: Option<Term>,
    pub assumption: Option<Term>,
}

impl Calls {
    /// The position of the new result among a cell's values. In a comparison, whether the two agree
    /// comes before it, and the old result after.
    pub fn result(&self) -> usize {
        usize::from(self.old.is_some())
    }

    /// How many of a cell's values the certificate states. Those of enumerated functions follow.
    pub fn stated(&self) -> usize {
        1 + 2 * self.result()
    }

    pub fn is_agreement(&self, cell: &Cell) -> bool {
        self.old.is_some() && cell.values[0] == Term::TRUE
    }
}

pub struct Analysis {
    pub partition: Partition,
    pub domain: Domain,
    pub subjects: Vec<Term>,
    /// For each cell.
    pub answers: Vec<Answer>,
    /// Positions of cells. Those in no region are empty, or are where two versions agree.
    pub regions: Vec<Vec<usize>>,
    pub pruned: usize,
    /// The function that the call comes to, if it only renames one.
    pub original: Option<Function>,
}

/// `other`, a function on its own parameters, on those of `call` instead.
pub fn on_same_parameters(theory: &mut Theory, other: Term, call: Term) -> Result<Term> {
    let mut substitution = Substitution::default();
    let (own, wanted) = (theory.arguments(other), theory.arguments(call));
    let fits = own.len() == wanted.len()
        && own.iter().zip(&wanted).all(|(&from, &to)| {
            substitution.terms.insert(from, to);
            theory.match_type(theory.type_of(from), theory.type_of(to), &mut substitution.types)
        });
    if fits {
        return Ok(theory.substitute(other, &substitution)?);
    }
    let [(name, takes), (main, needed)] = [other, call].map(|term| {
        let types = theory.args(term).iter().map(|&it| show_type(theory, theory.type_of(it)));
        let name = theory.callee(term).map_or("", |it| &theory.function(it).name);
        (name, types.collect::<Vec<_>>().join(", "))
    });
    Err(Error::Unsuitable(if takes == needed {
        format!(
            "the types of the parameters of `{name}` ({takes}) are not defined as those of `{main}` are"
        )
    } else {
        format!("`{name}` must take the parameters of `{main}` ({needed}), but it takes ({takes})")
    }))
}

/// A term that has another value for each value of an enumerated function.
fn observation(theory: &mut Theory, call: Term) -> (Term, Demand) {
    let mut constructors = theory.constructors(theory.type_of(call));
    if theory.type_of(call) == Type::BOOL {
        return (call, Demand::Truth);
    }
    let is_constant = |&it: &_| theory.variant(it).is_some_and(|variant| variant.fields.is_empty());
    if !constructors.iter().all(is_constant) {
        constructors.clear();
    }
    let Some(last) = constructors.pop() else { return (call, Demand::Result) };
    let ty = theory.type_of(call);
    let last = theory.build(Op::Construct(last), &[], ty);
    let chain = constructors.into_iter().rfold(last, |otherwise, constructor| {
        let (test, value) =
            (theory.test(constructor, call), theory.build(Op::Construct(constructor), &[], ty));
        theory.ite(test, value, otherwise)
    });
    (chain, Demand::Result)
}

pub struct Analyser<'r, 'a> {
    pub solver: &'r mut Solver<'a>,
    pub sampler: &'r mut Sampler,
    pub calls: Calls,
    pub limit: usize,
    pub progress: &'r mut dyn FnMut(Progress),
}

impl Analyser<'_, '_> {
    pub fn analyse(&mut self, recipe: &Recipe) -> Result<Analysis> {
        let merges_recursion = recipe.merged.iter().any(|&it| self.solver.theory.is_recursive(it));
        let needs_parent = recipe.joining == Joining::WithinParent || merges_recursion;
        let parent = recipe
            .parent
            .as_ref()
            .filter(|_| needs_parent)
            .map(|it| self.analyse(it))
            .transpose()?;
        let mut folding = Folding::default();
        folding.basis.clone_from(&recipe.options.basis);
        let original = folding.open(self.solver.theory, self.calls.new);
        if let Some(old) = self.calls.old {
            folding.open(self.solver.theory, old);
        }
        if let Some(parent) = parent.as_ref().filter(|_| merges_recursion) {
            folding.opened.extend(parent.calls_of(self.solver.theory, &recipe.merged));
        }
        let subjects = self.subjects(recipe)?;
        let domain = Domain::new(self.solver, &mut folding, self.calls.assumption)?;
        let mut splitter =
            Splitter::new(self.solver, &recipe.options, &mut folding, self.limit, self.progress);
        splitter.is_comparison = self.calls.old.is_some();
        let (tree, pruned) = (splitter.split(&domain.constraints, &subjects)?, splitter.pruned);
        let subjects: Vec<_> = subjects.into_iter().map(|(subject, _)| subject).collect();
        let partition =
            Partition::new(self.solver, tree, &domain, &subjects, recipe.options.keeps_empty)?;
        let answers = self.sample(&partition.cells)?;
        let regions = Vec::new();
        let mut analysis =
            Analysis { partition, domain, subjects, answers, regions, pruned, original };
        self.join(&mut analysis, recipe, parent.as_ref());
        Ok(analysis)
    }

    fn subjects(&mut self, recipe: &Recipe) -> Result<Vec<(Term, Demand)>> {
        let (theory, Calls { new, old, .. }) = (&mut *self.solver.theory, self.calls);
        let mut subjects = vec![(new, Demand::Result)];
        if let Some(old) = old {
            subjects.insert(0, (theory.equal(new, old), Demand::Truth));
            subjects.push((old, Demand::Result));
        }
        for &function in &recipe.enumerated {
            let call = theory.generic_call(function);
            let call = on_same_parameters(theory, call, new)?;
            subjects.push(observation(theory, call));
        }
        Ok(subjects)
    }

    fn sample(&mut self, cells: &[Cell]) -> Result<Vec<Answer>> {
        let mut answers = Vec::new();
        for cell in cells {
            (self.progress)(Progress::Sampling { done: answers.len(), regions: cells.len() });
            answers.push(match self.calls.is_agreement(cell) {
                true => Answer::Unknown,
                false => self.sampler.sample(self.solver, &cell.constraints, &cell.values),
            });
            self.solver.check_time()?;
        }
        Ok(answers)
    }

    fn join(&mut self, analysis: &mut Analysis, recipe: &Recipe, parent: Option<&Analysis>) {
        let (mut known, parents) = (FxHashMap::default(), parent.map(Analysis::region_of_cells));
        for (position, (cell, answer)) in
            analysis.partition.cells.iter().zip(&analysis.answers).enumerate()
        {
            if self.calls.is_agreement(cell) {
                continue;
            } else if matches!(answer, Answer::Empty(_)) && !recipe.options.keeps_empty {
                analysis.pruned += 1;
                continue;
            }
            let key = match (recipe.joining, answer, parent.zip(parents.as_ref())) {
                (Joining::All, ..) => Some((0, &cell.values[..self.calls.stated()])),
                (Joining::WithinParent, Answer::Model(model), Some((parent, regions))) => {
                    let mut truth =
                        |test| value_at(self.solver.theory, test, model).map(|it| it == Term::TRUE);
                    let region =
                        parent.partition.locate(&mut truth).and_then(|cell| regions.get(&cell));
                    region.map(|&region| (region, &cell.values[..]))
                }
                _ => None,
            };
            let fresh = analysis.regions.len();
            match key.map_or(fresh, |key| *known.entry(key).or_insert(fresh)) {
                region if region == fresh => analysis.regions.push(vec![position]),
                region => analysis.regions[region].push(position),
            }
        }
    }
}

impl Analysis {
    fn region_of_cells(&self) -> FxHashMap<usize, usize> {
        let regions = self.regions.iter().enumerate();
        regions.flat_map(|(region, cells)| cells.iter().map(move |&cell| (cell, region))).collect()
    }

    /// The calls of these functions that its cells have folded.
    fn calls_of(&self, theory: &Theory, functions: &[Function]) -> Vec<Term> {
        let mut roots = Vec::new();
        for cell in &self.partition.cells {
            roots.extend(cell.constraints.iter().map(|it| it.atom()).chain(cell.values.clone()));
        }
        let mut calls = theory.subterms(&roots);
        calls.retain(|&term| theory.callee(term).is_some_and(|callee| functions.contains(&callee)));
        calls
    }
}
