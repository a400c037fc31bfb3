//! Kernel terms as monomorphic first-order items. Type variables, abstract types and function types
//! are uninterpreted sorts.

use super::{Head, Item};
use crate::lower::specialise;
use certes_base::{Build, Inspect};
use certes_kernel::{Number, Op, Shape, Term, Theory, Type};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Encoder {
    /// What Z3 has yet to be sent.
    pub(super) items: Vec<Item>,
    terms: FxHashSet<Term>,
    types: FxHashSet<Type>,
}

impl Encoder {
    pub fn term(&mut self, theory: &mut Theory, term: Term) {
        if !self.terms.insert(term) {
            return;
        }
        let (op, ty) = (theory.op(term), theory.type_of(term));
        self.sort(theory, ty);
        let (head, arguments) = match op {
            Op::Number(_) => {
                (Head::Number(theory.number(term).cloned().unwrap_or_default()), Vec::new())
            }
            Op::Variable(_) => (Head::Symbol(term), Vec::new()),
            Op::Call(_) | Op::Apply | Op::Size | Op::Diff => {
                let (pattern, leaves) = specialise(theory, term);
                (Head::Symbol(pattern), leaves)
            }
            Op::Divide | Op::Modulo => self.division(theory, term),
            _ => (Head::Native(op), theory.args(term).to_vec()),
        };
        // A closure that specialisation takes apart still needs its value in a model.
        theory.arguments(term).into_iter().for_each(|argument| self.term(theory, argument));
        self.items.push(Item::Term { term, head, arguments, ty });
    }

    /// From now on the term is a constant with no meaning.
    pub fn hide(&mut self, theory: &mut Theory, term: Term) {
        let ty = theory.type_of(term);
        self.sort(theory, ty);
        if self.terms.insert(term) {
            self.items.push(Item::Term {
                term,
                head: Head::Symbol(term),
                arguments: Vec::new(),
                ty,
            });
        }
    }

    /// Versions of Z3 differ on a zero divisor. So unless the divisor is a nonzero literal, division
    /// gets a third argument to fall back on: some function of the dividend.
    fn division(&mut self, theory: &mut Theory, term: Term) -> (Head, Vec<Term>) {
        let (op, ty, mut arguments) =
            (theory.op(term), theory.type_of(term), theory.args(term).to_vec());
        let zero = theory.constant(Number::ZERO, ty);
        if arguments[1] == zero {
            let dividend = theory.var("|0", ty);
            return (Head::Symbol(theory.rebuild(term, &[dividend, zero])), vec![arguments[0]]);
        } else if theory.number(arguments[1]).is_none() {
            arguments.push(theory.rebuild(term, &[arguments[0], zero]));
            self.term(theory, arguments[2]);
        }
        (Head::Native(op), arguments)
    }

    /// The new instances of datatypes that a type leads to are declared as one mutual group, which
    /// also covers nested recursion.
    fn sort(&mut self, theory: &mut Theory, ty: Type) {
        let (mut group, mut pending) = (Vec::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            if ty == Type::BOOL || ty.is_numeric() || !self.types.insert(ty) {
                continue;
            }
            let constructors = theory.constructors(ty).into_iter();
            let fields: Vec<_> =
                constructors.map(|each| theory.field_types(each, ty).unwrap_or_default()).collect();
            pending.extend(fields.iter().flatten());
            match theory.shape(ty) {
                &Shape::Data(datatype, _) if !fields.is_empty() => {
                    group.push((ty, datatype, fields))
                }
                _ => self.items.push(Item::Uninterpreted(ty)),
            }
        }
        if !group.is_empty() {
            self.items.push(Item::Datatypes(group));
        }
    }
}
