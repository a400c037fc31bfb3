//! How IML writes the types, constants and operations of words.

use super::Operation::{self, *};
use super::{IBig, UBig, Word};

impl Word {
    /// The types that IML has.
    pub const IN_IML: [Self; 6] = [
        Self::signed(32),
        Self::signed(64),
        Self::unsigned(8),
        Self::unsigned(16),
        Self::unsigned(32),
        Self::unsigned(64),
    ];

    /// `int32` or `uint8`. A type that IML lacks is written as in SMT-LIB.
    pub fn type_name(self) -> String {
        match self.iml_module() {
            Some(module) => module.to_lowercase(),
            None => format!("(_ BitVec {})", self.width),
        }
    }

    /// `Int32` or `UInt8`.
    pub fn iml_module(self) -> Option<String> {
        let stem = if self.signed { "Int" } else { "UInt" };
        Self::IN_IML.contains(&self).then(|| format!("{stem}{}", self.width))
    }

    /// What a literal ends in.
    pub fn suffix(self) -> Option<&'static str> {
        let position = Self::IN_IML.iter().position(|&word| word == self)?;
        Some(["l", "L", "u8", "u16", "u32", "u64"][position])
    }

    /// The number that these bits stand for in this type.
    pub fn read(self, natural: &UBig) -> IBig {
        if self.signed { self.to_signed(natural) } else { natural.clone().into() }
    }

    /// `-1l` or `255u8`, and `#x0ff` or `#b101` for a type that IML lacks.
    pub fn literal_text(self, natural: &UBig) -> String {
        let width = self.width as usize;
        match self.suffix() {
            Some(suffix) => format!("{}{suffix}", self.read(natural)),
            None if width.is_multiple_of(4) => format!("#x{natural:0>0$x}", width / 4),
            None => format!("#b{natural:0>width$b}"),
        }
    }
}

impl Operation {
    /// The prelude's name for exactly this function, if it has one.
    pub fn iml_name(self, word: Word) -> Option<String> {
        let name = match (self, word.signed) {
            (Not, _) => "lognot",
            (And, _) => "logand",
            (Or, _) => "logor",
            (Xor, _) => "logxor",
            (Negate, _) => "neg",
            (Add, _) => "add",
            (Subtract, _) => "sub",
            (Multiply, _) => "mul",
            (OfInteger, _) => "of_int",
            (ToSigned, true) | (ToNatural, false) => "to_int",
            (SignedLess, true) | (Less, false) => "Infix.( < )",
            (SignedDivide, true) | (Divide, false) => "Total.div",
            (SignedRemainder, true) | (Remainder, false) => "Total.rem",
            (SignedShiftRight, true) | (ShiftRight, false) => "Total.shift_right",
            (ShiftLeft, _) => "Total.shift_left",
            (ShiftRight, true) => "Total.shift_right_logical",
            (Divide, true) => "Total.unsigned_div",
            (Remainder, true) => "Total.unsigned_rem",
            (Less, true) => "Total.unsigned_less",
            (ToNatural, true) => "Total.unsigned_to_int",
            (Slice { to, .. } | SignExtend(to), _) if self == Self::conversion(word, to) => {
                return conversion_name(word, to);
            }
            _ => return None,
        };
        Some(format!("{}.{name}", word.iml_module()?))
    }

    /// The operation that keeps a word's number, or wraps it where the new type lacks it.
    pub fn conversion(from: Word, to: Word) -> Self {
        if from.signed && to.width > from.width { SignExtend(to) } else { Slice { low: 0, to } }
    }
}

/// `Int32` has OCaml's names and no more, so the other type's module has the conversion.
fn conversion_name(from: Word, to: Word) -> Option<String> {
    let (source, target) = (from.iml_module()?, to.iml_module()?);
    Some(if to.signed && (!from.signed || from.width > to.width) {
        format!("{source}.to_{}", to.type_name())
    } else {
        format!("{target}.of_{}", from.type_name())
    })
}
