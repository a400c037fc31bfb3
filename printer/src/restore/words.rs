//! Machine words: their literals, and the operations that OCaml has only for some operands.

use super::Restorer;
use crate::syntax::{Form, Id, Level};
use certes_base::words::{self, Operation};
use certes_kernel::{Term, Type};

impl Restorer<'_> {
    /// A literal, or a shift or a division whose second operand is a constant that OCaml allows.
    pub(super) fn word(&mut self, term: Term) -> Option<Id> {
        use Operation::*;
        let (theory, ty) = (self.theory, self.theory.type_of(term));
        if let Some((word, natural)) = words::constant(theory, term) {
            let text = word.literal_text(&natural);
            let level = if text.starts_with('-') { Level::Sign } else { Level::Atom };
            return Some(self.node(Form::Text(text, level), Vec::new(), ty));
        }
        let ((word, operation), &[first, second]) =
            (words::of_call(theory, term)?, theory.args(term))
        else {
            return None;
        };
        let (constant, name) = (words::constant(theory, second)?.1, operation.iml_name(word)?);
        let operands = match operation {
            ShiftLeft | ShiftRight | SignedShiftRight if constant < word.width.into() => {
                vec![self.term(first), self.atom(constant.to_string(), Type::INT)]
            }
            Divide | Remainder | SignedDivide | SignedRemainder if !constant.is_zero() => {
                self.terms(&[first, second])
            }
            _ => return None,
        };
        Some(self.applied(name.replace(".Total.", "."), operands, ty))
    }
}
