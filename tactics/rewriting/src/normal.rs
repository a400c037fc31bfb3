//! The normal forms of sums, comparisons and patterns, on which rules and the simplifier agree.

use crate::Order;
use certes_base::{Build, Inspect, with_fuel};
use certes_kernel::*;
use dashu_int::UBig;
use dashu_int::ops::Gcd;

/// A polynomial that takes more kernel fuel than this to multiply out stays as it is.
const EXPANSION_FUEL: u64 = 200_000;

/// A polynomial with its monomials in the term order, heaviest first.
struct Sum {
    monomials: Vec<(Vec<Term>, Number)>,
    constant: Number,
    ty: Type,
}

impl Sum {
    fn scale(&mut self, by: &Number) {
        self.monomials.iter_mut().for_each(|(_, coefficient)| *coefficient *= by);
        self.constant *= by;
    }

    /// The positive number that the coefficients are divided by in the normal form.
    fn content(&self) -> Number {
        let magnitudes = self
            .monomials
            .iter()
            .map(|(_, coefficient)| coefficient.numerator().clone().into_parts().1);
        match &self.monomials[..] {
            [(_, leading), ..] if self.ty == Type::REAL => leading.clone().max(-leading),
            _ => magnitudes.reduce(|a, b| a.gcd(b)).unwrap_or(UBig::ONE).into(),
        }
    }

    fn term(&self, theory: &mut Theory) -> Term {
        let mut summands = Vec::new();
        for (unknowns, coefficient) in &self.monomials {
            let mut factors = Vec::new();
            if !coefficient.is_one() {
                factors.push(theory.constant(coefficient.clone(), self.ty));
            }
            for &unknown in unknowns {
                let converted = theory.type_of(unknown) != self.ty;
                factors.push(if converted {
                    theory.build(Op::ToReal, &[unknown], self.ty)
                } else {
                    unknown
                });
            }
            summands.push(if let [only] = factors[..] {
                only
            } else {
                theory.build(Op::Multiply, &factors, self.ty)
            });
        }
        if !self.constant.is_zero() || summands.is_empty() {
            summands.push(theory.constant(self.constant.clone(), self.ty));
        }
        if let [only] = summands[..] { only } else { theory.build(Op::Add, &summands, self.ty) }
    }

    /// `self op 0`, with positive monomials on the left and the rest on the right.
    fn compared(self, theory: &mut Theory, op: Op) -> Term {
        let (left, right) =
            self.monomials.into_iter().partition(|(_, coefficient)| *coefficient > Number::ZERO);
        let left = Self { monomials: left, constant: Number::ZERO, ty: self.ty };
        let mut right = Self { monomials: right, constant: self.constant, ty: self.ty };
        right.scale(&Number::NEG_ONE);
        let sides = [left.term(theory), right.term(theory)];
        theory.build(op, &sides, Type::BOOL)
    }
}

impl Order<'_> {
    fn sum(&mut self, term: Term) -> Option<Sum> {
        let polynomial =
            with_fuel(self.theory, EXPANSION_FUEL, |theory| theory.polynomial(term)).ok()?;
        self.budget.spend(4 * polynomial.len() as u64).ok()?;
        let mut sum =
            Sum { monomials: Vec::new(), constant: Number::ZERO, ty: self.theory.type_of(term) };
        for (unknowns, coefficient) in polynomial.iter() {
            let mut unknowns = unknowns.clone();
            unknowns.sort_by(|&a, &b| self.known.compare(self.theory, b, a));
            match unknowns[..] {
                [] => sum.constant = coefficient.clone(),
                _ => sum.monomials.push((unknowns, coefficient.clone())),
            }
        }
        sum.monomials.sort_by(|(a, _), (b, _)| {
            let differing = a.iter().zip(b).find(|(a, b)| a != b);
            differing
                .map_or(b.len().cmp(&a.len()), |(&a, &b)| self.known.compare(self.theory, b, a))
        });
        Some(sum)
    }

    fn difference(&mut self, comparison: Term) -> Option<Sum> {
        let sides = self.theory.arguments(comparison);
        if !self.theory.type_of(sides[0]).is_numeric() {
            return None;
        }
        let difference = self.theory.arithmetic_term(Op::Subtract, &sides);
        self.sum(difference)
    }

    pub fn normal_sum(&mut self, term: Term) -> Term {
        self.sum(term).map_or(term, |sum| sum.term(self.theory))
    }

    /// A comparison and its negation have one atom, whose leading monomial is positive.
    pub fn normal_comparison(&mut self, comparison: Term) -> Term {
        let Some(mut sum) = self.difference(comparison) else { return comparison };
        let (mut op, whole) = (self.theory.op(comparison), sum.ty == Type::INT);
        let Some((_, leading)) = sum.monomials.first() else {
            let order = sum.constant.cmp(&Number::ZERO);
            return Term::from_bool(if order.is_eq() {
                op != Op::Less
            } else {
                order.is_lt() && op != Op::Equal
            });
        };
        let flipped = *leading < Number::ZERO;
        if flipped {
            sum.scale(&Number::NEG_ONE);
            op = match op {
                Op::Less => Op::LessEqual,
                Op::LessEqual => Op::Less,
                other => other,
            };
        }
        if whole && op == Op::Less {
            (op, sum.constant) = (Op::LessEqual, sum.constant + Number::ONE);
        }
        sum.scale(&(Number::ONE / sum.content()));
        if whole && !sum.constant.denominator().is_one() {
            if op == Op::Equal {
                return Term::FALSE;
            }
            sum.constant = sum.constant.ceil().into();
        }
        let atom = sum.compared(self.theory, op);
        if flipped && op != Op::Equal { self.theory.not(atom) } else { atom }
    }

    /// Solves a numeric equation for an unknown that `wanted` accepts and that stands in it once,
    /// preferring one that is above the others in the path order.
    pub fn solved(
        &mut self,
        equation: Term,
        wanted: impl Fn(&Theory, Term) -> bool,
    ) -> Option<(Term, Term)> {
        if self.theory.op(equation) != Op::Equal {
            return None;
        }
        let mut sum = self.difference(equation)?;
        let mut best: Option<(usize, Term)> = None;
        for (position, (unknowns, coefficient)) in sum.monomials.iter().enumerate() {
            let &[unknown] = &unknowns[..] else { continue };
            let unit = sum.ty == Type::REAL || coefficient.is_one() || (-coefficient).is_one();
            let others = sum.monomials.iter().enumerate().filter(|(other, _)| *other != position);
            let once = !others
                .flat_map(|(_, (unknowns, _))| unknowns)
                .any(|&other| self.theory.occurs(unknown, other));
            if unit
                && once
                && self.theory.type_of(unknown) == sum.ty
                && wanted(self.theory, unknown)
                && best.is_none_or(|(_, best)| self.is_above(unknown, best))
            {
                best = Some((position, unknown));
            }
        }
        let (position, unknown) = best?;
        let (_, coefficient) = sum.monomials.remove(position);
        sum.scale(&(Number::NEG_ONE / coefficient));
        Some((unknown, sum.term(self.theory)))
    }

    /// A pattern as the simplifier would spell it, using no definition and no rule.
    pub fn normal_pattern(&mut self, pattern: Term) -> Term {
        let mut args = self.theory.arguments(pattern);
        args.iter_mut().for_each(|arg| *arg = self.normal_pattern(*arg));
        let term = self.theory.rebuild(pattern, &args);
        let constant = args.iter().position(|&arg| {
            matches!(self.theory.op(arg), Op::Construct(_)) && self.theory.args(arg).is_empty()
        });
        match (self.theory.op(term), constant.map(|at| (self.theory.op(args[at]), at))) {
            (Op::Add | Op::Subtract | Op::Negate | Op::Multiply, _) => self.normal_sum(term),
            (Op::Equal | Op::LessEqual | Op::Less, _)
                if self.theory.type_of(args[0]).is_numeric() =>
            {
                self.normal_comparison(term)
            }
            (Op::Equal, Some((Op::Construct(constructor), at))) => {
                let test = self.theory.test(constructor, args[1 - at]);
                self.normal_pattern(test)
            }
            (Op::Test(constructor), _)
                if constructor.index == 1
                    && self.theory.variants(constructor.datatype).len() == 2 =>
            {
                let first = self.theory.test(Constructor { index: 0, ..constructor }, args[0]);
                self.theory.not(first)
            }
            (Op::Not, _) => self.theory.not(args[0]),
            _ => term,
        }
    }
}
