//! Hands a goal to the unroller, with the user's rules that may bear on it.

use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::rules::{Lemma, Source};
use crate::sequent::Sequent;
use certes_base::{Build, Inspect};
use certes_kernel::Term;
use certes_unroll::{Options, Unrolled, unroll};
use std::rc::Rc;

impl Prover<'_> {
    /// The options for a claim: its `[@@apply]` instances, and the rules that match a term of the
    /// claim or of a definition beneath it. With `use_reserve`, theorems with no class count as rules.
    pub fn unrolling_options(
        &mut self,
        claim: Term,
        cited: &[Term],
        steps: u32,
        use_reserve: bool,
    ) -> Options {
        let mut options = Options {
            steps,
            disabled: self.context.disabled.iter().copied().collect(),
            ..Options::default()
        };
        for &call in cited {
            if let Some(Fact::Instance(lemma, instance)) = self.citation(call) {
                let theorem = self.certify_lemma(&lemma);
                options
                    .facts
                    .extend(theorem.and_then(|theorem| self.instantiated(theorem, instance)));
            }
        }
        if self.learned.rules.forwards.is_empty()
            && self.learned.rules.rewrites.is_empty()
            && !use_reserve
        {
            return options;
        }
        let functions = self.theory.reachable_functions(&[claim]).into_iter();
        let bodies = functions.filter_map(|function| Some(self.theory.definition(function)?.body));
        let mut add = |lemma: &Lemma, trigger: Vec<Term>| {
            let Source::Theorem(theorem) = lemma.source else { return };
            match options.lemmas.iter_mut().find(|known| known.theorem == theorem) {
                _ if !self.is_enabled(lemma) => {}
                Some(known) if known.triggers.contains(&trigger) => {}
                Some(known) => known.triggers.push(trigger),
                None => {
                    options.lemmas.push(certes_unroll::Lemma { theorem, triggers: vec![trigger] })
                }
            }
        };
        for term in self.theory.subterms(&bodies.chain([claim]).collect::<Vec<_>>()) {
            let mut forwards = self.learned.rules.forwards.candidates(self.theory, term);
            if use_reserve {
                forwards.extend(self.learned.rules.reserve.candidates(self.theory, term));
            }
            for rule in forwards {
                add(&rule.lemma, rule.triggers.clone());
            }
            for rule in self.learned.rules.rewrites.candidates(self.theory, term) {
                add(&rule.lemma, vec![rule.left]);
            }
        }
        options
    }

    /// Proves a goal by expanding at most so many calls.
    pub fn unrolled(&mut self, goal: &Sequent, steps: u32, use_reserve: bool) -> Option<Rc<Proof>> {
        let claim = self.theory.disjunction(&goal.literals);
        if let Some(proof) = self
            .within(self.budget.work_left() / 2, |it| it.by_instances(goal, Vec::new(), steps > 0))
        {
            return Some(proof);
        }
        let options = self.unrolling_options(claim, &[], steps, use_reserve);
        match unroll(self.theory, claim, &options, self.budget) {
            Unrolled::Proved(theorem) => {
                Some(Proof::leaf(goal, Reason::Unrolling, vec![Fact::Theorem(theorem)]))
            }
            _ => None,
        }
    }
}
