//! Counterexamples without Z3: an evaluator, testing, narrowing, SAT and shrinking. None of it is
//! trusted: [`certify`] has the kernel prove the negated claim at the values found.
#![forbid(unsafe_code)]

mod blast;
mod certify;
mod clause;
mod convert;
mod depth;
mod entries;
mod eval;
mod expression;
mod generate;
mod narrow;
mod portfolio;
mod shrink;
mod sort;
mod testing;
mod value;
mod witness;
mod word;

pub use certify::{
    NoPick, Uncertified, certify, check_picks, complete, evaluate, evaluate_in_stages,
    is_named_as_pick, pick,
};
pub use depth::{depth_bounded, restricted};
pub use eval::{Branch, Evaluator, Program, Stop};
pub use generate::Generator;
pub use portfolio::{narrow, refute};
pub use shrink::shrink;
pub use sort::Sort;
pub use testing::Tester;
pub use value::Value;
pub use witness::Witness;
