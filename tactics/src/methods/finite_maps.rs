//! Claims about finite maps and sets, from the instances of the prelude's lemmas.

use super::Obligations;
use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_invariant::{mentions_finite_maps, prove_by_map_laws};
use certes_kernel::Theory;

pub(super) struct FiniteMaps;

impl Method for FiniteMaps {
    fn name(&self) -> &'static str {
        "finite maps"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        problem.is_recursive && mentions_finite_maps(theory, problem.claim)
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let (mut theory, budget) = (prover.theory.fork(), prover.budget);
        let mut obligations = Obligations::new(prover, problem);
        let theorem = prove_by_map_laws(&mut theory, problem.claim, &mut obligations, budget);
        *prover.theory = theory;
        theorem.map_or_else(Attempt::default, |theorem| Finding::Proved(theorem).into())
    }
}
