//! Side obligations: claims that a method has the rest of the prover settle, on the method's own
//! thread and account. Lemmas that one of them needs are there for the next.
#![allow(dead_code)]

use super::{QUICK_TEST, Scripted, Search, Unroll};
use crate::knowledge::Knowledge;
use crate::prover::Prover;
use crate::rules::Lemma;
use crate::schedule::{Finding, Problem, row};
use certes_base::{Budget, Goal, GoalKind, Hints, Outcome, RuleClasses};
use certes_kernel::{Term, Theorem, Theory};

pub(crate) struct Obligations<'p, 'a> {
    prover: &'p mut Prover<'a>,
    goal: Goal,
    is_constrained: bool,
}

impl<'p, 'a> Obligations<'p, 'a> {
    pub fn new(prover: &'p mut Prover<'a>, problem: &Problem) -> Self {
        let goal =
            Goal { kind: GoalKind::Theorem, hints: Hints::default(), ..problem.goal.clone() };
        Self { prover, goal, is_constrained: problem.is_constrained }
    }

    pub fn theory(&mut self) -> &mut Theory {
        self.prover.theory
    }

    pub fn budget(&self) -> &'a Budget {
        self.prover.budget
    }

    /// Settles a claim within so much work. A counterexample is not held against the axioms.
    pub fn prove(&mut self, claim: Term, work: u64) -> Outcome {
        let knowledge = Knowledge::default();
        let mut problem = Problem::new(self.prover.theory, &knowledge, &self.goal, claim);
        problem.is_constrained = self.is_constrained;
        let unrolling = if problem.is_recursive { work / 8 } else { work / 2 };
        let rows = [
            QUICK_TEST,
            row(&Unroll::Steps(12)).limit(unrolling),
            row(&Search::All).limit(work / 16),
            row(&Scripted),
        ];
        self.prover.within(work, |prover| {
            for row in rows {
                if row.applies(prover.theory, &problem) {
                    match row.attempt(prover, &problem).finding {
                        Finding::Proved(theorem) => return Outcome::Proved(theorem),
                        Finding::Refuted(counterexample) => {
                            return Outcome::Refuted(counterexample);
                        }
                        _ => {}
                    }
                }
            }
            Outcome::Unknown("no proof was found".into())
        })
    }

    /// Makes the rules that its form suggests of a proved claim, for later obligations.
    pub fn add_rule(&mut self, name: &str, claim: Term, theorem: Theorem) {
        let lemma = Lemma::proved(name, vec![self.prover.theory.literal(claim)], theorem);
        self.prover.install(&lemma, &RuleClasses { automatic: true, ..RuleClasses::default() });
        self.prover.conjectures.forget_failures();
    }

    /// The discovered lemmas that the proofs so far have needed, as IML.
    pub fn lemmas(&mut self) -> Vec<String> {
        self.prover.discovered_lemmas(&self.goal)
    }
}
