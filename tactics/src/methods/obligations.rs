//! Side obligations: claims that a method has the rest of the prover settle, on the method's own
//! thread and account. Lemmas that one of them needs are there for the next.

use super::{Guide, Instances, Invariants, Scripted, Unroll, Waterfall};
use crate::knowledge::Knowledge;
use crate::prover::Prover;
use crate::rules::Source;
use crate::schedule::{Finding, Problem, row};
use crate::sequent::Sequent;
use certes_advice::Adviser;
use certes_base::{Goal, GoalKind, Hints, Inspect};
use certes_invariant::{Helper, Lemma, Loops};
use certes_kernel::{Rule, Term, Theorem, Theory};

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

    /// The theorem of a claim that is a theorem's predicate on its own parameters.
    fn cited(&mut self, claim: Term) -> Option<Theorem> {
        let lemma = self.prover.context.cited.get(&self.prover.theory.callee(claim)?)?;
        let Source::Theorem(theorem) = lemma.source else { return None };
        let theory = &mut *self.prover.theory;
        let facts = [theorem, theory.infer(Rule::Unfold(claim)).ok()?];
        certes_ground::prove(theory, &[theory.literal(claim)], &facts, self.prover.budget).ok()
    }

    /// The claim has been tested already, so it gets unrolling, induction, and last an invariant of
    /// its own, as an inner loop needs.
    fn settle(&mut self, claim: Term, work: u64) -> Lemma {
        if let Some(theorem) = self.cited(claim) {
            return Lemma::Proved(theorem);
        }
        let theorems: Vec<_> = self.prover.context.cited.keys().copied().collect();
        let clause = Sequent::of(self.prover.theory, claim).literals;
        self.goal.hints.apply =
            Adviser::new(self.prover.theory, &self.goal).step_citations(&theorems, &clause);
        let knowledge = Knowledge::default();
        let mut problem = Problem::new(self.prover.theory, &knowledge, &self.goal, claim);
        problem.is_constrained = self.is_constrained;
        let unrolling = if problem.is_recursive { work / 128 } else { work / 2 };
        let rows = [
            row(&Instances(Guide::Cases)).limit(work / 4),
            row(&Unroll::Steps(12)).limit(unrolling),
            row(&Waterfall).limit(work),
            row(&Scripted).limit(work / 2),
            row(&Invariants::Of(Loops::Others)).limit(work / 4),
        ];
        problem.is_quantified |= self.prover.context.is_quantified;
        let mut rows = rows.iter().skip(usize::from(!problem.is_quantified));
        let answer = rows.find_map(|row| match row.attempt(self.prover, &problem).finding {
            Finding::Proved(theorem) => Some(Lemma::Proved(theorem)),
            Finding::Refuted(_) => Some(Lemma::False),
            _ => None,
        });
        answer.unwrap_or(Lemma::Open)
    }
}

impl Helper for Obligations<'_, '_> {
    fn prove(&mut self, theory: &mut Theory, claim: Term, work: u64) -> Lemma {
        std::mem::swap(self.prover.theory, theory);
        let answer = self.settle(claim, work);
        std::mem::swap(self.prover.theory, theory);
        answer
    }
}
