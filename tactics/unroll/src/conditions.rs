//! Conditions on the value of a call, carried down to its subcalls: from `0 <= length l` to
//! `-1 <= length (tl l)`. Without atoms for these, the solver explains each of `n` cases by a chain of
//! up to `n` equations, and takes quadratic time.

use crate::calls::Calls;
use crate::simplify::{Simplifier, split_offset};
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_CONDITIONS_PER_CALL: usize = 2;
/// Only a body of a few cases is worth copying.
const MAX_CASE_DEPTH: usize = 4;

/// A comparison of a call with a term that has none.
#[derive(Clone, Copy)]
struct Condition {
    atom: Term,
    /// Which of the atom's arguments is the call.
    side: usize,
}

#[derive(Default)]
pub struct Conditions {
    by_call: FxHashMap<Term, Vec<Condition>>,
    seen: FxHashSet<Term>,
}

impl Conditions {
    /// Notes the conditions among a formula's atoms.
    pub fn watch(
        &mut self,
        theory: &Theory,
        simplifier: &Simplifier,
        calls: &mut Calls,
        formula: Term,
    ) {
        let mut pending = vec![formula];
        while let Some(atom) = pending.pop() {
            let sides = theory.args(atom);
            match theory.op(atom) {
                _ if !self.seen.insert(atom) => {}
                Op::Not | Op::And | Op::Or | Op::If => pending.extend(sides),
                Op::Equal | Op::Less | Op::LessEqual => {
                    for side in (0..2).filter(|&side| simplifier.is_expandable(theory, sides[side]))
                    {
                        let known = self.by_call.entry(sides[side]).or_default();
                        if known.len() < MAX_CONDITIONS_PER_CALL
                            && !calls.has_calls(theory, simplifier, sides[1 - side])
                        {
                            known.push(Condition { atom, side });
                        }
                    }
                }
                _ => {}
            }
        }
    }

    /// Each condition on a call, with the formula that says the same of its body.
    pub fn carry(&mut self, theory: &mut Theory, call: Term, body: Term) -> Vec<(Term, Term)> {
        let carried = |condition: Condition| {
            let other = theory.args(condition.atom)[1 - condition.side];
            (condition.atom, condition.by_cases(theory, body, other, MAX_CASE_DEPTH))
        };
        self.by_call.remove(&call).into_iter().flatten().map(carried).collect()
    }
}

impl Condition {
    fn by_cases(self, theory: &mut Theory, value: Term, other: Term, depth: usize) -> Term {
        let parts = theory.arguments(value);
        match (theory.op(value), split_offset(theory, value).zip(theory.number(other))) {
            (Op::If, _) if depth > 0 => {
                let [then, otherwise] =
                    [1, 2].map(|branch| self.by_cases(theory, parts[branch], other, depth - 1));
                theory.ite(parts[0], then, otherwise)
            }
            (Op::Construct(constructor), _) => {
                let mut demands = vec![theory.test(constructor, other)];
                for (field, &part) in (0..).zip(&parts) {
                    let selected = theory.select(constructor, field, other);
                    demands.push(self.compare(theory, part, selected));
                }
                theory.and(&demands)
            }
            (_, Some(((base, offset), bound))) => {
                match theory.numeral(bound - offset, theory.type_of(other)) {
                    Ok(bound) => self.compare(theory, base, bound),
                    Err(_) => self.compare(theory, value, other),
                }
            }
            _ => self.compare(theory, value, other),
        }
    }

    fn compare(self, theory: &mut Theory, value: Term, other: Term) -> Term {
        theory.rebuild(self.atom, &if self.side == 0 { [value, other] } else { [other, value] })
    }
}
