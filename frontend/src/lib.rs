//! Source text to kernel definitions and goals. The frontend is trusted for meaning only: it can
//! state the wrong claim, but it cannot prove one.

pub mod iml;
pub mod smtlib;
