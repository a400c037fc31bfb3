//! Chooses the terms whose presence in a goal makes a clause worth instantiating.

use crate::prover::Prover;
use crate::sequent::atoms;
use certes_base::{Inspect, match_term};
use certes_kernel::{Literal, Op, Substitution, Term, Theory};

const MAX_ALTERNATIVES: usize = 4;

/// Whether a term keeps its shape under simplification, and is rare enough to match on.
pub(crate) fn is_trigger(theory: &Theory, term: Term) -> bool {
    let distinctive = match theory.op(term) {
        Op::Call(_) => theory.callee(term).is_some(),
        Op::Divide | Op::Modulo | Op::Floor | Op::Apply => true,
        _ => false,
    };
    distinctive && !theory.is_closed(term)
}

impl Prover<'_> {
    /// Alternatives, each of which binds every variable that any trigger can.
    pub fn triggers(&mut self, clause: &[Literal]) -> Vec<Vec<Term>> {
        let subterms = self.theory.subterms(&atoms(clause));
        let mut candidates: Vec<_> =
            subterms.iter().copied().filter(|&term| is_trigger(self.theory, term)).collect();
        candidates.sort_by_cached_key(|&term| std::cmp::Reverse(self.weight(term)));
        let theory = &*self.theory;
        let wanted = theory.variables(&candidates).len();
        // A trigger that matches a larger term of its own clause would feed itself for ever.
        let feeds = |&pattern: &Term| {
            candidates.iter().any(|&other| {
                let mut instance = Substitution::default();
                match_term(theory, pattern, other, &mut instance)
                    && instance.terms.iter().any(|(&variable, &value)| {
                        value != variable && theory.occurs(variable, value)
                    })
            })
        };
        let whole = candidates.iter().filter(|&&term| theory.variables(&[term]).len() == wanted);
        let mut alternatives: Vec<_> =
            whole.filter(|term| !feeds(term)).map(|&term| vec![term]).collect();
        if alternatives.is_empty() {
            for &first in candidates.iter().take(2) {
                let mut chosen = vec![first];
                while theory.variables(&chosen).len() < wanted {
                    let gain =
                        |&&next: &&Term| theory.variables(&[&chosen[..], &[next]].concat()).len();
                    let Some(&best) = candidates.iter().rev().max_by_key(gain) else { break };
                    chosen.push(best);
                }
                alternatives.push(chosen);
            }
        }
        alternatives.truncate(MAX_ALTERNATIVES);
        alternatives
    }
}
