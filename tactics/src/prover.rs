//! The state of one search. The steps that use it live in their own modules.

use crate::Knowledge;
use crate::discovery::Exploration;
use crate::feedback::Feedback;
use crate::order::Weights;
use crate::proof::{Fact, Proof};
use crate::recursion::Pattern;
use crate::rules::{Lemma, Rules};
use crate::testing::Testing;
use crate::waterfall::Attempt;
use certes_base::{Budget, Hints};
use certes_kernel::{Function, Literal, Term, Theorem, Theory, Type};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Prover<'a> {
    pub theory: &'a mut Theory,
    pub budget: &'a Budget,
    /// The user's rules, then those of the lemmas found.
    pub rules: Rules,
    pub cited: imbl::OrdMap<Function, Arc<Lemma>>,
    pub disabled: imbl::OrdSet<Function>,
    pub settings: Settings,
    /// Called before each round, with its number and its allowance of work.
    pub between_rounds: Box<dyn FnMut(u32, u64) + 'a>,
    pub found: Vec<Found>,
    /// What became of each conjecture, by its clause with canonical variables.
    pub attempts: FxHashMap<Vec<Literal>, Attempt>,
    /// The claims being proved, outermost first, simplified and with canonical variables.
    pub under_way: Vec<Vec<Literal>>,
    pub tried_plainly: rustc_hash::FxHashSet<(u32, Vec<Literal>)>,
    pub exploration: Exploration,
    pub testing: Testing,
    pub feedback: Feedback,
    /// The clause that simplification has just finished with.
    pub simple: Option<Vec<Literal>>,
    /// Functions that the search itself has defined.
    pub auxiliaries: Vec<Function>,
    /// For each type of Peano numbers, the lemma that equal sizes make equal values.
    pub peano: FxHashMap<Type, Arc<Lemma>>,
    pub patterns: FxHashMap<Function, Option<Rc<Pattern>>>,
    pub weights: Weights,
    pub above: FxHashMap<(Term, Term), bool>,
    /// Kernel steps that rewrite a term in any context.
    pub unfoldings: FxHashMap<Term, Option<(Term, Theorem)>>,
    pub normal_forms: FxHashMap<Term, Option<(Term, Theorem)>>,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// Steps of the waterfall that the user turned off.
    pub do_not: Vec<String>,
    pub max_inductions: Option<u32>,
    /// Which pass of the iterative deepening this is.
    pub round: u32,
    /// The work that the innermost claim under way was given.
    pub allowance: u64,
    pub use_reserve: bool,
    /// Whether recursive calls stay folded and variables whole, so that only lemmas make progress.
    pub is_frozen: bool,
}

pub(crate) struct Found {
    pub lemma: Arc<Lemma>,
    pub proof: Rc<Proof>,
    pub theorem: Option<Theorem>,
}

impl<'a> Prover<'a> {
    pub fn new(
        theory: &'a mut Theory,
        knowledge: &Knowledge,
        hints: &Hints,
        budget: &'a Budget,
    ) -> Self {
        let mut disabled = knowledge.disabled.clone();
        disabled.extend(hints.disable.iter().copied());
        for function in &hints.enable {
            disabled.remove(function);
        }
        Self {
            theory,
            budget,
            rules: knowledge.rules.clone(),
            cited: knowledge.lemmas.clone(),
            disabled,
            settings: Settings { max_inductions: hints.max_induct, ..Settings::default() },
            between_rounds: Box::new(|_, _| {}),
            found: Vec::new(),
            attempts: FxHashMap::default(),
            under_way: Vec::new(),
            tried_plainly: Default::default(),
            exploration: Exploration::default(),
            testing: Testing::default(),
            feedback: Feedback::default(),
            simple: None,
            auxiliaries: Vec::new(),
            peano: FxHashMap::default(),
            patterns: FxHashMap::default(),
            weights: Weights::default(),
            above: FxHashMap::default(),
            unfoldings: FxHashMap::default(),
            normal_forms: FxHashMap::default(),
        }
    }

    pub fn is_enabled(&self, lemma: &Lemma) -> bool {
        lemma.predicate.is_none_or(|predicate| !self.disabled.contains(&predicate))
    }

    /// Runs a part of the search on at most `work` of the budget.
    pub fn within<T>(&mut self, work: u64, job: impl FnOnce(&mut Self) -> T) -> T {
        let budget = self.budget;
        budget.limited(work, || job(self))
    }

    /// The facts from which the clause follows without quantifiers, if it does.
    pub fn follows(&mut self, clause: &[Literal], facts: &[Fact], work: u64) -> Option<Vec<Fact>> {
        let clauses: Vec<_> = facts.iter().map(|fact| fact.clause(self.theory)).collect();
        let core = self.within(work, |prover| {
            certes_ground::core(prover.theory, clause, &clauses, prover.budget)
        });
        Some(core.ok()?.into_iter().map(|index| facts[index].clone()).collect())
    }
}
