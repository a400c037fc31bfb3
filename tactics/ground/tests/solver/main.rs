//! Tests of the ground solver through its public interface.

mod differential;
mod digits;
mod examples;
mod following;
mod language;
mod model;
mod nonlinear;
mod words;
