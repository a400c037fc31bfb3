//! Certificates. A certificate is a header, a flat stream of [`record::Record`]s and a hash of
//! both. [`check`] replays the records into a fresh theory in one forward pass, so the file
//! supplies nothing that the kernel does not derive again. `docs/format.md` gives the bytes.
#![forbid(unsafe_code)]

mod check;
pub mod describe;
mod error;
pub mod record;
mod replay;
mod statement;
mod step;

pub use blake3::Hash;
pub use check::{Accepted, Checked, Limits, MAGIC, MEMORY, VERSION, check, check_within, open};
pub use error::{Fault, Rejection};
pub use record::Verdict;
pub use replay::{Finding, Replay};
pub use statement::{Statement, datatype_statement, statement};
