//! Whether the hypotheses of a proved goal contradict each other.

use crate::effort::Effort;
use crate::schedule::Problem;
use crate::sequent::Sequent;
use crate::{Knowledge, limits};
use certes_base::{Budget, Build, Goal, GoalKind, Inspect};
use certes_kernel::{Op, Term, Theory};

/// The note on a goal that holds only because its hypotheses cannot.
pub const VACUOUS: &str =
    "the hypotheses contradict each other, so the goal holds whatever it concludes";

/// How many definitions are looked through for an implication.
const MAX_UNFOLDINGS: u32 = 4;

/// Whether a short search shows that the goal's hypotheses cannot all hold.
pub fn is_vacuous(
    theory: &mut Theory,
    knowledge: &Knowledge,
    goal: &Goal,
    budget: &Budget,
) -> bool {
    let hypotheses = hypotheses(theory, goal.claim);
    if hypotheses.is_empty() || goal.kind == GoalKind::Instance {
        return false;
    }
    let all = theory.and(&hypotheses);
    let denied = theory.not(all);
    let (problem, denial) =
        (Problem::new(theory, knowledge, goal, denied), Sequent::of(theory, denied));
    let proof = problem.prover(theory, budget).within(limits::VACUITY, |prover| {
        if prover.is_plausible(&denial.literals) {
            prover.solve(&denial, Effort::SHALLOW)
        } else {
            None
        }
    });
    proof.is_some()
}

/// Those of `a ==> b ==> c`. A claim that concludes `false` means them to conflict, and has none.
fn hypotheses(theory: &mut Theory, mut claim: Term) -> Vec<Term> {
    let (mut hypotheses, mut unfoldings) = (Vec::new(), 0);
    loop {
        if let (Op::Or, &[denied, conclusion]) = (theory.op(claim), theory.args(claim))
            && theory.op(denied) == Op::Not
        {
            hypotheses.push(theory.args(denied)[0]);
            claim = conclusion;
        } else if unfoldings < MAX_UNFOLDINGS
            && theory.callee(claim).is_some_and(|callee| !theory.is_recursive(callee))
            && let Some(body) = theory.unfolded(claim)
        {
            (claim, unfoldings) = (body, unfoldings + 1);
        } else {
            return if claim == Term::FALSE && unfoldings == 0 { Vec::new() } else { hypotheses };
        }
    }
}
