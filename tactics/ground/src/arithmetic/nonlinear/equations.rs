//! Uses up equations: first to eliminate unknowns, then as a partial Gröbner basis.

use super::facts::{FactId, Facts, Halt, Origin, Product, Sign};
use super::polynomial::{Monomial, Polynomial};
use crate::rational::Rational;
use certes_kernel::{Op, Term, Theory, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

/// The most equations that completion adds to a basis, and the most terms in one.
const MOST_CONSEQUENCES: usize = 24;
const LONGEST_CONSEQUENCE: usize = 48;

/// Facts that together say what some bounds do.
#[derive(Clone, Default)]
pub(super) struct System {
    pub equations: Vec<FactId>,
    pub inequalities: Vec<FactId>,
    /// The unknowns eliminated so far, each with what it equals.
    solutions: Vec<(Term, Polynomial)>,
}

/// Which equations eliminate an unknown that is linear in them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Linear,
    /// Those that make an integer a polynomial with whole coefficients.
    Whole,
    /// All where its coefficient has a known sign, which also clears denominators.
    Signed,
}

/// How to solve an equation for an unknown: `scale` times the unknown's coefficient there is the
/// product of these positive facts.
struct Pivot {
    equation: FactId,
    unknown: Term,
    scale: Rational,
    positive: Product,
}

impl System {
    pub fn eliminate(
        &mut self,
        theory: &Theory,
        facts: &mut Facts,
        reach: Reach,
    ) -> Result<(), Halt> {
        while let Some(pivot) = self.choose_pivot(theory, facts, reach)? {
            self.equations.retain(|&equation| equation != pivot.equation);
            if pivot.positive.is_empty() {
                let unknown = Polynomial::unknown(pivot.unknown);
                let solution = unknown.plus(&-&pivot.scale, &facts[pivot.equation].polynomial);
                self.solutions.push((pivot.unknown, solution));
            }
            for list in [&mut self.equations, &mut self.inequalities] {
                for fact in list.iter_mut() {
                    *fact = pivot.remove_from(facts, *fact)?;
                }
                list.retain(|&fact| facts[fact].polynomial.degree() > 0);
            }
        }
        self.drop_weaker(facts)
    }

    /// A polynomial in the unknowns that are left, as far as they determine it.
    pub fn rewrite(&self, facts: &Facts, mut polynomial: Polynomial) -> Result<Polynomial, Halt> {
        for (unknown, solution) in &self.solutions {
            while polynomial.mentions(*unknown) {
                let change = solution.plus(&Rational::MINUS_ONE, &Polynomial::unknown(*unknown));
                let cofactor = polynomial.cofactor(&Monomial::of(&[*unknown]));
                polynomial = polynomial.plus(&Rational::ONE, &facts.multiply(&cofactor, &change)?);
            }
        }
        Ok(polynomial)
    }

    fn choose_pivot(
        &self,
        theory: &Theory,
        facts: &mut Facts,
        reach: Reach,
    ) -> Result<Option<Pivot>, Halt> {
        let mut weights: FxHashMap<Term, usize> = FxHashMap::default();
        for &fact in self.equations.iter().chain(&self.inequalities) {
            facts.budget.spend(1)?;
            for monomial in facts[fact].polynomial.monomials().filter(|of| of.degree() > 1) {
                monomial.0.iter().for_each(|&unknown| *weights.entry(unknown).or_default() += 1);
            }
        }
        let mut candidates = Vec::new();
        for &equation in &self.equations {
            let polynomial = &facts[equation].polynomial;
            facts.budget.spend((polynomial.len() * polynomial.degree()).pow(2) as u64 / 8)?;
            if reach == Reach::Linear && polynomial.degree() > 1 {
                continue;
            }
            for &unknown in polynomial.monomials().flat_map(|monomial| &monomial.0) {
                if polynomial.monomials().all(|monomial| monomial.exponent(unknown) < 2) {
                    let holders = polynomial.monomials().filter(|of| of.0.contains(&unknown));
                    let is_alone = holders.map(Monomial::degree).max() == Some(1);
                    // Keeping integer quotients shows what is a multiple of their divisor.
                    let preference = match (theory.op(unknown), theory.type_of(unknown)) {
                        (Op::Modulo, _) | (Op::Divide, Type::REAL) => 0,
                        (Op::Divide, _) => 2,
                        _ => 1,
                    };
                    if reach == Reach::Whole && !is_alone {
                        continue;
                    }
                    let weight = weights.get(&unknown).copied().unwrap_or(0);
                    let rank = (!is_alone, polynomial.degree(), preference, weight);
                    candidates.push((rank, std::cmp::Reverse(unknown), equation));
                }
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        for (_, std::cmp::Reverse(unknown), equation) in candidates {
            let coefficient = facts[equation].polynomial.cofactor(&Monomial::of(&[unknown]));
            if reach == Reach::Whole && theory.type_of(unknown) == Type::INT {
                let content = facts[equation].polynomial.clone().primitive().1;
                if coefficient.constant().abs() != content.abs() {
                    continue;
                }
            }
            if let Some((scale, positive)) = self.factor_positively(facts, coefficient)? {
                return Ok(Some(Pivot { equation, unknown, scale, positive }));
            }
        }
        Ok(None)
    }

    /// A number that turns the polynomial into a product of positive facts, and that product.
    fn factor_positively(
        &self,
        facts: &mut Facts,
        mut rest: Polynomial,
    ) -> Result<Option<(Rational, Product)>, Halt> {
        let mut product = Product::new();
        for &fact in &self.inequalities {
            while rest.degree() > 0 {
                facts.budget.spend(2 * rest.cost())?;
                let (known, sign) = (&facts[fact].polynomial, facts[fact].sign);
                // The fact itself, or with a constant added: to cancel its own, or to match.
                let ratio = rest.0.last().zip(known.0.last()).map(|(own, its)| &its.1 / &own.1);
                let matching = &(&rest.constant() * &ratio.unwrap_or_default()) - &known.constant();
                let shifts = [Rational::ZERO, -&known.constant(), matching];
                let found = shifts.into_iter().find_map(|shift| {
                    (shift.is_positive() || (shift.is_zero() && sign == Sign::Positive))
                        .then_some(())?;
                    let divisor = known.plus(&Rational::ONE, &shift.clone().into());
                    Some((rest.divided_exactly(&divisor)?, shift))
                });
                let Some((quotient, shift)) = found else { break };
                rest = quotient;
                let parts =
                    vec![(Rational::ONE.into(), smallvec![fact]), (shift.into(), smallvec![])];
                product.push(if parts[1].0 == Polynomial::default() {
                    fact
                } else {
                    facts.sum(parts)?
                });
            }
        }
        Ok((rest.degree() == 0).then(|| (rest.constant().inverse(), product)))
    }

    /// Keeps the strongest of inequalities that differ only in scale and constant.
    fn drop_weaker(&mut self, facts: &Facts) -> Result<(), Halt> {
        let mut strongest = FxHashMap::default();
        for &fact in &self.inequalities {
            facts.budget.spend(2 * facts[fact].polynomial.cost())?;
            let (shape, content) = facts[fact].polynomial.without_constant().primitive();
            let slack = &facts[fact].polynomial.constant() / &content.abs();
            let entry = (slack, facts[fact].sign != Sign::Positive, fact);
            let best = strongest.entry((shape, content.is_positive())).or_insert(entry.clone());
            *best = entry.min(best.clone());
        }
        let kept: FxHashSet<_> = strongest.into_values().map(|entry| entry.2).collect();
        self.inequalities.retain(|fact| kept.contains(fact));
        self.inequalities
            .sort_by_key(|&fact| (facts[fact].polynomial.degree(), facts[fact].polynomial.len()));
        Ok(())
    }

    /// Turns opposite inequalities into equations, and says whether there were any.
    pub fn squeeze(&mut self, facts: &mut Facts) -> Result<bool, Halt> {
        let (mut seen, before) = (FxHashMap::default(), self.equations.len());
        for &high in &self.inequalities {
            let (shape, content) = facts[high].polynomial.clone().primitive();
            seen.insert((shape.clone(), content.is_positive()), (high, content.abs()));
            if let Some((low, own)) = seen.get(&(shape, content.is_negative())).cloned() {
                let high = facts.sum(vec![((&own / &content.abs()).into(), smallvec![high])])?;
                let polynomial = facts[low].polynomial.clone();
                self.equations.push(facts.push(polynomial, Sign::Zero, Origin::Squeeze(low, high)));
            }
        }
        Ok(self.equations.len() > before)
    }

    /// Buchberger's algorithm, cut short. The inequalities are then reduced as well.
    pub fn complete(&mut self, facts: &mut Facts) -> Result<(), Halt> {
        let mut pending = std::mem::take(&mut self.equations);
        let mut allowance = MOST_CONSEQUENCES + pending.len();
        while allowance > 0 {
            pending.sort_by(|&a, &b| leading(facts, b).0.cmp(&leading(facts, a).0));
            let Some(next) = pending.pop() else { break };
            let next = self.reduce(facts, next)?;
            if !(1..=LONGEST_CONSEQUENCE).contains(&facts[next].polynomial.len()) {
                continue;
            }
            allowance -= 1;
            let (head, factor) = leading(facts, next).clone();
            for &other in &self.equations {
                let (other_head, other_factor) = leading(facts, other).clone();
                let (own, its) = (other_head.without(&head), head.without(&other_head));
                if own != other_head {
                    let overlap = facts.sum(vec![
                        (Polynomial::single(own, factor.inverse()), smallvec![next]),
                        (Polynomial::single(its, -&other_factor.inverse()), smallvec![other]),
                    ])?;
                    pending.extend((facts[overlap].polynomial.len() > 0).then_some(overlap));
                }
            }
            self.equations.retain(|&other| leading(facts, other).0.divided_by(&head).is_none());
            self.equations.push(next);
        }
        // A reduced inequality may hide its shape, so the original stays for products.
        for at in 0..self.inequalities.len() {
            let reduced = self.reduce(facts, self.inequalities[at])?;
            if reduced != self.inequalities[at] && facts[reduced].polynomial.degree() > 0 {
                self.inequalities.push(reduced);
            }
        }
        Ok(())
    }

    /// The fact with no monomial that the head of an equation divides.
    pub fn reduce(&self, facts: &mut Facts, fact: FactId) -> Result<FactId, Halt> {
        if self.equations.is_empty() {
            return Ok(fact);
        }
        let mut rest = facts[fact].polynomial.clone();
        let mut parts = vec![(Rational::ONE.into(), smallvec![fact])];
        while let Some((monomial, coefficient)) = rest.0.last() {
            facts.budget.spend(1 + self.equations.len() as u64 / 4)?;
            let step = self.equations.iter().find_map(|&equation| {
                let (head, factor) = leading(facts, equation);
                Some((
                    Polynomial::single(monomial.divided_by(head)?, -&(coefficient / factor)),
                    equation,
                ))
            });
            let Some((multiplier, equation)) = step else {
                rest.0.pop();
                continue;
            };
            facts.budget.spend(rest.cost())?;
            rest = rest
                .plus(&Rational::ONE, &facts.multiply(&multiplier, &facts[equation].polynomial)?);
            parts.push((multiplier, smallvec![equation]));
        }
        if parts.len() == 1 { Ok(fact) } else { facts.sum(parts) }
    }
}

fn leading<'a>(facts: &'a Facts, equation: FactId) -> &'a (Monomial, Rational) {
    facts[equation].polynomial.0.last().expect("an equation is dropped once it is trivial")
}

impl Pivot {
    /// Pseudo-division: each step multiplies by the positive coefficient and lowers the degree.
    fn remove_from(&self, facts: &mut Facts, mut fact: FactId) -> Result<FactId, Halt> {
        while facts[fact].polynomial.mentions(self.unknown) {
            let cofactor = facts[fact].polynomial.cofactor(&Monomial::of(&[self.unknown]));
            let scaled = self.positive.iter().copied().chain([fact]).collect();
            fact = facts.sum(vec![
                (Rational::ONE.into(), scaled),
                (cofactor.scaled(&-&self.scale), smallvec![self.equation]),
            ])?;
        }
        Ok(fact)
    }
}
