//! Machine words in the prelude: their types, and the operations that an `external` names.

use std::sync::Arc;

use certes_base::words::{self, Operation, Word};
use certes_kernel::{Function, Theory};

use super::Run;
use crate::iml::environment::DatatypeInfo;
use crate::iml::scope::TypeName;
use crate::iml::types::{Scheme, Type};

impl Run<'_> {
    pub(super) fn name_word_types(&mut self) {
        let environment = &mut self.state.environment;
        for word in Word::IN_IML {
            // A recursive function can call only what is older than it is, literals included.
            let theory = self.driver.theory();
            let of_integer = words::function(theory, word, Operation::OfInteger);
            self.state.symbols.word_literals.insert(word, of_integer);
            let datatype = words::constructor(theory, theory.function(of_integer).result).datatype;
            let name = word.type_name();
            let info = DatatypeInfo::new(name.as_str().into(), 0, Vec::new());
            environment.datatypes.insert(datatype, Arc::new(info));
            let scheme = Scheme { arity: 0, body: Type::generic(datatype, 0) };
            let named = TypeName { scheme, place: None };
            environment.prelude.types.insert(name.into(), Ok(Arc::new(named)));
        }
    }
}

/// The function for `external f : declared = "word_add"`. Division, comparison and the right shift
/// follow the type's sign, unless the name says `unsigned`.
pub(super) fn operation(theory: &mut Theory, name: &str, declared: &Type) -> Option<Function> {
    use Operation::*;
    let word_of = |ty: &Type| match ty {
        Type::Data(datatype, _) => words::of_datatype(theory, *datatype),
        _ => None,
    };
    let (name, [first, result]) = (name.strip_prefix("word_")?, declared.children()) else {
        return None;
    };
    let word = word_of(first).or(word_of(result))?;
    let (name, is_signed) =
        name.strip_prefix("unsigned_").map_or((name, word.signed), |it| (it, false));
    let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
    let operation = match name {
        "of_int" => OfInteger,
        "to_int" => by_sign(ToSigned, ToNatural),
        "convert" => Operation::conversion(word, word_of(result)?),
        "negate" => Negate,
        "add" => Add,
        "subtract" => Subtract,
        "multiply" => Multiply,
        "divide" => by_sign(SignedDivide, Divide),
        "remainder" => by_sign(SignedRemainder, Remainder),
        "not" => Not,
        "and" => And,
        "or" => Or,
        "xor" => Xor,
        "shift_left" => ShiftLeft,
        "shift_right" => by_sign(SignedShiftRight, ShiftRight),
        "less" => by_sign(SignedLess, Less),
        _ => return None,
    };
    Some(words::function(theory, word, operation))
}
