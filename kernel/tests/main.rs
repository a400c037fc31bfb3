//! The kernel's tests, in one binary.

mod assembler;
mod conformance;
mod damage;
mod generator;
mod properties;
mod reference;
mod robustness;
mod statements;
