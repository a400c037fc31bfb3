//! Instances of axioms and of quantifiers.

use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_quantifiers::{Guide, Outcome};

pub(super) struct Instances(pub Guide);

impl Method for Instances {
    fn name(&self) -> &'static str {
        if self.0 == Guide::Z3 { "Z3's instances" } else { "instantiation" }
    }

    fn seeks(&self) -> Seeks {
        if self.0 == Guide::Cases { Seeks::Both } else { Seeks::Proofs }
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let claim = problem.claim;
        let options = prover.instantiation_options(claim, &problem.goal.hints.apply);
        match certes_quantifiers::prove(prover.theory, claim, &options, self.0, prover.budget) {
            Outcome::Proved(theorem) => Finding::Proved(theorem).into(),
            _ if self.0 != Guide::Cases => Attempt::default(),
            Outcome::Saturated(Some(model)) => Finding::Model(model).into(),
            Outcome::Saturated(None) => {
                Attempt::gave_up("a case is left that no instance rules out")
            }
            _ => Attempt::gave_up("the instances that it tried do not settle the goal"),
        }
    }
}
