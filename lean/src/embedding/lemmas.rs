//! Declaring what only Lean's kernel sees, and citing any declaration at an instance.

use super::{Class, Embedding, Local};
use crate::expression::{Expression, Lemma};
use crate::{Fault, Result};
use certes_kernel::{Substitution, TypeBindings};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A declaration, and the locals that it takes as its first arguments.
#[derive(Clone)]
pub struct Constant {
    pub head: Expression,
    pub locals: Rc<[Local]>,
}

impl Embedding {
    /// `head` applied to `locals`, with types for type variables.
    pub fn at_types(&self, head: Expression, locals: &[Local], types: &TypeBindings) -> Expression {
        let arguments: Vec<_> = locals.iter().map(|&local| self.retyped(local, types)).collect();
        self.lean.apply(head, &arguments)
    }

    fn retyped(&self, local: Local, types: &TypeBindings) -> Expression {
        match local {
            Local::TypeVariable(number) if types.contains_key(&number) => self.ty(types[&number]),
            Local::Instance(number, class) if types.contains_key(&number) => {
                self.instance(class, types[&number])
            }
            _ => self.local(local),
        }
    }

    /// The constant at its own locals.
    pub fn cite(&self, constant: &Constant) -> Expression {
        self.lean.apply(constant.head, &self.locals(&constant.locals))
    }

    pub fn cite_at(&self, constant: &Constant, by: &Substitution) -> Result<Expression> {
        let argument = |&local: &Local| match local {
            Local::Variable(variable) => Ok(self.term(match by.terms.get(&variable) {
                Some(&value) => value,
                None => self.substitute(
                    variable,
                    &Substitution { terms: [].into(), types: by.types.clone() },
                )?,
            })),
            _ => Ok(self.retyped(local, &by.types)),
        };
        let arguments: Vec<_> = constant.locals.iter().map(argument).collect::<Result<_>>()?;
        Ok(self.lean.apply(constant.head, &arguments))
    }

    /// A definition or a theorem that takes every local in it.
    pub fn declare(&self, is_theorem: bool, ty: Expression, value: Expression) -> Constant {
        let locals = self.locals_in(&[ty, value]);
        let lemma = Lemma { is_theorem, locals: self.locals(&locals), ty, value };
        Constant { head: self.lean.lemma(lemma).0, locals: locals.into() }
    }

    /// A theorem that takes no variable which only its proof mentions. Otherwise those would pile
    /// up in each theorem that cites it.
    pub fn lemma(&self, statement: Expression, proof: Expression) -> Result<Constant> {
        let stated: FxHashSet<_> = self.locals_in(&[statement]).into_iter().collect();
        let is_kept = |local: Local| match local {
            Local::Instance(number, Class::Inhabited) => {
                stated.contains(&Local::TypeVariable(number))
            }
            Local::TypeVariable(_) | Local::Instance(..) | Local::Variable(_) => {
                stated.contains(&local)
            }
            _ => true,
        };
        let whole = self.declare(true, statement, proof);
        if whole.locals.iter().all(|&local| is_kept(local)) {
            return Ok(whole);
        }
        Ok(self.declare(true, statement, self.close(self.cite(&whole), is_kept)?))
    }

    /// The number of a theorem that takes exactly `locals`, for `lemma%` to cite.
    pub fn conclusion(&self, locals: &[Local], ty: Expression, proof: Expression) -> Result<u32> {
        let kept: FxHashSet<_> = locals.iter().copied().collect();
        let value = self.close(proof, |local| kept.contains(&local))?;
        let lemma = Lemma { is_theorem: true, locals: self.locals(locals), ty, value };
        let (reference, number) = self.lean.lemma(lemma);
        self.roots.borrow_mut().push(reference);
        Ok(number)
    }

    /// Has Lean check the lemma whether or not anything uses it.
    pub fn keep(&self, lemma: &Constant) {
        self.roots.borrow_mut().push(lemma.head);
    }

    /// Gives arbitrary values to the locals that are not kept, and to those that the values bring.
    fn close(&self, mut proof: Expression, is_kept: impl Fn(Local) -> bool) -> Result<Expression> {
        loop {
            let others = self.locals_in(&[proof]).into_iter().filter(|&local| !is_kept(local));
            let values = others.map(|local| Some((self.local(local), self.arbitrary(local)?)));
            let values: Vec<_> = values.collect::<Option<_>>().ok_or(Fault::Unexpected)?;
            if values.is_empty() {
                return Ok(proof);
            }
            proof = self.lean.replace(proof, &values);
        }
    }
}
