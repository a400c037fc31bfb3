//! The evaluator: untrusted, compiled, and bounded in fuel, time and memory.

mod bitwise;
mod code;
mod compile;
mod equality;
mod frame;
mod machine;
mod oracle;
pub(crate) mod quantifiers;
mod stages;

pub(crate) use bitwise::Bitwise;
pub(crate) use code::{Library, RoutineId, SiteId};
pub(crate) use oracle::{Event, Oracle, Pick};
pub(crate) use stages::{Stage, Stages};

use crate::sort::Sort;
use crate::value::{Value, live_bytes};
use certes_base::quantifiers::of_function;
use certes_base::{Budget, Build, escape, names};
use certes_kernel::{Function, Op, Term, Theory, Type, TypeBindings};
use code::Instruction;
use machine::Machine;
use std::rc::Rc;

const DEFAULT_MEMORY_LIMIT: usize = 3 << 30;
/// A stack with room for more values than this is given back after the run.
const KEPT_STACK: usize = 1 << 16;

/// Why an evaluation gave no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("the evaluation takes more steps than it is allowed")]
    Fuel,
    #[error("the evaluation ran out of time")]
    Budget,
    #[error("the evaluation needs more memory than it is allowed")]
    Memory,
    #[error("the evaluation makes a number of more than a million digits")]
    HugeNumber,
    #[error("the evaluation calls an opaque function")]
    Opaque(Function),
    /// A zero divisor, a selector on another constructor, or a variable that has no value.
    #[error("the evaluation reaches a term whose value is unspecified")]
    Unspecified(Op),
    #[error("the evaluation compares functions that it cannot tell apart or show equal")]
    FunctionEquality,
}

impl Stop {
    /// A run-time error for users, with the names of what is involved.
    pub fn explain(self, theory: &Theory) -> String {
        match self {
            Self::Opaque(function) if of_function(theory, function).is_some() => format!(
                "`{}` cannot be evaluated over a type that is infinite or has more than {} values; \
                 ask with `verify` instead",
                theory.function(function).name,
                quantifiers::MAX_VALUES
            ),
            Self::Opaque(function) => {
                let name = &theory.function(function).name;
                let cause = match names::unspecified(name) {
                    None => return format!("`{}` is opaque, so it has no value", escape(name)),
                    Some(("Bitwise", _)) => "a shift by a negative count",
                    Some((_, operation)) if operation.starts_with("shift") => {
                        "a shift by a negative count, or by the width or more"
                    }
                    Some(_) => "division by zero",
                };
                format!("{cause}, whose value is unspecified")
            }
            Self::Unspecified(Op::Divide | Op::Modulo) => {
                "division by zero, whose value is unspecified".into()
            }
            Self::Unspecified(Op::Select(constructor, field)) => {
                match theory.variant(constructor).map_or("", |variant| &variant.name) {
                    names::CONS => {
                        let part = if field == 0 { "head" } else { "tail" };
                        format!("the {part} of an empty list, which is unspecified")
                    }
                    name => {
                        format!("a field of `{}` is taken from another constructor", escape(name))
                    }
                }
            }
            _ => self.to_string(),
        }
    }
}

/// A compiled term, for the evaluator that made it.
#[derive(Clone, Debug)]
pub struct Program {
    code: Rc<[Instruction]>,
    arity: usize,
}

/// A test that a run made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// Tells the places in one evaluator's code apart. Its value differs from process to process.
    pub site: usize,
    pub outcome: bool,
    /// What was compared, unless the test was of a constructor or a truth value.
    pub operands: Option<[Value; 2]>,
    pub is_equation: bool,
}

/// Compiles each function once for each instance of its type. It serves one theory as that grows,
/// and not its forks or its parent. Type variables stand for `int`.
pub struct Evaluator {
    pub(crate) library: Library,
    pub(crate) oracle: Oracle,
    /// If there are any, each run adds to them.
    pub(crate) stages: Option<Stages>,
    stack: Vec<Value>,
    memory_limit: usize,
}

impl Default for Evaluator {
    fn default() -> Self {
        Self {
            library: Library::default(),
            oracle: Oracle::default(),
            stages: None,
            stack: Vec::new(),
            memory_limit: DEFAULT_MEMORY_LIMIT,
        }
    }
}

impl Evaluator {
    pub fn new() -> Self {
        Self::default()
    }

    /// How many bytes one run may take.
    pub fn set_memory_limit(&mut self, bytes: usize) {
        self.memory_limit = bytes;
    }

    /// With a seed, opaque and unspecified terms get arbitrary values, the same in every run, and
    /// functions that agree wherever they are tried count as equal. Without one they stop the run.
    pub fn set_picks(&mut self, seed: Option<u64>) {
        self.oracle.seed = seed;
    }

    pub fn sort(&mut self, theory: &mut Theory, ty: Type) -> Sort {
        self.library.sorts.of(theory, ty)
    }

    /// A program that takes values for the variables, which are distinct.
    pub fn compile(&mut self, theory: &mut Theory, term: Term, variables: &[Term]) -> Program {
        let code =
            compile::compile(&mut self.library, theory, term, variables, &TypeBindings::new());
        self.compile_pending(theory);
        Program { code: code.into(), arity: variables.len() }
    }

    pub(crate) fn compile_pending(&mut self, theory: &mut Theory) {
        compile::compile_pending(&mut self.library, theory);
    }

    /// A program that applies the head of the term, at the term's types, to other arguments.
    pub fn operator(&mut self, theory: &mut Theory, term: Term) -> Program {
        let types: Vec<_> = theory.args(term).iter().map(|&arg| theory.type_of(arg)).collect();
        let variables =
            types.into_iter().enumerate().map(|(at, ty)| theory.var(&format!("x{at}"), ty));
        let variables: Vec<_> = variables.collect();
        let generic = theory.rebuild(term, &variables);
        self.compile(theory, generic, &variables)
    }

    /// Runs a program on values of its variables' types. A unit of fuel is one call.
    pub fn run(
        &mut self,
        program: &Program,
        arguments: &[Value],
        fuel: u64,
        budget: &Budget,
    ) -> Result<Value, Stop> {
        self.execute(program, arguments, (fuel, budget), None)
    }

    /// The same, and puts the first few hundred tests that the run makes in `branches`.
    pub fn run_watched(
        &mut self,
        program: &Program,
        arguments: &[Value],
        fuel: u64,
        budget: &Budget,
        branches: &mut Vec<Branch>,
    ) -> Result<Value, Stop> {
        branches.clear();
        self.execute(program, arguments, (fuel, budget), Some(branches))
    }

    fn execute(
        &mut self,
        program: &Program,
        arguments: &[Value],
        (fuel, budget): (u64, &Budget),
        branches: Option<&mut Vec<Branch>>,
    ) -> Result<Value, Stop> {
        assert_eq!(arguments.len(), program.arity, "a program takes one value for each variable");
        let mut stack = std::mem::take(&mut self.stack);
        stack.extend_from_slice(arguments);
        let limits = (fuel, budget, live_bytes().saturating_add(self.memory_limit));
        let mut machine = Machine::new(&self.library, &mut self.oracle, stack, limits);
        (machine.branches, machine.stages) = (branches, self.stages.as_mut());
        let result = machine.execute(&program.code, 0);
        let settled = machine.settle();
        if machine.stack.capacity() <= KEPT_STACK {
            machine.stack.clear();
            self.stack = machine.stack;
        }
        settled.and(result)
    }

    /// The value of a closed term.
    pub fn evaluate(
        &mut self,
        theory: &mut Theory,
        term: Term,
        fuel: u64,
        budget: &Budget,
    ) -> Result<Value, Stop> {
        let program = self.compile(theory, term, &[]);
        self.run(&program, &[], fuel, budget)
    }
}
