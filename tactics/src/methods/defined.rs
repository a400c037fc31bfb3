//! Other methods, run on the defined copies of the functions that axioms define.

use crate::axioms::measures;
use crate::knowledge::Knowledge;
use crate::limits;
use crate::prover::Prover;
use crate::rules::{Lemma, Source};
use crate::schedule::{Attempt, Finding, Form, Method, Problem, Row, Seeks};
use certes_axioms::{Copies, Definitions, Hypotheses};
use certes_base::{Budget, Build, Counterexample, Goal, Inspect, RuleClasses};
use certes_kernel::{Term, Theory};
use std::sync::Arc;

/// The rows run one after another.
pub(super) struct Defined(pub Seeks, pub &'static [Row]);

/// A problem about the copies, and the way back from it.
struct Restated {
    copies: Copies,
    hypotheses: Hypotheses,
    /// The claim without those hypotheses, still about the originals.
    rest: Term,
    /// With the axioms that define nothing as rules, and no axiom that a model must allow.
    knowledge: Knowledge,
}

impl Method for Defined {
    fn name(&self) -> &'static str {
        "with axioms as definitions"
    }

    fn seeks(&self) -> Seeks {
        self.0
    }

    fn form(&self) -> Form {
        Form::Opened
    }

    fn applies(&self, theory: &Theory, problem: &Problem) -> bool {
        problem.is_constrained
            && Definitions::of(&mut theory.clone(), &problem.axiom_claims())
                .define_any(&theory.reachable_functions(&[problem.claim]))
    }

    fn run(&self, prover: &mut Prover, problem: &Problem) -> Attempt {
        let work = if self.0 == Seeks::Proofs { u64::MAX } else { limits::COPIES_TO_REFUTE };
        let mut restated = prover.within(work, |prover| Restated::new(prover, problem, self.0));
        let (claim, goal) = (
            restated.copies.translate(prover.theory, restated.rest),
            restated.goal(prover, problem),
        );
        let knowledge = std::mem::take(&mut restated.knowledge);
        let inner = Problem {
            trace: problem.trace,
            ..Problem::new(prover.theory, &knowledge, &goal, claim)
        };
        if claim == restated.rest || (self.0 == Seeks::Proofs && !inner.is_recursive) {
            return Attempt::default();
        }
        let mut open = Attempt::default();
        for row in self.1 {
            if !row.applies(prover.theory, &inner) {
                continue;
            }
            let mut attempt = row.attempt(&mut inner.prover(prover.theory, prover.budget), &inner);
            let finding = std::mem::take(&mut attempt.finding);
            attempt.finding = restated
                .restore(prover.theory, problem.claim, finding, prover.budget)
                .unwrap_or_default();
            match (&attempt.finding, &open.finding) {
                (Finding::Proved(_) | Finding::Refuted(_), _) => return attempt,
                (_, Finding::Bounded(_)) => {}
                _ => open = attempt,
            }
        }
        open
    }
}

impl Restated {
    /// A counterexample must make the hypotheses true, so a search for one keeps them in the claim.
    fn new(prover: &mut Prover, problem: &Problem, seeks: Seeks) -> Self {
        let enabled = problem.axioms.iter().filter(|axiom| prover.is_enabled(&axiom.lemma));
        let mut stated: Vec<_> = enabled
            .map(|it| (it.claim, it.theorem, it.lemma.clone(), it.classes.clone()))
            .collect();
        let (theory, budget) = (&mut *prover.theory, prover.budget);
        let (hypotheses, rest) = match seeks {
            Seeks::Proofs => Hypotheses::take(theory, problem.claim),
            _ => (Hypotheses::default(), problem.claim),
        };
        let mut knowledge = problem.knowledge.clone();
        knowledge.axioms.clear();
        for &(claim, theorem) in hypotheses.assumed() {
            let lemma = Lemma::proved("hypothesis", vec![theory.literal(claim)], theorem);
            let classes = RuleClasses { automatic: true, ..RuleClasses::default() };
            knowledge.add_rules(theory, &lemma, &classes, false);
            stated.push((claim, theorem, lemma, classes));
        }
        let (claims, theorems): (Vec<_>, Vec<_>) = stated.iter().map(|it| (it.0, it.1)).unzip();
        let definitions = Definitions::of(theory, &claims);
        let terminator = &mut |theory: &mut _, group: &_| measures(theory, group, budget);
        let copies = Copies::new(theory, &definitions, &theorems, &[rest], terminator, budget);
        let mut restated = Self { copies, hypotheses, rest, knowledge };
        for (position, (_, _, lemma, mut classes)) in stated.into_iter().enumerate() {
            classes.automatic |= !classes.rewrite;
            if !restated.copies.absorb(&definitions, position) {
                restated.transport(theory, &lemma, classes, budget);
            }
        }
        for (lemma, classes) in &problem.knowledge.consequences {
            restated.transport(theory, lemma, classes.clone(), budget);
        }
        restated
    }

    /// Adds what a lemma says of the copies, under the same name and classes.
    fn transport(
        &mut self,
        theory: &mut Theory,
        lemma: &Arc<Lemma>,
        mut classes: RuleClasses,
        budget: &Budget,
    ) {
        let Source::Theorem(original) = lemma.source else { return };
        let terminator = &mut |theory: &mut _, group: &_| measures(theory, group, budget);
        let transported = self.copies.transport(theory, original, terminator, budget);
        let Some(theorem) = transported.filter(|&it| it != original) else { return };
        for term in classes.triggers.iter_mut().flatten().chain(&mut classes.binders) {
            *term = self.copies.translate(theory, *term);
        }
        let (name, clause) = (lemma.name.clone(), theory.clause(theorem).to_vec());
        let lemma = Lemma::new(name, lemma.predicate, clause, Source::Theorem(theorem));
        self.knowledge.add_rules(theory, &lemma, &classes, true);
    }

    /// The goal, with hints that speak of the copies.
    fn goal(&self, prover: &mut Prover, problem: &Problem) -> Goal {
        let (theory, mut goal) = (&mut *prover.theory, problem.goal.clone());
        goal.claim = self.copies.translate(theory, goal.claim);
        for call in &mut goal.hints.apply {
            let mut arguments = theory.arguments(*call);
            arguments.iter_mut().for_each(|it| *it = self.copies.translate(theory, *it));
            *call = theory.rebuild(*call, &arguments);
        }
        let disabled = prover.context.disabled.iter();
        goal.hints.disable.extend(disabled.filter_map(|&function| self.copies.of(function)));
        goal
    }

    fn restore(
        &mut self,
        theory: &mut Theory,
        claim: Term,
        finding: Finding,
        budget: &Budget,
    ) -> Option<Finding> {
        Some(match finding {
            Finding::Proved(theorem) => {
                let theorem = self.copies.transport_back(theory, self.rest, theorem)?;
                Finding::Proved(self.hypotheses.discharge(
                    theory,
                    claim,
                    theorem,
                    &budget.fork_unmetered(),
                )?)
            }
            Finding::Refuted(Counterexample { values, theorem }) => {
                let theorem = self.copies.transport_refutation(theory, claim, &values, theorem)?;
                Finding::Refuted(Counterexample { values, theorem })
            }
            other => other,
        })
    }
}
