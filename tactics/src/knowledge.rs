//! What earlier phrases leave to later proofs.

use crate::prover::Prover;
use crate::rules::{Lemma, Rules, Source};
use certes_base::{Budget, Directive, Goal, GoalKind, Hints};
use certes_kernel::{Function, Theorem, Theory};
use std::sync::Arc;

/// The theorems so far, as rules and by name. A clone is cheap.
#[derive(Clone, Default)]
pub struct Knowledge {
    pub(crate) rules: Rules,
    pub(crate) lemmas: imbl::OrdMap<Function, Arc<Lemma>>,
    pub(crate) disabled: imbl::OrdSet<Function>,
}

impl Knowledge {
    /// Adds the theorem that proves a goal's claim, and returns warnings about its rules.
    pub fn install(&mut self, theory: &mut Theory, goal: &Goal, theorem: Theorem) -> Vec<String> {
        let lemma = Arc::new(Lemma {
            name: goal.name.clone(),
            predicate: goal.predicate,
            clause: vec![theory.literal(goal.claim)],
            source: Source::Theorem(theorem),
        });
        if let Some(predicate) = goal.predicate {
            self.lemmas.insert(predicate, lemma.clone());
        }
        let budget = Budget::unlimited();
        let mut prover = Prover::new(theory, self, &Hints::default(), &budget);
        let warnings = prover.install(&lemma, &goal.classes);
        if goal.kind == GoalKind::Theorem && !goal.classes.rewrite && !goal.classes.forward_chaining
        {
            prover.install_in_reserve(&lemma);
        }
        self.rules = prover.learned.rules;
        warnings
    }

    /// Whether a proof can rest on nothing that might be false: no earlier theorem, which may still
    /// be unproved, and no definition that is only assumed.
    pub(crate) fn assumes_nothing(&self, theory: &Theory) -> bool {
        let mut groups = theory.functions().filter_map(|function| theory.group(function));
        self.lemmas.is_empty()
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
