//! Hypotheses that are cases of a definition, as `length [] = 0` is when it comes as a ground
//! assertion. They are assumed for the time of a proof, which is then done again with their denials
//! as further literals of each step. That is possible because they have no variables.

use crate::Definitions;
use certes_base::{Budget, Build, disjuncts};
use certes_kernel::*;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Hypotheses {
    /// Each with the theorem that assumes it.
    assumed: Vec<(Term, Theorem)>,
}

impl Hypotheses {
    /// Takes them out of the claim, and gives what is left of that.
    pub fn take(theory: &mut Theory, claim: Term) -> (Self, Term) {
        let (mut hypotheses, mut rest) = (Self::default(), Vec::new());
        let literals = disjuncts(theory, &[theory.literal(claim)]);
        for (position, &literal) in literals.iter().enumerate() {
            let claim = theory.term_of(!literal);
            let is_case = position + 1 < literals.len()
                && theory.is_closed(claim)
                && Definitions::of(theory, &[claim]).has_only(0, 1);
            let axiom = Axiom { name: "hypothesis".into(), claim };
            match if is_case { theory.infer(Rule::Assume(axiom)).ok() } else { None } {
                Some(theorem) => hypotheses.assumed.push((claim, theorem)),
                None => rest.push(literal),
            }
        }
        let rest = if hypotheses.assumed.is_empty() { claim } else { theory.disjunction(&rest) };
        (hypotheses, rest)
    }

    pub fn assumed(&self) -> &[(Term, Theorem)] {
        &self.assumed
    }

    /// The whole claim, from a theorem of what was left of it. The result assumes no hypothesis.
    pub fn discharge(
        &self,
        theory: &mut Theory,
        claim: Term,
        theorem: Theorem,
        budget: &Budget,
    ) -> Option<Theorem> {
        if self.assumed.is_empty() {
            return Some(theorem);
        }
        let conditional = self.redo(theory, theorem, &mut FxHashMap::default(), budget)?;
        certes_ground::prove(theory, &[theory.literal(claim)], &[conditional], budget).ok()
    }

    /// The denials of the hypotheses that a theorem rests on.
    fn denials(&self, theory: &Theory, theorem: Theorem) -> Vec<Literal> {
        let is_used =
            |assuming| theory.assumptions(theorem).contains(&theory.assumptions(assuming)[0]);
        let used = self.assumed.iter().filter(|(_, assuming)| is_used(*assuming));
        used.map(|(claim, _)| !theory.literal(*claim)).collect()
    }

    fn redo(
        &self,
        theory: &mut Theory,
        theorem: Theorem,
        done: &mut FxHashMap<Theorem, Theorem>,
        budget: &Budget,
    ) -> Option<Theorem> {
        let denials = self.denials(theory, theorem);
        if denials.is_empty() {
            return Some(theorem);
        } else if let Some(&known) = done.get(&theorem) {
            return Some(known);
        }
        let clause = [theory.clause(theorem), &denials].concat();
        let rule = match theory.rule(theorem).clone() {
            Rule::Assume(_) => Rule::Resolve { clause, premises: Vec::new() },
            Rule::Instantiate(premise, by) => {
                Rule::Instantiate(self.redo(theory, premise, done, budget)?, by)
            }
            Rule::Resolve { premises, .. } => {
                let premises = premises.into_iter().map(|it| self.redo(theory, it, done, budget));
                Rule::Resolve { clause, premises: premises.collect::<Option<_>>()? }
            }
            Rule::Induct { measure, instances, step, .. } => {
                let (claim, step) =
                    (theory.disjunction(&clause), self.redo(theory, step, done, budget)?);
                let mut wanted = vec![theory.literal(claim)];
                for instance in &instances {
                    let hypothesis = theory.induction_hypothesis(claim, &measure, instance).ok()?;
                    wanted.push(!theory.literal(hypothesis));
                }
                let step = certes_ground::prove(theory, &wanted, &[step], budget).ok()?;
                let whole = theory.infer(Rule::Induct { claim, measure, instances, step }).ok()?;
                let parts = theory.infer(Rule::Connective(claim, clause.len() as u32)).ok()?;
                Rule::Resolve { clause, premises: vec![whole, parts] }
            }
            _ => return None,
        };
        let result = theory.infer(rule).ok()?;
        done.insert(theorem, result);
        Some(result)
    }
}
