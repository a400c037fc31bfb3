//! Proofs at rest and in transit. Nothing here is trusted: whatever it writes or moves is replayed
//! into the kernel before it counts.

mod archive;
mod certificate;
mod fragment;
mod index;
mod steps;
mod store;
mod writer;

pub use archive::{ARCHIVE_EXTENSION, Archives, Contents, import_phrase};
pub use certificate::{archive, certificate, seal};
pub use fragment::{Fragment, FragmentError, Roots};
pub use index::Index;
pub use store::{Pruned, Store, StoreError, write_atomically};
