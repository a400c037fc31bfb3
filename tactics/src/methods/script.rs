//! The methods that search a tree of tactics: the user's script, and the part of `auto` that does
//! without the waterfall.

use super::certified;
use crate::prover::Prover;
use crate::schedule::{Attempt, Form, Method, Problem, Seeks};
use certes_base::{Script, Strategy};

/// The user's script, or with none, all that `auto` does in a script.
pub(super) struct Scripted;

/// One induction with its cases unrolled, evaluation at every value of finite types, and cited or
/// unclassified theorems as hints to the solver.
pub(super) struct UnrolledInduction;

impl Method for Scripted {
    fn name(&self) -> &'static str {
        "script"
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let hints = &problem.goal.hints;
        let script =
            if let Strategy::Script(script) = &hints.strategy { script } else { &Script::Auto };
        let proof = prover.prove_by_script(problem.claim, &hints.apply, script);
        certified(prover, problem, proof, "leaves a goal open".into())
    }
}

impl Method for UnrolledInduction {
    fn name(&self) -> &'static str {
        "induction by unrolling"
    }

    fn form(&self) -> Form {
        Form::Both
    }

    fn seeks(&self) -> Seeks {
        Seeks::Proofs
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let proof = prover.prove_beside_waterfall(problem.claim, &problem.goal.hints.apply);
        match proof {
            Some(_) => certified(prover, problem, proof, String::new()),
            None => Attempt::gave_up("leaves a case open"),
        }
    }
}
