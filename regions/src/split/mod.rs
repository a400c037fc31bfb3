//! The tree of a function's tests. At each node, every term that is followed has been evaluated as
//! far as the constraints allow, with a theorem that says so. A node's proof uses only its parent's
//! theorems, which keeps the whole about linear in the size of the tree.

mod assumption;
pub mod constraints;
pub mod folding;
pub mod polish;
mod reduce;
pub mod steps;
pub mod tables;
mod tree;

pub use assumption::Domain;
pub use reduce::Demand;
pub use tree::{Leaf, Tree};

use crate::solver::{Effort, Solver, negated};
use crate::{Error, Progress, Result, rules};
use certes_base::Build;
use certes_frontend::iml::decomposition::Options;
use certes_kernel::{Literal, Rule, Term, Theorem, Theory};
use folding::Folding;
use reduce::Reducer;
use rustc_hash::FxHashSet;
use steps::{Step, Steps};

/// How many paths may be followed for each region that is allowed. Paths outnumber regions where a
/// test turns out not to matter.
const PATHS_PER_REGION: usize = 8;

/// A term that is being evaluated.
#[derive(Clone, Copy)]
struct Track {
    subject: Term,
    demand: Demand,
    value: Term,
    /// Under the constraints, the subject equals the value.
    theorem: Theorem,
}

struct State {
    tracks: Vec<Track>,
    awaited: Option<Literal>,
    pruned: usize,
}

impl State {
    fn values(&self) -> Vec<Term> {
        self.tracks.iter().map(|track| track.value).collect()
    }
}

pub struct Splitter<'s, 'a> {
    solver: &'s mut Solver<'a>,
    options: &'s Options,
    folding: &'s mut Folding,
    progress: &'s mut dyn FnMut(Progress),
    steps: Steps,
    /// The tests of the current path, as they were made.
    taken: FxHashSet<Literal>,
    /// Whether the first subject says that two versions agree, so that then no other matters.
    pub is_comparison: bool,
    limit: usize,
    leaves: usize,
    paths: usize,
    pub pruned: usize,
}

pub fn equation(theory: &mut Theory, left: Term, right: Term) -> Literal {
    let equation = theory.equal(left, right);
    theory.literal(equation)
}

/// Proves the conclusions' disjunction under the constraints, by resolution.
pub fn under(
    theory: &mut Theory,
    constraints: &[Literal],
    conclusions: &[Literal],
    premises: Vec<Theorem>,
) -> Result<Theorem> {
    let clause = [&negated(constraints), conclusions].concat();
    Ok(theory.infer(Rule::Resolve { clause, premises })?)
}

impl<'s, 'a> Splitter<'s, 'a> {
    pub fn new(
        solver: &'s mut Solver<'a>,
        options: &'s Options,
        folding: &'s mut Folding,
        limit: usize,
        progress: &'s mut dyn FnMut(Progress),
    ) -> Self {
        let (steps, taken, is_comparison, leaves, paths, pruned) = Default::default();
        Self {
            solver,
            options,
            folding,
            progress,
            steps,
            taken,
            is_comparison,
            limit,
            leaves,
            paths,
            pruned,
        }
    }

    pub fn split(&mut self, constraints: &[Literal], subjects: &[(Term, Demand)]) -> Result<Tree> {
        let mut tracks = Vec::new();
        for &(subject, demand) in subjects {
            let clause = vec![equation(self.solver.theory, subject, subject)];
            let theorem =
                self.solver.theory.infer(Rule::Equality { clause, congruences: Vec::new() })?;
            tracks.push(Track { subject, demand, value: subject, theorem });
        }
        let state = self.advance(&tracks, constraints, None, &[])?;
        self.explore(constraints, state)
    }

    fn explore(&mut self, constraints: &[Literal], mut state: State) -> Result<Tree> {
        let test = loop {
            self.pruned += state.pruned;
            let Some(test) = state.awaited else { return self.leaf(constraints, &state) };
            match self.bypass(constraints, &state, test)? {
                Some(beyond) => state = beyond,
                None => break test,
            }
        };
        let at_first = self.pruned;
        let mut then = self.branch(constraints, &state, test)?;
        let between = self.pruned;
        let mut otherwise = self.branch(constraints, &state, !test)?;
        if then.is_like(&otherwise) {
            self.leaves -= then.absorb(otherwise);
            return Ok(then);
        }
        // Where a branch was pruned, the test may be what keeps inputs from it.
        let is_pruning = !self.options.keeps_empty;
        if is_pruning
            && between == at_first
            && let Some(count) = then.cover(&otherwise, self.solver)
        {
            self.leaves -= count;
            return Ok(then);
        }
        if is_pruning
            && self.pruned == between
            && let Some(count) = otherwise.cover(&then, self.solver)
        {
            self.leaves -= count;
            return Ok(otherwise);
        }
        Ok(Tree::Split(test, Box::new([then, otherwise])))
    }

    fn branch(&mut self, older: &[Literal], state: &State, test: Literal) -> Result<Tree> {
        let refinement = constraints::refine(self.solver, older, test, self.options.keeps_empty)?;
        let is_new = self.taken.insert(test);
        let state =
            self.advance(&state.tracks, &refinement.constraints, None, &refinement.backward)?;
        let tree = self.explore(&refinement.constraints, state);
        if is_new {
            self.taken.remove(&test);
        }
        tree
    }

    /// The state beyond a test, if evaluation comes to the same whether or not the test holds.
    fn bypass(
        &mut self,
        constraints: &[Literal],
        state: &State,
        test: Literal,
    ) -> Result<Option<State>> {
        let then = self.advance(&state.tracks, constraints, Some(test), &[])?;
        let otherwise = self.advance(&state.tracks, constraints, Some(!test), &[])?;
        if then.values() != otherwise.values() {
            return Ok(None);
        }
        let mut tracks = then.tracks;
        for (track, other) in tracks.iter_mut().zip(otherwise.tracks) {
            let claim = equation(self.solver.theory, track.subject, track.value);
            track.theorem = under(
                self.solver.theory,
                constraints,
                &[claim],
                vec![track.theorem, other.theorem],
            )?;
        }
        self.advance(&tracks, constraints, None, &[]).map(Some)
    }

    /// Evaluates further. `backward` gives the tracks' own constraints from these.
    fn advance(
        &mut self,
        tracks: &[Track],
        constraints: &[Literal],
        supposed: Option<Literal>,
        backward: &[Theorem],
    ) -> Result<State> {
        let is_comparison = self.is_comparison;
        let (mut reducer, mut reducts) = (Reducer::new(self, constraints, supposed), Vec::new());
        for track in tracks {
            reducts.push(reducer.reduce(track.value, track.demand)?);
            if is_comparison && reducts[0].term == Term::TRUE {
                break;
            }
        }
        let (derivation, pruned) = (reducer.derivation, reducer.pruned.len());
        let (theory, mut advanced) = (&mut *self.solver.theory, Vec::new());
        let context: Vec<_> = constraints.iter().copied().chain(supposed).collect();
        for (track, reduct) in tracks.iter().zip(&reducts) {
            let [earlier, claim] =
                [track.value, reduct.term].map(|it| equation(theory, track.subject, it));
            let mut premises = [backward, &[track.theorem]].concat();
            if earlier != claim {
                premises.extend(&derivation.premises);
                premises.push(derivation.conclude(theory, earlier, claim)?);
            }
            let theorem = under(theory, &context, &[claim], premises)?;
            advanced.push(Track { value: reduct.term, theorem, ..*track });
        }
        Ok(State { tracks: advanced, awaited: reducts.iter().find_map(|it| it.awaited), pruned })
    }

    fn leaf(&mut self, constraints: &[Literal], state: &State) -> Result<Tree> {
        self.paths += 1;
        self.leaves += 1;
        (self.progress)(Progress::Splitting { regions: self.leaves });
        if self.leaves > self.limit || self.paths > self.limit.saturating_mul(PATHS_PER_REGION) {
            let callees = self.folding.busiest_callees(self.solver.theory);
            return Err(Error::TooMany { limit: self.limit, callees });
        }
        let theorems = state.tracks.iter().map(|track| track.theorem).collect();
        Ok(Tree::Leaf(Leaf {
            values: state.values(),
            paths: vec![(constraints.to_vec(), theorems)],
        }))
    }

    fn simplify(&mut self, term: Term) -> Option<Step> {
        self.steps.simplify(self.solver, term)
    }

    /// What a rule makes of a folded call. The proofs of its hypotheses go to `premises`.
    fn rewrite(
        &mut self,
        constraints: &[Literal],
        call: Term,
        premises: &mut Vec<Theorem>,
    ) -> Option<Step> {
        self.solver.rules.clone().into_iter().find_map(|rule| {
            let (value, hypotheses, theorem) = rules::instance(self.solver, rule, call)?;
            let proofs = hypotheses
                .iter()
                .map(|&it| self.solver.entails(constraints, it, Effort::Unrolling));
            premises.extend(proofs.collect::<Option<Vec<_>>>()?);
            Some((value, theorem))
        })
    }
}
