//! The small facts about digits. The solver proves each once over variables, and the rest are
//! instances. Sums of them are single arithmetic steps.

use super::sum::{Sum, indicator, numeral, power};
use super::{Outcome, Stop};
use crate::Failure;
use crate::bitwise::{Operator, unfoldings};
use crate::proof::hypothesis;
use certes_base::{Budget, Build};
use certes_kernel::{Bindings, Function, Literal, Op, Rule, Term, Theorem, Theory, Type};
use dashu_int::IBig;
use rustc_hash::FxHashMap;

/// A theorem with an equation or an inequality among its literals.
#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub theorem: Theorem,
    pub literal: Literal,
}

/// Facts with multipliers. A fact `a = b` or `a <= b` stands for `b - a`.
pub(super) type Combination = Vec<(IBig, Fact)>;

/// A lemma about some literals, where `[p]` is the indicator of `p`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    /// `0 <= [p]`.
    Nonnegative,
    /// `p ==> 1 = [p]`.
    Holds,
    /// `[p] + [q] + [r] = [sum] + 2 * [carry]`, which gives `sum` and `carry`.
    Adder,
    /// `p ==> [q] = [if p then q else r]`, which gives the conditional.
    Then,
    /// `not p ==> [r] = [if p then q else r]`.
    Else,
    /// `[p] * [q] = [p && q]`, which gives the conjunction.
    Product,
    /// `p = q ==> [p] = [q]`, which gives the equivalence.
    Same,
    /// For a bit operation, `f (2 * a + [p]) (2 * b + [q]) = 2 * f a b + [r]`, which gives `r`.
    LastDigit(Function),
    /// `f (-[p]) (-[q]) = -[r]`, which gives `r`.
    Signs(Function),
}

/// A lemma about integers `t`, `high` and `low`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Law {
    /// `t = 2 * (t / 2) + [t mod 2 = 1]`.
    Halving,
    /// Where `t = 2^k * high + low` and `0 <= low < 2^k`: `t / 2^k = high`, and `t mod 2^k = low`.
    Quotient(usize),
    Remainder(usize),
    /// If also `0 <= t < 2^k`, then `t = low`.
    Fits(usize),
}

#[derive(Clone)]
struct Schema {
    fact: Fact,
    outputs: Vec<Literal>,
}

pub(super) struct Lemmas<'a> {
    goal: Literal,
    budget: &'a Budget,
    /// Over variables, and over the literals that they have been wanted for.
    gates: FxHashMap<(Gate, Vec<Literal>), Schema>,
    laws: FxHashMap<Law, Fact>,
}

impl<'a> Lemmas<'a> {
    pub fn new(goal: Literal, budget: &'a Budget) -> Self {
        Self { goal, budget, gates: FxHashMap::default(), laws: FxHashMap::default() }
    }

    /// Applies a rule, and charges for it.
    pub fn infer(&self, theory: &mut Theory, rule: Rule) -> Outcome<Theorem> {
        let before = theory.fuel();
        let theorem = theory.infer(rule)?;
        self.budget.spend(4 + (before - theory.fuel()) / 2)?;
        Ok(theorem)
    }

    pub fn resolve(
        &self,
        theory: &mut Theory,
        clause: &[Literal],
        premises: Vec<Theorem>,
    ) -> Outcome<Theorem> {
        self.infer(theory, Rule::Resolve { clause: [clause, &[self.goal]].concat(), premises })
    }

    /// Proves `conclusion`, or else one of `unless`: `sign` times its denial and the combination add
    /// up to something absurd.
    pub fn conclude(
        &self,
        theory: &mut Theory,
        (conclusion, sign): (Literal, i8),
        combination: &[(IBig, Fact)],
        unless: &[Literal],
    ) -> Outcome<Fact> {
        let (mut summands, mut premises) = (vec![hypothesis(sign.into(), !conclusion)], Vec::new());
        for (multiplier, fact) in combination {
            summands.push(hypothesis(multiplier.clone().into(), fact.literal));
            premises.push(fact.theorem);
        }
        premises.push(self.infer(theory, Rule::Arithmetic(summands))?);
        let theorem = self.resolve(theory, &[&[conclusion], unless].concat(), premises)?;
        Ok(Fact { theorem, literal: conclusion })
    }

    /// Proves `left = right`, where the combination of equations comes to `right - left`.
    pub fn equate(
        &self,
        theory: &mut Theory,
        [left, right]: [Term; 2],
        combination: &[(IBig, Fact)],
        unless: &[Literal],
    ) -> Outcome<Fact> {
        let equation = theory.equal(left, right);
        self.conclude(theory, (theory.literal(equation), -1), combination, unless)
    }

    /// Facts that come to the sum less its least value, or with `is_upper` to its greatest value
    /// less the sum. Those values are the ones that are left once the `assumed` literals hold.
    pub fn slack(
        &mut self,
        theory: &mut Theory,
        sum: &Sum,
        is_upper: bool,
        assumed: &[Literal],
    ) -> Outcome<Combination> {
        let mut combination = Vec::new();
        for (literal, weight) in sum.ascending().1 {
            let literal = if is_upper { !literal } else { literal };
            let (gate, literal, weight) =
                match (assumed.contains(&literal), assumed.contains(&!literal)) {
                    (true, _) => (Gate::Holds, literal, weight),
                    (_, true) => (Gate::Holds, !literal, -weight),
                    _ => (Gate::Nonnegative, literal, weight),
                };
            combination.push((weight, self.gate(theory, gate, &[literal])?.0));
        }
        Ok(combination)
    }

    /// That `0 <= low` and `low <= 2^width - 1`, for a sum of so many digits.
    pub fn range(&mut self, theory: &mut Theory, low: &Sum, width: usize) -> Outcome<[Theorem; 2]> {
        let term = low.term(theory);
        let [from_below, from_above] = within(theory, term, width);
        let (lower, upper) =
            (self.slack(theory, low, false, &[])?, self.slack(theory, low, true, &[])?);
        Ok([
            self.conclude(theory, (from_below, 1), &lower, &[])?.theorem,
            self.conclude(theory, (from_above, 1), &upper, &[])?.theorem,
        ])
    }

    pub fn gate(
        &mut self,
        theory: &mut Theory,
        gate: Gate,
        inputs: &[Literal],
    ) -> Outcome<(Fact, Vec<Literal>)> {
        if let Some(known) = self.gates.get(&(gate, inputs.to_vec())) {
            return Ok((known.fact, known.outputs.clone()));
        }
        // The pattern keeps constants, signs and repeats, so that its outputs can be simplified.
        let (mut atoms, mut pattern, mut bindings) = (Vec::new(), Vec::new(), Bindings::new());
        for &input in inputs {
            let mut atom = input.atom();
            if atom != Term::TRUE {
                let position = atoms.iter().position(|&it| it == atom).unwrap_or(atoms.len());
                atoms.push(atom);
                atom = theory.var(&format!("|p{position}"), Type::BOOL);
                bindings.insert(atom, input.atom());
            }
            pattern.push(signed(theory.literal(atom), input.is_positive()));
        }
        let key = (gate, pattern);
        if !self.gates.contains_key(&key) {
            let (clause, outputs) = state_gate(theory, gate, &key.1);
            let fact = self.prove(theory, &clause)?;
            self.gates.insert(key.clone(), Schema { fact, outputs });
        }
        let Schema { fact, mut outputs } = self.gates[&key].clone();
        let substitution = bindings.clone().into();
        for output in &mut outputs {
            let atom = theory.instance(output.atom(), &substitution);
            *output = signed(theory.literal(atom), output.is_positive());
        }
        let fact = self.instance(theory, fact, bindings)?;
        self.gates.insert((gate, inputs.to_vec()), Schema { fact, outputs: outputs.clone() });
        Ok((fact, outputs))
    }

    /// [`Gate::LastDigit`], with these for `a` and `b`.
    pub fn last_digit(
        &mut self,
        theory: &mut Theory,
        function: Function,
        highs: [Term; 2],
        digits: [Literal; 2],
    ) -> Outcome<(Fact, Literal)> {
        let (fact, outputs) = self.gate(theory, Gate::LastDigit(function), &digits)?;
        let bindings = high_variables(theory).into_iter().zip(highs).collect();
        Ok((self.instance(theory, fact, bindings)?, outputs[0]))
    }

    /// The law at these values of `t`, `high` and `low`, with its conditions discharged.
    pub fn law(
        &mut self,
        theory: &mut Theory,
        law: Law,
        values: &[Term],
        mut conditions: Vec<Theorem>,
    ) -> Outcome<Fact> {
        let variables = ["|t", "|high", "|low"].map(|name| theory.var(name, Type::INT));
        if !self.laws.contains_key(&law) {
            let clause = state_law(theory, law, variables);
            let fact = self.prove(theory, &clause)?;
            self.laws.insert(law, fact);
        }
        let bindings = variables.into_iter().zip(values.iter().copied()).collect();
        let instance = self.instance(theory, self.laws[&law], bindings)?;
        conditions.push(instance.theorem);
        Ok(Fact { theorem: self.resolve(theory, &[instance.literal], conditions)?, ..instance })
    }

    /// The fact is the first literal of the clause.
    fn prove(&self, theory: &mut Theory, clause: &[Literal]) -> Outcome<Fact> {
        let definitions = unfoldings(theory, &[clause[0].atom()]);
        let theorem =
            crate::prove(theory, clause, &definitions, self.budget).map_err(|failure| {
                Stop(if let Failure::Exhausted = failure { failure } else { Failure::Incomplete })
            })?;
        Ok(Fact { theorem, literal: clause[0] })
    }

    fn instance(&self, theory: &mut Theory, fact: Fact, bindings: Bindings) -> Outcome<Fact> {
        let substitution = bindings.into();
        let atom = theory.substitute(fact.literal.atom(), &substitution)?;
        let theorem = self.infer(theory, Rule::Instantiate(fact.theorem, substitution))?;
        Ok(Fact { theorem, literal: theory.literal(atom) })
    }
}

fn signed(literal: Literal, is_positive: bool) -> Literal {
    if is_positive { literal } else { !literal }
}

/// `0 <= term` and `term < 2^width`.
pub(super) fn within(theory: &mut Theory, term: Term, width: usize) -> [Literal; 2] {
    let (zero, limit) = (theory.int(0), numeral(theory, &power(width)));
    [theory.less_equal(zero, term), theory.less(term, limit)].map(|it| theory.literal(it))
}

/// `2^width * high + low`.
pub(super) fn joined(theory: &mut Theory, width: usize, high: Term, low: Term) -> Term {
    let factors = [numeral(theory, &power(width)), high];
    let shifted = theory.arithmetic_term(Op::Multiply, &factors);
    theory.arithmetic_term(Op::Add, &[shifted, low])
}

/// `2 * high + [digit]`.
pub(super) fn horner(theory: &mut Theory, high: Term, digit: Literal) -> Term {
    let low = indicator(theory, digit);
    joined(theory, 1, high, low)
}

/// `-[sign]`.
pub(super) fn minus_if(theory: &mut Theory, sign: Literal) -> Term {
    let digit = indicator(theory, sign);
    theory.arithmetic_term(Op::Negate, &[digit])
}

fn high_variables(theory: &mut Theory) -> [Term; 2] {
    ["|a", "|b"].map(|name| theory.var(name, Type::INT))
}

/// `term / 2`, and that `term` is odd.
pub(super) fn halve(theory: &mut Theory, term: Term) -> (Term, Literal) {
    let [one, two] = [1, 2].map(|value| theory.int(value));
    let [half, rest] = [Op::Divide, Op::Modulo].map(|op| theory.arithmetic_term(op, &[term, two]));
    let is_odd = theory.equal(rest, one);
    (half, theory.literal(is_odd))
}

fn state_law(theory: &mut Theory, law: Law, [whole, high, low]: [Term; 3]) -> Vec<Literal> {
    let (Law::Quotient(width) | Law::Remainder(width) | Law::Fits(width)) = law else {
        let (half, is_odd) = halve(theory, whole);
        let digit = indicator(theory, is_odd);
        let rebuilt = joined(theory, 1, half, digit);
        let equation = theory.equal(whole, rebuilt);
        return vec![theory.literal(equation)];
    };
    let operands = [whole, numeral(theory, &power(width))];
    let (left, right) = match law {
        Law::Quotient(_) => (theory.arithmetic_term(Op::Divide, &operands), high),
        Law::Remainder(_) => (theory.arithmetic_term(Op::Modulo, &operands), low),
        _ => (whole, low),
    };
    let rebuilt = joined(theory, width, high, low);
    let [conclusion, split] = [theory.equal(left, right), theory.equal(whole, rebuilt)];
    let mut clause = vec![theory.literal(conclusion), !theory.literal(split)];
    clause.extend(within(theory, low, width).map(|bound| !bound));
    if let Law::Fits(_) = law {
        clause.extend(within(theory, whole, width).map(|bound| !bound));
    }
    clause
}

/// The clause, and the literals that the gate computes.
fn state_gate(theory: &mut Theory, gate: Gate, inputs: &[Literal]) -> (Vec<Literal>, Vec<Literal>) {
    let first = indicator(theory, inputs[0]);
    let (atom, unless, outputs) = match (gate, inputs) {
        (Gate::Adder, &[p, q, r]) => {
            let differ = choice(theory, p, !q, q);
            let (sum, carry) = (choice(theory, differ, !r, r), majority(theory, [p, q, r], differ));
            let mut given = Sum::default();
            inputs.iter().for_each(|&input| given.add(input, &IBig::ONE));
            let [left, right] = [given, Sum::of_digits(&[sum, carry])].map(|it| it.term(theory));
            (theory.equal(left, right), None, vec![sum, carry])
        }
        (Gate::Then | Gate::Else, &[p, q, r]) => {
            let (chosen, is_then) = (choice(theory, p, q, r), gate == Gate::Then);
            let [left, right] =
                [if is_then { q } else { r }, chosen].map(|it| indicator(theory, it));
            (theory.equal(left, right), Some(signed(p, !is_then)), vec![chosen])
        }
        (Gate::Product, &[p, q]) => {
            let both = choice(theory, p, q, Literal::FALSE);
            let [second, right] = [q, both].map(|it| indicator(theory, it));
            let left = theory.arithmetic_term(Op::Multiply, &[first, second]);
            (theory.equal(left, right), None, vec![both])
        }
        (Gate::Same, &[p, q]) => {
            let (same, second) = (choice(theory, p, q, !q), indicator(theory, q));
            (theory.equal(first, second), Some(!same), vec![same])
        }
        (Gate::LastDigit(function) | Gate::Signs(function), &[p, q]) => {
            let digit = match Operator::of(theory, function) {
                Some(Operator::And) => choice(theory, p, q, Literal::FALSE),
                Some(Operator::Or) => choice(theory, p, Literal::TRUE, q),
                _ => choice(theory, p, !q, q),
            };
            let [a, b] = high_variables(theory);
            let rest = theory.build(Op::Call(function), &[a, b], Type::INT);
            let [left, right, result] =
                [(a, p), (b, q), (rest, digit)].map(|(high, digit)| match gate {
                    Gate::Signs(_) => minus_if(theory, digit),
                    _ => horner(theory, high, digit),
                });
            let call = theory.rebuild(rest, &[left, right]);
            (theory.equal(call, result), None, vec![digit])
        }
        (Gate::Holds, _) => {
            let one = theory.int(1);
            (theory.equal(one, first), Some(!inputs[0]), Vec::new())
        }
        _ => {
            let zero = theory.int(0);
            (theory.less_equal(zero, first), None, Vec::new())
        }
    };
    ([theory.literal(atom)].into_iter().chain(unless).collect(), outputs)
}

fn majority(theory: &mut Theory, inputs: [Literal; 3], first_two_differ: Literal) -> Literal {
    let [p, q, r] = inputs;
    match inputs.iter().position(|input| input.atom() == Term::TRUE) {
        Some(at) => {
            let [a, b] = [1, 2].map(|offset| inputs[(at + offset) % 3]);
            if inputs[at].is_positive() {
                choice(theory, a, inputs[at], b)
            } else {
                choice(theory, a, b, inputs[at])
            }
        }
        None if r.atom() == p.atom() || r.atom() == q.atom() => {
            match (r == p || r == q, r.atom() == p.atom()) {
                (true, _) => r,
                (false, true) => q,
                (false, false) => p,
            }
        }
        None => choice(theory, first_two_differ, r, p),
    }
}

/// `if p then q else r`, as the simplest connective that says so.
fn choice(theory: &mut Theory, p: Literal, q: Literal, r: Literal) -> Literal {
    let truth = !Literal::FALSE;
    let given = |branch: Literal, known: Literal| match branch {
        _ if branch.atom() != known.atom() || known.atom() == Term::TRUE => branch,
        _ => signed(truth, branch == known),
    };
    let (q, r) = (given(q, p), given(r, !p));
    let mut both = |a: Literal, b: Literal| {
        let operands = [a, b].map(|it| theory.term_of(it));
        let conjunction = theory.and(&operands);
        theory.literal(conjunction)
    };
    match (q, r) {
        _ if p == truth || q == r => q,
        _ if p == !truth => r,
        _ if q.atom() == Term::TRUE && r == !q => signed(p, q == truth),
        _ if r.atom() == Term::TRUE => signed(both(p, signed(q, r != truth)), r != truth),
        _ if q.atom() == Term::TRUE => signed(both(!p, signed(r, q != truth)), q != truth),
        _ if q == !r => {
            let same = theory.equal(p.atom(), q.atom());
            signed(theory.literal(same), p.is_positive() == q.is_positive())
        }
        _ => {
            let [p, q, r] = [p, q, r].map(|it| theory.term_of(it));
            let conditional = theory.ite(p, q, r);
            theory.literal(conditional)
        }
    }
}
