//! Tests of the evaluator and of the search for counterexamples.

mod random_terms;
