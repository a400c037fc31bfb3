//! Completion of the word at a cursor, for every interface.

use crate::command;
use certes_frontend::iml::{self, Binding, BindingKind};
use std::ops::Range;

pub const KEYWORDS: &[&str] = &[
    "and", "as", "axiom", "begin", "else", "end", "eval", "false", "fun", "function", "if", "in",
    "include", "instance", "lemma", "let", "match", "mod", "module", "of", "open", "rec", "sig",
    "struct", "then", "theorem", "true", "type", "verify", "when", "with",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    /// None for a keyword, an attribute or a directive.
    pub kind: Option<BindingKind>,
    /// Its type, if it has one.
    pub detail: String,
}

pub fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '\'')
}

/// The name around a byte offset, with the modules before it.
pub fn name_at(text: &str, cursor: usize) -> Range<usize> {
    let (before, after) = text.split_at_checked(cursor).unwrap_or((text, ""));
    let mut start = before.trim_end_matches(is_name_character).len();
    while let Some(rest) = before[..start].strip_suffix('.') {
        let outer = rest.trim_end_matches(is_name_character).len();
        if !rest[outer..].starts_with(char::is_uppercase) {
            break;
        }
        start = outer;
    }
    start..text.len() - after.trim_start_matches(is_name_character).len()
}

/// Where the unfinished word at the end of `before` starts, and what could replace it, in order.
/// `names` gives the contents of a module, or with no path what is in scope. A toplevel has
/// commands as well as directives.
pub fn complete(
    before: &str,
    is_toplevel: bool,
    names: impl FnOnce(&[&str]) -> Vec<Binding>,
) -> (usize, Vec<Completion>) {
    let name = name_at(before, before.len());
    let mut path: Vec<_> = before[name.clone()].split('.').collect();
    let (prefix, lead) = (path.pop().unwrap_or_default(), &before[..name.start]);
    let mut found = Vec::new();
    let words = if lead.ends_with('#') && is_toplevel {
        [iml::DIRECTIVES, command::NAMES, crate::questions::NAMES].concat()
    } else if lead.ends_with('#') || lead.ends_with("[@@@") {
        iml::DIRECTIVES.to_vec()
    } else if lead.ends_with("[@@") {
        iml::ATTRIBUTES.to_vec()
    } else {
        let is_field = lead.ends_with('.');
        let fits = |binding: &Binding| !is_field || binding.kind == BindingKind::Field;
        found.extend(names(&path).into_iter().filter(fits).map(|binding| Completion {
            label: binding.name,
            kind: Some(binding.kind),
            detail: binding.description,
        }));
        if path.is_empty() && !is_field { KEYWORDS.to_vec() } else { Vec::new() }
    };
    let word = |word: &str| Completion { label: word.into(), kind: None, detail: String::new() };
    found.extend(words.into_iter().map(word));
    found.retain(|it| it.label.starts_with(prefix) && it.label.chars().all(is_name_character));
    found.sort_by(|one, other| one.label.cmp(&other.label));
    found.dedup_by(|one, other| one.label == other.label);
    (before.len() - prefix.len(), found)
}
