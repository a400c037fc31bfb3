//! The prelude's bit operations on integers, done by the processor.

use crate::value::Value;
use certes_base::{Build, Inspect, names, show};
use certes_kernel::{Function, Theory};

/// A longer shift goes by the definition, which minds fuel and memory.
const MAX_COUNT: usize = 1 << 10;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

const POWER: &str = "Int.pow x n = if n <= 0 then 1 else x * Int.pow x (n - 1)";
const AND: &str = "Bitwise.land a b = if a = 0 || b = 0 then 0 else if a = -1 then b \
    else if b = -1 then a \
    else 2 * Bitwise.land (a / 2) (b / 2) + (if a mod 2 = 1 && b mod 2 = 1 then 1 else 0)";
const OR: &str = "Bitwise.lor a b = if a = -1 || b = -1 then -1 else if a = 0 then b \
    else if b = 0 then a \
    else 2 * Bitwise.lor (a / 2) (b / 2) + (if a mod 2 = 1 || b mod 2 = 1 then 1 else 0)";
const XOR: &str = "Bitwise.lxor a b = if a = 0 then b else if b = 0 then a \
    else if a = -1 then -1 - b else if b = -1 then -1 - a \
    else 2 * Bitwise.lxor (a / 2) (b / 2) + (if a mod 2 = b mod 2 then 0 else 1)";
const LEFT: &str =
    "Bitwise.lsl a n = if 0 <= n then a * Int.pow 2 n else Bitwise.Unspecified.shift_left a n";
const RIGHT: &str =
    "Bitwise.asr a n = if 0 <= n then a / Int.pow 2 n else Bitwise.Unspecified.shift_right a n";

impl Bitwise {
    /// Anyone can give a function one of these names, so it must also have the prelude's definition,
    /// and rest on no other.
    pub fn of(theory: &mut Theory, function: Function) -> Option<Self> {
        let (operation, expected): (_, &[&str]) = match theory.function(function).name.as_str() {
            names::LAND => (Self::And, &[AND]),
            names::LOR => (Self::Or, &[OR]),
            names::LXOR => (Self::Xor, &[XOR]),
            names::LSL => (Self::ShiftLeft, &[LEFT, POWER]),
            names::ASR => (Self::ShiftRight, &[RIGHT, POWER]),
            _ => return None,
        };
        let (call, mut texts) = (theory.generic_call(function), Vec::new());
        for function in theory.reachable_functions(&[call]) {
            let call = theory.generic_call(function);
            match theory.definition(function).map(|definition| definition.body) {
                Some(body) => {
                    texts.push(format!("{} = {}", show(theory, call), show(theory, body)))
                }
                None => _ = names::unspecified(&theory.function(function).name)?,
            }
        }
        texts.sort();
        (texts == expected).then_some(operation)
    }

    /// None where the definition is to be followed.
    #[inline]
    pub fn apply(self, a: &Value, b: &Value) -> Option<Value> {
        if let (&Value::Int(a), &Value::Int(b)) = (a, b) {
            match self {
                Self::And => return Some(Value::Int(a & b)),
                Self::Or => return Some(Value::Int(a | b)),
                Self::Xor => return Some(Value::Int(a ^ b)),
                Self::ShiftLeft if (0..64).contains(&b) && a << b >> b == a => {
                    return Some(Value::Int(a << b));
                }
                Self::ShiftRight if b >= 0 => return Some(Value::Int(a >> b.min(63))),
                _ => {}
            }
        }
        let (a, b) = (a.whole(), b.whole());
        let count = || usize::try_from(&b).ok().filter(|&count| count <= MAX_COUNT);
        let result = match self {
            Self::And => a & &b,
            Self::Or => a | &b,
            Self::Xor => a ^ &b,
            Self::ShiftLeft => a << count()?,
            Self::ShiftRight => a >> count()?,
        };
        Some(Value::from_number(result.into()))
    }
}
