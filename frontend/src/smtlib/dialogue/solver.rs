//! What a dialogue asks of its driver.

use certes_kernel::{Substitution, Term};
use rustc_hash::FxHashSet;
use std::io;
use std::time::Duration;

pub trait Solver {
    /// Forgets every definition and assumption.
    fn restart(&mut self);

    /// The most time for each later goal, within what the driver's own settings allow.
    fn set_timeout(&mut self, timeout: Option<Duration>);

    /// Waits for the verdict on the goal that was stated last.
    fn verdict(&mut self) -> Satisfiability;

    /// Saves the certificate of the latest `sat`, or of the latest `unsat`. The script states its goal.
    fn save(&mut self, is_sat: bool, script: &dyn Fn() -> String) -> io::Result<()>;

    /// Gives some value to each of the variables that lacks one.
    fn complete(
        &mut self,
        values: &mut Substitution,
        variables: &[Term],
    ) -> certes_kernel::Result<()>;
}

pub enum Satisfiability {
    Sat {
        values: Substitution,
        /// What the certificate assumes of the terms that the definitions leave open.
        picks: Vec<Term>,
    },
    Unsat {
        /// The names of the assumptions of the proof.
        assumes: Vec<String>,
        /// The operands that the proof takes out of conjunctions.
        conjuncts: FxHashSet<Term>,
    },
    Unknown {
        reason: String,
        is_out_of_time: bool,
    },
}
