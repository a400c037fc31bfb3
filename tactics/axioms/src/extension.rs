//! Shows that axioms can hold together with a formula, by simple rules for their functions.
//!
//! A solver gives values to the opaque functions at the points that the formula needs. Each function
//! is then extended to all its other arguments by a simple rule, and every axiom is proved of that
//! interpretation. An axiom that fails yields an instance, which the next values must satisfy too.

use crate::interpretation::Interpretations;
use crate::{Induction, Satisfaction, assume, picks};
use certes_base::{Budget, Build, Inspect, Model};
use certes_kernel::{Function, Substitution, Term, Theory};
use certes_quantifiers::{Guide, Outcome, is_quantified};
use certes_unroll::{Lemma, Options, Unrolled, unroll};

/// How often values are sought again, with more instances of the axioms.
const ROUNDS: usize = 6;
/// How many recursive calls are expanded for one formula.
const STEPS: u32 = 20;
/// The work for one axiom under one interpretation.
const CHECK_WORK: u64 = 150_000;

/// Seeks values of the variables of `formula` that make it true, along with an interpretation in
/// which the axioms hold for all values. It leaves assumptions in the theory that no result needs.
pub fn satisfy(
    theory: &mut Theory,
    formula: Term,
    axioms: &[Term],
    induction: &mut Induction,
    budget: &Budget,
) -> Satisfaction {
    let (ground, universal): (Vec<_>, Vec<_>) = (0..axioms.len())
        .partition(|&at| theory.is_closed(axioms[at]) && !is_quantified(theory, &axioms[at..=at]));
    let mut search = Search { theory, axioms, induction, budget, formula, instances: Vec::new() };
    let mut groups = search.groups(&universal);
    search.instances.extend(ground.iter().map(|&at| (at, Substitution::default())));
    let mut blamed = ground.first().or(universal.first()).copied().unwrap_or(0);
    for _ in 0..ROUNDS {
        let model = match search.solve(search.instances.len()) {
            Unrolled::Model(model) => model,
            Unrolled::Proved(_) => return Satisfaction::Contradicted(search.conflict()),
            Unrolled::Bounded(_) | Unrolled::Unknown(_) => break,
        };
        let Some((model, picks)) = search.confirmed(&model) else { break };
        let known = search.instances.len();
        let mut failures = Vec::new();
        for group in &mut groups {
            match search.interpret(group, &picks) {
                Ok(()) => group.has_held = true,
                Err(axiom) => failures.push((group.has_held, axiom)),
            }
        }
        // An axiom about no opaque function is true or false whatever the values are.
        groups.retain(|group| !(group.functions.is_empty() && group.has_held));
        // A group that held of earlier values is not what stands in the way.
        match failures.into_iter().min() {
            None => return Satisfaction::Shown(model),
            Some((_, axiom)) => blamed = axiom,
        }
        if search.instances.len() == known {
            break;
        }
    }
    Satisfaction::Unshown(blamed)
}

/// Universal axioms that are linked by the opaque functions beneath them.
struct Group {
    axioms: Vec<usize>,
    functions: Vec<Function>,
    has_held: bool,
}

struct Search<'s, 'i> {
    theory: &'s mut Theory,
    axioms: &'s [Term],
    induction: &'s mut Induction<'i>,
    budget: &'s Budget,
    formula: Term,
    instances: Vec<(usize, Substitution)>,
}

impl Search<'_, '_> {
    fn groups(&self, axioms: &[usize]) -> Vec<Group> {
        let mut groups: Vec<Group> = Vec::new();
        for &axiom in axioms {
            let mut functions = self.theory.reachable_functions(&[self.axioms[axiom]]);
            functions.retain(|&function| self.theory.definition(function).is_none());
            let mut group =
                Group { axioms: vec![axiom], functions: functions.clone(), has_held: false };
            for linked in
                groups.extract_if(.., |it| it.functions.iter().any(|it| functions.contains(it)))
            {
                group.axioms.extend(linked.axioms);
                group.functions.extend(linked.functions);
            }
            group.axioms.sort_unstable();
            group.functions.sort_unstable();
            group.functions.dedup();
            groups.push(group);
        }
        groups
    }

    /// The claim that the formula and the first so many instances cannot all hold.
    fn denial(&mut self, count: usize) -> Term {
        let mut conjuncts = vec![self.formula];
        for (axiom, values) in &self.instances[..count] {
            conjuncts.push(self.theory.instance(self.axioms[*axiom], values));
        }
        let all = self.theory.and(&conjuncts);
        self.theory.not(all)
    }

    fn solve(&mut self, count: usize) -> Unrolled {
        let (claim, options) = (self.denial(count), Options { steps: STEPS, ..Options::default() });
        unroll(self.theory, claim, &options, self.budget)
    }

    /// The instances up to the one that brings the contradiction about.
    fn conflict(&mut self) -> Vec<(usize, Substitution)> {
        let counts: Vec<_> = (0..self.instances.len()).collect();
        let count =
            counts.partition_point(|&count| !matches!(self.solve(count), Unrolled::Proved(_)));
        self.instances[..count].to_vec()
    }

    /// The model as the kernel has evaluated it, and the picks that this took.
    fn confirmed(&mut self, model: &Model) -> Option<(Model, Vec<Term>)> {
        let claim = self.denial(self.instances.len());
        let found = certes_refute::certify(self.theory, claim, model, self.budget).ok()?;
        Some((
            Model { values: found.values, picks: model.picks.clone() },
            picks(self.theory, found.theorem),
        ))
    }

    /// Seeks an interpretation that extends the picks and of which the group's axioms hold. If there
    /// is none, it blames the axiom at which the best one failed, and keeps the failing instance.
    fn interpret(&mut self, group: &Group, picks: &[Term]) -> Result<(), usize> {
        let mut best: Option<(usize, Option<Substitution>)> = None;
        let claims: Vec<_> = group.axioms.iter().map(|&axiom| self.axioms[axiom]).collect();
        for equations in
            Interpretations::new(self.theory, &group.functions, &claims, picks).simplest()
        {
            let Some(options) = self.assuming(picks, &equations) else { continue };
            let mut axioms = group.axioms.iter();
            let failure =
                axioms.find_map(|&axiom| Some((axiom, self.check(axiom, &options).err()?)));
            let Some((axiom, values)) = failure else { return Ok(()) };
            if best.as_ref().is_none_or(|(blamed, known)| {
                (axiom, values.is_some()) > (*blamed, known.is_some())
            }) {
                best = Some((axiom, values));
            }
            if self.budget.is_exhausted() {
                break;
            }
        }
        let (axiom, values) = best.unwrap_or((group.axioms[0], None));
        let instance = values.map(|values| (axiom, values));
        self.instances.extend(instance.filter(|it| !self.instances.contains(it)));
        Err(axiom)
    }

    /// The picks as facts, and each equation as a lemma that its left side triggers.
    fn assuming(&mut self, picks: &[Term], equations: &[Term]) -> Option<Options> {
        let mut options = Options { steps: STEPS, ..Options::default() };
        for &claim in picks.iter().chain(equations) {
            let theorem = assume(self.theory, claim)?;
            if self.theory.is_closed(claim) {
                options.facts.push(theorem);
            } else {
                options
                    .lemmas
                    .push(Lemma { theorem, triggers: vec![vec![self.theory.args(claim)[0]]] });
            }
        }
        Some(options)
    }

    /// Proves an axiom of an interpretation, or else gives values at which it seems to fail.
    fn check(&mut self, axiom: usize, options: &Options) -> Result<(), Option<Substitution>> {
        let (claim, budget) = (self.axioms[axiom], self.budget);
        if is_quantified(self.theory, &[claim]) {
            let prove =
                || certes_quantifiers::prove(self.theory, claim, options, Guide::Cases, budget);
            let is_proved = matches!(budget.limited(CHECK_WORK, prove), Outcome::Proved(_));
            return if is_proved { Ok(()) } else { Err(None) };
        }
        match budget.limited(CHECK_WORK, || unroll(self.theory, claim, options, budget)) {
            Unrolled::Proved(_) => Ok(()),
            Unrolled::Model(model) => Err(Some(model.values)),
            Unrolled::Bounded(_) | Unrolled::Unknown(_) => {
                let lemmas = options.lemmas.iter().map(|lemma| lemma.theorem);
                let theorems: Vec<_> = options.facts.iter().copied().chain(lemmas).collect();
                if (self.induction)(self.theory, &theorems, claim) { Ok(()) } else { Err(None) }
            }
        }
    }
}
