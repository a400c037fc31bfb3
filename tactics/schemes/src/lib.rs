//! How functions recur, and the inductions that they suggest. A [`Pattern`] says what steers one
//! function's recursion; a [`Scheme`] is a measure and a list of cases for a goal.
#![forbid(unsafe_code)]

mod recursion;
mod requests;
mod schemes;

pub use recursion::{Pattern, Patterns, holding_calls, is_recursive_type, selected_from};
pub use schemes::{Case, Scheme, Schemes};
