//! What earlier phrases leave to later proofs.

use crate::limits;
use crate::prover::Prover;
use crate::rules::{Lemma, Rules, Source};
use certes_axioms::Satisfaction;
use certes_base::{Budget, Directive, Goal, GoalKind, Hints, Inspect, RuleClasses, Script};
use certes_kernel::{Function, Term, Theorem, Theory};
use std::sync::Arc;

/// The theorems so far, as rules and by name. A clone is cheap.
#[derive(Clone, Default)]
pub struct Knowledge {
    pub(crate) rules: Rules,
    pub(crate) lemmas: imbl::OrdMap<Function, Arc<Lemma>>,
    pub(crate) disabled: imbl::OrdSet<Function>,
    pub(crate) axioms: imbl::Vector<Axiom>,
}

/// What is taken for true without a proof, and so limits which models count.
#[derive(Clone)]
pub(crate) struct Axiom {
    pub lemma: Arc<Lemma>,
    pub claim: Term,
    /// Whether it has a class, by which proofs may use it unasked.
    pub is_rule: bool,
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
        if let Some(predicate) = goal.predicate {
            self.lemmas.insert(predicate, lemma.clone());
        }
        // A theorem that is assumed for want of a proof says something only of what has no definition.
        let is_opaque = |&function: &Function| theory.definition(function).is_none();
        if goal.kind == GoalKind::Axiom
            || (goal.hints.assume_on_failure
                && theory.reachable_functions(&[goal.claim]).iter().any(is_opaque))
        {
            let RuleClasses { rewrite, permutative, forward_chaining, automatic, .. } =
                goal.classes;
            let is_rule = rewrite || permutative || forward_chaining || automatic;
            self.axioms.push_back(Axiom { lemma: lemma.clone(), claim: goal.claim, is_rule });
        }
        let budget = Budget::unlimited();
        let mut prover = Prover::new(theory, self, &Hints::default(), &budget);
        let warnings = prover.installer().install(&lemma, &goal.classes);
        if goal.kind == GoalKind::Theorem && !goal.classes.rewrite && !goal.classes.forward_chaining
        {
            prover.installer().install_in_reserve(&lemma);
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

    /// Seeks a model of the formula and the axioms. No theorem helps: it may rest on those axioms.
    pub(crate) fn satisfy(
        &self,
        theory: &mut Theory,
        formula: Term,
        budget: &Budget,
    ) -> Satisfaction {
        let mut by_induction = |theory: &mut Theory, given: &[Theorem], claim| {
            let mut prover = Prover::new(theory, &Self::default(), &Hints::default(), budget);
            for &theorem in given {
                let lemma = Lemma::proved("given", prover.theory.clause(theorem).to_vec(), theorem);
                prover.installer().install_oriented(&lemma);
            }
            let search = |prover: &mut Prover| prover.prove_by_script(claim, &[], &Script::Auto);
            let proof = prover.within(limits::AXIOM_BY_INDUCTION, search);
            proof.is_some_and(|proof| prover.certify_claim(claim, &proof).is_some())
        };
        let claims: Vec<_> = self.axioms.iter().map(|axiom| axiom.claim).collect();
        budget.limited(limits::AXIOMS, || {
            certes_axioms::satisfy(theory, formula, &claims, &mut by_induction, budget)
        })
    }

    pub fn direct(&mut self, directive: Directive) {
        match directive {
            Directive::Disable(function) => self.disabled.insert(function),
            Directive::Enable(function) => self.disabled.remove(&function),
        };
    }
}
