//! Words to test with. Code on words goes wrong at the ends of the range, at a carry and at the
//! edge of a mask, and a uniform draw would hardly ever be there.

use super::Generator;
use crate::value::Value;
use certes_base::words::{IBig, UBig, Word};

/// Where arithmetic wraps around, signed or unsigned.
pub(crate) fn extremes(word: Word) -> [Value; 3] {
    let half = word.modulus() >> 1;
    [IBig::NEG_ONE, &half - 1, half].map(|number| Value::word(word, &number))
}

impl Generator {
    pub(super) fn word(&mut self, word: Word, size: u32) -> Value {
        let width = word.width as usize;
        let nudge = IBig::from([0, 0, 0, -1, -1, 1, -2, 2][self.rng.usize(..8)]);
        let number = match self.rng.u8(..16) {
            // Keys and elements must coincide now and then.
            _ if size <= 1 && self.is_narrow => IBig::from(self.rng.u8(..3)),
            0..3 if !self.literals.is_empty() => {
                self.literals[self.rng.usize(..self.literals.len())].whole() + nudge
            }
            0..5 => self.integer(size).whole(),
            5 => nudge,
            6 | 7 => (word.modulus() >> 1) + nudge,
            8 | 9 => (IBig::ONE << self.rng.usize(..width)) + nudge,
            10 => {
                let [from, to] = [(); 2].map(|()| IBig::ONE << self.rng.usize(..=width));
                to - from
            }
            11 | 12 => self.uniform(width) >> self.rng.usize(..width),
            _ => self.uniform(width),
        };
        Value::word(word, &number)
    }

    /// The word with one bit changed, one more or less, or shifted by one.
    pub(super) fn nearby_word(&mut self, word: Word, value: &Value) -> Value {
        let number = value.whole();
        let changed = match self.rng.u8(..8) {
            0 | 1 => number + 1,
            2 | 3 => number - 1,
            4 if self.rng.bool() => number << 1,
            4 => number >> 1,
            _ => number ^ (IBig::ONE << self.rng.usize(..word.width as usize)),
        };
        Value::word(word, &changed)
    }

    fn uniform(&mut self, width: usize) -> IBig {
        let mut bytes = vec![0; width.div_ceil(8)];
        self.rng.fill(&mut bytes);
        (UBig::from_le_bytes(&bytes) >> (8 * bytes.len() - width)).into()
    }
}
