//! Why a call could not be carried out. A goal that fails, or a phrase that is refused, is no such
//! error: it is in the call's result.

use crate::Report;
use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("cannot read {}: {reason}", path.display())]
    #[non_exhaustive]
    Unreadable { path: PathBuf, reason: String },
    /// The checker does not accept the certificate.
    #[error("{name} is rejected: {reason}")]
    #[non_exhaustive]
    Rejected { name: String, reason: String },
    /// The report says which goals have none.
    #[error("no archive is written, as every goal needs an answer")]
    Unanswered(Box<Report>),
    /// The call asks for what cannot be done, and the text says what to do instead.
    #[error("{0}")]
    Unsuitable(String),
    #[error("cannot use a temporary file: {0}")]
    Temporary(io::Error),
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
}
