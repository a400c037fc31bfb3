//! The ways through the body of a recursive function, each with at most one recursive call.

use certes_base::{Build, Inspect};
use certes_kernel::{Function, Op, Term, Theory};

const MAX_PATHS: usize = 200;

#[derive(Clone, Debug)]
pub struct Path {
    pub guard: Vec<Term>,
    pub value: Term,
    /// The recursive call within the value.
    pub call: Option<Term>,
}

impl Path {
    pub fn is_tail_call(&self) -> bool {
        self.call == Some(self.value)
    }
}

/// None if some path makes two recursive calls, as a walk over a tree does.
pub fn paths(theory: &mut Theory, function: Function, body: Term) -> Option<Vec<Path>> {
    let mut walk = Walk { theory, function, guard: Vec::new(), paths: Vec::new() };
    walk.visit(body)?;
    Some(walk.paths)
}

struct Walk<'a> {
    theory: &'a mut Theory,
    function: Function,
    guard: Vec<Term>,
    paths: Vec<Path>,
}

impl Walk<'_> {
    fn calls(&self, term: Term) -> Vec<Term> {
        let mut calls = self.theory.subterms(&[term]);
        calls.retain(|&part| self.theory.op(part) == Op::Call(self.function));
        calls
    }

    fn visit(&mut self, term: Term) -> Option<()> {
        let (op, arguments) = (self.theory.op(term), self.theory.arguments(term));
        let calls = self.calls(term);
        let (plain, recurring): (Vec<_>, Vec<_>) =
            arguments.iter().partition(|&&argument| self.calls(argument).is_empty());
        match (op, &recurring[..]) {
            (Op::If, [_, ..]) if plain.contains(&arguments[0]) => {
                self.branch(arguments[0], arguments[1], arguments[2])
            }
            (Op::And, &[rest]) => {
                let condition = self.theory.and(&plain);
                self.branch(condition, rest, Term::FALSE)
            }
            (Op::Or, &[rest]) => {
                let condition = self.theory.or(&plain);
                self.branch(condition, Term::TRUE, rest)
            }
            _ if calls.len() > 1 || self.paths.len() >= MAX_PATHS => None,
            _ => {
                let call = calls.first().copied();
                self.paths.push(Path { guard: self.guard.clone(), value: term, call });
                Some(())
            }
        }
    }

    fn branch(&mut self, condition: Term, then: Term, otherwise: Term) -> Option<()> {
        for (guard, branch) in [(condition, then), (self.theory.not(condition), otherwise)] {
            self.guard.push(guard);
            self.visit(branch)?;
            self.guard.pop();
        }
        Some(())
    }
}
