//! Counterexamples without Z3: an evaluator, testing, narrowing and shrinking. None of it is
//! trusted: [`certify`] has the kernel prove the negated claim at the values found.
#![forbid(unsafe_code)]

mod certify;
mod convert;
mod eval;
mod generate;
mod sort;
mod testing;
mod value;
mod witness;

pub use certify::{Uncertified, certify, complete};
pub use eval::{Evaluator, Program, Stop};
pub use generate::Generator;
pub use sort::Sort;
pub use testing::Tester;
pub use value::Value;
pub use witness::Witness;
