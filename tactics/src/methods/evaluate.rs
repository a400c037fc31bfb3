//! A claim without variables, evaluated by the kernel.

use super::certified;
use crate::prover::Prover;
use crate::schedule::{Attempt, Method, Problem, Seeks};
use crate::sequent::Sequent;
use certes_kernel::Theory;

pub(super) enum Evaluate {
    AtOnce,
    InStages,
}

impl Method for Evaluate {
    fn name(&self) -> &'static str {
        "evaluation"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        problem.is_recursive && theory.is_closed(problem.claim)
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let goal = Sequent::of(prover.theory, problem.claim);
        let proof = match self {
            Self::AtOnce => prover.prove_by_evaluation(&goal),
            Self::InStages => prover.prove_in_stages(&goal),
        };
        match proof {
            None => Attempt::default(),
            proof => certified(prover, problem, proof, String::new()),
        }
    }
}
