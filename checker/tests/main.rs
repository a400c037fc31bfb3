//! The checker's tests, in one binary.

#[path = "../../kernel/tests/assembler/mod.rs"]
mod assembler;
mod command;
#[path = "../../kernel/tests/generator.rs"]
mod generator;
mod printout;
mod reader;
