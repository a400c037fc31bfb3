//! Instantiates the axioms, and the quantifiers of a goal and of its induction hypotheses.

use super::{Effort, Step, Verdict};
use crate::limits;
use crate::proof::{Fact, Proof, Reason};
use crate::prover::Prover;
use crate::sequent::Sequent;
use certes_base::Build;
use certes_quantifiers::{Guide, Outcome, is_quantified};
use std::rc::Rc;

/// From this round on a goal without a quantifier gets instances too. Rules mostly do without.
const ROUND_OF_AXIOMS: u32 = 2;

pub(super) struct Instantiate;

impl Step for Instantiate {
    fn apply(&self, prover: &mut Prover, goal: &Sequent, effort: Effort) -> Verdict {
        if !prover.context.is_quantified {
            return Verdict::Pass;
        }
        let instances = prover.hypothesis_instances(goal).into_iter();
        let facts = instances.map(|(hypothesis, values)| Fact::Hypothesis(hypothesis, values));
        let work = limits::decision(effort.round).min(prover.budget.work_left() / 3);
        let for_axioms = effort.round >= ROUND_OF_AXIOMS;
        Verdict::or_pass(
            prover.within(work, |it| it.by_instances(goal, facts.collect(), for_axioms)),
        )
    }
}

impl Prover<'_> {
    /// Tries a goal that has a quantifier or, if asked, any that axioms may bear on. Each of the
    /// facts is one literal.
    pub fn by_instances(
        &mut self,
        goal: &Sequent,
        mut facts: Vec<Fact>,
        for_axioms: bool,
    ) -> Option<Rc<Proof>> {
        if !self.context.is_quantified {
            return None;
        }
        let mut clause = goal.literals.clone();
        clause.extend(facts.iter().flat_map(|fact| fact.clause(self.theory)).map(|it| !it));
        let claim = self.theory.disjunction(&clause);
        if (!for_axioms || self.context.axioms.is_empty()) && !is_quantified(self.theory, &[claim])
        {
            return None;
        }
        let (options, guide) = (self.instantiation_options(claim, &[]), Guide::FewCases);
        let outcome = certes_quantifiers::prove(self.theory, claim, &options, guide, self.budget);
        let Outcome::Proved(theorem) = outcome else { return None };
        facts.push(Fact::Theorem(theorem));
        Some(Proof::leaf(goal, Reason::Instances, facts))
    }
}
