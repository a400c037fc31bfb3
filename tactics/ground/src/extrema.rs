//! Conditionals that choose the greater or the lesser branch, as `max`, `abs` and a guarded addition
//! do. Each is bounded by both branches whatever its condition is. Without that, a sum of such terms
//! is refuted one combination of branches at a time.

use crate::proof::{Justification, hypothesis};
use crate::solver::Solver;
use certes_base::{Build, Inspect};
use certes_kernel::{Literal, Number, Op, Rule, Term, Theory};
use std::sync::Arc;

/// The branches of `if a <= b then x else y` differ by `x - y = slope * (b - a) + offset`.
struct Extremum {
    slope: Number,
    offset: Number,
}

impl Extremum {
    fn of(theory: &mut Theory, term: Term) -> Option<Self> {
        let (Op::If, &[condition, then, otherwise]) = (theory.op(term), theory.args(term)) else {
            return None;
        };
        let guard = theory.literal(condition);
        let (Op::LessEqual | Op::Less, &[a, b]) =
            (theory.op(guard.atom()), theory.args(guard.atom()))
        else {
            return None;
        };
        let ty = theory.type_of(term);
        if theory.type_of(a) != ty || [then, otherwise].iter().any(|&it| theory.op(it) == Op::If) {
            return None;
        }
        let [gap, mut difference] =
            [if guard.is_positive() { [b, a] } else { [a, b] }, [then, otherwise]].map(|sides| {
                let difference = theory.arithmetic_term(Op::Subtract, &sides);
                theory.polynomial(difference).map(Arc::unwrap_or_clone).unwrap_or_default()
            });
        let (monomial, coefficient) = gap.iter().find(|(monomial, _)| !monomial.is_empty())?;
        let slope = difference.get(monomial)? / coefficient;
        for (monomial, coefficient) in gap.iter() {
            *difference.entry(monomial.clone()).or_default() -= &slope * coefficient;
        }
        let offset = difference.remove(&[][..]).unwrap_or_default();
        difference.values().all(Number::is_zero).then_some(Self { slope, offset })
    }
}

impl Solver {
    pub(crate) fn bound_extremum(&mut self, theory: &mut Theory, term: Term) {
        let Some(Extremum { slope, offset }) = Extremum::of(theory, term) else { return };
        let (parts, is_maximum) = (theory.arguments(term), slope > Number::ZERO);
        let sign = if is_maximum { Number::NEG_ONE } else { Number::ONE };
        let condition = theory.literal(parts[0]);
        // The term is compared with one branch, and the guard is that of the other.
        for (own, guard, offset) in [(1, condition, offset.clone()), (0, !condition, -offset)] {
            let limit =
                if is_maximum { offset.min(Number::ZERO) } else { offset.max(Number::ZERO) };
            let limit = theory.constant(limit, theory.type_of(term));
            let difference = theory.arithmetic_term(Op::Subtract, &[term, parts[1 + own as usize]]);
            let (low, high) = if is_maximum { (limit, difference) } else { (difference, limit) };
            let claim = theory.less_equal(low, high);
            let claim = theory.literal(claim);
            let mut denial = |branch: u32, guard: Option<Literal>| {
                let equation = theory.equal(term, parts[1 + branch as usize]);
                let mut sum = vec![
                    hypothesis(Number::ONE, !claim),
                    hypothesis(sign.clone(), theory.literal(equation)),
                ];
                sum.extend(guard.map(|guard| hypothesis(-&sign * &slope, guard)));
                Rule::Arithmetic(sum)
            };
            let rules = [
                denial(own, None),
                Rule::Connective(term, own),
                Rule::Connective(term, 1 - own),
                denial(1 - own, Some(guard)),
            ];
            let claim = self.formula(theory, claim.atom());
            self.add_lemma(&mut [claim], Justification::Rules(rules.into()));
        }
    }
}
