//! The theory of bit-vectors, with its conversions to integers. An operator is a call of one of the
//! definitions in [`certes_base::words`], or the abbreviation that the standard gives for it.

use super::Reader;
use super::syntax::{Expression, Form};
use super::terms::Context;
use crate::iml::error::{Error, Result};
use certes_base::Build;
use certes_base::words::Operation::{self, *};
use certes_base::words::{self, IBig, MAX_WIDTH, UBig, Word};
use certes_kernel::{Op, Term, Type};

/// Operators of two operands or more, which associate to the left.
const ASSOCIATIVE: &[(&str, Operation)] = &[
    ("bvand", And),
    ("bvor", Or),
    ("bvxor", Xor),
    ("bvadd", Add),
    ("bvsub", Subtract),
    ("bvmul", Multiply),
];

const BINARY: &[(&str, Operation)] = &[
    ("bvudiv", Divide),
    ("bvurem", Remainder),
    ("bvsdiv", SignedDivide),
    ("bvsrem", SignedRemainder),
    ("bvsmod", SignedModulo),
    ("bvshl", ShiftLeft),
    ("bvlshr", ShiftRight),
    ("bvashr", SignedShiftRight),
    ("bvult", Less),
    ("bvslt", SignedLess),
];

const UNARY: &[(&str, Operation)] = &[
    ("bvnot", Not),
    ("bvneg", Negate),
    ("ubv_to_int", ToNatural),
    ("bv2nat", ToNatural),
    ("bv2int", ToNatural),
    ("sbv_to_int", ToSigned),
];

/// The other operators whose names do not start with `bv`.
const OTHERS: &str = "concat extract repeat zero_extend sign_extend rotate_left rotate_right \
    ext_rotate_left ext_rotate_right int_to_bv int2bv nat2bv ubv_to_int sbv_to_int";

pub fn is_operator(name: &str) -> bool {
    name.starts_with("bv") || OTHERS.split(' ').any(|other| other == name)
}

fn lookup(table: &[(&str, Operation)], name: &str) -> Option<Operation> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

fn checked_width(at: &Expression, width: usize) -> Result<Word> {
    match u32::try_from(width) {
        Ok(0) => {
            Err(at.error("a bit-vector has at least one bit").help("give a width of 1 or more"))
        }
        Ok(width @ ..=MAX_WIDTH) => Ok(Word::unsigned(width)),
        _ => Err(Error::limit(at.span, "bits in a bit-vector", MAX_WIDTH as usize)),
    }
}

fn natural(at: &Expression, digits: &str, radix: u32) -> Result<IBig> {
    let is_plain =
        digits.len() <= MAX_WIDTH as usize && digits.chars().all(|it| it.is_digit(radix));
    let number = is_plain.then(|| UBig::from_str_radix(digits, radix).ok()).flatten();
    number
        .map(IBig::from)
        .ok_or_else(|| at.expected("a bit-vector such as `#b101`, `#x1f` or `(_ bv5 3)`"))
}

impl<'a> Reader<'a, '_> {
    /// `(_ BitVec width)`.
    pub(super) fn bit_vector_sort(&mut self, sort: &Expression<'a>) -> Result<Type> {
        let Some(("_", [_, width])) = sort.construct() else {
            return Err(sort.expected("a sort of the form `(_ BitVec WIDTH)`"));
        };
        let word = checked_width(width, width.count()?)?;
        Ok(words::ty(self.theory(), word))
    }

    /// `#b101` or `#x1f`.
    pub(super) fn bit_vector(&mut self, at: &Expression<'a>) -> Result<Term> {
        let (prefix, digits) = self.source.text()[at.span.range()].split_at(2);
        let (radix, bits) = if prefix == "#b" { (2, 1) } else { (16, 4) };
        let word = checked_width(at, digits.len() * bits)?;
        Ok(self.word_literal(word, natural(at, digits, radix)?))
    }

    pub(super) fn bit_vector_operator(
        &mut self,
        at: &Expression<'a>,
        name: &str,
        indices: &[Expression<'a>],
        arguments: &[Expression<'a>],
    ) -> Result<Option<Term>> {
        let digits =
            name.strip_prefix("bv").filter(|it| it.starts_with(|it: char| it.is_ascii_digit()));
        Ok(match (name, digits, indices, arguments) {
            (_, Some(digits), [width], []) => {
                let word = checked_width(width, width.count()?)?;
                Some(self.word_literal(word, word.wrap(&natural(at, digits, 10)?).into()))
            }
            ("int_to_bv" | "int2bv" | "nat2bv", _, [width], [integer]) => {
                let word = checked_width(width, width.count()?)?;
                let integer = self.checked(integer, Context::of(Type::INT))?;
                Some(self.operation(word, OfInteger, &[integer]))
            }
            ("concat", _, [], [first, rest @ ..]) => {
                let mut whole = self.word(first)?;
                for part in rest {
                    let part = self.word(part)?;
                    whole = self.concatenated(at, whole, part)?;
                }
                Some(whole.1)
            }
            (_, _, [_, ..], [operand]) => {
                let operand = self.word(operand)?;
                self.indexed(at, name, indices, operand)?
            }
            (_, _, [], [first, rest @ ..]) => {
                let (word, first) = self.word(first)?;
                let (context, mut operands) =
                    (Context::of(self.theory().type_of(first)), vec![first]);
                for operand in rest {
                    operands.push(self.checked(operand, context)?);
                }
                self.uniform(at, name, word, &operands)?
            }
            _ => None,
        })
    }

    fn word(&mut self, operand: &Expression<'a>) -> Result<(Word, Term)> {
        let term = self.term(operand, Context::default())?;
        let ty = self.theory().type_of(term);
        match words::of_type(self.theory(), ty) {
            Some(word) => Ok((word, term)),
            None => {
                let sort = self.show_sort(ty);
                let error =
                    operand.error(format!("this has sort {sort}, where a bit-vector is expected"));
                Err(match operand.form {
                    Form::Number(_) => {
                        error.help("write a constant with its width, as in `(_ bv5 8)`")
                    }
                    _ => error,
                })
            }
        }
    }

    fn operation(&mut self, word: Word, operation: Operation, operands: &[Term]) -> Term {
        let (theory, known) = (self.driver.theory(), self.word_operations.entry((word, operation)));
        let function = *known.or_insert_with(|| words::function(theory, word, operation));
        let result = theory.function(function).result;
        theory.build(Op::Call(function), operands, result)
    }

    fn word_literal(&mut self, word: Word, number: IBig) -> Term {
        let number = self.constant(number.into(), Type::INT);
        self.operation(word, OfInteger, &[number])
    }

    /// So many bits from `low` up, with zeros beyond the operand's own.
    fn slice(&mut self, (word, term): (Word, Term), low: u32, width: u32) -> (Word, Term) {
        let to = Word::unsigned(width);
        (
            to,
            if (low, to) == (0, word) {
                term
            } else {
                self.operation(word, Slice { low, to }, &[term])
            },
        )
    }

    fn concatenated(
        &mut self,
        at: &Expression,
        high: (Word, Term),
        low: (Word, Term),
    ) -> Result<(Word, Term)> {
        let word = checked_width(at, (high.0.width + low.0.width) as usize)?;
        Ok((word, self.operation(high.0, Concat(low.0), &[high.1, low.1])))
    }

    fn extended(
        &mut self,
        at: &Expression,
        operand: (Word, Term),
        extra: usize,
        is_signed: bool,
    ) -> Result<(Word, Term)> {
        let to = checked_width(at, extra.saturating_add(operand.0.width as usize))?;
        Ok(match is_signed && extra > 0 {
            true => (to, self.operation(operand.0, SignExtend(to), &[operand.1])),
            false => self.slice(operand, 0, to.width),
        })
    }

    /// The operators of one operand that take numerals as indices.
    fn indexed(
        &mut self,
        at: &Expression,
        name: &str,
        indices: &[Expression],
        operand: (Word, Term),
    ) -> Result<Option<Term>> {
        let indices = indices.iter().map(Expression::count).collect::<Result<Vec<_>>>()?;
        let width = operand.0.width as usize;
        let (_, term) = match (name, &indices[..]) {
            ("extract", &[high, low]) if low <= high && high < width => {
                self.slice(operand, low as u32, (high - low + 1) as u32)
            }
            ("extract", &[high, low]) => {
                let message =
                    format!("a bit-vector of width {width} has no bits {high} down to {low}");
                return Err(at.error(message).help("give the higher bit first, counting from 0"));
            }
            ("zero_extend" | "sign_extend", &[extra]) => {
                self.extended(at, operand, extra, name == "sign_extend")?
            }
            ("repeat", &[count]) => {
                checked_width(at, count.saturating_mul(width))?;
                self.repeated(at, operand, count)?
            }
            ("rotate_left" | "rotate_right", &[places]) if places % width == 0 => operand,
            ("rotate_left" | "rotate_right", &[places]) => {
                let split =
                    if name == "rotate_left" { width - places % width } else { places % width };
                let low = self.slice(operand, 0, split as u32);
                let high = self.slice(operand, split as u32, (width - split) as u32);
                self.concatenated(at, low, high)?
            }
            _ => return Ok(None),
        };
        Ok(Some(term))
    }

    /// By doubling, since each width on the way is a type with definitions of its own.
    fn repeated(
        &mut self,
        at: &Expression,
        operand: (Word, Term),
        count: usize,
    ) -> Result<(Word, Term)> {
        if count == 1 {
            return Ok(operand);
        }
        let half = self.repeated(at, operand, count / 2)?;
        let even = self.concatenated(at, half, half)?;
        if count % 2 == 1 { self.concatenated(at, even, operand) } else { Ok(even) }
    }

    /// The operators whose operands have one width.
    fn uniform(
        &mut self,
        at: &Expression,
        name: &str,
        word: Word,
        operands: &[Term],
    ) -> Result<Option<Term>> {
        if let (Some(operation), [first, rest @ ..]) = (lookup(ASSOCIATIVE, name), operands) {
            let join = |left, &right| self.operation(word, operation, &[left, right]);
            return Ok(Some(rest.iter().fold(*first, join)));
        }
        let table = if operands.len() == 1 { UNARY } else { BINARY };
        if let Some(operation) = lookup(table, name).filter(|_| operands.len() <= 2) {
            return Ok(Some(self.operation(word, operation, operands)));
        }
        Ok(Some(match (name, operands) {
            ("bvnand" | "bvnor" | "bvxnor", [first, rest @ ..])
                if rest.len() == 1 || name == "bvxnor" =>
            {
                let operation = if name == "bvnand" {
                    And
                } else if name == "bvnor" {
                    Or
                } else {
                    Xor
                };
                rest.iter().fold(*first, |left, &right| {
                    let positive = self.operation(word, operation, &[left, right]);
                    self.operation(word, Not, &[positive])
                })
            }
            ("bvugt" | "bvsgt" | "bvule" | "bvsle" | "bvuge" | "bvsge", &[a, b]) => {
                let operation = if name.starts_with("bvu") { Less } else { SignedLess };
                let less = self.operation(
                    word,
                    operation,
                    &if name.ends_with("ge") { [a, b] } else { [b, a] },
                );
                if name.ends_with("gt") { less } else { self.not(less) }
            }
            ("bvcomp", &[a, b]) => {
                let same = self.equal(a, b);
                self.one_bit(same)
            }
            ("bvredand", &[a]) => {
                let is_full = self.is_number(word, a, IBig::NEG_ONE);
                self.one_bit(is_full)
            }
            ("bvredor", &[a]) => {
                let is_zero = self.is_number(word, a, IBig::ZERO);
                let is_set = self.not(is_zero);
                self.one_bit(is_set)
            }
            ("bvnego", &[a]) => self.is_number(word, a, word.modulus() >> 1),
            ("ext_rotate_left", &[a, b]) => self.rotated(word, [a, b], [ShiftLeft, ShiftRight]),
            ("ext_rotate_right", &[a, b]) => self.rotated(word, [a, b], [ShiftRight, ShiftLeft]),
            (_, &[a, b]) => return self.overflow(at, name, word, [a, b]),
            _ => return Ok(None),
        }))
    }

    fn is_number(&mut self, word: Word, term: Term, number: IBig) -> Term {
        let literal = self.word_literal(word, word.wrap(&number).into());
        self.equal(term, literal)
    }

    fn one_bit(&mut self, condition: Term) -> Term {
        let [one, zero] =
            [IBig::ONE, IBig::ZERO].map(|bit| self.word_literal(Word::unsigned(1), bit));
        self.ite(condition, one, zero)
    }

    /// Z3's rotation by a bit-vector.
    fn rotated(
        &mut self,
        word: Word,
        [a, amount]: [Term; 2],
        [there, back]: [Operation; 2],
    ) -> Term {
        let width = self.word_literal(word, word.width.into());
        let places = self.operation(word, Remainder, &[amount, width]);
        let rest = self.operation(word, Subtract, &[width, places]);
        let parts =
            [self.operation(word, there, &[a, places]), self.operation(word, back, &[a, rest])];
        self.operation(word, Or, &parts)
    }

    /// An operation overflows if it gives something else with room to spare.
    fn overflow(
        &mut self,
        at: &Expression,
        name: &str,
        word: Word,
        [a, b]: [Term; 2],
    ) -> Result<Option<Term>> {
        let (operation, extra) = match name {
            "bvusubo" => return Ok(Some(self.operation(word, Less, &[a, b]))),
            "bvsdivo" => {
                let both = [
                    self.is_number(word, a, word.modulus() >> 1),
                    self.is_number(word, b, IBig::NEG_ONE),
                ];
                return Ok(Some(self.and(&both)));
            }
            "bvuaddo" | "bvsaddo" => (Add, 1),
            "bvssubo" => (Subtract, 1),
            "bvumulo" | "bvsmulo" | "bvumul_noovfl" | "bvsmul_noovfl" | "bvsmul_noudfl" => {
                (Multiply, word.width as usize)
            }
            _ => return Ok(None),
        };
        let is_signed = name.starts_with("bvs");
        let (wide, a) = self.extended(at, (word, a), extra, is_signed)?;
        let (_, b) = self.extended(at, (word, b), extra, is_signed)?;
        let exact = self.operation(wide, operation, &[a, b]);
        let kept = self.slice((wide, exact), 0, word.width);
        let (_, kept) = self.extended(at, kept, extra, is_signed)?;
        let fits = self.equal(exact, kept);
        Ok(Some(match name {
            "bvumul_noovfl" => fits,
            "bvsmul_noovfl" | "bvsmul_noudfl" => {
                let zero = self.word_literal(wide, IBig::ZERO);
                let operands = if name == "bvsmul_noovfl" { [exact, zero] } else { [zero, exact] };
                let is_other_way = self.operation(wide, SignedLess, &operands);
                self.or(&[fits, is_other_way])
            }
            _ => self.not(fits),
        }))
    }
}
