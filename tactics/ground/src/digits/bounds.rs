//! Unknowns that the goal's hypotheses keep between powers of two, and their digits.

use super::lemmas::{Fact, Law, halve, joined, within};
use super::sum::{Sum, numeral, power};
use super::words::Word;
use super::{Outcome, Stop, Translator};
use crate::Failure;
use certes_base::{Build, Inspect};
use certes_kernel::{Bindings, Literal, Op, Rule, Term, Theorem, Theory, Type};
use dashu_int::IBig;
use rustc_hash::FxHashSet;

const MAX_WIDTH: usize = 128;
/// Bounds are sought only in formulas and for terms of at most this size.
const MAX_SUBTERMS: usize = 40;
const WORK_PER_BOUND: u64 = 20_000;

/// An offset and a width, with theorems from which propagation gives `0 <= term + offset < 2^width`.
type Bounds = (IBig, usize, Vec<Theorem>);

/// The small disjuncts of the goal, which are false wherever the goal is.
pub(super) struct Hypotheses {
    disjuncts: Vec<Literal>,
    /// Denying the goal, these deny the disjuncts.
    openings: Vec<Theorem>,
}

impl Hypotheses {
    pub fn new(theory: &mut Theory, goal: Literal) -> certes_kernel::Result<Self> {
        let (mut disjuncts, mut openings) = (Vec::new(), Vec::new());
        let (mut pending, mut seen) = (vec![goal], FxHashSet::default());
        while let Some(literal) = pending.pop() {
            let (atom, is_positive) = (literal.atom(), literal.is_positive());
            if !seen.insert(literal) {
                continue;
            } else if theory.op(atom) == if is_positive { Op::Or } else { Op::And } {
                for (index, operand) in (0..).zip(theory.arguments(atom)) {
                    openings.push(theory.infer(Rule::Connective(atom, index))?);
                    let operand = theory.literal(operand);
                    pending.push(if is_positive { operand } else { !operand });
                }
            } else if theory.subterms(&[atom]).len() <= MAX_SUBTERMS {
                disjuncts.push(literal);
            }
        }
        Ok(Self { disjuncts, openings })
    }
}

impl Translator<'_, '_> {
    /// The digits of a term that is taken as a whole, if it is bounded.
    pub(super) fn unknown(&mut self, term: Term) -> Outcome<Option<Word>> {
        let Some((offset, width, mut conditions)) = self.bounds(term)? else { return Ok(None) };
        let whole = shifted(self.theory, term, &offset);
        let (mut high, mut digits, mut combination) = (whole, Vec::new(), Vec::new());
        for place in 0..width {
            combination.push((
                power(place),
                self.lemmas.law(self.theory, Law::Halving, &[high], Vec::new())?,
            ));
            let digit;
            (high, digit) = halve(self.theory, high);
            digits.push(digit);
        }
        let mut sum = Sum::of_digits(&digits);
        let low = sum.term(self.theory);
        let rebuilt = joined(self.theory, width, high, low);
        conditions
            .push(self.lemmas.equate(self.theory, [whole, rebuilt], &combination, &[])?.theorem);
        conditions.extend(self.lemmas.range(self.theory, &sum, width)?);
        let fits =
            self.lemmas.law(self.theory, Law::Fits(width), &[whole, high, low], conditions)?;
        sum.constant -= offset;
        self.word_from(term, sum, &[(IBig::ONE, fits)]).map(Some)
    }

    fn bounds(&mut self, term: Term) -> Outcome<Option<Bounds>> {
        if let (Op::Divide | Op::Modulo, &[dividend, divisor]) =
            (self.theory.op(term), self.theory.args(term))
            && self.theory.number(divisor).is_some()
            && let Some(bounds) = self.bounds_of_division(term, dividend, divisor)?
        {
            return Ok(Some(bounds));
        } else if self.theory.subterms(&[term]).len() > MAX_SUBTERMS {
            return Ok(None);
        }
        let Some((offset, width, theorems)) =
            self.search(term, &self.hypotheses.disjuncts.clone())?
        else {
            return Ok(None);
        };
        Ok(Some((offset, width, [self.hypotheses.openings.clone(), theorems].concat())))
    }

    /// The dividend may be large, and only its range matters, so a variable takes its place.
    fn bounds_of_division(
        &mut self,
        term: Term,
        dividend: Term,
        divisor: Term,
    ) -> Outcome<Option<Bounds>> {
        let variable = self.theory.var("|t", Type::INT);
        let (mut disjuncts, mut theorems) = (Vec::new(), Vec::new());
        if let Some(word) = self.word(dividend)? {
            for (is_upper, limit) in [false, true].into_iter().zip(word.sum.range()) {
                let limit = numeral(self.theory, &limit);
                let [generic, actual] = [variable, dividend].map(|it| {
                    let (low, high) = if is_upper { (it, limit) } else { (limit, it) };
                    let bound = self.theory.less_equal(low, high);
                    self.theory.literal(bound)
                });
                let mut combination = self.lemmas.slack(self.theory, &word.sum, is_upper, &[])?;
                combination.push((if is_upper { IBig::ONE } else { IBig::NEG_ONE }, word.fact));
                theorems.push(
                    self.lemmas.conclude(self.theory, (actual, 1), &combination, &[])?.theorem,
                );
                disjuncts.push(!generic);
            }
        }
        let generic = self.theory.rebuild(term, &[variable, divisor]);
        let Some((offset, width, proofs)) = self.search(generic, &disjuncts)? else {
            return Ok(None);
        };
        for proof in proofs {
            let substitution = Bindings::from_iter([(variable, dividend)]).into();
            theorems.push(self.lemmas.infer(self.theory, Rule::Instantiate(proof, substitution))?);
        }
        Ok(Some((offset, width, theorems)))
    }

    /// The least width that holds the term as a natural number, or else as a signed one.
    fn search(&mut self, term: Term, disjuncts: &[Literal]) -> Outcome<Option<Bounds>> {
        for is_signed in [false, true] {
            let mut best = None;
            let (mut too_narrow, mut width) = (0, MAX_WIDTH);
            while width > too_narrow {
                let offset = if is_signed { power(width - 1) } else { IBig::ZERO };
                let whole = shifted(self.theory, term, &offset);
                let bounds = within(self.theory, whole, width);
                match self.prove_all(&bounds, disjuncts)? {
                    Some(theorems) => best = Some((offset, width, theorems)),
                    None => too_narrow = width,
                }
                width = best.as_ref().map_or(0, |best| (too_narrow + best.1) / 2);
            }
            if best.is_some() {
                return Ok(best);
            }
        }
        Ok(None)
    }

    fn prove_all(
        &mut self,
        literals: &[Literal],
        disjuncts: &[Literal],
    ) -> Outcome<Option<Vec<Theorem>>> {
        let mut theorems = Vec::new();
        for &literal in literals {
            let (clause, budget) = ([&[literal], disjuncts].concat(), self.budget);
            match budget.limited(WORK_PER_BOUND, || crate::prove(self.theory, &clause, &[], budget))
            {
                Ok(theorem) => theorems.push(theorem),
                Err(_) if budget.is_exhausted() => return Err(Stop(Failure::Exhausted)),
                Err(_) => return Ok(None),
            }
        }
        Ok(Some(theorems))
    }

    /// Proves that a term equals a sum, where the combination comes to their difference.
    pub(super) fn word_from(
        &mut self,
        term: Term,
        sum: Sum,
        combination: &[(IBig, Fact)],
    ) -> Outcome<Word> {
        let sides = [term, sum.term(self.theory)];
        Ok(Word { sum, fact: self.lemmas.equate(self.theory, sides, combination, &[])? })
    }
}

fn shifted(theory: &mut Theory, term: Term, offset: &IBig) -> Term {
    if offset.is_zero() {
        return term;
    }
    let operands = [term, numeral(theory, offset)];
    theory.arithmetic_term(Op::Add, &operands)
}
