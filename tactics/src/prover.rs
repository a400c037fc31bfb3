//! The state of one search, by owner. The steps that use it live in their own modules.

use crate::Knowledge;
use crate::conjecture::Exploration;
use crate::effort::Steering;
use crate::feedback::Feedback;
use crate::proof::{Fact, Proof};
use crate::rules::{Lemma, Rules};

use crate::waterfall::Conjectures;
use certes_base::{Budget, Hints, match_term};
use certes_kernel::{Function, Literal, Op, Substitution, Term, Theorem, Theory, Type};
use certes_rewriting::Comparisons;
use certes_schemes::Patterns;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Prover<'a> {
    pub theory: &'a mut Theory,
    pub budget: &'a Budget,
    pub context: Rc<Context>,
    pub learned: Learned,
    pub caches: Caches,
    /// The waterfall's.
    pub conjectures: Conjectures,
    /// Lemma discovery's.
    pub exploration: Exploration,
    /// For messages only: search writes it and never reads it.
    pub feedback: Feedback,
}

/// What the user has stated and hinted. Search only reads it.
#[derive(Clone)]
pub(crate) struct Context {
    /// The theorems that hints can cite.
    pub cited: imbl::OrdMap<Function, Arc<Lemma>>,
    pub disabled: imbl::OrdSet<Function>,
    /// The axioms to instantiate.
    pub axioms: Vec<crate::knowledge::Axiom>,
    /// Whether the problem has an axiom or a quantifier, and so subgoals may have.
    pub is_quantified: bool,
    pub steering: Steering,
}

/// What is proved and defined so far. It only grows.
#[derive(Default)]
pub(crate) struct Learned {
    /// The user's rules, then those of the lemmas found.
    pub rules: Rules,
    pub found: Vec<Found>,
    /// Functions that the search itself has defined.
    pub auxiliaries: Vec<Function>,
    /// For each type of Peano numbers, the lemma that equal sizes make equal values.
    pub peano: FxHashMap<Type, Arc<Lemma>>,
    /// The functions that are proved commutative, each with that lemma.
    pub commutative: FxHashMap<Function, Arc<Lemma>>,
}

pub(crate) struct Found {
    pub lemma: Arc<Lemma>,
    pub proof: Rc<Proof>,
    pub theorem: Option<Theorem>,
}

/// What could be worked out again from the theory.
#[derive(Default)]
pub(crate) struct Caches {
    pub testing: certes_exploration::Samples,
    pub patterns: Patterns,
    pub comparisons: Comparisons,
    /// Kernel steps that rewrite a term in any context.
    pub unfoldings: FxHashMap<Term, Option<(Term, Theorem)>>,
    pub normal_forms: FxHashMap<Term, Option<(Term, Theorem)>>,
    pub bit_laws: certes_ground::BitLaws,
    pub positive_sizes: FxHashMap<Type, Option<Arc<Lemma>>>,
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
        let steering = Steering { max_inductions: hints.max_induct, ..Steering::default() };
        Self {
            theory,
            budget,
            context: Rc::new(Context {
                cited: knowledge.lemmas.clone(),
                axioms: Vec::new(),
                is_quantified: false,
                disabled,
                steering,
            }),
            learned: Learned { rules: knowledge.rules.clone(), ..Learned::default() },
            caches: Caches::default(),
            conjectures: Conjectures::default(),
            exploration: Default::default(),
            feedback: Feedback::default(),
        }
    }

    pub fn is_enabled(&self, lemma: &Lemma) -> bool {
        lemma.predicate.is_none_or(|predicate| !self.context.disabled.contains(&predicate))
    }

    /// Runs a part of the search on at most `work` of the budget.
    pub fn within<T>(&mut self, work: u64, job: impl FnOnce(&mut Self) -> T) -> T {
        let budget = self.budget;
        budget.limited(work, || job(self))
    }

    /// Runs a part of the search with other functions disabled.
    pub fn disabling<T>(
        &mut self,
        disabled: imbl::OrdSet<Function>,
        job: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let inner = Rc::new(Context { disabled, ..Context::clone(&self.context) });
        let outer = std::mem::replace(&mut self.context, inner);
        let result = job(self);
        self.context = outer;
        result
    }

    /// The facts from which the clause follows without quantifiers, if it does.
    pub fn follows(&mut self, clause: &[Literal], facts: &[Fact], work: u64) -> Option<Vec<Fact>> {
        let clauses: Vec<_> = facts.iter().map(|fact| fact.clause(self.theory)).collect();
        let core = self.within(work, |prover| {
            certes_ground::core(prover.theory, clause, &clauses, prover.budget)
        });
        Some(core.ok()?.into_iter().map(|index| facts[index].clone()).collect())
    }

    pub fn instance_of(&self, pattern: Term, term: Term) -> Option<Substitution> {
        let mut instance = Substitution::default();
        match_term(self.theory, pattern, term, &mut instance).then_some(instance)
    }

    /// None unless the call is of a theorem's predicate. Parameters without arguments stay.
    pub fn citation(&mut self, call: Term) -> Option<Fact> {
        let Op::Call(predicate) = self.theory.op(call) else { return None };
        let (lemma, mut instance) =
            (self.context.cited.get(&predicate)?.clone(), Substitution::default());
        let mut pairs =
            self.theory.function(predicate).parameters.iter().zip(self.theory.args(call));
        pairs
            .all(|(&parameter, &arg)| match_term(self.theory, parameter, arg, &mut instance))
            .then_some(Fact::Instance(lemma, instance))
    }
}
