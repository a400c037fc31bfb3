//! Proofs at rest and in transit. Nothing here is trusted: whatever it writes or moves is replayed
//! into the kernel before it counts.

mod archive;
mod audit;
mod certificate;
mod diff;
mod fragment;
mod graph;
mod index;
mod limits;
mod lock;
mod remarks;
mod renaming;
mod steps;
mod store;
mod transfer;
mod twins;
mod writer;

pub use archive::{ARCHIVE_EXTENSION, Archives, Contents, import_phrase};
pub use audit::{Excerpt, Sources, audit, audit_with_sources};
pub use certificate::{archive, certificate, seal};
pub use diff::{Change, Difference, Edit, Explained, diff, explained_diff};
pub use fragment::{Fragment, FragmentError, Roots};
#[doc(hidden)]
pub use graph::premises;
pub use index::Index;
pub use limits::{Written, limits_warning};
pub use lock::{AmbiguousLock, lock};
pub use remarks::{Remark, remarks, set_remarks};
pub use store::{Pruned, Store, StoreError, write_atomically};
pub use transfer::{import_old, transfer};
pub use twins::look_alike;
