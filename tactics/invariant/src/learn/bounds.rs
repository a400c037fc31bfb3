//! Bounds and congruences on a number, or on the difference or the sum of two.

use super::hull::gcd;
use super::samples::{Row, Samples};
use crate::terms::sum;
use crate::vocabulary::Vocabulary;
use certes_base::Build;
use certes_kernel::{Number, Op, Term, Theory, Type};
use fixedbitset::FixedBitSet;

/// With more numbers than these, their differences and their sums are left out.
const MAX_FOR_DIFFERENCES: usize = 32;
const MAX_FOR_SUMS: usize = 12;
/// So many comparisons, of which the property's come first, are also tried with one more number.
const EXTENDED: usize = 2;
/// Whole numbers up to this size are exact as floats.
const EXACT: f64 = (1_u64 << 52) as f64;

/// A sum of up to three numbers, each added or subtracted.
#[derive(Clone, Debug)]
pub struct Form(Vec<(usize, bool)>);

impl Form {
    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|summand| summand.0)
    }

    fn value(&self, row: &Row) -> Option<f64> {
        let signed = |&(number, is_added): &(usize, bool)| {
            row.numbers[number].map(|it| if is_added { it.size } else { -it.size })
        };
        self.0.iter().map(signed).sum()
    }

    fn negated(&self) -> Self {
        Self(self.0.iter().map(|&(number, is_added)| (number, !is_added)).collect())
    }

    /// The terms that are subtracted, and those that are added.
    fn sides(&self, numbers: &[Term]) -> [Vec<Term>; 2] {
        let side = |sign| self.0.iter().filter(move |it| it.1 == sign).map(|it| numbers[it.0]);
        [side(false).collect(), side(true).collect()]
    }
}

/// A lower bound that an outsider violates, and the rows that violate it too.
pub struct Separation<'a> {
    pub form: &'a Form,
    pub violators: FixedBitSet,
    outsider: f64,
}

/// Bounds are taken from a finite set of constants, so that they cannot creep for ever.
#[derive(Clone)]
pub struct Templates {
    /// Each beside its negation, the likeliest first.
    forms: Vec<Form>,
    /// In ascending order.
    thresholds: Vec<(f64, Number)>,
    moduli: Vec<i64>,
}

impl Templates {
    pub fn of(theory: &Theory, words: &Vocabulary) -> Self {
        let count = words.plain_numbers;
        let ty = |number: usize| theory.type_of(words.numbers[number]);
        let pairs = || {
            (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| ty(a) == ty(b))
        };
        let mut forms: Vec<_> = (0..count).map(|number| Form(vec![(number, true)])).collect();
        let is_open = |number: usize| !theory.is_closed(words.numbers[number]);
        for &(a, b) in &words.comparisons {
            forms.push(Form(
                [(a, true), (b, false)].into_iter().filter(|it| is_open(it.0)).collect(),
            ));
        }
        // What is spent may be bounded only together with what is left.
        let first_comparisons = forms[count..].iter().take(EXTENDED).cloned().collect::<Vec<_>>();
        for form in first_comparisons.iter().filter(|_| count <= MAX_FOR_SUMS) {
            let is_other = |&it: &usize| form.numbers().all(|own| own != it && ty(own) == ty(it));
            let summands = (0..count).filter(is_other).flat_map(|it| [(it, true), (it, false)]);
            forms.extend(summands.map(|summand| Form([&form.0[..], &[summand]].concat())));
        }
        for (limit, is_added) in [(MAX_FOR_DIFFERENCES, false), (MAX_FOR_SUMS, true)] {
            let affordable = pairs().filter(|_| count <= limit);
            forms.extend(affordable.map(|(a, b)| Form(vec![(a, true), (b, is_added)])));
        }
        let constants = || words.constants.iter().cloned().chain([Number::ZERO, Number::ONE]);
        let near = constants().flat_map(|it| [&it - Number::ONE, &it + Number::ONE, it]);
        let mut thresholds: Vec<_> = near.flat_map(|it| [-it.clone(), it]).collect();
        thresholds.sort_unstable();
        thresholds.dedup();
        let whole = constants().filter(|it| it.denominator().is_one());
        let mut moduli: Vec<_> = whole.flat_map(|it| i64::try_from(it.numerator())).collect();
        moduli.extend([2, 3, 4]);
        moduli.retain(|&modulus| modulus > 1);
        moduli.sort_unstable();
        Self {
            forms: forms.into_iter().flat_map(|form| [form.clone(), form.negated()]).collect(),
            thresholds: thresholds.into_iter().map(|it| (it.to_f64().value(), it)).collect(),
            moduli,
        }
    }

    pub fn len(&self) -> usize {
        self.forms.len()
    }

    /// For each form, the weakest bound that excludes the outsider. Unless `in_full`, only those
    /// that no row violates.
    pub fn separations<'a>(
        &'a self,
        samples: &'a Samples,
        outsider: &'a Row,
        in_full: bool,
    ) -> impl Iterator<Item = Separation<'a>> {
        self.forms.iter().filter_map(move |form| {
            let value = form.value(outsider)?;
            let weakest = self.thresholds.iter().find(|threshold| threshold.0 > value)?.0;
            let violates =
                |&row: &usize| form.value(&samples.rows[row]).is_none_or(|it| it < weakest);
            let mut rows = (0..samples.rows.len()).filter(violates).peekable();
            (in_full || rows.peek().is_none()).then(|| Separation {
                form,
                violators: rows.collect(),
                outsider: value,
            })
        })
    }

    /// The tightest bound of that form that these rows satisfy.
    pub fn bound(
        &self,
        theory: &mut Theory,
        numbers: &[Term],
        separation: &Separation,
        (samples, rows): (&Samples, &FixedBitSet),
    ) -> Option<Term> {
        let values = rows.ones().filter_map(|row| separation.form.value(&samples.rows[row]));
        let least = values.fold(f64::INFINITY, f64::min);
        let [low, high] = separation.form.sides(numbers);
        let ty = theory.type_of(*low.first().or(high.first())?);
        let fits = |(size, number): &&(f64, Number)| {
            *size <= least && (ty == Type::REAL || number.denominator().is_one())
        };
        let (_, threshold) =
            self.thresholds.iter().rfind(fits).filter(|it| it.0 > separation.outsider)?;
        let is_strict = ty == Type::INT && *threshold == Number::ONE;
        let gap = if is_strict { Number::ZERO } else { threshold.clone() };
        let (left, right) = match gap.sign() {
            _ if high.is_empty() => {
                (sum(theory, low, Number::ZERO, ty), sum(theory, high, -gap, ty))
            }
            dashu_int::Sign::Negative if !low.is_empty() => {
                (sum(theory, low, Number::ZERO, ty), sum(theory, high, -gap, ty))
            }
            _ => (sum(theory, low, gap, ty), sum(theory, high, Number::ZERO, ty)),
        };
        Some(if is_strict { theory.less(left, right) } else { theory.less_equal(left, right) })
    }

    /// `form mod m = r`, for each form that has one remainder in the rows and another in the outsider.
    pub fn congruences(
        &self,
        theory: &mut Theory,
        numbers: &[Term],
        outsider: Option<&Row>,
        (samples, rows): (&Samples, &FixedBitSet),
    ) -> Vec<(Term, Vec<usize>)> {
        let congruence = |form: &Form| {
            let whole =
                |row: &Row| form.value(row).filter(|it| it.abs() < EXACT).map(|it| it as i64);
            let first = whole(&samples.rows[rows.minimum()?])?;
            let period = rows.ones().try_fold(0, |period, row| {
                let distance = i128::from(whole(&samples.rows[row])? - first);
                Some(gcd(period, distance)).filter(|&period| period != 1)
            })?;
            let distance = outsider.map_or(Some(1), |row| Some(whole(row)? - first))?;
            let separates =
                |&&it: &&i64| period > 0 && period % i128::from(it) == 0 && distance % it != 0;
            let modulus = *self.moduli.iter().rfind(separates)?;
            let [subtracted, added] = form.sides(numbers);
            let is_whole = added.first().is_some_and(|&it| theory.type_of(it) == Type::INT);
            let mut term = is_whole.then(|| sum(theory, added, Number::ZERO, Type::INT))?;
            for other in subtracted {
                term = theory.arithmetic_term(Op::Subtract, &[term, other]);
            }
            let [modulus, remainder] =
                [modulus, first.rem_euclid(modulus)].map(|it| theory.int(it));
            let term = theory.arithmetic_term(Op::Modulo, &[term, modulus]);
            Some((theory.equal(term, remainder), form.numbers().collect()))
        };
        self.forms.iter().step_by(2).filter_map(congruence).take(4).collect()
    }
}
