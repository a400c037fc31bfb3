//! Linear equations that hold modulo a power of two, as those between machine words do once a
//! counter has wrapped around.

use super::samples::{Row, Samples};
use crate::workbench::Workbench;
use certes_base::Build;
use certes_base::words::{self, Operation, Word};
use certes_kernel::{Term, Theory, Type};
use fixedbitset::FixedBitSet;

const MAX_COLUMNS: usize = 16;
/// A few samples satisfy many equations by accident, but hardly one with small coefficients.
const MAX_COEFFICIENT: u64 = 64;

/// The equations of the rows that the outsider violates, each with the positions of its numbers.
pub fn equations(
    bench: &mut Workbench,
    numbers: &[Term],
    outsider: &Row,
    (samples, rows): (&Samples, &FixedBitSet),
) -> Vec<(Term, Vec<usize>)> {
    let (theory, budget) = (&mut *bench.theory, bench.budget);
    let mut types: Vec<_> = numbers.iter().filter_map(|&it| Some(read(theory, it)?.0)).collect();
    types.retain(|word| word.width <= u64::BITS);
    types.sort();
    types.dedup();
    let mut found = Vec::new();
    for word in types {
        let suits = |&column: &usize| {
            theory.type_of(numbers[column]) == Type::INT
                && read(theory, numbers[column]).is_none_or(|(own, _)| own.width >= word.width)
                && rows.ones().all(|row| samples.rows[row].numbers[column].is_some())
        };
        let columns: Vec<_> = (0..numbers.len()).filter(suits).take(MAX_COLUMNS).collect();
        let vector = |row: &Row| -> Option<Vec<u64>> {
            columns.iter().map(|&column| Some(row.numbers[column]?.low_bits)).collect()
        };
        let vectors: Vec<_> = rows.ones().filter_map(|row| vector(&samples.rows[row])).collect();
        if budget.spend((vectors.len() * (2 + columns.len() / 4)) as u64).is_err() {
            break;
        }
        let (ring, Some(first)) = (Ring(word.width), vectors.first()) else { continue };
        for relation in ring.relations(&vectors).iter().filter_map(|it| ring.reduced(it)) {
            let constant = ring.product(&relation, first);
            let is_violated =
                |row| vector(row).is_some_and(|it| ring.product(&relation, &it) != constant);
            let mut summands: Vec<_> = columns.iter().copied().zip(relation.clone()).collect();
            summands.retain(|summand| summand.1 != 0);
            let has_word = summands.iter().any(|it| read(theory, numbers[it.0]).is_some());
            if has_word && is_violated(outsider) {
                let terms = summands.iter().map(|it| (numbers[it.0], ring.signed(it.1)));
                let equation = formula(theory, word, terms, constant);
                found.push((equation, summands.iter().map(|summand| summand.0).collect()));
            }
        }
    }
    found
}

/// The word whose number this is.
fn read(theory: &Theory, number: Term) -> Option<(Word, Term)> {
    Some((words::of_call(theory, number)?.0, theory.args(number)[0]))
}

/// That the multiples add up to the constant. A negative one is written on the other side.
fn formula(
    theory: &mut Theory,
    word: Word,
    summands: impl Iterator<Item = (Term, i64)>,
    constant: u64,
) -> Term {
    let constant = word.read(&constant.into());
    let mut sides = [None, (!constant.is_zero()).then(|| words::literal(theory, word, &constant))];
    for (number, coefficient) in summands {
        let mut term = match read(theory, number) {
            Some((own, term)) if own == word => term,
            Some((own, term)) => {
                words::call(theory, own, Operation::conversion(own, word), &[term])
            }
            None => words::call(theory, word, Operation::OfInteger, &[number]),
        };
        if coefficient.abs() > 1 {
            let factor = words::literal(theory, word, &coefficient.abs().into());
            term = words::call(theory, word, Operation::Multiply, &[factor, term]);
        }
        let side = &mut sides[usize::from(coefficient < 0)];
        *side =
            Some(side.map_or(term, |sum| words::call(theory, word, Operation::Add, &[sum, term])));
    }
    let [left, right] =
        sides.map(|it| it.unwrap_or_else(|| words::literal(theory, word, &0.into())));
    theory.equal(left, right)
}

/// The integers modulo two to this power.
#[derive(Clone, Copy)]
struct Ring(u32);

impl Ring {
    fn wrap(self, number: u64) -> u64 {
        number & u64::MAX >> (u64::BITS - self.0)
    }

    fn signed(self, number: u64) -> i64 {
        (number << (u64::BITS - self.0)) as i64 >> (u64::BITS - self.0)
    }

    fn product(self, left: &[u64], right: &[u64]) -> u64 {
        let products = left.iter().zip(right).map(|(&a, &b)| a.wrapping_mul(b));
        self.wrap(products.fold(0, u64::wrapping_add))
    }

    fn scaled(self, relation: &[u64], factor: u64) -> Vec<u64> {
        relation.iter().map(|entry| self.wrap(entry.wrapping_mul(factor))).collect()
    }

    /// Coefficients that give every vector the same sum. This is Gaussian elimination, in which the
    /// pivot is the error with the fewest factors of two, since that one divides the others.
    fn relations(self, vectors: &[Vec<u64>]) -> Vec<Vec<u64>> {
        let count = vectors[0].len();
        let unit = |at| (0..count).map(|column| u64::from(column == at)).collect();
        let mut relations: Vec<Vec<u64>> = (0..count).map(unit).collect();
        for vector in vectors {
            let error = |relation: &[u64]| {
                let sums = [vector, &vectors[0]].map(|it| self.product(relation, it));
                self.wrap(sums[0].wrapping_sub(sums[1]))
            };
            let violated = (0..relations.len()).filter(|&at| error(&relations[at]) != 0);
            let Some(at) = violated.min_by_key(|&at| error(&relations[at]).trailing_zeros()) else {
                continue;
            };
            let (pivot, twos) = (relations[at].clone(), error(&relations[at]).trailing_zeros());
            let reciprocal = inverse(error(&pivot) >> twos);
            for relation in &mut relations {
                let multiple =
                    self.scaled(&pivot, (error(relation) >> twos).wrapping_mul(reciprocal));
                let differences = relation.iter().zip(multiple).map(|(a, b)| a.wrapping_sub(b));
                *relation = differences.map(|difference| self.wrap(difference)).collect();
            }
            relations[at] = self.scaled(&pivot, 1u64.unbounded_shl(self.0 - twos));
            relations.retain(|relation| relation.iter().any(|&entry| entry != 0));
        }
        relations
    }

    /// The multiple of a relation that has the smallest coefficients, if they are small and one is odd.
    fn reduced(self, relation: &[u64]) -> Option<Vec<u64>> {
        let odd = relation.iter().find(|&entry| entry % 2 == 1)?;
        let limit = MAX_COEFFICIENT.min(1 << (self.0 / 3));
        let height = |it: &Vec<u64>| it.iter().map(|&it| self.signed(it).unsigned_abs()).max();
        let factors = (1..=limit).step_by(2).map(|factor| inverse(*odd).wrapping_mul(factor));
        let least = factors.map(|factor| self.scaled(relation, factor)).min_by_key(height);
        least.filter(|relation| height(relation) <= Some(limit))
    }
}

/// Of an odd number, modulo `2^64`. Each of Newton's steps doubles the bits that are right.
fn inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess))))
}
