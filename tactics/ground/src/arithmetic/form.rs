//! Sparse linear forms, and numbers with an infinitesimal part.

use crate::rational::Rational;
use std::cmp::Ordering;

index! {
    /// A variable of the simplex.
    Column
}

/// Coefficients other than zero, in ascending order of key.
pub(crate) type Form<Key = Column> = Vec<(Key, Rational)>;

pub(crate) fn coefficient<'a, Key: Ord>(
    form: &'a [(Key, Rational)],
    key: &Key,
) -> Option<&'a Rational> {
    form.binary_search_by(|entry| entry.0.cmp(key)).ok().map(|position| &form[position].1)
}

/// `left + factor * right`, for a factor other than zero.
pub(crate) fn add_multiple<Key: Ord + Clone>(
    left: &[(Key, Rational)],
    factor: &Rational,
    right: &[(Key, Rational)],
) -> Form<Key> {
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let mut left = left.iter().peekable();
    for (key, value) in right {
        sum.extend(std::iter::from_fn(|| left.next_if(|entry| entry.0 < *key)).cloned());
        let mut total = factor * value;
        if let Some(entry) = left.next_if(|entry| entry.0 == *key) {
            total += &entry.1;
        }
        if !total.is_zero() {
            sum.push((key.clone(), total));
        }
    }
    sum.extend(left.cloned());
    sum
}

pub(crate) fn scale<Key>(form: &mut [(Key, Rational)], factor: &Rational) {
    form.iter_mut().for_each(|entry| entry.1 = &entry.1 * factor);
}

/// Makes the coefficients whole and coprime, the first positive; returns the factor taken out.
pub(crate) fn make_primitive<Key>(form: &mut [(Key, Rational)]) -> Rational {
    let Some(first) = form.first() else { return Rational::ONE };
    let content = form.iter().fold(Rational::ZERO, |content, entry| content.gcd(&entry.1));
    let content = if first.1.is_negative() { -&content } else { content };
    if content != Rational::ONE {
        scale(form, &content.inverse());
    }
    content
}

pub(crate) fn evaluate(form: &[(Column, Rational)], values: &[Rational]) -> Rational {
    form.iter().fold(Rational::ZERO, |sum, (column, by)| &sum + &(by * &values[column.index()]))
}

#[derive(Clone, Default)]
pub(crate) struct Linear {
    pub form: Form,
    pub constant: Rational,
}

impl Linear {
    pub fn minus(&self, other: &Self) -> Self {
        let form = add_multiple(&self.form, &Rational::MINUS_ONE, &other.form);
        Self { form, constant: &self.constant - &other.constant }
    }
}

/// `real + epsilon * e`, for a positive `e` as small as need be.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extended {
    pub real: Rational,
    pub epsilon: Rational,
}

impl Extended {
    pub fn exact(real: Rational) -> Self {
        Self { real, epsilon: Rational::ZERO }
    }

    #[inline]
    pub fn add_multiple(&mut self, factor: &Rational, other: &Self) {
        self.real += &(factor * &other.real);
        if !other.epsilon.is_zero() {
            self.epsilon += &(factor * &other.epsilon);
        }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, epsilon: &self.epsilon - &other.epsilon }
    }

    pub fn times(&self, factor: &Rational) -> Self {
        Self { real: &self.real * factor, epsilon: &self.epsilon * factor }
    }

    /// The greatest integer that is not above.
    pub fn floor(&self) -> Self {
        let is_just_below = self.real.is_integer() && self.epsilon.is_negative();
        Self::exact(if is_just_below { &self.real - &Rational::ONE } else { self.real.floor() })
    }

    pub fn ceiling(&self) -> Self {
        let is_just_above = self.real.is_integer() && self.epsilon.is_positive();
        Self::exact(if is_just_above { &self.real + &Rational::ONE } else { self.real.ceiling() })
    }
}

impl Ord for Extended {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.real.cmp(&other.real).then_with(|| self.epsilon.cmp(&other.epsilon))
    }
}

impl PartialOrd for Extended {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
