//! What the untrusted crates share: tools for kernel terms, and the words in which the frontend,
//! the driver and the tactics speak of goals. Code here recurses over terms, so run it on a
//! [`thread`] with a stack of [`STACK_BYTES`].

mod budget;
mod builder;
mod goal;
mod host;
mod inspect;
mod invariants;
pub mod laws;
mod maps;
mod matching;
pub mod names;
mod print;
pub mod quantifiers;
mod script;
mod stack;
mod terms;
mod triggers;
pub mod words;

pub use budget::{Budget, Exhausted, Pace, Phase, Statistics};
pub use builder::{Build, with_fuel};
pub use goal::{
    Counterexample, Goal, GoalKind, Hints, Model, Outcome, RuleClasses, Strategy, Trigger,
};
pub use host::{Directive, Host, MeasureHint, Recursion, RecursiveFunction};
pub use inspect::{Arguments, Inspect};
pub use invariants::supplied_invariants;
pub use maps::{Entries as MapEntries, FiniteMap, entries as map_entries, finite_map};
pub use matching::match_term;
pub use print::{escape, show, show_type};
pub use script::{Induction, Scheme, Script};
pub use stack::{STACK_BYTES, address_space, thread};
pub use terms::{disjuncts, is_value, is_value_head, map_term, replace};
pub use triggers::Terms;
