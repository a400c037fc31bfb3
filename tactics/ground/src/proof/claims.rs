//! Proofs of the theory lemmas that another solver claims, each by a small solver of its own.

use super::{Justification, Premise};
use crate::Failure;
use crate::solver::{Meaning, Refutation, Solver};
use certes_base::Budget;
use certes_kernel::{Literal, Rule, Theorem, Theory};

/// What one lemma may take.
const WORK: u64 = 4_000_000;

/// Proves a clause without looking into its connectives and conditionals. Those may reach through
/// the whole goal, and a lemma of the theories seldom depends on them.
pub(crate) fn prove_shallow(
    theory: &mut Theory,
    clause: &[Literal],
    budget: &Budget,
) -> Option<Theorem> {
    let mut solver = Solver { meaning: Meaning::Theories, ..Solver::new() };
    clause.iter().for_each(|&literal| solver.deny(theory, literal));
    let refutation = budget.limited(WORK, || solver.solve(theory, &[], budget)).ok()?;
    let theorem = solver.certify(theory, &refutation, budget).ok()?;
    Some(match theory.rule(theorem) {
        // The last step then only restates its premise.
        Rule::Resolve { premises, .. } if premises.len() == 1 => premises[0],
        _ => theorem,
    })
}

impl Solver {
    /// Proves the claimed lemmas that a refutation rests on.
    pub(crate) fn prove_claims(
        &mut self,
        theory: &mut Theory,
        refutation: &Refutation,
        budget: &Budget,
    ) -> Result<(), Failure> {
        for &(step, _) in &refutation.steps {
            let Premise::Clause(id) = step else { continue };
            if !matches!(self.sat.log.justification(id), Justification::Claimed) {
                continue;
            }
            let literals = self.sat.log.literals(id).iter();
            let clause: Vec<_> = literals.map(|&literal| self.sat.literal(literal)).collect();
            let theorem = prove_shallow(theory, &clause, budget).or_else(|| {
                budget.limited(WORK, || crate::prove(theory, &clause, &[], budget).ok())
            });
            budget.spend(1)?;
            self.sat.log.justify(id, Justification::Theorem(theorem.ok_or(Failure::Incomplete)?));
        }
        Ok(())
    }
}
