//! The values of words under a solver's assignment.

use super::gates::is_connective;
use crate::Builder;
use certes_base::Inspect;
use certes_base::words::{self, IBig, Operation, UBig};
use certes_kernel::{Literal, Op, Result, Term, Theory};
use rustc_hash::FxHashMap;

/// Truth values for some atoms. Other gates are computed, and other inputs are false.
pub struct Valuation<'a> {
    assigned: &'a dyn Fn(Term) -> Option<bool>,
    gates: FxHashMap<Term, bool>,
    words: FxHashMap<Term, IBig>,
}

impl<'a> Valuation<'a> {
    pub fn new(assigned: &'a dyn Fn(Term) -> Option<bool>) -> Self {
        Self { assigned, gates: FxHashMap::default(), words: FxHashMap::default() }
    }

    fn holds(&mut self, theory: &Theory, gate: Literal) -> bool {
        let atom = gate.atom();
        let known = (self.assigned)(atom).or_else(|| self.gates.get(&atom).copied());
        let truth = known.unwrap_or_else(|| {
            let mut holds = |input: &Term| self.holds(theory, theory.literal(*input));
            let truth = match (theory.op(atom), theory.args(atom)) {
                _ if !is_connective(theory, atom) => atom == Term::TRUE,
                (Op::Equal, [left, right]) => holds(left) == holds(right),
                (Op::If, [test, then, otherwise]) => {
                    let branch = if holds(test) { then } else { otherwise };
                    holds(branch)
                }
                (_, inputs) => inputs.iter().all(holds),
            };
            self.gates.insert(atom, truth);
            truth
        });
        truth == gate.is_positive()
    }
}

impl Builder<'_> {
    /// A word that has no circuit yet is computed from its operands, and gets none.
    pub(crate) fn value_under(&mut self, term: Term, valuation: &mut Valuation) -> Result<IBig> {
        if let Some(known) = valuation.words.get(&term) {
            return Ok(known.clone());
        }
        let is_built = self.translation.entries.contains_key(&term);
        let value = match (self.theory.op(term), words::of_call(self.theory, term)) {
            (Op::If, _) if !is_built => {
                let [test, then, otherwise] = self.operands(term)?;
                let gate = self.gate(test)?;
                let branch = if valuation.holds(self.theory, gate) { then } else { otherwise };
                self.value_under(branch, valuation)?
            }
            (_, Some((_, operation))) if !is_built && operation != Operation::OfInteger => {
                self.computed(term, valuation)?
            }
            _ => {
                let (bits, mut natural) = (self.bits(term)?, UBig::ZERO);
                self.spend(bits.len() / 4)?;
                for (position, bit) in bits.into_iter().enumerate() {
                    if valuation.holds(self.theory, bit) {
                        natural.set_bit(position);
                    }
                }
                natural.into()
            }
        };
        valuation.words.insert(term, value.clone());
        Ok(value)
    }

    /// What an operation gives at the values of its operands, which are words.
    pub(crate) fn computed(&mut self, call: Term, valuation: &mut Valuation) -> Result<IBig> {
        let Some((word, operation)) = words::of_call(self.theory, call) else {
            return self.value_under(call, valuation);
        };
        let operands = self.theory.arguments(call).into_iter();
        let values = operands.map(|operand| self.value_under(operand, valuation));
        Ok(operation.evaluate(word, &values.collect::<Result<Vec<_>>>()?))
    }
}
