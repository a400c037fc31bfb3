//! IML models as plain OCaml over Zarith.
//!
//! The translation edits the source text as little as it can, and does not go through the kernel's
//! terms. So modules, labels and comments survive, a program can use the model by its own names,
//! and OCaml parses and runs the model independently of the frontend.
#![forbid(unsafe_code)]

mod counterexample;
mod expressions;
mod keywords;
mod literals;
mod locals;
mod patterns;
mod phrases;
mod prelude;
mod quantifiers;
mod toolchain;
mod words;

pub use counterexample::{Counterexample, Variable};
pub use phrases::{Export, Purpose, Unreadable, export, export_with_domains};
pub use quantifiers::Domain;
pub use toolchain::{Backend, Executable, ToolchainError};
