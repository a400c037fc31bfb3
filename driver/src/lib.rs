//! The driver that the command line, the REPL, the editor and the notebook share.
//!
//! A [`Session`] reads source text into a theory and reports [`Event`]s in source order. Each goal
//! is searched on a fork of the theory by a worker of the [`Engine`]; what comes back is a proof
//! fragment, which counts only once the session's own kernel has replayed it. Fragments are kept by
//! the hash of what they prove, so reading a text again searches only for what has changed.
//!
//! Sessions recurse over their input: run them on a thread from [`spawn`] or [`thread`].
#![forbid(unsafe_code)]

// Public for the server's client.
#[doc(hidden)]
pub mod acceptance;
mod advice;
mod cache;
pub mod command;
pub mod complete;
mod contradiction;
mod control;
mod engine;
mod event;
mod givens;
mod input;
mod json;
mod keys;
mod ledger;
mod notes;
mod pool;
// Public for `make prelude` and its test.
#[doc(hidden)]
pub mod prelude;
mod prover;
pub mod questions;
mod reader;
// Public for the command line, the toplevels and `certes`.
#[doc(hidden)]
pub mod regions;
pub mod render;
mod replaced;
mod search;
mod session;
mod sharing;
mod survey;
mod tie;
mod tracing;
mod workbench;
pub mod workspace;

pub use certes_tactics::{SolverChoice, TraceLine};
pub use control::{Control, Settled, Totals};
pub use engine::{DEFAULT_TIMEOUT, Engine, Settings};
pub use event::{Admitted, Answer, Event, Value, Verdict};
pub use input::{InputError, Language, load};
pub use pool::{spawn, thread};
pub use prover::{Background, Lesson, LocalProver, Prover};
// Public for `certes smt`.
#[doc(hidden)]
pub use reader::{Archivist, converse};
pub use session::Session;
pub use survey::Survey;
pub use tie::{Basis, Standing, Tie, TiedAssumption, TiedGoal, tie};
