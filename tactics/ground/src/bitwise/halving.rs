//! Induction on the binary digits of all variables at once. It proves the identities that hold bit
//! by bit, such as `a land (b lor c) = (a land b) lor (a land c)`, with no bounds on the variables.

use super::{BitLaws, calls_in, unfoldings};
use certes_base::{Budget, Build, Inspect};
use certes_kernel::{Bindings, Op, Rule, Term, Theorem, Theory, Type};

/// The solver takes cases on the last bit of each variable, and on where each call ends.
const MAX_VARIABLES: usize = 6;
const MAX_CALLS: usize = 24;

impl BitLaws {
    /// Proves a formula with bit operations from its instance at the halves of its integers.
    pub fn prove_by_halving(
        &mut self,
        theory: &mut Theory,
        claim: Term,
        budget: &Budget,
    ) -> Option<Theorem> {
        let (calls, mut variables) = (calls_in(theory, &[claim]), theory.variables(&[claim]));
        variables.retain(|&variable| theory.type_of(variable) == Type::INT);
        if !(1..=MAX_CALLS).contains(&calls.len()) || variables.len() > MAX_VARIABLES {
            return None;
        }
        let [zero, two] = [0, 2].map(|value| theory.int(value));
        let (mut halves, mut magnitudes) = (Bindings::new(), vec![zero, zero]);
        for variable in variables {
            halves.insert(variable, theory.arithmetic_term(Op::Divide, &[variable, two]));
            let (is_negative, negated) =
                (theory.less(variable, zero), theory.arithmetic_term(Op::Negate, &[variable]));
            magnitudes.push(theory.ite(is_negative, negated, variable));
        }
        let measure = vec![theory.arithmetic_term(Op::Add, &magnitudes)];
        let hypothesis = theory.induction_hypothesis(claim, &measure, &halves).ok()?;
        let mut facts = unfoldings(theory, &[claim]);
        for call in calls {
            facts.push(self.halving(theory, call, budget)?);
        }
        let clause = [theory.literal(claim), !theory.literal(hypothesis)];
        let step = crate::prove(theory, &clause, &facts, budget).ok()?;
        theory.infer(Rule::Induct { claim, measure, instances: vec![halves], step }).ok()
    }
}
