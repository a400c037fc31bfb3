//! Integer terms as sums of truth values. Adding and scaling cost nothing; carries are worked out
//! only where a division or a comparison needs them.

use super::lemmas::{Combination, Fact, Gate, Law, joined};
use super::sum::{Sum, power};
use super::{Outcome, Stop, Translator};
use crate::Solver;
use certes_base::{Build, Inspect};
use certes_kernel::{Factor, Literal, Op, Rule, Summand, Term, Theorem};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

/// The most pairs of digits in a product, which is enough for two 32-bit numbers.
const MAX_PRODUCT: usize = 33 * 33;

#[derive(Clone)]
pub(super) struct Word {
    pub sum: Sum,
    /// That the term equals the sum.
    pub fact: Fact,
}

impl Translator<'_, '_> {
    pub(super) fn word(&mut self, term: Term) -> Outcome<Option<Rc<Word>>> {
        if let Some(known) = self.words.get(&term) {
            return Ok(known.clone());
        }
        let word = match self.theory.op(term) {
            Op::Multiply if self.is_nonlinear(term) => self.product(term)?,
            Op::Number(_) | Op::Add | Op::Subtract | Op::Negate | Op::Multiply => {
                self.linear(term)?
            }
            Op::Divide | Op::Modulo => self.division(term)?,
            Op::If => self.conditional(term)?,
            Op::Call(_) => match crate::bitwise::callee(self.theory, term) {
                Some(function) => self.bitwise(term, function)?,
                None => self.call(term)?,
            },
            _ => None,
        };
        let word = match word {
            None => self.unknown(term)?,
            word => word,
        };
        Ok(self.words.entry(term).or_insert(word.map(Rc::new)).clone())
    }

    fn is_nonlinear(&self, product: Term) -> bool {
        self.theory.args(product).iter().filter(|&&it| self.theory.number(it).is_none()).count() > 1
    }

    fn linear(&mut self, term: Term) -> Outcome<Option<Word>> {
        let (mut sum, mut combination) = (Sum::default(), Vec::new());
        // The newest first, so that a part which is shared is taken apart once.
        let mut pending = BTreeMap::from([(term, IBig::ONE)]);
        while let Some((part, factor)) = pending.pop_last() {
            let (op, arguments) = (self.theory.op(part), self.theory.arguments(part));
            let number = |term| self.theory.number(term).map(|it| it.numerator().clone());
            let mut add = |part, factor| *pending.entry(part).or_default() += factor;
            match op {
                Op::Number(_) => sum.constant += factor * number(part).unwrap_or_default(),
                Op::Add => arguments.iter().for_each(|&it| add(it, factor.clone())),
                Op::Negate => add(arguments[0], -factor),
                Op::Subtract => _ = (add(arguments[1], -&factor), add(arguments[0], factor)),
                Op::Multiply if !self.is_nonlinear(part) => {
                    let factor =
                        arguments.iter().filter_map(|&it| number(it)).fold(factor, |a, b| a * b);
                    match arguments.iter().find(|&&it| number(it).is_none()) {
                        Some(&unknown) => add(unknown, factor),
                        None => sum.constant += factor,
                    }
                }
                _ if factor.is_zero() => {}
                _ => {
                    let Some(word) = self.word(part)? else { return Ok(None) };
                    sum.add_multiple(&factor, &word.sum);
                    combination.push((factor, word.fact));
                }
            }
        }
        self.word_from(term, sum, &combination).map(Some)
    }

    fn call(&mut self, call: Term) -> Outcome<Option<Word>> {
        let Some((theorem, body)) = self.open(call) else { return Ok(None) };
        let Some(word) = self.nested(|this| this.word(body))? else { return Ok(None) };
        let unfolding = Fact { theorem, literal: self.theory.clause(theorem)[0] };
        self.word_from(call, word.sum.clone(), &[(IBig::ONE, unfolding), (IBig::ONE, word.fact)])
            .map(Some)
    }

    /// Long multiplication: a digit of one factor selects the digits of the other.
    fn product(&mut self, term: Term) -> Outcome<Option<Word>> {
        let &[left, right] = self.theory.args(term) else { return Ok(None) };
        let (Some(first), Some(second)) = (self.word(left)?, self.word(right)?) else {
            return Ok(None);
        };
        if first.sum.weights.len() * second.sum.weights.len() > MAX_PRODUCT {
            return Ok(None);
        }
        let (mut sum, mut combination) = (Sum::default(), Vec::new());
        sum.add_multiple(&first.sum.constant, &second.sum);
        for (&digit, weight) in &first.sum.weights {
            sum.add(digit, &(weight * &second.sum.constant));
            for (&other, factor) in &second.sum.weights {
                let (fact, both) = self.lemmas.gate(self.theory, Gate::Product, &[digit, other])?;
                sum.add(both[0], &(weight * factor));
                combination.push((weight * factor, fact));
            }
        }
        let sums = [&first, &second].map(|word| word.sum.term(self.theory));
        let replaced = self.theory.rebuild(term, &sums);
        let equation = self.theory.equal(term, replaced);
        let literal = self.theory.literal(equation);
        let times = |fact: Fact, term| Summand {
            coefficient: 1.into(),
            factors: vec![Factor::Hypothesis(fact.literal), Factor::Term(term)],
        };
        let denial = crate::proof::hypothesis((-1).into(), !literal);
        let summands = vec![times(first.fact, right), times(second.fact, sums[0]), denial];
        let step = self.lemmas.infer(self.theory, Rule::Arithmetic(summands))?;
        let premises = vec![first.fact.theorem, second.fact.theorem, step];
        let theorem = self.lemmas.resolve(self.theory, &[literal], premises)?;
        combination.push((IBig::ONE, Fact { theorem, literal }));
        self.word_from(term, sum, &combination).map(Some)
    }

    fn division(&mut self, term: Term) -> Outcome<Option<Word>> {
        let [dividend, divisor] = [0, 1].map(|at| self.theory.args(term)[at]);
        let divisor = self.theory.number(divisor).map(|it| it.numerator().clone());
        let Some(divisor) = divisor.filter(|it| *it > IBig::ZERO) else { return Ok(None) };
        let Some(word) = self.word(dividend)? else { return Ok(None) };
        let width = divisor.bit_len() - 1;
        if divisor != power(width) {
            return self.uneven_division(term);
        }
        let (digits, high, mut combination) = self.carry(&word.sum, width)?;
        let low = Sum::of_digits(&digits);
        let [high_term, low_term] = [&high, &low].map(|sum| sum.term(self.theory));
        let rebuilt = joined(self.theory, width, high_term, low_term);
        combination.push((IBig::ONE, word.fact));
        let split = self.lemmas.equate(self.theory, [dividend, rebuilt], &combination, &[])?;
        let conditions =
            [&[split.theorem][..], &self.lemmas.range(self.theory, &low, width)?].concat();
        let (law, sum) = match self.theory.op(term) {
            Op::Divide => (Law::Quotient(width), high),
            _ => (Law::Remainder(width), low),
        };
        let fact =
            self.lemmas.law(self.theory, law, &[dividend, high_term, low_term], conditions)?;
        Ok(Some(Word { sum, fact }))
    }

    /// The quotient and the remainder get digits of their own, and the rule for division ties them.
    fn uneven_division(&mut self, term: Term) -> Outcome<Option<Word>> {
        let operands = self.theory.arguments(term);
        let [quotient, remainder] =
            [Op::Divide, Op::Modulo].map(|op| self.theory.arithmetic_term(op, &operands));
        let (Some(high), Some(low)) = (self.unknown(quotient)?, self.unknown(remainder)?) else {
            return Ok(None);
        };
        self.words.extend([(quotient, Some(Rc::new(high))), (remainder, Some(Rc::new(low)))]);
        for index in [0, 2] {
            let theorem = self.lemmas.infer(self.theory, Rule::Division(term, index))?;
            self.facts.push(theorem);
            for literal in self.theory.clause(theorem).to_vec() {
                self.truth(literal)?;
            }
        }
        Ok(self.words[&term].as_deref().cloned())
    }

    /// The lowest digits of a sum, and the sum that stands above them. The combination comes to what
    /// these add up to, less the sum.
    pub(super) fn carry(
        &mut self,
        sum: &Sum,
        width: usize,
    ) -> Outcome<(Vec<Literal>, Sum, Combination)> {
        let (least, mut parts) = sum.ascending();
        parts.push((!Literal::FALSE, least));
        let (mut columns, mut high) = (vec![VecDeque::new(); width + 1], Sum::default());
        for (literal, weight) in parts {
            let above = &weight >> width;
            let below = (weight - (&above << width)).unsigned_abs();
            high.add(literal, &above);
            (0..width)
                .filter(|&place| below.bit(place))
                .for_each(|place| columns[place].push_back(literal));
        }
        let (mut digits, mut combination) = (Vec::new(), Vec::new());
        for place in 0..width {
            while columns[place].len() > 1 {
                let mut inputs =
                    [(); 3].map(|()| columns[place].pop_front().unwrap_or(Literal::FALSE));
                inputs.sort_unstable();
                let (fact, outputs) = self.lemmas.gate(self.theory, Gate::Adder, &inputs)?;
                combination.push((power(place), fact));
                for (column, output) in columns[place..].iter_mut().zip(outputs) {
                    column.extend((output != Literal::FALSE).then_some(output));
                }
            }
            digits.push(columns[place].pop_front().unwrap_or(Literal::FALSE));
        }
        columns[width].iter().for_each(|&carry| high.add(carry, &IBig::ONE));
        Ok((digits, high, combination))
    }

    fn conditional(&mut self, term: Term) -> Outcome<Option<Word>> {
        let arguments = self.theory.arguments(term);
        let condition = self.theory.literal(arguments[0]);
        let branch = |this: &mut Self, index: u32| -> Outcome<Option<(Sum, Combination)>> {
            let Some(word) = this.word(arguments[1 + index as usize])? else { return Ok(None) };
            let theorem = this.lemmas.infer(this.theory, Rule::Connective(term, index))?;
            let taken = Fact { theorem, literal: this.theory.clause(theorem)[1] };
            Ok(Some((word.sum.clone(), vec![(IBig::ONE, taken), (IBig::ONE, word.fact)])))
        };
        if let Some(truth) = self.truth(condition)? {
            let Some((sum, mut combination)) = branch(self, u32::from(!truth))? else {
                return Ok(None);
            };
            let known = self.prove_fixed(if truth { condition } else { !condition })?;
            let taken = &mut combination[0].1;
            taken.theorem =
                self.lemmas.resolve(self.theory, &[taken.literal], vec![known, taken.theorem])?;
            return self.word_from(term, sum, &combination).map(Some);
        }
        let (Some(then), Some(otherwise)) = (branch(self, 0)?, branch(self, 1)?) else {
            return Ok(None);
        };
        let (mut sum, mut combinations) = (Sum::default(), [then.1, otherwise.1]);
        for (weight, [left, right]) in align(&then.0, &otherwise.0) {
            let mut chosen = left;
            for (gate, combination) in [Gate::Then, Gate::Else].into_iter().zip(&mut combinations) {
                if left != right {
                    let (fact, outputs) =
                        self.lemmas.gate(self.theory, gate, &[condition, left, right])?;
                    combination.push((weight.clone(), fact));
                    chosen = outputs[0];
                }
            }
            sum.add(chosen, &weight);
        }
        let sides = [term, sum.term(self.theory)];
        let then = self.lemmas.equate(self.theory, sides, &combinations[0], &[!condition])?;
        let otherwise = self.lemmas.equate(self.theory, sides, &combinations[1], &[condition])?;
        let theorem = self.lemmas.resolve(
            self.theory,
            &[then.literal],
            vec![then.theorem, otherwise.theorem],
        )?;
        Ok(Some(Word { sum, fact: Fact { theorem, ..then } }))
    }

    /// Proves a formula that the bounds alone make true.
    fn prove_fixed(&mut self, literal: Literal) -> Outcome<Theorem> {
        if let Some(&unit) = self.units.get(&literal.atom()) {
            return Ok(unit);
        }
        let (mut solver, mut premises) = (Solver::propositional(), Vec::new());
        let mut pending = vec![literal.atom()];
        solver.deny(self.theory, literal);
        while let Some(part) = pending.pop() {
            match (self.units.get(&part), self.truths.get(&part)) {
                (Some(&unit), Some(&Some(truth))) => {
                    let atom = self.theory.literal(part);
                    solver.deny(self.theory, if truth { !atom } else { atom });
                    premises.push(unit);
                }
                (_, Some(Some(_))) => pending.extend(
                    self.theory.args(part).iter().map(|&it| self.theory.literal(it).atom()),
                ),
                _ => {}
            }
        }
        let refutation = solver.solve(self.theory, &[], self.budget).map_err(Stop)?;
        premises.push(solver.certify(self.theory, &refutation, self.budget).map_err(Stop)?);
        self.lemmas.resolve(self.theory, &[literal], premises)
    }
}

/// The two sums as one list of weights, each with a literal from either side.
fn align(left: &Sum, right: &Sum) -> Vec<(IBig, [Literal; 2])> {
    let truth = !Literal::FALSE;
    let (mut pairs, mut by_weight) = (Vec::new(), BTreeMap::<IBig, [Vec<Literal>; 2]>::new());
    let [(first, left), (second, right)] = [left, right].map(Sum::ascending);
    for (side, (own, other)) in [(&left, &right), (&right, &left)].into_iter().enumerate() {
        for part @ (literal, weight) in own {
            if !other.contains(part) {
                by_weight.entry(weight.clone()).or_default()[side].push(*literal);
            } else if side == 0 {
                pairs.push((weight.clone(), [*literal; 2]));
            }
        }
    }
    // Constants go digit by digit, to take the places that their side leaves empty.
    let base = if first < IBig::ZERO || second < IBig::ZERO {
        (&first).min(&second).clone()
    } else {
        IBig::ZERO
    };
    for (side, constant) in [first, second].into_iter().enumerate() {
        let rest = (constant - &base).unsigned_abs();
        for place in (0..rest.bit_len()).filter(|&place| rest.bit(place)) {
            by_weight.entry(power(place)).or_default()[side].push(truth);
        }
    }
    pairs.push((base, [truth; 2]));
    for (weight, sides) in by_weight {
        for at in 0..sides[0].len().max(sides[1].len()) {
            pairs.push((
                weight.clone(),
                sides.each_ref().map(|side| side.get(at).copied().unwrap_or(!truth)),
            ));
        }
    }
    pairs
}
