//! What a frontend asks of the driver while it reads a file.

use crate::{Counterexample, Goal, Hints};
use certes_kernel::{Function, Term, Theory};

/// The frontend makes types, terms and non-recursive functions in the theory itself, and comes
/// here for whatever takes a proof. The host knows which phrase is being read.
pub trait Host {
    fn theory(&mut self) -> &mut Theory;

    /// Proves that declared functions terminate, and defines them; or says why not.
    fn admit(&mut self, recursion: Recursion) -> Result<(), String>;

    /// Defines declared functions with their equations as the assumption `definition:NAME`. It is for
    /// those whose terms have a termination proof although the source may never return.
    fn assume(&mut self, recursion: Recursion) -> Result<(), String> {
        self.admit(recursion)
    }

    /// States a goal. Its verdict may come later.
    fn state(&mut self, goal: Goal);

    /// `eval`: shows the value of a closed term.
    fn evaluate(&mut self, term: Term);

    fn direct(&mut self, directive: Directive);

    /// The latest goal that was refuted or found, for `CX`. Waits for the goals stated so far.
    fn counterexample(&mut self) -> Option<(Goal, Counterexample)>;
}

/// Functions that call each other, declared one after another.
#[derive(Clone, Debug)]
pub struct Recursion {
    pub functions: Vec<RecursiveFunction>,
    /// For the termination proof. With `assume_on_failure` the equations become the assumption
    /// `definition:NAME` if there is none.
    pub hints: Hints,
}

#[derive(Clone, Debug)]
pub struct RecursiveFunction {
    pub function: Function,
    pub body: Term,
    pub measure: MeasureHint,
}

#[derive(Clone, Debug, Default)]
pub enum MeasureHint {
    #[default]
    Infer,
    /// `[@@adm]`: positions of parameters, most significant first.
    Parameters(Vec<usize>),
    /// `[@@measure]`: an ordinal or an integer over the parameters.
    Term(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Disable(Function),
    Enable(Function),
}
