//! The incremental solver: its state, and how facts and goals get in.

use crate::Failure;
use crate::analysis::Analysis;
use crate::arithmetic::Arithmetic;
use crate::conditionals::Envelopes;
use crate::disequations::Disequations;
use crate::encoding::Instance;
use crate::graph::Graph;
use crate::probing::Probes;
use crate::proof::{ClauseId, Justification, Premise};
use crate::sat::{Sat, Variable};
use crate::words::Words;
use certes_base::Budget;
use certes_kernel::{Literal, Term, Theorem, Theory};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A set of facts that grows, and keeps what it has learned from one [`Solver::solve`] to the next.
/// Use it with one theory throughout.
pub struct Solver {
    pub(crate) sat: Sat,
    pub(crate) graph: Graph,
    pub(crate) arithmetic: Arithmetic,
    pub(crate) analysis: Analysis,
    pub(crate) variables: FxHashMap<Term, Variable>,
    /// Whether each compound term of the input has more than one use.
    pub(crate) is_shared: FxHashMap<Term, bool>,
    /// The conditionals that are no unknowns, each with the atom that it was dissolved into.
    pub(crate) lifted: FxHashMap<Term, Variable>,
    pub(crate) envelopes: Envelopes,
    pub(crate) probes: Probes,
    pub(crate) words: Words,
    /// How many variables have been given their meaning.
    pub(crate) defined: usize,
    /// How much of the trail the theories have seen.
    pub(crate) asserted: usize,
    pub(crate) instances: FxHashSet<Instance>,
    pub(crate) facts: Vec<Option<Theorem>>,
    /// The empty clause, once it is derived.
    pub(crate) contradiction: Option<ClauseId>,
    /// Whether some term was too large to be given its meaning.
    pub(crate) is_partial: bool,
    /// Whether functions in different classes are given a place where they differ.
    pub(crate) separates_functions: bool,
    pub(crate) meaning: Meaning,
    pub(crate) disequations: Vec<Disequations>,
    /// Whether even wide conjunctions of disequations get all their clauses at once.
    pub(crate) spells_out: bool,
}

/// What a solver gives a meaning to. The rest is as opaque as a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Meaning {
    All,
    Connectives,
    /// All but connectives and conditionals.
    Theories,
}

/// What a contradiction rests on.
#[derive(Clone, Debug)]
pub struct Refutation {
    /// The numbers of the facts that are needed, in ascending order.
    pub facts: Vec<usize>,
    pub assumptions: Vec<Literal>,
    /// The literals given to [`Solver::deny`] that are needed.
    pub denied: Vec<Literal>,
    /// Premises first, each with whether it is used more than once.
    pub(crate) steps: Vec<(Premise, bool)>,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    pub fn new() -> Self {
        let mut variables = FxHashMap::with_capacity_and_hasher(28, Default::default());
        variables.insert(Term::TRUE, Variable::new(0));
        Self {
            sat: Sat::new(),
            graph: Graph::new(),
            arithmetic: Arithmetic::default(),
            analysis: Analysis::default(),
            variables,
            is_shared: FxHashMap::with_capacity_and_hasher(28, Default::default()),
            lifted: FxHashMap::default(),
            envelopes: Envelopes::default(),
            probes: Probes::default(),
            words: Words::default(),
            defined: 1,
            asserted: 0,
            instances: FxHashSet::default(),
            facts: Vec::new(),
            contradiction: None,
            is_partial: false,
            separates_functions: true,
            meaning: Meaning::All,
            disequations: Vec::new(),
            spells_out: false,
        }
    }

    /// A solver that gives a meaning to connectives only.
    pub fn propositional() -> Self {
        Self { meaning: Meaning::Connectives, ..Self::new() }
    }

    /// Without extensionality a case may take equal functions for different ones, but the solver is
    /// spared a step for each pair of them. It is on at first.
    pub fn set_extensionality(&mut self, is_on: bool) {
        self.separates_functions = is_on;
    }

    /// Adds a literal to the clause to be proved, and so holds it false for good.
    pub fn deny(&mut self, theory: &Theory, literal: Literal) {
        self.add_input(theory, &[!literal], Justification::Denied);
    }

    /// Adds a theorem as it stands. Facts are numbered from zero.
    pub fn add_fact(&mut self, theory: &Theory, theorem: Theorem) -> usize {
        let number = self.add_clause(theory, theory.clause(theorem));
        self.supply(number, theorem);
        number
    }

    /// Adds a fact whose theorem is [supplied](Solver::supply) later, if a refutation needs it.
    pub fn add_clause(&mut self, theory: &Theory, clause: &[Literal]) -> usize {
        self.add_input(theory, clause, Justification::Fact(self.facts.len() as u32));
        self.facts.push(None);
        self.facts.len() - 1
    }

    /// Gives a fact its theorem, which has no literals but the fact's.
    pub fn supply(&mut self, fact: usize, theorem: Theorem) {
        self.facts[fact] = Some(theorem);
    }

    /// Seeks a contradiction among the facts, the denied literals and the assumptions.
    pub fn solve(
        &mut self,
        theory: &mut Theory,
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Result<Refutation, Failure> {
        let assumptions: Vec<_> = assumptions.iter().map(|&literal| self.signed(literal)).collect();
        let work = budget.work_left();
        let outcome = self.search(theory, &assumptions, budget);
        self.probes.earlier = match outcome {
            Err(Failure::Exhausted) => self.probes.earlier + (work - budget.work_left()),
            _ => 0,
        };
        self.backtrack(0);

        Ok(self.trim(outcome?))
    }

    fn add_input(&mut self, theory: &Theory, clause: &[Literal], justification: Justification) {
        clause.iter().for_each(|&literal| self.count_use(theory, literal));
        let mut literals: SmallVec<[_; 8]> =
            clause.iter().map(|&literal| self.signed(literal)).collect();
        let clause = self.sat.log.record(&mut literals, justification);
        self.sat.add(clause);
    }
}
