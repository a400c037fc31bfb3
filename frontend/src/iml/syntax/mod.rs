//! IML's concrete syntax: text to tokens to a tree of phrases.

pub mod ast;
mod lexer;
mod literal;
mod parser;

pub use parser::parse;
