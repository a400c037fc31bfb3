//! Machine words as values. A word is the number that it stands for, and never a row of Booleans.
//! Only an unsigned word of 64 bits is different: it is the `i64` with its bits.

use crate::value::Value;
use certes_base::words::{IBig, Operation, UBig, Word};

/// The value for a word whose low bits are these. It must have at most 64.
#[inline(always)]
fn narrow(word: Word, bits: i64) -> i64 {
    let spare = i64::BITS - word.width;
    if word.signed { bits << spare >> spare } else { ((bits << spare) as u64 >> spare) as i64 }
}

fn is_narrow(word: Word) -> bool {
    word.width <= i64::BITS
}

/// Whether values compare as the words do under this operation.
pub(crate) fn is_in_order(word: Word, operation: Operation) -> bool {
    match operation {
        Operation::SignedLess | Operation::ToSigned => word.signed || word.width == i64::BITS,
        Operation::Less | Operation::ToNatural => !word.signed && word.width != i64::BITS,
        _ => false,
    }
}

/// The least and the greatest value that fit an `i64`.
pub(crate) fn range(word: Word) -> (i64, i64) {
    let spare = i64::BITS.saturating_sub(word.width);
    if is_in_order(word, Operation::SignedLess) {
        (i64::MIN >> spare, i64::MAX >> spare)
    } else {
        (0, i64::MAX >> spare.saturating_sub(1))
    }
}

impl Value {
    /// The word of an integer, which wraps around.
    pub fn word(word: Word, number: &IBig) -> Self {
        let natural = word.wrap(number);
        match u64::try_from(&natural) {
            Ok(bits) if is_narrow(word) => Self::Int(narrow(word, bits as i64)),
            _ => Self::from_number(word.read(&natural).into()),
        }
    }

    /// The word of the number that this value is.
    pub fn wrapped(&self, word: Word) -> Self {
        match self {
            Self::Int(small) if is_narrow(word) => Self::Int(narrow(word, *small)),
            _ => Self::word(word, &self.whole()),
        }
    }

    /// The bits of a word.
    pub fn natural(&self, word: Word) -> UBig {
        word.wrap(&self.whole())
    }

    /// The word with these Booleans for its bits, the least significant first.
    pub fn from_bits(word: Word, bits: impl IntoIterator<Item = bool>) -> Self {
        let mut natural = UBig::ZERO;
        bits.into_iter().enumerate().filter(|bit| bit.1).for_each(|bit| natural.set_bit(bit.0));
        Self::word(word, &natural.into())
    }

    pub(crate) fn whole(&self) -> IBig {
        self.number().map(|number| number.floor()).unwrap_or_default()
    }
}

/// An operation at one type. One that takes a single operand ignores the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Primitive {
    pub word: Word,
    pub operation: Operation,
}

impl Primitive {
    /// The bit at a position, as a word of one bit.
    pub fn bit(word: Word, position: u32) -> Self {
        Self { word, operation: Operation::Slice { low: position, to: Word::unsigned(1) } }
    }

    /// None where an `i64` is too small or the divisor is zero. A comparison gives 0 or 1.
    #[inline(always)]
    pub fn on_small(self, a: i64, b: i64) -> Option<i64> {
        use Operation::*;
        let word = self.word;
        let spare = i64::BITS.checked_sub(word.width)?;
        let natural = |value: i64| (value << spare) as u64 >> spare;
        let signed = |value: i64| value << spare >> spare;
        let count = || u32::try_from(natural(b)).unwrap_or(u32::MAX);
        let resized = |to, bits| is_narrow(to).then(|| narrow(to, bits));
        let bits = match self.operation {
            Not => !a,
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            Negate => a.wrapping_neg(),
            Add => a.wrapping_add(b),
            Subtract => a.wrapping_sub(b),
            Multiply => a.wrapping_mul(b),
            Divide => natural(a).checked_div(natural(b))? as i64,
            Remainder => natural(a).checked_rem(natural(b))? as i64,
            SignedDivide => signed(a).checked_div(signed(b))?,
            SignedRemainder => signed(a).checked_rem(signed(b))?,
            ShiftLeft => a.unbounded_shl(count()),
            ShiftRight => natural(a).unbounded_shr(count()) as i64,
            SignedShiftRight => signed(a).unbounded_shr(count()),
            OfInteger => a,
            Less => return Some((natural(a) < natural(b)).into()),
            SignedLess => return Some((signed(a) < signed(b)).into()),
            ToNatural => return natural(a).try_into().ok(),
            ToSigned => return Some(signed(a)),
            Slice { low, to } => return resized(to, natural(a).unbounded_shr(low) as i64),
            SignExtend(to) => return resized(to, signed(a)),
            _ => return None,
        };
        Some(narrow(word, bits))
    }

    pub fn apply(self, a: &Value, b: &Value) -> Value {
        let Self { word, operation } = self;
        if let (Value::Int(a), Value::Int(b)) = (a, b)
            && let Some(small) = self.on_small(*a, *b)
        {
            return Value::Int(small);
        }
        let second = if let Operation::Concat(low) = operation { low } else { word };
        let result = operation.evaluate(word, &[a.natural(word).into(), b.natural(second).into()]);
        match operation.result(word) {
            Some(word) => Value::word(word, &result),
            None => Value::from_number(result.into()),
        }
    }
}
