//! Turns lemmas into [`rules`], and knows what that needs of terms: which of two is the simpler, the
//! one spelling of a sum or a comparison, and which of many patterns may match.
#![forbid(unsafe_code)]

pub mod clauses;
mod index;
mod normal;
mod order;
pub mod rules;

pub use index::Index;
pub use order::Comparisons;

use certes_base::Budget;
use certes_kernel::{Function, Theory};
use certes_schemes::Patterns;

/// The term orders of one search, and the normal forms that they induce.
pub struct Order<'a> {
    theory: &'a mut Theory,
    budget: &'a Budget,
    known: &'a mut Comparisons,
    patterns: &'a mut Patterns,
    auxiliaries: &'a [Function],
}

impl<'a> Order<'a> {
    /// `auxiliaries` are functions that the search has defined, which rank below the user's.
    pub fn new(
        theory: &'a mut Theory,
        budget: &'a Budget,
        known: &'a mut Comparisons,
        patterns: &'a mut Patterns,
        auxiliaries: &'a [Function],
    ) -> Self {
        Self { theory, budget, known, patterns, auxiliaries }
    }
}
