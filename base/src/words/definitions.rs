//! The definitions of words, which fix what a claim about them means. They follow the SMT-LIB
//! standard: arithmetic goes through the integers, and the rest says where each bit comes from.

use super::Operation::{self, *};
use super::{Word, call, constructor, literal, of_datatype};
use crate::Build;
use certes_kernel::*;
use dashu_int::IBig;

/// The type, which is defined if the theory lacks it.
pub fn ty(theory: &mut Theory, word: Word) -> Type {
    let is_genuine = |&datatype: &Datatype| {
        of_datatype(theory, datatype) == Some(word)
            && theory.datatype(datatype).arity == 0
            && theory.variants(datatype)[0].fields.iter().all(|field| field.ty == Type::BOOL)
    };
    let datatype = theory.datatypes().find(is_genuine).unwrap_or_else(|| define_type(theory, word));
    theory.make_type(Shape::Data(datatype, Vec::new())).expect("a word has no parameter")
}

fn define_type(theory: &mut Theory, word: Word) -> Datatype {
    let module = word.module();
    let datatype = theory.declare_datatype(&format!("{module}.t"), 0).expect("there is room");
    let field = |position| Field { name: format!("w{}_bit{position}", word.width), ty: Type::BOOL };
    let fields = (0..word.width).map(field).collect();
    let variants = vec![Variant { name: format!("{module}.Bits"), fields }];
    let definition = DatatypeDefinition { datatype, variants };
    theory.define_datatypes(vec![definition]).expect("Booleans make a datatype");
    datatype
}

/// The operation, which is defined if the theory lacks it. A name is not enough to find it by,
/// since a proof from elsewhere may bring functions of any name: the body must be the right one.
pub fn function(theory: &mut Theory, word: Word, operation: Operation) -> Function {
    let name = format!("{}.{}", word.module(), operation.name());
    let mut writer = Writer { ty: ty(theory, word), theory, word };
    let parameters = writer.parameters(operation);
    let body = writer.body(operation, parameters[0], parameters[parameters.len() - 1]);
    let is_genuine = |&function: &Function| {
        let declaration = theory.function(function);
        declaration.name == name
            && declaration.parameters == parameters
            && theory.definition(function).is_some_and(|definition| definition.body == body)
            && theory.group(function).is_some_and(|group| group.assumptions.is_empty())
    };
    if let Some(function) = theory.functions().find(is_genuine) {
        return function;
    }
    let result = theory.type_of(body);
    let function = theory.declare_function(&name, &parameters, result).expect("there is room");
    let definitions = vec![Definition { function, body, measure: Vec::new() }];
    theory.define_functions(definitions, Termination::NoRecursion).expect("the body is closed");
    function
}

struct Writer<'a> {
    theory: &'a mut Theory,
    word: Word,
    ty: Type,
}

impl Writer<'_> {
    fn parameters(&mut self, operation: Operation) -> Vec<Term> {
        let second = match operation {
            OfInteger => return vec![self.theory.var("n", Type::INT)],
            Not | Negate | ToNatural | ToSigned | Slice { .. } | SignExtend(_) => None,
            Concat(low) => Some(ty(self.theory, low)),
            _ => Some(self.ty),
        };
        let first = self.theory.var("a", self.ty);
        [first].into_iter().chain(second.map(|ty| self.theory.var("b", ty))).collect()
    }

    /// For an operation of one operand, `b` is `a`.
    fn body(&mut self, operation: Operation, a: Term, b: Term) -> Term {
        match operation {
            ToNatural => self.weighted_sum(a),
            OfInteger => self.binary_digits(a),
            ToSigned => {
                let natural = self.call(ToNatural, &[a]);
                let (sign, weight) = (self.sign(a), self.word.width);
                let correction = self.weighted(sign, weight);
                self.theory.arithmetic_term(Op::Subtract, &[natural, correction])
            }
            Negate => self.wrapped(Op::Negate, &[a]),
            Add => self.wrapped(Op::Add, &[a, b]),
            Subtract => self.wrapped(Op::Subtract, &[a, b]),
            Multiply => self.wrapped(Op::Multiply, &[a, b]),
            Divide | Remainder => self.division(operation, a, b),
            SignedDivide | SignedRemainder | SignedModulo => self.signed_division(operation, a, b),
            Less | SignedLess => {
                let reading = if operation == Less { ToNatural } else { ToSigned };
                let [a, b] = [a, b].map(|operand| self.call(reading, &[operand]));
                self.theory.less(a, b)
            }
            Not | And | Or | Xor => self.bitwise(operation, a, b),
            ShiftLeft | ShiftRight | SignedShiftRight => self.shift(operation, a, b),
            Slice { low, to } => {
                let bits = self.bits(a).into_iter().skip(low as usize);
                self.filled(to, bits.collect(), Term::FALSE)
            }
            SignExtend(to) => {
                let (bits, sign) = (self.bits(a), self.sign(a));
                self.filled(to, bits, sign)
            }
            Concat(low) => {
                let bits = [self.bits(b), self.bits(a)].concat();
                self.filled(Word::unsigned(self.word.width + low.width), bits, Term::FALSE)
            }
        }
    }

    fn call(&mut self, operation: Operation, args: &[Term]) -> Term {
        call(self.theory, self.word, operation, args)
    }

    fn bits(&mut self, word: Term) -> Vec<Term> {
        let constructor = constructor(self.theory, self.theory.type_of(word));
        let width = self.theory.variants(constructor.datatype)[0].fields.len() as u32;
        let bit = |field| self.theory.build(Op::Select(constructor, field), &[word], Type::BOOL);
        (0..width).map(bit).collect()
    }

    fn sign(&mut self, word: Term) -> Term {
        self.theory.select(constructor(self.theory, self.ty), self.word.width - 1, word)
    }

    /// A word of these low bits, cut or filled to its width.
    fn filled(&mut self, word: Word, mut bits: Vec<Term>, filler: Term) -> Term {
        bits.resize(word.width as usize, filler);
        let ty = ty(self.theory, word);
        self.theory.build(Op::Construct(constructor(self.theory, ty)), &bits, ty)
    }

    fn power(&mut self, exponent: u32) -> Term {
        self.theory.constant((IBig::ONE << exponent as usize).into(), Type::INT)
    }

    /// `2^exponent * (if bit then 1 else 0)`.
    fn weighted(&mut self, bit: Term, exponent: u32) -> Term {
        let (one, zero, power) = (self.theory.int(1), self.theory.int(0), self.power(exponent));
        let digit = self.theory.ite(bit, one, zero);
        self.theory.arithmetic_term(Op::Multiply, &[power, digit])
    }

    fn weighted_sum(&mut self, a: Term) -> Term {
        let bits = self.bits(a).into_iter().zip(0..);
        let summands: Vec<_> = bits.map(|(bit, position)| self.weighted(bit, position)).collect();
        if let [only] = summands[..] {
            only
        } else {
            self.theory.arithmetic_term(Op::Add, &summands)
        }
    }

    /// Bit `i` is `n / 2^i mod 2 = 1`. Division rounds down, so this is two's complement.
    fn binary_digits(&mut self, n: Term) -> Term {
        let (one, two) = (self.theory.int(1), self.theory.int(2));
        let width = self.word.width;
        let digit = |position| {
            let power = self.power(position);
            let quotient = self.theory.arithmetic_term(Op::Divide, &[n, power]);
            let digit = self.theory.arithmetic_term(Op::Modulo, &[quotient, two]);
            self.theory.equal(digit, one)
        };
        let bits = (0..width).map(digit).collect();
        self.filled(self.word, bits, Term::FALSE)
    }

    /// `of_int (to_nat a + to_nat b)` and its like.
    fn wrapped(&mut self, op: Op, operands: &[Term]) -> Term {
        let naturals: Vec<_> = operands.iter().map(|&word| self.call(ToNatural, &[word])).collect();
        let exact = self.theory.arithmetic_term(op, &naturals);
        self.call(OfInteger, &[exact])
    }

    fn is_zero(&mut self, word: Term) -> Term {
        let zero = literal(self.theory, self.word, &IBig::ZERO);
        self.theory.equal(word, zero)
    }

    fn division(&mut self, operation: Operation, a: Term, b: Term) -> Term {
        let (by_zero, op) = match operation {
            Divide => (literal(self.theory, self.word, &IBig::NEG_ONE), Op::Divide),
            _ => (a, Op::Modulo),
        };
        let (is_zero, result) = (self.is_zero(b), self.wrapped(op, &[a, b]));
        self.theory.ite(is_zero, by_zero, result)
    }

    fn negated_if(&mut self, condition: Term, word: Term) -> Term {
        let negated = self.call(Negate, &[word]);
        self.theory.ite(condition, negated, word)
    }

    /// Divides the magnitudes, and then gives the result its sign.
    fn signed_division(&mut self, operation: Operation, a: Term, b: Term) -> Term {
        let (sign_a, sign_b) = (self.sign(a), self.sign(b));
        let same_sign = self.theory.equal(sign_a, sign_b);
        if operation == SignedModulo {
            let remainder = self.call(SignedRemainder, &[a, b]);
            let (is_zero, moved) = (self.is_zero(remainder), self.call(Add, &[remainder, b]));
            let stays = self.theory.or(&[same_sign, is_zero]);
            return self.theory.ite(stays, remainder, moved);
        }
        let magnitudes = [self.negated_if(sign_a, a), self.negated_if(sign_b, b)];
        let (unsigned, is_negative) = match operation {
            SignedDivide => (Divide, self.theory.not(same_sign)),
            _ => (Remainder, sign_a),
        };
        let result = self.call(unsigned, &magnitudes);
        self.negated_if(is_negative, result)
    }

    fn bitwise(&mut self, operation: Operation, a: Term, b: Term) -> Term {
        let pairs = self.bits(a).into_iter().zip(self.bits(b));
        let bit = |(x, y)| match operation {
            Not => self.theory.not(x),
            And => self.theory.and(&[x, y]),
            Or => self.theory.or(&[x, y]),
            _ => {
                let same = self.theory.equal(x, y);
                self.theory.not(same)
            }
        };
        let bits = pairs.map(bit).collect();
        self.filled(self.word, bits, Term::FALSE)
    }

    /// Moves the bits by `2^i` places for each bit `i` of the amount. A bit of the amount that is
    /// worth the width or more leaves only the filling.
    fn shift(&mut self, operation: Operation, a: Term, b: Term) -> Term {
        let filler = if operation == SignedShiftRight { self.sign(a) } else { Term::FALSE };
        let (amount, stages) = (self.bits(b), self.word.width.next_power_of_two().ilog2() as usize);
        let mut result = a;
        for (stage, &is_set) in amount[..stages].iter().enumerate() {
            let mut bits = self.bits(result);
            match operation {
                ShiftLeft => drop(bits.splice(..0, vec![filler; 1 << stage])),
                _ => drop(bits.drain(..1 << stage)),
            }
            let moved = self.filled(self.word, bits, filler);
            result = self.theory.ite(is_set, moved, result);
        }
        let is_too_far = self.theory.or(&amount[stages..]);
        let emptied = self.filled(self.word, Vec::new(), filler);
        self.theory.ite(is_too_far, emptied, result)
    }
}
