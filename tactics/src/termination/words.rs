//! The numbers in machine words that might fall as a function recurs.

use certes_base::Build;
use certes_base::words::{self, Operation, Word};
use certes_kernel::{Function, Op, Term, Theory, Type};

/// The number of each word that a function takes, and the distances between those that it compares.
pub(super) fn candidates(theory: &mut Theory, function: Function, guards: &[Term]) -> Vec<Term> {
    if !words::are_declared(theory) {
        return Vec::new();
    }
    let parts = theory.subterms(guards);
    let fields = parts.iter().filter(|&&part| matches!(theory.op(part), Op::Select(..)));
    let subjects: Vec<_> =
        theory.function(function).parameters.iter().chain(fields).copied().collect();
    let (mut writer, mut found) = (Writer { theory, function }, Vec::new());
    for subject in subjects {
        found.extend(writer.call(Operation::ToNatural, &[subject]));
    }
    for part in parts {
        let is_comparison = matches!(writer.theory.type_of(part), Type::BOOL | Type::INT);
        if let (true, &[a, b]) = (is_comparison, writer.theory.args(part)) {
            found.extend(
                [[b, a], [a, b]].into_iter().flat_map(|sides| writer.distances(sides)).flatten(),
            );
        }
    }
    found
}

struct Writer<'a> {
    theory: &'a mut Theory,
    function: Function,
}

impl Writer<'_> {
    /// A measure can call only what is older than its function.
    fn call(&mut self, operation: Operation, operands: &[Term]) -> Option<Term> {
        let theory = &mut *self.theory;
        let word = words::of_type(theory, theory.type_of(operands[0]))?;
        let is_wanted = |&it: &Function| words::of_function(theory, it) == Some((word, operation));
        let callee = theory.functions().take_while(|&it| it != self.function).find(is_wanted)?;
        theory.term(Op::Call(callee), operands, theory.function(callee).result).ok()
    }

    /// The difference between the numbers of two words, and the difference that wraps around, which
    /// falls in a loop that ends only when they are equal.
    fn distances(&mut self, sides: [Term; 2]) -> [Option<Term>; 2] {
        let word = words::of_type(self.theory, self.theory.type_of(sides[0]));
        let is_signed = matches!(word, Some(Word { signed: true, .. }));
        let reading = if is_signed { Operation::ToSigned } else { Operation::ToNatural };
        let [high, low] = sides.map(|side| self.call(reading, &[side]));
        let exact =
            high.zip(low).map(|it| self.theory.arithmetic_term(Op::Subtract, &[it.0, it.1]));
        let wrapped = self.call(Operation::Subtract, &sides);
        [exact, wrapped.and_then(|it| self.call(Operation::ToNatural, &[it]))]
    }
}
