//! The methods, and the table of plans that says which of them a goal gets. A new method is a file
//! here and a row in the plans that it suits.

mod axioms;
mod defined;
mod digits;
mod evaluate;
mod finite_maps;
mod instances;
mod invariant;
mod obligations;
mod outcomes;
mod script;
mod search;
mod simplify;
mod test;
mod traces;
mod unroll;
mod waterfall;

use crate::limits::{K, M};
use crate::proof::Proof;
use crate::prove::SolverChoice;
use crate::prover::Prover;
use crate::schedule::{Attempt, Finding, Plan, Problem, Row, Seeks, row};
use axioms::{Axioms, GuessedModel};
use certes_base::{GoalKind, Script, Strategy};
use certes_invariant::Loops;
use certes_kernel::{Op, Term, Theory};
use certes_quantifiers::{Guide, equates_closures};
use defined::Defined;
use digits::Digits;
use evaluate::Evaluate;
use finite_maps::FiniteMaps;
use instances::Instances;
use invariant::Invariants;
pub(crate) use obligations::Obligations;
use outcomes::Outcomes;
use script::{Scripted, UnrolledInduction};
use search::Search;
use simplify::Simplify;
use std::rc::Rc;
use test::Test;
use traces::Traces;
use unroll::Unroll;
use waterfall::Waterfall;

/// A claim with more terms than this and no recursion is a solver's workload, on which the other
/// methods would only take memory.
const LARGE: usize = 2_000;

const QUICK_TEST: Row = row(&Test::Quick).limit(50 * K);
const AXIOMS: Row = row(&Axioms).after(100 * K).share(2);
const LONG_EVALUATION: Row = row(&Evaluate::InStages).after(200 * K).share(64);
const OUTCOMES: Row = row(&Outcomes).limit(15 * M);
const SIMPLIFY: Row = row(&Simplify).limit(5 * M);
const DIGITS: Row = row(&Digits).after(100 * K).share(4).limit(60 * M);
const FINITE_MAPS: Row = row(&FiniteMaps).limit(20 * M);
const EXPLORATION: Row = row(&Traces::Exploration).limit(40 * M);
const MODEL_CHECKING: Row = row(&Traces::BoundedModelChecking).limit(12 * M);

const TEST: Plan = Plan { first: &[row(&Test::Thorough)], together: &[] };

const UPTO: Plan = Plan { first: &[QUICK_TEST, row(&Unroll::AsHinted)], together: &[] };

const VERIFY: Plan = Plan {
    first: &[QUICK_TEST, OUTCOMES],
    together: &[
        row(&Unroll::AsHinted),
        LONG_EVALUATION,
        AXIOMS,
        EXPLORATION.after(20 * K).share(32),
        MODEL_CHECKING.after(20 * K).share(4),
        row(&Invariants::OfBoundedRuns).after(100 * K),
        DIGITS,
        FINITE_MAPS,
        SIMPLIFY.after(2 * M).share(4),
        row(&Search::All).after(2 * M),
    ],
};

const SIMP: Plan = Plan {
    first: &[QUICK_TEST, SIMPLIFY],
    together: &[row(&Unroll::AsHinted), AXIOMS, row(&Search::All).after(2 * M)],
};

const BLAST: Plan = Plan {
    first: &[QUICK_TEST],
    together: &[
        row(&Search::Symbolic),
        AXIOMS,
        EXPLORATION.after(300 * K),
        DIGITS,
        row(&Unroll::AsHinted).after(M).share(3),
        SIMPLIFY.after(8 * M).share(1),
    ],
};

const AUTO: Plan = Plan {
    first: &[QUICK_TEST, row(&Unroll::Steps(12)).limit(60 * K), row(&Evaluate::AtOnce)],
    together: &[
        row(&Waterfall),
        row(&Invariants::Of(Loops::Machines)).share(24),
        row(&Invariants::Of(Loops::Others)).after(150 * K).share(3),
        LONG_EVALUATION,
        AXIOMS,
        MODEL_CHECKING.after(20 * K).share(2),
        EXPLORATION.after(200 * K).share(12),
        row(&Unroll::OfWords).after(100 * K).share(12).limit(200 * M),
        DIGITS,
        FINITE_MAPS,
        row(&UnrolledInduction).after(200 * K).share(2),
        row(&Search::All).after(300 * K).share(3),
        row(&Unroll::Steps(400)).after(M).share(2).limit(3 * M),
    ],
};

/// `auto` where no function recurs. Rules and case splits may yet do what the solver does not.
const AUTO_WITHOUT_RECURSION: Plan = Plan {
    first: &[QUICK_TEST, OUTCOMES],
    together: &[
        row(&Unroll::AsHinted),
        AXIOMS,
        DIGITS,
        row(&Waterfall).after(2 * M).share(2),
        row(&UnrolledInduction).after(4 * M).share(1),
        row(&Search::All).after(4 * M).share(1),
    ],
};

const AUTO_ON_A_WORKLOAD: Plan = Plan {
    first: &[QUICK_TEST, row(&Unroll::AsHinted)],
    together: &[row(&Waterfall), AXIOMS, row(&Search::All).after(M).share(3)],
};

const BY_Z3: Plan = Plan { first: &[row(&Unroll::AsHinted)], together: &[] };

const INDUCT: Plan = Plan {
    first: &[QUICK_TEST],
    together: &[
        row(&Waterfall),
        AXIOMS,
        EXPLORATION.after(300 * K).share(4),
        row(&Search::All).after(300 * K).share(2),
        row(&Unroll::Steps(400)).after(M).share(1).limit(3 * M),
    ],
};

/// An author who has written a proof is seldom wrong about the claim.
const SCRIPT: Plan = Plan {
    first: &[QUICK_TEST],
    together: &[
        row(&Scripted),
        AXIOMS.after(8 * M),
        row(&Search::All).after(8 * M).share(1),
        row(&Unroll::Steps(400)).after(16 * M).share(1).limit(3 * M),
    ],
};

/// An SMT-LIB problem with quantifiers and no recursion. [`for_quantifiers`] adds its main methods.
const QUANTIFIED_PROBLEM: Plan = Plan {
    first: &[],
    together: &[row(&Unroll::AsHinted).after(M).share(1), AXIOMS.after(M).share(1)],
};

const CASES: Row = row(&Instances(Guide::Cases)).share(12);
const Z3_INSTANCES: Row = row(&Instances(Guide::Z3)).after(200 * K);
const GUESSED_MODEL: Row = row(&GuessedModel).after(400 * K).share(2);
const REFUTE_DEFINED: Row = row(&Defined(
    Seeks::Both,
    &[QUICK_TEST, row(&Unroll::Steps(100)).limit(2 * M), row(&Search::All)],
));

const ADDED_TO_VERIFY: Plan = Plan {
    first: &[],
    together: &[
        CASES.limit(2 * M),
        Z3_INSTANCES.limit(2 * M),
        GUESSED_MODEL.limit(M),
        row(&Defined(
            Seeks::Both,
            &[QUICK_TEST, row(&Unroll::AsHinted).limit(3 * M), row(&Search::All).limit(3 * M)],
        )),
    ],
};

/// Who gives a bound wants a short search, and Z3 heeds its limits poorly on quantified datatypes.
const ADDED_TO_UPTO: Plan = Plan {
    first: &[],
    together: &[
        row(&Instances(Guide::FewCases)).limit(M),
        row(&Defined(Seeks::Both, &[QUICK_TEST, row(&Unroll::AsHinted)])),
    ],
};

const ADDED_TO_AUTO: Plan = Plan {
    first: &[row(&Instances(Guide::FewCases)).limit(60 * K)],
    together: &[
        CASES,
        Z3_INSTANCES,
        GUESSED_MODEL,
        row(&Defined(Seeks::Proofs, &[row(&Evaluate::AtOnce), row(&Waterfall)])).share(16),
        REFUTE_DEFINED.after(100 * K).share(2),
        row(&Defined(
            Seeks::Proofs,
            &[row(&Invariants::Of(Loops::All)).limit(3 * M), row(&UnrolledInduction)],
        ))
        .after(500 * K)
        .share(2),
    ],
};

/// Axioms about defined functions are lemmas, which induction uses as rules.
const ADDED_FOR_LEMMAS: Plan =
    Plan { first: ADDED_TO_AUTO.first, together: &[CASES.after(M).share(1).limit(2 * M)] };

const ADDED_TO_SCRIPT: Plan = Plan {
    first: &[],
    together: &[
        row(&Defined(Seeks::Proofs, &[row(&Scripted)])).after(M),
        GUESSED_MODEL.after(8 * M),
        REFUTE_DEFINED.after(8 * M).share(1),
    ],
};

/// Equal closures give equal results at every argument, and unrolling tries only those in sight.
const ADDED_FOR_CLOSURES: Plan =
    Plan { first: &[], together: &[CASES.after(4 * M).share(1).limit(2 * M)] };

const ADDED_FOR_Z3: Plan = Plan { first: &[Z3_INSTANCES, GUESSED_MODEL], together: &[] };

const ADDED_TO_TEST: Plan = Plan {
    first: &[row(&Defined(Seeks::Counterexamples, &[row(&Test::Thorough)]))],
    together: &[],
};

/// What a problem with axioms or quantifiers gets on top of its plan.
pub(crate) fn for_quantifiers(theory: &Theory, problem: &Problem) -> &'static Plan {
    match (problem.goal.kind, &problem.goal.hints.strategy) {
        (GoalKind::Test, _) => &ADDED_TO_TEST,
        _ if !problem.is_quantified && equates_closures(theory, &[problem.claim]) => {
            &ADDED_FOR_CLOSURES
        }
        _ if !problem.is_quantified => &Plan { first: &[], together: &[] },
        _ if problem.solver == SolverChoice::Z3 && !problem.is_recursive => &ADDED_FOR_Z3,
        (GoalKind::Verify | GoalKind::Instance, Strategy::Default)
            if problem.goal.hints.upto.is_some() =>
        {
            &ADDED_TO_UPTO
        }
        (GoalKind::Verify | GoalKind::Instance, Strategy::Default) => &ADDED_TO_VERIFY,
        (_, Strategy::Blast | Strategy::Simplify) => &ADDED_TO_VERIFY,
        (_, Strategy::Script(script)) if !matches!(script, Script::Auto) => &ADDED_TO_SCRIPT,
        _ if problem.has_only_lemmas => &ADDED_FOR_LEMMAS,
        _ => &ADDED_TO_AUTO,
    }
}

pub(crate) fn plan(theory: &Theory, problem: &Problem) -> &'static Plan {
    let hints = &problem.goal.hints;
    match (problem.goal.kind, &hints.strategy) {
        (GoalKind::Test, _) => &TEST,
        (GoalKind::Problem, _) if problem.is_quantified && !problem.is_recursive => {
            &QUANTIFIED_PROBLEM
        }
        _ if problem.solver == SolverChoice::Z3 && is_for_a_solver(problem) => &BY_Z3,
        (_, Strategy::Blast) => &BLAST,
        (_, Strategy::Simplify) => &SIMP,
        (GoalKind::Verify | GoalKind::Instance, Strategy::Default) if hints.upto.is_some() => &UPTO,
        (GoalKind::Verify | GoalKind::Instance, Strategy::Default) => &VERIFY,
        (_, Strategy::Induct(_)) => &INDUCT,
        (_, Strategy::Script(script)) if !matches!(script, Script::Auto) => &SCRIPT,
        _ if problem.is_recursive => &AUTO,
        _ if is_workload(theory, problem) => &AUTO_ON_A_WORKLOAD,
        _ => &AUTO_WITHOUT_RECURSION,
    }
}

fn is_for_a_solver(problem: &Problem) -> bool {
    let has_script = matches!(&problem.goal.hints.strategy, Strategy::Script(script) if !matches!(script, Script::Auto));
    !problem.is_recursive && !problem.is_constrained && !has_script
}

/// A `check-sat` in the linear theories is a workload at any size, since the solvers decide those.
fn is_workload(theory: &Theory, problem: &Problem) -> bool {
    let terms = theory.subterms(&[problem.claim]);
    let is_linear = |&term: &Term| {
        let unknowns = theory.args(term).iter().filter(|&&it| theory.number(it).is_none());
        match theory.op(term) {
            Op::Multiply => unknowns.count() < 2,
            Op::Divide | Op::Modulo => false,
            Op::Call(function) => theory.definition(function).is_none(),
            _ => true,
        }
    };
    terms.len() > LARGE
        || (problem.is_open_question() && !problem.is_constrained && terms.iter().all(is_linear))
}

/// Has the kernel derive what a search found, or else says where the search got stuck.
fn certified(
    prover: &mut Prover,
    problem: &Problem,
    proof: Option<Rc<Proof>>,
    progress: String,
) -> Attempt {
    let certify =
        |proof: &Rc<Proof>| prover.budget.unmetered(|| prover.certify_claim(problem.claim, proof));
    let theorem = proof.as_ref().and_then(certify);
    let notes = std::mem::take(&mut prover.feedback.notes);
    let Some((theorem, proof)) = theorem.zip(proof) else {
        return Attempt { impasse: prover.impasse(), notes, ..Attempt::gave_up(progress) };
    };
    let trace = if problem.trace { prover.story(problem.goal, &proof) } else { Vec::new() };
    Attempt {
        notes,
        lemmas: prover.discovered_lemmas(problem.goal),
        trace,
        ..Finding::Proved(theorem).into()
    }
}
