//! Proofs about loops, by an invariant of their state.

use super::Obligations;
use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Form, Method, Problem, Seeks};
use crate::sequent::Sequent;
use certes_advice::Adviser;
use certes_base::supplied_invariants;
use certes_invariant::{Loops, Obstacle, Searched, has_written_events};
use certes_kernel::Theory;

pub(super) enum Invariants {
    Of(Loops),
    /// Only for a run whose events are written out, which unrolling would settle too, in the end.
    OfBoundedRuns,
}

impl Method for Invariants {
    fn name(&self) -> &'static str {
        "invariants"
    }

    fn form(&self) -> Form {
        Form::Both
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        problem.is_recursive
            && (matches!(self, Self::Of(_)) || has_written_events(theory, problem.claim))
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let supplied = supplied_invariants(prover.theory, &problem.goal.hints);
        let (mut theory, budget) = (prover.theory.fork(), prover.budget);
        let mut obligations = Obligations::new(prover, problem);
        let searched = certes_invariant::prove(
            &mut theory,
            problem.claim,
            if let Self::Of(loops) = self { *loops } else { Loops::All },
            &supplied,
            &mut obligations,
            budget,
        );
        *prover.theory = theory;
        match searched {
            Searched::Proved(theorem, invariant) => {
                let mut lemmas = vec![invariant.definition(prover.theory, problem.goal)];
                lemmas.extend(prover.discovered_lemmas(problem.goal));
                Attempt { lemmas, ..Finding::Proved(theorem).into() }
            }
            Searched::Failed { obstacle, states, checks } => {
                let mut attempt = Attempt::gave_up(format!(
                    "none found, from {states} states and {checks} checks"
                ));
                if let Some(Obstacle::Lemma { claim, .. }) = obstacle {
                    let clause = Sequent::of(prover.theory, claim).literals;
                    if obstacle.is_none() && supplied.is_empty() {
                        attempt.advice.push(certes_advice::SUPPLY_AN_INVARIANT.into());
                    }
                    attempt.lemmas.extend(
                        Adviser::new(prover.theory, problem.goal)
                            .lemma(certes_advice::STEP_LEMMA, &clause),
                    );
                }
                attempt
                    .advice
                    .extend(obstacle.iter().flat_map(|it| it.explain(prover.theory, problem.goal)));
                attempt
            }
            _ => Attempt::default(),
        }
    }
}
