//! Code for machine words. Their operations are instructions, and their definitions are never run.

use super::Compiler;
use crate::eval::code::{Instruction, Relation, Slot};
use crate::eval::frame::Label;
use crate::value::Value;
use crate::word::{Primitive, is_in_order};
use certes_base::Inspect;
use certes_base::words::{self, Word};
use certes_kernel::{Op, Term, Type};

impl Compiler<'_> {
    /// A comparison of words, one of their bits, or the test for their one constructor.
    pub(super) fn is_word_test(&self, term: Term) -> bool {
        self.theory.type_of(term) == Type::BOOL
            && (self.taken_apart(term).is_some() || words::of_call(self.theory, term).is_some())
    }

    fn taken_apart(&self, term: Term) -> Option<Word> {
        let (Op::Select(built, _) | Op::Test(built)) = self.theory.op(term) else { return None };
        words::of_datatype(self.theory, built.datatype)
    }

    pub(super) fn branch_on_words(&mut self, test: Term, when: bool, label: Label) {
        let operands = self.values(&self.theory.arguments(test));
        let (left, right) = (operands[0], operands[operands.len() - 1]);
        let call = words::of_call(self.theory, test);
        let truth = match (self.theory.op(test), self.taken_apart(test), call) {
            // The search for traces steers by the operands of such jumps.
            (_, _, Some((word, operation))) if is_in_order(word, operation) => {
                let (relation, target) = (Relation::Less, self.out.towards(label));
                return self.out.emit(Instruction::JumpIfRelated {
                    relation,
                    left,
                    right,
                    when,
                    target,
                });
            }
            (_, _, Some((word, operation))) => {
                Instruction::Word(Primitive { word, operation }, left, right)
            }
            (Op::Select(_, position), Some(word), _) => {
                Instruction::Word(Primitive::bit(word, position), left, left)
            }
            _ => Instruction::Constant(Value::Int(1)),
        };
        let (left, relation) = (self.out.produce(truth), Relation::Equal);
        let target = self.out.towards(label);
        self.out.emit(Instruction::JumpIfSmall { relation, left, right: 1, when, target });
    }

    /// None unless the term makes a word or takes one.
    pub(super) fn word_value(&mut self, term: Term) -> Option<Slot> {
        let instruction = if let Some((word, natural)) = words::constant(self.theory, term) {
            Instruction::Constant(Value::word(word, &natural.into()))
        } else if self.is_word_test(term) {
            let label = self.out.label();
            self.branch_on_words(term, false, label);
            return Some(self.choose(label, Term::TRUE, Term::FALSE));
        } else if let Op::Construct(built) = self.theory.op(term) {
            let word = words::of_datatype(self.theory, built.datatype)?;
            Instruction::Pack(word, self.values(&self.theory.arguments(term)))
        } else {
            let (word, operation) = words::of_call(self.theory, term)?;
            let operands = self.values(&self.theory.arguments(term));
            Instruction::Word(
                Primitive { word, operation },
                operands[0],
                operands[operands.len() - 1],
            )
        };
        Some(self.out.produce(instruction))
    }
}
