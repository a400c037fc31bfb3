//! The vocabulary of a search: the operators that its goals use, at the types where they use them.

use crate::Explorer;
use crate::pool::{Compiled, SAMPLE_FUEL};
use certes_base::words::{Operation, of_function};
use certes_base::{Build, Inspect};
use certes_kernel::{Function, Op, Term, Theory, Type};
use certes_schemes::is_recursive_type;

use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Past this many operators, enumeration is too slow to gain from more.
const MAX_OPERATORS: usize = 60;

#[non_exhaustive]
pub struct Operator {
    /// The operator on distinct variables.
    pub generic: Term,
    /// The types of its operands, which are the arguments that it looks at.
    pub arguments: Vec<Type>,
    pub result: Type,
    pub(crate) program: Compiled,
}

#[derive(Default)]
#[non_exhaustive]
pub struct Signature {
    pub operators: Vec<Rc<Operator>>,
    /// Every call that the goals can come to make, on distinct variables, callees first.
    pub calls: Vec<Term>,
    /// The types of Peano numbers, and the functions on them that are proved equal to arithmetic.
    pub numbers: FxHashSet<Type>,
    pub arithmetic: FxHashSet<Function>,
    /// Functions that no guess should mention.
    pub hidden: Vec<Function>,
    seen: FxHashSet<Term>,
    types: FxHashSet<Type>,
}

impl Signature {
    pub fn is_number(&self, ty: Type) -> bool {
        ty == Type::INT || self.numbers.contains(&ty)
    }

    pub fn is_structure(&self, theory: &Theory, ty: Type) -> bool {
        is_recursive_type(theory, ty) && !self.is_number(ty)
    }
}

impl Explorer<'_> {
    /// What a pattern has for an argument that is never looked at: the goal's constant, or else one
    /// variable for all such places.
    pub fn idle_argument(&mut self, argument: Term) -> Term {
        let variable = self.theory.var("idle", self.theory.type_of(argument));
        if self.theory.is_closed(argument) { argument } else { variable }
    }

    /// The subterms of a pattern, but for its idle variables.
    pub fn working_subterms(&mut self, pattern: Term) -> Vec<Term> {
        let mut parts = self.theory.subterms(&[pattern]);
        parts.retain(|&part| self.theory.is_closed(part) || part != self.idle_argument(part));
        parts
    }

    /// Whether the term is a successor, or a call on Peano numbers that has a closed form.
    pub fn is_arithmetic(&self, term: Term) -> bool {
        let signature = &self.known.signature;
        let is_closed_form = |callee| signature.arithmetic.contains(&callee);
        signature.numbers.contains(&self.theory.type_of(term))
            && (crate::is_construction(self.theory, term)
                || self.theory.callee(term).is_some_and(is_closed_form))
    }

    /// The term's operator on variables of its own.
    pub fn generic(&mut self, term: Term) -> Term {
        let mut args = self.theory.arguments(term);
        args.iter_mut().for_each(|arg| *arg = self.idle_argument(*arg));
        for (number, at) in self.patterns.operands(self.theory, term).into_iter().enumerate() {
            args[at] = self.theory.var(&format!("a{number}"), self.theory.type_of(args[at]));
        }
        self.theory.rebuild(term, &args)
    }

    pub fn extend_signature(&mut self, roots: &[Term]) {
        for term in self.theory.subterms(roots) {
            self.add_constructors(self.theory.type_of(term));
            let args = self.theory.arguments(term);
            let unknowns = args.iter().filter(|&&arg| self.theory.number(arg).is_none()).count();
            let operator = match self.theory.op(term) {
                Op::Call(_) => {
                    self.add_call(term);
                    continue;
                }
                Op::Apply => term,
                Op::LessEqual | Op::Less => self.theory.less_equal(args[0], args[1]),
                Op::Multiply if unknowns > 1 => {
                    self.theory.arithmetic_term(Op::Multiply, &[term; 2])
                }
                _ => continue,
            };
            self.add_operator(operator);
        }
    }

    fn add_call(&mut self, mut call: Term) {
        let Op::Call(function) = self.theory.op(call) else { return };
        let is_closure = self.theory.callee(call).is_none();
        while self.theory.callee(call).is_none() {
            let &[domain, range] = self.theory.shape(self.theory.type_of(call)).arguments() else {
                return;
            };
            let mut args = self.theory.arguments(call);
            args.push(self.theory.var("a", domain));
            call = self.theory.build(Op::Call(function), &args, range);
        }
        let call = self.generic(call);
        if self.known.signature.calls.len() > 4 * MAX_OPERATORS
            || self.known.signature.hidden.contains(&function)
            || !self.known.signature.seen.insert(call)
        {
            return;
        }
        if let Some(body) = self.theory.unfolded(call) {
            self.extend_signature(&[body]);
        }
        self.known.signature.calls.push(call);
        // The operations on words are to them what arithmetic is to numbers.
        let is_on_words = matches!(
            of_function(self.theory, function),
            Some((
                _,
                Operation::Add
                    | Operation::Subtract
                    | Operation::And
                    | Operation::Or
                    | Operation::Xor
            ))
        );
        if is_on_words || (self.theory.is_recursive(function) && !is_closure) {
            self.push_operator(call);
        }
    }

    fn add_constructors(&mut self, ty: Type) {
        if !self.known.signature.types.insert(ty) || !is_recursive_type(self.theory, ty) {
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
        if self.known.signature.seen.insert(generic) {
            self.push_operator(generic);
        }
    }

    fn push_operator(&mut self, generic: Term) {
        if self.known.signature.operators.len() < MAX_OPERATORS {
            let positions = self.patterns.operands(self.theory, generic).into_iter();
            let operands: Vec<_> = positions.map(|at| self.theory.args(generic)[at]).collect();
            let arguments = operands.iter().map(|&operand| self.theory.type_of(operand)).collect();
            let (result, program) =
                (self.theory.type_of(generic), self.compile(generic, &operands, SAMPLE_FUEL));
            let operator = Operator { generic, arguments, result, program };
            self.known.signature.operators.push(Rc::new(operator));
        }
    }
}
