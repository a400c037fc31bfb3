//! Tests of the evaluator and of the search for counterexamples.

mod evaluation;
mod model;
mod random_terms;
mod search;
mod words;
