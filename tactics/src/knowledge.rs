//! What earlier phrases leave to later proofs.

use crate::prover::Prover;
use crate::rules::{Lemma, Rules, Source};
use certes_base::{Budget, Directive, Goal, GoalKind, Hints, Inspect, RuleClasses};
use certes_kernel::{Function, Term, Theorem, Theory};
use std::sync::Arc;

/// The theorems so far, as rules and by name. A clone is cheap.
#[derive(Clone, Default)]
pub struct Knowledge {
    pub(crate) rules: Rules,
    pub(crate) lemmas: imbl::OrdMap<Function, Arc<Lemma>>,
    pub(crate) disabled: imbl::OrdSet<Function>,
    pub(crate) axioms: imbl::Vector<Axiom>,
    /// The theorems since the first axiom, which may be about the same functions.
    pub(crate) consequences: imbl::Vector<(Arc<Lemma>, RuleClasses)>,
}

/// What is taken for true without a proof, and so limits which models count.
#[derive(Clone)]
pub(crate) struct Axiom {
    pub lemma: Arc<Lemma>,
    pub claim: Term,
    pub theorem: Theorem,
    pub classes: RuleClasses,
}

impl Knowledge {
    /// Adds the theorem that proves a goal's claim, and returns warnings about its rules.
    pub fn install(&mut self, theory: &mut Theory, goal: &Goal, theorem: Theorem) -> Vec<String> {
        let lemma = Lemma::new(
            goal.name.clone(),
            goal.predicate,
            vec![theory.literal(goal.claim)],
            Source::Theorem(theorem),
        );
        // A theorem that is assumed for want of a proof says something only of what has no definition.
        let is_opaque = |&function: &Function| theory.definition(function).is_none();
        if goal.kind == GoalKind::Axiom
            || (goal.hints.assume_on_failure
                && theory.reachable_functions(&[goal.claim]).iter().any(is_opaque))
        {
            let (lemma, classes) = (lemma.clone(), goal.classes.clone());
            self.axioms.push_back(Axiom { lemma, claim: goal.claim, theorem, classes });
        } else if !self.axioms.is_empty() {
            self.consequences.push_back((lemma.clone(), goal.classes.clone()));
        }
        let has_reserve = matches!(goal.kind, GoalKind::Theorem | GoalKind::Axiom);
        self.add_rules(theory, &lemma, &goal.classes, has_reserve)
    }

    /// Lets hints cite the lemma and makes its rules, with warnings about those.
    pub(crate) fn add_rules(
        &mut self,
        theory: &mut Theory,
        lemma: &Arc<Lemma>,
        classes: &RuleClasses,
        has_reserve: bool,
    ) -> Vec<String> {
        self.lemmas.extend(lemma.predicate.map(|predicate| (predicate, lemma.clone())));
        let budget = Budget::unlimited();
        let mut prover = Prover::new(theory, self, &Hints::default(), &budget);
        let warnings = prover.installer().install(lemma, classes);
        if has_reserve && !(classes.rewrite || classes.forward_chaining || classes.automatic) {
            prover.installer().install_in_reserve(lemma);
        }
        self.rules = prover.learned.rules;
        warnings
    }

    /// Whether a proof can rest on nothing that might be false: no earlier theorem, which may still
    /// be unproved, and no definition that is only assumed.
    pub(crate) fn assumes_nothing(&self, theory: &Theory) -> bool {
        let mut groups = theory.functions().filter_map(|function| theory.group(function));
        self.lemmas.is_empty()
            && self.axioms.is_empty()
            && self.rules.is_empty()
            && groups.all(|group| group.assumptions.is_empty())
    }

    pub fn direct(&mut self, directive: Directive) {
        match directive {
            Directive::Disable(function) => self.disabled.insert(function),
            Directive::Enable(function) => self.disabled.remove(&function),
        };
    }
}
