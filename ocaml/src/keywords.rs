//! Names that IML allows and a later OCaml has made keywords.

use certes_frontend::iml::syntax::{Kind, Token, tokenize};

/// A keyword since OCaml 5.3.
const KEYWORD: &str = "effect";

/// The program with underscores after that name: as few as leave it unlike every other name.
pub fn without_keywords(program: String) -> String {
    if !program.contains(KEYWORD) {
        return program;
    }
    let is_name = |token: &Token| !matches!(token.kind, Kind::String | Kind::QuotedString);
    let name = |token: Token| {
        let written = program[token.span.range()].trim_end_matches(':');
        (
            written.trim_start_matches(['~', '?', '\'', '`']),
            token.span.range().start + written.len(),
        )
    };
    let names: Vec<_> = tokenize(&program).into_iter().filter(is_name).map(name).collect();
    let mut suffix = String::from("_");
    while names.iter().any(|(name, _)| name.strip_prefix(KEYWORD) == Some(&suffix)) {
        suffix.push('_');
    }
    let (mut renamed, mut copied) = (String::new(), 0);
    for &(_, end) in names.iter().filter(|(name, _)| *name == KEYWORD) {
        renamed.extend([&program[std::mem::replace(&mut copied, end)..end], &suffix]);
    }
    renamed + &program[copied..]
}
