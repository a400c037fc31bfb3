//! Machine words. A word is a datatype with one constructor of Booleans, the least significant
//! first, and its operations are ordinary definitions that are made when they are first asked for.
//! Their names mean nothing in the logic: they only let the untrusted parts recognise them.

mod definitions;
mod notation;
mod operation;

pub use dashu_int::{IBig, UBig};
pub use definitions::{function, ty};
pub use operation::Operation;

use crate::{Build, Inspect};
use certes_kernel::{Constructor, Datatype, Function, Op, Shape, Term, Theory, Type};
use dashu_int::ops::{BitTest, RemEuclid};

/// The definition of `to_nat` holds every power of two below the width, so its size is quadratic.
pub const MAX_WIDTH: u32 = 1 << 15;

const UNSIGNED: &str = "Word#";
const SIGNED: &str = "Int#";

/// A type of words. Signed and unsigned types have the same operations, and differ only in how
/// their values are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Word {
    /// From 1 to [`MAX_WIDTH`].
    pub width: u32,
    pub signed: bool,
}

impl Word {
    pub const fn unsigned(width: u32) -> Self {
        Self { width, signed: false }
    }

    pub const fn signed(width: u32) -> Self {
        Self { width, signed: true }
    }

    /// Two to the power of the width.
    pub fn modulus(self) -> IBig {
        IBig::ONE << self.width as usize
    }

    /// The natural number that the word of an integer holds.
    pub fn wrap(self, number: &IBig) -> UBig {
        number.rem_euclid(&self.modulus())
    }

    /// The bits of a natural number, read in two's complement.
    pub fn to_signed(self, natural: &UBig) -> IBig {
        let number = IBig::from(natural.clone());
        if natural.bit(self.width as usize - 1) { number - self.modulus() } else { number }
    }

    /// What the names of the type and its operations start with, such as `Word#32`.
    fn module(self) -> String {
        format!("{}{}", if self.signed { SIGNED } else { UNSIGNED }, self.width)
    }

    fn from_module(module: &str) -> Option<Self> {
        let (signed, width) = match module.strip_prefix(UNSIGNED) {
            Some(width) => (false, width),
            None => (true, module.strip_prefix(SIGNED)?),
        };
        let width = width.parse().ok().filter(|width| (1..=MAX_WIDTH).contains(width))?;
        Some(Self { width, signed })
    }
}

/// Whether a name is of the kind that words have. A frontend must not give it to a user's symbol.
pub fn is_reserved(name: &str) -> bool {
    split(name).is_some()
}

fn split(name: &str) -> Option<(Word, &str)> {
    if !name.starts_with(UNSIGNED) && !name.starts_with(SIGNED) {
        return None;
    }
    let (module, rest) = name.split_once('.')?;
    Some((Word::from_module(module)?, rest))
}

pub fn of_datatype(theory: &Theory, datatype: Datatype) -> Option<Word> {
    let (word, "t") = split(&theory.datatype(datatype).name)? else { return None };
    matches!(theory.variants(datatype), [only] if only.fields.len() == word.width as usize)
        .then_some(word)
}

pub fn of_type(theory: &Theory, ty: Type) -> Option<Word> {
    let &Shape::Data(datatype, _) = theory.shape(ty) else { return None };
    of_datatype(theory, datatype)
}

/// The word is the type of the first operand, or of the result for [`Operation::OfInteger`].
pub fn of_function(theory: &Theory, function: Function) -> Option<(Word, Operation)> {
    let (word, name) = split(&theory.function(function).name)?;
    theory.definition(function)?;
    Some((word, Operation::from_name(name)?))
}

/// The operation of a call that has all its arguments.
pub fn of_call(theory: &Theory, term: Term) -> Option<(Word, Operation)> {
    of_function(theory, theory.callee(term)?)
}

/// The one constructor of a type of words.
#[track_caller]
pub fn constructor(theory: &Theory, ty: Type) -> Constructor {
    let &Shape::Data(datatype, _) = theory.shape(ty) else { panic!("a word is a datatype") };
    Constructor { datatype, index: 0 }
}

#[track_caller]
pub fn call(theory: &mut Theory, word: Word, operation: Operation, args: &[Term]) -> Term {
    let function = function(theory, word, operation);
    let result = theory.function(function).result;
    theory.build(Op::Call(function), args, result)
}

/// `of_int number`, which is how a claim holds a constant so that an auditor can read it.
pub fn literal(theory: &mut Theory, word: Word, number: &IBig) -> Term {
    let number = theory.constant(number.clone().into(), Type::INT);
    call(theory, word, Operation::OfInteger, &[number])
}

/// What [`literal`] evaluates to: the constructor on `true` and `false`.
pub fn value(theory: &mut Theory, word: Word, number: &IBig) -> Term {
    let (ty, natural) = (ty(theory, word), word.wrap(number));
    let bits = (0..word.width as usize).map(|position| Term::from_bool(natural.bit(position)));
    theory.build(Op::Construct(constructor(theory, ty)), &bits.collect::<Vec<_>>(), ty)
}

/// The natural number of a [`literal`] or a [`value`].
pub fn constant(theory: &Theory, term: Term) -> Option<(Word, UBig)> {
    let Op::Construct(constructor) = theory.op(term) else {
        let (word, Operation::OfInteger) = of_call(theory, term)? else { return None };
        return Some((word, word.wrap(theory.number(theory.args(term)[0])?.numerator())));
    };
    let (word, mut natural) = (of_datatype(theory, constructor.datatype)?, UBig::ZERO);
    for (position, &bit) in theory.args(term).iter().enumerate() {
        match bit {
            Term::TRUE => natural.set_bit(position),
            Term::FALSE => {}
            _ => return None,
        }
    }
    Some((word, natural))
}

/// Whether the theory has any type of words, which is cheap to ask before looking for them.
pub fn are_declared(theory: &Theory) -> bool {
    theory.datatypes().any(|datatype| of_datatype(theory, datatype).is_some())
}
