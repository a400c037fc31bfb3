//! Claims about a state machine that runs over a list of events. [`explore`] and [`check_bounded`]
//! seek a trace that falsifies one, and [`tables`] shows a trace step by step. None of it is trusted.
//!
//! The searches count their work and never look at the clock, so the same claim gives the same
//! trace. They need a stack of [`certes_base::STACK_BYTES`].
#![forbid(unsafe_code)]

mod concrete;
mod formula;
mod layout;
mod run;
mod symbolic;
mod system;
mod table;

pub use table::tables;

use certes_base::{Budget, Model};
use certes_kernel::{Term, Theory};
use concrete::Machine;
use std::fmt;
use system::System;

/// What became of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Searched {
    /// Shrunk values at which the evaluator finds the claim false. The kernel has yet to confirm it.
    Found(Model),
    GaveUp(Coverage),
    /// The claim is not about a state machine, or not about one that this search can run.
    Inapplicable,
}

/// How far a search came without a counterexample. It prints as what follows "no counterexample".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// No trace of at most so many events falsifies the claim, whatever its other variables are.
    pub depth: Option<usize>,
    /// Nor does any longer trace.
    pub is_complete: bool,
    /// The length of the longest trace that was tried, of which there may be others that were not.
    pub longest: usize,
}

/// Runs the machine on concrete events: breadth first, and in long walks towards rare states.
pub fn explore(theory: &mut Theory, claim: Term, budget: &Budget) -> Searched {
    match System::recognize(theory, claim) {
        Some(system) => concrete::explore(Machine::new(theory, &system, budget)),
        None => Searched::Inapplicable,
    }
}

/// Bounded model checking: asks the ground solver for a trace of unknown events, ever longer.
pub fn check_bounded(theory: &mut Theory, claim: Term, budget: &Budget) -> Searched {
    match System::recognize(theory, claim) {
        Some(system) => symbolic::check(Machine::new(theory, &system, budget)),
        None => Searched::Inapplicable,
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let events = |count| format!("{count} event{}", if count == 1 { "" } else { "s" });
        let longest = events(self.longest);
        match self.depth {
            _ if self.is_complete => write!(out, "in any reachable state"),
            Some(depth) if depth >= self.longest => {
                write!(out, "in any trace of up to {}", events(depth))
            }
            Some(depth) => write!(
                out,
                "in any trace of up to {}, nor in a sample of up to {longest}",
                events(depth)
            ),
            None => write!(out, "in a sample of traces of up to {longest}"),
        }
    }
}
