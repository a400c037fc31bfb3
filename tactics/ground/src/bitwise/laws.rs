//! Rewrites that turn a bit operation into arithmetic as far as an operand's last bits are known.
//! `x land 0xF0` becomes `16 * (x / 16 mod 16)`, and `(x * 256) lor y` becomes
//! `256 * (x lor (y / 256)) + y mod 256`.

use super::{Operator, callee, unfoldings};
use crate::proof::hypothesis;
use certes_base::{Budget, Build, Inspect};
use certes_kernel::{Bindings, Function, Literal, Op, Rule, Term, Theorem, Theory, Type};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

/// How deep in a sum of products a factor of two is looked for.
const MAX_DEPTH: u32 = 6;
/// A constant with more bits is left to the definition.
const MAX_BITS: usize = 1 << 10;

/// The last `length` bits of one operand, all ones or all zeros.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Run {
    side: usize,
    is_set: bool,
    length: usize,
}

/// A lemma about `f a b`, or about `f b a` if the run's side is the second.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Law {
    /// `f a b = 2 * f (a / 2) (b / 2) + ..`, whatever the operands.
    Halving,
    /// `a` is 0 or -1.
    Endless { side: usize, is_set: bool },
    /// If `a = 2^k * high + run` and `b = 2^k * other + low`, then `f a b = 2^k * f high other + ..`.
    Parts(Run),
    /// The same, with `b / 2^k` and `b mod 2^k` for the parts of `b`.
    Split(Run),
    /// The same, where both operands end in `k` zeros.
    Scaled(usize),
}

struct Variables {
    a: Term,
    b: Term,
    high: Term,
    other: Term,
    low: Term,
}

impl Variables {
    fn new(theory: &mut Theory) -> Self {
        let [a, b, high, other, low] =
            ["|a", "|b", "|high", "|other", "|low"].map(|name| theory.var(name, Type::INT));
        Self { a, b, high, other, low }
    }
}

/// The laws that have been proved, in one theory.
#[derive(Clone, Default)]
pub struct BitLaws {
    /// Each with its conclusion, which is an equation.
    proved: FxHashMap<(Function, Law), (Theorem, Term)>,
}

impl BitLaws {
    /// What a call of `land`, `lor` or `lxor` comes to if an operand is a constant or a multiple of
    /// two, and the equation that says so. The result may hold a call on shorter operands.
    pub fn rewrite(
        &mut self,
        theory: &mut Theory,
        call: Term,
        budget: &Budget,
    ) -> Option<(Term, Theorem)> {
        let function = callee(theory, call)?;
        let (law, bindings) = law_for(theory, call)?;
        let (theorem, equation) = self.instance(theory, function, law, bindings, budget)?;
        let (conclusion, mut premises) = (theory.literal(equation), Vec::new());
        // What is left to show are identities between polynomials.
        for condition in theory.clause(theorem).to_vec().into_iter().filter(|&it| it != conclusion)
        {
            let denial = vec![hypothesis(1.into(), condition)];
            premises.push(theory.infer(Rule::Arithmetic(denial)).ok()?);
        }
        premises.push(theorem);
        let theorem = theory.infer(Rule::Resolve { clause: vec![conclusion], premises }).ok()?;
        Some((theory.args(equation)[1], theorem))
    }

    /// That a call is twice the call on the halves of its operands, plus the last bit.
    pub(super) fn halving(
        &mut self,
        theory: &mut Theory,
        call: Term,
        budget: &Budget,
    ) -> Option<Theorem> {
        let (function, Variables { a, b, .. }) = (callee(theory, call)?, Variables::new(theory));
        let bindings = [a, b].into_iter().zip(theory.arguments(call)).collect();
        Some(self.instance(theory, function, Law::Halving, bindings, budget)?.0)
    }

    fn instance(
        &mut self,
        theory: &mut Theory,
        function: Function,
        law: Law,
        bindings: Bindings,
        budget: &Budget,
    ) -> Option<(Theorem, Term)> {
        budget.spend(40).ok()?;
        let (theorem, equation) = match self.proved.get(&(function, law)) {
            Some(&known) => known,
            None => self.prove(theory, function, law, budget)?,
        };
        let substitution = bindings.into();
        let equation = theory.substitute(equation, &substitution).ok()?;
        Some((theory.infer(Rule::Instantiate(theorem, substitution)).ok()?, equation))
    }

    fn prove(
        &mut self,
        theory: &mut Theory,
        function: Function,
        law: Law,
        budget: &Budget,
    ) -> Option<(Theorem, Term)> {
        let mut writer = Writer { operator: Operator::of(theory, function)?, function, theory };
        let (conditions, equation) = writer.statement(law);
        let premises = writer.premises(law);
        let mut facts = if premises.is_empty() { unfoldings(theory, &[equation]) } else { vec![] };
        for (law, bindings) in premises {
            facts.push(self.instance(theory, function, law, bindings, budget)?.0);
        }
        let mut clause: Vec<Literal> = conditions.iter().map(|&it| !theory.literal(it)).collect();
        clause.push(theory.literal(equation));
        let theorem = crate::prove(theory, &clause, &facts, budget).ok()?;
        self.proved.insert((function, law), (theorem, equation));
        Some((theorem, equation))
    }
}

/// The law that fits a call, and the values of its variables.
fn law_for(theory: &mut Theory, call: Term) -> Option<(Law, Bindings)> {
    let (operands, Variables { a, b, high, other, .. }) =
        (theory.arguments(call), Variables::new(theory));
    let oriented =
        |side: usize| Bindings::from_iter([(a, operands[side]), (b, operands[1 - side])]);
    if let Some(side) = [1, 0].into_iter().find(|&side| theory.number(operands[side]).is_some()) {
        let constant = theory.number(operands[side])?.numerator().clone();
        let is_set = constant.trailing_zeros() == Some(0);
        let zeros = if is_set { !&constant } else { constant.clone() }.trailing_zeros();
        let Some(length) = zeros else {
            return Some((Law::Endless { side, is_set }, oriented(side)));
        };
        let (is_short, mut bindings) = (constant.bit_len() <= MAX_BITS, oriented(side));
        bindings.insert(high, numeral(theory, constant >> length));
        return is_short.then_some((Law::Split(Run { side, is_set, length }), bindings));
    }
    let (side, length, law) = match [0, 1].map(|side| twos(theory, operands[side], MAX_DEPTH)) {
        [0, 0] => return None,
        [length, 0] => (0, length, Law::Split(Run { side: 0, is_set: false, length })),
        [0, length] => (1, length, Law::Split(Run { side: 1, is_set: false, length })),
        [first, second] => (0, first.min(second), Law::Scaled(first.min(second))),
    };
    let mut bindings = oriented(side);
    bindings.insert(high, without_twos(theory, operands[side], length, MAX_DEPTH));
    if let Law::Scaled(_) = law {
        bindings.insert(other, without_twos(theory, operands[1], length, MAX_DEPTH));
    }
    Some((law, bindings))
}

/// How many factors of two the form of a term shows it to have.
fn twos(theory: &Theory, term: Term, depth: u32) -> usize {
    let parts = theory.args(term).iter().map(|&part| twos(theory, part, depth - 1));
    let count = match (theory.op(term), theory.number(term)) {
        (_, Some(number)) => number.numerator().trailing_zeros().unwrap_or(MAX_BITS),
        _ if depth == 0 => 0,
        (Op::Multiply, _) => parts.sum(),
        (Op::Add | Op::Subtract | Op::Negate, _) => parts.min().unwrap_or(0),
        _ => 0,
    };
    count.min(MAX_BITS)
}

/// The term with so many of those factors taken out.
fn without_twos(theory: &mut Theory, term: Term, mut count: usize, depth: u32) -> Term {
    if count == 0 {
        return term;
    } else if let Some(number) = theory.number(term) {
        let quotient = number.numerator() >> count;
        return numeral(theory, quotient);
    }
    let (is_product, mut parts) = (theory.op(term) == Op::Multiply, theory.arguments(term));
    for part in &mut parts {
        let taken = count.min(twos(theory, *part, depth - 1));
        *part = without_twos(theory, *part, taken, depth - 1);
        count -= if is_product { taken } else { 0 };
    }
    let one = theory.int(1);
    match parts[..] {
        [unit, rest] | [rest, unit] if is_product && unit == one => rest,
        _ => theory.rebuild(term, &parts),
    }
}

fn numeral(theory: &mut Theory, value: IBig) -> Term {
    theory.constant(value.into(), Type::INT)
}

fn ones(length: usize) -> IBig {
    (IBig::ONE << length) - 1
}

struct Writer<'a> {
    theory: &'a mut Theory,
    function: Function,
    operator: Operator,
}

impl Writer<'_> {
    /// The conditions of a law, and its conclusion.
    fn statement(&mut self, law: Law) -> (Vec<Term>, Term) {
        let Variables { a, b, high, other, low } = Variables::new(self.theory);
        let zero = self.theory.int(0);
        match law {
            Law::Halving => {
                let ([high, first], [other, second]) = (self.parts(a, 1), self.parts(b, 1));
                let [if_clear, if_set] = [false, true].map(|bit| self.under(bit, second, 1.into()));
                let is_clear = self.theory.equal(first, zero);
                let (rest, bit) =
                    (self.call(0, high, other), self.theory.ite(is_clear, if_clear, if_set));
                let (whole, parts) = (self.call(0, a, b), self.joined(1, rest, bit));
                (Vec::new(), self.theory.equal(whole, parts))
            }
            Law::Endless { side, is_set } => {
                let constant = self.theory.int(-i64::from(is_set));
                let (whole, result) =
                    (self.call(side, constant, b), self.under(is_set, b, IBig::NEG_ONE));
                (Vec::new(), self.theory.equal(whole, result))
            }
            Law::Parts(run) => {
                let (mut conditions, equation) = self.by_parts(run, other, low);
                let (whole, limit) = (self.joined(run.length, other, low), ones(run.length));
                let limit = numeral(self.theory, limit);
                conditions.push(self.theory.equal(b, whole));
                conditions.push(self.theory.less_equal(zero, low));
                conditions.push(self.theory.less_equal(low, limit));
                (conditions, equation)
            }
            Law::Split(run) => {
                let [quotient, remainder] = self.parts(b, run.length);
                self.by_parts(run, quotient, remainder)
            }
            Law::Scaled(length) => {
                let (inner, whole) = (self.call(0, high, other), self.call(0, a, b));
                let [first, second, equation] =
                    [(a, high), (b, other), (whole, inner)].map(|pair| {
                        let scaled = self.joined(length, pair.1, zero);
                        self.theory.equal(pair.0, scaled)
                    });
                (vec![first, second], equation)
            }
        }
    }

    /// The instances of other laws from which this one follows; none if the definition is enough.
    fn premises(&mut self, law: Law) -> Vec<(Law, Bindings)> {
        let Variables { a, b, high, other, low } = Variables::new(self.theory);
        match law {
            // A long run is two of half the length.
            Law::Parts(run) if run.length > 1 => {
                let lower = Run { length: run.length / 2, ..run };
                let upper = Run { length: run.length - lower.length, ..run };
                let [middle, last] = self.parts(low, lower.length);
                let [first, second] =
                    [self.ending(upper, high), self.joined(upper.length, other, middle)];
                vec![
                    (
                        Law::Parts(lower),
                        Bindings::from_iter([(high, first), (other, second), (low, last)]),
                    ),
                    (
                        Law::Parts(upper),
                        Bindings::from_iter([(a, first), (b, second), (low, middle)]),
                    ),
                ]
            }
            Law::Split(run) => {
                let parts = self.parts(b, run.length);
                vec![(Law::Parts(run), [other, low].into_iter().zip(parts).collect())]
            }
            Law::Scaled(length) => {
                let run = Run { side: 0, is_set: false, length };
                vec![(Law::Parts(run), Bindings::from_iter([(low, self.theory.int(0))]))]
            }
            _ => Vec::new(),
        }
    }

    /// That `a` ends in the run, and what the call then is if `b` has these parts.
    fn by_parts(&mut self, run: Run, other: Term, low: Term) -> (Vec<Term>, Term) {
        let Variables { a, b, high, .. } = Variables::new(self.theory);
        let (rest, last) =
            (self.call(run.side, high, other), self.under(run.is_set, low, ones(run.length)));
        let (whole, parts) = (self.call(run.side, a, b), self.joined(run.length, rest, last));
        let ending = self.ending(run, high);
        (vec![self.theory.equal(a, ending)], self.theory.equal(whole, parts))
    }

    /// What becomes of the bits of `term` where those of the other operand are all `bit`.
    fn under(&mut self, bit: bool, term: Term, all_set: IBig) -> Term {
        let all_set = numeral(self.theory, all_set);
        match [false, true].map(|own| self.operator.on_bits(bit, own)) {
            [false, false] => self.theory.int(0),
            [false, true] => term,
            [true, false] => self.theory.arithmetic_term(Op::Subtract, &[all_set, term]),
            [true, true] => all_set,
        }
    }

    fn call(&mut self, side: usize, own: Term, other: Term) -> Term {
        let operands = if side == 0 { [own, other] } else { [other, own] };
        self.theory.build(Op::Call(self.function), &operands, Type::INT)
    }

    /// `term / 2^length` and `term mod 2^length`.
    fn parts(&mut self, term: Term, length: usize) -> [Term; 2] {
        let power = numeral(self.theory, IBig::ONE << length);
        [Op::Divide, Op::Modulo].map(|op| self.theory.arithmetic_term(op, &[term, power]))
    }

    /// `2^length * high + low`.
    fn joined(&mut self, length: usize, high: Term, low: Term) -> Term {
        let power = numeral(self.theory, IBig::ONE << length);
        let shifted = self.theory.arithmetic_term(Op::Multiply, &[power, high]);
        if low == self.theory.int(0) {
            return shifted;
        }
        self.theory.arithmetic_term(Op::Add, &[shifted, low])
    }

    fn ending(&mut self, run: Run, high: Term) -> Term {
        let low = numeral(self.theory, if run.is_set { ones(run.length) } else { IBig::ZERO });
        self.joined(run.length, high, low)
    }
}
