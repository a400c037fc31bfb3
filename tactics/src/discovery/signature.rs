//! The vocabulary of a search: the operators that its goals use, at the types where they use them.

use crate::prover::Prover;
use crate::recursion::is_recursive_type;
use certes_base::{Build, Inspect};
use certes_kernel::{Op, Term, Type};
use certes_refute::Program;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Past this many operators, enumeration is too slow to gain from more.
const MAX_OPERATORS: usize = 60;

pub(super) struct Operator {
    /// The operator on distinct variables.
    pub generic: Term,
    pub arguments: Vec<Type>,
    pub result: Type,
    pub program: Program,
}

#[derive(Default)]
pub(super) struct Signature {
    pub operators: Vec<Rc<Operator>>,
    /// Every call that the goals can come to make, on distinct variables, callees first.
    pub calls: Vec<Term>,
    seen: FxHashSet<Term>,
    types: FxHashSet<Type>,
}

impl Prover<'_> {
    /// The term's operator on variables of its own.
    pub(super) fn generic(&mut self, term: Term) -> Term {
        let args = self.theory.arguments(term).into_iter().enumerate();
        let variables: Vec<_> = args
            .map(|(at, arg)| self.theory.var(&format!("a{at}"), self.theory.type_of(arg)))
            .collect();
        self.theory.rebuild(term, &variables)
    }

    pub(super) fn extend_signature(&mut self, roots: &[Term]) {
        for term in self.theory.subterms(roots) {
            self.add_constructors(self.theory.type_of(term));
            let variable_factors = self
                .theory
                .args(term)
                .iter()
                .filter(|&&arg| self.theory.number(arg).is_none())
                .count();
            match self.theory.op(term) {
                Op::Call(_) => self.add_call(term),
                Op::Apply => self.add_operator(term),
                Op::LessEqual | Op::Less => {
                    let sides = self.theory.arguments(term);
                    let comparison = self.theory.less_equal(sides[0], sides[1]);
                    self.add_operator(comparison);
                }
                Op::Multiply if variable_factors > 1 => {
                    let product = self.theory.arithmetic_term(Op::Multiply, &[term, term]);
                    self.add_operator(product);
                }
                _ => {}
            }
        }
    }

    fn add_call(&mut self, call: Term) {
        let mut call = self.generic(call);
        let Op::Call(function) = self.theory.op(call) else { return };
        let is_closure = self.theory.callee(call).is_none();
        while self.theory.callee(call).is_none() {
            let &[domain, range] = self.theory.shape(self.theory.type_of(call)).arguments() else {
                return;
            };
            let mut args = self.theory.arguments(call);
            args.push(self.theory.var(&format!("a{}", args.len()), domain));
            call = self.theory.build(Op::Call(function), &args, range);
        }
        if self.exploration.signature.calls.len() > 4 * MAX_OPERATORS
            || !self.exploration.signature.seen.insert(call)
        {
            return;
        }
        if let Some(body) = self.theory.unfolded(call) {
            self.extend_signature(&[body]);
        }
        self.exploration.signature.calls.push(call);
        let hidden = self.exploration.hidden.contains(&function);
        if self.theory.is_recursive(function) && !is_closure && !hidden {
            self.push_operator(call);
        }
    }

    fn add_constructors(&mut self, ty: Type) {
        if !self.exploration.signature.types.insert(ty) || !is_recursive_type(self.theory, ty) {
            return;
        }
        for constructor in self.theory.constructors(ty).into_iter().take(8) {
            let types = self.theory.field_types(constructor, ty).unwrap_or_default();
            let fields: Vec<_> = types.into_iter().map(|ty| self.theory.var("a", ty)).collect();
            let built = self.theory.build(Op::Construct(constructor), &fields, ty);
            self.add_operator(built);
        }
    }

    fn add_operator(&mut self, term: Term) {
        let generic = self.generic(term);
        if self.exploration.signature.seen.insert(generic) {
            self.push_operator(generic);
        }
    }

    fn push_operator(&mut self, generic: Term) {
        if self.exploration.signature.operators.len() >= MAX_OPERATORS {
            return;
        }
        let variables = self.theory.arguments(generic);
        let arguments = variables.iter().map(|&variable| self.theory.type_of(variable)).collect();
        let (result, program) = (self.theory.type_of(generic), self.compile(generic, &variables));
        self.exploration.signature.operators.push(Rc::new(Operator {
            generic,
            arguments,
            result,
            program,
        }));
    }
}
