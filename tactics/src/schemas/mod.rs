//! Lemma schemas, from `schemas.iml`. The problem's functions are cast in a schema's roles by their
//! types and by testing, so names, the order of arguments and further parameters do not matter.
//!
//! The logic cannot speak of every type of lists at once, so an instance is proved where it is used.

mod accumulators;
mod reader;
mod restate;
mod words;

pub(crate) use accumulators::{Accumulators, RoundTrips};
pub(crate) use restate::{Restatement, SCHEMAS};
