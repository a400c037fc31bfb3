//! Instances of axioms, chosen by the models that they rule out. It ends in a counterexample that
//! the axioms allow, or in instances from which the claim follows.

use crate::prover::Prover;
use crate::rules::Source;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_axioms::Satisfaction;
use certes_base::{Build, escape};
use certes_kernel::Theory;
use certes_unroll::{Options, Unrolled, unroll};

pub(super) struct Axioms;

impl Method for Axioms {
    fn name(&self) -> &'static str {
        "instances of axioms"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Both
    }

    fn applies(&self, _: &Theory, problem: &Problem) -> bool {
        !problem.knowledge.axioms.is_empty()
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let denial = prover.theory.not(problem.claim);
        let instances = match problem.knowledge.satisfy(prover.theory, denial, prover.budget) {
            Satisfaction::Shown(model) => return Finding::Model(model).into(),
            Satisfaction::Contradicted(instances) if !instances.is_empty() => instances,
            _ => return Attempt::default(),
        };
        // An axiom that is no rule, or a disabled one, enters a proof only where it is cited.
        let (mut options, mut uncited) = (Options::default(), None);
        for (position, values) in instances {
            let axiom = &problem.knowledge.axioms[position];
            match axiom.lemma.source {
                Source::Theorem(theorem) if axiom.is_rule && prover.is_enabled(&axiom.lemma) => {
                    options.facts.extend(prover.instantiated(theorem, values))
                }
                _ => uncited = Some(escape(&axiom.lemma.name)),
            }
        }
        match (unroll(prover.theory, problem.claim, &options, prover.budget), uncited) {
            (Unrolled::Proved(theorem), _) => Finding::Proved(theorem).into(),
            (_, Some(name)) => Attempt::gave_up(format!(
                "the axioms settle the goal, but `{name}` is not in use as a rule; cite it with [@@apply]"
            )),
            _ => Attempt::default(),
        }
    }
}
