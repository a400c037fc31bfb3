//! Certes as a library. Give a [`Prover`] the text of a model, in IML or SMT-LIB, and it gives a
//! verdict for each goal, the values of each counterexample, and a certificate.
//!
//! ```
//! use certes::{Prover, Source, Verdict};
//!
//! let model = Source::iml(
//!     "let withdraw balance amount = if amount <= balance then balance - amount else balance
//!      theorem solvent b a = b >= 0 ==> withdraw b a >= 0
//!      theorem shrinks b a = withdraw b a <= b",
//! );
//! let report = Prover::default().prove(&model)?;
//!
//! assert_eq!(report.answer("solvent").unwrap().verdict, Verdict::Proved);
//! let shrinks = report.answer("shrinks").unwrap();
//! assert_eq!(shrinks.verdict, Verdict::Refuted);
//! assert!(shrinks.value("a").unwrap().as_i64().unwrap() < 0);
//! # Ok::<(), certes::Error>(())
//! ```
//!
//! | To | Call |
//! |---|---|
//! | prove or refute the goals of a text | [`Prover::prove`] |
//! | list the behaviours of a function, or compare two versions | [`Prover::decompose`], [`Prover::compare`] |
//! | check a certificate's steps | [`Certificate::from_bytes`], [`Certificate::open`] |
//! | confirm that it is about a source | [`Prover::check`] |
//! | pin what it says, or compare two | [`lock`], [`diff`] |
//! | make an archive of a library | [`Prover::pack`] |
//!
//! Call it from any thread: work that needs a deep stack runs on threads of its own.
#![forbid(unsafe_code)]

mod certificate;
mod check;
mod diff;
mod error;
mod pack;
mod prover;
mod regions;
mod report;
mod source;
mod value;

pub use certes_driver::{Basis, Standing};
pub use certes_frontend::iml::Omission;
pub use certes_library::Remark;
pub use certificate::{Certificate, CertifiedResult, Limits, lock};
pub use check::{Allowed, Assumption, Check, CheckedGoal, SkippedGoal};
pub use dashu_int::IBig as Integer;
pub use dashu_ratio::RBig as Rational;
pub use diff::{Change, Diff, Difference, diff};
pub use error::Error;
pub use pack::{Archive, Comments};
pub use prover::{Options, Prover};
pub use regions::{Decomposition, Region, Regions};
pub use report::{Answer, Report, Verdict};
pub use source::{Location, Message, Source};
pub use value::Value;

/// Runs a job that recurses over its input, whatever stack the caller has.
fn on_deep_stack<T: Send>(job: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = certes_driver::thread().spawn_scoped(scope, job).map_err(Error::Thread)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Such as "1 goal" or "2 goals".
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
