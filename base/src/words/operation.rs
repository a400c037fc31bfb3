//! The operations on words, their names, and their meaning on numbers.

use super::Word;
use dashu_int::{IBig, UBig};

/// Each means what it does in SMT-LIB, whether the type is signed or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    Not,
    And,
    Or,
    Xor,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// Unsigned. A zero divisor gives all ones.
    Divide,
    /// Unsigned. A zero divisor gives the dividend.
    Remainder,
    /// Rounds towards zero.
    SignedDivide,
    /// Has the sign of the dividend.
    SignedRemainder,
    /// Has the sign of the divisor.
    SignedModulo,
    /// The amount of a shift is a word of the same type. At the width or more no bit is left.
    ShiftLeft,
    ShiftRight,
    SignedShiftRight,
    Less,
    SignedLess,
    ToNatural,
    ToSigned,
    /// Wraps around.
    OfInteger,
    /// The bits from `low` up, filled with zeros. It extracts, truncates, extends or casts.
    Slice {
        low: u32,
        to: Word,
    },
    SignExtend(Word),
    /// With the type of the second operand, which gives the low bits. The result is unsigned.
    Concat(Word),
}

use Operation::*;

const NAMES: &[(Operation, &str)] = &[
    (Not, "not"),
    (And, "and"),
    (Or, "or"),
    (Xor, "xor"),
    (Negate, "neg"),
    (Add, "add"),
    (Subtract, "sub"),
    (Multiply, "mul"),
    (Divide, "udiv"),
    (Remainder, "urem"),
    (SignedDivide, "sdiv"),
    (SignedRemainder, "srem"),
    (SignedModulo, "smod"),
    (ShiftLeft, "shl"),
    (ShiftRight, "lshr"),
    (SignedShiftRight, "ashr"),
    (Less, "ult"),
    (SignedLess, "slt"),
    (ToNatural, "to_nat"),
    (ToSigned, "to_signed"),
    (OfInteger, "of_int"),
];

impl Operation {
    pub(super) fn name(self) -> String {
        match self {
            Slice { low, to } => format!("from_{low}_as_{}", to.module()),
            SignExtend(to) => format!("sign_extend_to_{}", to.module()),
            Concat(low) => format!("concat_{}", low.module()),
            _ => NAMES.iter().filter(|entry| entry.0 == self).map(|entry| entry.1).collect(),
        }
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        if let Some(&(operation, _)) = NAMES.iter().find(|entry| entry.1 == name) {
            return Some(operation);
        } else if let Some(to) = name.strip_prefix("sign_extend_to_") {
            return Word::from_module(to).map(SignExtend);
        } else if let Some(low) = name.strip_prefix("concat_") {
            return Word::from_module(low).map(Concat);
        }
        let (low, to) = name.strip_prefix("from_")?.split_once("_as_")?;
        Some(Slice { low: low.parse().ok()?, to: Word::from_module(to)? })
    }

    /// The type of the result, if that is a word.
    pub fn result(self, word: Word) -> Option<Word> {
        match self {
            Less | SignedLess | ToNatural | ToSigned => None,
            Slice { to, .. } | SignExtend(to) => Some(to),
            Concat(low) => Some(Word::unsigned(word.width + low.width)),
            _ => Some(word),
        }
    }

    /// The operation on numbers. A word is the natural number that it holds, and a Boolean is 0 or 1.
    #[track_caller]
    pub fn evaluate(self, word: Word, operands: &[IBig]) -> IBig {
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        let signed = |number: &IBig| word.to_signed(&word.wrap(number));
        let amount = || usize::try_from(b).unwrap_or(usize::MAX).min(word.width as usize);
        let exact = match self {
            Not => !a,
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            Negate => -a,
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            SignedDivide if b.is_zero() && signed(a) < IBig::ZERO => IBig::ONE,
            Divide | SignedDivide if b.is_zero() => IBig::NEG_ONE,
            Remainder | SignedRemainder | SignedModulo if b.is_zero() => a.clone(),
            Divide => a / b,
            Remainder => a % b,
            SignedDivide => signed(a) / signed(b),
            SignedRemainder => signed(a) % signed(b),
            SignedModulo => (signed(a) % signed(b) + signed(b)) % signed(b),
            ShiftLeft => a << amount(),
            ShiftRight => a >> amount(),
            SignedShiftRight => signed(a) >> amount(),
            Less => UBig::from(a < b).into(),
            SignedLess => UBig::from(signed(a) < signed(b)).into(),
            ToNatural | OfInteger => a.clone(),
            ToSigned | SignExtend(_) => signed(a),
            Slice { low, .. } => a >> low as usize,
            Concat(low) => (a << low.width as usize) + b,
        };
        match self.result(word) {
            Some(result) => result.wrap(&exact).into(),
            None => exact,
        }
    }
}
