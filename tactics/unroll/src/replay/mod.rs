//! From Z3's `unsat` to a proof. Nothing that Z3 says is believed: it only shows the ground solver
//! the way, by its log of clauses or, where it keeps none, by its proof term.

mod logged;
mod terms;

pub use logged::{Logged, Outcome};
pub use terms::{Replayed, replay};
