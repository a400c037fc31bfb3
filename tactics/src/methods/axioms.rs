//! The search for a counterexample that the axioms allow.

use crate::axioms::with_help;
use crate::limits;
use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Method, Problem, Seeks};
use certes_axioms::{Help, Satisfaction, guess, satisfy};
use certes_base::Build;
use certes_kernel::Theory;

/// Values are sought again with each instance of an axiom that the last ones failed.
pub(super) struct Axioms;

/// Z3 is asked for a model of the axioms and the quantifiers.
pub(super) struct GuessedModel;

impl Method for Axioms {
    fn name(&self) -> &'static str {
        "models of axioms"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Counterexamples
    }

    fn applies(&self, _: &Theory, problem: &Problem) -> bool {
        !problem.axioms.is_empty()
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let (denial, axioms) = (prover.theory.not(problem.claim), problem.axiom_claims());
        let budget = prover.budget;
        let search = |theory: &mut Theory, help: &mut Help| {
            budget.limited(limits::AXIOMS, || {
                satisfy(theory, denial, &axioms, help.induction, budget)
            })
        };
        match with_help(prover.theory, budget, search) {
            Satisfaction::Shown(model) => Finding::Model(model).into(),
            _ => Attempt::default(),
        }
    }
}

impl Method for GuessedModel {
    fn name(&self) -> &'static str {
        "Z3's model"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Counterexamples
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let (axioms, budget) = (problem.axiom_claims(), prover.budget);
        let search = |theory: &mut Theory, help: &mut Help| {
            guess(theory, problem.claim, &axioms, help, budget)
        };
        let found = with_help(prover.theory, budget, search);
        found.map_or_else(Attempt::default, |found| Finding::Refuted(found).into())
    }
}
