//! What names stand for, in scopes that can be left again.

use certes_kernel::{Constructor, Op, Term, Type};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Bindings of names, the latest of which hides the others.
pub struct Scope<'a, T> {
    current: FxHashMap<&'a str, T>,
    hidden: Vec<(&'a str, Option<T>)>,
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Self { current: FxHashMap::default(), hidden: Vec::new() }
    }
}

impl<'a, T> Scope<'a, T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.current.get(name)
    }

    pub fn bind(&mut self, name: &'a str, meaning: T) {
        self.hidden.push((name, self.current.insert(name, meaning)));
    }

    /// The visible bindings, in the order in which their names were bound.
    pub fn bindings(&self) -> impl Iterator<Item = (&'a str, &T)> {
        self.hidden.iter().filter_map(|&(name, _)| Some((name, self.current.get(name)?)))
    }

    pub fn mark(&self) -> usize {
        self.hidden.len()
    }

    /// Undoes the bindings made since the mark.
    pub fn restore(&mut self, mark: usize) {
        for (name, hidden) in self.hidden.drain(mark..).rev() {
            match hidden {
                Some(meaning) => self.current.insert(name, meaning),
                None => self.current.remove(name),
            };
        }
    }
}

#[derive(Clone)]
pub enum Sort {
    /// A type over those type variables.
    Scheme(Vec<u32>, Type),
    /// A declared sort of that arity, each instance of which is a type variable.
    Family(usize),
    /// `declare-sort-parameter`: each command that mentions it is polymorphic in it.
    Parameter,
    Refused,
}

#[derive(Clone)]
pub enum Symbol {
    /// A variable, or a name for a term.
    Term(Term),
    Operator(Rc<Operator>),
    Overloaded(Rc<[Rc<Operator>]>),
    Refused,
}

/// A function, a constructor, a selector or a tester.
pub struct Operator {
    pub head: Head,
    /// The type variables of its `par`. Any others are declared sorts, which stay fixed.
    pub generic: Vec<u32>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

pub enum Head {
    /// Applied to these variables of the problem, then to its arguments.
    Op(Op, Vec<Term>),
    /// A variable of a curried function type, or with no parameters any term.
    Variable(Term),
}

impl Operator {
    pub fn constant(term: Term, result: Type) -> Self {
        Self { head: Head::Variable(term), generic: Vec::new(), parameters: Vec::new(), result }
    }

    pub fn constructor(&self) -> Option<Constructor> {
        if let Head::Op(Op::Construct(constructor), _) = self.head {
            Some(constructor)
        } else {
            None
        }
    }
}
