//! What `certes-check` adds to the replay of a certificate: a print-out that cannot mislead, and
//! the decision on which assumptions to allow and which results to expect.
#![forbid(unsafe_code)]

mod lock;
mod names;
mod policy;
mod printout;
mod replaced;
mod terms;

pub use lock::{Entry, LOCK_HEADER, Lock, LockError};
pub use names::{Names, quote};
pub use policy::Policy;
pub use printout::{Item, Printout, Subject};
pub use replaced::{REPLACED, REPLACEMENTS_LISTED, Replaced};
