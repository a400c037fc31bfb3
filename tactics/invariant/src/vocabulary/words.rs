//! What can be said of a machine word: its number, and the bits that the model singles out.

use super::Collector;
use crate::terms::{include, number_of};
use certes_base::Build;
use certes_base::words::{self, IBig, Operation, Word};
use certes_kernel::Term;

const MAX_BITS: usize = 8;
/// A constant with at most so many ones is taken for a set of flags.
const MAX_FLAGS: usize = 2;

impl Collector<'_, '_> {
    pub(super) fn add_word(&mut self, term: Term, word: Word) {
        let number = number_of(self.bench.theory, term);
        self.add_number(number);
        let mut flags = Vec::new();
        for constant in self.words.constants.iter().map(|it| word.wrap(it.numerator())) {
            if self.has_masks && constant.count_ones() <= MAX_FLAGS {
                let places = (0..word.width as usize).map(|place| IBig::ONE << place);
                let ones = places.filter(|bit| !(bit & IBig::from(constant.clone())).is_zero());
                ones.for_each(|bit| include(&mut flags, bit));
            }
        }
        for flag in flags.into_iter().take(MAX_BITS) {
            let theory = &mut *self.bench.theory;
            let [flag, zero] = [flag, IBig::ZERO].map(|it| words::literal(theory, word, &it));
            let masked = words::call(theory, word, Operation::And, &[term, flag]);
            let is_clear = theory.equal(masked, zero);
            self.add_phase(is_clear);
        }
    }
}
