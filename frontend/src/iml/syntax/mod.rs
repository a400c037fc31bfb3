//! IML's concrete syntax: text to tokens to a tree of phrases.

pub mod ast;
mod comments;
mod lexer;
mod literal;
mod parser;

pub use comments::{without_comments, without_stray_quotes};
pub use lexer::{Kind, Token, tokenize};
pub(crate) use literal::{spelled_number, spelled_word};
pub use parser::parse;
